//! Timbre transfer: one player's gestures, moved into the range of another's instrument.

use super::patch::CyclePatch;
use super::space::{SILENCE_DB, Space, noise_ratio_db, octaves_of_brightness, sanitised};
use crate::base::math::lerp;
use crate::base::smoothing::settled_share;
use crate::gesture::Gesture;

/// What counts as the source's loud until it has been heard, and the least that ever does, so that
/// a room's noise is not raised to a note.
const FIRST_LOUD_DB: f32 = -24.0;
const LEAST_LOUD_DB: f32 = -42.0;
/// The source's loud follows a louder note within this time.
const LOUD_RISE_S: f32 = 0.08;
/// It falls at this rate while a pitch sounds: slowly enough to leave a diminuendo its shape.
const LOUD_FALL_DB_PER_S: f32 = 0.5;
/// A note may be this much above the instrument's loud.
const HEADROOM_DB: f32 = 6.0;
/// Below this, against the source's loud, the output falls three times as fast as the input.
const GATE_DB: f32 = -36.0;
/// The time over which the source's usual brightness and noisiness are taken.
const HABIT_S: f32 = 6.0;
/// The spread of brightness assumed until the source has been heard, and the time that counts for.
const FIRST_SPREAD: (f32, f32) = (0.4, 0.5);
/// An instrument learned from one even note still answers to the source this much, in octaves.
const LEAST_SPREAD_OCTAVES: f32 = 0.2;
/// The most that a departure in brightness is magnified.
const MOST_MAGNIFICATION: f32 = 2.0;
/// A formant stays put as the pitch moves, and a waveform moves with it. Sources lie between.
const FORMANT_SHARE: f32 = 0.7;
/// Much of a source's noisiness comes from its changes of pitch, so only a part is passed on.
const NOISINESS_SHARE: f32 = 0.6;

/// Learns a source's range as it plays.
#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    loud_db: f32,
    heard_s: f32,
    brightness_octaves: f32,
    brightness_variance: f32,
    noisiness_db: f32,
    last_pitch_hz: f32,
}

impl Default for Transfer {
    fn default() -> Self {
        Self {
            loud_db: FIRST_LOUD_DB,
            heard_s: 0.0,
            brightness_octaves: 0.0,
            brightness_variance: FIRST_SPREAD.0 * FIRST_SPREAD.0,
            noisiness_db: 0.0,
            last_pitch_hz: 0.0,
        }
    }
}

impl Transfer {
    /// The gesture with which `patch` answers `heard`, which comes `elapsed_s` after the last.
    ///
    /// The source's loud becomes the instrument's, and its departures from its usual brightness and
    /// noisiness become departures from the instrument's.
    pub fn map(
        &mut self,
        patch: &CyclePatch,
        input: Gesture,
        elapsed_s: f32,
        shift_octaves: f32,
    ) -> Gesture {
        let input = sanitised(input);
        if input.pitch_hz == 0.0 {
            // The centroid is kept, though it is counted from a pitch that was shifted.
            let shifted = if self.last_pitch_hz > 0.0 { shift_octaves.exp2() } else { 1.0 };
            let loudness_db = self.loudness_db(patch, input.loudness_db.min(self.loud_db));
            return Gesture { loudness_db, brightness: input.brightness / shifted, ..input };
        }
        self.last_pitch_hz = input.pitch_hz;
        let brightness =
            octaves_of_brightness(input.brightness) + FORMANT_SHARE * input.pitch_hz.log2();
        let noisiness_db = noise_ratio_db(input.noisiness);
        self.listen(input.loudness_db, brightness, noisiness_db, elapsed_s);

        let pitch_hz =
            sanitised(Gesture { pitch_hz: input.pitch_hz * shift_octaves.exp2(), ..input })
                .pitch_hz;
        // The source's own brightness already follows its loudness, so the manner is a middling one.
        let manner = patch.advisor.manner(pitch_hz.max(1.0), patch.advisor.loud_db - HEADROOM_DB);
        let spread = patch.brightness_spread_octaves.max(LEAST_SPREAD_OCTAVES);
        let scale = (spread / self.brightness_variance.sqrt()).min(MOST_MAGNIFICATION);
        let mut point = [0.0; _];
        point[Space::PITCH] = manner.pitch_hz.log2();
        point[Space::LOUDNESS] = self.loudness_db(patch, input.loudness_db);
        point[Space::NOISINESS] =
            manner.noisiness_db + NOISINESS_SHARE * (noisiness_db - self.noisiness_db);
        point[Space::BRIGHTNESS] = manner.brightness_octaves
            + (scale * (brightness - self.brightness_octaves)).clamp(-3.0 * spread, 3.0 * spread);
        Gesture { pitch_hz, ..patch.space.gesture(&point) }
    }

    fn listen(&mut self, loudness_db: f32, brightness: f32, noisiness_db: f32, elapsed_s: f32) {
        self.loud_db = if loudness_db > self.loud_db {
            lerp(self.loud_db, loudness_db, settled_share(elapsed_s, LOUD_RISE_S))
        } else {
            (self.loud_db - LOUD_FALL_DB_PER_S * elapsed_s).max(LEAST_LOUD_DB)
        };
        self.heard_s = (self.heard_s + elapsed_s).min(HABIT_S);
        let share = if self.heard_s > elapsed_s { elapsed_s / self.heard_s } else { 1.0 };
        self.brightness_octaves = lerp(self.brightness_octaves, brightness, share);
        self.noisiness_db = lerp(self.noisiness_db, noisiness_db, share);
        let departure = (brightness - self.brightness_octaves).powi(2);
        let share = (elapsed_s / (self.heard_s + FIRST_SPREAD.1)).min(1.0);
        self.brightness_variance = lerp(self.brightness_variance, departure, share).max(1e-4);
    }

    fn loudness_db(&self, patch: &CyclePatch, heard_db: f32) -> f32 {
        let above_db = (heard_db - self.loud_db).min(HEADROOM_DB);
        (patch.advisor.loud_db + above_db + 2.0 * (above_db - GATE_DB).min(0.0)).max(SILENCE_DB)
    }
}
