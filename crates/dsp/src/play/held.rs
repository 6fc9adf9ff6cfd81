//! Which keys are down.
//!
//! MIDI does not say which note-on a note-off belongs to. Scores often start a repeated note a
//! moment before they end the one before it, and such a late note-off must not end the new note.
//! Counting note-ons would leave a note hanging whenever a note-off is missing, so a note-off is
//! passed over only if it follows the repeat at once.

use super::event::Notes;
use super::key::Key;
use super::tuning::KEYS;

/// A note-off this soon after a repeated note-on is the earlier note's. No finger is that quick.
const LATE_OFF_S: f64 = 0.03;
/// If that was the only note-off after all, the key comes up by itself after this long.
const LONGEST_HOLD_S: f64 = 8.0;

struct Held {
    key: Key,
    pressed_s: f64,
    /// The note-ons since the key was last up, less the note-offs passed over.
    presses: u32,
    late: Option<LateOffs>,
    /// When it comes up by itself.
    expires_s: f64,
}

/// The note-offs that earlier presses of a key still owe.
#[derive(Clone, Copy)]
struct LateOffs {
    earlier: Key,
    count: u32,
    until_s: f64,
}

/// The keys that are down, the latest last.
pub(super) struct HeldKeys(Vec<Held>);

impl HeldKeys {
    pub fn new() -> Self {
        Self(Vec::with_capacity(KEYS))
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Key> {
        self.0.iter().map(|held| held.key)
    }

    pub fn press(&mut self, key: Key, now_s: f64) {
        let is_same =
            |held: &Held| (held.key.channel, held.key.number) == (key.channel, key.number);
        let before = self.0.iter().position(is_same).map(|index| self.0.remove(index));
        let late = before.as_ref().and_then(|before| match now_s - before.pressed_s {
            // Two tracks in unison start one note.
            0.0 => before.late,
            lasted_s => Some(LateOffs {
                earlier: before.key,
                count: before.presses,
                until_s: now_s + LATE_OFF_S.min(lasted_s),
            }),
        });
        let presses = before.map_or(1, |before| before.presses.saturating_add(1));
        if self.0.len() == KEYS {
            self.0.remove(0);
        }
        self.0.push(Held { key, pressed_s: now_s, presses, late, expires_s: f64::INFINITY });
    }

    /// Takes a note-off for an earlier press of a key that is down again, and says if it was one.
    pub fn take_late_off(&mut self, notes: Notes, now_s: f64) -> bool {
        let is_one_key = notes.channel.is_some() && notes.key.is_some();
        let held = self.0.iter_mut().find(|held| is_one_key && held.key.is_among(notes));
        let Some(Held { late: Some(late), presses, expires_s, .. }) = held else { return false };
        let is_late = late.count > 0 && now_s <= late.until_s && late.earlier.is_among(notes);
        if is_late {
            (late.count, *presses) = (late.count - 1, presses.saturating_sub(1));
            *expires_s = now_s + LONGEST_HOLD_S;
        }
        is_late
    }

    /// A key whose own note-off is given up on.
    pub fn expired(&self, now_s: f64) -> Option<Key> {
        self.0.iter().find(|held| now_s >= held.expires_s).map(|held| held.key)
    }

    /// Lets the keys up that pass `test`.
    pub fn lift(&mut self, test: impl Fn(Key) -> bool) {
        self.0.retain(|held| !test(held.key));
    }
}
