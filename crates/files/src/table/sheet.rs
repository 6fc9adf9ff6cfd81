//! Splits text into rows and cells, whatever separates them.

use csv::{ReaderBuilder, StringRecord};

use super::number::{Marks, is_number};

/// The largest table that is read. It holds eight hours of gestures.
pub(super) const MAX_BYTES: usize = 128 << 20;
/// How many lines with digits are looked at to tell the separator.
const SNIFFED_LINES: usize = 200;

/// Text and its separator.
pub(super) struct Sheet {
    text: String,
    separator: u8,
}

/// A row that is not empty.
pub(super) struct Row {
    /// Its number in a spreadsheet or an editor.
    pub number: u64,
    cells: StringRecord,
}

impl Sheet {
    /// Every line of `text` ends in `\n`.
    pub fn new(text: String) -> Self {
        let separator = separator_of(&text);
        if separator != b' ' {
            return Self { text, separator };
        }
        let single_spaced =
            |line: &str| line.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
        let lines = text.lines().map(|line| single_spaced(&line.replacen("# ", "#", 1)) + "\n");
        Self { text: lines.collect(), separator }
    }

    /// The same text, with each line as one cell.
    pub fn into_one_column(self) -> Self {
        Self { separator: b'\t', ..self }
    }

    /// Whether commas separate the cells.
    pub fn has_commas(&self) -> bool {
        self.separator == b','
    }

    /// The rows that hold anything.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let mut reader = ReaderBuilder::new()
            .delimiter(self.separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(self.text.as_bytes());
        let rows = std::iter::from_fn(move || {
            let mut cells = StringRecord::new();
            // Valid UTF-8 in memory, with rows of any length, gives no error.
            let found = reader.read_record(&mut cells).unwrap_or(false);
            found.then(|| Row { number: reader.position().line() - 1, cells })
        });
        rows.filter(|row| row.width() > 0)
    }

    /// The decimal marks of each of `columns`: its own, or else those of the others.
    pub fn marks(&self, rows: impl Iterator<Item = Row>, columns: &[usize]) -> Vec<Marks> {
        let mut marks = vec![Marks::default(); columns.len()];
        for row in rows {
            marks.iter_mut().zip(columns).for_each(|(marks, &at)| marks.note(row.cell(at)));
        }
        let all =
            Marks { point: marks.iter().any(|m| m.point), comma: marks.iter().any(|m| m.comma) };
        marks.into_iter().map(|own| own.or(all)).collect()
    }
}

impl Row {
    /// The text of a cell, without padding and quotes. Past the row's end it is empty.
    pub fn cell(&self, column: usize) -> &str {
        let padding = |c: char| c.is_whitespace() || matches!(c, '"' | '\'' | '\u{200B}');
        self.cells.get(column).unwrap_or("").trim_matches(padding)
    }

    /// The number of cells up to the last that holds anything.
    pub fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |at| at + 1)
    }

    /// Its cells, up to its width.
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|column| self.cell(column))
    }

    /// Whether it is a comment, a Markdown fence, or `header` once more, as in tables that were joined.
    pub fn is_aside(&self, header: Option<&Row>) -> bool {
        let first = self.cell(0);
        // A spreadsheet's #N/A and #DIV/0! are bad cells.
        let is_fault = first == "#N/A" || first.ends_with(['!', '?']) && !first.contains(' ');
        first.starts_with('#') && !is_fault
            || first.starts_with("```")
            || header.is_some_and(|h| h.cells().eq(self.cells()))
    }

    /// Names one of its cells, as in `row 12, column B (pitch_hz)`.
    pub fn place(&self, column: usize, name: &str) -> String {
        let (mut letters, mut rest) = (String::new(), column + 1);
        while rest > 0 {
            letters.insert(0, char::from(b'A' + ((rest - 1) % 26) as u8));
            rest = (rest - 1) / 26;
        }
        let name = if name.is_empty() { String::new() } else { format!(" ({name})") };
        format!("row {}, column {letters}{name}", self.number)
    }

    /// Refuses a row of more than `width` cells, whose numbers would land in the wrong columns.
    pub fn check_width(&self, width: usize) -> Result<(), String> {
        if self.width() <= width || !is_number(self.cell(width)) {
            return Ok(());
        }
        Err(format!(
            "row {} has {} cells, but the table has {width} columns; if the numbers have decimal \
             commas, separate the cells with semicolons",
            self.number,
            self.width()
        ))
    }
}

/// A column's name without case, spaces and punctuation.
pub(super) fn plain_name(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn separator_of(text: &str) -> u8 {
    let has_digits =
        |line: &&str| !line.starts_with('#') && line.contains(|c: char| c.is_ascii_digit());
    let lines: Vec<&str> = text.lines().filter(has_digits).take(SNIFFED_LINES).collect();
    let in_most = |separator: u8| {
        let splits = |line: &&&str| {
            let line = line.trim_ascii();
            if separator == b' ' {
                let mut words = line.split_ascii_whitespace();
                return words.clone().count() > 1
                    && words.all(|word| !word.ends_with(',') && is_number(word));
            }
            let mut unquoted = line.split('"').step_by(2);
            unquoted.any(|part| part.contains(char::from(separator)))
        };
        2 * lines.iter().filter(splits).count() >= lines.len().max(1)
    };
    // Commas come last, since they may be decimal marks.
    b";|\t ,".iter().copied().find(|&separator| in_most(separator)).unwrap_or(b',')
}
