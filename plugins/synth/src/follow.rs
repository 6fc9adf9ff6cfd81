//! `Follow Captures`: plays the newest capture in the library.
//!
//! Switching it on takes the newest there is. A project that is opened with it on keeps its own
//! instrument until there is a capture newer than the one it last followed.

use std::sync::Arc;

use eigentone_files::instrument;
use eigentone_files::library::Watch;

use crate::params::SynthParams;
use crate::shared::{Loaded, Origin};

/// Looks at the library once.
pub(crate) fn poll(params: &SynthParams) {
    let shared = &params.shared;
    let mut watch = shared.watch.lock();
    if !params.follow.value() {
        (*watch, *shared.followed.lock()) = (None, None);
        return;
    }
    let since = *shared.followed.lock();
    // A file that is damaged, or still being copied, gives way to the next.
    for entry in watch.get_or_insert_with(|| Watch::new(shared.library.clone(), since)).news() {
        let Ok(instrument) = instrument::read(&entry.path) else { continue };
        if let Ok(loaded) = Loaded::new(instrument, Origin::File(entry.path)) {
            *shared.followed.lock() = Some(entry.modified);
            return shared.play(Arc::new(loaded));
        }
    }
}
