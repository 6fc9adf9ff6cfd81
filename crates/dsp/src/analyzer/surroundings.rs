//! Learns how loud the room is and where the singer's notes lie, to tell those notes from rumble.
//!
//! A singer holds a pitch, and rumble has one that jumps about, or none. So steady frames describe
//! the singer, and long stretches without any describe the room.

use crate::follow::{Gesture, note_number};

/// A pitch is steady once it has moved by less than this many semitones a frame, for so many frames.
const STEADY: (f32, usize) = (0.3, 5);
/// No rumble stays steady for this many.
const HELD: usize = 15;
/// The frames without a steady pitch that may still be a release or a scraped attack.
const EDGE: usize = 30;
/// The frames over which the singer and the room are averaged.
const MEMORY: f32 = 300.0;
/// A frame that is less noisy than this is a tone, however low or soft.
pub(super) const CLEAR: f32 = 0.02;
/// Rumble lies below this note, which is about 100 Hz.
const RUMBLE_NOTE: f32 = 43.0;
/// A singer goes this many semitones below the middle of what they sing.
const REACH: f32 = 10.0;
/// Rumble swells and sinks by this much about its mean.
const SWELL_DB: f32 = 12.0;
/// A room this far below the singer misleads the follower no longer.
const QUIET_DB: f32 = 30.0;

/// The mean of all values so far, and later of the recent ones.
#[derive(Clone, Copy, Default)]
struct Mean {
    value: f32,
    count: f32,
}

impl Mean {
    fn add(&mut self, value: f32) {
        self.count = (self.count + 1.0).min(MEMORY);
        self.value += (value - self.value) / self.count;
    }

    fn get(self) -> Option<f32> {
        (self.count > 0.0).then_some(self.value)
    }
}

#[derive(Clone, Default)]
pub(super) struct Surroundings {
    room_db: Mean,
    singer_db: Mean,
    singer_note: Mean,
    last_note: f32,
    steady_for: usize,
    unsteady_for: usize,
}

impl Surroundings {
    /// Takes one frame, and tells whether it has a pitch that is not the room's.
    pub fn hear(&mut self, gesture: &Gesture) -> bool {
        let &Gesture { pitch_hz, loudness_db, noisiness, .. } = gesture;
        let note = if pitch_hz > 0.0 { note_number(pitch_hz) } else { f32::NAN };
        let holds = (note - std::mem::replace(&mut self.last_note, note)).abs() < STEADY.0;
        self.steady_for = if holds { self.steady_for.saturating_add(1) } else { 0 };
        let is_above_room =
            |by_db: f32| self.room_db.get().is_none_or(|db| loudness_db > db + by_db);
        let is_likely = match note < self.lowest_note() {
            // Rumble under a sung note makes a low pitch too, which is as loud as the singer.
            true => is_above_room(SWELL_DB) && !self.is_noisy(),
            false => is_above_room(0.0),
        };
        let is_sung = pitch_hz > 0.0 && (is_likely || noisiness < CLEAR || self.steady_for >= HELD);
        self.unsteady_for = self.unsteady_for.saturating_add(1);
        if is_sung && self.is_steady() {
            self.unsteady_for = 0;
            self.singer_db.add(loudness_db);
            self.singer_note.add(note);
        } else if self.unsteady_for > EDGE {
            self.room_db.add(loudness_db);
        }
        // What was louder than this by more than any swell has ended, and was not the room.
        self.room_db.value = self.room_db.value.min(loudness_db + SWELL_DB);
        is_sung
    }

    pub fn is_steady(&self) -> bool {
        self.steady_for >= STEADY.1
    }

    /// A pitch below this note is suspected of being rumble.
    pub fn lowest_note(&self) -> f32 {
        self.singer_note.get().map_or(RUMBLE_NOTE, |note| RUMBLE_NOTE.min(note - REACH))
    }

    /// Whether both have been heard, and the room is not far below the singer.
    pub fn is_noisy(&self) -> bool {
        self.singer_db
            .get()
            .zip(self.room_db.get())
            .is_some_and(|(singer, room)| singer - room < QUIET_DB)
    }
}
