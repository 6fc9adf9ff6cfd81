//! What the tests of the strike fit share.

use std::f64::consts::TAU;

use eigentone_dsp::modal::Shape;
use eigentone_dsp::{Model, Zone};

use super::draft::Draft;
use super::{LearnedZone, learn_zone, object, render};
use crate::Progress;
use crate::signals::{RATE_HZ, Tone, recording, times_s};

/// The zone for these takes of one object, which must be valid.
pub fn learned_zone(takes: &[&[f64]], linear_only: bool) -> LearnedZone {
    let recordings: Vec<_> = takes.iter().map(|take| recording(take)).collect();
    let takes = object::all_takes(&recordings).unwrap();
    let learned = learn_zone(takes, &recordings, linear_only, &Progress::default()).unwrap();
    learned.zone.validate().unwrap();
    learned
}

/// The first `frames` samples of a strike of a modal zone.
pub fn played(zone: &Zone, shape: &Shape, strength: f64, frames: usize) -> Vec<f64> {
    let Model::Modal(model) = &zone.model else { panic!("a modal zone was expected") };
    let draft = Draft { model: model.clone(), response: zone.response.clone() };
    render::draft(&draft, shape, strength, RATE_HZ, frames)
}

/// A drum whose tension, and so its pitch, rises with its energy. The microphone hears its three
/// modes with these `gains`.
pub fn drum_through(gains: [f64; 3], root_hz: f64, stiffening: f64, strength: f64) -> Vec<f64> {
    let tones = [(1.0, 3.0, 0.4), (1.59, 5.0, 0.2), (2.3, 6.0, 0.1)]
        .map(|(k, decay, a)| Tone::new(k * root_hz, decay, a * strength));
    let value = |t: f64| {
        let spent = |tone: &Tone| {
            (tone.amplitude.powi(2) - tone.envelope(t).powi(2)) / (2.0 * tone.decay_per_s)
        };
        let own_s = t + stiffening * tones.iter().map(spent).sum::<f64>();
        let heard =
            |(tone, gain): (&Tone, f64)| gain * tone.envelope(t) * (TAU * tone.hz * own_s).sin();
        tones.iter().zip(gains).map(heard).sum()
    };
    times_s(RATE_HZ, 2.0).map(value).collect()
}
