//! Writes 32-bit float WAV files.
//!
//! The header is the plain one, without a channel mask, which for one channel would mean "left only".

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use eigentone_dsp::Recording;

use super::limits::{Spec, check_spec};
use crate::{AtomicFile, Error};

/// A WAV file counts its bytes in 32 bits, and some go to the header.
const MAX_BYTES: u64 = u32::MAX as u64 - 1024;
const BUFFER_BYTES: usize = 1 << 16;

/// Streams sound to a file that appears only on [`finish`](Self::finish).
pub struct WavWriter {
    file: AtomicFile,
    path: PathBuf,
    rate_hz: u32,
    channels: u16,
    frames: u64,
    buffer: Vec<u8>,
}

impl WavWriter {
    /// Starts a file. The rate is rounded to whole hertz.
    pub fn create(path: &Path, rate_hz: f64, channels: usize) -> Result<Self, Error> {
        check_spec(Spec { rate_hz, channels, frames: None }).map_err(|p| Error::new(path, p))?;
        let (file, rate_hz, channels) =
            (AtomicFile::create(path)?, rate_hz.round() as u32, channels as u16);
        let mut writer =
            Self { file, path: path.to_owned(), rate_hz, channels, frames: 0, buffer: vec![] };
        writer.buffer = writer.header();
        Ok(writer)
    }

    /// Appends one slice for each channel, as far as the shortest goes.
    pub fn write(&mut self, channels: &[impl AsRef<[f32]>]) -> Result<(), Error> {
        assert_eq!(channels.len(), usize::from(self.channels));
        let frames = channels.iter().map(|channel| channel.as_ref().len()).min().unwrap_or(0);
        if (self.frames + frames as u64) * 4 * u64::from(self.channels) > MAX_BYTES {
            let problem = "the sound is past the 4 GB that a WAV file holds; make it shorter";
            return Err(Error::new(&self.path, problem));
        }
        self.frames += frames as u64;
        for frame in 0..frames {
            for channel in channels {
                self.buffer.extend_from_slice(&channel.as_ref()[frame].to_le_bytes());
            }
            if self.buffer.len() >= BUFFER_BYTES {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// Completes the header and puts the file in place.
    pub fn finish(mut self) -> Result<(), Error> {
        self.flush()?;
        self.file.file().rewind().map_err(|e| Error::writing(&self.path, e))?;
        self.buffer = self.header();
        self.flush()?;
        self.file.commit()
    }

    fn flush(&mut self) -> Result<(), Error> {
        self.file.file().write_all(&self.buffer).map_err(|e| Error::writing(&self.path, e))?;
        self.buffer.clear();
        Ok(())
    }

    fn header(&self) -> Vec<u8> {
        let (frames, frame_bytes) = (self.frames as u32, 4 * self.channels);
        let data_bytes = frames * u32::from(frame_bytes);
        let chunks = [
            &b"WAVEfmt \x12\0\0\0\x03\0"[..],
            &self.channels.to_le_bytes(),
            &self.rate_hz.to_le_bytes(),
            &(self.rate_hz * u32::from(frame_bytes)).to_le_bytes(),
            &frame_bytes.to_le_bytes(),
            b"\x20\0\0\0fact\x04\0\0\0",
            &frames.to_le_bytes(),
            b"data",
            &data_bytes.to_le_bytes(),
        ]
        .concat();
        [&b"RIFF"[..], &(chunks.len() as u32 + data_bytes).to_le_bytes(), &chunks].concat()
    }
}

/// Replaces `path` with `recording`, or leaves it as it was.
pub fn write_wav(path: &Path, recording: &Recording) -> Result<(), Error> {
    let mut writer = WavWriter::create(path, recording.rate_hz, recording.channels.len())?;
    writer.write(&recording.channels)?;
    writer.finish()
}
