//! A value for every control.

use std::collections::BTreeMap;
use std::ops::Index;

use super::table::Control;

/// The values of [`Control::Input`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InputMode {
    Off,
    Free,
    Keys,
}

/// The values of [`Control::Pressure`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PressureMode {
    Bows,
    Damps,
    Off,
}

/// A valid plain value for every control. Index it with a [`Control`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Controls([f32; Control::ALL.len()]);

impl Default for Controls {
    fn default() -> Self {
        Self(*Control::DEFAULTS)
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

    pub(crate) fn input_mode(&self) -> InputMode {
        match self[Control::Input] as u8 {
            0 => InputMode::Off,
            1 => InputMode::Free,
            _ => InputMode::Keys,
        }
    }

    pub(crate) fn pressure_mode(&self) -> PressureMode {
        match self[Control::Pressure] as u8 {
            0 => PressureMode::Bows,
            1 => PressureMode::Damps,
            _ => PressureMode::Off,
        }
    }

    /// The time in which a released note falls by 60 dB, unless it is left to end by itself.
    pub(crate) fn release_s(&self) -> Option<f32> {
        Some(self[Control::Release]).filter(|&seconds| seconds < Control::Release.info().max)
    }

    /// Sets a control that the user asked for by name. Asking that pressure bows also lets it, on
    /// an instrument that is otherwise struck.
    pub fn choose(&mut self, control: Control, value: f32) {
        self.set(control, value);
        if control == Control::Pressure && self.pressure_mode() == PressureMode::Bows {
            self.set(Control::Bowing, 1.0);
        }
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
    use crate::play::Taper;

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
