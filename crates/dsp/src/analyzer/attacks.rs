//! Tells which onsets are played, and which are only the beating of a string or a room.

use crate::follow::{Frame, Gesture};

/// The frames remembered.
const MEMORY: usize = 10;
/// The frames after an onset in which it may still prove to be an attack.
const PROOF: u8 = 4;
/// An attack out of a dip rises at least this far. A room's echoes make shallower dips.
const DIP_DB: f32 = 8.0;
/// A sound that fell by less than this before an onset had no dip, as when a string is plucked again.
const LEVEL_DB: f32 = 3.0;
/// An attack comes within this of the note's strength, and anything fainter is its tail.
const TAIL_DB: f32 = 18.0;
/// A note's strength is forgotten at 3 dB a second.
const FORGETTING_DB: f32 = 0.03;
/// A sound that gains this much in a frame has not reached its strength.
const SWELL_DB: f32 = 4.0;

pub(super) struct Attacks {
    /// Newest first.
    levels_db: [f32; MEMORY],
    strength_db: f32,
    /// The level that the last onset must reach, and the frames that it has left for that.
    wanted: (f32, u8),
}

impl Default for Attacks {
    fn default() -> Self {
        Self {
            levels_db: [Gesture::SILENCE_DB; MEMORY],
            strength_db: Gesture::SILENCE_DB,
            wanted: (0.0, 0),
        }
    }
}

impl Attacks {
    /// Whether this frame completes an attack.
    pub fn step(&mut self, frame: &Frame) -> bool {
        let level_db = frame.gesture.loudness_db;
        if frame.onset {
            let trough_db = self.levels_db[..MEMORY / 2].iter().copied().fold(level_db, f32::min);
            let had_dip =
                self.levels_db[1..].iter().any(|&earlier_db| earlier_db > trough_db + LEVEL_DB);
            self.wanted = (trough_db + if had_dip { DIP_DB } else { 0.0 }, PROOF);
        }
        self.levels_db.rotate_right(1);
        self.levels_db[0] = level_db;
        self.strength_db = (self.strength_db - FORGETTING_DB).max(level_db.min(0.0));
        let (wanted_db, frames_left) = self.wanted;
        let is_attack = frames_left > 0 && level_db > wanted_db && !self.is_in_a_tail();
        self.wanted.1 = if is_attack { 0 } else { frames_left.saturating_sub(1) };
        is_attack
    }

    /// Takes the present level for the strength of a new note.
    pub fn begin_note(&mut self) {
        self.strength_db = self.levels_db[0].min(0.0);
    }

    pub fn is_in_a_tail(&self) -> bool {
        self.levels_db[0] < self.strength_db - TAIL_DB
    }

    /// Whether the sound had died down to its tail before the last few frames.
    pub fn had_faded(&self) -> bool {
        self.levels_db[MEMORY - 1] < self.strength_db - TAIL_DB
    }

    pub fn is_swelling(&self) -> bool {
        self.levels_db[0] > self.levels_db[1] + SWELL_DB
    }
}
