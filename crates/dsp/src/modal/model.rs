//! What a modal instrument stores.

use serde::{Deserialize, Serialize};

use crate::InvalidModel;

/// The most modes that an instrument has.
pub const MAX_MODES: usize = 512;

/// An object's answer to its hardest recorded strike.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ModalModel {
    /// The modes, in any order.
    pub modes: Vec<Mode>,
    /// Exchanges of energy between single modes.
    pub triads: Vec<Triad>,
}

/// `amplitude · exp(−decay_per_s · t) · cos(2π · hz · t + phase)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mode {
    /// Its frequency.
    pub hz: f64,
    /// How fast its amplitude falls.
    pub decay_per_s: f32,
    /// Its amplitude at the strike; 1 is full scale.
    pub amplitude: f32,
    /// Its phase at the strike, in radians.
    pub phase: f32,
    /// A muted mode rings and trades energy, but is not heard.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub muted: bool,
}

/// Mode `c` turns the plane of modes `a` and `b`. All three are indices into the modes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Triad {
    /// The mode that gains what `b` loses.
    pub a: usize,
    /// The mode that loses what `a` gains.
    pub b: usize,
    /// The mode whose value sets the angle.
    pub c: usize,
    /// Radians a second for each unit of `c`'s state.
    pub rate_per_s: f32,
}

impl ModalModel {
    pub(crate) fn validate(&self) -> Result<(), InvalidModel> {
        InvalidModel::check("the number of modes", self.modes.len(), 1..=MAX_MODES)
    }
}
