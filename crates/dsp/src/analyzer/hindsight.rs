//! Chooses a melody's notes once all of it has been heard.
//!
//! Each stretch of pitch is cut where that costs least. A note has a price, and each frame pays its
//! distance from its note. A frame that slides or is noisy pays little, so a scoop or a vibrato is
//! not worth a note of its own. A dip in loudness lowers the price, and a deep one makes it free.

use std::ops::Range;

use super::surroundings::{CLEAR, Surroundings};
use crate::base::sort;
use crate::follow::{Frame, PitchRange, note_number};

/// The price of a note: as much as three clear, steady frames pay on the wrong one.
const NOTE_COST: f32 = 3.0;
/// A frame pays half if it slides by this many semitones, or is this noisy.
const SLIDE: f32 = 0.15;
const NOISY: f32 = 0.1;
/// The pitches that are tried for a note lie this many semitones apart.
const GRID: f32 = 0.25;
/// A dip this deep, against so many frames to either side, always begins a note.
const DIP: (f32, usize) = (6.0, 8);
/// A stretch goes on over fewer frames without a pitch than this.
const GAP: usize = 3;
/// The frames of the shortest note.
const SHORTEST: usize = 5;
/// An attack is over after this many frames, and a tail comes back within as many.
const BRIEF: usize = 20;
/// A leap of more semitones than this may be a slip to another harmonic.
const SLIP: f32 = 11.5;
/// A note has faded once it is this far below its peak.
const FADED_DB: f32 = 8.0;

/// One note of a melody.
#[derive(Clone, Debug)]
pub(super) struct Note {
    pub frames: Range<usize>,
    /// Its median pitch, in semitones.
    pub pitch: f32,
    /// The loudness of its attack.
    pub attack_db: f32,
    peak_db: f32,
}

/// A frame whose pitch is the singer's.
struct Point {
    frame: usize,
    pitch: f32,
    /// From 0 to 1: how steady and clear it is.
    weight: f32,
    /// The deepest dip in loudness since the point before.
    dip_db: f32,
}

/// A narrower range in which to follow the same sound again, if its room rumbles under the singer.
/// The follower then filters the rumble out, where before it took it for the singer's fundamental.
pub fn range_above_rumble(frames: &[Frame], range: PitchRange) -> Option<PitchRange> {
    let mut heard = surroundings(frames);
    let lowest_hz = 440.0 * ((heard.lowest_note() - 69.0) / 12.0).exp2();
    let rumbles = heard.is_noisy();
    let is_bass = |frame: &&Frame| {
        let gesture = &frame.gesture;
        let is_tone = heard.hear(gesture) && heard.is_steady() && gesture.noisiness < CLEAR;
        is_tone && gesture.pitch_hz < lowest_hz
    };
    let has_bass = frames.iter().filter(is_bass).count() > BRIEF;
    let is_narrower = (range.lowest_hz()..range.highest_hz()).contains(&lowest_hz);
    (rumbles && is_narrower && !has_bass).then(|| PitchRange::new(lowest_hz, range.highest_hz()))
}

fn surroundings(frames: &[Frame]) -> Surroundings {
    let mut heard = Surroundings::default();
    frames.iter().for_each(|frame| _ = heard.hear(&frame.gesture));
    heard
}

/// The notes in order. None is softer than `gate_db`.
pub(super) fn notes(frames: &[Frame], gate_db: f32) -> Vec<Note> {
    let mut notes: Vec<Note> = Vec::new();
    let points = points(frames, gate_db);
    for stretch in points.chunk_by(|a, b| b.frame - a.frame <= GAP && b.dip_db < DIP.0) {
        let first = notes.len();
        for part in cut(stretch) {
            let weight: f32 = part.iter().map(|point| point.weight).sum();
            if part.len() < SHORTEST || weight < 1.0 {
                continue;
            }
            let (note, count) = (Note::of(part, frames), notes.len() - first);
            match notes.last_mut() {
                Some(last) if count == 1 && last.is_attack_of(&note) => {
                    *last = Note { frames: last.frames.start..note.frames.end, ..note };
                }
                Some(last) if last.has_tail(&note, frames) => last.frames.end = note.frames.end,
                _ => notes.push(note),
            }
        }
    }
    notes
}

