//! The options and the result of learning an instrument of one zone.

use eigentone_dsp::{Instrument, Recording};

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
