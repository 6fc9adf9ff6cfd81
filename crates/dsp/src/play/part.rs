//! One playable model of an instrument: a zone, or a blend for a key between zones.

use super::controls::{Control, Controls};
use crate::base::math::{gain_of_db, lerp};
use crate::between::{Partial, partials};
use crate::cycle::CyclePatch;
use crate::instrument::Model;
use crate::modal::ModalPatch;
use crate::zone::Zone;

/// The tail allows for a note this far from the root.
const FURTHEST_OCTAVES: f32 = 3.0;
/// A blend's side signal is raised by at most this factor, lest a trace of it stand in for a room.
const MAX_WIDENING: f32 = 4.0;

/// A model of either kind, laid out for playing.
pub enum Patch {
    Modal(Box<ModalPatch>),
    Cycle(Box<CyclePatch>),
}

pub(super) struct Part {
    pub patch: Patch,
    /// The index of the zone whose modes it has.
    pub zone: usize,
    pub root_hz: f32,
    /// Multiplies its pitch.
    pub detune: f32,
    pub gain: f32,
    pub pan: f32,
    pub choke: u8,
    /// The key of its zone.
    pub key: u8,
    /// What the morph matches, if it is modal.
    pub partials: Vec<Partial>,
}

impl Part {
    pub fn new(zone: &Zone, index: usize) -> Self {
        let (root_hz, stereo) = (zone.root_hz, zone.stereo.as_ref());
        let patch = match &zone.model {
            Model::Modal(model) => Patch::Modal(
                ModalPatch::with_details(model, root_hz, &zone.response, stereo).into(),
            ),
            Model::Cycle(model) => {
                Patch::Cycle(CyclePatch::with_habits(model, root_hz, &zone.habits).into())
            }
        };
        let partials = if let Model::Modal(model) = &zone.model {
            partials(&model.modes, root_hz)
        } else {
            Vec::new()
        };
        let (detune, gain) = ((zone.tune_cents / 1200.0).exp2(), gain_of_db(zone.level_db));
        Self {
            patch,
            zone: index,
            root_hz,
            detune,
            gain,
            pan: zone.pan,
            choke: zone.choke,
            key: zone.key,
            partials,
        }
    }

    /// The RMS of a note of velocity 100, before [`Self::gain`].
    pub fn loudness_rms(&self) -> f32 {
        match &self.patch {
            Patch::Modal(patch) => patch.loudness_rms(),
            Patch::Cycle(patch) => patch.loudness_rms(),
        }
    }

    /// The mid's share of the power in both channels.
    fn mid_share(&self) -> f32 {
        match &self.patch {
            Patch::Modal(patch) => (1.0 + patch.side_power()).recip(),
            Patch::Cycle(_) => 1.0,
        }
    }

    /// Makes its width and loudness those of `near`, moved by `share` of the way to `far`.
    pub fn place_between(&mut self, near: &Self, far: &Self, share: f32) {
        if let Patch::Modal(patch) = &mut self.patch {
            let side_power = lerp(near.mid_share(), far.mid_share(), share).recip() - 1.0;
            patch.widen((side_power / patch.side_power().max(1e-9)).sqrt().min(MAX_WIDENING));
        }
        let rms = |part: &Self| (part.loudness_rms() / part.mid_share().sqrt()).max(1e-9);
        self.gain *= rms(near) * (rms(far) / rms(near)).powf(share) / rms(self);
    }

    /// How long a note may sound after it is let go.
    pub fn tail_s(&self, controls: &Controls) -> f32 {
        // Two falls of 60 dB reach silence.
        let damped_s = controls.release_s().map(|seconds| 2.0 * seconds);
        match &self.patch {
            Patch::Modal(patch) => {
                let slowest_key =
                    (FURTHEST_OCTAVES * controls[Control::DecayTracking].abs()).exp2();
                let ring_s = slowest_key * patch.ring_seconds(&controls.modal_shape());
                ring_s.min(damped_s.unwrap_or(f32::INFINITY))
            }
            Patch::Cycle(patch) => {
                damped_s.unwrap_or_else(|| patch.release_seconds(&controls.cycle_shape()))
            }
        }
    }
}
