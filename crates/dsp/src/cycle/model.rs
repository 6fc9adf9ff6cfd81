//! What a cycle instrument stores: clusters in gesture space, each with a stochastic period table
//! (Métois 1996, figure 7.9).
//!
//! A table is kept as its spectrum, so that it can be band-limited for any pitch. The level of
//! harmonic `k` at frequency `f` is `body(f) + series(k) + envelope(f) + detail(k)`. The first two
//! belong to the instrument, and the last two to the cluster.

use serde::{Deserialize, Serialize};

use super::{Advisor, Packed, Point};
use crate::{Instrument, InvalidModel};
use layout::*;

/// The sizes and grids of a model's tables.
pub mod layout {
    use std::ops::Range;

    use crate::cycle::fast;

    /// The coordinates of a [`Point`](crate::cycle::Point).
    pub const AXES: usize = 6;
    /// The points of an envelope or a noise spectrum, evenly spaced in ERB number from 0 Hz.
    pub const BANDS: usize = 64;
    /// The body's points between two of those.
    pub const BODY_PER_BAND: usize = 3;
    /// The harmonics that have a level of their own.
    pub const DETAILS: usize = 32;
    /// The harmonics that have a phase of their own.
    pub const PHASES: usize = 48;
    /// The points of the variance over one cycle.
    pub const VARIANCES: usize = 8;
    /// The most harmonics that are played.
    pub const HARMONICS: usize = 256;
    /// Nothing is modelled above this frequency.
    pub const TOP_HZ: f32 = 20_000.0;
    /// The most clusters with a pitch.
    pub const MAX_PITCHED: usize = 224;
    /// The most clusters without one.
    pub const MAX_UNPITCHED: usize = 48;

    /// Where a cluster's levels hold its envelope.
    pub const ENVELOPE: Range<usize> = 0..BANDS;
    /// Where they hold its detail.
    pub const DETAIL: Range<usize> = BANDS..BANDS + DETAILS;
    /// Where they hold the noise power in each band, against the power of the whole sound.
    pub const NOISE: Range<usize> = DETAIL.end..DETAIL.end + BANDS;
    /// The number of a cluster's levels.
    pub const LEVELS: usize = NOISE.end;

    /// The knee of the ERB scale (Glasberg and Moore 1990).
    const KNEE_HZ: f32 = 228.8;
    /// Puts the last band just above [`TOP_HZ`].
    const BANDS_PER_OCTAVE: f32 = 9.7;

    /// Where a frequency lies among the bands.
    #[inline(always)]
    pub fn band_of(hz: f32) -> f32 {
        BANDS_PER_OCTAVE * fast::log2(1.0 + hz * (1.0 / KNEE_HZ))
    }

    /// The inverse of [`band_of`].
    pub fn hz_of(band: f32) -> f32 {
        KNEE_HZ * ((band / BANDS_PER_OCTAVE).exp2() - 1.0)
    }
}

/// Period tables spread over gesture space, and how their player shaped a note.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CycleModel {
    /// The pitch in the middle of what was heard. A root other than this retunes the keyboard.
    pub pitch_hz: f32,
    /// The level of a harmonic by its frequency: resonances that stay put as the pitch moves.
    pub body: Packed,
    /// The level of a harmonic by its number, as in a clarinet's weak even ones.
    pub series: Packed,
    /// The sound with a pitch.
    pub pitched: Mixture,
    /// Breaths, consonants and scrapes. It may have no clusters.
    pub unpitched: Mixture,
    /// Turns a plain note into gestures.
    pub advisor: Advisor,
}

/// A cluster-weighted model whose local linear terms are shared by all its clusters.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mixture {
    /// The classes of control.
    pub clusters: Vec<Cluster>,
    /// For each axis, the change in each level for one unit along it. Empty means none.
    pub slopes: Vec<Vec<f32>>,
}

/// One class of control and its stochastic period table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cluster {
    /// Its share of what was heard.
    pub weight: f32,
    /// Its mean gesture.
    pub centre: Point,
    /// How far it reaches along each axis.
    pub spread: Point,
    /// Its envelope, detail and noise, as [`layout`] orders them.
    pub levels: Packed,
    /// The phases of its lowest harmonics, as cosines.
    pub phases: Packed,
    /// The power of its noise around the cycle, against the mean.
    pub variance: Packed,
    /// The share of a departure from the cycle that is gone one period later.
    pub alpha: f32,
    /// How much brighter a follower hears it than it is. Noise hides weak harmonics, which makes
    /// this negative.
    pub haze_octaves: f32,
}

/// No coordinate of a real gesture, and no slope of a real instrument, comes near this.
const FAR: f32 = 1000.0;

impl CycleModel {
    pub(crate) fn validate(&self) -> Result<(), InvalidModel> {
        InvalidModel::check("pitch_hz", self.pitch_hz, Instrument::ROOT_HZ)?;
        check_length("the body", self.body.len(), BANDS * BODY_PER_BAND)?;
        check_length("the series", self.series.len(), DETAILS)?;
        let (pitched, unpitched) = (self.pitched.clusters.len(), self.unpitched.clusters.len());
        InvalidModel::check("the number of pitched clusters", pitched, 1..=MAX_PITCHED)?;
        InvalidModel::check("the number of unpitched clusters", unpitched, 0..=MAX_UNPITCHED)?;
        self.pitched.validate()?;
        self.unpitched.validate()?;
        self.advisor.validate()
    }
}

impl Mixture {
    fn validate(&self) -> Result<(), InvalidModel> {
        if !self.slopes.is_empty() {
            check_length("the slopes", self.slopes.len(), AXES)?;
        }
        for slopes in &self.slopes {
            check_length("an axis's slopes", slopes.len(), LEVELS)?;
            check_all("a slope", slopes, -FAR, FAR)?;
        }
        self.clusters.iter().try_for_each(Cluster::validate)
    }
}

impl Cluster {
    fn validate(&self) -> Result<(), InvalidModel> {
        InvalidModel::check("a cluster's weight", self.weight, 1e-6..=1.0)?;
        check_all("a cluster's centre", &self.centre, -FAR, FAR)?;
        check_all("a cluster's spread", &self.spread, 1e-3, FAR)?;
        check_length("a cluster's levels", self.levels.len(), LEVELS)?;
        InvalidModel::check("the number of a cluster's phases", self.phases.len(), 0..=PHASES)?;
        check_length("a cluster's variance", self.variance.len(), VARIANCES)?;
        InvalidModel::check("a cluster's alpha", self.alpha, 0.05..=1.0)?;
        InvalidModel::check("a cluster's haze_octaves", self.haze_octaves, -8.0..=8.0)
    }
}

fn check_length(what: &str, length: usize, wanted: usize) -> Result<(), InvalidModel> {
    InvalidModel::check(format_args!("the length of {what}"), length, wanted..=wanted)
}

pub(super) fn check_all(what: &str, all: &[f32], low: f32, high: f32) -> Result<(), InvalidModel> {
    all.iter().try_for_each(|&value| InvalidModel::check(what, value, low..=high))
}
