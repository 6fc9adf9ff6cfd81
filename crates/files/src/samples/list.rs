//! What a library holds, and how one of its samples is loaded.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use eigentone_dsp::Recording;

use crate::audio::Reader;
use crate::error::Error;

/// The samples that a library plays when a key goes down.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SampleList {
    /// At least one, in the library's own order.
    pub samples: Vec<Sample>,
    /// Whole sentences: what is missing, and what was passed over.
    pub notes: Vec<String>,
}

/// One recorded note or hit: a velocity layer or a round robin of one key.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The key that plays it untransposed. In a folder it is read from the file's name, whose
    /// octave may be counted another way, or is unknown.
    pub key: Option<u8>,
    /// Whether the library plays it on one key only, or without transposing it, as it would a drum.
    pub is_fixed: bool,
    /// The velocities that play it.
    pub velocities: RangeInclusive<u8>,
    /// The gain that the library gives it at every velocity. [`Self::read`] leaves it out.
    pub gain_db: f32,
    /// The further gain at the highest of its velocities.
    pub velocity_db: f32,
    /// How far the library retunes it.
    pub tune_cents: f32,
    /// How long it takes to fade after its key goes up, if the library states that and heeds the key.
    pub release_s: Option<f32>,
    /// Its group, or 0.
    pub group: i64,
    /// The group whose notes stop it, or 0.
    pub off_by: i64,
    /// The loudest first.
    pub(super) microphones: Vec<Microphone>,
}

/// One of the files that sound together as a sample.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Microphone {
    pub path: PathBuf,
    pub gain_db: f32,
    /// From −1 (left) to 1 (right).
    pub pan: f32,
    /// The frames that are played.
    pub frames: RangeInclusive<usize>,
}

impl Sample {
    /// A whole file of which nothing else is known.
    pub(super) fn of_file(path: PathBuf, key: Option<u8>) -> Self {
        Self {
            key,
            is_fixed: false,
            velocities: 1..=127,
            gain_db: 0.0,
            velocity_db: 0.0,
            tune_cents: 0.0,
            release_s: None,
            group: 0,
            off_by: 0,
            microphones: vec![Microphone { path, gain_db: 0.0, pan: 0.0, frames: 0..=usize::MAX }],
        }
    }

    /// Its file, or that of its loudest microphone.
    pub fn path(&self) -> &Path {
        &self.microphones[0].path
    }

    /// Up to `seconds` of it. Of several stereo pairs the loudest is taken, and single microphones
    /// are mixed as the library mixes them.
    pub fn read(&self, seconds: f64) -> Result<Recording, Error> {
        let (loudest, others) = (&self.microphones[0], &self.microphones[1..]);
        let first = loudest.read(seconds)?;
        if first.channels.len() > 1 || others.is_empty() {
            return Ok(first);
        }
        let mut mix = Recording { rate_hz: first.rate_hz, channels: vec![Vec::new(); 2] };
        loudest.add(&first, 0.0, &mut mix);
        for other in others {
            let sound = other.read(seconds)?;
            if sound.rate_hz == mix.rate_hz {
                other.add(&sound, other.gain_db - loudest.gain_db, &mut mix);
            }
        }
        Ok(mix)
    }
}

impl Microphone {
    fn read(&self, seconds: f64) -> Result<Recording, Error> {
        let mut reader = Reader::open(&self.path)?;
        let (start, rate_hz) = (*self.frames.start(), reader.rate_hz());
        let end = start
            .saturating_add((seconds * rate_hz) as usize)
            .min(self.frames.end().saturating_add(1));
        let (mut channels, mut done) = (vec![Vec::new(); reader.channels()], 0);
        while done < end
            && let Some(block) = reader.next_block()?
        {
            for (channel, samples) in channels.iter_mut().zip(block) {
                channel.extend(samples.iter().take(end - done).skip(start.saturating_sub(done)));
            }
            done += block[0].len();
        }
        Ok(Recording { rate_hz, channels })
    }

    fn add(&self, sound: &Recording, gain_db: f32, mix: &mut Recording) {
        let samples = sound.mixed();
        for (side, share) in mix.channels.iter_mut().zip([1.0 - self.pan, 1.0 + self.pan]) {
            let gain = 10f32.powf(gain_db / 20.0) * share.sqrt();
            side.resize(side.len().max(samples.len()), 0.0);
            side.iter_mut().zip(&samples).for_each(|(sum, x)| *sum += gain * x);
        }
    }
}
