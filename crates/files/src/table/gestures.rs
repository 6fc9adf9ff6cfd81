//! The gesture table: a time and four gestures in each row, and perhaps three formants.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::ops::RangeInclusive;
use std::path::Path;

use eigentone_dsp::base::sort;
use eigentone_dsp::follow::{Formants, Gesture};

use super::number::is_number;
use super::sheet::{MAX_BYTES, Row, Sheet, plain_name};
use crate::{Error, text};

/// A gesture and the instant that it describes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GestureRow {
    /// Seconds from the start of the sound.
    pub time_s: f64,
    /// What was played then.
    pub gesture: Gesture,
}

struct Column {
    name: &'static str,
    /// What it may be called, as [`plain_name`] gives it.
    known_as: &'static [&'static str],
    range: RangeInclusive<f64>,
    /// What a row of units may say, with the factor to our unit. Empty for a pure number.
    units: &'static [(&'static str, f64)],
}

const HERTZ: &[(&str, f64)] = &[("hz", 1.0), ("hertz", 1.0), ("khz", 1e3)];

const COLUMNS: [Column; 5] = [
    Column {
        name: "time",
        known_as: &["time", "times", "timesec", "timeseconds", "seconds"],
        range: -1.0..=86_400.0,
        units: &[("s", 1.0), ("sec", 1.0), ("second", 1.0), ("millisecond", 1e-3), ("ms", 1e-3)],
    },
    Column {
        name: "pitch_hz",
        known_as: &["pitchhz", "pitch"],
        range: 0.0..=20_000.0,
        units: HERTZ,
    },
    Column {
        name: "loudness_db",
        known_as: &["loudnessdb", "loudness", "loudnessdbfs"],
        range: -1000.0..=200.0,
        units: &[("db", 1.0), ("dbfs", 1.0), ("decibel", 1.0)],
    },
    Column { name: "noisiness", known_as: &["noisiness"], range: 0.0..=1.0, units: &[] },
    Column { name: "brightness", known_as: &["brightness"], range: 0.0..=100_000.0, units: &[] },
];

/// These may be left out, and so may their cells.
const FORMANTS: [Column; 3] = [
    formant("formant_1_hz", &["formant1hz", "formant1"]),
    formant("formant_2_hz", &["formant2hz", "formant2"]),
    formant("formant_3_hz", &["formant3hz", "formant3"]),
];

