//! The dynamics of a time series, seen in its lag space (Métois 1996, chapters 4 to 6).
//!
//! [`embedding`] finds the lag and the dimension, [`analyse`] tries four predictors in that space,
//! and [`extend`] lets a model run on by itself.

mod entropy;
mod free_run;
mod local;
mod miss;
mod options;
mod polynomial;
mod regression;
mod space;
#[cfg(test)]
mod tests;
mod weighted;

use serde::Serialize;

use crate::parallel;
use crate::{Error, Progress};
pub use entropy::{Embedding, embedding};
pub use free_run::{FreeRun, extend};
pub use miss::{Miss, Neighbourhood};
pub use options::{MAX_DIMENSION, MAX_SAMPLES, MIN_SAMPLES, Options};
use polynomial::Polynomial;
use space::{Pairs, Scaled};
use weighted::{Local, Weighted};

/// The share of the series, from its start, that the predictors learn from.
const TRAINING_SHARE: f64 = 0.75;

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
    let models = parallel::try_map([Local::Constant, Local::Linear], fit)?;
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
