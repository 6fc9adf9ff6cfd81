//! The sounds that no note is using. All are made beforehand, so that a note-on never allocates.

use super::cycle::CycleSound;
use super::interface::Sound;
use super::modal::ModalSound;
use crate::cycle::CycleVoice;
use crate::modal::ModalVoice;
use crate::play::part::Patch;

/// A stack of idle sounds for each kind of patch.
pub struct SoundPool {
    modal: Vec<Box<dyn Sound>>,
    cycle: Vec<Box<dyn Sound>>,
    /// The frames by which a cycle sound trails the gestures that it is given.
    pub gesture_lag_frames: usize,
}

impl SoundPool {
    /// A pool with `count` sounds of each kind.
    pub fn new(rate_hz: f32, count: usize) -> Self {
        let (modal, cycle) = (ModalVoice::new(rate_hz), CycleVoice::new(rate_hz));
        Self {
            modal: (0..count).map(|_| Box::new(ModalSound(modal.clone())) as _).collect(),
            cycle: (0..count).map(|_| Box::new(CycleSound::new(cycle.clone())) as _).collect(),
            gesture_lag_frames: cycle.lag_frames(),
        }
    }

    /// The idle sounds that can play `patch`. Each that is taken must come back to the same stack.
    pub fn idle(&mut self, patch: &Patch) -> &mut Vec<Box<dyn Sound>> {
        match patch {
            Patch::Modal(_) => &mut self.modal,
            Patch::Cycle(_) => &mut self.cycle,
        }
    }
}