const fn formant(name: &'static str, known_as: &'static [&'static str]) -> Column {
    Column { name, known_as, range: 0.0..=20_000.0, units: HERTZ }
}

impl Column {
    /// Where `row` names it.
    fn places(&self, row: &Row) -> Vec<usize> {
        let names_it = |&at: &usize| self.known_as.contains(&&*plain_name(row.cell(at)));
        (0..row.width()).filter(names_it).collect()
    }

    /// The factor that the unit in `cell` stands for. A cell such as `-` names none.
    fn factor(&self, cell: &str) -> Result<f64, String> {
        let mut words = cell.split(|c: char| !c.is_alphanumeric()).map(plain_name);
        let factor = |word: String| {
            let names = |unit: &str| word == unit || unit.len() > 2 && word == format!("{unit}s");
            self.units.iter().find(|unit| names(unit.0)).map(|unit| unit.1)
        };
        match self.units.first() {
            None => Ok(if cell.contains('%') { 0.01 } else { 1.0 }),
            Some(_) if plain_name(cell).is_empty() => Ok(1.0),
            Some((usual, _)) => words.find_map(factor).ok_or_else(|| {
                format!("{cell:?} is neither a number nor a known unit; give numbers in {usual}")
            }),
        }
    }
}

/// How many rows of titles and notes may stand above the header.
const HEADER_ROWS: usize = 100;

/// Reads a gesture table. There is at least one row, and the times rise.
///
/// Columns are found by name, in any order, and others are left aside.
pub fn read_gestures(path: &Path) -> Result<Vec<GestureRow>, Error> {
    Ok(read(path, &[])?.into_iter().map(|row| row.0).collect())
}

/// The same, with each row's formants. One that the table does not give is 0.
pub fn read_gestures_and_formants(path: &Path) -> Result<Vec<(GestureRow, Formants)>, Error> {
    read(path, &FORMANTS)
}

fn read(path: &Path, formants: &[Column]) -> Result<Vec<(GestureRow, Formants)>, Error> {
    parse(text::read(path, MAX_BYTES, "a gesture table")?, formants)
        .map_err(|problem| Error::new(path, problem))
}

fn parse(text: String, formants: &[Column]) -> Result<Vec<(GestureRow, Formants)>, String> {
    let sheet = Sheet::new(text);
    let (header, mut places) = find_header(&sheet)?;
    let mut columns: Vec<&Column> = COLUMNS.iter().collect();
    for column in formants {
        if let Some(&at) = column.places(&header).first() {
            columns.push(column);
            places.push(at);
        }
    }
    let body = || sheet.rows().filter(|r| r.number > header.number && !r.is_aside(Some(&header)));
    // The unit of a pure number may be written as 1, so only the other columns tell.
    let is_units = |row: &Row| {
        let with_units = COLUMNS.iter().zip(&places).filter(|(column, _)| !column.units.is_empty());
        let mut cells = with_units.map(|(_, &at)| row.cell(at));
        cells.clone().any(|cell| !cell.is_empty()) && !cells.any(is_number)
    };
    let marks = sheet.marks(body().filter(|row| !is_units(row)), &places);
    let (mut rows, mut factors) = (Vec::new(), [1.0; 8]);
    for row in body() {
        if is_units(&row) {
            for ((factor, column), &at) in factors.iter_mut().zip(&columns).zip(&places) {
                let placed = |problem| format!("{}: {problem}", row.place(at, column.name));
                *factor = column.factor(row.cell(at)).map_err(placed)?;
            }
            continue;
        }
        row.check_width(header.width())?;
        let mut values = [0.0; 8];
        for (i, Column { name, range, .. }) in columns.iter().enumerate() {
            let at = |problem| format!("{}: {problem}", row.place(places[i], name));
            let cell = row.cell(places[i]);
            if i >= COLUMNS.len() && cell.is_empty() {
                continue;
            }
            let factor = if cell.ends_with('%') { 1.0 } else { factors[i] };
            values[i] = factor * marks[i].read(cell).map_err(at)?;
            if !range.contains(&values[i]) {
                let (value, low, high) = (values[i], range.start(), range.end());
                return Err(at(format!("{value} is out of range; keep it from {low} to {high}")));
            }
        }
        let [_, pitch_hz, loudness_db, noisiness, brightness, formants @ ..] =
            values.map(|value| value as f32);
        let gesture = Gesture { pitch_hz, loudness_db, noisiness, brightness };
        rows.push((row.number, (GestureRow { time_s: values[0], gesture }, formants)));
    }
    in_time_order(rows)
}

/// The row that names most of the columns, and where each of them stands.
fn find_header(sheet: &Sheet) -> Result<(Row, Vec<usize>), String> {
    const WANTED: &str = "time, pitch_hz, loudness_db, noisiness and brightness";
    let missing = |row: &Row| COLUMNS.iter().filter(|c| c.places(row).is_empty()).count();
    let header = sheet.rows().take(HEADER_ROWS).min_by_key(missing);
    let header = header.filter(|row| missing(row) < COLUMNS.len()).ok_or_else(|| {
        format!("it has no header; begin the table with a row that names the columns {WANTED}")
    })?;
    let place = |column: &Column| match (&column.places(&header)[..], column.name) {
        (&[at], _) => Ok(at),
        ([], name) => {
            Err(format!("row {} has no column {name}; a table needs {WANTED}", header.number))
        }
        (_, name) => Err(format!("row {} names {name} twice; remove one column", header.number)),
    };
    let places = COLUMNS.iter().map(place).collect::<Result<_, _>>()?;
    Ok((header, places))
}

/// Undoes a spreadsheet's sorting.
fn in_time_order(
    mut rows: Vec<(u64, (GestureRow, Formants))>,
) -> Result<Vec<(GestureRow, Formants)>, String> {
    sort::rising(&mut rows, |it| it.1.0.time_s);
    rows.dedup_by_key(|row| row.1.0);
    if let Some([a, b]) = rows.array_windows().find(|[a, b]| a.1.0.time_s == b.1.0.time_s) {
        return Err(format!(
            "rows {} and {} both have the time {}; give each row its own, with enough decimals",
            a.0, b.0, a.1.0.time_s
        ));
    }
    if rows.is_empty() {
        return Err("it has a header but no rows; add a row for every 10 ms".into());
    }
    Ok(rows.into_iter().map(|row| row.1).collect())
}

/// Writes a gesture table row by row, through a buffer.
#[derive(Debug)]
pub struct GestureWriter<W: Write> {
    out: BufWriter<W>,
}

impl<W: Write> GestureWriter<W> {
    /// Writes the header. The `extra` columns follow the gestures; their names hold no comma.
    pub fn new(out: W, extra: &[impl AsRef<str>]) -> io::Result<Self> {
        let names = COLUMNS.iter().map(|column| column.name).chain(extra.iter().map(AsRef::as_ref));
        let mut out = BufWriter::new(out);
        writeln!(out, "{}", names.collect::<Vec<_>>().join(","))?;
        Ok(Self { out })
    }

    /// Writes a row, with one cell for each extra column. A cell holds no comma or quote.
    pub fn write(
        &mut self,
        time_s: f64,
        gesture: Gesture,
        extra: &[impl Display],
    ) -> io::Result<()> {
        let Gesture { pitch_hz, loudness_db, noisiness, brightness } = gesture;
        // Never three decimals, which a spreadsheet in another locale takes for thousands.
        write!(
            self.out,
            "{time_s:.2},{pitch_hz:.4},{loudness_db:.2},{noisiness:.5},{brightness:.4}"
        )?;
        extra.iter().try_for_each(|cell| write!(self.out, ",{cell}"))?;
        writeln!(self.out)
    }

    /// Empties the buffer.
    pub fn finish(mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[cfg(test)]
mod tests;
