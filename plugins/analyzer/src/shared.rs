//! What the host's threads, the worker and the editor have in common, and its way to the audio thread.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use atomic_float::AtomicF32;
use eigentone_dsp::analyzer::Snapshot;
use eigentone_dsp::subspace::Delays;
use eigentone_learn::Learned;
use eigentone_plugin::{Collector, HostLink, Lock, Notices, Poster, WindowMemory, mailbox};
use triple_buffer::{Input, Output, TripleBuffer};

use crate::audition::Clip;
use crate::capture::{Gauge, Switch};

/// What came of a capture.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The instrument, the notes on it, and the recording beside the model.
    pub learned: Learned,
    /// How many captures it was learned from.
    pub takes: usize,
    /// Its file, or why it has none and is only in memory.
    pub stored: Result<PathBuf, String>,
}

/// No lock here is held while the disk is used, so the editor never waits for it.
pub(crate) struct Shared {
    pub host: Arc<HostLink>,
    pub window: Arc<WindowMemory>,
    pub notices: Notices,
    /// The editor's own settings.
    pub view: Lock<String>,
    pub switch: Arc<Switch>,
    pub gauge: Gauge,
    /// How far the fit is, while there is one.
    pub fitting: Lock<Option<f32>>,
    pub outcome: Lock<Option<Arc<Outcome>>>,
    /// The newest analysis that the editor wants made on the worker.
    pub thought: Lock<Option<Box<dyn FnOnce() + Send>>>,
    /// How many handles there are. With none, no picture is made.
    pub handles: AtomicUsize,
    pub embeddings: Poster<(Delays, usize)>,
    pub clips: Poster<Clip>,
    /// How far the clip has played, or a negative number while none plays.
    pub clip_position_s: AtomicF32,
    pub snapshots: Lock<Output<Snapshot>>,
}

/// The audio thread's ends of all that passes to and from it.
pub(crate) struct AudioEnds {
    pub embeddings: Collector<(Delays, usize)>,
    pub clips: Collector<Clip>,
    pub snapshots: Input<Snapshot>,
}

impl Shared {
    pub fn new(host: Arc<HostLink>) -> (Self, AudioEnds) {
        let (embeddings, clips, snapshots) =
            (mailbox(), mailbox(), TripleBuffer::default().split());
        let shared = Self {
            host,
            window: WindowMemory::new(crate::editor::WINDOW),
            notices: Notices::default(),
            view: Lock::default(),
            switch: Arc::default(),
            gauge: Gauge::default(),
            fitting: Lock::default(),
            outcome: Lock::default(),
            thought: Lock::default(),
            handles: AtomicUsize::new(0),
            embeddings: embeddings.0,
            clips: clips.0,
            clip_position_s: AtomicF32::new(-1.0),
            snapshots: Lock::new(snapshots.1),
        };
        (shared, AudioEnds { embeddings: embeddings.1, clips: clips.1, snapshots: snapshots.0 })
    }

    pub fn is_watched(&self) -> bool {
        self.handles.load(Ordering::Relaxed) > 0
    }
}
