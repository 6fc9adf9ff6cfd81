//! The timbre and the harmonics that one instrument gives to a gesture.

use super::patch::CyclePatch;
use super::shape::Shape;
use super::space::dimmed;
use super::spectrum::Spectrum;
use super::timbre::Timbre;
use crate::base::math::{self, lerp};
use crate::gesture::Gesture;

/// The noise takes this share of the tilt that brings the harmonics to their brightness.
const NOISE_TILT: f32 = 0.3;

/// How closely the timbre follows the gestures.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blending {
    /// How widely clusters are blended.
    pub blur: f32,
    /// The time over which the levels are smoothed.
    pub settle_s: f32,
    /// Noise below this multiple of the pitch falls away.
    pub rumble: f32,
}

impl Blending {
    /// Gestures that were measured in a sound pick out single clusters.
    pub const MEASURED: Self = Self { blur: 1.0, settle_s: 0.01, rumble: 0.0 };
    /// The advisor's are only typical, and a held note must not flicker between clusters. Nor
    /// should each note of a chord bring the rumble of its room.
    pub const ADVISED: Self = Self { blur: 10.0, settle_s: 0.02, rumble: 0.4 };
}

#[derive(Clone)]
pub(super) struct Colour {
    pub timbre: Timbre,
    pub spectrum: Spectrum,
}

impl Colour {
    pub fn new() -> Self {
        Self { timbre: Timbre::ZERO, spectrum: Spectrum::default() }
    }

    /// Takes on `timbre`. With a `share`, the levels go only that much of the way to it.
    #[inline(always)]
    pub fn follow(&mut self, mut timbre: Timbre, share: Option<f32>) {
        if let Some(share) = share {
            let levels = timbre.levels.iter_mut().zip(self.timbre.levels);
            levels.for_each(|(db, last)| *db = lerp(last, *db, share));
        }
        self.timbre = timbre;
    }

    /// Sets the harmonics' amplitudes, and returns the tilt that the noise should take with them.
    #[inline(always)]
    pub fn shape_spectrum(&mut self, patch: &CyclePatch, shape: &Shape, gesture: Gesture) -> f32 {
        let (spectrum, timbre) = (&mut self.spectrum, &self.timbre);
        spectrum.lay_out(&patch.space.mean, timbre, gesture.pitch_hz, 1.0);
        let closing = spectrum.close_on(dimmed(gesture.brightness, timbre.haze_octaves));
        let asked = shape.brightness_db_per_octave * math::OCTAVES_PER_DB;
        // The loop is closed before the controls act, or it would undo them.
        if shape.formant_semitones != 0.0 {
            let formant = math::exp2(shape.formant_semitones / 12.0);
            spectrum.lay_out(&patch.space.mean, timbre, gesture.pitch_hz, formant);
            spectrum.tilt(closing + asked);
        } else if asked != 0.0 {
            spectrum.tilt(asked);
        }
        spectrum.normalise();
        NOISE_TILT * (closing + asked)
    }
}
