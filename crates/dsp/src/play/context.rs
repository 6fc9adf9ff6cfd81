//! What all voices play from.

use std::sync::Arc;

use super::channels::Channels;
use super::controls::Controls;
use super::prepared::Prepared;
use super::tuning::Tuning;

/// The engine owns this, and lends it to the keyboard, the sidechain and the voices.
pub(super) struct Context {
    /// The instrument that new notes play.
    pub instrument: Arc<Prepared>,
    pub controls: Controls,
    pub tuning: Tuning,
    pub channels: Channels,
    pub keeps_recorded_level: bool,
}

impl Context {
    /// The gain from an instrument's recorded level to the one at which it is played.
    pub fn gain(&self, instrument: &Prepared) -> f32 {
        if self.keeps_recorded_level { 1.0 } else { instrument.matching_gain }
    }
}
