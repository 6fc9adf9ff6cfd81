//! Modes that reach the two microphones in opposite phase, so that the fit of their mean missed
//! them.

use std::f64::consts::TAU;

use eigentone_dsp::Recording;
use eigentone_dsp::cycle::Packed;
use eigentone_dsp::modal::{MAX_MODES, ModalModel, Mode, Response, StereoImage};
use num_complex::Complex64;

use super::mid_side::{Spectra, rounded};
use crate::modes::{Method, estimate};
use crate::{Error, Progress};

/// A mode counts as cancelled if the side has this many times the mid's amplitude of it: 26 dB.
const CANCELLED: f64 = 20.0;
/// They are looked for only if they hold this share of the power: −30 dB.
const LEAST_SHARE: f64 = 1e-3;
/// The most modes of the side that are looked at.
const MOST: usize = 64;

/// Adds the cancelled modes of `side` to the model, each as faintly as the mid has it.
pub fn add(
    model: &mut ModalModel,
    response: &mut Response,
    side: &[f64],
    spectra: &Spectra,
    rate_hz: f64,
    progress: &Progress,
) -> Result<(), Error> {
    if spectra.share_beyond(CANCELLED) < LEAST_SHARE {
        return Ok(());
    }
    let side = Recording::mono(rate_hz, side.iter().map(|&x| x as f32).collect());
    let found = match estimate(&side, Method::Esprit, Some(MOST), progress) {
        Err(Error::Cancelled) => return Err(Error::Cancelled),
        found => found.unwrap_or_default(),
    };
    let known = model.modes.len();
    for mode in found {
        let half_width_hz = f64::from(mode.decay_per_s) / TAU;
        let [re, im] = rounded(spectra.ratio(mode.hz, half_width_hz));
        let ratio = Complex64::new(re.into(), im.into());
        let distance_hz = |other: &Mode| (other.hz - mode.hz).abs();
        let can_carry_it = |other: &Mode| {
            distance_hz(other) < half_width_hz
                && other.amplitude * StereoImage::MAX_RATIO >= mode.amplitude
        };
        let modes = &model.modes[..known];
        let nearest =
            (0..known).min_by(|&a, &b| distance_hz(&modes[a]).total_cmp(&distance_hz(&modes[b])));
        let is_missed = ratio.norm() > CANCELLED && !modes.iter().any(can_carry_it);
        let Some(nearest) = nearest.filter(|_| is_missed && model.modes.len() < MAX_MODES) else {
            continue;
        };
        // It must die away, and under a softer strike it does as its nearest neighbour does.
        let slowest = modes.iter().map(|mode| mode.decay_per_s).fold(f32::MAX, f32::min);
        let softening = modes[nearest].softening;
        model.modes.push(Mode {
            amplitude: mode.amplitude / ratio.norm() as f32,
            phase: (f64::from(mode.phase) - ratio.arg()).rem_euclid(TAU) as f32,
            decay_per_s: mode.decay_per_s.max(0.1 * slowest),
            softening,
            ..mode
        });
        for layer in &mut response.layers {
            let mut gains_db: Vec<f32> = layer.modes_db.db().collect();
            gains_db.push(gains_db[nearest]);
            layer.modes_db = Packed::from_db(&gains_db);
        }
    }
    Ok(())
}
