//! An instrument: a learned model, with its name, root pitch and control settings.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::base::validate::{InvalidModel, ROOT_HZ};
use crate::cycle::CycleModel;
use crate::modal::ModalModel;

/// One model played over the whole keyboard: all that a file of version 1 holds. It is the same at
/// every sample rate. A [`Preset`](crate::Preset) holds more.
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

impl Model {
    pub(crate) fn validate(&self) -> Result<(), InvalidModel> {
        match self {
            Self::Modal(modal) => modal.validate(),
            Self::Cycle(cycle) => cycle.validate(),
        }
    }
}

impl Instrument {
    /// The pitches that a root may have.
    pub const ROOT_HZ: RangeInclusive<f32> = ROOT_HZ;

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
        check_settings(&self.settings)?;
        self.model.validate()
    }
}

/// Refuses a setting that is not a finite number.
pub(crate) fn check_settings(settings: &BTreeMap<String, f32>) -> Result<(), InvalidModel> {
    for (id, &value) in settings {
        InvalidModel::check(format_args!("the setting {id:?}"), value, f32::MIN..=f32::MAX)?;
    }
    Ok(())
}
