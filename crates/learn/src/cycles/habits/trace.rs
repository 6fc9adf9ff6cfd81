//! A note measured row by row, and its mean sound over a stretch of it.

use std::ops::Range;

use eigentone_dsp::cycle::Stage;
use eigentone_dsp::cycle::layout::{BANDS, hz_of};
use eigentone_dsp::follow::HOP_S;

use super::jitter::unevenness;
use crate::cycles::body::Body;
use crate::cycles::frame::{self, Levels};
use crate::cycles::listen::Take;
use crate::cycles::slopes::Row;
use crate::cycles::stats::decibels;

/// Once a note has begun, noise below this multiple of its pitch is the room's. It is made to fall by
/// 12 dB an octave, so that each note of a chord does not bring its own rumble.
const RUMBLE: f32 = 0.4;

/// The rows of a note up to the end of its held part.
pub struct Trace {
    pub pitch_hz: f32,
    pub frames: Vec<(f32, Levels)>,
    /// Where among them it has settled.
    pub settled: usize,
    /// From there on, as [`unevenness`] gives it.
    pub unevenness: [f32; 2],
}

/// The mean sound over some rows.
#[derive(Clone)]
pub struct Sound {
    pub loudness_db: f32,
    pub levels: Row,
}

impl Trace {
    /// Measures `rows` of `take`, which all have a pitch near `pitch_hz`.
    pub fn new(take: &Take, rows: Range<usize>, settled: usize, pitch_hz: f32) -> Self {
        let pitches = take.rows[rows.clone()].iter().map(|row| row.gesture.pitch_hz);
        Self {
            pitch_hz,
            frames: pitches.zip(frame::levels_of(take, rows.clone())).collect(),
            settled,
            unevenness: unevenness(take, rows.start + settled..rows.end),
        }
    }

    /// Takes the room's rumble out of the rows in which it has settled.
    pub fn without_rumble(mut self) -> Self {
        let cuts_db: [f32; BANDS] = std::array::from_fn(|band| {
            4.0 * decibels((hz_of(band as f32) / (RUMBLE * self.pitch_hz)).clamp(0.03, 1.0))
        });
        for (_, levels) in &mut self.frames[self.settled..] {
            levels.noise_db.iter_mut().zip(cuts_db).for_each(|(db, cut_db)| *db += cut_db);
        }
        self
    }

    /// Its sound at each stage that it reaches, and last its held sound.
    pub fn sounds(&self, body: &Body) -> Vec<Sound> {
        let rows = Stage::TIMES_S.map(|time_s| time_s / HOP_S as f32);
        let stage = |stage: usize| {
            let before = rows[stage] - rows[stage.saturating_sub(1)];
            let after = rows.get(stage + 1).map_or(before, |next| next - rows[stage]);
            self.mean(body, |row| match row as f32 - rows[stage] {
                late @ 0.0.. => 1.0 - late / after,
                early => 1.0 + early / before,
            })
        };
        let reached = rows.partition_point(|&row| row < self.frames.len() as f32);
        (0..reached).map(stage).chain([self.held(body)]).collect()
    }

    /// Its sound once it has settled.
    pub fn held(&self, body: &Body) -> Sound {
        self.mean(body, |row| f32::from(row >= self.settled))
    }

    /// Averages the rows whose `weight` is above 0. A soft row counts as much as a loud one, or the
    /// very start of an attack would be drowned by what follows.
    fn mean(&self, body: &Body, weight: impl Fn(usize) -> f32) -> Sound {
        let rows = self.frames.iter().enumerate().map(|(row, frame)| (weight(row), &frame.1));
        let rows: Vec<_> = rows.filter(|row| row.0 > 0.0).collect();
        let count = rows.iter().map(|row| row.1.harmonics_db.len()).min().unwrap_or(0);
        let (mut harmonics, mut noise, mut loudness) = (vec![0.0; count], [0.0; BANDS], 0.0);
        let total: f32 = rows.iter().map(|row| row.0).sum();
        let power = |db: f32| (db * (0.1 * std::f32::consts::LOG2_10)).exp2();
        for (weight, levels) in &rows {
            let parts = harmonics.iter_mut().zip(&levels.harmonics_db);
            for (sum, &db) in parts.chain(noise.iter_mut().zip(&levels.noise_db)) {
                *sum += weight * power(db);
            }
            loudness += weight * levels.total_db;
        }
        let levels = Levels {
            total_db: loudness / total,
            harmonics_db: harmonics.iter().map(|sum| decibels(sum / total)).collect(),
            noise_db: noise.map(|sum| decibels(sum / total)),
        };
        Sound { loudness_db: levels.total_db, levels: body.split(&levels, self.pitch_hz) }
    }
}
