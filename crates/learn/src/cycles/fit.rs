//! From frames to a model: the mean spectrum, the linear term, the clusters, and their correction.

use eigentone_dsp::cycle::layout::*;
use eigentone_dsp::cycle::{Cluster, CycleModel, Locator, Mixture, Packed, Patch, Point, Space};
use eigentone_dsp::follow::HOP_S;
use eigentone_linalg::{Mat, real};
use rayon::prelude::*;

use super::body::{Body, independent_weights};
use super::cluster::{Group, SHAPE, Sample, cluster};
use super::frame::{self, Frame};
use super::listen::Take;
use super::stats::{add_scaled, mean, median, rounded};
use super::{advise, align, tune};
use crate::{Error, Progress};

type Row = [f32; LEVELS];

/// The model that plays `frames` of `takes`.
pub fn fit(takes: &[Take], frames: &[Frame], progress: &Progress) -> Result<CycleModel, Error> {
    let periodic = |frame: &Frame| 1.0 - takes[frame.take].rows[frame.row].gesture.noisiness;
    let clean = frames.iter().filter(|frame| frame.pitch_hz > 0.0);
    let clean: Vec<_> =
        clean.map(|frame| (frame, frame.weight * periodic(frame).powi(4))).collect();
    let body = Body::fit(&clean);
    let space = Space::new(&body.body, &body.series);
    let paths: Vec<Vec<Point>> = takes.iter().map(|take| path(take, &space)).collect();

    let heard = Heard {
        frames,
        points: frames.iter().map(|frame| paths[frame.take][frame.row]).collect(),
        rows: frames.par_iter().map(|frame| body.split(&frame.levels, frame.pitch_hz)).collect(),
    };
    let mut parts = [
        Part::fit(&heard, true, &progress.part(0.0, 0.2))?,
        Part::fit(&heard, false, &progress.part(0.2, 0.25))?,
    ];
    let mut model = CycleModel {
        pitch_hz: rounded(median(clean.iter().filter(|c| c.1 > 0.01).map(|c| c.0.pitch_hz)), 2),
        body: body.body.clone(),
        series: body.series.clone(),
        pitched: parts[0].mixture.clone(),
        unpitched: parts[1].mixture.clone(),
        advisor: advise::advise(takes, &paths),
    };
    let rounds = tune("ROUNDS", 2.0) as usize;
    for round in 0..rounds {
        let share = |round: usize| 0.25 + 0.75 * round as f32 / rounds as f32;
        let progress = progress.part(share(round), share(round + 1));
        let patch = patch(&model);
        let sounds: Vec<_> = takes.par_iter().map(|take| take.played_by(&patch)).collect();
        let played = frame::levels_in(&sounds, takes, frames, &progress)?;
        let miss = |((frame, played), heard): ((&Frame, &frame::Levels), &Row)| {
            let played = body.split(played, frame.pitch_hz);
            std::array::from_fn(|i| heard[i] - played[i])
        };
        let misses: Vec<Row> = frames.par_iter().zip(&played).zip(&heard.rows).map(miss).collect();
        parts.iter_mut().for_each(|part| part.correct(&misses));
        (model.pitched, model.unpitched) = (parts[0].mixture.clone(), parts[1].mixture.clone());
    }
    Ok(model)
}

/// The model at its own pitch.
pub fn patch(model: &CycleModel) -> Patch {
    Patch::new(model, model.pitch_hz)
}

fn path(take: &Take, space: &Space) -> Vec<Point> {
    let mut locator = Locator::default();
    take.gestures().map(|gesture| locator.locate(space, gesture, HOP_S as f32)).collect()
}

/// Each frame with its place and its levels.
struct Heard<'a> {
    frames: &'a [Frame],
    points: Vec<Point>,
    rows: Vec<Row>,
}

/// The mixture for the frames with a pitch, or for those without.
struct Part {
    mixture: Mixture,
    /// Their members are indices into all the frames.
    groups: Vec<Group>,
}

