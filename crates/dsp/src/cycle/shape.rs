//! The controls that shape a cycle instrument.

use crate::base::math::{lerp, limit};

/// How the user wants the instrument changed. The default gives the player back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    /// The amplitude of breath and bow noise, 0 to 4.
    pub noise: f32,
    /// How freely the voice follows its own output, from 0 (steady) to 1 (unruly).
    pub feedback: f32,
    /// A tilt of the harmonics, −12 to 12.
    pub brightness_db_per_octave: f32,
    /// Moves the resonances and leaves the pitch, −24 to 24.
    pub formant_semitones: f32,
    /// Multiplies the depth of the player's vibrato, 0 to 4.
    pub vibrato: f32,
    /// Multiplies the time of the player's attack, 0.1 to 10.
    pub attack: f32,
    /// Multiplies the time of the player's release, 0.1 to 10.
    pub decay: f32,
    /// Multiplies how far a held note wanders, 0 to 4.
    pub variation: f32,
    /// Multiplies how much duller a softer note is, 0 to 4.
    pub softening: f32,
    /// Spreads the harmonics between the speakers, 0 to 1. The sum of the two stays the same.
    pub width: f32,
    /// The time that a legato note takes to reach its pitch, 0 to 10.
    pub glide_s: f32,
}

impl Default for Shape {
    fn default() -> Self {
        Self {
            noise: 1.0,
            feedback: 0.0,
            brightness_db_per_octave: 0.0,
            formant_semitones: 0.0,
            vibrato: 1.0,
            attack: 1.0,
            decay: 1.0,
            variation: 1.0,
            softening: 1.0,
            width: 0.0,
            glide_s: 0.0,
        }
    }
}

impl Shape {
    /// Moves `share` of the way to `target`, within the controls' ranges.
    pub(super) fn follow(&mut self, target: &Self, share: f32) {
        for (value, target, low, high) in [
            (&mut self.noise, target.noise, 0.0, 4.0),
            (&mut self.feedback, target.feedback, 0.0, 1.0),
            (&mut self.brightness_db_per_octave, target.brightness_db_per_octave, -12.0, 12.0),
            (&mut self.formant_semitones, target.formant_semitones, -24.0, 24.0),
            (&mut self.vibrato, target.vibrato, 0.0, 4.0),
            (&mut self.attack, target.attack, 0.1, 10.0),
            (&mut self.decay, target.decay, 0.1, 10.0),
            (&mut self.variation, target.variation, 0.0, 4.0),
            (&mut self.softening, target.softening, 0.0, 4.0),
            (&mut self.width, target.width, 0.0, 1.0),
            (&mut self.glide_s, target.glide_s, 0.0, 10.0),
        ] {
            let target = limit(target, low, high);
            *value =
                if (*value - target).abs() < 1e-4 { target } else { lerp(*value, target, share) };
        }
    }
}
