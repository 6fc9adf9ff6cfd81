//! What all voices share: the instrument, the controls, the tuning and the MIDI channels.

use std::sync::Arc;

use super::channels::Channels;
use super::controls::{Control, Controls};
use super::modulation::{Routes, Shared};
use super::prepared::Prepared;
use super::tuning::Tuning;

/// The engine owns this, and lends it to the keyboard, the sidechain and the voices.
pub(super) struct Context {
    /// The instrument that new notes play.
    pub instrument: Arc<Prepared>,
    pub controls: Controls,
    pub routes: Routes,
    pub sources: Shared,
    pub tuning: Tuning,
    /// Stands in for `tuning` while there is one.
    pub outside_tuning: Option<Tuning>,
    pub channels: Channels,
    pub keeps_recorded_level: bool,
}

impl Context {
    pub fn new(instrument: Arc<Prepared>) -> Self {
        let (controls, routes, sources, tuning, channels) = Default::default();
        let mut context = Self {
            instrument,
            controls,
            routes,
            sources,
            tuning,
            channels,
            outside_tuning: None,
            keeps_recorded_level: false,
        };
        context.channels.set_bend_range(context.controls[Control::BendRange]);
        context
    }

    pub fn tuning(&self) -> &Tuning {
        self.outside_tuning.as_ref().unwrap_or(&self.tuning)
    }

    /// The gain from an instrument's recorded level to the one at which it is played.
    pub fn gain(&self, instrument: &Prepared) -> f32 {
        if self.keeps_recorded_level { 1.0 } else { instrument.matching_gain }
    }
}
