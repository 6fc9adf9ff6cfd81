//! A whole instrument: its zones, its name and its control settings.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::sort;
use crate::base::validate::InvalidModel;
use crate::instrument::{Instrument, Model, check_settings};
use crate::zone::Zone;

/// Everything that an instrument file of any version holds.
///
/// An [`Instrument`] is the special case of one plain zone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Preset {
    /// What the user calls it.
    pub name: String,
    /// Who made the recordings it was measured from, and under what licence.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub credit: String,
    /// Control values by id, in plain units.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub settings: BTreeMap<String, f32>,
    /// From 1 to [`Self::MAX_ZONES`] zones of one kind of model, in any order. Only pads may share
    /// a key.
    pub zones: Vec<Zone>,
    /// What moves the controls.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub routes: Vec<Route>,
    /// The names of the macros, from the first on. One that is empty or missing has none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub macros: Vec<String>,
    /// The instrument that the `morph` control goes to. Only its name, credit and zones count, and
    /// it has no second one of its own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub second: Option<Box<Preset>>,
}

/// A source that moves a control. Both are named by id, so that a file can hold ones that only a
/// later release knows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Route {
    /// The id of a [`ModSource`](crate::play::ModSource).
    pub source: String,
    /// The id of a [`Control`](crate::play::Control).
    pub control: String,
    /// How far the source's full value moves the control, in the control's plain unit.
    pub amount: f32,
}

impl Route {
    /// A route between two ids.
    pub fn new(source: &str, control: &str, amount: f32) -> Self {
        Self { source: source.into(), control: control.into(), amount }
    }
}

impl Preset {
    /// The most zones that an instrument has.
    pub const MAX_ZONES: usize = 128;

    /// The most pads that share a key and sound together.
    pub const MAX_LAYERS: usize = 2;

    /// A preset with no name, credit or settings.
    pub fn new(zones: Vec<Zone>) -> Self {
        let (name, credit, settings, routes, macros, second) = Default::default();
        Self { name, credit, settings, zones, routes, macros, second }
    }

    /// The index of the zone whose key lies in the middle. It stands for the whole wherever only
    /// one can be shown or played.
    pub fn middle_index(&self) -> usize {
        let by_key = self.indices_by_key();
        by_key.get(by_key.len() / 2).copied().unwrap_or(0)
    }

    /// The zone at [`Self::middle_index`]. It panics if there are no zones, which is not valid.
    pub fn middle(&self) -> &Zone {
        &self.zones[self.middle_index()]
    }

    /// Makes the zones of `other` the second instrument.
    pub fn morph_to(&mut self, other: Self) {
        let Self { name, credit, zones, .. } = other;
        self.second = Some(Box::new(Self { name, credit, ..Self::new(zones) }));
    }

    /// The indices of the zones, from the lowest key up.
    pub fn indices_by_key(&self) -> Vec<usize> {
        let mut indices: Vec<usize> = (0..self.zones.len()).collect();
        sort::rising(&mut indices, |&index| self.zones[index].key);
        indices
    }

    /// Whether [`Self::to_instrument`] loses nothing.
    pub fn is_plain(&self) -> bool {
        matches!(&self.zones[..], [zone] if zone.is_plain())
            && self.routes.is_empty()
            && self.macros.is_empty()
            && self.second.is_none()
    }

    /// The middle zone's root and model alone.
    pub fn to_instrument(&self) -> Instrument {
        let zone = self.middle();
        Instrument {
            name: self.name.clone(),
            credit: self.credit.clone(),
            root_hz: zone.root_hz,
            settings: self.settings.clone(),
            mismatch_db: zone.mismatch_db,
            model: zone.model.clone(),
        }
    }

    /// Checks every size and value. The engine stays finite and bounded on whatever passes.
    pub fn validate(&self) -> Result<(), InvalidModel> {
        InvalidModel::check("the number of zones", self.zones.len(), 1..=Self::MAX_ZONES)?;
        check_settings(&self.settings)?;
        for route in &self.routes {
            InvalidModel::check("a route's amount", route.amount, f32::MIN..=f32::MAX)?;
        }
        if let Some(second) = &self.second {
            let nested = usize::from(second.second.is_some());
            let checked = InvalidModel::check("the number of second instruments", nested, 0..=0);
            checked
                .and_then(|()| second.validate())
                .map_err(|e| e.within("the second instrument"))?;
        }
        self.validate_zones()
    }

    fn validate_zones(&self) -> Result<(), InvalidModel> {
        if let [zone] = &self.zones[..] {
            return zone.validate();
        }
        let is_modal = |zone: &Zone| matches!(zone.model, Model::Modal(_));
        for (index, zone) in self.zones.iter().enumerate() {
            zone.validate().map_err(|e| e.within(format_args!("zone {index}")))?;
            if is_modal(zone) != is_modal(&self.zones[0]) {
                let problem = format!("zones 0 and {index} have different kinds of model");
                return Err(InvalidModel(problem));
            }
            let sharing = || self.zones.iter().filter(|other| other.key == zone.key);
            if sharing().count() > if zone.pad { Self::MAX_LAYERS } else { 1 } {
                let (count, key, most) = (sharing().count(), zone.key, Self::MAX_LAYERS);
                let problem = format!("key {key} has {count} zones, but takes one, or {most} pads");
                return Err(InvalidModel(problem));
            }
        }
        Ok(())
    }
}

impl From<Instrument> for Preset {
    fn from(instrument: Instrument) -> Self {
        let Instrument { name, credit, root_hz, settings, mismatch_db, model } = instrument;
        let zones = vec![Zone { mismatch_db, ..Zone::new(root_hz, model) }];
        Self { name, credit, settings, ..Self::new(zones) }
    }
}
