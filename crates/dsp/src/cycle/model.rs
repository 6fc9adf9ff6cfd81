//! What a cycle instrument stores: clusters in gesture space, each with a stochastic period table
//! (Métois 1996, figure 7.9).
//!
//! A table is kept as its spectrum, so that it can be band-limited for any pitch. The level of
//! harmonic `k` at frequency `f` is `body(f) + series(k) + envelope(f) + detail(k)`. The first two
//! belong to the instrument, and the last two to the cluster.

use serde::{Deserialize, Serialize};

use super::advisor::Advisor;
use super::layout::{
    AXES, BANDS, BODY_PER_BAND, DETAILS, LEVELS, MAX_PITCHED, MAX_UNPITCHED, PHASES, Point,
    VARIANCES,
};
use super::packed::Packed;
use crate::base::validate::{InvalidModel, ROOT_HZ, check_all};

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
        InvalidModel::check("pitch_hz", self.pitch_hz, ROOT_HZ)?;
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

pub(super) fn check_length(what: &str, length: usize, wanted: usize) -> Result<(), InvalidModel> {
    InvalidModel::check(format_args!("the length of {what}"), length, wanted..=wanted)
}
