//! Cuts a pitch contour into notes, so that vibrato stays one note and a tongued repeat is two.
//!
//! Vibrato never stands still and returns within a fifth of a second. So a new note is a leap, a step
//! between two level stretches, a level stretch elsewhere, or a mean that has moved.

use super::attacks::Attacks;
use crate::follow::{Frame, note_number};

/// The frames remembered: one cycle of a slow vibrato, and a little more.
const MEMORY: usize = 22;
/// About one cycle of vibrato, in frames.
const CYCLE: usize = 17;
/// The frames that show a pitch to be steady.
const STEADY: usize = 3;
/// The frames of a level stretch that is longer than any crest of a vibrato.
const PLATEAU: usize = 7;
/// A pitch has settled once it moves by less than this many semitones over [`STEADY`] frames.
const SETTLED: f32 = 0.3;
/// After a rest, where a singer scoops, a note begins once it moves by less than this.
const ARRIVED: f32 = 0.1;
/// And lies no further than this from a key.
const BETWEEN_KEYS: f32 = 0.3;
/// Or, as in a scoop or a slide, after this many frames.
const PATIENCE: usize = 7;
/// The semitones from a note's centre at which another may begin.
const APART: f32 = 0.65;
/// A young note that comes to rest this far from its key was named after its scoop.
const MISNAMED: f32 = 0.85;
/// No vibrato swings this many semitones.
const LEAP: f32 = 2.6;
/// A change by more semitones than this may be a slip to another harmonic.
pub(super) const SLIP: f32 = 11.0;
/// The frames without a pitch that end a note.
const GAP: usize = 3;
/// After this many, no tail comes back.
const REST: usize = 30;
/// An onset in a note's first frames is still its own attack.
const ATTACK: usize = 6;
/// A sounding note lasts until it is this far below the gate.
const HYSTERESIS_DB: f32 = 6.0;

/// What one frame does to the melody.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Change {
    None,
    /// A note begins about this pitch in semitones, slurred from the one that sounds, if any.
    Begin(f32),
    /// The note goes on, about this pitch.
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
    attacks: Attacks,
    note: Option<Note>,
    /// The last note, while its tail may still come and go.
    fading: Option<u8>,
}

impl Melody {
    /// Takes one frame. A note can be bent by `reach` semitones.
    pub fn step(&mut self, frame: &Frame, gate_db: f32, reach: f32) -> Change {
        let gate_db = gate_db - if self.note.is_some() { HYSTERESIS_DB } else { 0.0 };
        let attacked = self.attacks.step(frame) && self.note.is_none_or(|note| note.age > ATTACK);
        let is_heard = frame.gesture.loudness_db > gate_db;
        let is_tail = self.attacks.is_faint() && !attacked && !self.attacks.is_growing();
        self.fading = self.fading.filter(|_| self.unpitched < REST && is_tail);
        let pitched = frame.gesture.pitch_hz > 0.0 && is_heard;
        if pitched {
            self.pitches.rotate_right(1);
            self.pitches[0] = note_number(frame.gesture.pitch_hz);
        }
        self.unpitched = if pitched { 0 } else { self.unpitched.saturating_add(1) };
        let ends = if self.note.is_some() { attacked || self.unpitched >= GAP } else { !pitched };
        if ends {
            self.pitched = usize::from(pitched);
            let Some(note) = self.note.take() else { return Change::None };
            self.fading =
                Some(note.number).filter(|_| self.unpitched > 0 && self.attacks.has_faded());
            return Change::End;
        }
        if !pitched {
            return Change::None;
        }
        self.pitched = self.pitched.saturating_add(1);
        match self.note {
            Some(note) => self.go_on(note, reach),
            None => self.first_pitch().map_or(Change::None, |pitch| self.begin(pitch)),
        }
    }

    /// Whether `pitch` is only what shows through as note `number` fades: the room's noise, or a
    /// harmonic that outlasts the others.
    fn is_ghost(&self, pitch: f32, number: u8) -> bool {
        let is_far = (pitch - f32::from(number)).abs() > SLIP;
        self.attacks.has_faded() && (self.attacks.is_noisy() || (is_far && self.attacks.is_dying()))
    }

