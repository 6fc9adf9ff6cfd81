//! An instrument made ready to play.

use super::controls::Control;
use super::controls::Controls;
use crate::cycle;
use crate::instrument::{Instrument, Model};
use crate::modal;

/// The RMS of a note of velocity 100, −23 dBFS. It leaves room for the peak of a strike.
const NOTE_RMS: f32 = 0.07;
/// An instrument further than 100 dB below that is not raised all the way.
const MAX_MATCHING_GAIN: f32 = 1e5;
/// The tail allows for a note this far from the root.
const FURTHEST_OCTAVES: f32 = 3.0;

/// All that the engine needs of an instrument, at any sample rate. Build and drop it off the audio
/// thread.
pub struct Prepared {
    pub(super) patch: Patch,
    root_hz: f32,
}

pub(super) enum Patch {
    Modal(Box<modal::ModalPatch>),
    Cycle(Box<cycle::CyclePatch>),
}

impl Prepared {
    /// Prepares an instrument that has passed [`Instrument::validate`]. Its settings are left to
    /// [`Controls::load_preset`].
    pub fn new(instrument: &Instrument) -> Self {
        let root_hz = instrument.root_hz;
        let patch = match &instrument.model {
            Model::Modal(model) => Patch::Modal(Box::new(modal::ModalPatch::new(model, root_hz))),
            Model::Cycle(model) => Patch::Cycle(Box::new(cycle::CyclePatch::new(model, root_hz))),
        };
        Self { patch, root_hz }
    }

    pub(super) fn root_hz(&self) -> f32 {
        self.root_hz
    }

    pub(super) fn is_modal(&self) -> bool {
        matches!(self.patch, Patch::Modal(_))
    }

    /// Brings its notes to the loudness of every other instrument's.
    pub(super) fn matching_gain(&self) -> f32 {
        let rms = match &self.patch {
            Patch::Modal(patch) => patch.loudness_rms(),
            Patch::Cycle(patch) => patch.loudness_rms(),
        };
        (NOTE_RMS / rms).min(MAX_MATCHING_GAIN)
    }

    pub(super) fn tail_s(&self, controls: &Controls) -> f32 {
        let release_s = controls[Control::Release];
        let is_natural = release_s == Control::Release.info().max;
        // Two falls of 60 dB reach silence.
        let damped_s = if is_natural { f32::INFINITY } else { 2.0 * release_s };
        match &self.patch {
            Patch::Modal(patch) => {
                let slowest_key =
                    (FURTHEST_OCTAVES * controls[Control::DecayTracking].abs()).exp2();
                (slowest_key * patch.ring_seconds(&controls.modal_shape())).min(damped_s)
            }
            Patch::Cycle(patch) if is_natural => patch.release_seconds(&controls.cycle_shape()),
            Patch::Cycle(_) => damped_s,
        }
    }
}
