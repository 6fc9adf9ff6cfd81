//! Modulation: sources, the routes from them, and the controls as one voice then has them.
//!
//! The knobs' values are never changed. Each voice keeps its own copy, which is those values plus
//! what every route adds.

mod envelope;
mod input;
mod lfo;
mod modulator;
mod routes;
mod source;

pub(super) use input::InputFeatures;
pub(super) use modulator::{Modulator, Shared};
pub use routes::Routes;
pub use source::ModSource;
