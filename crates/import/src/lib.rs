//! From files to an instrument, for the command and the plugins alike. It joins `files`, which knows
//! no fit, to `learn`, which knows no file.

mod choke;
mod library;
mod recordings;

use std::path::{Path, PathBuf};

use eigentone_files::Error;
pub use eigentone_files::samples::is_library;
use eigentone_learn::{LearnedPreset, PresetOptions, Progress};
pub use recordings::MAX_RECORDINGS;

/// Learns from one folder or SFZ file, or from up to [`MAX_RECORDINGS`] audio files.
///
/// A fit that was cancelled through `progress` gives an error that says so.
pub fn learn_from(
    paths: &[PathBuf],
    options: &PresetOptions,
    progress: &Progress,
) -> Result<LearnedPreset, Error> {
    match paths {
        [] => Err(Error::new(Path::new(""), "no file was given; choose a recording")),
        [path] if is_library(path) => library::learn(path, options, progress),
        _ => recordings::learn(paths, options, progress),
    }
}
