//! Reads formats 0, 1 and 2, plain or wrapped in RIFF, with metrical or timecode timing.

use std::path::Path;

use midly::{EventIter, Format, MetaMessage, Timing, TrackEventKind};

use super::merge::{Item, Kind, merge};
use super::message::{Message, USUAL_TEMPO_US, message_len};
use crate::Error;
use crate::input::read_limited;

/// Some five million events: many hours of the densest MPE.
const MAX_BYTES: usize = 16 << 20;
const END_OF_TRACK: &[u8] = &[0xff, 0x2f];

/// The channel messages of every track, in the order in which they are played.
pub fn read(path: &Path) -> Result<Vec<Message>, Error> {
    Ok(read_tracks(path)?.into_iter().map(|(_, message)| message).collect())
}

/// The same, each with the number of its track, counted from 1.
pub(super) fn read_tracks(path: &Path) -> Result<Vec<(usize, Message)>, Error> {
    parse(&read_limited(path, MAX_BYTES, "a MIDI file")?).map_err(|cause| Error::new(path, cause))
}

pub(super) fn parse(bytes: &[u8]) -> Result<Vec<(usize, Message)>, String> {
    if !bytes.starts_with(b"MThd") && bytes.get(8..12) != Some(b"RMID") {
        return Err("it is not a Standard MIDI file; export it as one, with the ending .mid".into());
    }
    let damaged = |what: &str| format!("{what}; copy or export the MIDI file again");
    let bad_header = || damaged("its header is damaged or cut off");
    // A frame rate of −128 would overflow in the parser.
    if bytes.windows(4).position(|id| id == b"MThd").and_then(|at| bytes.get(at + 12))
        == Some(&0x80)
    {
        return Err(bad_header());
    }
    let (header, tracks) = midly::parse(bytes).map_err(|_| bad_header())?;
    let (promised, mut found) = (tracks.size_hint().0, 0);
    let (mut items, mut end_tick) = (Vec::new(), 0);
    for track in tracks.flatten() {
        found += 1;
        let start_tick = if header.format == Format::Sequential { end_tick } else { 0 };
        end_tick = read_track(bytes, track, found, start_tick, &mut items)
            .map_err(|what| damaged(&format!("track {found} {what}")))?;
    }
    if found < promised {
        return Err(damaged(&format!("it is cut off after {found} of its {promised} tracks")));
    }
    merge(&mut items);
    timed(items, header.timing).ok_or_else(bad_header)
}

/// Adds a track's items with their ticks, and gives the tick at which it ends.
fn read_track(
    file: &[u8],
    track: EventIter,
    number: usize,
    mut tick: u64,
    items: &mut Vec<Item>,
) -> Result<u64, String> {
    let offset = |part: &[u8]| part.as_ptr().addr().saturating_sub(file.as_ptr().addr());
    let length =
        file[..offset(track.unread())].last_chunk().map(|&bytes| u32::from_be_bytes(bytes));
    let is_cut = length.is_some_and(|length| length as usize > track.unread().len());
    let mut events = track.bytemapped();
    loop {
        let (rest, status) = (events.unread(), events.running_status());
        let Some(Ok((bytes, event))) = events.next() else {
            return match rest {
                _ if rest.ends_with(END_OF_TRACK) && rest.len() <= 6 => Ok(tick),
                _ if is_cut => Err("is cut off".into()),
                [] => Ok(tick),
                _ => Err(format!("is damaged at byte {}", offset(rest))),
            };
        };
        tick += u64::from(event.delta.as_int());
        // The standard ends running status at a meta event, but many programs write on through it.
        *events.running_status_mut() = events.running_status().or(status);
        let mut add = |kind| items.push(Item { tick, track: number, kind });
        match (event.kind, events.running_status()) {
            (TrackEventKind::Midi { .. }, Some(status)) => {
                let (mut message, data) = ([status, 0, 0], message_len(status) - 1);
                message[1..=data].copy_from_slice(&bytes[bytes.len() - data..]);
                add(Kind::Message(message));
            }
            (TrackEventKind::Meta(MetaMessage::Tempo(us)), _) if us > 0 => {
                add(Kind::Tempo { us_per_beat: us.as_int() });
            }
            (TrackEventKind::Meta(MetaMessage::EndOfTrack), _) => return Ok(tick),
            _ => {}
        }
    }
}

/// Follows the tempo map. It fails if the header gives ticks no length.
fn timed(items: Vec<Item>, timing: Timing) -> Option<Vec<(usize, Message)>> {
    let tick_s = |us_per_beat: u32| match timing {
        Timing::Metrical(ticks) => 1e-6 * f64::from(us_per_beat) / f64::from(ticks.as_int()),
        Timing::Timecode(fps, ticks) => 1.0 / (f64::from(fps.as_f32()) * f64::from(ticks)),
    };
    let mut pace_s = Some(tick_s(USUAL_TEMPO_US)).filter(|seconds| seconds.is_finite())?;
    let (mut messages, mut since_tick, mut since_s) = (Vec::with_capacity(items.len()), 0, 0.0);
    for Item { tick, track, kind } in items {
        let time_s = since_s + pace_s * (tick - since_tick) as f64;
        match kind {
            Kind::Message(bytes) => messages.push((track, Message { time_s, bytes })),
            Kind::Tempo { us_per_beat } => {
                (since_tick, since_s, pace_s) = (tick, time_s, tick_s(us_per_beat));
            }
        }
    }
    Some(messages)
}
