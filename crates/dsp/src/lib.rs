//! All of Eigentone that runs on the audio thread. It knows no file, thread or plugin API.
//!
//! Constructors may allocate. Whatever is called for each block or event never allocates, frees,
//! locks or panics.

pub mod analyzer;
pub mod cycle;
mod expression;
pub mod follow;
mod instrument;
pub mod modal;
pub mod play;
mod recording;
mod simd;
pub mod subspace;

pub use expression::Expression;
pub use instrument::{Instrument, InvalidModel, Model};
pub use recording::Recording;
pub use simd::Kernel;
