//! Keeps the recordings that a plugin had not learned when it was removed, as WAV files.

use std::fs::File;
use std::io::ErrorKind;
use std::path::PathBuf;

use eigentone_dsp::Recording;
use eigentone_files::library::Library;
use eigentone_files::{Error, audio};

const FOLDER: &str = "Rescued";
const EXTENSION: &str = "wav";

/// Replaces nothing, also when two processes save at once.
pub(crate) fn save(library: &Library, recording: &Recording) -> Result<PathBuf, Error> {
    let folder = library.folder().join(FOLDER);
    std::fs::create_dir_all(&folder).map_err(|cause| Error::writing(&folder, cause))?;
    let mut number = 0;
    loop {
        number += 1;
        let path = folder.join(format!("Capture {number}.{EXTENSION}"));
        match File::create_new(&path).map(drop) {
            Ok(()) => return audio::write_wav(&path, recording).map(|_| path),
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
            Err(cause) => return Err(Error::writing(&path, cause)),
        }
    }
}

/// The rescued recordings, the newest last. An empty file only claims a name.
pub(crate) fn list(library: &Library) -> Vec<PathBuf> {
    let children = library.folder().join(FOLDER).read_dir().into_iter().flatten().flatten();
    let dated = children.filter_map(|child| {
        let (path, about) = (child.path(), child.metadata().ok()?);
        let is_recording = about.len() > 0 && path.extension()? == EXTENSION;
        Some((about.modified().ok().filter(|_| is_recording)?, path))
    });
    let mut dated: Vec<_> = dated.collect();
    dated.sort();
    dated.into_iter().map(|(_, path)| path).collect()
}
