//! What is learned of a player beside the [`CycleModel`]: each note's course and motion, how notes
//! are joined, and the vowels.

use serde::{Deserialize, Serialize};

use super::layout::{DETAIL, DETAILS, LEVELS};
use super::model::{CycleModel, check_length};
use super::packed::Packed;
use crate::base::validate::{InvalidModel, ROOT_HZ, check_all, is_default};

/// A player's habits. Without them, a cycle model sounds as in a file of version 1.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Habits {
    /// A key plays a blend of the nearest of these. Without any, it plays the clusters.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<HeardNote>,
    /// How one note is joined to the next.
    #[serde(default, skip_serializing_if = "is_default")]
    pub slur: Slur,
    /// The vowels that were heard.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub vowels: Option<Vowels>,
}

/// One note as it was played.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HeardNote {
    /// Its pitch.
    pub pitch_hz: f32,
    /// How far below a loud note of that pitch it was played, from 0 to 100.
    pub softer_db: f32,
    /// Its levels while held, laid out as a cluster's.
    pub levels: Packed,
    /// The envelope and detail that keys far from it take instead, without the chance peaks and dips
    /// of one take. If it is empty, they take a smoothed form of `levels`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub typical: Packed,
    /// How it departs from `levels` at each of [`Stage::TIMES_S`], for as long as it was heard.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stages: Vec<Stage>,
    /// How its harmonics move at each of [`Motion::SPEEDS_HZ`]. Empty means not at all.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub motion: Vec<Motion>,
    /// How much louder each harmonic is when the pitch swings a semitone up. It may be empty.
    #[serde(default, skip_serializing_if = "is_default")]
    pub swing: Packed,
    /// What its lag state is pushed by.
    #[serde(default, skip_serializing_if = "is_default")]
    pub jitter: Jitter,
}

/// A note's departure from its held sound at one time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stage {
    /// Added to the advisor's loudness, within ±24.
    pub loudness_db: f32,
    /// Added to the note's levels.
    pub levels: Packed,
}

impl Stage {
    /// The time of each stage, from the key's fall.
    pub const TIMES_S: [f32; 9] = [0.0, 0.025, 0.06, 0.12, 0.22, 0.4, 0.7, 1.2, 2.0];
}

/// Random motion at one speed, as standard deviations.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Motion {
    /// Of the pitch, up to 20.
    pub pitch_cents: f32,
    /// Of each harmonic by itself, up to 12.
    pub own_db: [f32; DETAILS],
    /// Of the ways in which the harmonics move together, within ±12. Those with opposite signs move
    /// against each other.
    pub shared_db: [[f32; DETAILS]; Motion::SHARED],
}

impl Motion {
    /// The middle of each band of speeds.
    pub const SPEEDS_HZ: [f32; 3] = [0.35, 2.0, 8.0];
    /// The number of ways in which harmonics move together.
    pub const SHARED: usize = 2;
    /// The largest standard deviation of a harmonic.
    pub const MOST_DB: f32 = 12.0;
}

/// The standard deviations of the random pushes that one cycle adds up to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Jitter {
    /// On its timing, as a share of the period.
    pub timing: f32,
    /// On its size, as a share of that.
    pub size: f32,
}

impl Jitter {
    /// The most of each.
    pub const MOST: Self = Self { timing: 0.02, size: 0.2 };
}

/// The dip that a legato note passes through on its way from the last one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Slur {
    /// How long it lasts, up to 1.
    pub seconds: f32,
    /// The change in loudness halfway, within ±24. The colour follows it.
    pub loudness_db: f32,
}

/// The formant axes of a model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Vowels {
    /// For each cluster with a pitch, its first three formants in Hz. One that was not found is 0.
    pub clusters: Vec<[f32; 3]>,
}

impl Habits {
    /// The most notes that are kept.
    pub const MAX_NOTES: usize = 64;

    pub(crate) fn validate(&self, model: &CycleModel) -> Result<(), InvalidModel> {
        InvalidModel::check("the number of notes", self.notes.len(), 0..=Self::MAX_NOTES)?;
        self.notes.iter().try_for_each(HeardNote::validate)?;
        let Slur { seconds, loudness_db } = self.slur;
        InvalidModel::check("the slur's seconds", seconds, 0.0..=1.0)?;
        InvalidModel::check("the slur's loudness_db", loudness_db, -24.0..=24.0)?;
        let Some(Vowels { clusters }) = &self.vowels else { return Ok(()) };
        check_length("the vowels", clusters.len(), model.pitched.clusters.len())?;
        check_all("a formant", clusters.as_flattened(), 0.0, 20_000.0)
    }
}

impl HeardNote {
    /// The squared distance, in octaves, of two notes that differ by `octaves` and `db`. A
    /// difference of 6 dB counts as much as a major third.
    #[inline(always)]
    pub fn squared_distance(octaves: f32, db: f32) -> f32 {
        octaves.powi(2) + (db / 18.0).powi(2)
    }

    fn validate(&self) -> Result<(), InvalidModel> {
        InvalidModel::check("a note's pitch_hz", self.pitch_hz, ROOT_HZ)?;
        InvalidModel::check("a note's softer_db", self.softer_db, 0.0..=100.0)?;
        check_length("a note's levels", self.levels.len(), LEVELS)?;
        if !is_default(&self.typical) {
            check_length("a note's typical levels", self.typical.len(), DETAIL.end)?;
        }
        InvalidModel::check("the number of stages", self.stages.len(), 0..=Stage::TIMES_S.len())?;
        for stage in &self.stages {
            InvalidModel::check("a stage's loudness_db", stage.loudness_db, -24.0..=24.0)?;
            check_length("a stage's levels", stage.levels.len(), LEVELS)?;
        }
        InvalidModel::check(
            "the number of speeds",
            self.motion.len(),
            0..=Motion::SPEEDS_HZ.len(),
        )?;
        for Motion { pitch_cents, own_db, shared_db } in &self.motion {
            let most_db = Motion::MOST_DB;
            InvalidModel::check("a motion's pitch_cents", *pitch_cents, 0.0..=20.0)?;
            check_all("a motion's own_db", own_db, 0.0, most_db)?;
            check_all("a motion's shared_db", shared_db.as_flattened(), -most_db, most_db)?;
        }
        InvalidModel::check("the length of a note's swing", self.swing.len(), 0..=DETAILS)?;
        InvalidModel::check("a jitter's timing", self.jitter.timing, 0.0..=Jitter::MOST.timing)?;
        InvalidModel::check("a jitter's size", self.jitter.size, 0.0..=Jitter::MOST.size)
    }
}
