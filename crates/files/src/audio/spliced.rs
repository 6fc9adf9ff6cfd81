//! A file as a decoder should see it: some of its stretches, with other bytes between them.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use symphonia::core::io::MediaSource;

pub(super) enum Piece {
    File(Range<u64>),
    Bytes(Vec<u8>),
}

impl Piece {
    fn len(&self) -> u64 {
        match self {
            Self::File(range) => range.end.saturating_sub(range.start),
            Self::Bytes(bytes) => bytes.len() as u64,
        }
    }
}

/// The stretch `whole` of a file, with each of `patches` written over it. They are in order.
pub(super) fn patched(whole: Range<u64>, patches: Vec<(u64, Vec<u8>)>) -> Vec<Piece> {
    let (mut pieces, mut done) = (Vec::new(), whole.start);
    for (at, bytes) in patches {
        pieces.push(Piece::File(done..at));
        done = at + bytes.len() as u64;
        pieces.push(Piece::Bytes(bytes));
    }
    pieces.push(Piece::File(done..whole.end));
    pieces
}

/// Pieces read as one file.
pub(super) struct Spliced {
    file: File,
    pieces: Vec<Piece>,
    /// Where each piece ends.
    ends: Vec<u64>,
    position: u64,
}

impl Spliced {
    pub(super) fn new(file: File, pieces: Vec<Piece>) -> Self {
        let ends = pieces.iter().scan(0u64, |end, piece| {
            *end = end.saturating_add(piece.len());
            Some(*end)
        });
        Self { file, ends: ends.collect(), pieces, position: 0 }
    }

    fn len(&self) -> u64 {
        self.ends.last().copied().unwrap_or(0)
    }
}

impl Read for Spliced {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let index = self.ends.partition_point(|&end| end <= self.position);
        let Some(piece) = self.pieces.get(index) else { return Ok(0) };
        let left = self.ends[index] - self.position;
        let count = match piece {
            Piece::Bytes(bytes) => (&bytes[bytes.len() - left as usize..]).read(buffer)?,
            Piece::File(range) => {
                self.file.seek(SeekFrom::Start(range.end - left))?;
                (&self.file).take(left).read(buffer)?
            }
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Spliced {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.len().checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl MediaSource for Spliced {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.len())
    }
}
