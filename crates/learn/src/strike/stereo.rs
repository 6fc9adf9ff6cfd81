//! Fits a zone's stereo image: the side signal, as a multiple of each mode and a noise of its own.
//!
//! Two guesses at the modes' ratios are rendered, and the closer is kept. One reads each ratio from
//! the spectra around the mode, which holds for any model. The other goes on to fit the side's
//! waveform, which holds only where the model follows the mid's.

use std::f64::consts::TAU;

use eigentone_dsp::modal::{Mode, NoiseLayer, StereoImage};
use eigentone_dsp::{Model, Polarity, Recording, Zone};
use num_complex::Complex64;

use super::{noise, render};
use crate::fourier::{fast_size, spectrum};
use crate::levels::{Analysis, gap_db};
use crate::modes::sinusoid::{Sinusoid, with_damped_amplitudes};

/// A side signal with less than this share of the mid's power, −50 dB, is not kept.
const LEAST_SIDE: f64 = 1e-5;
/// Keeps close modes from cancelling hugely in the side, which other strengths would uncover.
const RIDGE: f64 = 1e-4;
/// The spectra are read this many half-widths to either side of a mode.
const REACH: f64 = 4.0;

/// The mean of two channels, and half their difference.
struct MidSide {
    mid: Vec<f64>,
    side: Vec<f64>,
}

impl MidSide {
    fn of([left, right]: [&[f32]; 2]) -> Self {
        let mixed = |sign: f32| {
            left.iter().zip(right).map(|(l, r)| 0.5 * f64::from(l + sign * r)).collect()
        };
        Self { mid: mixed(1.0), side: mixed(-1.0) }
    }

    /// The mid and this many times the side: 1 gives the left channel, and −1 the right.
    fn channel(&self, side: f64) -> Vec<f64> {
        self.mid.iter().zip(&self.side).map(|(mid, x)| mid + side * x).collect()
    }

    fn less(&self, other: &Self) -> Self {
        let less = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect();
        Self { mid: less(&self.mid, &other.mid), side: less(&self.side, &other.side) }
    }
}

/// Gives a modal zone the image of `take`, which holds the channels of its hardest take from the
/// first sample on. Anything but two different channels leaves it mono.
pub fn fit(zone: &mut Zone, take: &Recording) {
    let (Model::Modal(model), [_, right]) = (&zone.model, &take.channels[..]) else { return };
    let mut upright = take.channels.clone();
    Polarity::new(2).correct(&mut upright);
    let inverted = upright[1] != *right;
    let (recorded, rate_hz) = (MidSide::of([&upright[0], &upright[1]]), take.rate_hz);
    let power = |samples: &[f64]| samples.iter().map(|x| x * x).sum::<f64>();
    if !inverted && power(&recorded.side) <= LEAST_SIDE * power(&recorded.mid) {
        return;
    }
    let played = |image: &StereoImage, noise: f32| {
        let [left, right] =
            render::sides(model, &zone.response, image, noise, rate_hz, recorded.mid.len());
        MidSide::of([&left, &right])
    };

    let (mut by_spectra, spectra) = (StereoImage::default(), Spectra::new(&recorded, rate_hz));
    let ratio = |mode: &Mode| rounded(spectra.ratio(mode.hz, f64::from(mode.decay_per_s) / TAU));
    by_spectra.modes = model.modes.iter().map(ratio).collect();
    let residual = recorded.less(&played(&by_spectra, 0.0));
    let spectra = Spectra::new(&residual, rate_hz);
    let pans = model
        .noise
        .bands
        .iter()
        .map(|band| spectra.ratio(band.hz.into(), 0.5 * f64::from(band.width_hz)));
    by_spectra.noise_pans = pans.map(|ratio| rounded(ratio)[0].clamp(-1.0, 1.0)).collect();
    let by_waveform = refined(&by_spectra, &model.modes, &residual.side, rate_hz);

    let analysis = Analysis::for_comparing(rate_hz);
    let views = |sound: &MidSide| {
        [&sound.channel(1.0), &sound.channel(-1.0), &sound.side].map(|x| analysis.levels(x))
    };
    let (wanted, times_s) = (views(&recorded), noise::times_s(take.seconds()));
    let complete = |mut image: StereoImage| {
        image.noise =
            side_noise(&recorded.side, &played(&image, 1.0).side, rate_hz, &times_s, &model.noise);
        let gaps = wanted
            .iter()
            .zip(views(&played(&image, 1.0)))
            .map(|(wanted, got)| gap_db(wanted, &got));
        (gaps.sum::<f64>(), image)
    };
    let (first, second) = rayon::join(|| complete(by_spectra), || complete(by_waveform));
    let mut image = if second.0 < first.0 { second.1 } else { first.1 };
    image.inverted = inverted;
    zone.stereo = Some(image);
}

