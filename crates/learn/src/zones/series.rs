//! Tells a series of struck notes, which become zones, from a melody that is sung, blown or bowed.

use eigentone_dsp::Recording;

use crate::cycles;
use crate::strike::takes::{self, Take};

const BLOCK_S: f64 = 0.01;
/// A strike has a quarter of its peak power within so many blocks.
const ATTACK_BLOCKS: usize = 2;
/// Its power is compared between stretches of so many blocks.
const STRETCH_BLOCKS: usize = 10;
/// In its second half it has at most this share of its first power.
const FADED: f64 = 0.85;
/// At least this share of the notes are struck.
const STRUCK_SHARE: f64 = 0.7;

/// Whether `recording` is a player's phrase, and not one or more objects that are struck.
pub fn is_played(recording: &Recording) -> bool {
    let is_series = || {
        let notes = takes::strikes(recording, 0).unwrap_or_default();
        let struck = notes.iter().filter(|note| is_struck(note)).count();
        struck > 1 && struck as f64 >= STRUCK_SHARE * notes.len() as f64
    };
    cycles::is_phrase(recording) && (!is_series() || cycles::is_on_syllables(recording))
}

/// Whether a note begins at once, and then only loses energy.
fn is_struck(note: &Take) -> bool {
    let power = |samples: &[f64]| samples.iter().map(|x| x * x).sum::<f64>();
    let block = ((BLOCK_S * note.rate_hz) as usize).max(1);
    let blocks: Vec<f64> = note.samples.chunks_exact(block).map(power).collect();
    let peak = blocks.iter().copied().fold(0.0, f64::max);
    let stretches: Vec<f64> = blocks.chunks_exact(STRETCH_BLOCKS).map(|x| x.iter().sum()).collect();
    let is_sudden = blocks.iter().take(ATTACK_BLOCKS).any(|&power| power > 0.25 * peak);
    // Beats may bring the level back for a while, but never above the strike's.
    let (early, late) = stretches.split_at(stretches.len().div_ceil(2));
    let most = |powers: &[f64]| powers.iter().copied().fold(0.0, f64::max);
    let first = most(&early[..early.len().min(2)]);
    is_sudden && most(early) <= first && most(late) <= FADED * first
}
