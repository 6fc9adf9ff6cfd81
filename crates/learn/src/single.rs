//! Learns an instrument of one zone, from all that it is given.

use eigentone_dsp::Recording;

use crate::instrument::{Engine, Learned, Options};
use crate::vote::is_majority;
use crate::{Error, Progress, cycles, levels, mixdown, strike};

/// Learns one instrument from one or more takes of an object or a player.
///
/// The work is spread over the current `rayon` pool, and the result does not depend on its size.
pub fn learn(takes: &[Recording], options: Options, progress: &Progress) -> Result<Learned, Error> {
    let is_phrase = match options.engine {
        Engine::Auto => is_majority(takes.iter().map(cycles::is_phrase)),
        engine => engine == Engine::Cycle,
    };
    let learned = match is_phrase {
        true => cycles::learn(takes, progress)?,
        false => strike::learn(takes, options.linear, progress)?,
    };
    judged(learned, progress)
}

/// Measures the mismatch of what was learned, and checks that it can be played.
pub(crate) fn judged(mut learned: Learned, progress: &Progress) -> Result<Learned, Error> {
    let [heard, rendered] = [&learned.heard, &learned.rendered].map(mixdown::mixdown);
    let mismatch_db = levels::mismatch_db(&heard, &rendered, learned.heard.rate_hz);
    learned.instrument.mismatch_db = Some((100.0 * mismatch_db).round() as f32 / 100.0);
    learned.instrument.validate().map_err(|cause| {
        Error::Unsuitable(format!("no playable model fits this sound ({cause}); record it again"))
    })?;
    progress.report(1.0)?;
    Ok(learned)
}
