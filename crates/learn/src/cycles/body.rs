//! Splits harmonic levels into what follows frequency and what follows the harmonic number.
//!
//! Where the pitch never moves, the data cannot tell the two apart. The priors then give what is
//! smooth to the body, and what zigzags to the series.

use eigentone_dsp::cycle::Packed;
use eigentone_dsp::cycle::layout::*;
use nalgebra::DMatrix;

use super::frame::{Frame, Levels};
use super::stats::read;

const BODY_POINTS: usize = BANDS * BODY_PER_BAND;
/// The prior that the body's neighbouring points are level counts as this many notes.
const STIFFNESS: f32 = 2.0;
/// The prior that a harmonic has no level of its own counts as this many, times its number.
const SERIES_PRIOR: f32 = 0.15;
/// The scatter of a harmonic's level from note to note, in a room, for which the priors are set.
const USUAL_SCATTER_DB: f32 = 4.0;
/// A level in the series beyond this is unlikely to be chance.
const SERIES_CHANCE_DB: f32 = 5.0;

/// The mean spectrum of an instrument, as its model holds it.
pub struct Body {
    pub body: Packed,
    pub series: Packed,
    body_db: Vec<f32>,
    series_db: Vec<f32>,
}

impl Body {
    /// The most probable split for these frames, each with its weight.
    pub fn fit(frames: &[(&Frame, f32)]) -> Self {
        let size = BODY_POINTS + DETAILS;
        let (mut normal, mut moments) = (DMatrix::zeros(size, size), DMatrix::zeros(size, 1));
        let mut add = |terms: &[(usize, f32)], value: f32, weight: f32| {
            for &(i, a) in terms {
                moments[(i, 0)] += f64::from(weight * a * value);
                terms
                    .iter()
                    .for_each(|&(j, b)| normal[(i, j)] += f64::from(weight * a) * f64::from(b));
            }
        };
        for (&(frame, _), weight) in frames.iter().zip(independent_weights(frames)) {
            for (k, &level) in frame.levels.harmonics_db.iter().enumerate() {
                let place = body_place(k, frame.gesture.pitch_hz).min(BODY_POINTS as f32 - 1.001);
                let (below, t) = (place as usize, place.fract());
                let terms = [(below, 1.0 - t), (below + 1, t), (BODY_POINTS + k, 1.0)];
                add(&terms[..if k < DETAILS { 3 } else { 2 }], level, weight);
            }
        }

        let levels = solve(&normal, &moments, frames);
        let (body, series) =
            (Packed::from_db(&levels[..BODY_POINTS]), Packed::from_db(&levels[BODY_POINTS..]));

        Self { body_db: body.db().collect(), series_db: series.db().collect(), body, series }
    }

    /// The body's level at a place among the bands.
    pub fn at_band(&self, band: f32) -> f32 {
        read(&self.body_db, band * BODY_PER_BAND as f32)
    }

    /// The series' level for a harmonic, from 0 for the fundamental.
    pub fn of_harmonic(&self, k: usize) -> f32 {
        self.series_db.get(k).copied().unwrap_or(0.0)
    }

    /// How far each of a frame's harmonics lies above the mean spectrum.
    pub fn rest(&self, levels: &Levels, pitch_hz: f32) -> Vec<f32> {
        let mean =
            |k: usize| self.at_band(band_of((k + 1) as f32 * pitch_hz)) + self.of_harmonic(k);
        levels.harmonics_db.iter().enumerate().map(|(k, db)| db - mean(k)).collect()
    }

