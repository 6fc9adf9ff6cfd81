//! One press of a key.

use super::event::Notes;

/// A key that was pressed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Key {
    pub channel: u8,
    pub number: u8,
    pub id: Option<i32>,
    pub velocity: f32,
    /// Counts the note-ons, and so tells two presses of one key apart.
    pub serial: u32,
}

impl Key {
    pub fn is_among(&self, notes: Notes) -> bool {
        notes.channel.is_none_or(|channel| channel == self.channel)
            && notes.key.is_none_or(|number| number == self.number)
            && match (notes.id, self.id) {
                (Some(wanted), Some(own)) => wanted == own,
                (Some(_), None) => notes.key.is_some(),
                (None, _) => true,
            }
    }

    /// The note as a host names it.
    pub fn notes(&self) -> Notes {
        Notes { channel: Some(self.channel), key: Some(self.number), id: self.id }
    }
}
