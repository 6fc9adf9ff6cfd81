//! Lists, stores, renames and deletes the instruments in a folder.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use eigentone_dsp::{Instrument, Preset};

use super::names;
use crate::atomic::DRAFT_PREFIX;
use crate::instrument::{self, EXTENSION};
use crate::{AtomicFile, Error};

/// The folder of instruments that were saved by hand, and so are no captures.
const SAVED: &str = "Saved";
const TRASH: &str = ".trash";
const TRASH_EXTENSION: &str = "deleted";
/// Folders are searched this deep, which also ends a loop of links.
const MAX_DEPTH: usize = 8;
/// The most files and folders that a search looks at, should the library be set to a whole disk.
const MAX_VISITS: usize = 100_000;
/// A draft of this age was left by a process that was killed.
const DRAFT_LIFE: Duration = Duration::from_secs(24 * 3600);
/// How long a deleted instrument stays in the trash.
const TRASH_LIFE: Duration = Duration::from_secs(30 * 24 * 3600);

/// A folder of instrument files. It is made when the first is added.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Library {
    folder: PathBuf,
}

/// An instrument file, which has not been read and may be damaged.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    /// Where it is.
    pub path: PathBuf,
    /// When it was written. Renaming keeps this.
    pub modified: SystemTime,
    /// Its size.
    pub bytes: u64,
}

/// A file in the trash, for [`Library::restore`].
#[derive(Clone, Debug)]
pub struct Deleted {
    original: PathBuf,
    trashed: PathBuf,
    modified: SystemTime,
}

impl Default for Library {
    /// The folder that `$EIGENTONE_LIBRARY` names, or `Eigentone` in the user's data directory.
    fn default() -> Self {
        let chosen = std::env::var_os("EIGENTONE_LIBRARY").filter(|folder| !folder.is_empty());
        Self::at(chosen.map(PathBuf::from).unwrap_or_else(|| {
            let data = directories::BaseDirs::new().map(|dirs| dirs.data_dir().to_owned());
            data.unwrap_or_else(std::env::temp_dir).join("Eigentone")
        }))
    }
}

impl Library {
    /// The library in `folder`.
    pub fn at(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into() }
    }

    /// Where it is.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Every instrument file below the folder, newest first. What cannot be listed is passed over.
    pub fn entries(&self) -> Vec<Entry> {
        let (mut entries, mut visits) = (Vec::new(), 0..MAX_VISITS);
        let mut folders = vec![(self.folder.clone(), 0)];
        let mut searched = std::collections::HashSet::new();
        while let Some((folder, depth)) = folders.pop() {
            if !folder.canonicalize().is_ok_and(|real| searched.insert(real)) {
                continue;
            }
            for (path, _) in children(&folder).zip(&mut visits) {
                let Some(about) = path.metadata().ok().filter(|_| !is_hidden(&path)) else {
                    continue;
                };
                if about.is_dir() && depth < MAX_DEPTH {
                    folders.push((path, depth + 1));
                } else if about.is_file() && is_instrument(&path) {
                    let modified = about.modified().unwrap_or(SystemTime::UNIX_EPOCH);
                    entries.push(Entry { path, modified, bytes: about.len() });
                }
            }
        }
        entries.sort_by(|a, b| (b.modified, &b.path).cmp(&(a.modified, &a.path)));
        entries
    }

    /// The newest file of the instrument called `name`, in any case.
    pub fn find(&self, name: &str) -> Option<PathBuf> {
        let (name, stem) = (name.to_lowercase(), names::file_stem(name, 1).to_lowercase());
        let paths: Vec<_> = self.entries().into_iter().map(|entry| entry.path).collect();
        let by_stem = |path: &&PathBuf| {
            let found = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
            found == stem || found == name
        };
        let by_content =
            |path: &&PathBuf| instrument::read(path).is_ok_and(|i| i.name.to_lowercase() == name);
        paths.iter().find(by_stem).or_else(|| paths.iter().find(by_content)).cloned()
    }

    /// Stores a capture, and replaces nothing: if its name is taken, a number is added to it.
    pub fn add_preset(&self, preset: &mut Preset) -> Result<PathBuf, Error> {
        store(&self.folder, preset, None)
    }

    /// Like [`add_preset`](Self::add_preset), for one that a [`Watch`](super::Watch) should not
    /// report.
    pub fn save_preset(&self, preset: &mut Preset) -> Result<PathBuf, Error> {
        store(&self.folder.join(SAVED), preset, None)
    }

    /// [`add_preset`](Self::add_preset) for one plain zone.
    pub fn add(&self, instrument: &mut Instrument) -> Result<PathBuf, Error> {
        as_preset(instrument, |preset| self.add_preset(preset))
    }

    /// [`save_preset`](Self::save_preset) for one plain zone.
    pub fn save(&self, instrument: &mut Instrument) -> Result<PathBuf, Error> {
        as_preset(instrument, |preset| self.save_preset(preset))
    }

    /// [`rename_preset`](Self::rename_preset), which keeps the file whole, giving its middle zone.
    pub fn rename(&self, path: &Path, name: &str) -> Result<(PathBuf, Instrument), Error> {
        self.rename_preset(path, name).map(|(path, preset)| (path, preset.to_instrument()))
    }

    /// Gives the instrument in `path` and its file a new name. Gives the new path and instrument.
    pub fn rename_preset(&self, path: &Path, name: &str) -> Result<(PathBuf, Preset), Error> {
        let mut instrument = instrument::read_preset(path)?;
        instrument.name = name.trim().to_owned();
        let modified = modified(path)?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        if stem.to_lowercase() == names::file_stem(&instrument.name, 1).to_lowercase() {
            draft(path, &instrument, Some(modified))?.commit()?;
            return Ok((path.to_owned(), instrument));
        }
        let renamed =
            store(path.parent().unwrap_or(&self.folder), &mut instrument, Some(modified))?;
        fs::remove_file(path).map_err(|e| Error::writing(path, e))?;
        Ok((renamed, instrument))
    }

    /// Moves a file to the library's trash, where it stays for 30 days.
    pub fn delete(&self, path: &Path) -> Result<Deleted, Error> {
        let (trash, modified) = (self.folder.join(TRASH), modified(path)?);
        let failed = |cause| Error::writing(path, cause);
        fs::create_dir_all(&trash).map_err(failed)?;
        remove_old(&trash, TRASH_LIFE, |p| p.extension().is_some_and(|e| e == TRASH_EXTENSION));
        let stem = names::file_stem(&path.file_stem().unwrap_or_default().to_string_lossy(), 1);
        let (prefix, suffix) = (format!("{stem}."), format!(".{TRASH_EXTENSION}"));
        let place = tempfile::Builder::new().prefix(&prefix).suffix(&suffix).tempfile_in(&trash);
        // A copy and not a move: a linked folder may be on another disk, and the copy's age
        // then counts from now.
        let mut place = place.map_err(failed)?;
        let mut source = crate::input::open_ordinary(path)?;
        std::io::copy(&mut source, &mut place).map_err(failed)?;
        drop(source);
        place.as_file().sync_all().map_err(failed)?;
        let (_, trashed) = place.keep().map_err(|e| failed(e.error))?;
        fs::remove_file(path).map_err(failed)?;
        Ok(Deleted { original: path.to_owned(), trashed, modified })
    }

    /// Undoes [`delete`](Self::delete), under another file name if the old one has been taken.
    pub fn restore(&self, deleted: &Deleted) -> Result<PathBuf, Error> {
        let Deleted { original, trashed, modified } = deleted;
        let bytes = fs::read(trashed).map_err(|e| Error::reading(trashed, e))?;
        let stem = original.file_stem().unwrap_or_default().to_string_lossy();
        let folder = original.parent().unwrap_or(&self.folder);
        let path = claim(folder, &stem, |path, _| draft_bytes(path, &bytes, Some(*modified)))?;
        // A copy that stays in the trash does no harm.
        let _ = fs::remove_file(trashed);
        Ok(path)
    }

    pub(super) fn is_saved(&self, entry: &Entry) -> bool {
        entry.path.starts_with(self.folder.join(SAVED))
    }
}

