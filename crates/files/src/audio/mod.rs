//! Reads and writes audio files. The content decides the format, never the extension.

mod aiff;
mod coded;
mod excerpt;
mod mp4;
mod pcm;
mod wav;
mod write;

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use eigentone_dsp::Recording;

use crate::Error;
pub use excerpt::{Excerpt, read_excerpt};
pub use write::{WavWriter, write_wav};

/// The sample rates that a file may have.
pub const RATE_HZ: RangeInclusive<f64> = 1_000.0..=768_000.0;
/// The most channels that a file may have.
pub const MAX_CHANNELS: usize = 64;
/// The longest file that is read.
const MAX_HOURS: f64 = 24.0;
/// The most samples that [`read`] holds, over all channels: 400 MB, or 17 minutes of 48 kHz stereo.
const MAX_SAMPLES: usize = 100_000_000;

const FORMATS: &str = "WAV, AIFF, CAF, FLAC, MP3, M4A or Ogg Vorbis";

/// Why a file's sound cannot be had.
#[derive(Debug)]
enum Fault {
    Io(io::Error),
    Damaged(String),
    Unsupported(String),
    NotAudio,
}

impl Fault {
    fn damaged(cause: impl ToString) -> Self {
        Self::Damaged(cause.to_string())
    }

    fn in_file(self, path: &Path) -> Error {
        let problem = match self {
            Self::Io(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => {
                "it ends before its sound begins; copy or export it again".into()
            }
            Self::Io(cause) => return Error::reading(path, cause),
            Self::Damaged(cause) => format!("it is damaged ({cause}); copy or export it again"),
            Self::Unsupported(what) => format!("{what} cannot be read; convert it to {FORMATS}"),
            Self::NotAudio => format!("this is not an audio file of a known kind; use {FORMATS}"),
        };
        Error::new(path, problem)
    }
}

impl From<io::Error> for Fault {
    fn from(cause: io::Error) -> Self {
        Self::Io(cause)
    }
}

/// What a header says of the sound.
#[derive(Clone, Copy, Debug)]
struct Spec {
    rate_hz: f64,
    channels: usize,
    frames: Option<u64>,
}

enum Source {
    Pcm(pcm::Stream),
    Coded(coded::Stream),
}

impl Source {
    fn open(file: File) -> Result<(Self, Spec), Fault> {
        let mut file = BufReader::new(file);
        let mut magic = [0; 12];
        file.read_exact(&mut magic)?;
        file.rewind()?;
        let layout = match (&magic[..4], &magic[8..]) {
            (b"RIFF" | b"RIFX" | b"RF64" | b"BW64", b"WAVE") | (b"riff", _) => {
                wav::layout(&mut file)?
            }
            (b"FORM", b"AIFF" | b"AIFC") => Some(aiff::layout(&mut file)?),
            _ => None,
        };
        match layout {
            Some(layout) => pcm::Stream::open(file, layout).map(|(s, spec)| (Self::Pcm(s), spec)),
            None => coded::Stream::open(file.into_inner()).map(|(s, spec)| (Self::Coded(s), spec)),
        }
    }
}

/// Streams an audio file block by block, so that memory does not grow with its length.
///
/// A file that was cut off gives the sound that it still has. NaN and infinity are read as silence.
pub struct Reader {
    path: PathBuf,
    source: Source,
    spec: Spec,
    block: Vec<Vec<f32>>,
    frames_read: u64,
}

impl Reader {
    /// Reads the header, and refuses a file that is past a limit.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let file = crate::input::open_ordinary(path)?;
        if file.metadata().is_ok_and(|about| about.len() == 0) {
            return Err(Error::new(path, "the file is empty; record or export it again"));
        }
        let (source, spec) = Source::open(file).map_err(|fault| fault.in_file(path))?;
        check_spec(spec).map_err(|problem| Error::new(path, problem))?;
        let block = vec![Vec::new(); spec.channels];
        Ok(Self { path: path.to_owned(), source, spec, block, frames_read: 0 })
    }

    /// Samples a second.
    pub fn rate_hz(&self) -> f64 {
        self.spec.rate_hz
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.spec.channels
    }

    /// The length that the header gives. A compressed file's may be an estimate.
    pub fn frames(&self) -> Option<u64> {
        self.spec.frames
    }

    /// The next samples, one vector for each channel and never empty, or `None` at the end.
    pub fn next_block(&mut self) -> Result<Option<&[Vec<f32>]>, Error> {
        self.block.iter_mut().for_each(Vec::clear);
        match &mut self.source {
            Source::Pcm(stream) => stream.read(&mut self.block),
            Source::Coded(stream) => stream.read(&mut self.block),
        }
        .map_err(|fault| fault.in_file(&self.path))?;
        for sample in self.block.iter_mut().flatten().filter(|x| !x.is_finite()) {
            *sample = 0.0;
        }
        self.frames_read += self.block[0].len() as u64;
        check_spec(Spec { frames: Some(self.frames_read), ..self.spec })
            .map_err(|problem| Error::new(&self.path, problem))?;
        Ok((!self.block[0].is_empty()).then_some(&self.block))
    }

    /// Replaces `mix` with the mean of the next block's channels. Gives `false` at the end.
    pub fn next_mixed(&mut self, mix: &mut Vec<f32>) -> Result<bool, Error> {
        mix.clear();
        let Some(block) = self.next_block()? else { return Ok(false) };
        let share = 1.0 / block.len() as f32;
        mix.resize(block[0].len(), 0.0);
        for channel in block {
            mix.iter_mut().zip(channel).for_each(|(sum, sample)| *sum += share * sample);
        }
        Ok(true)
    }
}

fn check_spec(Spec { rate_hz, channels, frames }: Spec) -> Result<(), String> {
    if !RATE_HZ.contains(&rate_hz) {
        let (low, high) = RATE_HZ.into_inner();
        return Err(format!(
            "its sample rate is {rate_hz:.0} Hz, outside {low} to {high} Hz; resample it"
        ));
    }
    if !(1..=MAX_CHANNELS).contains(&channels) {
        return Err(format!(
            "it has {channels} channels, and 1 to {MAX_CHANNELS} can be read; mix it down"
        ));
    }
    if frames.is_some_and(|frames| frames as f64 > MAX_HOURS * 3600.0 * rate_hz) {
        return Err(format!("it lasts more than {MAX_HOURS} hours; cut out the part you need"));
    }
    Ok(())
}

/// Reads a whole file into memory. Prefer [`Reader`] or [`read_excerpt`] where a file may be long.
pub fn read(path: &Path) -> Result<Recording, Error> {
    let mut reader = Reader::open(path)?;
    let (rate_hz, most_frames) = (reader.rate_hz(), MAX_SAMPLES / reader.channels());
    let too_long = || {
        let minutes = most_frames as f64 / rate_hz / 60.0;
        let problem = format!(
            "it is too long to hold in memory; cut it to {minutes:.1} minutes or less, or mix it down"
        );
        Error::new(path, problem)
    };
    if reader.frames().is_some_and(|frames| frames > most_frames as u64) {
        return Err(too_long());
    }
    let mut channels = vec![Vec::new(); reader.channels()];
    while let Some(block) = reader.next_block()? {
        if channels[0].len() + block[0].len() > most_frames {
            return Err(too_long());
        }
        channels.iter_mut().zip(block).for_each(|(all, more)| all.extend_from_slice(more));
    }
    Ok(Recording { rate_hz, channels })
}
