//! From frames to a model: the mean spectrum, the linear term, the clusters, and their correction.

use eigentone_dsp::cycle::layout::*;
use eigentone_dsp::cycle::{Cluster, CycleModel, Locator, Mixture, Packed, Patch, Point, Space};
use eigentone_dsp::follow::HOP_S;

use super::body::Body;
use super::cluster::{Group, SHAPE, Sample, cluster};
use super::frame::{self, Frame, Waveform};
use super::listen::Take;
use super::slopes::{Observations, Row, slopes};
use super::stats::{add_scaled, mean, median, rounded};
use super::{advise, align};
use crate::parallel;
use crate::{Error, Progress};

/// Along each axis, about the least change of gesture that changes the timbre.
const LEAST_SPREAD: Point = [0.04, 2.5, 3.0, 0.15, 0.2, 0.2];
/// A noise has little to do with the pitch before it.
const LEAST_UNPITCHED_SPREAD: Point = [0.3, 3.0, 3.0, 0.15, 0.2, 0.5];
/// The scatter of a cluster's frames in each broad band.
const SCATTER_DB: f32 = 4.0;
/// Frames overlap, so this many hold little more than one.
const FRAMES_PER_CLUSTER: usize = 3;
/// How often the phrase is played back. Each time, a cluster moves by this share of its miss.
/// More would fit the phrase better, and other phrases worse.
const CORRECTIONS: usize = 2;
const CORRECTION_SHARE: f32 = 0.4;
/// A larger miss comes from a frame that no blend could play.
const LARGEST_MISS_DB: f32 = 8.0;

/// A model, and what was found on the way to it.
pub struct Fit {
    pub model: CycleModel,
    pub body: Body,
    /// The points of each take.
    pub paths: Vec<Vec<Point>>,
    /// The frames of each cluster with a pitch.
    pub groups: Vec<Group>,
}

/// The model that plays `frames` of `takes`.
pub fn fit(takes: &[Take], frames: &[Frame], progress: &Progress) -> Result<Fit, Error> {
    let clean = frames.iter().filter(|frame| frame.gesture.pitch_hz > 0.0);
    let clean: Vec<_> = clean
        .map(|frame| (frame, frame.weight * (1.0 - frame.gesture.noisiness).powi(4)))
        .collect();
    let body = Body::fit(&clean);
    let space = Space::new(&body.body, &body.series);
    let paths: Vec<Vec<Point>> = takes.iter().map(|take| path(take, &space)).collect();

    let observed = Observations {
        frames,
        points: frames.iter().map(|frame| paths[frame.take][frame.row]).collect(),
        rows: parallel::map(frames, |frame| body.split(&frame.levels, frame.gesture.pitch_hz)),
    };
    let mut parts = [
        Part::fit(&observed, true, &progress.part(0.0, 0.2))?,
        Part::fit(&observed, false, &progress.part(0.2, 0.25))?,
    ];
    let mut model = CycleModel {
        pitch_hz: rounded(
            median(clean.iter().filter(|c| c.1 > 0.01).map(|c| c.0.gesture.pitch_hz)),
            2,
        ),
        body: body.body.clone(),
        series: body.series.clone(),
        pitched: parts[0].mixture.clone(),
        unpitched: parts[1].mixture.clone(),
        advisor: advise::advise(takes, &paths),
    };

    for round in 0..CORRECTIONS {
        let share = |round: usize| 0.25 + 0.75 * round as f32 / CORRECTIONS as f32;
        let progress = progress.part(share(round), share(round + 1));
        let patch = patch(&model);
        let sounds = parallel::map(takes, |take| take.played_by(&patch));
        let played = frame::levels_in(&sounds, takes, frames, &progress)?;
        let miss = |((frame, played), observed): ((&Frame, &frame::Levels), &Row)| {
            let played = body.split(played, frame.gesture.pitch_hz);
            std::array::from_fn(|i| observed[i] - played[i])
        };
        let misses: Vec<Row> = parallel::map(frames.iter().zip(&played).zip(&observed.rows), miss);
        parts.iter_mut().for_each(|part| part.correct(&misses));
        (model.pitched, model.unpitched) = (parts[0].mixture.clone(), parts[1].mixture.clone());
    }
    let [pitched, _] = parts;
    Ok(Fit { model, body, paths, groups: pitched.groups })
}

/// The model at its own pitch.
pub fn patch(model: &CycleModel) -> Patch {
    Patch::new(model, model.pitch_hz)
}

