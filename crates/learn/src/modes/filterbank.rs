//! Splits a sound into narrow, decimated bands. An FIR filter keeps a damped sinusoid a damped
//! sinusoid, so each band follows the same model as the whole, with far fewer poles.

use std::f64::consts::{LN_2, TAU};

use num_complex::Complex64;

use super::sinusoid::{Sinusoid, geometric_sum, powers};
use crate::fourier::{
    BLACKMAN_HARRIS, cosine_window, fast_size, forward, hann, quantile, spectrum,
};
use crate::parallel;

/// A band has about this many samples a second, and bands lie half this far apart.
const BAND_RATE_HZ: f64 = 200.0;
/// The filter is this many hops long, which keeps aliases out of a band's middle two thirds.
const HOPS_IN_WINDOW: usize = 6;
/// A border between bands moves this far, in spacings, to avoid cutting through a partial.
const BORDER_PLAY: f64 = 0.15;

/// The bands of one sound. Band `b` is centred on `b` times [`Self::spacing_hz`].
pub struct Filterbank {
    rate_hz: f64,
    hop: usize,
    /// A steady sinusoid at a band's centre comes out at its own amplitude.
    pub bands: Vec<Vec<Complex64>>,
}

impl Filterbank {
    /// The bands up to `top_hz`. Frame `m` filters the samples from `m` hops on.
    pub fn new(samples: &[f64], rate_hz: f64, top_hz: f64) -> Self {
        let hop = ((rate_hz / BAND_RATE_HZ).round() as usize).max(1);
        let window = cosine_window(&BLACKMAN_HARRIS, HOPS_IN_WINDOW * hop);
        let scale = 2.0 / window.iter().sum::<f64>();
        let count = ((2.0 * top_hz * hop as f64 / rate_hz).round() as usize).min(hop) + 1;
        let frame = |start: usize| {
            let stretch = &samples[start..];
            let folded = |n: usize| -> f64 {
                (n..window.len()).step_by(2 * hop).map(|k| scale * window[k] * stretch[k]).sum()
            };
            spectrum((0..2 * hop).map(folded), 2 * hop)[..count].to_vec()
        };
        let starts = 0..(samples.len() + 1).saturating_sub(window.len());
        let frames = parallel::map(starts.step_by(hop), frame);
        let bands = (0..count).map(|b| frames.iter().map(|frame| frame[b]).collect()).collect();
        Self { rate_hz, hop, bands }
    }

    pub fn hop_s(&self) -> f64 {
        self.hop as f64 / self.rate_hz
    }

    pub fn spacing_hz(&self) -> f64 {
        0.5 / self.hop_s()
    }

    /// How many frames lie between a frame's first sample and its middle.
    pub const DELAY: f64 = 0.5 * HOPS_IN_WINDOW as f64;

    /// What band `b` multiplies the amplitude of a sinusoid with this pole by.
    pub fn response(&self, b: usize, pole: Complex64) -> Complex64 {
        let size = HOPS_IN_WINDOW * self.hop;
        let exponent = (pole - Complex64::I * TAU * self.spacing_hz() * b as f64) / self.rate_hz;
        let term = |(k, weight): (usize, &f64)| {
            let shift = Complex64::I * TAU * k as f64 / size as f64;
            (geometric_sum(exponent + shift, size) + geometric_sum(exponent - shift, size)) * weight
        };
        BLACKMAN_HARRIS.iter().enumerate().map(term).sum::<Complex64>()
            / (2.0 * BLACKMAN_HARRIS[0] * size as f64)
    }

    /// About the power gain of band `b` at `hz`: its main lobe is close to a Gaussian.
    pub fn gain(&self, b: usize, hz: f64) -> f64 {
        (-7.0 * (hz / self.spacing_hz() - b as f64).powi(2)).exp()
    }

    /// Takes a complex sinusoid out of `signal`, the start of band `b`.
    pub fn subtract(&self, b: usize, sinusoid: &Sinusoid, signal: &mut [Complex64]) {
        let start = sinusoid.amplitude * self.response(b, sinusoid.pole);
        for (frame, power) in signal.iter_mut().zip(powers((sinusoid.pole * self.hop_s()).exp())) {
            *frame -= start * power;
        }
    }

    /// The variance that white noise of the same density as the floor of `signal`, a stretch of
    /// band `b`, would have. It is the median of a spectrum, so partials do not count.
    pub fn noise_power(&self, b: usize, signal: &[Complex64]) -> f64 {
        let window = hann(signal.len());
        let scale = 1.0 / (LN_2 * window.iter().map(|w| w * w).sum::<f64>()).max(1e-9);
        let bins = self.middle_bins(b, signal.iter().zip(&window).map(|(x, w)| x * w), -0.35, 0.35);
        scale * quantile(bins.into_iter().map(|(hz, power)| power / self.gain(b, hz)), 0.5)
    }

    /// Where band `b` hands over to the next: the quietest place near the middle between them.
    pub fn border_hz(&self, b: usize) -> f64 {
        let signal = &self.bands[b][..self.bands[b].len().min(100)];
        let taper = hann(2 * signal.len());
        let tapered = signal.iter().zip(&taper[signal.len()..]).map(|(x, w)| x * w);
        let bins = self.middle_bins(b, tapered, 0.5 - BORDER_PLAY, 0.5 + BORDER_PLAY);
        let level = |around: &[(f64, f64)]| -> f64 {
            around.iter().map(|&(hz, power)| power / self.gain(b, hz)).sum()
        };
        let levels = bins.windows(5).map(|around| (level(around), around[2].0));
        let quietest = levels.min_by(|a, b| a.0.total_cmp(&b.0));
        quietest.map_or((b as f64 + 0.5) * self.spacing_hz(), |(_, hz)| hz)
    }

    /// The frequency and power of the bins from `low` to `high` spacings off band `b`'s centre.
    fn middle_bins(
        &self,
        b: usize,
        signal: impl Iterator<Item = Complex64>,
        low: f64,
        high: f64,
    ) -> Vec<(f64, f64)> {
        let mut bins: Vec<_> = signal.collect();
        let size = fast_size(bins.len().max(128));
        bins.resize(size, Complex64::ZERO);
        forward(&mut bins, size);
        let per_spacing = size as f64 / 2.0;
        let index = |offset: f64| ((b as f64 + offset) * per_spacing).round() as i64;
        let bin = |k: i64| {
            let power = bins[k.rem_euclid(size as i64) as usize].norm_sqr();
            (k as f64 / per_spacing * self.spacing_hz(), power)
        };
        (index(low)..=index(high)).map(bin).collect()
    }
}
