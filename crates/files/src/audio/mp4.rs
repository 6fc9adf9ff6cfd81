//! Shows the decoder one sound track of an MP4 or QuickTime file, and finds its encoder delay.
//!
//! `symphonia` parses every track and tag, and refuses the file for a flaw in any. So all other
//! boxes are renamed `free`, which keeps every offset as it is.
//!
//! AAC begins with one or two thousand samples that were never recorded. The edit list says how many
//! (ISO/IEC 14496-12, 8.6.6); Apple's encoders say it in an `iTunSMPB` tag instead.

use std::io::{Read, Seek};
use std::ops::Range;

use super::chunks::{MAX_CHUNKS, Order, bytes_at, is_id};
use super::spliced::{Piece, patched};

/// The index of a day of audio is smaller than this.
const MAX_INDEX_BYTES: u64 = 64 << 20;
/// No encoder waits longer. A later start is an edit, which is not followed.
const MAX_DELAY_S: f64 = 0.5;
/// The least delay of AAC: one frame.
const AAC_FRAME: u64 = 1024;

/// The boxes at the top of a file.
pub(super) struct Movie {
    /// The body of the `moov` box, which may come before the sound or after it, and its place.
    index: Vec<u8>,
    index_at: u64,
    /// Where the boxes of metadata begin.
    unwanted: Vec<u64>,
    /// Where the last box ends. What follows is some other program's tag.
    end: u64,
}

impl Movie {
    /// Gives `None` for any other kind of file, and for one without an index.
    pub(super) fn open(file: &mut (impl Read + Seek), length: u64) -> Option<Self> {
        let (mut index, mut unwanted, mut at) = (None, Vec::new(), 0);
        for count in 0.. {
            // A long film in fragments has more boxes than are worth looking at.
            if count == MAX_CHUNKS {
                at = length;
            }
            let header = bytes_at(file, at, 16);
            let Some(kind) = header.get(4..8).filter(|kind| is_id(kind)) else { break };
            let (size, header_bytes) = match Order::Big.number(&header[..4]) {
                0 => (length - at, 8),
                1 => (Order::Big.number(&header[8..]), 16),
                size => (size, 8),
            };
            let is_cut_off = size > length - at;
            if size < header_bytes || at == 0 && kind != b"ftyp" || is_cut_off && kind != b"mdat" {
                break;
            }
            match kind {
                b"moov" if size <= MAX_INDEX_BYTES => {
                    let body = at + header_bytes;
                    index.get_or_insert_with(|| (bytes_at(file, body, size - header_bytes), body));
                }
                b"meta" => unwanted.push(at),
                _ => {}
            }
            at += size.min(length - at);
        }
        let (index, index_at) = index?;
        Some(Self { index, index_at, unwanted, end: at })
    }

    /// For each sound track, the file with nothing else in it, and the seconds to skip.
    pub(super) fn sound_tracks(&self) -> impl Iterator<Item = (Vec<Piece>, f64)> {
        let is_sound = |track: &&[u8]| {
            find(track, &["mdia", "hdlr"]).and_then(|it| it.get(8..12)) == Some(b"soun")
        };
        let tracks = boxes(&self.index, "trak").filter(is_sound);
        tracks.map(|track| (self.with_only(track), self.delay_s(track).unwrap_or(0.0)))
    }

    fn with_only(&self, track: &[u8]) -> Vec<Piece> {
        let mut index = self.index.clone();
        let header = find(track, &["tkhd"]).unwrap_or_default();
        let id = header.get(4 + 2 * time_bytes(header)..).and_then(|rest| rest.get(..4));
        keep_only(&mut index, &|kind, body| match kind {
            b"trak" => body == track,
            b"trex" => body.get(4..8) == id,
            b"mvhd" | b"mvex" | b"mehd" | b"tkhd" | b"mdia" | b"mdhd" | b"hdlr" | b"minf" => true,
            _ => false,
        });
        let mut patches: Vec<_> = self.unwanted.iter().map(|at| (at + 4, b"free".into())).collect();
        patches.push((self.index_at, index));
        patches.sort_by_key(|patch| patch.0);
        patched(0..self.end, patches)
    }

