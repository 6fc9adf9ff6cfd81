//! Whole instruments: strikes are sorted by what was struck, and each object becomes a zone.
//!
//! `learner` takes loose recordings and `library` the samples of a sample library. Both sort by
//! `fingerprint`, `fit` each object, and have `keys` lay the zones over the keyboard.

mod advice;
mod fingerprint;
mod fit;
mod keys;
mod layers;
mod learner;
mod library;
mod player;
mod report;
mod roots;
mod series;
mod sort;
#[cfg(test)]
mod tests;

pub use layers::LibrarySample;
pub use learner::{Learner, find_strikes, learn_preset};
pub use library::learn_library;
pub use report::{LearnedPreset, LeftOut, PresetOptions, Strike, ZoneReport};
