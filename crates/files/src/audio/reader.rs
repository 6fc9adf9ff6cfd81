//! Streams the samples of any audio file.

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use eigentone_dsp::{Polarity, Recording};

use super::fault::Fault;
use super::limits::{Spec, check_spec};
use super::{aiff, coded, pcm, wav};
use crate::Error;

/// The most samples that [`read`] holds, over all channels: 400 MB, or 17 minutes of 48 kHz stereo.
const MAX_SAMPLES: usize = 100_000_000;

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
        let sound = match (&magic[..4], &magic[8..]) {
            (b"RIFF" | b"RIFX" | b"RF64" | b"BW64", b"WAVE") | (b"riff", _) => {
                wav::sound(&mut file)?
            }
            (b"FORM", b"AIFF" | b"AIFC") => wav::Sound::Pcm(aiff::layout(&mut file)?),
            (b"RIFF", b"AVI ") => return Err(Fault::Unsupported("an AVI film".into())),
            (b"\x30\x26\xb2\x75", _) => return Err(Fault::Unsupported("Windows Media".into())),
            (b"wvpk", _) => return Err(Fault::Unsupported("WavPack".into())),
            (b".snd", _) => return Err(Fault::Unsupported("Sun's AU format".into())),
            _ => return coded::Stream::open(file.get_mut()).map(Self::coded),
        };
        match sound {
            wav::Sound::Pcm(layout) => {
                pcm::Stream::open(file, layout).map(|(stream, spec)| (Self::Pcm(stream), spec))
            }
            wav::Sound::Coded(pieces) => {
                coded::Stream::of_pieces(file.get_ref(), pieces, 0.0).map(Self::coded)
            }
        }
    }

    fn coded((stream, spec): (coded::Stream, Spec)) -> (Self, Spec) {
        (Self::Coded(stream), spec)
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
    polarity: Option<Polarity>,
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
        Ok(Self { path: path.to_owned(), source, spec, block, frames_read: 0, polarity: None })
    }

    /// From now on, turns back any channel that is inverted, for a caller that adds them up.
    pub fn correct_polarity(&mut self) {
        self.polarity.get_or_insert_with(|| Polarity::new(self.spec.channels));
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
        if let Some(polarity) = &mut self.polarity {
            polarity.correct(&mut self.block);
        }
        self.frames_read += self.block[0].len() as u64;
        check_spec(Spec { frames: Some(self.frames_read), ..self.spec })
            .map_err(|problem| Error::new(&self.path, problem))?;
        Ok((!self.block[0].is_empty()).then_some(&self.block))
    }

    /// Replaces `mix` with the mean of the next block's channels, with any that is inverted turned
    /// back. Gives `false` at the end.
    pub fn next_mixed(&mut self, mix: &mut Vec<f32>) -> Result<bool, Error> {
        mix.clear();
        self.correct_polarity();
        let Some(block) = self.next_block()? else { return Ok(false) };
        let share = 1.0 / block.len() as f32;
        mix.resize(block[0].len(), 0.0);
        for channel in block {
            mix.iter_mut().zip(channel).for_each(|(sum, sample)| *sum += share * sample);
        }
        Ok(true)
    }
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
