//! The instrument that a plugin plays: where it comes from, how it reaches the audio thread, and
//! how a host saves it.
//!
//! A plugin keeps an [`InstrumentStore`] with its parameters, and gives the [`EngineFeed`] to its
//! audio thread. [`start`] then gives it [`Instruments`] for its editor, which [`ui`] draws a browser
//! for. This crate serves the plugins alone, and promises nothing to other callers.

mod feed;
mod follow;
mod instruments;
mod job;
mod listing;
mod loaded;
mod marks;
mod program;
pub mod state;
mod store;
pub mod ui;

use std::sync::Arc;

use eigentone_plugin::Worker;

pub use feed::EngineFeed;
pub use instruments::Instruments;
pub use job::PluginControls;
use job::{Command, LibraryJob};
pub use listing::{Folder, Item, Kind};
pub use loaded::{Loaded, Origin};
pub use store::{InstrumentStore, Learning};

/// The thread that reads, prepares and learns instruments. It ends when this is dropped.
pub struct LibraryWorker {
    _thread: Worker<Command>,
}

/// Starts the work on `store`.
pub fn start(
    store: Arc<InstrumentStore>,
    controls: Arc<dyn PluginControls>,
) -> (Instruments, LibraryWorker) {
    let worker = Worker::spawn("eigentone-library", LibraryJob::new(store.clone(), controls));
    (Instruments { store, send: Arc::new(worker.sender()) }, LibraryWorker { _thread: worker })
}
