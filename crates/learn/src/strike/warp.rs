//! Undoes a glide, by reading a sound at the times that its modes' own clock shows.

use std::f64::consts::PI;

use eigentone_dsp::modal::{ModalModel, Mode, SPAN};
use rayon::prelude::*;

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

/// `samples` at each of the rising `places` up to their end, by windowed-sinc interpolation.
pub fn read_at(samples: &[f64], places: impl Iterator<Item = f64>) -> Vec<f64> {
    const REACH: usize = 12;
    let places: Vec<f64> = places.take_while(|&place| place < samples.len() as f64).collect();
    let value = |&place: &f64| {
        let (whole, sine) = (place as usize, (PI * place.fract()).sin() / PI);
        let tap = |n: usize| {
            let off = place - n as f64;
            let sign = if whole.abs_diff(n).is_multiple_of(2) { 1.0 } else { -1.0 };
            let sinc = if off.abs() < 1e-9 { 1.0 } else { sign * sine / off };
            samples[n] * sinc * (1.0 - (off / REACH as f64).powi(2)).powi(3)
        };
        ((whole + 1).saturating_sub(REACH)..samples.len().min(whole + REACH + 1)).map(tap).sum()
    };
    places.par_iter().map(value).collect()
}
