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
mod habits;
mod listen;
mod notes;
mod phrase;
mod slopes;
mod stats;
mod suitability;
#[cfg(test)]
mod tests;
mod warp;

use eigentone_dsp::cycle::{CycleModel, Habits};
use eigentone_dsp::{Instrument, Model, Recording};

use crate::instrument::Learned;
use crate::{Error, Progress};
use fit::Fit;
use frame::Frame;
use listen::Take;
pub(crate) use phrase::{is_on_syllables, is_phrase};

/// A player, with what an [`Instrument`] has no room for.
pub(crate) struct Player {
    pub learned: Learned,
    pub habits: Habits,
    /// The time that the pitch of a slur takes, if any was played.
    pub glide_s: Option<f32>,
}

/// Learns one instrument from one or more recordings of a player.
pub(crate) fn learn(recordings: &[Recording], progress: &Progress) -> Result<Learned, Error> {
    let (takes, notes) = listen::listen(recordings, &progress.part(0.0, 0.2))?;
    let (_, fit) = analyse(&takes, &progress.part(0.2, 0.95))?;
    played_back(fit.model, &takes, notes)
}

/// The same, with the player's habits.
pub(crate) fn learn_player(recordings: &[Recording], progress: &Progress) -> Result<Player, Error> {
    let (takes, notes) = listen::listen(recordings, &progress.part(0.0, 0.15))?;
    let (frames, mut fit) = analyse(&takes, &progress.part(0.15, 0.65))?;
    let (habits, glide_s) = habits::learn(&takes, &frames, &mut fit, &progress.part(0.65, 0.95))?;
    Ok(Player { learned: played_back(fit.model, &takes, notes)?, habits, glide_s })
}

fn analyse(takes: &[Take], progress: &Progress) -> Result<(Vec<Frame>, Fit), Error> {
    let frames = frame::analyse(takes, &progress.part(0.0, 0.25))?;
    suitability::check(takes, &frames)?;
    let fit = fit::fit(takes, &frames, &progress.part(0.25, 1.0))?;
    Ok((frames, fit))
}

fn played_back(model: CycleModel, takes: &[Take], notes: Vec<String>) -> Result<Learned, Error> {
    let longest = takes.iter().max_by_key(|take| take.rows.len()).ok_or(Error::Silent)?;
    let rendered = Recording::mono(longest.rate_hz, longest.played_by(&fit::patch(&model)));
    let heard = Recording::mono(longest.rate_hz, longest.samples.clone());
    let instrument = Instrument::new(model.pitch_hz, Model::Cycle(model));
    Ok(Learned { instrument, notes, heard, rendered })
}
