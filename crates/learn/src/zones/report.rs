//! The options and the result of learning a whole instrument.

use eigentone_dsp::{Preset, Recording};

use crate::Error;
use crate::instrument::{Engine, Learned};
use crate::strike::takes::Take;

/// How to learn a whole instrument.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PresetOptions {
    /// Which kind of instrument to learn.
    pub engine: Engine,
    /// Leave the nonlinear terms out.
    pub linear: bool,
    /// Give each object a key of its own, from 36 up, on which it sounds as recorded.
    pub kit: bool,
    /// Strikes to throw out, as an earlier fit of the same recordings reported them.
    pub skip: Vec<Strike>,
}

/// One hit in a recording.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Strike {
    /// The index of its recording.
    pub recording: usize,
    /// When it begins.
    pub start_s: f64,
    /// How long it lasts, until it has died away or the next begins.
    pub seconds: f64,
    /// The RMS level of its first half second, in dBFS.
    pub level_db: f32,
}

impl Strike {
    pub(super) fn of(take: &Take) -> Self {
        Self {
            recording: take.recording,
            start_s: take.start as f64 / take.rate_hz,
            seconds: take.seconds(),
            level_db: 10.0 * (2.0 * take.level().powi(2)).max(1e-20).log10() as f32,
        }
    }

    /// Whether both are one hit, which a longer recording may place a little differently.
    pub fn is_same(&self, other: &Self) -> bool {
        self.recording == other.recording && (self.start_s - other.start_s).abs() < 0.1
    }
}

/// A strike that is in no zone.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LeftOut {
    /// Which.
    pub strike: Strike,
    /// Why, in words that can follow "left out: ".
    pub reason: String,
}

/// What one zone was learned from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ZoneReport {
    /// Its strikes in the order heard. A phrase has none.
    pub strikes: Vec<Strike>,
    /// Its hardest take in one channel. It is empty for a library, whose takes are not kept.
    pub recorded: Recording,
    /// The zone playing that back, aligned and as long.
    pub rendered: Recording,
}

/// A whole instrument, and what the user should know of how it was made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LearnedPreset {
    /// The instrument, with its zones from the lowest key up. It has no name yet.
    pub preset: Preset,
    /// One for each of its zones.
    pub zones: Vec<ZoneReport>,
    /// The strikes that were not used.
    pub left_out: Vec<LeftOut>,
    /// Whole sentences: which part was used, clipping, a sample that is missing.
    pub notes: Vec<String>,
    /// Whole sentences on what to record next, the most helpful first.
    pub advice: Vec<String>,
}

impl LearnedPreset {
    pub(super) fn of_phrase(learned: Learned) -> Self {
        let Learned { instrument, notes, heard, rendered } = learned;
        let zones = vec![ZoneReport { strikes: Vec::new(), recorded: heard, rendered }];
        Self { preset: instrument.into(), zones, left_out: Vec::new(), notes, advice: Vec::new() }
    }

    pub(super) fn validated(self) -> Result<Self, Error> {
        self.preset.validate().map_err(|cause| {
            Error::Unsuitable(format!(
                "no playable model fits this sound ({cause}); record it again"
            ))
        })?;
        Ok(self)
    }
}
