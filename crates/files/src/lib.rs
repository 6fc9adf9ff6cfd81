//! Instrument files, the library folder, and the audio, MIDI, CSV, SFZ and Scala formats.

mod atomic;
pub mod audio;
mod error;
pub mod factory;
mod input;
pub mod instrument;
pub mod library;
pub mod midi;
pub mod samples;
pub mod scala;
pub mod table;
mod text;

pub use atomic::{AtomicFile, write_atomically};
pub use error::Error;
