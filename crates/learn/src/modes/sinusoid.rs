//! The exponential sinusoidal model: `x(t) = Σ Re(amplitude · exp(pole · t))`.

use std::f64::consts::TAU;

use eigentone_dsp::modal::Mode;
use eigentone_linalg::{Mat, real};
use num_complex::Complex64;

use crate::parallel;

/// Sinusoids are stepped this many samples at a time, so that the loops vectorise.
const STRIDE: usize = 256;

/// One damped sinusoid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sinusoid {
    /// `−decay + i·2π·frequency`, a second.
    pub pole: Complex64,
    pub amplitude: Complex64,
}

impl Sinusoid {
    pub fn hz(&self) -> f64 {
        self.pole.im / TAU
    }

    pub fn decay_per_s(&self) -> f64 {
        -self.pole.re
    }

    /// The integral of its squared envelope over `seconds`.
    pub fn energy(&self, seconds: f64) -> f64 {
        let rate = 2.0 * self.decay_per_s().max(1e-9);
        self.amplitude.norm_sqr() * -(-rate * seconds).exp_m1() / rate
    }

    /// Its mirror image at the negative frequency.
    pub fn image(&self) -> Self {
        Self { pole: self.pole.conj(), amplitude: self.amplitude.conj() }
    }

    pub fn mode(&self) -> Mode {
        Mode {
            hz: self.hz(),
            decay_per_s: self.decay_per_s() as f32,
            amplitude: self.amplitude.norm() as f32,
            phase: self.amplitude.arg() as f32,
            ..Mode::default()
        }
    }
}

impl From<&Mode> for Sinusoid {
    fn from(mode: &Mode) -> Self {
        Self {
            pole: Complex64::new(-f64::from(mode.decay_per_s), TAU * mode.hz),
            amplitude: Complex64::from_polar(mode.amplitude.into(), mode.phase.into()),
        }
    }
}

/// `1, z, z², …`
pub fn powers(z: Complex64) -> impl Iterator<Item = Complex64> {
    // Clearing what has died away keeps denormals out.
    let next = move |power: &Complex64| {
        Some(if power.l1_norm() > 1e-100 { power * z } else { Complex64::ZERO })
    };
    std::iter::successors(Some(Complex64::ONE), next)
}

/// `Σ exp(exponent · n)` for `n` below `count`.
pub fn geometric_sum(exponent: Complex64, count: usize) -> Complex64 {
    let turns = (exponent.im / TAU).round();
    let (exponent, count) = (Complex64::new(exponent.re, exponent.im - turns * TAU), count as f64);
    if exponent.l1_norm() * count < 1e-5 {
        return count * (1.0 + exponent * (0.5 * (count - 1.0)));
    }
    (1.0 - (exponent * count).exp()) / (1.0 - exponent.exp())
}

/// One stride of `exp(exponent · n)`, as real and imaginary parts.
fn stride(exponent: Complex64) -> (Vec<f64>, Vec<f64>) {
    powers(exponent.exp()).take(STRIDE).map(|z| (z.re, z.im)).unzip()
}

/// The first `frames` samples of the sum.
pub fn synthesise(sinusoids: &[Sinusoid], rate_hz: f64, frames: usize) -> Vec<f64> {
    let mut samples = vec![0.0; frames];
    for sinusoid in sinusoids {
        let exponent = sinusoid.pole / rate_hz;
        let (re, im) = stride(exponent);
        let starts = powers((exponent * STRIDE as f64).exp()).take_while(|z| z.l1_norm() > 1e-9);
        for (chunk, start) in samples.chunks_mut(STRIDE).zip(starts) {
            let start = start * sinusoid.amplitude;
            for (sample, (re, im)) in chunk.iter_mut().zip(re.iter().zip(&im)) {
                *sample += start.re * re - start.im * im;
            }
        }
    }
    samples
}

/// `Σ samples[n] · exp(exponent · n)`.
fn correlate(samples: &[f64], exponent: Complex64) -> Complex64 {
    let (re, im) = stride(exponent);
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let chunks = samples.chunks(STRIDE).zip(powers((exponent * STRIDE as f64).exp()));
    chunks.map(|(chunk, start)| start * Complex64::new(dot(chunk, &re), dot(chunk, &im))).sum()
}

/// The least-squares amplitudes of `poles` in `samples`, all solved at once. The Gram matrix has a
/// closed form, and a slight ridge keeps poles that nearly coincide from cancelling hugely.
pub fn with_amplitudes(poles: &[Complex64], samples: &[f64], rate_hz: f64) -> Vec<Sinusoid> {
    with_damped_amplitudes(poles, samples, rate_hz, 1e-10)
}

/// The same with a `ridge` of this share of each pole's own energy.
pub fn with_damped_amplitudes(
    poles: &[Complex64],
    samples: &[f64],
    rate_hz: f64,
    ridge: f64,
) -> Vec<Sinusoid> {
    let (count, frames) = (poles.len(), samples.len());
    let exponents: Vec<_> = poles.iter().map(|pole| pole / rate_hz).collect();
    let sums = parallel::map(&exponents, |&u| correlate(samples, u));
    // The columns are Re(zⁿ) and −Im(zⁿ) of each pole.
    let mut gram = Mat::<f64>::zeros(2 * count, 2 * count);
    for (i, u) in exponents.iter().enumerate() {
        for (j, v) in exponents[..=i].iter().enumerate() {
            let (with, against) =
                (geometric_sum(u + v, frames), geometric_sum(u + v.conj(), frames));
            let ridge = if i == j { ridge * against.re } else { 0.0 };
            gram[(2 * i, 2 * j)] = 0.5 * (against.re + with.re) + ridge;
            gram[(2 * i + 1, 2 * j + 1)] = 0.5 * (against.re - with.re) + ridge;
            gram[(2 * i + 1, 2 * j)] = -0.5 * (with.im + against.im);
            gram[(2 * i, 2 * j + 1)] = -0.5 * (with.im - against.im);
        }
    }
    let right = Mat::from_fn(2 * count, 1, |i, _| [sums[i / 2].re, -sums[i / 2].im][i % 2]);
    let Some(x) = real::solve_positive(gram.as_ref(), right.as_ref()) else { return Vec::new() };
    let amplitude = |i: usize| Complex64::new(x[(2 * i, 0)], x[(2 * i + 1, 0)]);
    poles.iter().enumerate().map(|(i, &pole)| Sinusoid { pole, amplitude: amplitude(i) }).collect()
}
