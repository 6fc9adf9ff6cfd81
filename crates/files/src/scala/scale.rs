//! A scale: a description, the number of degrees, and each degree in cents or as a ratio.

use super::lines::{Line, lines};

const MAX_DEGREES: i64 = 10_000;

/// The cents of degrees 1 and up. The last is the interval at which the scale repeats.
pub(super) struct Scale(Vec<f64>);

impl Default for Scale {
    fn default() -> Self {
        Self((1..=12).map(|semitones| 100.0 * f64::from(semitones)).collect())
    }
}

impl Scale {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut filled = lines(text).filter(|line| !line.text.is_empty()).peekable();
        // The description may be an empty line, but an empty line may also just stand before it.
        let starts_empty = lines(text).next().is_some_and(|line| line.text.is_empty());
        let is_bare_number = |line: &Line| {
            line.text.split('!').next().map(str::trim) == Some(&line.value())
                && line.value().parse::<u32>().is_ok()
        };
        filled.next_if(|line| !(starts_empty && is_bare_number(line)));
        let count = filled
            .next()
            .ok_or("it ends before the number of notes; check that it is a .scl file")?;
        let count = count.whole("the number of notes", 1..=MAX_DEGREES)? as usize;
        let degrees = filled.take(count).map(cents).collect::<Result<Vec<_>, _>>()?;
        if degrees.len() < count {
            let found = degrees.len();
            return Err(format!(
                "it ends after {found} of its {count} notes; add the rest or mend the count"
            ));
        }
        Ok(Self(degrees))
    }

    pub fn degrees(&self) -> i64 {
        self.0.len() as i64
    }

    /// The cents of any degree, above or below the first period.
    pub fn cents(&self, degree: i64) -> f64 {
        let within = degree.rem_euclid(self.degrees()) as usize;
        let periods = degree.div_euclid(self.degrees()) as f64;
        periods * self.0[self.0.len() - 1] + within.checked_sub(1).map_or(0.0, |at| self.0[at])
    }
}

fn cents(line: Line) -> Result<f64, String> {
    let value = line.value();
    let whole = |text: &str| {
        text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse::<f64>().ok()).flatten()
    };
    let cents = if value.contains('.') && !value.contains('/') {
        value.trim_end_matches(char::is_alphabetic).parse().ok()
    } else {
        let (above, below) = value.split_once('/').unwrap_or((&value, "1"));
        whole(above).zip(whole(below)).map(|(above, below)| 1200.0 * (above / below).log2())
    };
    let wanted = "cents with a point, such as 701.955, or a ratio above 0, such as 3/2";
    cents.filter(|cents: &f64| cents.is_finite()).ok_or_else(|| line.wrong("a pitch", wanted))
}
