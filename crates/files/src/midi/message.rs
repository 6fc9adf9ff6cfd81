//! A timed channel message.

/// A channel message and when it happens.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Message {
    /// The time from the start of the file.
    pub time_s: f64,
    /// The status byte and the data bytes. A message with one data byte ends in 0.
    pub bytes: [u8; 3],
}

/// Microseconds a beat, until a file says otherwise.
pub(super) const USUAL_TEMPO_US: u32 = 500_000;

/// The length of the message that begins with `status`.
pub(super) fn message_len(status: u8) -> usize {
    if matches!(status >> 4, 0xc | 0xd) { 2 } else { 3 }
}

/// The channel and key that a note-on or note-off names, and whether the key goes down.
pub(super) fn key_of([status, key, velocity]: [u8; 3]) -> Option<((u8, u8), bool)> {
    let is_down = status >> 4 == 0x9 && velocity > 0;
    matches!(status >> 4, 0x8 | 0x9).then_some(((status & 0x0f, key), is_down))
}
