//! A polynomial prediction surface, fitted in one pass by a Kalman filter whose state is the
//! coefficients (Métois 1996, equations 5.5, 5.10 and 5.12 with `F = I` and `Q = 0`).

use nalgebra::{DMatrix, DVector};

use super::space::Pairs;

/// The cost grows with the square of the terms. This allows order 4 in six dimensions.
const MOST_TERMS: usize = 210;
/// The coefficients' first variance over the observations': so large that the start is forgotten.
const FIRST_UNCERTAINTY: f64 = 1e6;

pub struct Polynomial {
    pub order: usize,
    /// Each term after the constant, as an earlier term times one coordinate.
    terms: Vec<(usize, usize)>,
    coefficients: DVector<f64>,
}

impl Polynomial {
    /// Of `order`, or the highest below it that has few enough terms.
    pub fn fit(training: &Pairs, order: usize) -> Self {
        let mut model =
            Self::with_terms(training.dimension, order, MOST_TERMS.min(training.len() / 2));
        let size = model.coefficients.len();
        let mut covariance = DMatrix::from_diagonal_element(size, size, FIRST_UNCERTAINTY);
        for (u, z) in training.iter() {
            let features = model.features(u);
            let gains = &covariance * &features;
            let scale = 1.0 / (1.0 + gains.dot(&features));
            let innovation = z - model.coefficients.dot(&features);
            model.coefficients.axpy(scale * innovation, &gains, 1.0);
            // One vector on both sides keeps the covariance symmetric to the last bit.
            let scaled = gains * scale.abs().sqrt();
            covariance.ger(-scale.signum(), &scaled, &scaled, 1.0);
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
        Self { order, coefficients: DVector::zeros(terms.len() + 1), terms }
    }

    fn features(&self, u: &[f64]) -> DVector<f64> {
        let mut features = Vec::with_capacity(self.coefficients.len());
        features.push(1.0);
        self.terms
            .iter()
            .for_each(|&(term, coordinate)| features.push(features[term] * u[coordinate]));
        features.into()
    }

    pub fn predict(&self, u: &[f64]) -> f64 {
        self.coefficients.dot(&self.features(u))
    }
}
