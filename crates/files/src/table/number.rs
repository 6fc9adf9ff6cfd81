//! Numbers as they are typed: with a decimal point or comma, grouped digits, or a percent sign.

/// Which decimal marks some cells use beyond doubt.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Marks {
    pub point: bool,
    pub comma: bool,
}

impl Marks {
    /// Takes the evidence of one more cell.
    pub fn note(&mut self, cell: &str) {
        match (with_mark(cell, '.'), with_mark(cell, ',')) {
            (Some(_), None) => self.point = true,
            (None, Some(_)) => self.comma = true,
            _ => {}
        }
    }

    /// These marks, or `wider` if there is no evidence here.
    pub fn or(self, wider: Self) -> Self {
        if self.point || self.comma { self } else { wider }
    }

    /// The value of `cell`, or what is wrong with it and how to mend it.
    pub fn read(self, cell: &str) -> Result<f64, String> {
        match (with_mark(cell, '.'), with_mark(cell, ',')) {
            (None, None) if cell.is_empty() => Err("the cell is empty; fill in a number".into()),
            (None, None) => {
                let shown: String = cell.chars().take(40).collect();
                Err(format!("{shown:?} is not a number; write one like 0.25"))
            }
            (Some(point), Some(comma)) if point != comma => match (self.point, self.comma) {
                (false, true) => Ok(comma),
                (true, false) => Ok(point),
                (false, false) if cell.contains('.') => Ok(point),
                _ => Err(format!(
                    "{cell:?} could be {point} or {comma}; write decimal points, and do not group digits"
                )),
            },
            (Some(value), _) | (_, Some(value)) => Ok(value),
        }
    }
}

/// Whether `cell` is a number with either decimal mark.
pub(super) fn is_number(cell: &str) -> bool {
    with_mark(cell, '.').or_else(|| with_mark(cell, ',')).is_some()
}

/// The value of `cell` if `mark` is its decimal mark.
fn with_mark(cell: &str, mark: char) -> Option<f64> {
    let plain = if mark == '.' { cell.parse().ok() } else { None };
    plain.or_else(|| spelled_out(&narrowed(cell), mark)).filter(|value: &f64| value.is_finite())
}

/// `cell` with the full-width digits and signs of East Asian keyboards as ASCII.
fn narrowed(cell: &str) -> String {
    let narrow = |c: char| match c {
        '！'..='～' => char::from((u32::from(c) - u32::from('！')) as u8 + b'!'),
        _ => c,
    };
    cell.chars().map(narrow).collect()
}

fn spelled_out(cell: &str, mark: char) -> Option<f64> {
    const MINUS: [char; 3] = ['-', '\u{2212}', '\u{2013}'];
    let (cell, scale) = cell.strip_suffix('%').map_or((cell, 1.0), |rest| (rest.trim_end(), 100.0));
    let bracketed = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let (digits, sign) = match cell.strip_prefix(MINUS).or(bracketed) {
        Some(rest) => (rest, -1.0),
        None => (cell.strip_prefix('+').unwrap_or(cell), 1.0),
    };
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    let groups_digits = |c: char| matches!(c, '.' | ',' | '\'' | '\u{2019}') || c.is_whitespace();
    let mut groups = whole.split(groups_digits);
    let mut plain = groups.next()?.to_owned();
    let leads_a_group = (1..=3).contains(&plain.len()) && !plain.starts_with('0');
    for group in groups {
        let three_digits = group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit());
        (leads_a_group && three_digits).then(|| plain.push_str(group))?;
    }
    if !fraction.is_empty() {
        plain.push('.');
        plain.push_str(fraction);
    }
    let value: f64 = plain.parse().ok().filter(|_| !plain.starts_with(['-', '+']))?;
    Some(sign * value / scale)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_however_they_are_spelled() {
        for (cell, value) in [
            ("1046.5", 1046.5),
            ("1046,5", 1046.5),
            ("1,046.5", 1046.5),
            ("1.046,5", 1046.5),
            ("1\u{A0}046,5", 1046.5),
            ("1'046.5", 1046.5),
            ("\u{2212}20,5", -20.5),
            ("(20.5)", -20.5),
            ("0,125", 0.125),
            ("1,5E-03", 0.0015),
            ("12,5 %", 0.125),
        ] {
            assert_eq!(Marks::default().read(cell), Ok(value), "{cell}");
        }
        for cell in ["", "NaN", "inf", "1e999", "--1", "1.2.3", "12 Hz", "-", "%", "1,2,3"] {
            assert!(Marks::default().read(cell).is_err(), "{cell}");
        }
    }

    #[test]
    fn a_doubtful_mark_is_settled_by_its_neighbours_or_refused() {
        let beside = |neighbour| {
            let mut marks = Marks::default();
            marks.note(neighbour);
            marks.read("1,046")
        };
        assert_eq!(beside("0.5"), Ok(1046.0));
        assert_eq!(beside("0,5"), Ok(1.046));
        assert!(beside("5").unwrap_err().contains("could be 1046 or 1.046"));
    }
}
