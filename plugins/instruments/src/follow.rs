//! `Follow Captures`: plays the newest capture in the library.
//!
//! Switching it on takes the newest there is. A project that is opened with it on keeps its own
//! instrument until there is a capture newer than the one it last followed.

use std::sync::Arc;

use eigentone_files::instrument;
use eigentone_files::library::Watch;

use crate::loaded::{Loaded, Origin};
use crate::store::InstrumentStore;

impl InstrumentStore {
    /// Looks at the library once. A plugin also calls this on activation, so that its first block
    /// has the newest capture. `is_on` is asked only once no state is being loaded.
    pub fn follow_captures(&self, is_on: impl FnOnce() -> bool) {
        let mut watch = self.watch.lock();
        if !is_on() {
            (*watch, *self.followed.lock()) = (None, None);
            return;
        }
        let since = *self.followed.lock();
        // A file that is damaged, or still being copied, gives way to the next.
        for entry in watch.get_or_insert_with(|| Watch::new(self.library.clone(), since)).news() {
            let Ok(preset) = instrument::read_preset(&entry.path) else { continue };
            if let Ok(loaded) = Loaded::new(preset, Origin::File(entry.path)) {
                *self.followed.lock() = Some(entry.modified);
                return self.play(Arc::new(loaded));
            }
        }
    }
}
