//! Learns a modal instrument from one or more strikes of an object.

mod coupling;
mod description;
mod fitted;
mod linear;
mod noise;
mod object;
mod render;
pub mod root;
mod softening;
mod softer;
pub mod stereo;
pub mod takes;
#[cfg(test)]
mod tests;
mod tidy;

use eigentone_dsp::modal::{MAX_MODES, ModalModel};
use eigentone_dsp::{Instrument, Model, Recording, Zone};

use crate::levels::mismatch_db;
use crate::{Error, Learned, Progress};
pub use description::{Description, describe};
use fitted::Fitted;
use object::Object;
use takes::Take;

/// One object as a zone, and what the user should know of how it was made.
pub struct LearnedZone {
    pub zone: Zone,
    pub notes: Vec<String>,
    /// The hardest take, and the zone playing it back: both in one channel, aligned and as long.
    pub recorded: Recording,
    pub rendered: Recording,
}

/// The instrument from every strike in `recordings`, without its nonlinear terms if `linear_only`.
pub fn learn(
    recordings: &[Recording],
    linear_only: bool,
    progress: &Progress,
) -> Result<Learned, Error> {
    let LearnedZone { zone, notes, recorded, rendered } =
        learn_zone(object::all_takes(recordings)?, recordings, linear_only, progress)?;
    let instrument = Instrument::new(zone.root_hz, zone.model);
    Ok(Learned { instrument, notes, heard: recorded, rendered })
}

/// The zone for `takes` of one object, in any order. They were cut from `recordings`.
pub fn learn_zone(
    takes: Vec<Take>,
    recordings: &[Recording],
    linear_only: bool,
    progress: &Progress,
) -> Result<LearnedZone, Error> {
    let mut notes = Vec::new();
    let object = Object::new(takes, recordings, &mut notes)?;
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
    let rendered = render::strike(&model, 1.0, *rate_hz, samples.len());
    let mut zone = Zone::new(root::root_hz(&model.modes), Model::Modal(model));
    let mismatch_db = mismatch_db(samples, &rendered, *rate_hz);
    zone.mismatch_db = Some((100.0 * mismatch_db).round() as f32 / 100.0);
    Ok(LearnedZone { zone, notes, recorded: mono(samples), rendered: mono(&rendered) })
}
