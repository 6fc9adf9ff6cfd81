//! All of Eigentone that runs on the audio thread. It knows no file, thread or plugin API.
//!
//! Constructors may allocate. Whatever is called for each block or event never allocates, frees,
//! locks or panics.

pub mod analyzer;
#[doc(hidden)]
pub mod base;
mod between;
pub mod cycle;
mod expression;
pub mod follow;
mod gesture;
mod instrument;
pub mod modal;
pub mod play;
mod polarity;
mod preset;
mod recording;
mod room;
pub mod subspace;
mod zone;

pub use base::simd::Kernel;
pub use base::validate::InvalidModel;
pub use expression::Expression;
pub use instrument::{Instrument, Model};
pub use polarity::Polarity;
pub use preset::{Preset, Route};
pub use recording::Recording;
pub use zone::Zone;
