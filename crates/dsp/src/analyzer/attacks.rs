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
/// A note this far below its strength is faint, and other sounds begin to show through it.
const FAINT_DB: f32 = 8.0;
/// A faint sound that is noisier than this is not played.
const NOISY: f32 = 0.15;
/// A pluck makes a frame at least this noisy. The swells of a vibrato do not.
const KNOCK: f32 = 0.04;
/// A sound this far below its mean of the last 0.15 s is dying away, and one this far above grows.
const DYING_DB: f32 = 0.5;
const GROWING_DB: f32 = 3.0;
/// How much of that mean each frame renews.
const RENEWAL: f32 = 0.07;
/// A note's strength is forgotten at 3 dB a second.
const FORGETTING_DB: f32 = 0.03;
/// A sound that gains this much in a frame has not reached its strength.
const SWELL_DB: f32 = 4.0;

/// An onset that has yet to prove itself.
#[derive(Clone, Copy, Default)]
struct Onset {
    trough_db: f32,
    had_dip: bool,
    frames_left: u8,
}

pub(super) struct Attacks {
    /// Newest first.
    levels_db: [f32; MEMORY],
    /// The same for the note alone, without the noise around it.
    tones_db: [f32; MEMORY],
    /// Newest first.
    noisiness: [f32; MEMORY / 2],
    mean_db: f32,
    strength_db: f32,
    onset: Onset,
}

impl Default for Attacks {
    fn default() -> Self {
        Self {
            levels_db: [Gesture::SILENCE_DB; MEMORY],
            tones_db: [Gesture::SILENCE_DB; MEMORY],
            noisiness: [1.0; MEMORY / 2],
            mean_db: Gesture::SILENCE_DB,
            strength_db: Gesture::SILENCE_DB,
            onset: Onset::default(),
        }
    }
}

impl Attacks {
    /// Whether this frame completes an attack.
    pub fn step(&mut self, frame: &Frame) -> bool {
        let Gesture { loudness_db: level_db, noisiness, .. } = frame.gesture;
        if frame.onset {
            let trough_db = self.levels_db[..MEMORY / 2].iter().copied().fold(level_db, f32::min);
            let had_dip =
                self.levels_db[1..].iter().any(|&earlier_db| earlier_db > trough_db + LEVEL_DB);
            self.onset = Onset { trough_db, had_dip, frames_left: PROOF };
        }
        self.levels_db.rotate_right(1);
        self.noisiness.rotate_right(1);
        self.tones_db.rotate_right(1);
        self.tones_db[0] = if noisiness < 1.0 {
            level_db + 10.0 * (1.0 - noisiness).log10()
        } else {
            level_db.min(self.tones_db[1])
        };
        (self.levels_db[0], self.noisiness[0]) = (level_db, noisiness);
        self.mean_db += RENEWAL * (level_db - self.mean_db);
        self.strength_db = (self.strength_db - FORGETTING_DB).max(level_db.min(0.0));
        let Onset { trough_db, had_dip, frames_left } = self.onset;
        let is_proven = if had_dip {
            level_db > trough_db + DIP_DB
        } else {
            level_db > trough_db && self.noisiness.iter().any(|&noisiness| noisiness > KNOCK)
        };
        let is_background =
            level_db < self.strength_db - TAIL_DB || (self.is_faint() && noisiness > NOISY);
        let is_attack = frames_left > 0 && is_proven && !is_background;
        self.onset.frames_left = if is_attack { 0 } else { frames_left.saturating_sub(1) };
        is_attack
    }

    /// Takes the present level for the strength of a new note.
    pub fn begin_note(&mut self) {
        self.strength_db = self.levels_db[0].min(0.0);
    }

    pub fn is_faint(&self) -> bool {
        self.tones_db[0] < self.strength_db - FAINT_DB
    }

    /// Whether the sound is faint and already was so, unlike one that has just been cut off.
    pub fn has_faded(&self) -> bool {
        self.is_faint() && self.tones_db[MEMORY - 1] < self.strength_db - FAINT_DB
    }

    pub fn is_noisy(&self) -> bool {
        self.noisiness[..3].iter().any(|&noisiness| noisiness > NOISY)
    }

    pub fn is_dying(&self) -> bool {
        self.levels_db[0] < self.mean_db - DYING_DB
    }

    /// Whether a clear tone is growing, however gently.
    pub fn is_growing(&self) -> bool {
        !self.is_noisy() && self.tones_db[0] > self.mean_db + GROWING_DB
    }

    pub fn is_swelling(&self) -> bool {
        self.levels_db[0] > self.levels_db[1] + SWELL_DB
    }
}
