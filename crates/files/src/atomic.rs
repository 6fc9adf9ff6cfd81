//! Writes a file whole or not at all.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Error;

/// How the names of unfinished files begin.
pub(crate) const DRAFT_PREFIX: &str = ".eigentone-";

/// A hidden file beside `path` that replaces it on [`commit`](Self::commit), and is removed if dropped.
#[derive(Debug)]
pub struct AtomicFile {
    draft: NamedTempFile,
    path: PathBuf,
}

impl AtomicFile {
    /// Starts a file that will become `path`.
    pub fn create(path: &Path) -> Result<Self, Error> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let mut builder = tempfile::Builder::new();
        builder.prefix(DRAFT_PREFIX).suffix(".part");
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let draft = builder.tempfile_in(folder.unwrap_or(Path::new(".")));
        Ok(Self { draft: draft.map_err(|e| Error::writing(path, e))?, path: path.to_owned() })
    }

    /// The file to write to.
    pub fn file(&mut self) -> &mut File {
        self.draft.as_file_mut()
    }

    /// Where the draft lies, for another program to write to.
    pub fn draft_path(&self) -> &Path {
        self.draft.path()
    }

    /// Flushes the draft to disk and puts it in place.
    pub fn commit(self) -> Result<(), Error> {
        let Self { draft, path } = self;
        draft.as_file().sync_all().map_err(|e| Error::writing(&path, e))?;
        draft.persist(&path).map(drop).map_err(|e| Error::writing(&path, e.error))
    }

    /// Like [`commit`](Self::commit), but gives `false` and changes nothing if the path is taken.
    pub(crate) fn commit_if_free(self) -> Result<bool, Error> {
        let Self { draft, path } = self;
        draft.as_file().sync_all().map_err(|e| Error::writing(&path, e))?;
        match draft.persist_noclobber(&path) {
            Ok(_) => Ok(true),
            Err(e) if e.error.kind() == std::io::ErrorKind::AlreadyExists => Ok(false),
            Err(e) => Err(Error::writing(&path, e.error)),
        }
    }
}

/// Replaces `path` with `bytes`, or leaves it as it was.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let mut file = AtomicFile::create(path)?;
    file.file().write_all(bytes).map_err(|e| Error::writing(path, e))?;
    file.commit()
}
