//! Notices new captures, by comparing listings: that works on every disk and between processes.

use std::collections::HashSet;
use std::time::SystemTime;

use super::folder::{Entry, Library};

/// Reports each capture in a library once.
#[derive(Debug)]
pub struct Watch {
    library: Library,
    present: HashSet<Entry>,
    /// A file that comes back with one of these times was renamed or restored, and is not new.
    vanished: HashSet<SystemTime>,
}

impl Watch {
    /// A watch to which every capture is new, or with `since`, every one written after that.
    pub fn new(library: Library, since: Option<SystemTime>) -> Self {
        let mut watch = Self { library, present: HashSet::new(), vanished: HashSet::new() };
        if let Some(since) = since {
            watch.present = watch.captures().filter(|entry| entry.modified <= since).collect();
        }
        watch
    }

    /// The captures that have appeared or changed since the last call, newest first.
    pub fn news(&mut self) -> Vec<Entry> {
        let mut captures: Vec<_> = self.captures().collect();
        let before = std::mem::replace(&mut self.present, captures.iter().cloned().collect());
        // A file that is being copied grows under one path, and may not change its time.
        let paths: HashSet<_> = captures.iter().map(|entry| &entry.path).collect();
        let gone = before.iter().filter(|entry| !paths.contains(&entry.path));
        self.vanished.extend(gone.map(|entry| entry.modified));
        captures.retain(|e| !before.contains(e) && !self.vanished.contains(&e.modified));
        captures
    }

    fn captures(&self) -> impl Iterator<Item = Entry> {
        self.library.entries().into_iter().filter(|entry| !self.library.is_saved(entry))
    }
}
