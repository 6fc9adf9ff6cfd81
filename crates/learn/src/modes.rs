//! Damped sinusoids from a recording, by Badeau's high-resolution methods.

pub(crate) mod attack;
mod band_fit;
pub(crate) mod bandwise;
mod classical;
mod esprit;
mod filterbank;
pub(crate) mod sinusoid;
#[cfg(test)]
mod tests;

use std::f64::consts::PI;

use eigentone_dsp::Recording;
use eigentone_dsp::base::sort;
use eigentone_dsp::modal::{MAX_MODES, Mode};
use num_complex::Complex64;

use crate::fourier::quantile;
use crate::mixdown::mixdown;
use crate::{Error, Progress};
use band_fit::BandFit;
use bandwise::Goal;
use classical::PoleFinder;
use esprit::Subspace;
use sinusoid::{Sinusoid, with_amplitudes};

/// The longest stretch that [`estimate`] takes.
pub const MAX_SECONDS: f64 = 60.0;
/// A shorter stretch has too few frames in a band, and is taken whole.
const LEAST_BANDWISE_S: f64 = 0.15;
/// The most poles that a stretch taken whole may have.
const MAX_WHOLE_ORDER: usize = 256;
const MIN_SAMPLES: usize = 8;

/// How the poles are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// From the shift invariance of the signal subspace. It is the most accurate in noise.
    #[default]
    Esprit,
    /// From the roots of the noise subspace's polynomial.
    RootMusic,
    /// From the peaks of the noise subspace's pseudo-spectrum.
    SpectralMusic,
    /// From the best linear predictor.
    Prony,
    /// From the covariance's least eigenvector.
    Pisarenko,
    /// From a tracked subspace, with no Fourier transform (Cerbu and Cella 2024, appendix B).
    Subspace,
}

impl Method {
    fn classical(self) -> Option<PoleFinder> {
        match self {
            Self::Esprit => None,
            Self::RootMusic => Some(classical::root_music),
            Self::SpectralMusic => Some(classical::spectral_music),
            Self::Prony => Some(classical::prony),
            Self::Pisarenko => Some(classical::pisarenko),
            Self::Subspace => Some(crate::partials::poles),
        }
    }
}

/// The damped sinusoids in a recording, by frequency, with time counted from its first sample.
/// `count` is the most to find. Without it the number is estimated.
pub fn estimate(
    recording: &Recording,
    method: Method,
    count: Option<usize>,
    progress: &Progress,
) -> Result<Vec<Mode>, Error> {
    let (samples, rate_hz) = (checked(recording)?, recording.rate_hz);
    let poles = if recording.seconds() < LEAST_BANDWISE_S {
        whole_band_poles(&samples, method, count).iter().map(|z| z.ln() * rate_hz).collect()
    } else {
        let goal = Goal {
            range_hz: 1.0..0.4999 * rate_hz,
            most: count.unwrap_or(MAX_MODES),
            floor: 3e-9,
            min_decay_per_s: 0.0,
            max_decay_per_s: None,
            weighting: None,
            method: method.classical(),
            whole: None,
        };
        let found = bandwise::fit(&samples, rate_hz, &goal, progress)?;
        found.iter().map(|sinusoid| sinusoid.pole).collect::<Vec<_>>()
    };
    Ok(modes_at(&poles, &samples, rate_hz))
}

/// The logarithms of the `order` poles that best explain an envelope, and the squared error that
/// they leave when each of its values is multiplied by its weight.
pub(crate) fn fit_envelope(
    envelope: &[Complex64],
    weights: &[f64],
    order: usize,
) -> (Vec<Complex64>, f64) {
    let poles = Subspace::leading(envelope, envelope.len() / 2, order).esprit(order);
    let mut fit = BandFit::new(envelope, weights, f64::MAX);
    fit.exponents = poles.iter().map(|z| z.ln()).filter(|u| u.is_finite()).collect();
    fit.refine(20, 0.0..=1.0, -PI..=PI);
    let cost = fit.solve();
    (fit.exponents, cost)
}

/// The recording's samples, if they can be analysed.
fn checked(recording: &Recording) -> Result<Vec<f64>, Error> {
    let seconds = recording.seconds();
    if seconds > MAX_SECONDS {
        return Err(Error::Unsuitable(format!(
            "the stretch lasts {seconds:.0} s, and the most is {MAX_SECONDS} s; pick a shorter one"
        )));
    }
    if recording.frames() < MIN_SAMPLES {
        return Err(Error::TooShort { seconds, needed_s: MIN_SAMPLES as f64 / recording.rate_hz });
    }
    let samples = mixdown(recording);
    if samples.iter().all(|&x| x == samples[0]) { Err(Error::Silent) } else { Ok(samples) }
}

/// The modes with these poles, by frequency. A growing pole is pulled back to a steady one.
fn modes_at(poles: &[Complex64], samples: &[f64], rate_hz: f64) -> Vec<Mode> {
    let mut poles: Vec<_> = poles.iter().map(|s| Complex64::new(s.re.min(-0.0), s.im)).collect();
    sort::rising(&mut poles, |it| it.im);
    with_amplitudes(&poles, samples, rate_hz).iter().map(Sinusoid::mode).collect()
}

/// The poles above the real axis, from the undivided signal.
fn whole_band_poles(samples: &[f64], method: Method, count: Option<usize>) -> Vec<Complex64> {
    let signal: Vec<Complex64> = samples.iter().map(Complex64::from).collect();
    let most = MAX_WHOLE_ORDER.min(signal.len() / 2 - 1);
    let subspace = Subspace::leading(&signal, signal.len() / 2, most);
    let order = count.map_or_else(|| estimated_order(&subspace), |count| 2 * count).min(most);
    let mut poles = match method.classical() {
        _ if order == 0 => Vec::new(),
        Some(method) => method(&signal, order).unwrap_or_default(),
        None => subspace.esprit(order),
    };
    poles.retain(|z| z.im > 1e-7 && z.is_finite());
    poles.truncate(count.unwrap_or(usize::MAX));
    poles
}

/// How many directions stand clear of the median one, which is taken to be noise.
fn estimated_order(subspace: &Subspace) -> usize {
    /// The largest of noise's eigenvalues is up to this many times their median.
    const NOISE_SPREAD: f64 = 12.0;
    /// A 32-bit sample's rounding lies below this share of the largest.
    const ROUNDING: f64 = 1e-13;
    let directions = MAX_WHOLE_ORDER.min(subspace.basis.nrows());
    let powers = (0..directions).map(|k| subspace.powers.get(k).copied().unwrap_or(0.0));
    let largest = subspace.powers.first().unwrap_or(&0.0);
    subspace.order_above((NOISE_SPREAD * quantile(powers, 0.5)).max(ROUNDING * largest))
}