    /// A frame's levels as a cluster holds them: its departure from the mean spectrum as an
    /// envelope over the bands and the detail that this leaves, then its noise.
    pub fn split(&self, levels: &Levels, pitch_hz: f32) -> [f32; LEVELS] {
        let mut split = [0.0; LEVELS];
        split[NOISE].copy_from_slice(&levels.noise_db);
        let rest = self.rest(levels, pitch_hz);
        if rest.is_empty() {
            return split;
        }
        for (band, level) in split[ENVELOPE].iter_mut().enumerate() {
            let number = |offset: f32| hz_of(band as f32 + offset) / pitch_hz - 1.0;
            let centre = number(0.0).clamp(0.0, (rest.len() - 1) as f32);
            let reach = (0.5 * (number(1.0) - number(-1.0))).max(1.0);
            let near = (centre - reach).ceil().max(0.0) as usize
                ..rest.len().min((centre + reach) as usize + 1);
            let weight = |k: usize| (1.0 - (k as f32 - centre).abs() / reach).max(0.0);
            *level = near.clone().map(|k| weight(k) * rest[k]).sum::<f32>()
                / near.map(weight).sum::<f32>();
        }
        for (k, rest) in rest.iter().enumerate().take(DETAILS) {
            split[DETAIL.start + k] =
                rest - read(&split[ENVELOPE], band_of((k + 1) as f32 * pitch_hz));
        }
        split
    }
}

/// Solves with priors that are found along the way. They weaken as the frames agree better with each
/// other. That of the series has heavy tails, so a harmonic that is always hollow keeps its depth.
fn solve(normal: &DMatrix<f64>, moments: &DMatrix<f64>, frames: &[(&Frame, f32)]) -> Vec<f32> {
    const ROUNDS: usize = 4;
    let (mut levels, mut strength) = (vec![0.0f32; normal.nrows()], 1.0);
    for _ in 0..ROUNDS {
        let (mut normal, stiffness) = (normal.clone(), f64::from(strength * STIFFNESS));
        normal[(0, 0)] += 1e-4;
        for point in 1..BODY_POINTS {
            normal[(point - 1, point - 1)] += stiffness;
            normal[(point, point)] += stiffness;
            normal[(point, point - 1)] -= stiffness;
        }
        for (k, at) in (BODY_POINTS..levels.len()).enumerate() {
            let doubt = 1.0 + (levels[at] / SERIES_CHANCE_DB).powi(2);
            normal[(at, at)] += f64::from(strength * SERIES_PRIOR * (k + 1) as f32 / doubt);
        }
        if let Some(solved) = normal.cholesky().map(|factors| factors.solve(moments)) {
            levels = solved.iter().map(|&level| level as f32).collect();
        }
        strength = (scatter_db(&levels, frames) / USUAL_SCATTER_DB).powi(2).clamp(0.05, 1.0);
    }
    levels
}

/// How far the frames' lowest harmonics lie from the mean spectrum.
fn scatter_db(levels: &[f32], frames: &[(&Frame, f32)]) -> f32 {
    let (body, series) = levels.split_at(BODY_POINTS);
    let (mut squares, mut total) = (0.0, f32::MIN_POSITIVE);
    for &(frame, weight) in frames {
        for (k, (db, own)) in frame.levels.harmonics_db.iter().zip(series).enumerate().take(16) {
            squares +=
                weight * (db - own - read(body, body_place(k, frame.gesture.pitch_hz))).powi(2);
            total += weight;
        }
    }
    (squares / total).sqrt()
}

fn body_place(k: usize, pitch_hz: f32) -> f32 {
    band_of((k + 1) as f32 * pitch_hz) * BODY_PER_BAND as f32
}

/// Weights under which all frames near one pitch count as at most one observation, since a long
/// note says little more about the body than a short one.
pub fn independent_weights(frames: &[(&Frame, f32)]) -> Vec<f32> {
    /// A note of this many frames counts as half.
    const HALF: f32 = 80.0;
    let semitone = |frame: &Frame| (12.0 * frame.gesture.pitch_hz.max(1.0).log2()).round() as usize;
    let mut totals = std::collections::BTreeMap::<usize, f32>::new();
    frames
        .iter()
        .for_each(|&(frame, weight)| *totals.entry(semitone(frame)).or_default() += weight);
    frames.iter().map(|&(frame, weight)| weight / (HALF + totals[&semitone(frame)])).collect()
}
