//! Cluster-weighted modelling by expectation and maximisation (Métois 1996, chapter 6).
//!
//! A frame belongs to the cluster that explains both its gesture and its shape, so two sounds made
//! with nearly the same gesture are not averaged into a third.

use eigentone_dsp::cycle::Point;
use eigentone_dsp::cycle::layout::AXES;

use super::stats::add_scaled;
use crate::parallel;
use crate::{Error, Progress};

/// The numbers that sum up a frame's shape.
pub const SHAPE: usize = 18;
const SIZE: usize = AXES + SHAPE;
/// The clusters have all but stopped moving by then.
const ROUNDS: usize = 6;
/// A frame is shared among at most this many clusters.
const SHARERS: usize = 3;

/// A frame as the clustering sees it.
pub struct Sample {
    pub point: Point,
    /// Its shape less the linear term, in units of the scatter within a cluster.
    pub shape: [f32; SHAPE],
    pub weight: f32,
}

/// One cluster.
pub struct Group {
    pub centre: Point,
    pub spread: Point,
    /// Each sample that belongs to it, with its weight times its share in it.
    pub members: Vec<(usize, f32)>,
}

impl Group {
    /// The weight of its members.
    pub fn weight(&self) -> f32 {
        self.members.iter().map(|member| member.1).sum()
    }

    /// The mean over its members of a row of values.
    pub fn mean<const N: usize>(&self, row: impl Fn(usize) -> [f32; N]) -> [f32; N] {
        let (mut mean, total) = ([0.0; N], self.weight());
        self.members
            .iter()
            .for_each(|&(member, weight)| add_scaled(&mut mean, weight / total, &row(member)));
        mean
    }
}

/// A cluster during the fit, with the gesture in units of its least spread.
struct Gaussian {
    mean: [f32; SIZE],
    precision: [f32; SIZE],
    log_scale: f32,
}

/// At most `count` clusters. None is narrower than `least_spread`.
pub fn cluster(
    samples: &[Sample],
    count: usize,
    least_spread: &Point,
    progress: &Progress,
) -> Result<Vec<Group>, Error> {
    let joint = |s: &Sample| {
        std::array::from_fn(
            |i| if i < AXES { s.point[i] / least_spread[i] } else { s.shape[i - AXES] },
        )
    };
    let rows: Vec<[f32; SIZE]> = samples.iter().map(joint).collect();
    let mut gaussians = seeds(samples, &rows, count);
    let mut groups = Vec::new();
    for round in 0..ROUNDS {
        progress.report(round as f32 / ROUNDS as f32)?;
        let shares = parallel::map(&rows, |row| shares(row, &gaussians));
        let mut members = vec![Vec::new(); gaussians.len()];
        for (index, shares) in shares.iter().enumerate() {
            for &(group, share) in shares.iter().filter(|share| share.1 > 0.02) {
                members[group].push((index, share * samples[index].weight));
            }
        }
        members.retain(|members| !members.is_empty());
        (groups, gaussians) =
            members.into_iter().map(|members| refit(members, &rows, least_spread)).unzip();
    }
    Ok(groups)
}

/// Each seed is the sample that those before it explain worst, so that a rare attack gets a cluster
/// as surely as a long note.
fn seeds(samples: &[Sample], rows: &[[f32; SIZE]], count: usize) -> Vec<Gaussian> {
    let mut misses: Vec<f32> = samples.iter().map(|sample| 1e9 * sample.weight).collect();
    let mut seeds = Vec::new();
    while seeds.len() < count {
        let worst = misses.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1));
        let Some((worst, _)) = worst.filter(|worst| *worst.1 > 0.05) else { break };
        let seed = Gaussian { mean: rows[worst], precision: [1.0; SIZE], log_scale: 0.0 };
        for ((miss, row), sample) in misses.iter_mut().zip(rows).zip(samples) {
            *miss = miss.min(sample.weight * seed.distance(row));
        }
        seeds.push(seed);
    }
    seeds
}

impl Gaussian {
    fn distance(&self, row: &[f32; SIZE]) -> f32 {
        let term = |i: usize| (row[i] - self.mean[i]).powi(2) * self.precision[i];
        let lanes: [f32; 8] = std::array::from_fn(|i| term(i) + term(i + 8) + term(i + 16));
        lanes.iter().sum()
    }
}

/// The likeliest clusters for `row`, each with its posterior probability.
fn shares(row: &[f32; SIZE], gaussians: &[Gaussian]) -> [(usize, f32); SHARERS] {
    let mut best = [(0, f32::NEG_INFINITY); SHARERS];
    for (index, gaussian) in gaussians.iter().enumerate() {
        let likelihood = gaussian.log_scale - 0.5 * gaussian.distance(row);
        if let Some(place) = best.iter().position(|it| likelihood > it.1) {
            best.copy_within(place..SHARERS - 1, place + 1);
            best[place] = (index, likelihood);
        }
    }
    let odds = best.map(|(index, likelihood)| (index, (likelihood - best[0].1).exp()));
    let total: f32 = odds.iter().map(|odds| odds.1).sum();
    odds.map(|(index, odds)| (index, odds / total))
}

fn refit(
    members: Vec<(usize, f32)>,
    rows: &[[f32; SIZE]],
    least_spread: &Point,
) -> (Group, Gaussian) {
    let mut group = Group { centre: [0.0; AXES], spread: [0.0; AXES], members };
    let mean = group.mean(|member| rows[member]);
    let variance: Point =
        group.mean(|member| std::array::from_fn(|i| 1.0 + (rows[member][i] - mean[i]).powi(2)));
    group.centre = std::array::from_fn(|i| mean[i] * least_spread[i]);
    group.spread = std::array::from_fn(|i| variance[i].sqrt() * least_spread[i]);
    let precision = std::array::from_fn(|i| variance.get(i).map_or(1.0, |v| v.recip()));
    let log_scale = -0.5 * variance.iter().product::<f32>().ln();
    (group, Gaussian { mean, precision, log_scale })
}
