//! Learns the one cycle zone of a player.

use eigentone_dsp::Recording;
use eigentone_dsp::play::Control;

use super::report::LearnedPreset;
use crate::cycles::{self, Player};
use crate::{Error, Progress, single};

/// A player's phrases or notes as a whole instrument.
pub fn learn(recordings: &[Recording], progress: &Progress) -> Result<LearnedPreset, Error> {
    let Player { learned, habits, glide_s } = cycles::learn_player(recordings, progress)?;
    let mut learned = LearnedPreset::of_phrase(single::judged(learned, progress)?);
    learned.preset.zones[0].habits = habits;
    let portamento = |seconds| (Control::Portamento.info().id.into(), seconds);
    learned.preset.settings.extend(glide_s.map(portamento));
    learned.validated()
}