/// `image` with the modes' ratios changed to explain as much as they can of the side's `residual`.
fn refined(image: &StereoImage, modes: &[Mode], residual: &[f64], rate_hz: f64) -> StereoImage {
    let mids: Vec<Sinusoid> = modes.iter().map(Sinusoid::from).collect();
    let poles: Vec<_> = mids.iter().map(|mid| mid.pole).collect();
    let (mut image, changes) =
        (image.clone(), with_damped_amplitudes(&poles, residual, rate_hz, RIDGE));
    for ((ratio, mid), change) in image.modes.iter_mut().zip(mids).zip(changes) {
        let change = change.amplitude * mid.amplitude.conj() / (mid.amplitude.norm_sqr() + 1e-30);
        *ratio = rounded(Complex64::new(ratio[0].into(), ratio[1].into()) + change);
    }
    image
}

/// The noise that the `played` side lacks. Under a softer strike it falls as the mid's noise does.
fn side_noise(
    recorded: &[f64],
    played: &[f64],
    rate_hz: f64,
    times_s: &[f32],
    mid: &NoiseLayer,
) -> NoiseLayer {
    let times_s = if mid.bands.is_empty() { times_s } else { &mid.times_s };
    let mut layer = noise::fit(recorded, played, rate_hz, times_s);
    for (band, mid) in layer.bands.iter_mut().zip(&mid.bands) {
        band.softening.clone_from(&mid.softening);
    }
    layer
}

/// A ratio as a file holds it: within its limit, and to a thousandth.
fn rounded(ratio: Complex64) -> [f32; 2] {
    let ratio = ratio * (f64::from(StereoImage::MAX_RATIO) / ratio.norm()).min(1.0);
    [ratio.re, ratio.im].map(|part| (1e3 * part).round() as f32 / 1e3)
}

struct Spectra {
    mid: Vec<Complex64>,
    side: Vec<Complex64>,
    bin_hz: f64,
}

impl Spectra {
    fn new(sound: &MidSide, rate_hz: f64) -> Self {
        let size = fast_size(sound.mid.len());
        let [mid, side] = [&sound.mid, &sound.side].map(|x| spectrum(x.iter().copied(), size));
        Self { mid, side, bin_hz: rate_hz / size as f64 }
    }

    /// The side over the mid, within a resonance at `hz`. Its real part keeps the balance of left
    /// and right, and its size keeps the side's power, also where the two are not coherent.
    fn ratio(&self, hz: f64, half_width_hz: f64) -> Complex64 {
        let (centre, width) = (hz / self.bin_hz, (half_width_hz / self.bin_hz).max(1.0));
        let bins = (centre - REACH * width) as usize
            ..self.mid.len().min((centre + REACH * width) as usize + 1);
        let (mut cross, mut mid, mut side) = (Complex64::ZERO, 1e-300, 0.0);
        for bin in bins {
            let weight = 1.0 / (1.0 + ((bin as f64 - centre) / width).powi(2));
            cross += weight * self.side[bin] * self.mid[bin].conj();
            mid += weight * self.mid[bin].norm_sqr();
            side += weight * self.side[bin].norm_sqr();
        }
        let balance = cross.re / mid;
        Complex64::new(balance, (side / mid - balance * balance).max(0.0).sqrt().copysign(cross.im))
    }
}
