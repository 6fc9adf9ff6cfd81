//! Standard MIDI files, as timed channel messages.

mod read;
mod write;

pub use read::read;
pub use write::Writer;

/// A channel message and when it happens.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Message {
    /// The time from the start of the file.
    pub time_s: f64,
    /// The status byte and the data bytes. A message with one data byte ends in 0.
    pub bytes: [u8; 3],
}

/// Microseconds a beat, until a file says otherwise.
const USUAL_TEMPO_US: u32 = 500_000;

/// The length of the message that begins with `status`.
fn message_len(status: u8) -> usize {
    if matches!(status >> 4, 0xc | 0xd) { 2 } else { 3 }
}

#[cfg(test)]
mod tests;
