//! Undoes a glide, by reading a sound at the times that its modes' own clock shows.

use eigentone_dsp::modal::{ModalModel, Mode, SPAN};

use crate::interpolation::{KERNELS, TAPS, sample_at};

/// `samples` as they would be if the hardest strike of `model` did not glide.
pub fn without_glide(model: &ModalModel, samples: &[f64], rate_hz: f64) -> Vec<f64> {
    if model.glide == 0.0 {
        return samples.to_vec();
    }
    // Each mode's tension, and what is left of it after a span.
    let start = |mode: &Mode| {
        let tension = f64::from(mode.tension * (mode.amplitude / mode.pickup).powi(2));
        (tension, (-2.0 * f64::from(mode.decay_per_s) * SPAN as f64 / rate_hz).exp())
    };
    let mut tensions: Vec<_> = model.modes.iter().map(start).collect();
    let at_first = tensions.iter().map(|(tension, _)| tension).sum::<f64>() + 1e-300;
    let next_pace = || {
        let mut mean = 0.0;
        for (tension, kept) in &mut tensions {
            mean += 0.5 * (1.0 + *kept) * *tension;
            *tension = if *tension > 1e-9 * at_first { *tension * *kept } else { 0.0 };
        }
        1.0 / (1.0 + f64::from(model.glide) * mean / at_first)
    };
    let paces = std::iter::repeat_with(next_pace).flat_map(|pace| [pace; SPAN]);
    read_at(samples, paces.scan(0.0, |place, pace| Some(std::mem::replace(place, *place + pace))))
}

/// `samples` at each of the rising `places` up to their end, with silence before and after them.
pub fn read_at(samples: &[f64], places: impl Iterator<Item = f64>) -> Vec<f64> {
    let silence = [0.0; TAPS];
    let padded: Vec<f32> =
        silence.iter().chain(samples).chain(&silence).map(|&x| x as f32).collect();
    let places = places.take_while(|&place| place < samples.len() as f64);
    places.map(|place| sample_at(&KERNELS, &padded, place + TAPS as f64).into()).collect()
}
