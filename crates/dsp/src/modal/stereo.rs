//! Where a struck object's modes and noise lie between left and right.
//!
//! The model itself is the mid signal. With a side signal beside it, the left channel is
//! `mid + side` and the right `mid − side`, so their mean stays the model at any width.

use serde::{Deserialize, Serialize};

use super::model::NoiseLayer;
use crate::base::validate::{InvalidModel, check_all, is_default};

/// The side signal of a modal model that was learned in stereo.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StereoImage {
    /// For each of the model's modes, its complex amplitude in the side over that in the mid, as
    /// a real and an imaginary part.
    pub modes: Vec<[f32; 2]>,
    /// For each of the model's noise bands, the same ratio, from −1 (right) to 1 (left).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub noise_pans: Vec<f32>,
    /// The noise in the side signal that has nothing in common with the mid's.
    #[serde(default, skip_serializing_if = "is_default")]
    pub noise: NoiseLayer,
    /// Whether the right channel is upside down, as after a microphone wired in reverse.
    #[serde(default, skip_serializing_if = "is_default")]
    pub inverted: bool,
}

impl StereoImage {
    /// The most that either part of a mode's ratio may be.
    pub const MAX_RATIO: f32 = 100.0;

    /// Checks it against a model of so many modes.
    pub(crate) fn validate(&self, modes: usize) -> Result<(), InvalidModel> {
        InvalidModel::check("the number of modes", self.modes.len(), modes..=modes)?;
        check_all("a mode", self.modes.as_flattened(), -Self::MAX_RATIO, Self::MAX_RATIO)?;
        check_all("a noise band's pan", &self.noise_pans, -1.0, 1.0)?;
        self.noise.validate()
    }
}
