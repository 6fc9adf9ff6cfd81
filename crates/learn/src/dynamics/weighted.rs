//! Cluster-weighted models: separable Gaussians in lag space, each with a local model, fitted
//! together by expectation and maximisation (Métois 1996, equations 6.1 to 6.8).

use super::regression::{Moments, Plane, Vector};
use super::space::{Pairs, squared_distance};
use crate::{Error, Progress};

/// The thesis's number for a violin note.
const USUAL_CLUSTERS: usize = 200;
/// A cluster needs this many samples for each of a plane's unknowns.
const SAMPLES_PER_UNKNOWN: usize = 5;
const ROUNDS: usize = 8;
/// No cluster is narrower than this standard deviation, in the input or the output.
const NARROWEST: f64 = 2e-3;
const RIDGE: f64 = 1e-4;
/// Clusters this far below the likeliest, in nats, have no say.
const NEGLIGIBLE: f64 = 12.0;

/// What each cluster predicts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Local {
    Constant,
    Linear,
}

pub struct Weighted {
    clusters: Vec<Cluster>,
}

struct Cluster {
    plane: Plane,
    /// Half the inverse of each variance.
    precisions: Vector,
    output_precision: f64,
    /// The logarithms of the prior over the input's volume, and of 1 over the output's.
    log_scales: (f64, f64),
}

/// The number of clusters `wanted`, or the most that `training` can fill.
pub fn affordable(training: &Pairs, wanted: Option<usize>) -> usize {
    let most = training.len() / (SAMPLES_PER_UNKNOWN * (training.dimension + 1));
    wanted.unwrap_or(USUAL_CLUSTERS).min(most).max(1)
}

impl Weighted {
    pub fn fit(
        training: &Pairs,
        count: usize,
        local: Local,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let mut moments = first_cells(training, count);
        let mut weights = Vec::new();
        for round in 0..ROUNDS {
            progress.report(round as f32 / ROUNDS as f32)?;
            let model = Self::from_moments(&moments, training.dimension, local);
            moments = vec![Moments::new(training.dimension); model.clusters.len()];
            for (u, z) in training.iter() {
                model.weigh(u, Some(z), &mut weights);
                weights.iter().for_each(|&(cluster, weight)| moments[cluster].add(u, z, weight));
            }
        }
        Ok(Self::from_moments(&moments, training.dimension, local))
    }

    /// Leaves out clusters that hold too little to have a variance.
    fn from_moments(moments: &[Moments], dimension: usize, local: Local) -> Self {
        let cluster = |moments: &Moments| {
            let (plane, left) =
                if local == Local::Linear { moments.plane(RIDGE) } else { moments.level() };
            let precision = |variance: f64| 0.5 / (variance.max(0.0) + NARROWEST * NARROWEST);
            let precisions: Vector = std::array::from_fn(|i| {
                if i < dimension { precision(moments.covariance(i, i)) } else { 1.0 }
            });
            let input_scale = moments.weight.ln() + 0.5 * precisions.iter().product::<f64>().ln();
            Cluster {
                plane,
                precisions,
                output_precision: precision(left),
                log_scales: (input_scale, 0.5 * precision(left).ln()),
            }
        };
        Self {
            clusters: moments
                .iter()
                .filter(|m| m.weight > (dimension + 1) as f64)
                .map(cluster)
                .collect(),
        }
    }

    /// Sets `weights` to the likely clusters and their probabilities, given `u` and perhaps `z`.
    fn weigh(&self, u: &[f64], z: Option<f64>, weights: &mut Vec<(usize, f64)>) {
        let mut best = f64::NEG_INFINITY;
        weights.clear();
        for (index, cluster) in self.clusters.iter().enumerate() {
            let terms = u.iter().zip(&cluster.plane.centre).zip(&cluster.precisions);
            let mut log =
                cluster.log_scales.0 - terms.map(|((u, c), p)| p * (u - c) * (u - c)).sum::<f64>();
            if let Some(z) = z {
                log += cluster.log_scales.1;
                if log > best - NEGLIGIBLE {
                    log -= cluster.output_precision * (z - cluster.plane.at(u)).powi(2);
                }
            }
            if log > best - NEGLIGIBLE {
                best = best.max(log);
                weights.push((index, log));
            }
        }
        weights.retain(|weight| weight.1 > best - NEGLIGIBLE);
        weights.iter_mut().for_each(|weight| weight.1 = (weight.1 - best).exp());
        let total: f64 = weights.iter().map(|weight| weight.1).sum();
        weights.iter_mut().for_each(|weight| weight.1 /= total);
    }

    /// The expected value after `u`.
    pub fn predict(&self, u: &[f64]) -> f64 {
        let mut weights = Vec::new();
        self.weigh(u, None, &mut weights);
        weights.iter().map(|&(cluster, weight)| weight * self.clusters[cluster].plane.at(u)).sum()
    }
}

/// Shares the samples among `count` seeds, each the sample farthest from those before it.
fn first_cells(training: &Pairs, count: usize) -> Vec<Moments> {
    let (mut nearest, mut seed) = (vec![(f64::INFINITY, 0); training.len()], 0);
    for cell in 0..count {
        let centre = training.get(seed).0;
        for (nearest, (u, _)) in nearest.iter_mut().zip(training.iter()) {
            let distance = squared_distance(u, centre);
            if distance < nearest.0 {
                *nearest = (distance, cell);
            }
        }
        seed =
            (0..nearest.len()).max_by(|&a, &b| nearest[a].0.total_cmp(&nearest[b].0)).unwrap_or(0);
    }
    let mut cells = vec![Moments::new(training.dimension); count];
    nearest.iter().zip(training.iter()).for_each(|(&(_, cell), (u, z))| cells[cell].add(u, z, 1.0));
    cells
}
