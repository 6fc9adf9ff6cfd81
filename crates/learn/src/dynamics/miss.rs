//! Prediction errors.

use serde::Serialize;

/// How far predictions fall from the truth.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Miss {
    /// The mean of the absolute error.
    pub mean_error: f64,
    /// The root of the mean squared error.
    pub rms_error: f64,
}

/// Local linear models of one size.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Neighbourhood {
    /// How many neighbours each is fitted to.
    pub neighbours: usize,
    /// Their error.
    #[serde(flatten)]
    pub miss: Miss,
}

impl Miss {
    pub(super) fn of(errors: impl Iterator<Item = f64>) -> Self {
        let [count, sum, squares] =
            errors.fold([0.0; 3], |[n, s, q], e| [n + 1.0, s + e.abs(), q + e * e]);
        Self { mean_error: sum / count, rms_error: (squares / count).sqrt() }
    }
}
