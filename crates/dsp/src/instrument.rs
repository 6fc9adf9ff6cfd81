//! An instrument: a learned model, with its name, root pitch and control settings.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::cycle::CycleModel;
use crate::modal::ModalModel;

/// Everything that an instrument file holds. It is the same at every sample rate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Instrument {
    /// What the user calls it.
    pub name: String,
    /// Who made the recording it was measured from, and under what licence.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub credit: String,
    /// The pitch heard in the recording. The keyboard transposes from here.
    pub root_hz: f32,
    /// Control values by id, in plain units, which make the file a preset.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub settings: BTreeMap<String, f32>,
    /// The mean gap in band level between the recording and the model, if it was learned.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mismatch_db: Option<f32>,
    /// What makes the sound.
    pub model: Model,
}

/// The two kinds of instrument.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Model {
    /// Ringing modes, their couplings and a noise layer.
    Modal(ModalModel),
    /// Period tables spread over gesture space.
    Cycle(CycleModel),
}

impl Instrument {
    /// The pitches that a root may have.
    pub const ROOT_HZ: RangeInclusive<f32> = 8.0..=20_000.0;

    /// An instrument with no name, credit or settings.
    pub fn new(root_hz: f32, model: Model) -> Self {
        Self {
            name: String::new(),
            credit: String::new(),
            root_hz,
            settings: BTreeMap::new(),
            mismatch_db: None,
            model,
        }
    }

    /// Checks every size and value. The engine stays finite and bounded on whatever passes.
    pub fn validate(&self) -> Result<(), InvalidModel> {
        InvalidModel::check("root_hz", self.root_hz, Self::ROOT_HZ)?;
        InvalidModel::check("mismatch_db", self.mismatch_db.unwrap_or(0.0), 0.0..=200.0)?;
        for (id, &value) in &self.settings {
            InvalidModel::check(format_args!("the setting {id:?}"), value, f32::MIN..=f32::MAX)?;
        }
        match &self.model {
            Model::Modal(modal) => modal.validate(),
            Model::Cycle(cycle) => cycle.validate(),
        }
    }
}

/// A size or a value that no instrument may have.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidModel(pub(crate) String);

impl InvalidModel {
    /// Refuses a `value` outside `range`, and NaN.
    pub(crate) fn check<T: PartialOrd + std::fmt::Debug>(
        what: impl std::fmt::Display,
        value: T,
        range: RangeInclusive<T>,
    ) -> Result<(), Self> {
        if range.contains(&value) {
            return Ok(());
        }
        let (low, high) = range.into_inner();
        Err(Self(format!("{what} is {value:?}, but must lie from {low:?} to {high:?}")))
    }
}
