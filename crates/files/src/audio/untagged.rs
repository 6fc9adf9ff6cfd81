//! Hides tags, pictures and chapters from the decoders, which refuse a file for any flaw in them.

use std::io::{Read, Seek};

use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

use super::chunks::{MAX_CHUNKS, Order, bytes_at, search};
use super::spliced::{Piece, patched};

/// The file of `length` bytes without its metadata, as far as its container is known.
pub(super) fn pieces(file: &mut (impl Read + Seek), length: u64) -> Vec<Piece> {
    let length = before_last_tags(file, length);
    let start = after_id3(file, length);
    let pieces = match &bytes_at(file, start, 4)[..] {
        b"fLaC" => flac(file, start, length),
        b"OggS" => Some(ogg(file, start, length)),
        b"caff" => Some(caf(file, start, length)),
        b"\x1a\x45\xdf\xa3" => matroska(file, start, length),
        _ => None,
    };
    pieces.unwrap_or_else(|| vec![Piece::File(start..length)])
}

/// Where the ID3v2 tags at the start end.
fn after_id3(file: &mut (impl Read + Seek), length: u64) -> u64 {
    const HEADER: u64 = 10;
    let mut at = 0;
    for _ in 0..MAX_CHUNKS {
        let header = bytes_at(file, at, HEADER);
        let [b'I', b'D', b'3', _, _, _, size @ ..] = &header[..] else { break };
        let size = size.iter().fold(0, |size, byte| size << 7 | u64::from(byte & 0x7f));
        // The decoder searches its way through a tag whose size cannot be right.
        at += if at + HEADER + size < length { HEADER + size } else { HEADER };
    }
    at
}

/// Where the ID3v1 and APE tags at the end begin.
fn before_last_tags(file: &mut (impl Read + Seek), mut end: u64) -> u64 {
    const ID3: u64 = 128;
    const APE: u64 = 32;
    if end > ID3 && bytes_at(file, end - ID3, 3) == b"TAG" {
        end -= ID3;
    }
    // An APE tag's footer gives its size. A header like the footer may stand before it.
    for is_footer in [true, false] {
        let marker = bytes_at(file, end.saturating_sub(APE), APE);
        if end > APE && marker.len() == APE as usize && marker.starts_with(b"APETAGEX") {
            let size = Order::Little.number(&marker[12..16]);
            end -= if is_footer && (APE..end).contains(&size) { size } else { APE };
        }
    }
    end
}

/// Keeps the first block, which describes the stream (RFC 9639, section 8).
fn flac(file: &mut (impl Read + Seek), start: u64, length: u64) -> Option<Vec<Piece>> {
    const LAST_BLOCK: u8 = 0x80;
    const HEAD: u64 = 42;
    let mut head = bytes_at(file, start, HEAD);
    *head.get_mut(4).filter(|kind| **kind & !LAST_BLOCK == 0)? = LAST_BLOCK;
    let mut at = start + 4;
    for _ in 0..MAX_CHUNKS {
        match bytes_at(file, at, 4)[..] {
            [0xff, 0xf8 | 0xf9, ..] => {
                return Some(vec![Piece::Bytes(head), Piece::File(at..length)]);
            }
            [0..=6 | 0x80..=0x86, a, b, c] => at += 4 + Order::Big.number(&[a, b, c]),
            _ => break,
        }
    }
    // A block's size is wrong. Frames have checksums, so the decoder finds the first by itself.
    Some(vec![Piece::Bytes(head), Piece::File(start + HEAD..length)])
}

