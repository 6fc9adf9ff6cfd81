//! Learns a modal instrument from one or more strikes of an object.

pub mod linear;
mod noise;
mod object;
pub mod render;
pub mod root;
mod softening;
mod softer;
mod takes;
#[cfg(test)]
mod tests;
mod tidy;

use eigentone_dsp::modal::{MAX_MODES, ModalModel};
use eigentone_dsp::{Instrument, Model, Recording};

use crate::levels::mismatch_db;
use crate::{Error, Learned, Progress, coupling};
pub use object::Object;
pub use takes::{Take, heard};

/// The instrument, without its nonlinear terms if `linear_only`.
pub fn learn(
    recordings: &[Recording],
    linear_only: bool,
    progress: &Progress,
) -> Result<Learned, Error> {
    let mut notes = Vec::new();
    let object = Object::new(recordings, &mut notes)?;
    let Take { samples, rate_hz, .. } = object.hardest();
    let halfway = if linear_only { 0.85 } else { 0.45 };
    let modes = linear::fit(samples, None, *rate_hz, MAX_MODES, &progress.part(0.02, halfway))?;
    if modes.is_empty() {
        return Err(Error::Unsuitable(
            "nothing in the recording rings; record a strike of an object that does, close up"
                .into(),
        ));
    }
    let mut fitted = Fitted::new(&object, ModalModel { modes, ..ModalModel::default() });
    if !linear_only {
        fitted = coupling::improve(&object, fitted, &mut notes, &progress.part(halfway, 0.85))?;
    }
    let mut model = fitted.model;
    softening::fit(&mut model, &object, &progress.part(0.85, 0.98))?;

    let mono =
        |samples: &[f64]| Recording::mono(*rate_hz, samples.iter().map(|&x| x as f32).collect());
    let rendered = mono(&render::strike(&model, 1.0, *rate_hz, samples.len()));
    let instrument = Instrument::new(root::root_hz(&model.modes), Model::Modal(model));
    Ok(Learned { instrument, notes, heard: mono(samples), rendered })
}

/// A model of the hardest take, and how far its rendering is from that take.
pub struct Fitted {
    pub model: ModalModel,
    /// Infinite for a model that may not be played.
    pub mismatch_db: f64,
}

impl Fitted {
    /// Gives `model` the noise layer that it lacks.
    pub fn new(object: &Object, mut model: ModalModel) -> Self {
        let take = object.hardest();
        let modes = render::strike(&model, 1.0, take.rate_hz, take.samples.len());
        model.noise =
            noise::fit(&take.samples, &modes, take.rate_hz, &noise::times_s(take.seconds()));
        Self::as_it_is(object, model)
    }

    pub fn as_it_is(object: &Object, model: ModalModel) -> Self {
        let take = object.hardest();
        let rendered = render::strike(&model, 1.0, take.rate_hz, take.samples.len());
        let instrument = Instrument::new(440.0, Model::Modal(model.clone()));
        let mismatch_db = match instrument.validate() {
            Ok(()) => mismatch_db(&take.samples, &rendered, take.rate_hz),
            Err(_) => f64::INFINITY,
        };
        Self { model, mismatch_db }
    }
}
