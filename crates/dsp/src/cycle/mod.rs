//! Cycle instruments: pitch-synchronous embedding synthesis (Métois 1996, chapter 7).
//!
//! A [`CycleModel`] holds period tables spread over gesture space. A [`Patch`] is that model made
//! ready to play, and a [`Voice`] plays it, from a note or from gestures.

mod advisor;
mod blend;
mod engine;
mod fast;
mod model;
mod noise;
mod note;
mod orbit;
mod packed;
mod patch;
mod perform;
mod shape;
mod space;
mod spectrum;
mod table;
#[cfg(test)]
mod tests;
mod transfer;
mod voice;

pub use advisor::{Advisor, Curves, Manner, Vibrato, Wander};
pub use model::{Cluster, CycleModel, Mixture, layout};
pub use packed::Packed;
pub use patch::{ClusterView, Patch};
pub use perform::{between, perform};
pub use shape::Shape;
pub use space::{Locator, Point, Space};
pub(crate) use transfer::Transfer;
pub use voice::Voice;
