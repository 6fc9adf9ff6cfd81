//! Writes 32-bit float WAV files.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use eigentone_dsp::Recording;

use super::{Spec, check_spec};
use crate::{AtomicFile, Error};

/// A WAV file counts its bytes in 32 bits, and some go to the header.
const MAX_SAMPLES: u64 = (u32::MAX as u64 - 1024) / 4;

/// Streams sound to a file that appears only on [`finish`](Self::finish).
pub struct WavWriter {
    writer: hound::WavWriter<BufWriter<File>>,
    file: AtomicFile,
    path: PathBuf,
}

impl WavWriter {
    /// Starts a file. The rate is rounded to whole hertz.
    pub fn create(path: &Path, rate_hz: f64, channels: usize) -> Result<Self, Error> {
        check_spec(Spec { rate_hz, channels, frames: None }).map_err(|p| Error::new(path, p))?;
        let spec = hound::WavSpec {
            channels: channels as u16,
            sample_rate: rate_hz.round() as u32,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut file = AtomicFile::create(path)?;
        let handle = file.file().try_clone().map_err(|e| Error::writing(path, e))?;
        let writer = hound::WavWriter::new(BufWriter::with_capacity(1 << 16, handle), spec);
        Ok(Self { writer: writer.map_err(|e| failure(path, e))?, file, path: path.to_owned() })
    }

    /// Appends one slice for each channel, as far as the shortest goes.
    pub fn write(&mut self, channels: &[impl AsRef<[f32]>]) -> Result<(), Error> {
        debug_assert_eq!(channels.len(), usize::from(self.writer.spec().channels));
        let frames = channels.iter().map(|channel| channel.as_ref().len()).min().unwrap_or(0);
        if u64::from(self.writer.len()) + (frames * channels.len()) as u64 > MAX_SAMPLES {
            let problem = "the sound is past the 4 GB that a WAV file holds; make it shorter";
            return Err(Error::new(&self.path, problem));
        }
        for frame in 0..frames {
            for channel in channels {
                let sample = channel.as_ref()[frame];
                self.writer.write_sample(sample).map_err(|e| failure(&self.path, e))?;
            }
        }
        Ok(())
    }

    /// Completes the header and puts the file in place.
    pub fn finish(self) -> Result<(), Error> {
        self.writer.finalize().map_err(|e| failure(&self.path, e))?;
        self.file.commit()
    }
}

fn failure(path: &Path, error: hound::Error) -> Error {
    match error {
        hound::Error::IoError(cause) => Error::writing(path, cause),
        other => Error::writing(path, io::Error::other(other)),
    }
}

/// Replaces `path` with `recording`, or leaves it as it was.
pub fn write_wav(path: &Path, recording: &Recording) -> Result<(), Error> {
    let mut writer = WavWriter::create(path, recording.rate_hz, recording.channels.len())?;
    writer.write(&recording.channels)?;
    writer.finish()
}
