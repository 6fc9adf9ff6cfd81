//! The encoder delay of an M4A file, which `symphonia` leaves in.
//!
//! AAC begins with one or two thousand samples that were never recorded. The edit list says how many
//! (ISO/IEC 14496-12, 8.6.6); Apple's encoders say it in an `iTunSMPB` tag instead.

use std::io::{Read, Seek, SeekFrom};

use super::pcm::{MAX_CHUNKS, Order};

/// The index of a day of audio is smaller than this.
const MAX_INDEX_BYTES: u64 = 64 << 20;
/// No encoder waits longer. A later start is an edit, which is not followed.
const MAX_DELAY_S: f64 = 0.5;

/// The seconds to skip, if this is an MP4 file that tells.
pub(super) fn delay_s(file: &mut (impl Read + Seek)) -> Option<f64> {
    let index = index(file)?;
    let is_sound = |track: &&[u8]| {
        find(track, &["mdia", "hdlr"]).and_then(|it| it.get(8..12)) == Some(b"soun")
    };
    let track = boxes(&index, "trak").find(is_sound)?;
    // In both boxes, the first byte says whether times take four bytes or eight.
    let width = |body: &[u8]| if body.first() == Some(&1) { 8 } else { 4 };
    let number = |body: &[u8], at: usize, bytes| Some(Order::Big.number(body.get(at..at + bytes)?));
    let header = find(track, &["mdia", "mdhd"])?;
    let ticks_per_s = number(header, 4 + 2 * width(header), 4)? as f64;
    let edit =
        find(track, &["edts", "elst"]).and_then(|list| number(list, 8 + width(list), width(list)));
    let ticks =
        edit.filter(|&ticks| ticks > 0).or_else(|| apple_delay(find(&index, &["udta"])?))?;
    Some(ticks as f64 / ticks_per_s).filter(|&seconds| seconds <= MAX_DELAY_S)
}

/// The tag's text is a row of hexadecimal numbers, of which the second is the delay.
fn apple_delay(tags: &[u8]) -> Option<u64> {
    let name = tags.windows(8).position(|window| window == b"iTunSMPB")?;
    let text = find(&tags[name + 8..], &["data"])?.get(8..)?;
    u64::from_str_radix(str::from_utf8(text).ok()?.split_whitespace().nth(1)?, 16).ok()
}

/// The body of the `moov` box, which may come before the sound or after it.
fn index(file: &mut (impl Read + Seek)) -> Option<Vec<u8>> {
    let mut at = 0u64;
    for _ in 0..MAX_CHUNKS {
        let mut header = [0; 16];
        file.seek(SeekFrom::Start(at)).and_then(|_| file.read_exact(&mut header)).ok()?;
        let size = match Order::Big.number(&header[..4]) {
            1 => Order::Big.number(&header[8..]),
            size => size,
        };
        if size < 8 || at == 0 && &header[4..8] != b"ftyp" {
            return None;
        }
        if &header[4..8] == b"moov" {
            let mut body = header[8..].to_vec();
            file.take(size.saturating_sub(16).min(MAX_INDEX_BYTES)).read_to_end(&mut body).ok()?;
            return Some(body);
        }
        at = at.checked_add(size)?;
    }
    None
}

/// The bodies of the boxes of one kind that lie directly in `parent`.
fn boxes<'a>(mut parent: &'a [u8], kind: &str) -> impl Iterator<Item = &'a [u8]> {
    let all = std::iter::from_fn(move || {
        let size = Order::Big.number(parent.get(..4)?) as usize;
        parent.split_off(..size)?.split_at_checked(8)
    });
    all.filter(|(header, _)| &header[4..] == kind.as_bytes()).map(|(_, body)| body)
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
}
