//! Recordings in, instruments out: pure functions with progress and cancel.

mod cycles;
pub mod dynamics;
mod error;
mod fourier;
mod instrument;
mod interpolation;
mod levels;
mod mixdown;
pub mod modes;
mod parallel;
pub mod partials;
mod progress;
#[cfg(test)]
mod signals;
mod single;
mod strike;
mod vote;
mod zones;

pub use error::Error;
pub use instrument::{Engine, Learned, Options};
pub use progress::Progress;
pub use single::learn;
pub use strike::{Description, describe};
pub use zones::{
    LearnedPreset, Learner, LeftOut, LibrarySample, PresetOptions, Strike, ZoneReport,
    find_strikes, learn_library, learn_preset,
};
