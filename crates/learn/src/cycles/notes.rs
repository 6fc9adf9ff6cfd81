//! Cuts a take's gestures into notes.

use std::ops::Range;

use eigentone_dsp::cycle::{Point, Space};

use super::listen::Take;
use super::stats::{median, quantile};

/// A shorter note has no held part to speak of.
const FEWEST_ROWS: usize = 10;
/// A change of pitch larger than the widest vibrato, in octaves, that lasts this many rows.
const NEW_PITCH: (f32, usize) = (0.75 / 12.0, 7);
/// A note's pitch is the median of at most this many rows before.
const MEMORY_ROWS: usize = 40;
/// A note is held while it stays within this of its loudness.
const HELD_DB: f32 = 6.0;

/// One note of a take.
pub struct Note<'a> {
    /// The whole take's points.
    pub path: &'a [Point],
    pub take: &'a Take,
    /// The rows in which it has its pitch.
    pub rows: Range<usize>,
    /// The rows from when it has come near its loudness until it last is.
    pub held: Range<usize>,
    /// Its usual gesture there.
    pub centre: Point,
}

/// The notes of `take` that are louder than `floor_db`.
pub fn notes<'a>(take: &'a Take, path: &'a [Point], floor_db: f32) -> Vec<Note<'a>> {
    let sounds =
        |row: usize| take.rows[row].gesture.pitch_hz > 0.0 && path[row][Space::LOUDNESS] > floor_db;
    let (mut notes, mut start) = (Vec::new(), 0);
    for row in 0..=path.len() {
        let goes_on = row < path.len() && sounds(row);
        if !goes_on
            || row >= start + FEWEST_ROWS && (take.rows[row].onset || moves_on(path, start, row))
        {
            notes.extend(Note::new(take, path, start..row));
            start = if goes_on { row } else { row + 1 };
        }
    }
    notes
}

fn moves_on(path: &[Point], start: usize, row: usize) -> bool {
    let before = &path[start.max(row.saturating_sub(MEMORY_ROWS))..row];
    let pitch = median(before.iter().map(|point| point[Space::PITCH]));
    let ahead = path.get(row..row + NEW_PITCH.1);
    ahead.is_some_and(|ahead| {
        ahead.iter().all(|point| (point[Space::PITCH] - pitch).abs() > NEW_PITCH.0)
    })
}

impl<'a> Note<'a> {
    /// The note in `rows`, unless they are too few.
    pub fn new(take: &'a Take, path: &'a [Point], rows: Range<usize>) -> Option<Self> {
        let loudness = |row: usize| path[row][Space::LOUDNESS];
        let loud_db =
            quantile(rows.clone().map(loudness), 0.75).filter(|_| rows.len() >= FEWEST_ROWS)?;
        let is_held = |&row: &usize| loudness(row) > loud_db - HELD_DB;
        let held = rows.clone().find(is_held)?..rows.clone().rfind(is_held)? + 1;
        // The echo of the note before only ever adds noise, so the calmer frames are the true ones.
        let share = |axis: usize| if axis == Space::NOISINESS { 0.25 } else { 0.5 };
        let values = |axis: usize| path[held.clone()].iter().map(move |point| point[axis]);
        let centre = std::array::from_fn(|axis| quantile(values(axis), share(axis)).unwrap_or(0.0));
        Some(Self { path, take, rows, held, centre })
    }

    /// One coordinate over some rows.
    pub fn along(&self, axis: usize, rows: Range<usize>) -> Vec<f32> {
        self.path[rows].iter().map(|point| point[axis]).collect()
    }

    /// The loudness of a row of its take.
    pub fn loudness_db(&self, row: usize) -> f32 {
        self.path[row][Space::LOUDNESS]
    }
}
