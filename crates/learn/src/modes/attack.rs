//! The attack: fast modes for what the ringing ones leave of the first moments.
//!
//! The band filters cannot see the first 15 ms, so these come from an orthogonal matching pursuit
//! over damped sinusoids. Errors are weighted by the level of the ear's band around them.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use eigentone_dsp::base::sort;
use eigentone_linalg::{Mat, real};
use num_complex::Complex64;

use super::sinusoid::{Sinusoid, powers};
use crate::fourier::{erb_hz, fast_size, spectrum, waveform};
use crate::parallel;
use crate::{Error, Progress};

/// The stretch that is fitted. Its second half fades out.
const SPAN_S: f64 = 0.06;
const DECAYS_PER_S: [f64; 6] = [70.0, 140.0, 280.0, 560.0, 1200.0, 2800.0];
/// A mode must explain this share of what one of the ear's bands holds in the stretch.
const LEAST_WORTH: f64 = 0.02;
/// Bands this far below the loudest count no more than that, as a ratio of powers.
const FLOOR: f64 = 3e-6;
/// Keeps the modes from cancelling one another, as a share of each one's energy.
const RIDGE: f64 = 0.01;
const ROUNDS: usize = 8;
/// A band's own decay is measured against the same stretch, this much later.
const LATER_S: f64 = 0.015;

/// At most `most` fast sinusoids that explain the start of `residual`, a part of `sound`.
pub fn fit(
    sound: &[f64],
    residual: &[f64],
    rate_hz: f64,
    range_hz: Range<f64>,
    most: usize,
    progress: &Progress,
) -> Result<Vec<Sinusoid>, Error> {
    let size = fast_size((1.4 * SPAN_S * rate_hz) as usize);
    let start = |samples: &[f64]| {
        let span = (SPAN_S * rate_hz).min(samples.len() as f64);
        let fade =
            |n: usize| 0.5 + 0.5 * (PI * (2.0 * n as f64 / span - 1.0).clamp(0.0, 1.0)).cos();
        spectrum(samples.iter().enumerate().map(|(n, x)| x * fade(n)), size)
    };
    let later = &sound[sound.len().min((LATER_S * rate_hz) as usize)..];
    let [levels, later] =
        [sound, later].map(|x| band_levels(&start(x), rate_hz / size as f64, range_hz.end));
    let floor = FLOOR * levels.iter().fold(1e-200, |peak, &x| x.max(peak));
    let weights = levels.iter().map(|level| (level + floor).sqrt().recip()).collect();
    let decay = |(first, later)| 0.5 * f64::ln((first + floor) / (later + floor)) / LATER_S;
    let band_decays_per_s = levels.into_iter().zip(later).map(decay).collect();
    let pursuit = Pursuit { rate_hz, size, range_hz, weights, band_decays_per_s };
    let target = pursuit.weighted(&start(residual));
    let (mut poles, mut columns, mut amplitudes) = (Vec::new(), Vec::new(), Mat::zeros(0, 1));
    let mut rest = target.clone();
    for round in 0..ROUNDS {
        progress.report(round as f32 / ROUNDS as f32)?;
        let found = pursuit.best_poles(&rest, (most - poles.len()).div_ceil(ROUNDS - round));
        if found.is_empty() {
            break;
        }
        columns.extend(found.iter().flat_map(|&pole| pursuit.columns(pole)));
        poles.extend(found);
        let basis = Mat::from_fn(target.len(), columns.len(), |i, k| columns[k][i]);
        let mut gram = real::adjoint_product(basis.as_ref(), basis.as_ref());
        (0..columns.len()).for_each(|k| gram[(k, k)] *= 1.0 + RIDGE);
        let wanted = Mat::from_fn(target.len(), 1, |i, _| target[i]);
        let sums = real::adjoint_product(basis.as_ref(), wanted.as_ref());
        let Some(solved) = real::solve_positive(gram.as_ref(), sums.as_ref()) else { break };
        let explained = real::product(basis.as_ref(), solved.as_ref());
        rest = target.iter().zip(explained.col_as_slice(0)).map(|(x, y)| x - y).collect();
        amplitudes = solved;
    }
    let amplitudes =
        amplitudes.col_as_slice(0).chunks(2).map(|pair| Complex64::new(pair[0], pair[1]));
    Ok(poles
        .into_iter()
        .zip(amplitudes)
        .map(|(pole, amplitude)| Sinusoid { pole, amplitude })
        .collect())
}

