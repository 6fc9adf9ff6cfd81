//! A recording as one channel.

use eigentone_dsp::Recording;

/// [`Recording::mixdown`] at the precision of the fits.
pub fn mixdown(recording: &Recording) -> Vec<f64> {
    recording.mixdown().into_iter().map(f64::from).collect()
}
