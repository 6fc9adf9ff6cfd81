//! The timbre and the harmonics that one instrument gives to a gesture.

use super::patch::CyclePatch;
use super::repertoire::Life;
use super::shape::Shape;
use super::space::dimmed;
use super::spectrum::Spectrum;
use super::timbre::Timbre;
use super::vowel::Asked;
use crate::base::math::{self, lerp};
use crate::gesture::Gesture;

/// The noise takes this share of the tilt that brings the harmonics to their brightness.
const NOISE_TILT: f32 = 0.3;
/// How deeply a vowel's curve is carved into the spectrum. The formants' widths are not known, and
/// too deep a curve sounds further from the singer than too shallow a one.
const VOWEL_DEPTH: f32 = 0.7;
/// A follower's noisiness misses some noise, but never leaves out more than this factor.
const MOST_NOISE_PER_NOISINESS: f32 = 30.0;
/// A sound with a pitch keeps some tone.
const MOST_NOISE: f32 = 0.95;
/// The most that the motion of the harmonics multiplies or divides their RMS.
const MOST_SWELL: f32 = 2.0;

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
    /// A note that was heard is smooth already, and lost its rumble when it was learned.
    pub const HEARD: Self = Self { blur: 10.0, settle_s: 0.005, rumble: 0.0 };
}

#[derive(Clone)]
pub(super) struct Colour {
    pub timbre: Timbre,
    pub spectrum: Spectrum,
    /// What the notes that were heard add, if the timbre is theirs.
    pub life: Option<Life>,
}

impl Colour {
    pub fn new() -> Self {
        Self { timbre: Timbre::ZERO, spectrum: Spectrum::default(), life: None }
    }

    /// Takes on `timbre`. With a `share`, the levels go only that much of the way to it.
    #[inline(always)]
    pub fn follow(
        &mut self,
        timbre: &Timbre,
        life: Option<Life>,
        vowels: &Asked,
        share: Option<f32>,
    ) {
        let mut timbre = timbre.clone();
        if let Some((vowel, share)) = &vowels.stated {
            timbre.sing(&vowel.0, *share, VOWEL_DEPTH);
        }
        if let Some(share) = share {
            let levels = timbre.levels.iter_mut().zip(self.timbre.levels);
            levels.for_each(|(db, last)| *db = lerp(last, *db, share));
        }
        (self.timbre, self.life) = (timbre, life);
    }

    /// Sets the harmonics' amplitudes, and returns the tilt that the noise should take with them.
    #[inline(always)]
    pub fn shape_spectrum(
        &mut self,
        patch: &CyclePatch,
        shape: &Shape,
        gesture: Gesture,
        vowels: &Asked,
    ) -> f32 {
        let (spectrum, timbre) = (&mut self.spectrum, &self.timbre);
        spectrum.lay_out(&patch.space.mean, timbre, gesture.pitch_hz, 1.0);
        let closing = match &self.life {
            None => spectrum.close_on(dimmed(gesture.brightness, timbre.haze_octaves)),
            Some(life) if life.brighter_octaves.abs() < 1e-3 => 0.0,
            Some(life) => spectrum.close_on(dimmed(spectrum.brightness(), -life.brighter_octaves)),
        };
        let asked = shape.brightness_db_per_octave * math::OCTAVES_PER_DB;
        // The loop is closed before the controls act, or it would undo them.
        if shape.formant_semitones != 0.0 || vowels.chosen.is_some() {
            let mut timbre = timbre.clone();
            if let Some((vowel, share)) = &vowels.chosen {
                // A chosen vowel is no guess, so it is carved in full.
                timbre.sing(&vowel.0.map(|db| db / VOWEL_DEPTH), *share, VOWEL_DEPTH);
            }
            let formant = math::exp2(shape.formant_semitones / 12.0);
            spectrum.lay_out(&patch.space.mean, &timbre, gesture.pitch_hz, formant);
            spectrum.tilt(closing + asked);
        } else if asked != 0.0 {
            spectrum.tilt(asked);
        }
        spectrum.normalise();
        NOISE_TILT * (closing + asked)
    }

    /// Moves the harmonics of a note that was heard, and returns the gain that goes with that.
    #[inline(always)]
    pub fn sway(&mut self) -> f32 {
        let Some(life) = &self.life else { return 1.0 };
        let rms = self.spectrum.sway(&life.harmonics_db);
        self.spectrum.normalise();
        rms.clamp(MOST_SWELL.recip(), MOST_SWELL) * math::amplitude(life.loudness_db)
    }

    /// The noise's share of the power, where the levels say `learned`, and `gesture` lies `beyond_db`
    /// past the noisiness that was heard.
    #[inline(always)]
    pub fn noise_share(&self, learned: f32, gesture: Gesture, beyond_db: f32) -> f32 {
        let Some(life) = &self.life else {
            // The clusters and the gesture each give the noise's share, and neither is sure of it.
            let share = (learned * gesture.noisiness).sqrt() * math::amplitude(beyond_db);
            return share.min(MOST_NOISE).min(MOST_NOISE_PER_NOISINESS * gesture.noisiness);
        };
        let learned = learned.min(MOST_NOISE);
        let noise = learned * math::amplitude(2.0 * life.noisier_db);
        (noise / (noise + 1.0 - learned)).min(MOST_NOISE)
    }
}
