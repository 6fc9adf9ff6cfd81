//! Struck objects of known content, from closed forms that share nothing with the engine.

use std::f64::consts::{FRAC_PI_2, TAU};

use num_complex::Complex64;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

/// The rate of the strikes in the tests, which is low to keep them quick.
pub const RATE_HZ: f64 = 16_000.0;

/// A damped sinusoid.
#[derive(Clone, Copy, Debug)]
pub struct Tone {
    /// Its frequency.
    pub hz: f64,
    /// Its decay in nepers.
    pub decay_per_s: f64,
    /// Its first amplitude.
    pub amplitude: f64,
    /// The first phase of its cosine.
    pub phase: f64,
}

impl Tone {
    /// A tone that starts from rest.
    pub fn new(hz: f64, decay_per_s: f64, amplitude: f64) -> Self {
        Self { hz, decay_per_s, amplitude, phase: -FRAC_PI_2 }
    }

    /// Its amplitude at a time.
    pub fn envelope(&self, time_s: f64) -> f64 {
        self.amplitude * (-self.decay_per_s * time_s).exp()
    }
}

/// The time of each sample.
pub fn times_s(rate_hz: f64, seconds: f64) -> impl Iterator<Item = f64> {
    (0..(seconds * rate_hz).round() as usize).map(move |n| n as f64 / rate_hz)
}

/// The tones together.
pub fn sum(tones: &[Tone], rate_hz: f64, seconds: f64) -> Vec<f64> {
    let value = |t: f64| {
        tones.iter().map(|tone| tone.envelope(t) * (TAU * tone.hz * t + tone.phase).cos()).sum()
    };
    times_s(rate_hz, seconds).map(value).collect()
}

/// Gaussian noise of unit variance.
pub fn noise(seed: u64) -> impl Iterator<Item = f64> {
    SmallRng::seed_from_u64(seed).sample_iter(rand_distr::StandardNormal)
}

/// The first three modes of a free bar, struck `strength` times as hard with a softening mallet.
pub fn bar(strength: f64) -> [Tone; 3] {
    [(440.0, 2.0, 0.4, 1.0), (1212.6, 4.0, 0.2, 1.5), (2377.8, 7.0, 0.1, 2.5)]
        .map(|(hz, decay, amplitude, power)| Tone::new(hz, decay, amplitude * strength.powf(power)))
}

/// The size of each of the [`phasors`].
pub fn envelope(samples: &[f64], hz: f64) -> Vec<f64> {
    phasors(samples, hz).iter().map(|z| z.norm()).collect()
}

/// The complex amplitude of the partial at `hz`, over 80 ms from each 20 ms of `samples`.
pub fn phasors(samples: &[f64], hz: f64) -> Vec<Complex64> {
    let size = (0.08 * RATE_HZ) as usize;
    let term = |(n, x): (usize, &f64)| {
        let taper = (0.5 * TAU * n as f64 / size as f64).sin().powi(4) / (0.1875 * size as f64);
        Complex64::from_polar(x * taper, TAU * hz * n as f64 / RATE_HZ)
    };
    let frames = samples.windows(size).step_by(size / 4);
    frames.map(|frame| frame.iter().enumerate().map(term).sum()).collect()
}

/// The energy of `truth` over that of its difference from `guess`, in dB.
pub fn match_db(truth: &[f64], guess: &[f64]) -> f64 {
    let error: f64 = truth.iter().zip(guess).map(|(a, b)| (a - b).powi(2)).sum();
    10.0 * (truth.iter().map(|x| x * x).sum::<f64>() / error).log10()
}
