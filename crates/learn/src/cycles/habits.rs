//! Learns a player's habits: what each key should sound like, how notes are joined, and the vowels.

mod jitter;
mod lone;
mod motion;
mod pooled;
mod rehearse;
mod separate;
mod slur;
#[cfg(test)]
mod tests;
mod trace;
mod typical;
mod vowels;

use eigentone_dsp::cycle::Habits;

use super::advise::played_notes;
use super::fit::Fit;
use super::frame::Frame;
use super::listen::Take;
use crate::{Error, Progress};

/// The habits in `takes`, and the time that a slur's pitch takes if any was played. The advisor of
/// `fit` is made to go with them.
pub fn learn(
    takes: &[Take],
    frames: &[Frame],
    fit: &mut Fit,
    progress: &Progress,
) -> Result<(Habits, Option<f32>), Error> {
    let (mut habits, lone) = (Habits::default(), lone::lone_notes(takes));
    habits.vowels = Some(vowels::vowels(takes, frames, &fit.groups));
    if !lone.is_empty() {
        habits.notes = separate::learn(&lone, &mut fit.model, &fit.body, progress)?;
        return Ok((habits, None));
    }
    let notes = played_notes(takes, &fit.paths);
    habits.notes = pooled::learn(&notes, &mut fit.model, &fit.body, progress)?;
    let (slur, glide_s) = slur::slur(&notes).unzip();
    habits.slur = slur.unwrap_or_default();
    Ok((habits, glide_s))
}
