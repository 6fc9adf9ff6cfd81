//! The Synth's controls. Plugin parameters, `--set`, tooltips and the docs all come from one table.

mod table;
mod text;

use std::collections::BTreeMap;
use std::ops::Index;

pub use table::Control;

/// All that is known about one control.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ControlInfo {
    /// Its name in state, presets and `--set`. It never changes.
    pub id: &'static str,
    /// Its name for people.
    pub name: &'static str,
    /// The lowest plain value.
    pub min: f32,
    /// The highest plain value.
    pub max: f32,
    /// The value that gives the recording back.
    pub default: f32,
    /// What the plain value measures.
    pub unit: Unit,
    /// How values are spread over a knob's travel.
    pub taper: Taper,
    /// Where it belongs.
    pub group: Group,
    /// Which instruments answer to it.
    pub scope: Scope,
    /// What is heard when it is turned.
    pub help: &'static str,
}

/// What a plain value measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// A share, shown and typed as a percentage: 1 is 100%.
    Share,
    /// A factor.
    Times,
    /// A time.
    Seconds,
    /// A time whose maximum means that nothing is cut short.
    SecondsOrRing,
    /// A level.
    Db,
    /// A spectral tilt.
    DbPerOctave,
    /// An interval.
    Cents,
    /// An interval.
    Semitones,
    /// An interval.
    Octaves,
    /// A frequency.
    Hz,
    /// A number of things, or the index of a choice.
    Count,
}

/// How values are spread over a knob's travel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Taper {
    /// Evenly.
    Linear,
    /// By a power law that puts this value at half travel. See [`ControlInfo::skew`].
    Centred(f32),
    /// Evenly, in whole numbers.
    Whole,
    /// The named choices are the values 0, 1, 2 and so on.
    Choice(&'static [&'static str]),
}

/// Controls that belong together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Group {
    /// How a note is set going.
    Excite,
    /// The sound itself.
    Tone,
    /// What changes when it is played hard.
    Nonlinear,
    /// How keys and controllers are read.
    Keys,
    /// Where notes sound.
    Tuning,
    /// Audio that plays the instrument.
    Sidechain,
    /// What leaves the Synth.
    Output,
}

impl Group {
    /// Every group, in the order of [`Control::ALL`].
    pub const ALL: &[Self] = &[
        Self::Excite,
        Self::Tone,
        Self::Nonlinear,
        Self::Keys,
        Self::Tuning,
        Self::Sidechain,
        Self::Output,
    ];

    /// Its name for people.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Excite => "Excite",
            Self::Tone => "Tone",
            Self::Nonlinear => "Nonlinear",
            Self::Keys => "Keys",
            Self::Tuning => "Tuning",
            Self::Sidechain => "Sidechain",
            Self::Output => "Output",
        }
    }
}

/// Which instruments answer to a control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Modal and cycle instruments.
    Both,
    /// Modal instruments only.
    Modal,
    /// Cycle instruments only.
    Cycle,
}

impl Control {
    /// The control with this id.
    pub fn from_id(id: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|control| control.info().id == id)
    }

    /// Whether it belongs to the sound, and so is saved in a preset and reset by choosing one.
    /// The others describe the player's rig and session, and stay as they are.
    pub fn is_preset(self) -> bool {
        let rig = [Self::Voices, Self::BendRange, Self::Mpe, Self::Reference, Self::Level];
        !rig.contains(&self) && self.info().group != Group::Sidechain
    }
}

impl ControlInfo {
    /// The nearest value that the control can take. NaN gives the default.
    pub fn clamp(&self, value: f32) -> f32 {
        let value = if value.is_nan() { self.default } else { value.clamp(self.min, self.max) };
        if self.is_stepped() { value.round() } else { value }
    }

    /// Whether it takes only whole numbers.
    pub fn is_stepped(&self) -> bool {
        matches!(self.taper, Taper::Whole | Taper::Choice(_))
    }

    /// The travel is `((value − min) / (max − min))` to this power.
    pub fn skew(&self) -> f32 {
        match self.taper {
            Taper::Centred(centre) => 0.5f32.log((centre - self.min) / (self.max - self.min)),
            _ => 1.0,
        }
    }

    /// Where a plain value lies on the knob, from 0 to 1.
    pub fn travel(&self, value: f32) -> f32 {
        ((self.clamp(value) - self.min) / (self.max - self.min)).powf(self.skew())
    }

    /// The plain value at a place on the knob.
    pub fn value_at(&self, travel: f32) -> f32 {
        let share = travel.clamp(0.0, 1.0).powf(self.skew().recip());
        self.clamp(self.min + share * (self.max - self.min))
    }
}

/// A valid plain value for every control. Index it with a [`Control`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Controls([f32; Control::ALL.len()]);

impl Default for Controls {
    fn default() -> Self {
        Self(std::array::from_fn(|index| Control::ALL[index].info().default))
    }
}

impl Index<Control> for Controls {
    type Output = f32;

    fn index(&self, control: Control) -> &f32 {
        &self.0[control as usize]
    }
}

impl Controls {
    /// Sets a control to the nearest value that it can take.
    pub fn set(&mut self, control: Control, value: f32) {
        self.0[control as usize] = control.info().clamp(value);
    }

    /// Takes on an instrument's settings. Preset controls that they leave out go to their
    /// defaults; other controls, and ids of later releases, are passed over.
    pub fn load_preset(&mut self, settings: &BTreeMap<String, f32>) {
        for &control in Control::ALL.iter().filter(|control| control.is_preset()) {
            let info = control.info();
            self.set(control, settings.get(info.id).copied().unwrap_or(info.default));
        }
    }

    /// The preset controls that are not at their defaults, as an instrument's settings.
    pub fn preset(&self) -> BTreeMap<String, f32> {
        let changed = |control: &&Control| self[**control] != control.info().default;
        let saved = Control::ALL.iter().filter(|control| control.is_preset()).filter(changed);
        saved.map(|&control| (control.info().id.to_owned(), self[control])).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_are_unique_and_defaults_are_in_range() {
        for &control in Control::ALL {
            let info = control.info();
            assert_eq!(Control::from_id(info.id), Some(control));
            assert_eq!(info.clamp(info.default), info.default, "{}", info.id);
            if let Taper::Choice(names) = info.taper {
                assert_eq!((info.min, info.max), (0.0, names.len() as f32 - 1.0));
            }
        }
    }

    #[test]
    fn travel_spans_the_range_and_inverts() {
        for info in Control::ALL.iter().map(|control| control.info()) {
            assert_eq!((info.value_at(0.0), info.value_at(1.0)), (info.min, info.max));
            let error = info.value_at(info.travel(info.default)) - info.default;
            assert!(error.abs() < 1e-5 * (info.max - info.min), "{}", info.id);
        }
        assert!((Control::Decay.info().value_at(0.5) - 1.0).abs() < 1e-5);
    }

    #[test]
    fn a_preset_carries_the_sound_and_leaves_the_rig() {
        let (mut saved, mut live) = (Controls::default(), Controls::default());
        saved.set(Control::Decay, 3.0);
        saved.set(Control::Voices, 2.0);
        live.set(Control::Bloom, 1.0);
        live.set(Control::Mpe, 1.0);
        live.load_preset(&saved.preset());
        assert_eq!(live.preset(), BTreeMap::from([("decay".to_owned(), 3.0)]));
        assert_eq!((live[Control::Mpe], live[Control::Voices]), (1.0, 32.0));
    }
}
