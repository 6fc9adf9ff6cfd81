//! What the controls ask of each kind of model.

use super::table::Control;
use super::values::Controls;
use crate::{cycle, modal};

/// Full inharmonicity stretches each octave above the root by this much.
const MAX_STRETCH_OCTAVES: f32 = 0.25;
/// At full variation a held cycle note wanders this many times as far as its player's did.
const MAX_WANDER: f32 = 4.0;

impl Controls {
    /// What they ask of a modal instrument.
    pub fn modal_shape(&self) -> modal::Shape {
        modal::Shape {
            decay: self[Control::Decay],
            damping: self[Control::Damping],
            brightness_db_per_octave: self[Control::Brightness],
            inharmonicity: MAX_STRETCH_OCTAVES * self[Control::Inharmonicity],
            decay_tracking: self[Control::DecayTracking],
            width: self[Control::Width],
            modes: self[Control::Modes],
            noise: self[Control::Noise],
            softening: self[Control::Softening],
            hardness: self[Control::Hardness],
            position: self[Control::Position],
            variation: self[Control::Variation],
            coupling: self[Control::Coupling],
            bloom: self[Control::Bloom],
            glide_cents: self[Control::Glide],
            growl: self[Control::Growl],
            bow: self[Control::Bow],
        }
    }

    pub(crate) fn cycle_shape(&self) -> cycle::Shape {
        cycle::Shape {
            noise: self[Control::Noise],
            feedback: self[Control::Feedback],
            brightness_db_per_octave: self[Control::Brightness],
            formant_semitones: self[Control::Formant],
            vibrato: self[Control::Vibrato],
            attack: self[Control::Attack],
            decay: self[Control::Decay],
            variation: 1.0 + (MAX_WANDER - 1.0) * self[Control::Variation],
            softening: self[Control::Softening],
            // One player is a point source, so the middle of the control stays narrow.
            width: self[Control::Width].powi(2),
            glide_s: self[Control::Portamento],
        }
    }
}
