//! What the tests of the fits share.

use eigentone_dsp::modal::ModalModel;
use eigentone_dsp::{Model, Recording};
pub use eigentone_signals::seeded;
pub use eigentone_signals::strikes::*;

use crate::{Engine, Error, Learned, Options, Progress};

pub fn recording(samples: &[f64]) -> Recording {
    Recording::mono(RATE_HZ, samples.iter().map(|&x| x as f32).collect())
}

pub fn learn_modal(takes: &[Recording], linear: bool) -> Result<Learned, Error> {
    crate::learn(takes, Options { engine: Engine::Modal, linear }, &Progress::default())
}

pub fn model_of(learned: &Learned) -> &ModalModel {
    match &learned.instrument.model {
        Model::Modal(model) => model,
        Model::Cycle(_) => panic!("a modal instrument was asked for"),
    }
}
