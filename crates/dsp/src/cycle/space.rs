//! The control space (Métois 1996, chapter 7, H1), in units in which timbre changes evenly.
//!
//! Two axes are added to the thesis's four. They say where the gesture has just come from, which
//! tells an attack from a release at the same loudness.

use super::layout::{PITCH_AXIS, Point};
use super::model::CycleModel;
use super::packed::Packed;
use super::spectrum::{MeanSpectrum, Spectrum};
use super::timbre::Timbre;
use crate::base::math::{self, filled, limit};
use crate::base::smoothing::settled_share;
use crate::gesture::Gesture;

/// The pitches that are played. Beyond them nothing is left to hear.
pub(super) const PITCH_HZ: (f32, f32) = (4.0, 24_000.0);
pub(super) const SILENCE_DB: f32 = Gesture::SILENCE_DB;
const LOUDEST_DB: f32 = 40.0;

/// Keeps the noise ratio finite. Below this noisiness, a follower measures mostly its own error.
const LEAST_NOISINESS: f32 = 3e-4;
const LEAST_PERIODICITY: f32 = 0.05;
/// Taken from the brightness before its logarithm, since near a sine small steps are large changes.
const SINE_BRIGHTNESS: f32 = 0.85;
/// The usual brightness is tabled at every semitone.
const STEPS_PER_OCTAVE: f32 = 12.0;
const STEPS: usize = 176;

/// An instrument's mean spectrum, against which brightness is measured at each pitch.
#[derive(Clone, Debug)]
pub struct Space {
    pub(super) mean: MeanSpectrum,
    usual_octaves: [f32; STEPS],
}

impl Space {
    /// Octaves above 1 Hz. Without a pitch, the last one heard.
    pub const PITCH: usize = PITCH_AXIS;
    /// dBFS.
    pub const LOUDNESS: usize = 1;
    /// The noise against the tone, in dB.
    pub const NOISINESS: usize = 2;
    /// Octaves above the brightness of the mean spectrum at that pitch. Without a pitch, the
    /// centroid in octaves above 1 Hz.
    pub const BRIGHTNESS: usize = 3;
    /// How far the loudness is above its recent mean, from −1 to 1.
    pub const RISE: usize = 4;
    /// How far the pitch is above its recent mean, from −1 to 1.
    pub const LEAP: usize = 5;

    /// The space of an instrument with this [`body`](CycleModel::body) and
    /// [`series`](CycleModel::series).
    pub fn new(body: &Packed, series: &Packed) -> Self {
        let mean = MeanSpectrum { body_db: filled(body.db()), series_db: filled(series.db()) };
        let mut space = Self { mean, usual_octaves: [0.0; STEPS] };
        let mut spectrum = Spectrum::default();
        let exact: [f32; STEPS] = std::array::from_fn(|step| {
            let pitch_hz = (step as f32 / STEPS_PER_OCTAVE).exp2().max(PITCH_HZ.0);
            spectrum.lay_out(&space.mean, &Timbre::ZERO, pitch_hz, 1.0);
            octaves_of_brightness(spectrum.brightness())
        });
        // Smoothed, so that a vibrato across a resonance does not move the point.
        for (step, usual) in space.usual_octaves.iter_mut().enumerate() {
            let near = &exact[step.saturating_sub(3)..STEPS.min(step + 4)];
            *usual = near.iter().sum::<f32>() / near.len() as f32;
        }
        space
    }

    pub(super) fn of(model: &CycleModel) -> Self {
        Self::new(&model.body, &model.series)
    }

    /// The gesture at a point with a pitch. Its noisiness is never 0, which would mean a pure tone.
    pub fn gesture(&self, point: &Point) -> Gesture {
        let ratio = math::amplitude(2.0 * point[Self::NOISINESS]);
        let noisiness = (ratio * (1.0 + LEAST_PERIODICITY) - LEAST_NOISINESS) / (1.0 + ratio);
        let octaves = point[Self::BRIGHTNESS] + self.usual(point[Self::PITCH]);
        Gesture {
            pitch_hz: point[Self::PITCH].exp2(),
            loudness_db: point[Self::LOUDNESS],
            noisiness: noisiness.clamp(0.3 * LEAST_NOISINESS, 1.0),
            brightness: (SINE_BRIGHTNESS + math::exp2(octaves)).max(1.0),
        }
    }

