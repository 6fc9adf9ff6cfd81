//! `assets/index.json`, which lists every factory sound and says how it is put together.

use std::collections::BTreeMap;
use std::io::Read;

use eigentone_dsp::{Model, Preset, Route, Zone};
use flate2::read::GzDecoder;
use serde::{Deserialize, Serialize};

use crate::instrument;

/// One sound. Many may play one model, which is a packed instrument file in `assets/models`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Row {
    pub name: String,
    pub category: String,
    pub tags: Vec<String>,
    /// These two are what a list shows of the model's middle zone.
    pub is_modal: bool,
    pub root_hz: f32,
    pub model: String,
    /// The key of the one zone or pad that it takes from the model, and spreads over the keyboard.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zone: Option<u8>,
    /// The model that the morph goes to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub second: Option<String>,
    pub macros: Vec<String>,
    pub settings: BTreeMap<String, f32>,
    pub routes: Vec<Route>,
}

impl Row {
    /// The sound, if `load` has its models.
    pub fn assemble(&self, load: impl Fn(&str) -> Option<Preset>) -> Option<Preset> {
        let mut preset = load(&self.model)?;
        if let Some(key) = self.zone {
            let mut zone = preset.zones.into_iter().find(|zone| zone.key == key)?;
            (zone.key, zone.pad, zone.choke) = (Zone::nearest_key(zone.root_hz), false, 0);
            preset.zones = vec![zone];
        }
        if let Some(second) = &self.second {
            preset.morph_to(load(second)?);
        }
        (preset.name, preset.macros) = (self.name.clone(), self.macros.clone());
        (preset.settings, preset.routes) = (self.settings.clone(), self.routes.clone());
        Some(preset)
    }

    /// Fills in what a list shows of the assembled sound.
    pub fn describe(&mut self, preset: &Preset) {
        let zone = preset.middle();
        (self.is_modal, self.root_hz) = (matches!(zone.model, Model::Modal(_)), zone.root_hz);
    }
}

/// Reads an instrument file that gzip has packed.
pub fn unpack(packed: &[u8]) -> Option<Preset> {
    let mut bytes = Vec::new();
    GzDecoder::new(packed).read_to_end(&mut bytes).ok()?;
    instrument::preset_from_bytes(&bytes).ok()
}
