//! What the editor remembers in the host's project.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum View {
    #[default]
    Scope,
    Spectrum,
    Gestures,
    Tuner,
    Harmony,
    Capture,
}

impl View {
    /// The last is there only once something has been captured.
    pub const ALL: [Self; 6] =
        [Self::Scope, Self::Spectrum, Self::Gestures, Self::Tuner, Self::Harmony, Self::Capture];

    pub fn name(self) -> &'static str {
        ["Scope", "Spectrum", "Gestures", "Tuner", "Harmony", "Result"][self as usize]
    }
}

/// Where the scope's delays come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DelayChoice {
    /// The paper's set of this size.
    Preset(usize),
    Auto,
    Custom,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub view: View,
    pub delays: DelayChoice,
    /// As they were typed.
    pub custom_delays: String,
    pub in_3d: bool,
    /// How the three axes are turned and tilted.
    pub attitude_radians: [f32; 2],
    pub fills_window: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            view: View::Scope,
            delays: DelayChoice::Preset(24),
            custom_delays: "0, 40, 110, 230".into(),
            in_3d: false,
            attitude_radians: [0.6, 0.45],
            fills_window: false,
        }
    }
}

impl Settings {
    /// Text that cannot be read gives the defaults.
    pub fn read(text: &str) -> Self {
        let is_sound =
            |settings: &Self| settings.attitude_radians.iter().all(|angle| angle.is_finite());
        serde_json::from_str(text).ok().filter(is_sound).unwrap_or_default()
    }

    pub fn write(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }
}
