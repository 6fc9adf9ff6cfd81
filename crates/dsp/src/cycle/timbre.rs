//! The sound of one cycle: its levels, its noise and its phases.

use super::layout::{BANDS, ENVELOPE, LEVELS, NOISE, PHASES, PITCH_AXIS, VARIANCES};
use super::model::Cluster;
use crate::base::math::{self, filled};

/// What a blend of clusters says of the sound.
#[derive(Clone, Debug)]
pub(super) struct Timbre {
    pub levels: [f32; LEVELS],
    /// The noise's amplitude around the cycle.
    pub deviation: [f32; VARIANCES],
    pub alpha: f32,
    pub haze_octaves: f32,
    /// From 0 at a pitch that was heard to 1 far from any.
    pub remoteness: f32,
    /// The pitch at which the noise was heard, in octaves.
    pub noise_pitch: f32,
    /// The [curve](super::VowelCurve) of the vowel that the levels hold.
    pub vowel: [f32; BANDS],
}

/// The phases of the lowest harmonics, as unit vectors.
#[derive(Clone, Debug)]
pub(super) struct Phases {
    pub cos: [f32; PHASES],
    pub sin: [f32; PHASES],
}

impl Timbre {
    pub const ZERO: Self = Self {
        levels: [0.0; _],
        deviation: [0.0; _],
        alpha: 0.0,
        haze_octaves: 0.0,
        remoteness: 0.0,
        noise_pitch: 0.0,
        vowel: [0.0; _],
    };

    /// Moves all that describes the noise `share` of the way to `other`.
    pub fn blend_noise(&mut self, other: &Self, share: f32) {
        let levels = self.levels[NOISE].iter_mut().zip(&other.levels[NOISE]);
        let singles =
            [(&mut self.alpha, &other.alpha), (&mut self.noise_pitch, &other.noise_pitch)];
        for (own, &other) in
            levels.chain(self.deviation.iter_mut().zip(&other.deviation)).chain(singles)
        {
            *own = math::lerp(*own, other, share);
        }
    }

    /// Moves its vowel `share` of the way to `vowel`, where a curve counts `depth` times.
    #[inline(always)]
    pub fn sing(&mut self, vowel: &[f32; BANDS], share: f32, depth: f32) {
        for ((db, own), asked) in self.levels[ENVELOPE].iter_mut().zip(&mut self.vowel).zip(vowel) {
            let step = share * (asked - *own);
            (*db, *own) = (*db + depth * step, *own + step);
        }
    }

    pub fn of(cluster: &Cluster) -> Self {
        let deviation: [f32; VARIANCES] = filled(cluster.variance.db().map(math::amplitude));
        let rms = (deviation.iter().map(|x| x * x).sum::<f32>() / VARIANCES as f32).sqrt();
        Self {
            levels: filled(cluster.levels.db()),
            deviation: deviation.map(|x| x / rms),
            alpha: cluster.alpha,
            haze_octaves: cluster.haze_octaves,
            remoteness: 0.0,
            noise_pitch: cluster.centre[PITCH_AXIS],
            ..Self::ZERO
        }
    }
}

impl Phases {
    /// Harmonics without a phase of their own get [`scattered`] ones.
    pub fn of(cluster: &Cluster) -> Self {
        let mut own = cluster.phases.radians();
        let angles: [f32; PHASES] = std::array::from_fn(|k| own.next().unwrap_or(scattered(k)));
        Self { cos: angles.map(f32::cos), sin: angles.map(f32::sin) }
    }
}

/// A fixed phase for harmonic `k + 1` that spreads its energy over the cycle (Schroeder 1970).
pub(super) fn scattered(k: usize) -> f32 {
    const SPREAD: usize = 97;
    std::f32::consts::PI * (k * k % (2 * SPREAD)) as f32 / SPREAD as f32
}
