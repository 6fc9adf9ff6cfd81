//! Reads a sound at even steps of its phase, so that every cycle has the same length whatever the
//! pitch does (Métois 1996, chapter 7, "Pseudo-periods extraction").

use eigentone_dsp::follow::{self, HOP_S};

use super::stats::read;
use crate::interpolation::{KERNELS, sample_at};

/// Rows whose pitches differ by more than a semitone belong to different notes.
const WIDEST_STEP: f32 = 1.06;
/// The most rows to either side whose pitch is followed.
const REACH: usize = 30;

/// The pitch around one row, as far as it stays on the same note.
pub struct Track {
    time_s: f64,
    pitches_hz: Vec<f32>,
    /// Where the row itself is among them.
    anchor: usize,
}

impl Track {
    /// The track through `rows[row]`, which has a pitch.
    pub fn through(rows: &[follow::Frame], row: usize) -> Self {
        let joined = |&at: &usize| {
            let (a, b) = (rows[at].gesture.pitch_hz, rows[at + 1].gesture.pitch_hz);
            a.max(b) < WIDEST_STEP * a.min(b)
        };
        let before = (0..row).rev().take(REACH).take_while(joined).count();
        let after = (row..rows.len() - 1).take(REACH).take_while(joined).count();
        let pitches_hz =
            rows[row - before..=row + after].iter().map(|r| r.gesture.pitch_hz).collect();
        Self { time_s: row as f64 * HOP_S, pitches_hz, anchor: before }
    }

    /// A track that stays at `pitch_hz`.
    pub fn steady(row: usize, pitch_hz: f32) -> Self {
        Self { time_s: row as f64 * HOP_S, pitches_hz: vec![pitch_hz], anchor: 0 }
    }

    /// Fills `out` with `per_cycle` points to a cycle, centred on the row's instant.
    pub fn resample(&self, samples: &[f32], rate_hz: f64, per_cycle: usize, out: &mut [f32]) {
        /// Points for which the pitch is taken as constant.
        const RUN: usize = 16;
        let (centre, rows_per_sample) = (self.time_s * rate_hz, 1.0 / (rate_hz * HOP_S));
        let stride = |at: f64| {
            let row = self.anchor as f64 + (at - centre) * rows_per_sample;
            rate_hz / (f64::from(read(&self.pitches_hz, row as f32)) * per_cycle as f64)
        };
        let (before, after) = out.split_at_mut(out.len() / 2);
        let (kernels, mut at) = (&KERNELS[..], centre);
        for run in after.chunks_mut(RUN) {
            let step = stride(at + 0.5 * RUN as f64 * stride(at));
            for value in run {
                *value = sample_at(kernels, samples, at);
                at += step;
            }
        }
        at = centre;
        for run in before.rchunks_mut(RUN) {
            let step = stride(at - 0.5 * RUN as f64 * stride(at));
            for value in run.iter_mut().rev() {
                at -= step;
                *value = sample_at(kernels, samples, at);
            }
        }
    }
}
