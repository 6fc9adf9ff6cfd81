//! A candidate model, with its distance from the recording.

use eigentone_dsp::modal::ModalModel;
use eigentone_dsp::{Instrument, Model};

use super::object::Object;
use super::{noise, render};
use crate::levels::mismatch_db;

/// A model of the hardest take, and how far its rendering is from that take.
pub struct Fitted {
    pub model: ModalModel,
    /// Infinite for a model that may not be played.
    pub mismatch_db: f64,
}

impl Fitted {
    /// Fits `model` a noise layer, and measures the two together.
    pub fn with_noise(object: &Object, mut model: ModalModel) -> Self {
        let take = object.hardest();
        let modes = render::strike(&model, 1.0, take.rate_hz, take.samples.len());
        model.noise =
            noise::fit(&take.samples, &modes, take.rate_hz, &noise::times_s(take.seconds()));
        let rendered = render::strike(&model, 1.0, take.rate_hz, take.samples.len());
        let instrument = Instrument::new(440.0, Model::Modal(model.clone()));
        let mismatch_db = match instrument.validate() {
            Ok(()) => mismatch_db(&take.samples, &rendered, take.rate_hz),
            Err(_) => f64::INFINITY,
        };
        Self { model, mismatch_db }
    }
}
