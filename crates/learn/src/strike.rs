//! Learns a modal instrument from one or more strikes of an object.
//!
//! A plate in turbulence gets a [`cascade`]. Any other object gets the [`linear`] modes of its
//! hardest take, and whatever [`coupling`] there is evidence for. Then come its other [`strengths`].

mod cascade;
mod contour;
mod coupling;
mod description;
mod draft;
mod envelopes;
mod fitted;
mod linear;
mod noise;
mod object;
mod render;
pub mod root;
mod solve;
pub mod stereo;
mod strengths;
pub mod takes;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod tidy;
mod warp;
mod wash;

use eigentone_dsp::modal::{MAX_MODES, ModalModel, Shape};
use eigentone_dsp::{Instrument, Model, Recording, Zone};

use crate::levels::mismatch_db;
use crate::{Error, Learned, Progress};
use contour::Contour;
pub use description::{Description, describe};
use draft::Draft;
use fitted::Fitted;
use object::Object;
use takes::Take;

/// The most that a model with a cascade may be off its hardest take. Two strikes of one cymbal are
/// about 2 dB apart, so a model that is much further has failed.
const MAX_CASCADE_MISMATCH_DB: f32 = 3.3;
/// A tam-tam's few low lines beat by chance, which widens that gap. Its contour averages the beats
/// out, and may be this far off instead.
const MAX_CASCADE_CONTOUR_DB: f64 = 2.4;

/// One object as a zone, and what the user should know of how it was made.
pub struct LearnedZone {
    pub zone: Zone,
    pub notes: Vec<String>,
    /// The hardest take, and the zone playing it back: both in one channel, aligned and as long.
    pub recorded: Recording,
    pub rendered: Recording,
    /// The value for the `variation` control, if there were takes of like strength that differed.
    pub variation: Option<f32>,
}

/// What a fit may use.
#[derive(Clone, Copy)]
struct Scope {
    linear_only: bool,
    /// Nothing that a version 1 file cannot hold: no cascade and no layers.
    version_1: bool,
}

/// The instrument from every strike in `recordings`, without its nonlinear terms if `linear_only`.
pub fn learn(
    recordings: &[Recording],
    linear_only: bool,
    progress: &Progress,
) -> Result<Learned, Error> {
    let scope = Scope { linear_only, version_1: true };
    let LearnedZone { zone, notes, recorded, rendered, variation } =
        fit(object::all_takes(recordings)?, recordings, scope, progress)?;
    let mut instrument = Instrument::new(zone.root_hz, zone.model);
    instrument.settings.extend(variation.map(|value| ("variation".to_owned(), value)));
    Ok(Learned { instrument, notes, heard: recorded, rendered })
}

/// The zone for `takes` of one object, in any order. They were cut from `recordings`.
pub fn learn_zone(
    takes: Vec<Take>,
    recordings: &[Recording],
    linear_only: bool,
    progress: &Progress,
) -> Result<LearnedZone, Error> {
    fit(takes, recordings, Scope { linear_only, version_1: false }, progress)
}

fn fit(
    takes: Vec<Take>,
    recordings: &[Recording],
    scope: Scope,
    progress: &Progress,
) -> Result<LearnedZone, Error> {
    let mut notes = Vec::new();
    let object = Object::new(takes, recordings, &mut notes)?;
    let Take { samples, rate_hz, .. } = object.hardest();
    let finish = |mut draft: Draft, progress: &Progress| {
        strengths::fit(&mut draft, &object, scope.version_1, progress)?;
        draft.model.nonlinearity =
            draft.model.nonlinearity.or_else(|| coupling::measure_cascade(&draft, *rate_hz));
        let rendered = render::draft(&draft, &Shape::default(), 1.0, *rate_hz, samples.len());
        Ok::<_, Error>((zone(draft, mismatch_db(samples, &rendered, *rate_hz)), rendered))
    };
    let is_sound = |(zone, rendered): &(Zone, Vec<f64>)| {
        zone.validate().is_ok()
            && (zone.mismatch_db <= Some(MAX_CASCADE_MISMATCH_DB)
                || Contour::new(object.hardest()).gap_db(rendered) <= MAX_CASCADE_CONTOUR_DB)
    };

    let plate = match scope.linear_only || scope.version_1 {
        true => None,
        false => cascade::learn(&object, &progress.part(0.02, 0.4))?,
    };
    let plate = plate.map(|draft| finish(draft, &progress.part(0.4, 0.7))).transpose()?;
    let (zone, rendered) = match plate.filter(is_sound) {
        Some(finished) => finished,
        None => {
            let draft = modes_and_couplings(&object, scope, &mut notes, &progress.part(0.02, 0.8))?;
            finish(draft, &progress.part(0.8, 0.98))?
        }
    };
    let mono =
        |samples: &[f64]| Recording::mono(*rate_hz, samples.iter().map(|&x| x as f32).collect());
    let (recorded, rendered) = (mono(samples), mono(&rendered));
    Ok(LearnedZone { zone, notes, recorded, rendered, variation: object.variation })
}

/// The model of the hardest take's waveform.
fn modes_and_couplings(
    object: &Object,
    scope: Scope,
    notes: &mut Vec<String>,
    progress: &Progress,
) -> Result<Draft, Error> {
    let Take { samples, rate_hz, .. } = object.hardest();
    let halfway = if scope.linear_only { 1.0 } else { 0.5 };
    let modes = linear::fit(samples, None, *rate_hz, MAX_MODES, &progress.part(0.0, halfway))?;
    if modes.is_empty() {
        return Err(Error::Unsuitable(
            "nothing in the recording rings; record a strike of an object that does, close up"
                .into(),
        ));
    }
    let linear = Fitted::with_noise(object, ModalModel { modes, ..ModalModel::default() });
    match scope.linear_only {
        true => Ok(linear.model.into()),
        false => coupling::improve(object, linear, notes, &progress.part(halfway, 1.0)),
    }
}

fn zone(Draft { model, response }: Draft, mismatch_db: f64) -> Zone {
    let mut zone = Zone::new(root::root_hz(&model.modes), Model::Modal(model));
    zone.response = response;
    zone.mismatch_db = Some((100.0 * mismatch_db).round() as f32 / 100.0);
    zone
}
