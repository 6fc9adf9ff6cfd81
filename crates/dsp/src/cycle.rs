//! Cycle instruments: pitch-synchronous embedding synthesis (Métois 1996, chapter 7).
//!
//! A [`CycleModel`] holds period tables spread over gesture space, and its [`Habits`] hold the notes
//! that were heard. A [`CyclePatch`] is both made ready to play, and a [`CycleVoice`] plays it, from a note or from gestures.

mod advisor;
mod blend;
mod colour;
mod habits;
mod input;
mod lag_state;
pub mod layout;
mod model;
mod noise;
mod note;
mod oscillator;
mod packed;
mod palette;
mod patch;
mod perform;
mod repertoire;
mod shape;
mod space;
mod spectrum;
mod style;
mod sway;
mod table;
#[cfg(test)]
mod tests;
mod timbre;
mod transfer;
mod voice;
mod vowel;

pub use advisor::{Advisor, Curves, Manner, Vibrato, Wander};
pub use habits::{Habits, HeardNote, Jitter, Motion, Slur, Stage, Vowels};
pub(crate) use input::Input;
pub use layout::Point;
pub use model::{Cluster, CycleModel, Mixture};
pub use packed::Packed;
pub(crate) use patch::Morph;
pub use patch::{ClusterView, CyclePatch};
pub use perform::{between, perform};
pub use shape::Shape;
pub use space::{Locator, Space};
pub(crate) use transfer::Transfer;
pub use voice::CycleVoice;
pub(crate) use vowel::Vowel;
pub use vowel::VowelCurve;

#[doc(hidden)]
pub use {patch::CyclePatch as Patch, voice::CycleVoice as Voice};
