//! A polynomial prediction surface, fitted in one pass by a Kalman filter whose state is the
//! coefficients (Métois 1996, equations 5.5, 5.10 and 5.12 with `F = I` and `Q = 0`).

use super::space::{Pairs, dot};

/// The cost grows with the square of the terms. This allows order 4 in six dimensions.
const MOST_TERMS: usize = 210;
/// The coefficients' first variance over the observations': so large that the start is forgotten.
const FIRST_UNCERTAINTY: f64 = 1e6;

pub struct Polynomial {
    pub order: usize,
    /// Each term after the constant, as an earlier term times one coordinate.
    terms: Vec<(usize, usize)>,
    coefficients: Vec<f64>,
}

impl Polynomial {
    /// Of `order`, or the highest below it that has few enough terms.
    pub fn fit(training: &Pairs, order: usize) -> Self {
        let mut model =
            Self::with_terms(training.dimension, order, MOST_TERMS.min(training.len() / 2));
        let size = model.coefficients.len();
        let mut covariance = vec![0.0; size * size];
        covariance.iter_mut().step_by(size + 1).for_each(|variance| *variance = FIRST_UNCERTAINTY);
        for (u, z) in training.iter() {
            let features = model.features(u);
            let gains: Vec<f64> = covariance.chunks(size).map(|row| dot(row, &features)).collect();
            let scale = 1.0 / (1.0 + dot(&gains, &features));
            let innovation = z - dot(&model.coefficients, &features);
            for ((row, coefficient), gain) in
                covariance.chunks_mut(size).zip(&mut model.coefficients).zip(&gains)
            {
                *coefficient += gain * scale * innovation;
                // In this order the product is the same on both sides of the diagonal.
                row.iter_mut()
                    .zip(&gains)
                    .for_each(|(entry, other)| *entry -= gain * other * scale);
            }
        }
        model
    }

    fn with_terms(dimension: usize, wanted: usize, most_terms: usize) -> Self {
        let (mut terms, mut highest, mut order) = (Vec::<(usize, usize)>::new(), 0..1, 0);
        while order < wanted.max(1) {
            // Coordinates only rise within a term, so each product is made once.
            let last_coordinate = |term: usize| term.checked_sub(1).map_or(0, |at| terms[at].1);
            let next: Vec<_> = highest
                .clone()
                .flat_map(|term| (last_coordinate(term)..dimension).map(move |i| (term, i)))
                .collect();
            if order > 0 && highest.end + next.len() > most_terms {
                break;
            }
            (highest, order) = (highest.end..highest.end + next.len(), order + 1);
            terms.extend(next);
        }
        Self { order, coefficients: vec![0.0; terms.len() + 1], terms }
    }

    fn features(&self, u: &[f64]) -> Vec<f64> {
        let mut features = Vec::with_capacity(self.coefficients.len());
        features.push(1.0);
        self.terms
            .iter()
            .for_each(|&(term, coordinate)| features.push(features[term] * u[coordinate]));
        features
    }

    pub fn predict(&self, u: &[f64]) -> f64 {
        dot(&self.coefficients, &self.features(u))
    }
}
