//! The user's favourites and tags. They are kept in one file in the library, so that every plugin
//! shows them and no instrument file changes.

use std::collections::{BTreeMap, BTreeSet};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use eigentone_files::library::Library;
use eigentone_files::{Error, write_atomically};
use serde::{Deserialize, Serialize};

use crate::loaded::Origin;

const FILE: &str = ".browser.json";

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Marks {
    /// Whether an instrument plays a note when it is chosen.
    pub auditions: bool,
    /// By `factory:` and a name, or by a path within the library.
    instruments: BTreeMap<String, Marked>,
    #[serde(skip)]
    folder: PathBuf,
}

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Marked {
    favourite: bool,
    tags: BTreeSet<String>,
}

/// One change to the marks.
pub(crate) enum Mark {
    Auditions(bool),
    Favourite(Origin, bool),
    /// The tags as they were typed, with commas between them.
    Tags(Origin, String),
    /// An instrument has gone from the first place to the second.
    Moved(Origin, Origin),
}

impl Marks {
    pub fn read(library: &Library) -> Result<Self, Error> {
        let (folder, path) = (library.folder().to_owned(), library.folder().join(FILE));
        let marks = match std::fs::read(&path) {
            Err(cause)
                if [ErrorKind::NotFound, ErrorKind::NotADirectory].contains(&cause.kind()) =>
            {
                Self::default()
            }
            bytes => serde_json::from_slice(&bytes.map_err(|cause| Error::reading(&path, cause))?)
                .map_err(|cause| {
                    Error::new(&path, format!("it is damaged ({cause}); mend or delete it"))
                })?,
        };
        Ok(Self { folder, ..marks })
    }

    /// Reads the file afresh first, as another plugin may have changed it.
    pub fn change(library: &Library, mark: Mark) -> Result<(), Error> {
        let mut marks = Self::read(library)?;
        match mark {
            Mark::Auditions(is_on) => marks.auditions = is_on,
            Mark::Favourite(origin, is_one) => marks.entry(&origin).favourite = is_one,
            Mark::Tags(origin, text) => {
                let tags = text.split(',').map(|tag| tag.trim().to_lowercase());
                marks.entry(&origin).tags = tags.filter(|tag| !tag.is_empty()).collect();
            }
            Mark::Moved(from, to) => match marks.instruments.remove(&marks.key(&from)) {
                Some(marked) => *marks.entry(&to) = marked,
                None => return Ok(()),
            },
        }
        marks.instruments.retain(|_, marked| *marked != Marked::default());
        marks.write(&marks.folder.join(FILE))
    }

    fn write(&self, path: &Path) -> Result<(), Error> {
        let failed = |cause| Error::writing(path, cause);
        std::fs::create_dir_all(&self.folder).map_err(failed)?;
        write_atomically(
            path,
            &serde_json::to_vec_pretty(self).map_err(|cause| failed(cause.into()))?,
        )
    }

    pub fn is_favourite(&self, origin: &Origin) -> bool {
        self.instruments.get(&self.key(origin)).is_some_and(|marked| marked.favourite)
    }

    pub fn tags(&self, origin: &Origin) -> Vec<&str> {
        let marked = self.instruments.get(&self.key(origin));
        marked.into_iter().flat_map(|marked| &marked.tags).map(String::as_str).collect()
    }

    fn entry(&mut self, origin: &Origin) -> &mut Marked {
        self.instruments.entry(self.key(origin)).or_default()
    }

    fn key(&self, origin: &Origin) -> String {
        match origin {
            Origin::Factory(name) => format!("factory:{name}"),
            Origin::File(path) => {
                path.strip_prefix(&self.folder).unwrap_or(path).to_string_lossy().into()
            }
            Origin::Memory => String::new(),
        }
    }
}
