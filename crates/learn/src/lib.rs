//! Recordings in, instruments out: pure functions with progress and cancel.

mod cycles;
pub mod dynamics;
mod error;
mod fourier;
mod levels;
mod mixdown;
pub mod modes;
pub mod partials;
mod progress;
#[cfg(test)]
mod signals;
mod strike;

use eigentone_dsp::{Instrument, Recording};

pub use error::Error;
pub use progress::Progress;
pub use strike::{Description, describe};

/// Which kind of instrument to learn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Tell a strike from a phrase by listening.
    #[default]
    Auto,
    /// Ringing modes, from a strike.
    Modal,
    /// Cycles, from a phrase.
    Cycle,
}

/// How to learn.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Options {
    /// Which kind of instrument to learn.
    pub engine: Engine,
    /// Leave a modal instrument's nonlinear terms out.
    pub linear: bool,
}

/// An instrument, and what the user should know of how it was made.
#[derive(Clone, Debug)]
pub struct Learned {
    /// The instrument. It has no name yet.
    pub instrument: Instrument,
    /// Whole sentences: which part was used, clipping, a fit that was dropped.
    pub notes: Vec<String>,
    /// The part of the input that `rendered` plays back, in one channel.
    pub heard: Recording,
    /// The instrument playing what it heard, aligned with `heard` and as long.
    pub rendered: Recording,
}

/// Learns one instrument from one or more takes of an object or a player.
///
/// The work is spread over the current `rayon` pool, and the result does not depend on its size.
pub fn learn(takes: &[Recording], options: Options, progress: &Progress) -> Result<Learned, Error> {
    let is_phrase = match options.engine {
        Engine::Auto => {
            2 * takes.iter().filter(|take| cycles::is_phrase(take)).count() > takes.len()
        }
        engine => engine == Engine::Cycle,
    };
    let mut learned = match is_phrase {
        true => cycles::learn(takes, progress)?,
        false => strike::learn(takes, options.linear, progress)?,
    };
    let [heard, rendered] = [&learned.heard, &learned.rendered].map(mixdown::mixdown);
    let mismatch_db = levels::mismatch_db(&heard, &rendered, learned.heard.rate_hz);
    learned.instrument.mismatch_db = Some((100.0 * mismatch_db).round() as f32 / 100.0);
    learned.instrument.validate().map_err(|cause| {
        Error::Unsuitable(format!("no playable model fits this sound ({cause}); record it again"))
    })?;
    progress.report(1.0)?;
    Ok(learned)
}