impl Part {
    fn fit(heard: &Heard, pitched: bool, progress: &Progress) -> Result<Self, Error> {
        let chosen: Vec<usize> = (0..heard.frames.len())
            .filter(|&i| (heard.frames[i].pitch_hz > 0.0) == pitched)
            .collect();
        let least_spread = if pitched {
            [
                tune("S0", 0.04),
                tune("S1", 2.5),
                tune("S2", 3.0),
                tune("S3", 0.15),
                tune("S4", 0.2),
                tune("S5", 0.2),
            ]
        } else {
            [
                tune("U0", 0.3),
                tune("U1", 3.0),
                3.0,
                tune("U3", 0.15),
                tune("U4", 0.2),
                tune("U5", 0.5),
            ]
        };
        let slopes = slopes(heard, &chosen);
        let scatter = tune("SCATTER", 4.0);
        let sample = |&i: &usize| {
            let mut rest = heard.rows[i];
            slopes
                .iter()
                .zip(heard.points[i])
                .for_each(|(slopes, x)| add_scaled(&mut rest, -x, slopes));
            Sample {
                point: heard.points[i],
                shape: summary(&rest).map(|db| db / scatter),
                weight: heard.frames[i].weight,
            }
        };
        let samples: Vec<Sample> = chosen.iter().map(sample).collect();
        let most = if pitched { MAX_PITCHED } else { MAX_UNPITCHED };
        let count = samples.len().div_ceil(tune("PER", 3.0) as usize).min(most);
        let mut groups = cluster(&samples, count, &least_spread, progress)?;
        groups
            .iter_mut()
            .flat_map(|group| &mut group.members)
            .for_each(|member| member.0 = chosen[member.0]);

        let total: f32 = groups.iter().map(Group::weight).sum();
        let heaviest = groups.iter().max_by(|a, b| a.weight().total_cmp(&b.weight()));
        let reference =
            heaviest.map(|group| &heard.frames[group.members[group.members.len() / 2].0].waveform);
        let table = |group: &Group| {
            let members: Vec<_> =
                group.members.iter().map(|&(i, w)| (&heard.frames[i].waveform, w)).collect();
            let cycle = align::average(&members, reference.unwrap_or(members[0].0));
            let levels = group.mean(|i| heard.rows[i]);
            let [haze_octaves] = group.mean(|i| [haze_octaves(&heard.frames[i], &heard.points[i])]);
            Cluster {
                weight: rounded(group.weight() / total, 5).max(1e-5),
                centre: group.centre.map(|x| rounded(x, 3)),
                spread: group.spread.map(|x| rounded(x, 3)),
                levels: Packed::from_db(&levels),
                phases: cycle.phases,
                variance: cycle.variance,
                alpha: rounded(cycle.alpha, 2),
                haze_octaves,
            }
        };
        let clusters = groups.par_iter().map(table).collect();
        let slopes =
            slopes.iter().map(|row| row.iter().map(|&x| rounded(x, 3)).collect()).collect();
        Ok(Self { mixture: Mixture { clusters, slopes }, groups })
    }

    /// Moves each cluster by what the model missed on its members.
    fn correct(&mut self, misses: &[Row]) {
        let step = tune("STEP", 0.8);
        for (cluster, group) in self.mixture.clusters.iter_mut().zip(&self.groups) {
            let miss = group.mean(|i| misses[i]);
            let levels: Vec<f32> = cluster
                .levels
                .db()
                .zip(miss)
                .map(|(db, miss)| db + step * miss.clamp(-8.0, 8.0))
                .collect();
            cluster.levels = Packed::from_db(&levels);
        }
    }
}

fn haze_octaves(_: &Frame, _: &Point) -> f32 {
    0.0
}

/// The envelope and the noise in broad bands, and the lowest harmonics' detail.
fn summary(levels: &Row) -> [f32; SHAPE] {
    const BAND: usize = 8;
    let broad = |range: std::ops::Range<usize>| levels[range].chunks(BAND).take(7).map(mean);
    let mut values = broad(ENVELOPE).chain(broad(NOISE)).chain(levels[DETAIL].iter().copied());
    std::array::from_fn(|_| values.next().unwrap_or(0.0))
}

/// How each level changes along each axis, by ridge regression over the `chosen` frames.
fn slopes(heard: &Heard, chosen: &[usize]) -> Vec<Row> {
    let scale = [
        tune("R0", 0.15),
        tune("R1", 8.0),
        tune("R2", 8.0),
        tune("R3", 0.2),
        tune("R4", 0.5),
        tune("R5", 1.0),
    ];
    let weights = independent_weights(
        &chosen.iter().map(|&i| (&heard.frames[i], heard.frames[i].weight)).collect::<Vec<_>>(),
    );
    let all = Group {
        centre: [0.0; AXES],
        spread: [0.0; AXES],
        members: chosen.iter().copied().zip(weights).collect(),
    };
    let (centre, mean) = (all.mean(|i| heard.points[i]), all.mean(|i| heard.rows[i]));
    let (mut normal, mut moments) = (Mat::<f64>::zeros(AXES, AXES), [[0.0; LEVELS]; AXES]);
    for &(i, weight) in &all.members {
        let x: Point = std::array::from_fn(|axis| heard.points[i][axis] - centre[axis]);
        let y: Row = std::array::from_fn(|level| heard.rows[i][level] - mean[level]);
        for a in 0..AXES {
            add_scaled(&mut moments[a], weight * x[a], &y);
            (0..AXES).for_each(|b| normal[(a, b)] += f64::from(weight * x[a] * x[b]));
        }
    }
    (0..AXES).for_each(|a| normal[(a, a)] += f64::from(scale[a] * scale[a]));
    let moments = Mat::from_fn(AXES, LEVELS, |a, level| f64::from(moments[a][level]));
    let Some(solved) = real::solve_positive(normal.as_ref(), moments.as_ref()) else {
        return Vec::new();
    };
    (0..AXES).map(|a| std::array::from_fn(|level| solved[(a, level)] as f32)).collect()
}
