//! Standard MIDI files, as timed channel messages.

mod merge;
mod message;
mod parts;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub use message::Message;
pub use parts::{Parts, Selection, read_parts};
pub use read::read;
pub use write::Writer;
