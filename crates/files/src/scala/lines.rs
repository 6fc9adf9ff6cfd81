//! The lines of a Scala file: one value each, with comments after a `!` and any words after it.

use std::ops::RangeInclusive;

/// The most of a bad line that a message quotes.
const QUOTED_CHARS: usize = 40;

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    number: usize,
    pub text: &'a str,
}

/// The trimmed lines that are no comments, empty ones included.
pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let lines = (1..).zip(text.lines()).map(|(number, text)| Line { number, text: text.trim() });
    lines.filter(|line| !line.text.starts_with('!'))
}

impl Line<'_> {
    /// The value at the start of the line, with a decimal comma and a typeset minus made plain.
    pub fn value(self) -> String {
        let text = self.text.split('!').next().unwrap_or_default().replace('−', "-");
        let joined = text.split('/').map(str::trim).collect::<Vec<_>>().join("/");
        let word = joined.split(|c: char| c.is_whitespace() || c == ';').next().unwrap_or_default();
        word.trim_end_matches(',').replace(',', ".")
    }

    pub fn whole(self, what: &str, range: RangeInclusive<i64>) -> Result<i64, String> {
        let (low, high) = (range.start(), range.end());
        let value = self.value().parse().ok().filter(|value| range.contains(value));
        value.ok_or_else(|| self.wrong(what, &format!("a whole number from {low} to {high}")))
    }

    pub fn wrong(self, what: &str, wanted: &str) -> String {
        let quoted: String = self.text.chars().take(QUOTED_CHARS).collect();
        format!("line {} has {quoted:?} where {what} should be; write {wanted}", self.number)
    }
}
