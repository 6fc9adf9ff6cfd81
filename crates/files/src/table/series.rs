//! A time series: one column of a table, with or without a header.

use std::path::Path;

use super::number::{Marks, is_number};
use super::sheet::{MAX_BYTES, Row, Sheet, plain_name};
use crate::{Error, text};

/// Evenly spaced values.
#[derive(Clone, Debug, PartialEq)]
pub struct Series {
    /// The column's name, or its number from 1 if it has none.
    pub column: String,
    /// The values, all finite.
    pub values: Vec<f64>,
}

/// How many rows are looked at to tell titles, the header and a time column.
const SNIFFED_ROWS: usize = 100;

/// What programs write for a missing number, as [`plain_name`] gives it.
const MISSING: [&str; 6] = ["nan", "na", "inf", "null", "div0", "ref"];

/// Reads the `column` with that name or number (from 1), or else the first that holds numbers and
/// is not a clock or a counter.
pub fn read_series(path: &Path, column: Option<&str>) -> Result<Series, Error> {
    let text = text::read(path, MAX_BYTES, "a time series")?;
    parse(text, column).map_err(|problem| Error::new(path, problem))
}

fn parse(text: String, wanted: Option<&str>) -> Result<Series, String> {
    let mut sheet = Sheet::new(text);
    let (mut header, mut top) = top_of(&sheet)?;
    if sheet.has_commas() && is_split_at_decimal_commas(header.as_ref(), &top, wanted)? {
        sheet = sheet.into_one_column();
        (header, top) = top_of(&sheet)?;
    }
    let header = header.as_ref();
    let width = top[0].width().max(header.map_or(0, Row::width));
    let name = |at| header.map_or("", |header| header.cell(at));
    let column = match wanted {
        Some(wanted) => (0..width)
            .find(|&at| name(at) == wanted)
            .or_else(|| wanted.parse().ok().filter(|n| (1..=width).contains(n)).map(|n| n - 1))
            .or_else(|| (0..width).find(|&at| plain_name(name(at)) == plain_name(wanted)))
            .ok_or_else(|| {
                format!("it has no column {wanted:?}; give a name, or a number from 1 to {width}")
            })?,
        None => {
            let numeric = |&at: &usize| top.iter().any(|row| is_number(row.cell(at)));
            let free = (0..width).filter(|&at| !is_clock(name(at), &top, at));
            let named = || free.clone().find(|&at| !name(at).is_empty());
            free.clone().find(numeric).or_else(named).or((0..width).find(numeric)).unwrap_or(0)
        }
    };
    let body = || sheet.rows().filter(|row| row.number >= top[0].number && !row.is_aside(header));
    let marks = sheet.marks(body(), &(0..width).collect::<Vec<_>>())[column];
    let value = |row: Row| {
        row.check_width(width)?;
        let at = |problem| format!("{}: {problem}", row.place(column, name(column)));
        marks.read(row.cell(column)).map_err(at)
    };
    let values = body().map(value).collect::<Result<_, _>>()?;
    let column =
        if name(column).is_empty() { (column + 1).to_string() } else { name(column).into() };
    Ok(Series { column, values })
}

/// The header if there is one, and the first rows of data.
fn top_of(sheet: &Sheet) -> Result<(Option<Row>, Vec<Row>), String> {
    let mut rows: Vec<Row> = sheet.rows().take(SNIFFED_ROWS).collect();
    let holds_numbers = |row: &&Row| !row.is_aside(None) && row.cells().any(is_number);
    let last = rows.iter().rfind(holds_numbers);
    let last =
        last.ok_or("it holds no numbers; give a sound, or a table with a value in each row")?;
    // A title may hold a number, but not in all the columns in which the data does.
    let is_data = |row: &Row| {
        let agrees = |at| is_number(row.cell(at)) || !is_number(last.cell(at));
        !row.is_aside(None) && (0..last.width()).all(agrees)
    };
    let mut first = rows.iter().position(is_data).unwrap_or(0);
    // A first row with a bad cell is still data, so that the cell gets named.
    let is_damaged = |row: &Row| {
        let missing = |cell: &str| MISSING.contains(&&*plain_name(cell));
        !row.is_aside(None) && (is_number(row.cell(0)) || row.cells().any(missing))
    };
    first -= rows[..first].iter().rev().take_while(|row| is_damaged(row)).count();
    // So is one that holds a number and stands right under a full row of words, unless that
    // number is the 1 of a row of units.
    if let [.., names, row] = &rows[..first]
        && names.width() >= row.width().max(2)
        && !(names.is_aside(None) || row.is_aside(None) || names.cells().any(is_number))
        && row.cells().any(|cell| is_number(cell) && cell != "1")
    {
        first -= 1;
    }
    let mut top = rows.split_off(first);
    let mut header = rows.pop();
    // Of two full rows of words, the second gives the units.
    let width = top[0].width().max(2);
    if let Some(names) = rows.pop().filter(|row| row.width() >= width && !row.is_aside(None)) {
        header = if names.cells().any(is_number) { header } else { Some(names) };
    }
    top.retain(|row| !row.is_aside(header.as_ref()));
    Ok((header, top))
}

