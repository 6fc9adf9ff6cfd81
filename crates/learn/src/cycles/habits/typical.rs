//! Tells what is typical of an instrument near a note from the chance of that one take.
//!
//! A harmonic's level in dB is taken as a sum of random parts, each smooth in its own way: a broad
//! shape, narrow resonances, a part that goes with the harmonic number, and chance. The most
//! probable sum of all but the last is found by Gaussian process regression over the nearest notes.
//! So a peak that several notes confirm is kept for the keys between them, and a lone one fades.

use eigentone_dsp::base::sort;
use eigentone_dsp::cycle::layout::*;
use eigentone_dsp::cycle::{HeardNote, Packed};
use eigentone_linalg::{Mat, real};

use crate::cycles::body::Body;
use crate::cycles::stats::{mean, read};

/// Further notes add little, and the work grows with the cube of their number.
const NEAREST: usize = 8;
/// The variance of each part, in dB², and how far apart two of its values still agree: in bands for
/// the first two, and in octaves of the harmonic number for the third.
const BROAD: (f32, f32) = (200.0, 45.0);
const RESONANCES: (f32, f32) = (20.0, 0.45);
const SERIES: (f32, f32) = (12.0, 2.0);
const CHANCE: f32 = 10.0;
/// The same distance between notes, in octaves. Only the resonances are the same for all notes.
const DRIFT_OCTAVES: f32 = 8.0;

/// A harmonic that was heard.
struct Harmonic<'a> {
    note: &'a HeardNote,
    /// From 0 for the fundamental.
    index: usize,
    band: f32,
    level_db: f32,
}

/// The [`HeardNote::typical`] of `note`, which is one of `notes`.
pub fn typical(note: &HeardNote, notes: &[HeardNote], body: &Body) -> Packed {
    let mut nearest: Vec<_> = notes.iter().collect();
    sort::falling(&mut nearest, |it| likeness(note, it));
    let heard: Vec<_> = nearest.iter().take(NEAREST).flat_map(|it| harmonics(it, body)).collect();
    let mean_db = mean(&heard.iter().map(|it| it.level_db).collect::<Vec<_>>());

    let covariance = Mat::from_fn(heard.len(), heard.len(), |i, j| {
        // The solver reads only the lower triangle.
        if j > i {
            return 0.0;
        }
        let (a, b) = (&heard[i], &heard[j]);
        let chance = if i == j { CHANCE } else { 0.0 };
        f64::from(by_band(a.note, a.band, b) + by_number(a.note, a.index, b, body) + chance)
    });
    let levels = Mat::from_fn(heard.len(), 1, |i, _| f64::from(heard[i].level_db - mean_db));
    let Some(weights) = real::solve_positive(covariance.as_ref(), levels.as_ref()) else {
        return Packed::default();
    };
    let expected = |covariance: &dyn Fn(&Harmonic) -> f32| -> f32 {
        heard.iter().enumerate().map(|(i, it)| covariance(it) * weights[(i, 0)] as f32).sum()
    };

    // The voice adds the mean spectrum, which has several points for each of the envelope's.
    let fine: Vec<_> = (0..BANDS * BODY_PER_BAND)
        .map(|point| point as f32 / BODY_PER_BAND as f32)
        .map(|band| mean_db + expected(&|it| by_band(note, band, it)) - body.at_band(band))
        .collect();
    let envelope = (0..BANDS).map(|band| mean_around(&fine, band * BODY_PER_BAND));
    let detail =
        (0..DETAILS).map(|k| expected(&|it| by_number(note, k, it, body)) - body.of_harmonic(k));
    Packed::from_db(&envelope.chain(detail).collect::<Vec<_>>())
}

/// The held harmonics that have a detail, and above them one in each band.
fn harmonics<'a>(note: &'a HeardNote, body: &Body) -> Vec<Harmonic<'a>> {
    let levels: Vec<_> = note.levels.db().collect();
    let harmonic = |index: usize| {
        let band = band_of((index + 1) as f32 * note.pitch_hz);
        let own_db = read(&levels[ENVELOPE], band) + levels[DETAIL].get(index).unwrap_or(&0.0);
        let level_db = body.at_band(band) + body.of_harmonic(index) + own_db;
        Harmonic { note, index, band, level_db }
    };
    let count = ((TOP_HZ / note.pitch_hz) as usize).clamp(1, HARMONICS);
    let mut all: Vec<_> = (0..count).map(harmonic).collect();
    all.dedup_by(|next, last| next.index >= DETAILS && next.band.floor() == last.band.floor());
    all
}

/// The correlation of two notes' drifting parts.
fn likeness(a: &HeardNote, b: &HeardNote) -> f32 {
    let (octaves, db) = ((a.pitch_hz / b.pitch_hz).log2(), a.softer_db - b.softer_db);
    (-HeardNote::squared_distance(octaves, db).sqrt() / DRIFT_OCTAVES).exp()
}

/// The covariance of a part's values that lie `apart`.
fn falling((variance, reach): (f32, f32), apart: f32) -> f32 {
    variance * (-apart.abs() / reach).exp()
}

/// The covariance of `other` with the parts of `note` that go with the frequency, at `band`.
fn by_band(note: &HeardNote, band: f32, other: &Harmonic) -> f32 {
    let apart = band - other.band;
    falling(RESONANCES, apart) + likeness(note, other.note) * falling(BROAD, apart)
}

/// The same with the parts that go with the harmonic number, at harmonic `index`.
fn by_number(note: &HeardNote, index: usize, other: &Harmonic, body: &Body) -> f32 {
    if index.max(other.index) >= DETAILS {
        return 0.0;
    }
    let fade = |index: usize| 1.0 - (index + 1) as f32 / DETAILS as f32;
    let octaves = ((index + 1) as f32 / (other.index + 1) as f32).log2();
    let smooth = fade(index) * fade(other.index) * falling(SERIES, octaves);
    // A harmonic that is hollow throughout, like a clarinet's second, is free to stay so.
    let own = if index == other.index { zigzag_db(body, index).powi(2) } else { 0.0 };
    likeness(note, other.note) * (smooth + own)
}

/// How far a harmonic of the mean spectrum stands out from a smooth line through its neighbours.
fn zigzag_db(body: &Body, index: usize) -> f32 {
    let above = if index + 1 < DETAILS { index + 1 } else { index - 1 };
    let neighbours = body.of_harmonic(index.abs_diff(1)) + body.of_harmonic(above);
    0.5 * body.of_harmonic(index) - 0.25 * neighbours
}

/// The mean of the `points` within a band of `centre`, in which the nearer ones count more.
fn mean_around(points: &[f32], centre: usize) -> f32 {
    let weight = |point: usize| BODY_PER_BAND.saturating_sub(point.abs_diff(centre)) as f32;
    let sum: f32 = points.iter().enumerate().map(|(point, db)| weight(point) * db).sum();
    sum / (0..points.len()).map(weight).sum::<f32>()
}
