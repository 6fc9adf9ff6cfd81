//! What the tests of the strike fit share.

use eigentone_dsp::modal::Shape;
use eigentone_dsp::{Model, Zone};

use super::draft::Draft;
use super::{LearnedZone, learn_zone, object, render};
use crate::Progress;
use crate::signals::{RATE_HZ, recording};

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