/// Tells `0,25` as one number from `0,25` as two.
fn is_split_at_decimal_commas(
    header: Option<&Row>,
    top: &[Row],
    wanted: Option<&str>,
) -> Result<bool, String> {
    let could_be_one = |row: &Row| {
        let (whole, fraction) = (row.cell(0), row.cell(1));
        row.width() == 1
            || row.width() == 2
                && is_number(&format!("{whole},{fraction}"))
                && !fraction.contains('.')
    };
    let Some(split) = top.iter().find(|row| row.width() == 2) else { return Ok(false) };
    if !top.iter().all(could_be_one) || header.is_some_and(|header| header.width() > 1) {
        return Ok(false);
    }
    let no_pair = |row: &Row| {
        let fraction = row.cell(1);
        fraction.is_empty()
            || row.cell(0) == "-0"
            || fraction.len() > 1 && fraction.starts_with('0')
    };
    if header.is_some() || top.iter().any(no_pair) {
        return Ok(true);
    }
    if wanted.is_some() || is_clock("", top, 0) {
        return Ok(false);
    }
    Err(format!(
        "row {} could hold two numbers, or one with a decimal comma; add a header that names each column",
        split.number
    ))
}

/// Whether a column is named like a clock, or rises in even steps.
fn is_clock(name: &str, top: &[Row], column: usize) -> bool {
    const NAMES: [&str; 8] = ["t", "time", "times", "seconds", "date", "index", "id", "sample"];
    /// Rounded times make uneven steps.
    const STEP_TOLERANCE: f64 = 0.2;
    let mut marks = Marks::default();
    top.iter().for_each(|row| marks.note(row.cell(column)));
    let values: Vec<f64> = top.iter().map_while(|row| marks.read(row.cell(column)).ok()).collect();
    let &[first, _, .., last] = &values[..] else { return NAMES.contains(&&*plain_name(name)) };
    let step = (last - first) / (values.len() - 1) as f64;
    let named = last > first && NAMES.contains(&&*plain_name(name));
    named || values.array_windows().all(|[a, b]| (b - a - step).abs() < STEP_TOLERANCE * step)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_values_are_found_in_any_layout() {
        for text in [
            "0.5\n-0.25\n2\n0.125\n",
            "0,5\n-0,25\n2\n0,125\n",
            "x\n0,5\n-0,25\n2,0\n0,125\n",
            "Run 7, 2026\n\ntime,x,y\n0,0.5,1\n0.1,-0.25,9\n0.2,2,3\n0.3,0.125,4\n",
            "```\nt,x\ns,V\n0,0.5\n1,-0.25\n2,2\n3,0.125\n```\n",
            "time,x\n,0.5\n1,-0.25\n2,2\n3,0.125\n",
            "t,x\ns,1\n0,０．５\n1,－０．２５\n2,2\n3,0.125\n",
            "# made by hand\n1  0.5\n2 -0.25\n3  2\n4  0.125\n",
            "day;x\n1 May;0,5\n2 May;-0,25\n3 May;2\n4 May;0,125\n",
        ] {
            assert_eq!(
                parse(text.into(), None).unwrap().values,
                [0.5, -0.25, 2.0, 0.125],
                "{text}"
            );
        }
    }

    #[test]
    fn a_column_is_chosen_by_name_or_number() {
        for wanted in ["y", "Y", "3"] {
            let series = parse("t,x,y\n0,5,1\n1,4,9\n".into(), Some(wanted)).unwrap();
            assert_eq!(series, Series { column: "y".into(), values: vec![1.0, 9.0] });
        }
    }

    #[test]
    fn a_fault_is_named() {
        for (text, message) in [
            ("t,x\n0,5\n1,n/a\n2,4\n", "row 3, column B (x): \"n/a\""),
            ("3,14\n2,71\n5,77\n", "row 1 could hold two numbers"),
            ("t,x\n0,?\n1,5\n2,4\n", "row 2, column B (x): \"?\""),
            ("x\nNaN\n5\n4\n", "row 2, column A (x): \"NaN\""),
            ("t,x\n0,\n1,\n2,\n", "row 2, column B (x): the cell is empty"),
            ("some words\n", "it holds no numbers"),
        ] {
            let problem = parse(text.into(), None).unwrap_err();
            assert!(problem.starts_with(message), "{problem}");
        }
    }
}