    fn begin(&mut self, pitch: f32) -> Change {
        let number = pitch.round().clamp(0.0, 127.0) as u8;
        self.note = Some(Note { number, centre: pitch, age: 0 });
        self.attacks.begin_note();
        Change::Begin(pitch)
    }

    fn go_on(&mut self, mut note: Note, reach: f32) -> Change {
        note.age = note.age.saturating_add(1);
        if (PLATEAU..PLATEAU + CYCLE).contains(&note.age) {
            note.centre +=
                (self.pitches[PLATEAU - 1] - note.centre) / (note.age - PLATEAU + 2) as f32;
        }
        self.note = Some(note);
        let is_leaping =
            (self.pitches[0] - note.centre).abs() > LEAP && self.spread(0..STEADY + 2) > LEAP;
        match self.next_pitch(note, reach).filter(|pitch| pitch.round() != f32::from(note.number)) {
            Some(pitch) if self.is_ghost(pitch, note.number) => Change::None,
            Some(pitch) => self.begin(pitch),
            None if is_leaping => Change::None,
            None => Change::Hold(note.centre),
        }
    }

    /// The pitch of a note after a rest, once its attack has shown which it is and how loud.
    fn first_pitch(&self) -> Option<f32> {
        let pitch = self.pitches[0];
        // A scoop that is heading for the next key gets a moment more, to show whether it arrives.
        let heading = pitch + (pitch - self.pitches[STEADY - 1]) / 2.0;
        let patience = PATIENCE + if heading.round() == pitch.round() { 0 } else { STEADY };
        let is_between_keys = (pitch - pitch.round()).abs() > BETWEEN_KEYS;
        let is_settled =
            self.pitched >= STEADY && self.spread(0..STEADY) < ARRIVED && !is_between_keys;
        let is_overdue = self.pitched >= patience && self.spread(0..STEADY) < LEAP;
        let is_new = self
            .fading
            .is_none_or(|note| f32::from(note) != pitch.round() && !self.is_ghost(pitch, note));
        (is_new && (is_overdue || (is_settled && !self.attacks.is_swelling()))).then_some(pitch)
    }

    /// The pitch of a new note, if the contour has left `note`.
    fn next_pitch(&self, note: Note, reach: f32) -> Option<f32> {
        let here = self.mean(0..2);
        let distance = (here - note.centre).abs();
        let level = |frames, share: f32| self.spread(frames) < share * distance;
        // A slip seldom lasts.
        let dwell = if distance > SLIP { STEADY + 2 } else { STEADY };
        let leapt = distance > LEAP && self.spread(0..dwell) < 1.5 * SETTLED;
        let stepped = level(0..STEADY, 0.14)
            && level(5..8, 0.14)
            && (self.pitches[5] - note.centre).abs() < 0.3 * distance;
        let rested = level(0..PLATEAU, 0.15);
        let is_out_of_reach =
            |pitch: &f32| (pitch - f32::from(note.number)).abs() > reach.max(LEAP);
        let slid = self.pitches[..PLATEAU - 1].iter().all(is_out_of_reach)
            && self.spread(0..PLATEAU) < LEAP;
        if note.age >= STEADY && distance > APART && (leapt || stepped || rested || slid) {
            return Some(here);
        }
        let (mean, earlier) = (self.mean(0..CYCLE), self.mean(MEMORY - CYCLE..MEMORY));
        // The wider the vibrato, the less sure its middle.
        let apart = APART.max(0.6 * self.spread(0..CYCLE));
        let moved = (mean - note.centre).abs() > apart && (mean - earlier).abs() < SETTLED;
        let misnamed = note.age < 2 * MEMORY
            && (mean - f32::from(note.number)).abs() > MISNAMED
            && self.spread(0..MEMORY) < APART;
        (note.age >= MEMORY && (moved || misnamed) && self.spread(0..CYCLE) < LEAP).then_some(mean)
    }

    fn mean(&self, frames: std::ops::Range<usize>) -> f32 {
        self.pitches[frames.clone()].iter().sum::<f32>() / frames.len() as f32
    }

    fn spread(&self, frames: std::ops::Range<usize>) -> f32 {
        let pitches = self.pitches[frames].iter().copied();
        pitches.clone().fold(f32::MIN, f32::max) - pitches.fold(f32::MAX, f32::min)
    }
}
