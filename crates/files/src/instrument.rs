//! The instrument file format: versioned JSON around a [`Preset`].
//!
//! Version 1 holds one plain zone, which is an [`Instrument`], and version 2 holds any preset. A
//! file is written in the lowest version that loses nothing, so that earlier releases can open it.

mod layout;

use std::io::Read;
use std::path::Path;

use eigentone_dsp::{Instrument, InvalidModel, Preset};
use serde::{Deserialize, Serialize};

use crate::input::{open_ordinary, read_limited};
use crate::{Error, text, write_atomically};

/// The extension of instrument files, without the dot.
pub const EXTENSION: &str = "eigentone";
/// The most that a file of version 1 takes.
pub const MAX_BYTES: usize = 256 * 1024;
/// The most that a file of version 2 takes.
pub const MAX_PRESET_BYTES: usize = Preset::MAX_ZONES * MAX_BYTES;

const FORMAT: &str = "eigentone";
/// The newest version that is read.
const VERSION: u64 = 2;
/// Room for a file that an editor has indented or saved as UTF-16.
const MAX_READ_BYTES: usize = 3 * MAX_PRESET_BYTES;

/// Why some bytes are no instrument. Each message gives the cause and the way out.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// There is nothing to read.
    #[error("it is empty; restore it from a backup or learn the instrument again")]
    Empty,
    /// It is some other kind of file.
    #[error("it is not an Eigentone instrument; if it is a recording, learn one from it first")]
    Foreign,
    /// It ends in the middle.
    #[error("it is cut off; copy it again, or restore it from a backup")]
    CutOff,
    /// A later release wrote it.
    #[error(
        "it has format version {0}, which is newer than this release reads ({VERSION}); update Eigentone"
    )]
    Newer(u64),
    /// The syntax is broken, or a field is missing or of the wrong type.
    #[error("it is damaged ({0}); mend that place or restore it from a backup")]
    Damaged(String),
    /// A size or a value is out of range.
    #[error("it is damaged ({0}); mend that value or learn the instrument again")]
    Invalid(#[from] InvalidModel),
    /// It is past the size limit.
    #[error(
        "it is larger than the {} KB that an instrument may take, or {} MB with zones; check that it is the right file",
        MAX_BYTES >> 10, MAX_PRESET_BYTES >> 20
    )]
    TooLarge,
}

#[derive(Serialize)]
struct Document<'a, T> {
    format: &'static str,
    version: u64,
    #[serde(flatten)]
    content: &'a T,
}

/// Read before the rest, since a newer version may have changed everything else.
#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    /// Some programs write every number with a point.
    version: Option<f64>,
}

/// The preset as the UTF-8 text of a file. Whatever this gives, [`preset_from_bytes`] reads back.
pub fn preset_to_bytes(preset: &Preset) -> Result<Vec<u8>, FormatError> {
    preset.validate()?;
    match preset.is_plain() {
        true => to_bytes(&preset.to_instrument()),
        false => encode(preset, 2, layout::ZONE_MODEL_DEPTH, MAX_PRESET_BYTES),
    }
}

/// The same for one plain zone.
pub fn to_bytes(instrument: &Instrument) -> Result<Vec<u8>, FormatError> {
    instrument.validate()?;
    encode(instrument, 1, layout::MODEL_DEPTH, MAX_BYTES)
}

fn encode(
    content: &impl Serialize,
    version: u64,
    model_depth: usize,
    max_bytes: usize,
) -> Result<Vec<u8>, FormatError> {
    let document = Document { format: FORMAT, version, content };
    let mut bytes = layout::readable(&document, model_depth).map_err(damaged)?;
    if bytes.len() > max_bytes {
        bytes = layout::compact(&document).map_err(damaged)?;
    }
    if bytes.len() > max_bytes { Err(FormatError::TooLarge) } else { Ok(bytes) }
}

/// Reads and validates the contents of an instrument file of any version.
pub fn preset_from_bytes(bytes: &[u8]) -> Result<Preset, FormatError> {
    let length = bytes.len() as u64;
    decode(&bytes[..bytes_to_read(length)], length)
}

