//! How each mode and each point of the noise answers to the strength of a strike.
//!
//! From one take it is a guess from two facts of struck things. A softer blow lasts longer, and so
//! gives less to what lies above the spectrum's centre. And a hard-hit object sheds its extra energy
//! early, so what outlasts the first decay is nearly as loud after a soft strike. Softer takes then
//! correct the guess, by rendering and comparing.

use eigentone_dsp::modal::{ModalModel, NoiseLayer, Shape};

use super::object::Object;
use super::takes::Take;
use super::{linear, render};
use crate::levels::Analysis;
use crate::{Error, Progress};

/// The exponent rises by 1 for each octave above the centre, up to this.
const MAX_TILT: f64 = 1.5;
/// What decays far more slowly than the first decay has this much less.
const SATURATION: f64 = 0.9;
/// The guess keeps the level in step with the strength exactly here.
const CALIBRATION_STRENGTH: f64 = 0.4;

/// Sets every exponent of `model`.
pub fn fit(model: &mut ModalModel, object: &Object, progress: &Progress) -> Result<(), Error> {
    guess(model, object.hardest());
    super::softer::correct(model, object, progress)?;
    for exponent in exponents(model) {
        *exponent = (100.0 * *exponent).round() / 100.0;
    }
    Ok(())
}

fn exponents(model: &mut ModalModel) -> impl Iterator<Item = &mut f32> {
    let noise = model.noise.bands.iter_mut().flat_map(|band| &mut band.softening);
    model.modes.iter_mut().map(|mode| &mut mode.softening).chain(noise)
}

/// By the guess, a softer strike makes nothing louder.
fn limited(exponent: f64) -> f32 {
    exponent.clamp(-1.0, 4.0) as f32
}

fn guess(model: &mut ModalModel, take: &Take) {
    let frames = take.samples.len().min((0.5 * take.rate_hz) as usize);
    let (centre_hz, first_decay_per_s) = (
        centre_hz(&take.samples[..frames], take.rate_hz),
        linear::early_decay_per_s(&take.samples, take.rate_hz),
    );
    let exponent = |hz: f64, decay_per_s: f64| {
        let tilt = (hz / centre_hz).log2().clamp(0.0, MAX_TILT);
        limited(tilt + SATURATION * ((decay_per_s / first_decay_per_s).clamp(0.0, 1.0) - 1.0))
    };
    for mode in &mut model.modes {
        mode.softening = exponent(mode.hz, mode.decay_per_s.into());
    }
    let NoiseLayer { times_s, bands } = &mut model.noise;
    for band in bands {
        for (k, softening) in band.softening.iter_mut().enumerate() {
            let (from, to) = (k.saturating_sub(1), (k + 1).min(times_s.len() - 1));
            let fall = (band.levels_db[from] - band.levels_db[to])
                / (8.686 * (times_s[to] - times_s[from]));
            // Until the first decay has run its course, nothing has outlasted it.
            let outlasting = 1.0 - (-2.0 * first_decay_per_s * f64::from(times_s[k])).exp();
            *softening = exponent(
                band.hz.into(),
                f64::from(fall).max((1.0 - outlasting) * first_decay_per_s),
            );
        }
    }
    let linear = Shape { coupling: 0.0, ..Shape::default() };
    let level = |model: &ModalModel, strength: f64| {
        let samples = render::shaped(model, &linear, strength, take.rate_hz, frames);
        (samples.iter().map(|x| x * x).sum::<f64>() + 1e-300).sqrt() / strength
    };
    let excess =
        (level(model, CALIBRATION_STRENGTH) / level(model, 1.0)).ln() / CALIBRATION_STRENGTH.ln();
    exponents(model).for_each(|exponent| *exponent = limited(f64::from(*exponent) - excess));
}

/// The geometric mean of the frequencies, by power.
fn centre_hz(samples: &[f64], rate_hz: f64) -> f64 {
    let levels = Analysis::for_comparing(rate_hz).levels(samples);
    let cells = || levels.iter().flat_map(|frame| frame.iter().enumerate());
    let moment: f64 = cells().map(|(b, power)| power * Analysis::band_hz(b).ln()).sum();
    (moment / cells().map(|(_, power)| power).sum::<f64>().max(1e-300)).exp()
}