/// For each bin up to `top_hz`, the power of the ear's band around it.
fn band_levels(bins: &[Complex64], bin_hz: f64, top_hz: f64) -> Vec<f64> {
    let count = bins.len().min((top_hz / bin_hz) as usize + 1);
    let level = |k: usize| -> f64 {
        let reach = (0.5 * erb_hz(k as f64 * bin_hz) / bin_hz) as usize + 1;
        bins[k.saturating_sub(reach)..count.min(k + reach + 1)].iter().map(|x| x.norm_sqr()).sum()
    };
    (0..count).map(level).collect()
}

struct Pursuit {
    rate_hz: f64,
    size: usize,
    range_hz: Range<f64>,
    /// For each bin, one over the amplitude of the ear's band around it.
    weights: Vec<f64>,
    /// How fast that band dies away. Slower modes could build a click too, but would ring on.
    band_decays_per_s: Vec<f64>,
}

impl Pursuit {
    /// The weighted real and imaginary parts of each bin in turn.
    fn weighted(&self, bins: &[Complex64]) -> Vec<f64> {
        bins.iter().zip(&self.weights).flat_map(|(x, w)| [x.re * w, x.im * w]).collect()
    }

    /// The weighted spectra of `Re(zⁿ)` and `−Im(zⁿ)`.
    fn columns(&self, pole: Complex64) -> [Vec<f64>; 2] {
        let samples: Vec<_> = powers((pole / self.rate_hz).exp()).take(self.size).collect();
        [Complex64::ONE, Complex64::I].map(|amplitude| {
            self.weighted(&spectrum(samples.iter().map(|z| (amplitude * z).re), self.size))
        })
    }

    /// The waveform whose bins are `bin(k)` where there are weights.
    fn waveform(&self, bin: impl Fn(usize) -> Complex64) -> Vec<f64> {
        let mut bins: Vec<_> = (0..self.weights.len()).map(bin).collect();
        bins.resize(self.size / 2 + 1, Complex64::ZERO);
        waveform(bins)
    }

    /// Up to `count` poles, well apart, that would each explain the most of `rest`.
    fn best_poles(&self, rest: &[f64], count: usize) -> Vec<Complex64> {
        let pull =
            self.waveform(|k| Complex64::new(rest[2 * k], rest[2 * k + 1]) * self.weights[k]);
        let lags = self.waveform(|k| self.weights[k].powi(2).into());
        let peaks = |&decay_per_s: &f64| {
            let radius = (-decay_per_s / self.rate_hz).exp();
            let damped = |x: &[f64], count: usize| {
                let fading = std::iter::successors(Some(1.0), |gain| Some(gain * radius));
                spectrum(x[..count].iter().zip(fading).map(|(x, gain)| x * gain), self.size)
            };
            let (sums, norms) = (damped(&pull, self.size), damped(&lags, self.size / 2));
            let worth = |k: usize| {
                let norm = (2.0 * norms[k].re - lags[0]) / (1.0 - radius * radius);
                self.size as f64 * sums[k].norm_sqr() / norm.max(1e-300)
            };
            let worths: Vec<f64> = (0..self.weights.len()).map(worth).collect();
            let hz = |k: usize| k as f64 * self.rate_hz / self.size as f64;
            (1..worths.len() - 1)
                .filter(|&k| worths[k] > worths[k - 1].max(worths[k + 1]).max(LEAST_WORTH))
                .filter(|&k| self.range_hz.contains(&hz(k)))
                .filter(|&k| decay_per_s >= self.band_decays_per_s[k])
                .map(|k| (worths[k], Complex64::new(-decay_per_s, TAU * hz(k))))
                .collect::<Vec<_>>()
        };
        let mut found = parallel::map(&DECAYS_PER_S, peaks).concat();
        sort::falling(&mut found, |it| it.0);
        let mut poles: Vec<Complex64> = Vec::new();
        for (_, pole) in found {
            let apart =
                |other: &Complex64| (pole.im - other.im).abs() > -1.5 * (pole.re + other.re);
            if poles.len() < count && poles.iter().all(apart) {
                poles.push(pole);
            }
        }
        poles
    }
}
