//! Control values as people read and type them.

use super::info::{ControlInfo, Taper, Unit};

const RING: &str = "Ring on";
const VOWELS: [&str; 6] = ["own", "u", "o", "a", "e", "i"];

impl Unit {
    /// The symbol of the plain value. A share and a count have none.
    pub const fn symbol(self) -> &'static str {
        match self {
            Self::Share | Self::Count | Self::Vowel => "",
            Self::Times => "×",
            Self::Seconds | Self::SecondsOrRing => "s",
            Self::Db => "dB",
            Self::DbPerOctave => "dB/oct",
            Self::Cents => "ct",
            Self::Semitones => "st",
            Self::Octaves => "oct",
            Self::Hz => "Hz",
        }
    }
}

impl ControlInfo {
    /// A plain value with its unit, such as `35%` or `250 ms`.
    pub fn format(&self, value: f32) -> String {
        let value = self.clamp(value);
        if let Taper::Choice(names) = self.taper {
            return names.get(value as usize).copied().unwrap_or_default().to_owned();
        }
        let number = |value: f32, decimals: usize| {
            let scale = 10f32.powi(decimals as i32);
            // Adding zero turns a negative zero into a plain one.
            let rounded = (value * scale).round() / scale + 0.0;
            let sign = if self.min < 0.0 && rounded > 0.0 { "+" } else { "" };
            format!("{sign}{rounded:.decimals$}")
        };
        match self.unit {
            Unit::Share => format!("{}%", number(100.0 * value, 0)),
            Unit::Times => format!("{}×", number(value, 2)),
            Unit::Vowel => {
                let value = (100.0 * value).round() / 100.0;
                let nearest = VOWELS.get(value.round() as usize).copied().unwrap_or_default();
                format!("{} {nearest}", number(value, 2))
            }
            Unit::Count => number(value, 0),
            Unit::SecondsOrRing if value == self.max => RING.to_owned(),
            Unit::Seconds | Unit::SecondsOrRing if value < 0.9995 => {
                format!("{} ms", number(1e3 * value, 0))
            }
            Unit::Seconds | Unit::SecondsOrRing => format!("{} s", number(value, 2)),
            Unit::Hz if self.min < 1.0 => format!("{} Hz", number(value, 2)),
            unit => {
                let is_whole = self.is_stepped() || unit == Unit::Cents;
                format!("{} {}", number(value, usize::from(!is_whole)), unit.symbol())
            }
        }
    }

    /// The plain value of what was typed into a knob, clamped to its range. The unit is optional,
    /// and a share is typed as a percentage.
    pub fn parse(&self, text: &str) -> Option<f32> {
        if let Some(named) = self.parse_name(text) {
            return Some(named);
        }
        let text = text.trim().replace(',', ".").replace('−', "-").to_lowercase();
        let end = text.find(|c: char| !"0123456789+-.".contains(c)).unwrap_or(text.len());
        let (number, unit) = (text[..end].parse::<f32>().ok()?, text[end..].trim());
        let is_time = matches!(self.unit, Unit::Seconds | Unit::SecondsOrRing);
        let scale = match unit {
            "ms" if is_time => 1e-3,
            "%" => 1e-2,
            _ if self.unit == Unit::Share => 1e-2,
            _ => 1.0,
        };
        Some(self.clamp(scale * number))
    }

    /// The value that has this name, such as a choice's, in any case.
    pub fn parse_name(&self, text: &str) -> Option<f32> {
        let is = |name: &&str| name.eq_ignore_ascii_case(text.trim());
        match self.taper {
            Taper::Choice(names) => names.iter().position(is).map(|index| index as f32),
            _ if self.unit == Unit::Vowel => VOWELS.iter().position(is).map(|index| index as f32),
            _ => (self.unit == Unit::SecondsOrRing && is(&RING)).then_some(self.max),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::play::Control;

    #[test]
    fn what_is_shown_can_be_typed_back() {
        for info in Control::ALL.iter().map(|control| control.info()) {
            for step in 0..=2000 {
                let shown = info.format(info.value_at(step as f32 / 2000.0));
                assert_eq!(info.parse(&shown).map(|value| info.format(value)), Some(shown));
            }
        }
    }

    #[test]
    fn typing_is_forgiving() {
        assert_eq!(Control::Release.info().parse(" 250ms"), Some(0.25));
        assert_eq!(Control::Release.info().parse("1,5"), Some(1.5));
        assert_eq!(Control::Bloom.info().parse("50"), Some(0.5));
        assert_eq!(Control::Level.info().parse("−6 dB"), Some(-6.0));
        assert_eq!(Control::Voices.info().parse("1000"), Some(64.0));
        assert_eq!(Control::Decay.info().parse("long"), None);
    }
}
