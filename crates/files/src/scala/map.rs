//! A keyboard map: which degree each key plays, and the one key whose frequency is given.

use std::ops::RangeInclusive;

use super::lines::{Line, lines};
use super::scale::Scale;

const KEYS: RangeInclusive<i64> = 0..=127;
/// Some programs place the reference and the middle beyond the keyboard.
const FAR_KEYS: RangeInclusive<i64> = -1000..=1000;
const DEGREES: RangeInclusive<i64> = -100_000..=100_000;
const MAX_SIZE: i64 = 10_000;

pub(super) struct Map {
    /// The keys that sound.
    keys: RangeInclusive<i64>,
    /// The key of the pattern's first entry.
    middle_key: i64,
    reference_key: i64,
    reference_hz: f64,
    /// The degree that lies between one repeat of the pattern and the next. 0 is the scale's last.
    repeat_degree: i64,
    /// A degree for each key, or none for a silent one. If empty, each key is the next degree.
    pattern: Vec<Option<i64>>,
}

impl Default for Map {
    fn default() -> Self {
        Self {
            keys: KEYS,
            middle_key: 60,
            reference_key: 60,
            reference_hz: 440.0 * (-9.0f64 / 12.0).exp2(),
            repeat_degree: 0,
            pattern: Vec::new(),
        }
    }
}

impl Map {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut lines = lines(text).filter(|line| !line.text.is_empty());
        let mut next = |what: &str| {
            lines.next().ok_or(format!("it ends before {what}; check that it is a whole .kbm file"))
        };
        let mut whole = |what: &str, range| next(what)?.whole(what, range);
        let size = whole("the size of the map", 0..=MAX_SIZE)? as usize;
        let first_key = whole("the first key", KEYS)?;
        let keys = first_key..=whole("the last key", first_key..=*FAR_KEYS.end())?;
        let middle_key = whole("the middle key", FAR_KEYS)?;
        let reference_key = whole("the reference key", FAR_KEYS)?;
        let reference_hz = frequency(next("the reference frequency")?)?;
        let what = "the degree of the octave";
        let repeat_degree = next(what)?.whole(what, DEGREES)?;
        let mut pattern = lines.take(size).map(degree).collect::<Result<Vec<_>, _>>()?;
        // Silent keys at the end may be left out.
        pattern.resize(size, None);
        let map = Self { keys, middle_key, reference_key, reference_hz, repeat_degree, pattern };
        match map.cents(&Scale::default(), reference_key) {
            Some(_) => Ok(map),
            None => Err(format!(
                "its reference key, {reference_key}, has no degree; give it one or choose another key"
            )),
        }
    }

    pub fn pitch_hz(&self, scale: &Scale, key: u8) -> Option<f64> {
        let key = Some(i64::from(key)).filter(|key| self.keys.contains(key))?;
        let cents = self.cents(scale, key)? - self.cents(scale, self.reference_key)?;
        Some(self.reference_hz * (cents / 1200.0).exp2())
    }

    /// How far a key lies above degree 0.
    fn cents(&self, scale: &Scale, key: i64) -> Option<f64> {
        let (steps, size) = (key - self.middle_key, self.pattern.len() as i64);
        if size == 0 {
            return Some(scale.cents(steps));
        }
        let repeat = if self.repeat_degree == 0 { scale.degrees() } else { self.repeat_degree };
        let degree = self.pattern[steps.rem_euclid(size) as usize]?;
        Some(steps.div_euclid(size) as f64 * scale.cents(repeat) + scale.cents(degree))
    }
}

fn frequency(line: Line) -> Result<f64, String> {
    let hz = line.value().trim_end_matches(char::is_alphabetic).parse().ok();
    hz.filter(|hz| (1e-3..=1e6).contains(hz))
        .ok_or_else(|| line.wrong("the reference frequency", "it in hertz, such as 440.0"))
}

fn degree(line: Line) -> Result<Option<i64>, String> {
    if line.value().eq_ignore_ascii_case("x") {
        return Ok(None);
    }
    let wrong = |_| line.wrong("a degree", "a whole number, or x for a silent key");
    line.whole("a degree", DEGREES).map(Some).map_err(wrong)
}
