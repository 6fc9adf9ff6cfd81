//! One recorded note or object of an instrument, and its place on the keyboard.

use serde::{Deserialize, Serialize};

use crate::base::math::note_number;
use crate::base::validate::{InvalidModel, ROOT_HZ, is_default};
use crate::cycle::Habits;
use crate::instrument::Model;
use crate::modal::{Response, StereoImage};

/// A model with all that was learned beside it, and how it is played.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Zone {
    /// What the user calls it. It may be empty.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// The MIDI key that plays it unblended.
    pub key: u8,
    /// The pitch heard in the recording.
    pub root_hz: f32,
    /// A pad sounds on its own key only, and is not transposed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pad: bool,
    /// Pads with the same number stop each other, as hi-hats do. 0 is none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub choke: u8,
    /// Shifts its pitch, within ±4800.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tune_cents: f32,
    /// Changes its level, from −60 to 60.
    #[serde(default, skip_serializing_if = "is_default")]
    pub level_db: f32,
    /// From −1 (left) to 1 (right).
    #[serde(default, skip_serializing_if = "is_default")]
    pub pan: f32,
    /// The mean gap in band level between the recording and the model, if it was learned.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mismatch_db: Option<f32>,
    /// What makes the sound.
    pub model: Model,
    /// How a modal model answers other strengths.
    #[serde(default, skip_serializing_if = "is_default")]
    pub response: Response,
    /// A modal model's two sides, if it was learned in stereo.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stereo: Option<StereoImage>,
    /// What else was learned of a cycle model's player.
    #[serde(default, skip_serializing_if = "is_default")]
    pub habits: Habits,
}

impl Zone {
    /// A plain zone on the key nearest to its root.
    pub fn new(root_hz: f32, model: Model) -> Self {
        Self {
            name: String::new(),
            key: Self::nearest_key(root_hz),
            root_hz,
            pad: false,
            choke: 0,
            tune_cents: 0.0,
            level_db: 0.0,
            pan: 0.0,
            mismatch_db: None,
            model,
            response: Response::default(),
            stereo: None,
            habits: Habits::default(),
        }
    }

    /// The MIDI key nearest to a pitch.
    pub fn nearest_key(pitch_hz: f32) -> u8 {
        note_number(pitch_hz).round().clamp(0.0, 127.0) as u8
    }

    /// Whether it holds nothing beyond a root, a model and their mismatch.
    pub(crate) fn is_plain(&self) -> bool {
        self.name.is_empty()
            && self.key == Self::nearest_key(self.root_hz)
            && (self.pad, self.choke) == (false, 0)
            && [self.tune_cents, self.level_db, self.pan] == [0.0; 3]
            && is_default(&self.response)
            && self.stereo.is_none()
            && is_default(&self.habits)
    }

    /// Checks every size and value.
    pub fn validate(&self) -> Result<(), InvalidModel> {
        InvalidModel::check("key", self.key, 0..=127)?;
        InvalidModel::check("root_hz", self.root_hz, ROOT_HZ)?;
        InvalidModel::check("tune_cents", self.tune_cents, -4800.0..=4800.0)?;
        InvalidModel::check("level_db", self.level_db, -60.0..=60.0)?;
        InvalidModel::check("pan", self.pan, -1.0..=1.0)?;
        InvalidModel::check("mismatch_db", self.mismatch_db.unwrap_or(0.0), 0.0..=200.0)?;
        self.model.validate()?;
        let model = match &self.model {
            Model::Modal(model) => model,
            Model::Cycle(model) => {
                return self.habits.validate(model).map_err(|e| e.within("the habits"));
            }
        };
        self.response.validate(model).map_err(|e| e.within("the response"))?;
        let image = self.stereo.iter().try_for_each(|image| image.validate(model.modes.len()));
        image.map_err(|e| e.within("the stereo image"))
    }
}
