//! Weighted least squares for the sinusoids of one band: their amplitudes, which of them to keep,
//! and a Levenberg-Marquardt refinement of their poles. Time is counted in frames.

use std::ops::RangeInclusive;

use eigentone_linalg::{Mat, complex};
use num_complex::Complex64;

use super::filterbank::Filterbank;
use super::sinusoid::powers;

/// The ridge starts here, in frames' worth of signal, where it only keeps the system solvable.
const LEAST_RIDGE: f64 = 1e-7;

/// A band's signal, and the sinusoids that explain it so far.
pub struct BandFit<'a> {
    /// The signal times `scales`.
    target: Mat<Complex64>,
    /// The square root of each frame's weight.
    scales: &'a [f64],
    /// The most that the squares of the amplitudes at the strike may sum to.
    max_power: f64,
    ridge: f64,
    /// The logarithm of each pole.
    pub exponents: Vec<Complex64>,
    pub amplitudes: Vec<Complex64>,
}

/// What it would cost to do without one sinusoid, were the others to make up for it.
#[derive(Clone, Copy)]
pub struct Worth {
    pub exponent: Complex64,
    /// The rise in the weighted error.
    pub weighted: f64,
    /// The same part of the sinusoid's energy, unweighted.
    pub energy: f64,
}

impl<'a> BandFit<'a> {
    pub fn new(signal: &[Complex64], scales: &'a [f64], max_power: f64) -> Self {
        let target = Mat::from_fn(signal.len(), 1, |t, _| signal[t] * scales[t]);
        let (exponents, amplitudes) = Default::default();
        Self { target, scales, max_power, ridge: LEAST_RIDGE, exponents, amplitudes }
    }

    /// The first `frames` of the signal, less the sinusoids.
    pub fn residual(&self, frames: usize) -> Vec<Complex64> {
        let mut rest: Vec<_> = (0..frames).map(|t| self.target[(t, 0)] / self.scales[t]).collect();
        for (exponent, amplitude) in self.exponents.iter().zip(&self.amplitudes) {
            rest.iter_mut().zip(powers(exponent.exp())).for_each(|(x, z)| *x -= amplitude * z);
        }
        rest
    }

    /// Removes the sinusoid that `score` rates lowest, again and again while that is below 1.
    /// Returns the scores at which those that stay would go, were it to carry on.
    pub fn prune(&mut self, score: impl Fn(Worth) -> f64) -> Vec<f64> {
        let count = self.exponents.len();
        let basis = self.basis(&self.exponents, false);
        let gram = self.gram(&basis, &self.exponents, LEAST_RIDGE);
        let identity = Mat::identity(count, count);
        let Some(mut inverse) = complex::solve_positive(gram.as_ref(), identity.as_ref()) else {
            (self.exponents, self.amplitudes) = Default::default();
            return Vec::new();
        };
        let sums = complex::adjoint_product(basis.as_ref(), self.target.as_ref());
        let mut amplitudes = complex::product(inverse.as_ref(), sums.as_ref());
        let frames = self.target.nrows() as f64;
        let energies = self.exponents.iter().map(|u| frames.min(0.5 + 0.5 / (1e-9 - u.re)));
        let unweighting: Vec<_> = energies.enumerate().map(|(k, e)| e / gram[(k, k)].re).collect();

        let (mut left, mut scores, mut level) = (Vec::from_iter(0..count), vec![0.0; count], 0.0);
        while !left.is_empty() {
            let rated = left.iter().enumerate().map(|(place, &k)| {
                let weighted = amplitudes[(k, 0)].norm_sqr() / inverse[(k, k)].re.max(1e-300);
                let (exponent, energy) = (self.exponents[k], weighted * unweighting[k]);
                (score(Worth { exponent, weighted, energy }), place)
            });
            let (lowest, place) = rated.fold((f64::MAX, 0), |a, b| if b.0 < a.0 { b } else { a });
            let k = left.swap_remove(place);
            level = lowest.max(level);
            scores[k] = level;
            for &i in &left {
                let share = inverse[(i, k)] / inverse[(k, k)].re.max(1e-300);
                let lost = share * amplitudes[(k, 0)];
                amplitudes[(i, 0)] -= lost;
                for &j in &left {
                    let lost = share * inverse[(k, j)];
                    inverse[(i, j)] -= lost;
                }
            }
        }
        let kept = self.exponents.iter().copied().zip(scores).filter(|(_, score)| *score >= 1.0);
        (self.exponents, scores) = kept.unzip();
        self.solve();
        scores
    }

    /// Sets the amplitudes, with the ridge raised until they no longer cancel one another hugely.
    /// Returns the cost.
    pub fn solve(&mut self) -> f64 {
        loop {
            let (amplitudes, cost) = self.fitted(&self.exponents);
            self.amplitudes = amplitudes;
            let powers = self.exponents.iter().zip(&self.amplitudes);
            let power: f64 = powers.map(|(&u, a)| a.norm_sqr() * growth_to_strike(u)).sum();
            if power <= self.max_power || self.ridge > 1e3 {
                return cost;
            }
            self.ridge = (self.ridge * (power / self.max_power).clamp(2.0, 8.0)).max(1e-3);
        }
    }

