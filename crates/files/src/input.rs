//! Opens files for reading, without hanging on a pipe or filling memory.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use crate::Error;

/// Opens a file that has a length and can be sought in.
pub(crate) fn open_ordinary(path: &Path) -> Result<File, Error> {
    let about = path.metadata().map_err(|e| Error::reading(path, e))?;
    if about.is_dir() {
        return Err(Error::reading(path, ErrorKind::IsADirectory.into()));
    }
    if !about.is_file() {
        return Err(Error::new(path, "this is a pipe or a device; save its content to a file"));
    }
    File::open(path).map_err(|e| Error::reading(path, e))
}

/// Reads a whole file of at most `max_bytes`. `kind` is what it should be: "a MIDI file".
pub(crate) fn read_limited(path: &Path, max_bytes: usize, kind: &str) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let mut file = open_ordinary(path)?.take(max_bytes as u64 + 1);
    file.read_to_end(&mut bytes).map_err(|e| Error::reading(path, e))?;
    if bytes.len() > max_bytes {
        let limit = max_bytes / 1024;
        let problem =
            format!("it is larger than the {limit} KB that {kind} may be; check that it is one");
        return Err(Error::new(path, problem));
    }
    Ok(bytes)
}
