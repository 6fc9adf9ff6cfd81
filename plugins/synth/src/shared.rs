//! What the host's threads, the worker and the editor have in common, and its way to the audio thread.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::SystemTime;

use eigentone_dsp::Instrument;
use eigentone_dsp::play::{Event, Prepared, Snapshot, Tuning};
use eigentone_files::instrument::{self, FormatError};
use eigentone_files::library::{Library, Watch};
use eigentone_files::scala::Scala;
use eigentone_plugin::{Collector, HostLink, Lock, Notices, Poster, WindowMemory, mailbox};
use ringbuf::traits::Split;
use ringbuf::{HeapCons, HeapProd, HeapRb};
use triple_buffer::{Input, Output, TripleBuffer};

use crate::browser::{Folder, Item};
use crate::program::ProgramRequest;

/// More than an editor can send between two blocks.
const EDITOR_EVENTS: usize = 1024;
/// Instruments on their way to being freed. When it is full, the engine keeps them a while longer.
const RETIRED: usize = 64;

/// Where an instrument came from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// It is built in, under this name.
    Factory(String),
    /// An instrument file.
    File(PathBuf),
    /// A host's project or preset, or a fit that could not be stored.
    Memory,
}

/// An instrument that is ready to play and to be saved.
pub struct Loaded {
    /// The instrument, with the user's edits.
    pub instrument: Instrument,
    /// What the engine plays.
    pub prepared: Arc<Prepared>,
    /// Where it came from.
    pub origin: Origin,
    /// Whether it was edited since then.
    pub is_edited: bool,
    /// As an instrument file holds it.
    pub(crate) text: String,
}

impl Loaded {
    pub(crate) fn new(instrument: Instrument, origin: Origin) -> Result<Self, FormatError> {
        let text = String::from_utf8_lossy(&instrument::to_bytes(&instrument)?).into_owned();
        let prepared = Arc::new(Prepared::new(&instrument));
        Ok(Self { instrument, prepared, origin, is_edited: false, text })
    }
}

/// A recording that is being learned.
#[derive(Clone, Debug, PartialEq)]
pub struct Learning {
    /// The name of its file.
    pub name: String,
    /// How much is done, from 0 to 1.
    pub fraction: f32,
}

/// No lock here but `watch` is held while the disk is used, so the editor never waits for it.
pub(crate) struct Shared {
    pub host: Arc<HostLink>,
    pub library: Library,
    pub program: ProgramRequest,
    /// Whether the state has changed since the worker last told the host.
    pub is_dirty: AtomicBool,
    pub window: Arc<WindowMemory>,
    pub notices: Notices,
    loaded: Lock<Arc<Loaded>>,
    instruments: Poster<Arc<Prepared>>,
    scala: Lock<Scala>,
    tunings: Poster<Tuning>,
    /// Present while `Follow Captures` is on.
    pub watch: Lock<Option<Watch>>,
    /// When the capture that was last followed was written.
    pub followed: Lock<Option<SystemTime>>,
    /// The settings of an instrument that the user chose. Only an editor may move parameters.
    pub preset: Lock<Option<BTreeMap<String, f32>>>,
    /// The newest edit, until the worker has prepared it.
    pub draft: Lock<Option<Instrument>>,
    pub items: Lock<Arc<[Item]>>,
    pub folder: Lock<Option<Arc<Folder>>>,
    pub learning: Lock<Option<Learning>>,
    /// The names of the deleted instruments that can be brought back, the latest last.
    pub deleted: Lock<Vec<String>>,
    /// How many handles there are. With none, no picture or listing is made.
    pub handles: AtomicUsize,
    pub events: Lock<HeapProd<Event>>,
    pub snapshots: Lock<Output<Snapshot>>,
}

/// The audio thread's ends of all that passes to and from it.
pub(crate) struct AudioEnds {
    pub instruments: Collector<Arc<Prepared>>,
    pub tunings: Collector<Tuning>,
    pub events: HeapCons<Event>,
    pub snapshots: Input<Snapshot>,
    pub retired: HeapProd<Arc<Prepared>>,
}

impl Shared {
    /// Also gives the worker's end for retired instruments.
    pub fn new(
        library: Library,
        host: Arc<HostLink>,
    ) -> (Self, AudioEnds, HeapCons<Arc<Prepared>>) {
        let (instruments, tunings) = (mailbox(), mailbox());
        let (events, retired) = (HeapRb::new(EDITOR_EVENTS).split(), HeapRb::new(RETIRED).split());
        let snapshots = TripleBuffer::default().split();
        let first = eigentone_files::factory::default_instrument();
        let origin = Origin::Factory(first.name.clone());
        let loaded = Loaded::new(first, origin).expect("the factory's tests load every instrument");
        let shared = Self {
            host,
            library,
            is_dirty: AtomicBool::new(false),
            program: ProgramRequest::default(),
            window: WindowMemory::new(crate::editor::WINDOW),
            notices: Notices::default(),
            loaded: Lock::new(Arc::new(loaded)),
            instruments: instruments.0,
            scala: Lock::default(),
            tunings: tunings.0,
            watch: Lock::default(),
            followed: Lock::default(),
            preset: Lock::default(),
            draft: Lock::default(),
            items: Lock::default(),
            folder: Lock::default(),
            learning: Lock::default(),
            deleted: Lock::default(),
            handles: AtomicUsize::new(0),
            events: Lock::new(events.0),
            snapshots: Lock::new(snapshots.1),
        };
        let ends = AudioEnds {
            instruments: instruments.1,
            tunings: tunings.1,
            events: events.1,
            snapshots: snapshots.0,
            retired: retired.0,
        };
        (shared, ends, retired.1)
    }

    pub fn loaded(&self) -> Arc<Loaded> {
        self.loaded.lock().clone()
    }

    /// New notes play this from the next block on.
    pub fn play(&self, loaded: Arc<Loaded>) {
        self.play_saved(loaded);
        self.is_dirty.store(true, Ordering::Release);
    }

    /// Like [`play`](Self::play), for what the host's project already holds.
    pub fn play_saved(&self, loaded: Arc<Loaded>) {
        let mut current = self.loaded.lock();
        self.instruments.post(loaded.prepared.clone());
        *current = loaded;
        self.window.request_repaint();
    }

    pub fn scala(&self) -> Scala {
        self.scala.lock().clone()
    }

    /// New notes are tuned to this from the next block on.
    pub fn tune(&self, scala: Scala) -> Result<(), eigentone_files::Error> {
        self.tune_saved(scala).inspect(|()| self.is_dirty.store(true, Ordering::Release))
    }

    /// Like [`tune`](Self::tune), for what the host's project already holds.
    pub fn tune_saved(&self, scala: Scala) -> Result<(), eigentone_files::Error> {
        let (tuning, mut current) = (scala.tuning()?, self.scala.lock());
        self.tunings.post(tuning);
        *current = scala;
        Ok(())
    }

    pub fn is_watched(&self) -> bool {
        self.handles.load(Ordering::Relaxed) > 0
    }
}
