//! Finds notes that were played one at a time, with silence between them.

use std::f64::consts::PI;
use std::ops::Range;

use eigentone_dsp::follow::{self, HOP_S};

use crate::cycles::listen::{Take, loud_db};
use crate::cycles::stats::median;

/// A take is silent this far below its loud part.
const SILENT_DB: f32 = 30.0;
/// A shorter sound has no held part to learn from.
const FEWEST_ROWS: usize = 40;
/// A row this near to a note's pitch, in octaves, has that pitch. It allows for a wide vibrato.
const SAME_PITCH: f32 = 1.2 / 12.0;
/// This share of a note's pitched rows have its pitch, and such notes hold this share of all.
const MOST_ROWS: f32 = 0.75;
/// A note begins where it first reaches this share of its peak.
const ONSET: f32 = 0.1;
/// From there it is faded in over this time.
const FADE_S: f64 = 0.005;
/// The most rows of a note's fading that are kept after it counts as silent.
const TAIL_ROWS: usize = 70;

/// A note as a take of its own, which begins at its onset and has its pitch in every row.
pub struct LoneNote {
    pub take: Take,
    /// The rows before it falls silent.
    pub rows: usize,
}

/// The notes of `takes`, or none if they are mostly phrases.
pub fn lone_notes(takes: &[Take]) -> Vec<LoneNote> {
    let (mut notes, mut lone_rows, mut pitched_rows) = (Vec::new(), 0, 0);
    for take in takes {
        let stretches = stretches(take);
        for (index, rows) in stretches.iter().enumerate() {
            let pitches = take.rows[rows.clone()].iter().map(|row| row.gesture.pitch_hz);
            let pitches: Vec<f32> = pitches.filter(|&hz| hz > 0.0).collect();
            let pitch_hz = median(pitches.iter().copied());
            let same = pitches.iter().filter(|&&hz| is_same(hz, pitch_hz)).count();
            pitched_rows += pitches.len();
            if same >= FEWEST_ROWS && same as f32 >= MOST_ROWS * pitches.len() as f32 {
                let next = stretches.get(index + 1).map_or(take.rows.len(), |next| next.start);
                notes.extend(cut(take, rows, next.min(rows.end + TAIL_ROWS), pitch_hz));
                lone_rows += pitches.len();
            }
        }
    }
    if lone_rows as f32 >= MOST_ROWS * pitched_rows as f32 { notes } else { Vec::new() }
}

/// The sample at which the note in `sound` begins.
pub fn onset(sound: &[f32]) -> usize {
    let peak = sound.iter().fold(0.0, |peak: f32, x| peak.max(x.abs()));
    sound.iter().position(|x| x.abs() >= ONSET * peak).unwrap_or(0)
}

/// `sound` without the click of its cut, which would be learned as a thump.
pub fn faded_in(sound: &[f32], rate_hz: f64) -> Vec<f32> {
    let gain = |n: usize| 0.5 - 0.5 * (PI * (n as f64 / (FADE_S * rate_hz)).min(1.0)).cos();
    sound.iter().enumerate().map(|(n, x)| x * gain(n) as f32).collect()
}

fn is_same(hz: f32, pitch_hz: f32) -> bool {
    (hz / pitch_hz).log2().abs() < SAME_PITCH
}

/// The runs of rows that are not silent.
fn stretches(take: &Take) -> Vec<Range<usize>> {
    let floor_db = loud_db(std::slice::from_ref(take)) - SILENT_DB;
    let sounds = |row: &follow::Frame| row.gesture.loudness_db > floor_db;
    let (mut stretches, mut start) = (Vec::new(), 0);
    for run in take.rows.chunk_by(|a, b| sounds(a) == sounds(b)) {
        stretches.extend(sounds(&run[0]).then_some(start..start + run.len()));
        start += run.len();
    }
    stretches
}

/// The note in `rows`, with what follows it up to row `end`.
fn cut(take: &Take, rows: &Range<usize>, end: usize, pitch_hz: f32) -> Option<LoneNote> {
    let per_row = HOP_S * take.rate_hz;
    let sample = |row: usize| ((row as f64 * per_row) as usize).min(take.samples.len());
    let sound = &take.samples[sample(rows.start)..sample(end)];
    let onset = onset(sound);
    let first = rows.start + (onset as f64 / per_row).round() as usize;
    // In a scrape or a breath the follower has no pitch yet, but the harmonics may be there.
    let pitched = |&(mut row): &follow::Frame| {
        if !is_same(row.gesture.pitch_hz, pitch_hz) {
            row.gesture.pitch_hz = pitch_hz;
        }
        row
    };
    (first + FEWEST_ROWS / 2 < rows.end).then(|| LoneNote {
        take: Take {
            samples: faded_in(&sound[onset..], take.rate_hz),
            rate_hz: take.rate_hz,
            rows: take.rows[first..end].iter().map(pitched).collect(),
        },
        rows: rows.end - first,
    })
}
