//! The lists of instruments and files that the editor offers.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use eigentone_dsp::{Model, Preset};
use eigentone_files::library::{Entry, Library};
use eigentone_files::{Error, factory, instrument};

use crate::loaded::Origin;

/// How long one update may read files, so that a large library never holds up the worker.
const READING_TIME: Duration = Duration::from_millis(50);
/// The most that a file chooser lists of one folder.
const MAX_CHILDREN: usize = 20_000;

/// What an item holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A modal instrument.
    Modal,
    /// A cycle instrument.
    Cycle,
    /// A file that cannot be loaded, with the cause and the way out.
    Damaged(String),
}

impl Kind {
    pub(crate) fn of(preset: &Preset) -> Self {
        if matches!(preset.middle().model, Model::Modal(_)) { Self::Modal } else { Self::Cycle }
    }
}

/// One line of the list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    /// The instrument's name, or a damaged file's.
    pub name: String,
    /// A factory instrument's family. The library's have none.
    pub category: String,
    /// Where it is.
    pub origin: Origin,
    /// What it holds.
    pub kind: Kind,
}

impl Item {
    fn new(preset: &Preset, origin: Origin) -> Self {
        Self { name: preset.name.clone(), category: String::new(), origin, kind: Kind::of(preset) }
    }

    fn built_in(entry: &factory::Entry) -> Self {
        let (name, category) = (entry.name.clone(), entry.category.clone());
        let kind = if entry.is_modal() { Kind::Modal } else { Kind::Cycle };
        Self { origin: Origin::Factory(name.clone()), name, category, kind }
    }

    fn read(Entry { path, .. }: &Entry) -> Self {
        let origin = Origin::File(path.clone());
        match instrument::read_preset(path) {
            Ok(preset) => Self::new(&preset, origin),
            Err(error) => {
                let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
                let kind = Kind::Damaged(error.problem().into());
                Self { name, category: String::new(), origin, kind }
            }
        }
    }
}

/// Reads each file once for as long as it stays the same.
#[derive(Default)]
pub(crate) struct LibraryIndex {
    factory: Vec<Item>,
    read: HashMap<Entry, Item>,
}

impl LibraryIndex {
    /// The library's items, newest first, then the factory's; and whether that is all of them.
    pub fn update(&mut self, library: &Library) -> (Vec<Item>, bool) {
        if self.factory.is_empty() {
            self.factory = factory::all().iter().map(Item::built_in).collect();
        }
        let (entries, mut before) = (library.entries(), std::mem::take(&mut self.read));
        let (began, count) = (Instant::now(), entries.len());
        let mut items = Vec::with_capacity(count + self.factory.len());
        for entry in entries {
            let read = || (began.elapsed() < READING_TIME).then(|| Item::read(&entry));
            if let Some(item) = before.remove(&entry).or_else(read) {
                items.push(item.clone());
                self.read.insert(entry, item);
            }
        }
        items.extend_from_slice(&self.factory);
        (items, self.read.len() == count)
    }
}

/// What a file chooser shows of a folder: all that is not hidden, sorted by name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Folder {
    /// The folder itself.
    pub path: PathBuf,
    /// The folders in it.
    pub folders: Vec<PathBuf>,
    /// The files in it.
    pub files: Vec<PathBuf>,
}

impl Folder {
    pub(crate) fn list(path: PathBuf) -> Result<Self, Error> {
        let children = path.read_dir().map_err(|cause| Error::reading(&path, cause))?.flatten();
        let visible =
            children.filter(|child| !child.file_name().as_encoded_bytes().starts_with(b"."));
        let mut paths: Vec<_> = visible.take(MAX_CHILDREN).map(|child| child.path()).collect();
        paths.sort_by_cached_key(|path| path.to_string_lossy().to_lowercase());
        let (folders, files) = paths.into_iter().partition(|path| path.is_dir());
        Ok(Self { path, folders, files })
    }
}
