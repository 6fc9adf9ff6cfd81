//! What the host's threads, the worker and an editor know of the instrument.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::SystemTime;

use eigentone_dsp::Preset;
use eigentone_dsp::play::{Prepared, Routes, Tuning};
use eigentone_files::Error;
use eigentone_files::library::{Library, Watch};
use eigentone_files::scala::Scala;
use eigentone_plugin::{Frontend, Lock, Poster, mailbox};
use ringbuf::traits::Split;
use ringbuf::{HeapCons, HeapRb};

use crate::feed::EngineFeed;
use crate::listing::{Folder, Item};
use crate::loaded::{Loaded, Origin};
use crate::marks::Marks;
use crate::program::ProgramRequest;

/// Instruments on their way to being freed. When it is full, the engine keeps them a while longer.
const RETIRED: usize = 64;
/// The most routes that one message names as passed over.
const ROUTES_TOLD: usize = 3;

/// A recording or a sample library that is being learned.
#[derive(Clone, Debug, PartialEq)]
pub struct Learning {
    /// The name of its file.
    pub name: String,
    /// How much is done, from 0 to 1.
    pub fraction: f32,
}

/// One plugin's instrument and tuning, and all that its worker has found out for the editor.
///
/// No lock here but `watch` is held while the disk is used, so an editor never waits for it.
pub struct InstrumentStore {
    pub(crate) frontend: Arc<Frontend>,
    pub(crate) library: Library,
    loaded: Lock<Arc<Loaded>>,
    instruments: Poster<Arc<Prepared>>,
    routes: Poster<Routes>,
    scala: Lock<Scala>,
    tunings: Poster<Tuning>,
    pub(crate) retired: Lock<HeapCons<Arc<Prepared>>>,
    pub(crate) program: Arc<ProgramRequest>,
    /// Whether the state has changed since the worker last told the host.
    pub(crate) is_dirty: AtomicBool,
    /// Present while `Follow Captures` is on.
    pub(crate) watch: Lock<Option<Watch>>,
    /// When the capture that was last followed was written.
    pub(crate) followed: Lock<Option<SystemTime>>,
    /// The settings of an instrument that the user chose, until the editor has moved the controls.
    pub(crate) chosen_settings: Lock<Option<BTreeMap<String, f32>>>,
    /// The newest edit, until the worker has prepared it.
    pub(crate) draft: Lock<Option<Arc<Preset>>>,
    /// An instrument that was read only to be looked at.
    pub(crate) inspected: Lock<Option<(Origin, Arc<Preset>)>>,
    /// The newest capture since the plugin was made, until the user has taken or refused it.
    pub(crate) offered: Lock<Option<PathBuf>>,
    pub(crate) items: Lock<Arc<[Item]>>,
    pub(crate) marks: Lock<Arc<Marks>>,
    pub(crate) folder: Lock<Option<Arc<Folder>>>,
    pub(crate) learning: Lock<Option<Learning>>,
    /// The names of the deleted instruments that can be brought back, the latest last.
    pub(crate) deleted: Lock<Vec<String>>,
}

impl InstrumentStore {
    /// A store with the default instrument, and the audio thread's end of it.
    pub fn new(library: Library, frontend: Arc<Frontend>) -> (Arc<Self>, EngineFeed) {
        let (instruments, tunings, retired) = (mailbox(), mailbox(), HeapRb::new(RETIRED).split());
        let (loaded, program) = (Loaded::first(), Arc::default());
        let routes = mailbox();
        routes.0.post(loaded.routes());
        let feed = EngineFeed {
            routes: routes.1,
            instruments: instruments.1,
            tunings: tunings.1,
            retired: retired.0,
            program: Arc::clone(&program),
        };
        let store = Self {
            frontend,
            library,
            loaded: Lock::new(loaded),
            instruments: instruments.0,
            routes: routes.0,
            scala: Lock::default(),
            tunings: tunings.0,
            retired: Lock::new(retired.1),
            program,
            is_dirty: AtomicBool::new(false),
            watch: Lock::default(),
            followed: Lock::default(),
            chosen_settings: Lock::default(),
            draft: Lock::default(),
            inspected: Lock::default(),
            offered: Lock::default(),
            items: Lock::default(),
            marks: Lock::default(),
            folder: Lock::default(),
            learning: Lock::default(),
            deleted: Lock::default(),
        };
        (Arc::new(store), feed)
    }

    /// The instrument that new notes play. `Arc::ptr_eq` tells whether it has changed.
    pub fn loaded(&self) -> Arc<Loaded> {
        self.loaded.lock().clone()
    }

    /// The scale and keyboard map.
    pub fn scala(&self) -> Scala {
        self.scala.lock().clone()
    }

    /// New notes play this from the next block on.
    pub(crate) fn play(&self, loaded: Arc<Loaded>) {
        self.play_saved(loaded);
        self.is_dirty.store(true, Ordering::Release);
    }

    /// Like [`play`](Self::play), for what the host's project already holds.
    pub(crate) fn play_saved(&self, loaded: Arc<Loaded>) {
        let mut current = self.loaded.lock();
        self.instruments.post(loaded.prepared.clone());
        let (routes, passed_over) = Routes::new(&loaded.preset.routes);
        self.routes.post(routes);
        if !passed_over.is_empty() && !loaded.is_edited {
            self.frontend
                .notices
                .error(passed_over[..passed_over.len().min(ROUTES_TOLD)].join(" "));
        }
        *current = loaded;
        self.frontend.window.request_repaint();
    }

    /// New notes are tuned to this from the next block on.
    pub(crate) fn tune(&self, scala: Scala) -> Result<(), Error> {
        self.tune_saved(scala).inspect(|()| self.is_dirty.store(true, Ordering::Release))
    }

    /// Like [`tune`](Self::tune), for what the host's project already holds.
    pub(crate) fn tune_saved(&self, scala: Scala) -> Result<(), Error> {
        let (tuning, mut current) = (scala.tuning()?, self.scala.lock());
        self.tunings.post(tuning);
        *current = scala;
        Ok(())
    }
}