    /// How far a follower's `brightness` lies above the `true_brightness` of the harmonics, as a
    /// cluster's [`haze_octaves`](super::Cluster::haze_octaves) counts it.
    pub fn haze_octaves(brightness: f32, true_brightness: f32) -> f32 {
        octaves_of_brightness(brightness) - octaves_of_brightness(true_brightness)
    }

    fn usual(&self, pitch_octaves: f32) -> f32 {
        math::read(&self.usual_octaves, pitch_octaves * STEPS_PER_OCTAVE)
    }
}

pub(super) fn octaves_of_brightness(brightness: f32) -> f32 {
    math::log2(brightness.max(1.0) - SINE_BRIGHTNESS)
}

/// A brightness so many `octaves` lower.
pub(super) fn dimmed(brightness: f32, octaves: f32) -> f32 {
    SINE_BRIGHTNESS + (brightness - SINE_BRIGHTNESS) * math::exp2(-octaves)
}

pub(super) fn noise_ratio_db(noisiness: f32) -> f32 {
    let ratio = (noisiness + LEAST_NOISINESS) / (1.0 - noisiness + LEAST_PERIODICITY);
    math::log2(ratio) / (2.0 * math::OCTAVES_PER_DB)
}

/// `gesture` with every value finite and within its meaning.
pub(super) fn sanitised(gesture: Gesture) -> Gesture {
    let pitched = gesture.pitch_hz > 0.0;
    Gesture {
        pitch_hz: if pitched { gesture.pitch_hz.clamp(PITCH_HZ.0, PITCH_HZ.1) } else { 0.0 },
        loudness_db: limit(gesture.loudness_db, SILENCE_DB, LOUDEST_DB),
        noisiness: limit(gesture.noisiness, 0.0, 1.0),
        brightness: limit(gesture.brightness, 0.01, 1000.0),
    }
}

/// Turns a stream of gestures into points. The learner and the voice run the same one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Locator {
    recent_db: Option<f32>,
    /// The last pitch and the recent mean, in octaves.
    pitch: Option<(f32, f32)>,
}

impl Locator {
    const RISE_SETTLE_S: f32 = 0.06;
    const LEAP_SETTLE_S: f32 = 0.12;
    /// The rise that counts as a half.
    const HALF_RISE_DB: f32 = 6.0;
    /// The leap that counts as a half.
    const HALF_LEAP_OCTAVES: f32 = 0.1;
    /// A note out of silence rises no further than one out of a quiet room.
    const DEEPEST_DB: f32 = 30.0;
    /// What brightness is measured against before any pitch was heard.
    const FIRST_PITCH_HZ: f32 = 220.0;

    /// Where `gesture` lies, `elapsed_s` after the one before.
    pub fn locate(&mut self, space: &Space, gesture: Gesture, elapsed_s: f32) -> Point {
        let Gesture { pitch_hz, loudness_db, noisiness, brightness } = sanitised(gesture);
        let recent_db = self.recent_db.unwrap_or(SILENCE_DB).max(loudness_db - Self::DEEPEST_DB);
        let recent_db =
            math::lerp(recent_db, loudness_db, settled_share(elapsed_s, Self::RISE_SETTLE_S));
        self.recent_db = Some(recent_db);

        if pitch_hz > 0.0 {
            let octaves = pitch_hz.log2();
            self.pitch = Some((octaves, self.pitch.map_or(octaves, |pitch| pitch.1)));
        }
        if let Some((last, recent)) = &mut self.pitch {
            *recent = math::lerp(*recent, *last, settled_share(elapsed_s, Self::LEAP_SETTLE_S));
        }
        let first = Self::FIRST_PITCH_HZ.log2();
        let (octaves, recent) = self.pitch.unwrap_or((first, first));
        let squashed = |x: f32, half: f32| x / (half + x.abs());
        [
            octaves,
            loudness_db,
            noise_ratio_db(noisiness),
            if pitch_hz > 0.0 {
                octaves_of_brightness(brightness) - space.usual(octaves)
            } else {
                math::log2(brightness) + octaves
            },
            squashed(loudness_db - recent_db, Self::HALF_RISE_DB),
            squashed(octaves - recent, Self::HALF_LEAP_OCTAVES),
        ]
    }
}