/// Empties the comment packets of Vorbis and FLAC, each of which begins a page (RFC 3533).
fn ogg(file: &mut (impl Read + Seek), start: u64, length: u64) -> Vec<Piece> {
    /// Every stream's second page is among so many.
    const PAGES: usize = 32;
    const HEADER: usize = 27;
    const CHECKSUM: std::ops::Range<usize> = 22..26;
    let (mut patches, mut at) = (Vec::new(), start);
    for _ in 0..PAGES {
        let header = bytes_at(file, at, HEADER as u64 + 255);
        let Some(&segments) = header.get(HEADER - 1) else { break };
        let Some(sizes) = header.get(HEADER..HEADER + usize::from(segments)) else { break };
        let body = HEADER + sizes.len();
        let size = body as u64 + sizes.iter().map(|&size| u64::from(size)).sum::<u64>();
        let mut page = bytes_at(file, at, size);
        let is_second = Order::Little.number(&header[18..22]) == 1;
        let counts = match page[body..] {
            [3, b'v', b'o', b'r', b'b', b'i', b's', ..] => Some(body + 7),
            [4 | 0x84, ..] => Some(body + 4),
            _ => None,
        };
        // The length of the vendor's name, and the number of comments.
        if is_second && let Some(counts) = counts.and_then(|at| page.get_mut(at..at + 8)) {
            counts.fill(0);
            page[CHECKSUM].fill(0);
            let mut checksum = Crc32::new(0);
            checksum.process_buf_bytes(&page);
            page[CHECKSUM].copy_from_slice(&checksum.crc().to_le_bytes());
            patches.push((at, page));
        }
        at += size;
    }
    patched(start..length, patches)
}

/// Keeps the description, the codec's settings, the packet table and the sound.
fn caf(file: &mut (impl Read + Seek), start: u64, length: u64) -> Vec<Piece> {
    const HEADER: u64 = 12;
    let mut wanted: Vec<&[u8]> = vec![b"desc", b"kuki", b"pakt", b"data"];
    let (mut pieces, mut at) = (vec![Piece::File(start..start + 8)], start + 8);
    for _ in 0..MAX_CHUNKS {
        let header = bytes_at(file, at, HEADER);
        let Some((id, size)) = header.split_at_checked(4) else { break };
        let end = (at + HEADER).saturating_add(Order::Big.number(size));
        at = if wanted.contains(&id) {
            wanted.retain(|other| *other != id);
            pieces.push(Piece::File(at..end.min(length)));
            end.min(length)
        } else if end <= length && bytes_at(file, end, 4).iter().all(u8::is_ascii_lowercase) {
            end
        } else {
            search(file, at + HEADER, &wanted).unwrap_or(length)
        };
    }
    pieces
}

/// Turns the elements before the first cluster into padding, but for the two that describe the
/// sound (RFC 9559). The index goes too, so that tags behind the sound are not sought.
fn matroska(file: &mut (impl Read + Seek), start: u64, length: u64) -> Option<Vec<Piece>> {
    const SEGMENT: u64 = 0x1853_8067;
    const CLUSTER: u64 = 0x1f43_b675;
    /// The EBML header, the segment's information and the tracks.
    const KEPT: [u64; 3] = [0x1a45_dfa3, 0x1549_a966, 0x1654_ae6b];
    const VOID: u8 = 0xec;
    let (mut patches, mut at) = (Vec::new(), start);
    for _ in 0..MAX_CHUNKS {
        // A number's leading zeros tell how many more bytes it has.
        let header = bytes_at(file, at, 12);
        let width = |at: usize| Some(header.get(at)?.leading_zeros().min(7) as usize + 1);
        let (id_bytes, size_bytes) = (width(0)?, width(width(0)?)?);
        let (id, size) = header.get(..id_bytes + size_bytes)?.split_at(id_bytes);
        let size = Order::Big.number(size) & ((1 << (7 * size_bytes)) - 1);
        let whole = (id_bytes + size_bytes) as u64 + size;
        match Order::Big.number(id) {
            CLUSTER => return Some(patched(start..length, patches)),
            SEGMENT => at += whole - size,
            id if KEPT.contains(&id) => at += whole,
            _ => {
                let width = (whole - 1).min(8) as usize;
                let size = (1 << (7 * width) | (whole - 1 - width as u64)).to_be_bytes();
                patches.push((at, [&[VOID], &size[8 - width..]].concat()));
                at += whole;
            }
        }
    }
    None
}