    /// Moves the poles to lower the cost, keeping each one's decay and angle within the limits.
    pub fn refine(&mut self, steps: usize, decay: RangeInclusive<f64>, angle: RangeInclusive<f64>) {
        let limited = |u: Complex64| {
            let decay = (-u.re).clamp(*decay.start(), *decay.end());
            Complex64::new(-decay, u.im.clamp(*angle.start(), *angle.end()))
        };
        self.exponents.iter_mut().for_each(|u| *u = limited(*u));
        let (mut cost, mut damping, count) = (self.solve(), 1e-4, self.exponents.len());
        for _ in 0..steps.min(steps * count) {
            let (gram, slope) = self.normal_equations();
            let mut attempt = || {
                let mut damped = gram.clone();
                (count..2 * count).for_each(|k| damped[(k, k)] *= 1.0 + damping);
                damping *= 10.0;
                let step = complex::solve_positive(damped.as_ref(), slope.as_ref())?;
                let moved =
                    |k: usize| self.exponents[k] + step[(count + k, 0)] / self.amplitudes[k];
                let exponents: Vec<_> = (0..count).map(|k| limited(moved(k))).collect();
                let new_cost = self.fitted(&exponents).1;
                (new_cost < cost).then_some((exponents, new_cost))
            };
            let Some((exponents, new_cost)) = (0..5).find_map(|_| attempt()) else { break };
            let settled = new_cost > 0.99 * cost;
            (self.exponents, damping) = (exponents, damping / 40.0);
            cost = self.solve();
            if settled {
                break;
            }
        }
    }

    /// The Gauss-Newton system for a step in each amplitude, then in each exponent times it.
    fn normal_equations(&self) -> (Mat<Complex64>, Mat<Complex64>) {
        let basis = self.basis(&self.exponents, true);
        let gram = self.gram(&basis, &self.exponents, self.ridge);
        let rest = self.residual(self.target.nrows());
        let rest = Mat::from_fn(rest.len(), 1, |t, _| rest[t] * self.scales[t]);
        let mut slope = complex::adjoint_product(basis.as_ref(), rest.as_ref());
        for (k, (&u, amplitude)) in self.exponents.iter().zip(&self.amplitudes).enumerate() {
            slope[(k, 0)] -= amplitude * self.penalty(u, self.ridge);
        }
        (gram, slope)
    }

    /// The best amplitudes for `exponents`, and the weighted error with the ridge's penalty.
    fn fitted(&self, exponents: &[Complex64]) -> (Vec<Complex64>, f64) {
        let basis = self.basis(exponents, false);
        let gram = self.gram(&basis, exponents, self.ridge);
        let sums = complex::adjoint_product(basis.as_ref(), self.target.as_ref());
        let Some(amplitudes) = complex::solve_positive(gram.as_ref(), sums.as_ref()) else {
            return (vec![Complex64::ZERO; exponents.len()], f64::MAX);
        };
        let amplitudes = amplitudes.col_as_slice(0).to_vec();
        let explained = amplitudes.iter().zip(sums.col_as_slice(0)).map(|(a, s)| (a.conj() * s).re);
        let total: f64 = self.target.col_as_slice(0).iter().map(Complex64::norm_sqr).sum();
        let cost = total - explained.sum::<f64>();
        (amplitudes, cost)
    }

    /// A weighted column for each sinusoid, then if `slopes` the same times the frame number.
    fn basis(&self, exponents: &[Complex64], slopes: bool) -> Mat<Complex64> {
        let count = exponents.len();
        let mut basis = Mat::zeros(self.target.nrows(), if slopes { 2 * count } else { count });
        for k in 0..basis.ncols() {
            let values = powers(exponents[k % count].exp()).zip(self.scales).enumerate();
            for (slot, (t, (z, scale))) in basis.col_as_slice_mut(k).iter_mut().zip(values) {
                *slot = z * if k < count { *scale } else { scale * t as f64 };
            }
        }
        basis
    }

    fn gram(&self, basis: &Mat<Complex64>, exponents: &[Complex64], ridge: f64) -> Mat<Complex64> {
        let mut gram = complex::adjoint_product(basis.as_ref(), basis.as_ref());
        for (k, &u) in exponents.iter().enumerate() {
            gram[(k, k)] = gram[(k, k)] * (1.0 + 1e-11) + self.penalty(u, ridge);
        }
        gram
    }

    fn penalty(&self, exponent: Complex64, ridge: f64) -> f64 {
        ridge * self.scales[0].powi(2) * growth_to_strike(exponent)
    }
}

/// How much more power a sinusoid had at the strike than in the middle of the first frame.
fn growth_to_strike(exponent: Complex64) -> f64 {
    (-2.0 * Filterbank::DELAY * exponent.re).exp()
}
