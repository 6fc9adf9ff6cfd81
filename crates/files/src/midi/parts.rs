//! Chooses the parts of a MIDI file that one instrument should play.

use std::collections::BTreeSet;
use std::path::Path;

use super::message::{Message, key_of};
use super::read::read_tracks;
use crate::Error;

/// General MIDI's drum channel, counted from 1.
const DRUM_CHANNEL: usize = 10;
/// The banks by which General MIDI 2 makes any channel a drum kit, or a pitched instrument.
const DRUM_BANK: u8 = 120;
const MELODY_BANK: u8 = 121;
/// The registered parameter that sets up an MPE zone.
const MPE_CONFIGURATION: [u8; 2] = [0, 6];

/// Which notes of a file to play. The default is every part but the drums.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// Channels, counted from 1. Empty means all.
    pub channels: Vec<usize>,
    /// Tracks, counted from 1. Empty means all.
    pub tracks: Vec<usize>,
    /// The instrument plays drums, so the drum channel suits it.
    pub plays_drums: bool,
    /// The channels are those of an MPE zone, even if the file does not set one up.
    pub mpe: bool,
}

/// The chosen parts of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parts {
    /// Their notes, and what any track sends to the channels of those notes, in playing order.
    pub messages: Vec<Message>,
    /// Whole sentences for the user, on what is left out or will not sound as written.
    pub notes: Vec<String>,
}

/// Reads the parts that `selection` names. It is an error to name a part that has no notes.
pub fn read_parts(path: &Path, selection: &Selection) -> Result<Parts, Error> {
    select(read_tracks(path)?, selection).map_err(|problem| Error::new(path, problem))
}

fn channel_of(message: &Message) -> usize {
    usize::from(message.bytes[0] & 0x0f) + 1
}

pub(super) fn select(all: Vec<(usize, Message)>, selection: &Selection) -> Result<Parts, String> {
    let note_ons =
        all.iter().filter(|(_, message)| matches!(key_of(message.bytes), Some((_, true))));
    let mut parts: BTreeSet<(usize, usize)> =
        note_ons.map(|(track, message)| (*track, channel_of(message))).collect();
    let channels_of = |parts: &BTreeSet<(usize, usize)>| parts.iter().map(|p| p.1).collect();
    narrow(&mut parts, "track", &selection.tracks, |part| part.0)?;
    narrow(&mut parts, "channel", &selection.channels, |part| part.1)?;

    let mut notes = Vec::new();
    let is_mpe = selection.mpe || sets_up_mpe(&all);
    let sounding: BTreeSet<usize> = channels_of(&parts);
    let drums = &drum_channels(&all) & &sounding;
    if !(drums.is_empty() || is_mpe || selection.plays_drums) && selection.channels.is_empty() {
        let named = listed(&drums);
        if drums == sounding {
            notes.push(format!(
                "All the notes are General MIDI drums (channel {named}). They are played as pitches."
            ));
        } else {
            parts.retain(|part| !drums.contains(&part.1));
            notes.push(format!(
                "The General MIDI drums (channel {named}) are left out. Choose that channel to play them as pitches."
            ));
        }
    }

    let sounding: BTreeSet<usize> = channels_of(&parts);
    let is_kept = |(track, message): &(usize, Message)| match key_of(message.bytes) {
        Some((_, true)) => parts.contains(&(*track, channel_of(message))),
        // A note-off stays unless it belongs to another track's notes.
        Some((_, false)) if !selection.tracks.is_empty() => {
            parts.contains(&(*track, channel_of(message)))
        }
        _ => is_mpe || sounding.is_empty() || sounding.contains(&channel_of(message)),
    };
    let messages: Vec<Message> = all.into_iter().filter(is_kept).map(|part| part.1).collect();
    if messages.iter().any(|message| message.bytes[0] >> 4 == 0xc) {
        notes.push("Program changes are ignored: the one instrument plays every part.".into());
    }
    Ok(Parts { messages, notes })
}

/// Keeps the parts whose track or channel, as `number` gives it, is `wanted`.
fn narrow(
    parts: &mut BTreeSet<(usize, usize)>,
    what: &str,
    wanted: &[usize],
    number: fn(&(usize, usize)) -> usize,
) -> Result<(), String> {
    let present: BTreeSet<usize> = parts.iter().map(number).collect();
    match wanted.iter().find(|wanted| !present.contains(wanted)) {
        Some(_) if present.is_empty() => Err("it has no notes; choose another file".into()),
        Some(empty) => {
            Err(format!("{what} {empty} has no notes to play; choose from {}", listed(&present)))
        }
        None => {
            parts.retain(|part| wanted.is_empty() || wanted.contains(&number(part)));
            Ok(())
        }
    }
}

fn listed(numbers: &BTreeSet<usize>) -> String {
    numbers.iter().map(usize::to_string).collect::<Vec<_>>().join(", ")
}

/// Each control change as its channel, number and value.
fn controllers(all: &[(usize, Message)]) -> impl Iterator<Item = (usize, u8, u8)> {
    let changes = all.iter().filter(|(_, message)| message.bytes[0] >> 4 == 0xb);
    changes.map(|(_, message)| (channel_of(message), message.bytes[1], message.bytes[2]))
}

fn drum_channels(all: &[(usize, Message)]) -> BTreeSet<usize> {
    let mut drums = BTreeSet::from([DRUM_CHANNEL]);
    for (channel, number, value) in controllers(all) {
        match (number, value) {
            (0, DRUM_BANK) => drums.insert(channel),
            (0, MELODY_BANK) => drums.remove(&channel),
            _ => continue,
        };
    }
    drums
}

/// In an MPE zone, channel 10 carries notes like any other.
fn sets_up_mpe(all: &[(usize, Message)]) -> bool {
    let mut parameters = [[127; 2]; 16];
    controllers(all).any(|(channel, number, value)| {
        let parameter = &mut parameters[channel - 1];
        match number {
            101 => parameter[0] = value,
            100 => parameter[1] = value,
            _ => {}
        }
        number == 6 && value > 0 && *parameter == MPE_CONFIGURATION
    })
}