    fn delay_s(&self, track: &[u8]) -> Option<f64> {
        let header = find(track, &["mdia", "mdhd"])?;
        let ticks_per_s = Order::Big.number(header.get(4 + 2 * time_bytes(header)..)?.get(..4)?);
        let codec = find(track, &["mdia", "minf", "stbl", "stsd"]).and_then(|it| it.get(12..16));
        let (waits, skipped) = find(track, &["edts", "elst"]).and_then(edits).unwrap_or_default();
        let ticks = (skipped > 0)
            .then_some(skipped)
            .or_else(|| apple_delay(find(&self.index, &["udta"])?))
            // A muxer may hide the delay in the wait, and so skip nothing.
            .or((waits && codec == Some(b"mp4a")).then_some(AAC_FRAME))?;
        Some(ticks as f64 / ticks_per_s as f64).filter(|&seconds| seconds <= MAX_DELAY_S)
    }
}

/// The size of a time in a box whose first byte is its version.
fn time_bytes(body: &[u8]) -> usize {
    if body.first() == Some(&1) { 8 } else { 4 }
}

/// Whether an edit list begins with a wait, and the tick at which its first sound begins.
fn edits(list: &[u8]) -> Option<(bool, u64)> {
    let width = time_bytes(list);
    let starts = list.get(8..)?.chunks_exact(2 * width + 4).map(|edit| &edit[width..2 * width]);
    // A wait begins at −1.
    let (waits, start) = starts.enumerate().find(|(_, start)| start[0] < 0x80)?;
    Some((waits > 0, Order::Big.number(start)))
}

/// The tag's text is a row of hexadecimal numbers, of which the second is the delay.
fn apple_delay(tags: &[u8]) -> Option<u64> {
    let name = tags.windows(8).position(|window| window == b"iTunSMPB")?;
    let text = find(&tags[name + 8..], &["data"])?.get(8..)?;
    u64::from_str_radix(str::from_utf8(text).ok()?.split_whitespace().nth(1)?, 16).ok()
}

/// Renames the boxes in `parent` and below that are not `wanted`, given their kind and body.
fn keep_only(parent: &mut [u8], wanted: &impl Fn(&[u8], &[u8]) -> bool) {
    /// Where a handler's name begins.
    const NAME: usize = 24;
    let mut parents = vec![parent];
    while let Some(mut rest) = parents.pop() {
        while let Some(body) = first_body(rest) {
            let (whole, after) = rest.split_at_mut(body.end);
            let (header, body) = whole.split_at_mut(body.start);
            match &header[4..8] {
                kind if !wanted(kind, body) => header[4..8].copy_from_slice(b"free"),
                b"trak" | b"mdia" | b"mvex" => parents.push(body),
                b"hdlr" => body.iter_mut().skip(NAME).for_each(|letter| *letter = 0),
                _ => {}
            }
            rest = after;
        }
        // A box of the wrong size, and all that follows it.
        let size = (rest.len() as u32).to_be_bytes();
        if let Some(header) = rest.get_mut(..8) {
            header.copy_from_slice(&[size, *b"free"].concat());
        }
    }
}

/// Where the body of the box at the start of `bytes` lies, if it is whole.
fn first_body(bytes: &[u8]) -> Option<Range<usize>> {
    let body = match Order::Big.number(bytes.get(..4)?) {
        1 => 16..usize::try_from(Order::Big.number(bytes.get(8..16)?)).ok()?,
        size => 8..size as usize,
    };
    bytes.get(body.clone()).map(|_| body)
}

/// The bodies of the boxes of one kind that lie directly in `parent`.
fn boxes<'a>(mut parent: &'a [u8], kind: &str) -> impl Iterator<Item = &'a [u8]> {
    let all = std::iter::from_fn(move || {
        let body = first_body(parent)?;
        parent.split_off(..body.end)?.split_at_checked(body.start)
    });
    all.filter(|(header, _)| &header[4..8] == kind.as_bytes()).map(|(_, body)| body)
}

fn find<'a>(parent: &'a [u8], path: &[&str]) -> Option<&'a [u8]> {
    path.iter().try_fold(parent, |parent, kind| boxes(parent, kind).next())
}

#[cfg(test)]
mod tests {
    #[test]
    fn apple_s_tag_gives_the_delay() {
        let tags = b"nameXXXXiTunSMPB\0\0\0\x2bdata\0\0\0\x01\0\0\0\0 00000000 00000840 000001CA";
        assert_eq!(super::apple_delay(tags), Some(2112));
    }

    #[test]
    fn the_delay_is_found_behind_a_wait() {
        let list = [0, 2, 500, -1, 1 << 16, 900, 2112, 1 << 16].map(i32::to_be_bytes).concat();
        assert_eq!(super::edits(&list), Some((true, 2112)));
    }
}
