//! A folder of recordings as a library.

use std::path::{Path, PathBuf};

use super::list::{Sample, SampleList};
use super::names::keys_of_files;
use super::sfz;
use crate::error::Error;

const AUDIO: &[&str] =
    &["wav", "wave", "flac", "aif", "aiff", "aifc", "ogg", "oga", "opus", "mp3", "m4a", "caf"];
/// A folder with more entries than this, counted through its subfolders, is no single instrument.
const MAX_ENTRIES: usize = 20_000;
const MAX_DEPTH: usize = 6;

pub(super) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|own| extensions.iter().any(|other| own.eq_ignore_ascii_case(other)))
}

pub(super) fn read(folder: &Path) -> Result<SampleList, Error> {
    let files = files_within(folder)?;
    let maps: Vec<_> = files.iter().filter(|path| has_extension(path, &["sfz"])).collect();
    // Some are only fragments for others to include, and cannot be read alone.
    if let Some((map, mut list)) = maps.iter().find_map(|map| Some((map, sfz::read(map).ok()?))) {
        if maps.len() > 1 {
            let (count, name) = (maps.len(), map.strip_prefix(folder).unwrap_or(map).display());
            list.notes.insert(
                0,
                format!(
                    "Of the folder's {count} SFZ files, {name} was used. Open another to choose it."
                ),
            );
        }
        return Ok(list);
    }
    let recordings = files.iter().filter(|path| has_extension(path, AUDIO));
    let (releases, paths): (Vec<_>, Vec<_>) =
        recordings.partition(|path| is_release(path.strip_prefix(folder).unwrap_or(path)));
    if paths.is_empty() {
        return Err(Error::new(
            folder,
            "this folder holds no recordings of notes; choose one with WAV, FLAC or AIFF files, or an SFZ",
        ));
    }
    let stems: Vec<_> = paths
        .iter()
        .map(|path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned())
        .collect();
    let samples = paths.into_iter().cloned().zip(keys_of_files(&stems));
    let samples = samples.map(|(path, key)| Sample::of_file(path, key)).collect();
    Ok(SampleList { samples, notes: sfz::releases_note(releases.len()).into_iter().collect() })
}

/// Whether its name or its folder's calls it the sound of a key coming up.
fn is_release(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    name.split(|letter: char| !letter.is_alphabetic())
        .any(|word| ["rel", "release", "releases"].contains(&word))
}

/// Every file that is not hidden: the shallowest first, and then by name.
fn files_within(top: &Path) -> Result<Vec<PathBuf>, Error> {
    let (mut files, mut folders, mut seen) = (Vec::new(), vec![top.to_owned()], 0);
    for _ in 0..MAX_DEPTH {
        let mut paths = Vec::new();
        for folder in folders {
            for entry in
                folder.read_dir().map_err(|cause| Error::reading(&folder, cause))?.flatten()
            {
                seen += 1;
                if seen > MAX_ENTRIES {
                    let problem = format!(
                        "it holds more than {MAX_ENTRIES} files; choose the folder of one instrument"
                    );
                    return Err(Error::new(top, problem));
                }
                // A link to a folder could lead round in a circle.
                let is_link = entry.file_type().is_ok_and(|kind| kind.is_symlink());
                let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
                if !(is_hidden || is_link && entry.path().is_dir()) {
                    paths.push(entry.path());
                }
            }
        }
        paths.sort();
        let found: Vec<_>;
        (folders, found) = paths.into_iter().partition(|path| path.is_dir());
        files.extend(found);
    }
    Ok(files)
}
