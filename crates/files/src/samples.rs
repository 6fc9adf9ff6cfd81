//! Sample libraries: an SFZ file or a folder of recordings, read as a list of samples with their keys.

mod finder;
mod folder;
mod list;
mod names;
mod region;
mod sfz;
#[cfg(test)]
mod tests;
mod tokens;

use std::path::Path;

use crate::error::Error;
pub use list::{Sample, SampleList};

/// Whether `path` is a folder or an SFZ file.
pub fn is_library(path: &Path) -> bool {
    path.is_dir() || folder::has_extension(path, &["sfz"])
}

/// Lists the samples of an SFZ file, or of a folder. A folder that holds an SFZ is read through it.
pub fn read(path: &Path) -> Result<SampleList, Error> {
    if path.is_dir() { folder::read(path) } else { sfz::read(path) }
}
