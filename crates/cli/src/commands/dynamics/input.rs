//! The values to analyse: a stretch of a sound, or a column of a table.

use std::fmt;
use std::ops::ControlFlow;

use eigentone_files::audio::{self, Reader};
use eigentone_files::{Error, table};
use eigentone_learn::dynamics::MAX_SAMPLES;
use serde::Serialize;

use super::args::Args;
use crate::usage::usage_error;

/// Long enough for a dozen periods of a low note, and short enough to be nearly stationary.
const USUAL_LENGTH_S: f64 = 0.25;
/// Of a long file, the steadiest stretch is sought within its loudest part of this length.
const SEARCHED_S: f64 = 30.0;
/// A stretch is judged by the quietest of this many parts.
const PARTS: usize = 8;
const TABLE_EXTENSIONS: [&str; 4] = ["csv", "tsv", "txt", "dat"];

pub struct Input {
    pub values: Vec<f64>,
    pub source: Source,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Source {
    Sound { rate_hz: f64, start_s: f64 },
    Table { column: String, rows: usize },
}

impl fmt::Display for Source {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Sound { rate_hz, start_s } => write!(out, "at {rate_hz} Hz, from {start_s:.3} s"),
            Self::Table { column, rows } => {
                write!(out, "from the top of column {column}, which has {rows}")
            }
        }
    }
}

impl Input {
    /// The content tells a sound from a table. The name only picks the message if it is neither.
    pub fn read(args: &Args) -> anyhow::Result<Self> {
        let extension = args.input.extension().unwrap_or_default();
        let named_as_table =
            TABLE_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known));
        let series = match Reader::open(&args.input) {
            Ok(_) if args.column.is_some() => {
                return Err(usage_error("--column is for a table, and this is a sound"));
            }
            Ok(reader) => return Ok(Self::of_sound(reader, args)?),
            Err(no_sound) => table::read_series(&args.input, args.column.as_deref())
                .map_err(|no_table| if named_as_table { no_table } else { no_sound })?,
        };
        if args.start.or(args.length).or(args.extend).is_some() {
            return Err(usage_error(
                "--start, --length and --extend are for a sound, and this is a table",
            ));
        }
        let (mut values, column) = (series.values, series.column);
        let rows = values.len();
        values.truncate(MAX_SAMPLES);
        Ok(Self { values, source: Source::Table { column, rows } })
    }

    pub fn rate_hz(&self) -> Option<f64> {
        match self.source {
            Source::Sound { rate_hz, .. } => Some(rate_hz),
            Source::Table { .. } => None,
        }
    }

    fn of_sound(reader: Reader, args: &Args) -> Result<Self, Error> {
        let rate_hz = reader.rate_hz();
        let length =
            ((args.length.unwrap_or(USUAL_LENGTH_S) * rate_hz).round() as usize).min(MAX_SAMPLES);
        let (samples, start_s) = match args.start {
            Some(start_s) => {
                (stretch(reader, (start_s * rate_hz).round() as usize, length)?, start_s)
            }
            None => {
                let excerpt =
                    audio::read_excerpt(&args.input, SEARCHED_S, |_| ControlFlow::Continue(()))?;
                let (all, from_s) =
                    excerpt.map_or((Vec::new(), 0.0), |e| (e.recording.mixdown(), e.start_s));
                let first = steadiest(&all, length);
                (
                    all[first..all.len().min(first + length)].to_vec(),
                    from_s + first as f64 / rate_hz,
                )
            }
        };
        if samples.is_empty() && args.start.is_some() {
            return Err(Error::new(
                &args.input,
                format!("there is no sound at {start_s} s; choose an earlier --start"),
            ));
        }
        Ok(Self {
            values: samples.into_iter().map(f64::from).collect(),
            source: Source::Sound { rate_hz, start_s },
        })
    }
}

fn stretch(mut reader: Reader, mut skip: usize, length: usize) -> Result<Vec<f32>, Error> {
    let (mut kept, mut block) = (Vec::new(), Vec::new());
    while kept.len() < length && reader.next_mixed(&mut block)? {
        kept.extend(block.iter().skip(skip).take(length - kept.len()));
        skip = skip.saturating_sub(block.len());
    }
    Ok(kept)
}

/// Where the stretch begins that is loud throughout and changes least.
fn steadiest(samples: &[f32], length: usize) -> usize {
    let part = (length / PARTS).max(1);
    let powers: Vec<f64> = samples
        .chunks_exact(part)
        .map(|part| part.iter().map(|&x| f64::from(x).powi(2)).sum())
        .collect();
    let worth = |parts: &[f64]| {
        let (least, most) =
            parts.iter().fold((f64::MAX, f64::MIN_POSITIVE), |(l, m), &p| (l.min(p), m.max(p)));
        least * (least / most).powi(4)
    };
    let best = powers.windows(PARTS).map(worth).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
    best.map_or(0, |(first, _)| first * part)
}
