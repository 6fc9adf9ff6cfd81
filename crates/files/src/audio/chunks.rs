//! What the parsers of all containers share.

use std::io::{Read, Seek, SeekFrom};

/// A header with more chunks than this before its sound is taken to be damaged.
pub(super) const MAX_CHUNKS: usize = 100_000;
/// How far the sound is searched for behind a chunk of the wrong size: past any cover picture.
const MAX_SEARCH_BYTES: u64 = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Order {
    Little,
    Big,
}

impl Order {
    /// The unsigned number in up to eight `bytes`.
    pub(super) fn number(self, bytes: &[u8]) -> u64 {
        let shift_in = |number, &byte| number << 8 | u64::from(byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, shift_in),
            Self::Big => bytes.iter().fold(0, shift_in),
        }
    }
}

/// `count` bytes from `at`, or as many as can be read.
pub(super) fn bytes_at(file: &mut (impl Read + Seek), at: u64, count: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    // A disk that fails is reported when the sound itself is read.
    let _ = file.seek(SeekFrom::Start(at)).and_then(|_| file.take(count).read_to_end(&mut bytes));
    bytes
}

/// A chunk's first bytes, and no more than a header could need.
pub(super) fn chunk_head(file: &mut (impl Read + Seek), body: u64, size: u64) -> Vec<u8> {
    bytes_at(file, body, size.min(64))
}

/// Whether `id` could name a chunk.
pub(super) fn is_id(id: &[u8]) -> bool {
    id.iter().all(|byte| (b' '..=b'~').contains(byte))
}

/// Where the first of `ids` next stands, at or after `from`.
pub(super) fn search(file: &mut (impl Read + Seek), from: u64, ids: &[&[u8]]) -> Option<u64> {
    let bytes = bytes_at(file, from, MAX_SEARCH_BYTES);
    Some(from + bytes.windows(4).position(|window| ids.contains(&window))? as u64)
}
