//! Cuts a pitch contour into notes, so that vibrato stays one note and a tongued repeat is two.
//!
//! Vibrato never stands still and returns within a fifth of a second. So a new note is a leap, a step
//! between two level stretches, a level stretch elsewhere, or a mean that has moved.

use crate::follow::{Frame, note_number};

/// The frames remembered: one cycle of a slow vibrato, and a little more.
const MEMORY: usize = 22;
/// About one cycle of vibrato, in frames.
const CYCLE: usize = 17;
/// The frames that show a pitch to be steady.
const STEADY: usize = 3;
/// The frames of a level stretch that is longer than any crest of a vibrato.
const PLATEAU: usize = 7;
/// A note begins once its pitch moves by less than this many semitones over [`STEADY`] frames.
const SETTLED: f32 = 0.3;
/// Or, as in a scoop or a slide, after this many frames.
const PATIENCE: usize = 8;
/// The semitones from a note's centre at which another may begin.
const APART: f32 = 0.65;
/// No vibrato swings this many semitones.
const LEAP: f32 = 2.6;
/// The frames without a pitch that end a note.
const GAP: usize = 3;
/// An onset in a note's first frames is still its own attack.
const ATTACK: usize = 6;
/// A sounding note lasts until it is this far below the gate.
const HYSTERESIS_DB: f32 = 6.0;

/// What one frame does to the melody.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Change {
    None,
    /// A note begins, slurred from the one that sounds, if any.
    Begin(u8),
    /// The note goes on, at this pitch in semitones.
    Hold(f32),
    End,
}

#[derive(Clone, Copy)]
struct Note {
    number: u8,
    /// The mean pitch of its first cycle.
    centre: f32,
    age: usize,
}

#[derive(Default)]
pub(super) struct Melody {
    /// Pitches in semitones, newest first.
    pitches: [f32; MEMORY],
    pitched: usize,
    unpitched: usize,
    note: Option<Note>,
}

impl Melody {
    /// Takes one frame. A note can be bent by `reach` semitones.
    pub fn step(&mut self, frame: &Frame, gate_db: f32, reach: f32) -> Change {
        let gate_db = gate_db - if self.note.is_some() { HYSTERESIS_DB } else { 0.0 };
        let attacked = frame.onset && self.note.is_some_and(|note| note.age > ATTACK);
        let pitched = frame.gesture.pitch_hz > 0.0 && frame.gesture.loudness_db > gate_db;
        if pitched {
            self.pitches.rotate_right(1);
            self.pitches[0] = note_number(frame.gesture.pitch_hz);
        }
        self.unpitched = if pitched { 0 } else { self.unpitched.saturating_add(1) };
        if attacked || self.unpitched >= GAP || (!pitched && self.note.is_none()) {
            self.pitched = usize::from(pitched);
            return if self.note.take().is_some() { Change::End } else { Change::None };
        }
        if !pitched {
            return Change::None;
        }
        self.pitched = self.pitched.saturating_add(1);
        let Some(note) = &mut self.note else {
            let patient = self.pitched >= PATIENCE && self.spread(0..STEADY) < LEAP;
            let settled = self.pitched >= STEADY && self.spread(0..STEADY) < SETTLED;
            return if settled || patient { self.begin(self.mean(0..2)) } else { Change::None };
        };
        note.age = note.age.saturating_add(1);
        if (PLATEAU..PLATEAU + CYCLE).contains(&note.age) {
            note.centre +=
                (self.pitches[PLATEAU - 1] - note.centre) / (note.age - PLATEAU + 2) as f32;
        }
        let note = *note;
        match self.next_pitch(note, reach).filter(|pitch| pitch.round() != f32::from(note.number)) {
            Some(pitch) => self.begin(pitch),
            None if (self.pitches[0] - note.centre).abs() < LEAP
                || self.spread(0..STEADY + 2) < LEAP =>
            {
                Change::Hold(self.pitches[0])
            }
            None => Change::None,
        }
    }

    fn begin(&mut self, pitch: f32) -> Change {
        let number = pitch.round().clamp(0.0, 127.0) as u8;
        self.note = Some(Note { number, centre: pitch, age: 0 });
        Change::Begin(number)
    }

    /// The pitch of a new note, if the contour has left `note`.
    fn next_pitch(&self, note: Note, reach: f32) -> Option<f32> {
        let here = self.mean(0..STEADY);
        let distance = (here - note.centre).abs();
        let level = |frames, share: f32| self.spread(frames) < share * distance;
        // A slip of an octave or more seldom lasts.
        let dwell = if distance > 11.0 { STEADY + 2 } else { STEADY };
        let leapt = distance > LEAP && self.spread(0..dwell) < 2.0 * SETTLED;
        let stepped = level(0..STEADY, 0.14)
            && level(5..8, 0.14)
            && (self.pitches[5] - note.centre).abs() < 0.3 * distance;
        let rested = level(0..PLATEAU, 0.15);
        let bend = (self.pitches[0] - f32::from(note.number)).abs();
        let slid = bend > reach.max(LEAP) && self.spread(0..PLATEAU) < LEAP;
        if note.age >= STEADY && distance > APART && (leapt || stepped || rested || slid) {
            return Some(here);
        }
        let (mean, earlier) = (self.mean(0..CYCLE), self.mean(MEMORY - CYCLE..MEMORY));
        let moved = (mean - note.centre).abs() > APART && (mean - earlier).abs() < SETTLED;
        (note.age >= MEMORY && moved && self.spread(0..CYCLE) < LEAP).then_some(mean)
    }

    fn mean(&self, frames: std::ops::Range<usize>) -> f32 {
        self.pitches[frames.clone()].iter().sum::<f32>() / frames.len() as f32
    }

    fn spread(&self, frames: std::ops::Range<usize>) -> f32 {
        let pitches = self.pitches[frames].iter().copied();
        pitches.clone().fold(f32::MIN, f32::max) - pitches.fold(f32::MAX, f32::min)
    }
}