fn points(frames: &[Frame], gate_db: f32) -> Vec<Point> {
    // Having heard it all once, it knows the room and the singer from the first frame on.
    let mut heard = surroundings(frames);
    let pitch =
        |frame: usize| note_number(frames[frame.min(frames.len() - 1)].gesture.pitch_hz.max(1.0));
    let (mut points, mut deepest_db) = (Vec::new(), 0f32);
    for (frame, Frame { gesture, .. }) in frames.iter().enumerate() {
        deepest_db = deepest_db.max(dip_db(frames, frame));
        if heard.hear(gesture) && gesture.loudness_db > gate_db {
            let slide = 0.5 * (pitch(frame + 1) - pitch(frame.saturating_sub(1))) / SLIDE;
            let weight = 1.0 / ((1.0 + slide * slide) * (1.0 + gesture.noisiness / NOISY));
            let dip_db = std::mem::take(&mut deepest_db);
            points.push(Point { frame, pitch: pitch(frame), weight, dip_db });
        }
    }
    points
}

/// The highest loudness among the frames that exist in `range`.
fn peak_db(frames: &[Frame], range: Range<usize>) -> f32 {
    let within = frames.iter().take(range.end).skip(range.start);
    within.map(|frame| frame.gesture.loudness_db).fold(f32::MIN, f32::max)
}

/// The depth of the dip whose bottom is this frame, or 0.
fn dip_db(frames: &[Frame], at: usize) -> f32 {
    let level_db = frames[at].gesture.loudness_db;
    let near = &frames[at.saturating_sub(GAP)..frames.len().min(at + GAP + 1)];
    if near.iter().any(|frame| frame.gesture.loudness_db < level_db) {
        return 0.0;
    }
    let rise_db = peak_db(frames, at..at + DIP.1 + 1) - level_db;
    let fall_db = peak_db(frames, at.saturating_sub(DIP.1)..at + 1) - level_db;
    // A string that is plucked again has hardly fallen before, but it knocks.
    let knocks = near.iter().any(|frame| frame.gesture.noisiness > CLEAR);
    if knocks && near.iter().any(|frame| frame.onset) { rise_db } else { rise_db.min(fall_db) }
}

/// The cheapest way to cut a stretch into level parts, by Viterbi's algorithm.
fn cut(stretch: &[Point]) -> Vec<&[Point]> {
    let pitches = || stretch.iter().map(|point| point.pitch);
    let lowest = pitches().fold(f32::MAX, f32::min).floor();
    let levels = ((pitches().fold(lowest, f32::max) - lowest) / GRID) as usize + 2;
    // For each level, the cost of the cheapest way that ends on it, and where its last part begins.
    let (mut ways, mut cheapest) = (vec![(0.0, 0); levels], (0.0, 0));
    let mut starts = Vec::with_capacity(stretch.len());
    for (index, point) in stretch.iter().enumerate() {
        let fresh = cheapest.0 + f64::from(NOTE_COST * (1.0 - point.dip_db / DIP.0).max(0.0));
        cheapest.0 = f64::MAX;
        for (level, way) in ways.iter_mut().enumerate() {
            if fresh < way.0 {
                *way = (fresh, index);
            }
            let distance = (point.pitch - lowest - GRID * level as f32).abs();
            way.0 += f64::from(point.weight * distance.min(1.0));
            if way.0 < cheapest.0 {
                cheapest = *way;
            }
        }
        starts.push(cheapest.1);
    }
    let (mut parts, mut end) = (Vec::new(), stretch.len());
    while end > 0 {
        parts.push(&stretch[starts[end - 1]..end]);
        end = starts[end - 1];
    }
    parts.reverse();
    parts
}

impl Note {
    fn of(part: &[Point], frames: &[Frame]) -> Self {
        let mut pitches: Vec<f32> = part.iter().map(|point| point.pitch).collect();
        sort::rising(&mut pitches, |&it| it);
        let (start, end) = (part[0].frame, part[part.len() - 1].frame + 1);
        Self {
            frames: start..end,
            pitch: pitches[pitches.len() / 2],
            attack_db: peak_db(frames, start..end.min(start + BRIEF)),
            peak_db: peak_db(frames, start..end),
        }
    }

    /// Whether this is only the scrape or the knock with which `next` begins.
    fn is_attack_of(&self, next: &Self) -> bool {
        let leap = next.pitch - self.pitch;
        let is_outlasted = next.frames.len() > self.frames.len();
        self.frames.len() < BRIEF && (leap > SLIP || (leap < -SLIP && is_outlasted))
    }

    /// Whether `next` is only this note beating as it fades, or a harmonic that outlasts it.
    fn has_tail(&self, next: &Self, frames: &[Frame]) -> bool {
        let (end, leap) = (self.frames.end, (next.pitch - self.pitch).abs());
        let late_db = peak_db(frames, end.saturating_sub(BRIEF)..end).max(next.peak_db);
        next.frames.start < end + BRIEF
            && late_db < self.peak_db - FADED_DB
            && !(0.5..SLIP).contains(&leap)
    }
}
