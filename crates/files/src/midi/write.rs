//! Writes a file of one track as its messages come, in memory that does not grow.

use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::message::{Message, USUAL_TEMPO_US, message_len};
use crate::{AtomicFile, Error};

/// Half a millisecond a tick at the usual tempo.
const TICKS_PER_BEAT: u16 = 1000;
/// The header up to the number of ticks: format 0, one track.
const HEADER: &[u8] = b"MThd\0\0\0\x06\0\0\0\x01";
/// Where the track's length stands. Its events follow.
const LENGTH_AT: u64 = 18;
/// The longest wait that four bytes of seven bits can hold: 37 hours.
const MAX_DELTA: u64 = (1 << 28) - 1;
const BUFFER_BYTES: usize = 1 << 16;

/// A MIDI file in the making. It appears on [`finish`](Self::finish), whole or not at all.
#[derive(Debug)]
pub struct Writer {
    file: AtomicFile,
    path: PathBuf,
    buffer: Vec<u8>,
    tick: u64,
}

impl Writer {
    /// Starts a file that will become `path`.
    pub fn create(path: &Path) -> Result<Self, Error> {
        let tempo = USUAL_TEMPO_US.to_be_bytes();
        let ticks = TICKS_PER_BEAT.to_be_bytes();
        let buffer = [HEADER, &ticks, b"MTrk\0\0\0\0", b"\0\xff\x51\x03", &tempo[1..]].concat();
        Ok(Self { file: AtomicFile::create(path)?, path: path.to_owned(), buffer, tick: 0 })
    }

    /// Adds a channel message. One that is earlier than the last is written at the last one's time.
    pub fn push(&mut self, Message { time_s, bytes }: Message) -> Result<(), Error> {
        let ticks_per_s = 1e6 * f64::from(TICKS_PER_BEAT) / f64::from(USUAL_TEMPO_US);
        let delta =
            ((time_s * ticks_per_s).round() as u64).saturating_sub(self.tick).min(MAX_DELTA);
        self.tick += delta;
        for shift in [21, 14, 7].into_iter().filter(|shift| delta >> shift != 0) {
            self.buffer.push(0x80 | (delta >> shift) as u8);
        }
        let event = [delta as u8 & 0x7f, bytes[0], bytes[1] & 0x7f, bytes[2] & 0x7f];
        self.buffer.extend(&event[..=message_len(bytes[0])]);
        if self.buffer.len() >= BUFFER_BYTES {
            self.flush().map_err(|cause| Error::writing(&self.path, cause))?;
        }
        Ok(())
    }

    /// Ends the track and puts the file in place.
    pub fn finish(mut self) -> Result<(), Error> {
        self.end_track().map_err(|cause| Error::writing(&self.path, cause))?;
        self.file.commit()
    }

    fn end_track(&mut self) -> io::Result<()> {
        self.buffer.extend(b"\0\xff\x2f\0");
        self.flush()?;
        let file = self.file.file();
        let length = u32::try_from(file.stream_position()? - LENGTH_AT - 4);
        file.seek(SeekFrom::Start(LENGTH_AT))?;
        file.write_all(&length.map_err(|_| io::ErrorKind::FileTooLarge)?.to_be_bytes())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.file().write_all(&self.buffer)?;
        self.buffer.clear();
        Ok(())
    }
}
