//! Merges the tracks of a file into the order in which they are played.

use std::collections::{BTreeMap, BTreeSet};

use super::message::key_of;

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Message([u8; 3]),
    Tempo { us_per_beat: u32 },
}

/// One event of a track.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub tick: u64,
    /// Counted from 1.
    pub track: usize,
    pub kind: Kind,
}

impl Item {
    fn key(&self) -> Option<((u8, u8), bool)> {
        match self.kind {
            Kind::Message(bytes) => key_of(bytes),
            Kind::Tempo { .. } => None,
        }
    }
}

/// Sorts `items`, which come track by track.
///
/// A file does not say which of two tracks goes first on one tick. Here all that a track sends
/// before its first note-on goes first, so that set-up in one track reaches the notes of another.
/// So does the note-off of a key that is struck again, which would otherwise end the new note.
pub(super) fn merge(items: &mut [Item]) {
    items.sort_by_key(|item| item.tick);
    // How many notes from earlier ticks each track holds on each key.
    let mut held = BTreeMap::<_, usize>::new();
    for tick in items.chunk_by_mut(|a, b| a.tick == b.tick) {
        let struck: BTreeSet<_> = tick.iter().filter_map(Item::key).filter(|key| key.1).collect();
        let (mut first, mut rest, mut begun) =
            (Vec::new(), Vec::new(), BTreeMap::<_, usize>::new());
        let mut striking_track = None;
        for &item in &*tick {
            let mut ends_repeated_key = false;
            match item.key() {
                Some((key, true)) => {
                    striking_track = Some(item.track);
                    *begun.entry((item.track, key)).or_default() += 1;
                }
                Some((key, false)) => match held.get_mut(&(item.track, key)) {
                    Some(count @ 1..) => {
                        *count -= 1;
                        ends_repeated_key = struck.contains(&(key, true));
                    }
                    _ => {
                        let count = begun.entry((item.track, key)).or_default();
                        *count = count.saturating_sub(1);
                    }
                },
                None => {}
            }
            let goes_first = ends_repeated_key || striking_track != Some(item.track);
            if goes_first { &mut first } else { &mut rest }.push(item);
        }
        begun.into_iter().for_each(|(key, count)| *held.entry(key).or_default() += count);
        first.append(&mut rest);
        tick.copy_from_slice(&first);
    }
}
