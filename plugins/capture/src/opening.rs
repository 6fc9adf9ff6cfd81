//! Reads files that were dropped on the window.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use eigentone_dsp::{Preset, Recording};
use eigentone_files::{Error, audio, instrument};
use eigentone_import::{MAX_RECORDINGS, is_library, learn_from};
use eigentone_learn::{PresetOptions, Progress};

/// The files together keep at most this much sound. Of a longer one, the loudest part is kept.
const MAX_TOTAL_S: f64 = 240.0;

pub(crate) enum Opened {
    /// To be learned, with the name for their instrument.
    Recordings(Vec<Recording>, String),
    /// An instrument file, or a sample library that has been learned.
    Instrument(Box<Preset>),
}

pub(crate) fn open(paths: &[PathBuf], kit: bool, progress: &Progress) -> Result<Opened, Error> {
    let first = paths.first().map_or(Path::new(""), PathBuf::as_path);
    let name = if first.is_dir() { first.file_name() } else { first.file_stem() };
    let name = name.unwrap_or_default().to_string_lossy().into_owned();
    let extension = first.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let preset = match (paths.len(), &*extension) {
        (_, "scl" | "kbm") => {
            return Err(Error::new(first, "a tuning is played by the Synth; drop it there"));
        }
        (1, instrument::EXTENSION) => instrument::read_preset(first)?,
        (1, _) if is_library(first) => {
            let mut options = PresetOptions::default();
            options.kit = kit;
            let mut preset = learn_from(paths, &options, progress)?.preset;
            preset.name = name;
            preset
        }
        _ => return Ok(Opened::Recordings(recordings(paths, progress)?, name)),
    };
    Ok(Opened::Instrument(Box::new(preset)))
}

fn recordings(paths: &[PathBuf], progress: &Progress) -> Result<Vec<Recording>, Error> {
    if let Some(extra) = paths.get(MAX_RECORDINGS) {
        let problem =
            format!("at most {MAX_RECORDINGS} files are taken at once; drop their folder");
        return Err(Error::new(extra, problem));
    }
    let watch = |_| progress.report(0.0).map_or(ControlFlow::Break(()), ControlFlow::Continue);
    let read = |path: &PathBuf| {
        let excerpt = audio::read_excerpt(path, MAX_TOTAL_S / paths.len() as f64, watch)?;
        Ok(excerpt.ok_or_else(|| Error::new(path, eigentone_learn::Error::Cancelled))?.recording)
    };
    paths.iter().map(read).collect()
}
