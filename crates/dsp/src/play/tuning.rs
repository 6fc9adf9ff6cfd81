//! The pitch of every key.

use crate::base::math::{note_number, pitch_class_name};

/// The number of MIDI notes.
pub(super) const KEYS: usize = 128;

/// The pitch of every key, with the reference control at 440 Hz. The default is equal temperament.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuning {
    /// Zero for a key that is silent.
    pitch_hz: [f32; KEYS],
}

impl Default for Tuning {
    fn default() -> Self {
        Self::from_fn(|key| Some(440.0 * ((f64::from(key) - 69.0) / 12.0).exp2()))
    }
}

impl Tuning {
    /// Asks `pitch_hz` for each key. One with no pitch, or none above 0 Hz, is silent.
    pub fn from_fn(mut pitch_hz: impl FnMut(u8) -> Option<f64>) -> Self {
        let playable = |hz: &f32| hz.is_normal() && *hz > 0.0;
        let of_key = |key| pitch_hz(key as u8).map(|hz| hz as f32).filter(playable).unwrap_or(0.0);
        Self { pitch_hz: std::array::from_fn(of_key) }
    }

    /// The pitch of a key, unless it is silent.
    pub fn pitch_hz(&self, key: u8) -> Option<f32> {
        self.pitch_hz.get(usize::from(key)).copied().filter(|&hz| hz > 0.0)
    }
}

/// The nearest note in equal temperament and the cents from it, such as `C#4 +12 ct`. Middle C is C4.
pub fn note_name(pitch_hz: f32) -> String {
    let place = note_number(pitch_hz);
    let (key, cents) = (place.round() as i32, (100.0 * (place - place.round())).round());
    let name = format!("{}{}", pitch_class_name(key.rem_euclid(12) as u8), key.div_euclid(12) - 1);
    if cents == 0.0 { name } else { format!("{name} {cents:+} ct") }
}