/// The point of each of a take's rows.
pub fn path(take: &Take, space: &Space) -> Vec<Point> {
    let mut locator = Locator::default();
    take.gestures().map(|gesture| locator.locate(space, gesture, HOP_S as f32)).collect()
}

/// The mixture for the frames with a pitch, or for those without.
struct Part {
    mixture: Mixture,
    /// Their members are indices into all the frames.
    groups: Vec<Group>,
}

impl Part {
    fn fit(observed: &Observations, pitched: bool, progress: &Progress) -> Result<Self, Error> {
        let chosen: Vec<usize> = (0..observed.frames.len())
            .filter(|&i| (observed.frames[i].gesture.pitch_hz > 0.0) == pitched)
            .collect();
        let least_spread = if pitched { LEAST_SPREAD } else { LEAST_UNPITCHED_SPREAD };
        let slopes = slopes(observed, &chosen);
        let sample = |&i: &usize| {
            let mut rest = observed.rows[i];
            slopes
                .iter()
                .zip(observed.points[i])
                .for_each(|(slopes, x)| add_scaled(&mut rest, -x, slopes));
            Sample {
                point: observed.points[i],
                shape: summary(&rest).map(|db| db / SCATTER_DB),
                weight: observed.frames[i].weight,
            }
        };
        let samples: Vec<Sample> = chosen.iter().map(sample).collect();
        let most = if pitched { MAX_PITCHED } else { MAX_UNPITCHED };
        let count = samples.len().div_ceil(FRAMES_PER_CLUSTER).min(most);
        let mut groups = cluster(&samples, count, &least_spread, progress)?;
        groups
            .iter_mut()
            .flat_map(|group| &mut group.members)
            .for_each(|member| member.0 = chosen[member.0]);

        let total: f32 = groups.iter().map(Group::weight).sum();
        let heaviest = groups.iter().max_by(|a, b| a.weight().total_cmp(&b.weight()));
        let reference = heaviest
            .map(|group| &observed.frames[group.members[group.members.len() / 2].0].waveform);
        let clusters = parallel::map(&groups, |group| table(observed, group, total, reference));
        let slopes =
            slopes.iter().map(|row| row.iter().map(|&x| rounded(x, 3)).collect()).collect();
        Ok(Self { mixture: Mixture { clusters, slopes }, groups })
    }

    /// Moves each cluster by what the model missed on its members.
    fn correct(&mut self, misses: &[Row]) {
        for (cluster, group) in self.mixture.clusters.iter_mut().zip(&self.groups) {
            let miss = group.mean(|i| misses[i]);
            let levels: Vec<f32> = cluster
                .levels
                .db()
                .zip(miss)
                .map(|(db, miss)| {
                    db + CORRECTION_SHARE * miss.clamp(-LARGEST_MISS_DB, LARGEST_MISS_DB)
                })
                .collect();
            cluster.levels = Packed::from_db(&levels);
        }
    }
}

/// The stochastic period table of a group that holds part of `total` weight.
fn table(
    observed: &Observations,
    group: &Group,
    total: f32,
    reference: Option<&Waveform>,
) -> Cluster {
    let members: Vec<_> =
        group.members.iter().map(|&(i, w)| (&observed.frames[i].waveform, w)).collect();
    let cycle = align::average(&members, reference.unwrap_or(members[0].0));
    let haze =
        |frame: &Frame| Space::haze_octaves(frame.gesture.brightness, frame.levels.brightness());
    let [haze_octaves] = group.mean(|i| [haze(&observed.frames[i]).clamp(-4.0, 4.0)]);
    Cluster {
        weight: rounded(group.weight() / total, 5).max(1e-5),
        centre: group.centre.map(|x| rounded(x, 3)),
        spread: group.spread.map(|x| rounded(x, 3)),
        levels: Packed::from_db(&group.mean(|i| observed.rows[i])),
        phases: cycle.phases,
        variance: cycle.variance,
        alpha: rounded(cycle.alpha, 2),
        haze_octaves: rounded(haze_octaves, 3),
    }
}

/// The envelope and the noise in broad bands, and the lowest harmonics' detail.
fn summary(levels: &Row) -> [f32; SHAPE] {
    const BAND: usize = 8;
    let broad = |range: std::ops::Range<usize>| levels[range].chunks(BAND).take(7).map(mean);
    let mut values = broad(ENVELOPE).chain(broad(NOISE)).chain(levels[DETAIL].iter().copied());
    std::array::from_fn(|_| values.next().unwrap_or(0.0))
}