/// Stores `instrument` as a preset, and gives it the name that the preset got.
fn as_preset(
    instrument: &mut Instrument,
    store: impl FnOnce(&mut Preset) -> Result<PathBuf, Error>,
) -> Result<PathBuf, Error> {
    let mut preset = instrument.clone().into();
    let path = store(&mut preset)?;
    instrument.name = preset.name;
    Ok(path)
}

fn store(
    folder: &Path,
    instrument: &mut Preset,
    modified: Option<SystemTime>,
) -> Result<PathBuf, Error> {
    remove_old(folder, DRAFT_LIFE, |path| file_name_starts(path, DRAFT_PREFIX));
    let mut numbered = instrument.clone();
    let path = claim(folder, &instrument.name, |path, number| {
        numbered.name = names::numbered(&instrument.name, number);
        draft(path, &numbered, modified)
    })?;
    *instrument = numbered;
    Ok(path)
}

/// Writes to the first free path for `name`. Of two processes that want one path, only one gets it.
fn claim(
    folder: &Path,
    name: &str,
    mut write: impl FnMut(&Path, usize) -> Result<AtomicFile, Error>,
) -> Result<PathBuf, Error> {
    fs::create_dir_all(folder).map_err(|e| Error::writing(folder, e))?;
    for number in 1..=MAX_VISITS {
        let path = folder.join(format!("{}.{EXTENSION}", names::file_stem(name, number)));
        if path.symlink_metadata().is_err() && write(&path, number)?.commit_if_free()? {
            return Ok(path);
        }
    }
    Err(Error::new(folder, "it has too many instruments of that name; choose another"))
}

fn draft(
    path: &Path,
    instrument: &Preset,
    modified: Option<SystemTime>,
) -> Result<AtomicFile, Error> {
    let refused = |problem| Error::new(path, format!("the instrument was not saved, as {problem}"));
    draft_bytes(path, &instrument::preset_to_bytes(instrument).map_err(refused)?, modified)
}

fn draft_bytes(
    path: &Path,
    bytes: &[u8],
    modified: Option<SystemTime>,
) -> Result<AtomicFile, Error> {
    let mut draft = AtomicFile::create(path)?;
    draft.file().write_all(bytes).map_err(|e| Error::writing(path, e))?;
    if let Some(time) = modified {
        // Some network disks refuse this, and the instrument matters more than its date.
        let _ = draft.file().set_modified(time);
    }
    Ok(draft)
}

fn modified(path: &Path) -> Result<SystemTime, Error> {
    path.metadata().and_then(|about| about.modified()).map_err(|e| Error::reading(path, e))
}

/// Tidies up. What cannot be removed now is tried again the next time.
fn remove_old(folder: &Path, life: Duration, is_ours: impl Fn(&Path) -> bool) {
    for path in children(folder).filter(|path| is_ours(path)) {
        if modified(&path).is_ok_and(|time| time.elapsed().is_ok_and(|age| age > life)) {
            let _ = fs::remove_file(path);
        }
    }
}

fn children(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|child| child.path())
}

fn file_name_starts(path: &Path, prefix: &str) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(prefix.as_bytes()))
}

fn is_hidden(path: &Path) -> bool {
    file_name_starts(path, ".")
}

fn is_instrument(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}
