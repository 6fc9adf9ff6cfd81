//! Finds the files that a library names, as Windows and macOS would.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

/// Remembers each folder that it had to look through.
#[derive(Default)]
pub(super) struct Finder {
    folders: HashMap<PathBuf, HashMap<String, PathBuf>>,
}

impl Finder {
    /// The file that `written` means from `folder`, with either kind of slash, in any letter case,
    /// and with accents stored either way.
    pub fn find(&mut self, folder: &Path, written: &str) -> Option<PathBuf> {
        let written = written.replace('\\', "/");
        let exact = folder.join(&written);
        if exact.is_file() {
            return Some(exact);
        }
        let mut parts = written.split('/').filter(|part| !part.is_empty());
        let found = parts.try_fold(folder.to_owned(), |folder, part| match part {
            "." | ".." => Some(folder.join(part)),
            _ => self
                .folders
                .entry(folder)
                .or_insert_with_key(|f| entries(f))
                .get(&folded(part))
                .cloned(),
        });
        found.filter(|path| path.is_file())
    }
}

fn entries(folder: &Path) -> HashMap<String, PathBuf> {
    let mut entries: Vec<_> = folder.read_dir().into_iter().flatten().flatten().collect();
    entries.sort_by_key(|entry| entry.file_name());
    entries
        .iter()
        .map(|entry| (folded(&entry.file_name().to_string_lossy()), entry.path()))
        .collect()
}

fn folded(name: &str) -> String {
    name.trim().to_lowercase().nfc().collect()
}
