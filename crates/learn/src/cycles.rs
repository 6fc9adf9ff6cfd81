//! Learns a cycle instrument from a phrase (Métois 1996, chapter 7, "Construction / Model Inferring").
//!
//! The phrase is followed, cut into pitch-synchronous frames, and clustered on gestures and shape
//! together. The model then plays the phrase back, and is corrected by what it got wrong.

mod advise;
mod align;
mod body;
mod cluster;
mod fit;
mod frame;
mod listen;
mod notes;
mod phrase;
mod slopes;
mod stats;
mod suitability;
#[cfg(test)]
mod tests;
mod warp;

use eigentone_dsp::{Instrument, Model, Recording};

use crate::instrument::Learned;
use crate::{Error, Progress};
pub(crate) use phrase::{is_on_syllables, is_phrase};

/// Learns one instrument from one or more recordings of a player.
pub(crate) fn learn(recordings: &[Recording], progress: &Progress) -> Result<Learned, Error> {
    let (takes, notes) = listen::listen(recordings, &progress.part(0.0, 0.2))?;
    let frames = frame::analyse(&takes, &progress.part(0.2, 0.4))?;
    suitability::check(&takes, &frames)?;
    let model = fit::fit(&takes, &frames, &progress.part(0.4, 0.95))?;

    let longest = takes.iter().max_by_key(|take| take.rows.len()).ok_or(Error::Silent)?;
    let rendered = Recording::mono(longest.rate_hz, longest.played_by(&fit::patch(&model)));
    let heard = Recording::mono(longest.rate_hz, longest.samples.clone());
    let instrument = Instrument::new(model.pitch_hz, Model::Cycle(model));
    Ok(Learned { instrument, notes, heard, rendered })
}
