//! The dynamics of a time series, seen in its lag space (Métois 1996, chapters 4 to 6).
//!
//! [`embedding`] finds the lag and the dimension, [`analyse`] tries four predictors in that space,
//! and [`extend`] lets a model run on by itself.

mod entropy;
mod free_run;
mod local;
mod polynomial;
mod regression;
mod space;
#[cfg(test)]
mod tests;
mod weighted;

use rayon::prelude::*;
use serde::Serialize;

use crate::{Error, Progress};
pub use entropy::{Embedding, MAX_DIMENSION, embedding};
pub use free_run::{FreeRun, extend};
use polynomial::Polynomial;
use space::{Pairs, Scaled};
use weighted::{Local, Weighted};

/// The fewest values that are analysed.
pub const MIN_SAMPLES: usize = 200;
/// The most. Of a longer series, the first so many are used.
pub const MAX_SAMPLES: usize = 50_000;
/// The share of the series, from its start, that the predictors learn from.
const TRAINING_SHARE: f64 = 0.75;

/// Choices that are otherwise estimated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// The lag in samples.
    pub lag: Option<usize>,
    /// The number of lags, up to [`MAX_DIMENSION`].
    pub dimension: Option<usize>,
    /// The polynomial's order. It is lowered until there are at most 210 terms.
    pub order: Option<usize>,
    /// The number of clusters. It is lowered until each has enough samples.
    pub clusters: Option<usize>,
}

/// What [`analyse`] found. Errors are those of the series scaled to run from −1 to 1.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    /// How many values were used.
    pub samples: usize,
    /// The lag space.
    #[serde(flatten)]
    pub embedding: Embedding,
    /// The error of local linear models as their neighbourhood grows.
    pub local_linear: Vec<Neighbourhood>,
    /// Each predictor's error, one lag ahead, on the last quarter of the series, which it never saw.
    pub predictors: Predictors,
}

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

/// The errors of the global predictors, and their sizes.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Predictors {
    /// One hyperplane.
    pub linear: Miss,
    /// One polynomial, fitted recursively.
    pub polynomial: Miss,
    /// Its order.
    pub polynomial_order: usize,
    /// A cluster-weighted model with a constant in each cluster.
    pub cluster_constant: Miss,
    /// One with a hyperplane in each cluster.
    pub cluster_linear: Miss,
    /// How many clusters each began with.
    pub clusters: usize,
}

impl Miss {
    fn of(errors: impl Iterator<Item = f64>) -> Self {
        let [count, sum, squares] =
            errors.fold([0.0; 3], |[n, s, q], e| [n + 1.0, s + e.abs(), q + e * e]);
        Self { mean_error: sum / count, rms_error: (squares / count).sqrt() }
    }
}

/// Embeds `series`, and measures how well each kind of model predicts it.
pub fn analyse(series: &[f64], options: Options, progress: &Progress) -> Result<Report, Error> {
    let scaled = Scaled::new(&series[..series.len().min(MAX_SAMPLES)])?;
    let embedding = entropy::estimate(&scaled.values, options)?;
    let lags: Vec<usize> = (1..=embedding.dimension).map(|n| n * embedding.lag).collect();
    let split = (TRAINING_SHARE * scaled.values.len() as f64) as usize;
    let training = Pairs::new(&scaled.values, &lags, 0..split);
    let unseen = Pairs::new(&scaled.values, &lags, split..scaled.values.len());
    let miss =
        |predict: &dyn Fn(&[f64]) -> f64| Miss::of(unseen.iter().map(|(u, z)| predict(u) - z));

    progress.report(0.1)?;
    let local_linear = local::errors(&training, &unseen);
    progress.report(0.3)?;
    let (linear, polynomial) =
        (Polynomial::fit(&training, 1), Polynomial::fit(&training, options.order.unwrap_or(4)));
    let clusters = weighted::affordable(&training, options.clusters);
    let fit = |local| Weighted::fit(&training, clusters, local, &progress.part(0.4, 1.0));
    let models: Vec<_> =
        [Local::Constant, Local::Linear].into_par_iter().map(fit).collect::<Result<_, _>>()?;
    let predictors = Predictors {
        linear: miss(&|u| linear.predict(u)),
        polynomial: miss(&|u| polynomial.predict(u)),
        polynomial_order: polynomial.order,
        cluster_constant: miss(&|u| models[0].predict(u)),
        cluster_linear: miss(&|u| models[1].predict(u)),
        clusters,
    };
    Ok(Report { samples: scaled.values.len(), embedding, local_linear, predictors })
}
