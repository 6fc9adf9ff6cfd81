//! Tables of one byte a value, which a file holds as hexadecimal text.

use std::f32::consts::TAU;
use std::fmt::Write;

use serde::{Deserialize, Serialize};

const DB_PER_STEP: f32 = 0.625;
const LOWEST_DB: f32 = -100.0;
const STEPS_PER_TURN: f32 = 256.0;

/// Levels from −100 to +59.4 dB in steps of 0.625, or angles in 256ths of a turn.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Packed(Vec<u8>);

impl Packed {
    /// Rounds levels to the nearest that can be held.
    pub fn from_db(levels: &[f32]) -> Self {
        Self(levels.iter().map(|db| ((db - LOWEST_DB) / DB_PER_STEP).round() as u8).collect())
    }

    /// Rounds angles to the nearest that can be held.
    pub fn from_radians(angles: &[f32]) -> Self {
        Self(
            angles
                .iter()
                .map(|angle| (angle / TAU * STEPS_PER_TURN).round() as i64 as u8)
                .collect(),
        )
    }

    /// The values as levels.
    pub fn db(&self) -> impl Iterator<Item = f32> + '_ {
        self.0.iter().map(|&step| LOWEST_DB + DB_PER_STEP * f32::from(step))
    }

    pub(super) fn radians(&self) -> impl Iterator<Item = f32> + '_ {
        self.0.iter().map(|&step| f32::from(step) * TAU / STEPS_PER_TURN)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }
}

impl From<Packed> for String {
    fn from(packed: Packed) -> Self {
        packed.0.iter().fold(String::new(), |mut text, byte| {
            let _ = write!(text, "{byte:02x}");
            text
        })
    }
}

impl TryFrom<String> for Packed {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let digit = |letter: u8| char::from(letter).to_digit(16);
        let byte = |pair: &[u8]| Some((digit(pair[0])? << 4 | digit(*pair.get(1)?)?) as u8);
        let bytes: Option<_> = text.as_bytes().chunks(2).map(byte).collect();
        bytes.map(Self).ok_or("a table is not made of pairs of hexadecimal digits")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_are_written_as_documented() {
        let packed = Packed::from_db(&[-500.0, 0.0, 0.6, 500.0]);
        assert_eq!(String::from(packed.clone()), "00a0a1ff");
        assert_eq!(Packed::try_from("00A0a1ff".to_owned()), Ok(packed));
        assert_eq!(String::from(Packed::from_radians(&[-TAU / 4.0, TAU])), "c000");
        for text in ["a", "0g", "é"] {
            assert!(Packed::try_from(text.to_owned()).is_err());
        }
    }
}