/// Of a file past the limit, only enough is read to tell whether it looks like an instrument.
fn bytes_to_read(length: u64) -> usize {
    if length > MAX_READ_BYTES as u64 { MAX_BYTES } else { length as usize }
}

/// `bytes` are the [`bytes_to_read`] of a file of this `length`.
fn decode(bytes: &[u8], length: u64) -> Result<Preset, FormatError> {
    let (text, _) = text::characters(bytes);
    let version = match text.trim_start().chars().next() {
        None => return Err(FormatError::Empty),
        Some('{') if length > MAX_READ_BYTES as u64 => return Err(FormatError::TooLarge),
        Some('{') => version(&text)?,
        Some(_) => return Err(FormatError::Foreign),
    };
    let preset = match version {
        1 => serde_json::from_str::<Instrument>(&text).map(Preset::from),
        _ => serde_json::from_str(&text),
    };
    let preset = preset.map_err(damaged)?;
    preset.validate()?;
    // What could not be saved again must not be opened.
    if bytes.len() > if preset.is_plain() { MAX_BYTES } else { MAX_PRESET_BYTES } {
        preset_to_bytes(&preset)?;
    }
    Ok(preset)
}

/// The same, keeping only what [`Preset::to_instrument`] does.
pub fn from_bytes(bytes: &[u8]) -> Result<Instrument, FormatError> {
    preset_from_bytes(bytes).map(|preset| preset.to_instrument())
}

/// Reads an instrument file. An instrument without a name takes the file's.
pub fn read_preset(path: &Path) -> Result<Preset, Error> {
    let (file, failed) = (open_ordinary(path)?, |cause| Error::reading(path, cause));
    let length = file.metadata().map_err(failed)?.len();
    let wanted = bytes_to_read(length);
    let mut bytes = Vec::with_capacity(wanted);
    file.take(wanted as u64).read_to_end(&mut bytes).map_err(failed)?;
    let mut preset = decode(&bytes, length).map_err(|problem| Error::new(path, problem))?;
    if preset.name.is_empty() {
        preset.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    }
    Ok(preset)
}

/// The same, keeping only what [`Preset::to_instrument`] does.
pub fn read(path: &Path) -> Result<Instrument, Error> {
    read_preset(path).map(|preset| preset.to_instrument())
}

/// A sentence for the user if the file is not Unicode, so that [`read`] guessed its code page.
pub fn encoding_note(path: &Path) -> Option<String> {
    let bytes = read_limited(path, MAX_READ_BYTES, "an instrument").ok()?;
    let code_page = text::characters(&bytes).1?.name();
    Some(format!(
        "It is not Unicode, and was read as {code_page}. If its name or credit looks wrong, save it as UTF-8."
    ))
}

/// Replaces `path` with the preset, or leaves it as it was.
pub fn write_preset(path: &Path, preset: &Preset) -> Result<(), Error> {
    let refused = |problem| Error::new(path, format!("the instrument was not saved, as {problem}"));
    write_atomically(path, &preset_to_bytes(preset).map_err(refused)?)
}

/// The same for one plain zone.
pub fn write(path: &Path, instrument: &Instrument) -> Result<(), Error> {
    write_preset(path, &instrument.clone().into())
}

fn version(text: &str) -> Result<u64, FormatError> {
    let header: Header = serde_json::from_str(text).map_err(|cause| {
        // A cut in the middle of a number reads as a bad number at the very end.
        let at_end = cause.line() == text.lines().count() && !text.trim_end().ends_with('}');
        if cause.is_eof() || at_end { FormatError::CutOff } else { damaged(cause) }
    })?;
    if header.format.as_deref() != Some(FORMAT) {
        return Err(FormatError::Foreign);
    }
    match header.version.filter(|version| version.fract() == 0.0).map(|version| version as u64) {
        Some(version @ 1..=VERSION) => Ok(version),
        Some(version) if version > VERSION => Err(FormatError::Newer(version)),
        _ => Err(FormatError::Damaged("it has no valid `version`".into())),
    }
}

fn damaged(cause: serde_json::Error) -> FormatError {
    FormatError::Damaged(cause.to_string())
}

#[cfg(test)]
mod tests;
