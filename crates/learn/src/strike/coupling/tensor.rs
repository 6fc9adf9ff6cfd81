//! Mariglio's dense tensor `M` (2018, section 2.2.3): antisymmetric in its first two indices, so
//! that `exp(Σ M_c x_c)` is a rotation.

use nalgebra::{DMatrix, DVector};

#[derive(Clone, Debug)]
pub struct Tensor {
    states: usize,
    entries: Vec<f64>,
}

impl Tensor {
    pub fn from_fn(states: usize, entry: impl Fn(usize, usize, usize) -> f64) -> Self {
        let entries =
            (0..states.pow(3)).map(|i| entry(i / states / states, i / states % states, i % states));
        Self { states, entries: entries.collect() }
    }

    /// The one tensor that meets the cyclic constraint (eq. 2.32) and whose first-order step is
    /// `Σ q(a, b, c) · x_b · x_c`. `q` is symmetric in `b` and `c`, and conserves energy.
    pub fn from_quadratic(states: usize, q: impl Fn(usize, usize, usize) -> f64) -> Self {
        let q = Self::from_fn(states, q);
        Self::from_fn(states, |a, b, c| 2.0 / 3.0 * (q.at(a, b, c) - q.at(b, a, c)))
    }

    pub fn at(&self, a: usize, b: usize, c: usize) -> f64 {
        self.entries[(a * self.states + b) * self.states + c]
    }

    /// `exp(Σ M_c x_c) · x`, by its series. One sample's angles are small.
    pub fn turn(&self, x: &[f64]) -> Vec<f64> {
        let entry = |a: usize, b: usize| (0..self.states).map(|c| self.at(a, b, c) * x[c]).sum();
        let generator = DMatrix::<f64>::from_fn(self.states, self.states, entry);
        let mut term = DVector::from_column_slice(x);
        let mut sum = term.clone();
        for order in 1..=6 {
            term = &generator * term / f64::from(order);
            sum += &term;
        }
        sum.data.into()
    }
}
