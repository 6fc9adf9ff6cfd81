//! Fits a zone's stereo image: the side signal, as a multiple of each mode and a noise of its own.
//!
//! Two guesses at the modes' ratios are rendered, and the closer is kept. One reads each ratio from
//! the spectra around the mode, which holds for any model. The other goes on to fit the side's
//! waveform, which holds only where the model follows the mid's.

mod cancelled;
mod mid_side;
#[cfg(test)]
mod tests;

use std::f64::consts::TAU;

use eigentone_dsp::modal::{Mode, NoiseLayer, StereoImage};
use eigentone_dsp::{Model, Polarity, Recording, Zone};
use num_complex::Complex64;

use super::{noise, render, warp};
use crate::levels::{Analysis, gap_db};
use crate::modes::sinusoid::{Sinusoid, with_damped_amplitudes};
use crate::{Error, Progress};
use mid_side::{MidSide, Spectra, rounded};

/// A side signal with less than this share of the mid's power, −50 dB, is not kept.
const LEAST_SIDE: f64 = 1e-5;
/// Keeps close modes from cancelling hugely in the side, which other strengths would uncover.
const RIDGE: f64 = 1e-4;

/// Gives a modal zone the image of `take`, which holds the channels of its hardest take from the
/// first sample on. Anything but two different channels leaves it mono.
pub fn fit(zone: &mut Zone, take: &Recording, progress: &Progress) -> Result<(), Error> {
    let (Model::Modal(model), [_, right]) = (&mut zone.model, &take.channels[..]) else {
        return Ok(());
    };
    let mut upright = take.channels.clone();
    Polarity::new(2).correct(&mut upright);
    let inverted = upright[1] != *right;
    let (recorded, rate_hz) = (MidSide::of([&upright[0], &upright[1]]), take.rate_hz);
    let power = |samples: &[f64]| samples.iter().map(|x| x * x).sum::<f64>();
    if !inverted && power(&recorded.side) <= LEAST_SIDE * power(&recorded.mid) {
        return Ok(());
    }
    // While a mode glides, it is not at its own frequency.
    let [mid, side] =
        [&recorded.mid, &recorded.side].map(|x| warp::without_glide(model, x, rate_hz));
    let steady = MidSide { mid, side };
    let spectra = Spectra::new(&steady, rate_hz);
    cancelled::add(model, &mut zone.response, &steady.side, &spectra, rate_hz, progress)?;
    let model = &*model;
    let played = |image: &StereoImage, noise: f32| {
        let [left, right] =
            render::sides(model, &zone.response, image, noise, rate_hz, recorded.mid.len());
        MidSide::of([&left, &right])
    };

    let mut by_spectra = StereoImage::default();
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
    let missing = warp::without_glide(model, &residual.side, rate_hz);
    let by_waveform = refined(&by_spectra, &model.modes, &missing, rate_hz);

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
    Ok(())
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
