//! Learns a modal instrument from one or more strikes of an object.

mod coupling;
mod fitted;
mod linear;
mod noise;
mod object;
mod render;
pub mod root;
mod softening;
mod softer;
mod takes;
#[cfg(test)]
mod tests;
mod tidy;

use eigentone_dsp::modal::{MAX_MODES, ModalModel};
use eigentone_dsp::{Instrument, Model, Recording};

use crate::{Error, Learned, Progress};
use fitted::Fitted;
use object::Object;
use takes::Take;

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
    let mut fitted = Fitted::with_noise(&object, ModalModel { modes, ..ModalModel::default() });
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
