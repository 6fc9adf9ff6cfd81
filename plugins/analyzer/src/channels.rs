//! What passes between an editor and the audio thread.

use std::sync::Arc;

use eigentone_dsp::analyzer::{Snapshot, Takes};
use eigentone_dsp::subspace::Delays;
use eigentone_plugin::{Collector, Lock, Poster, mailbox};
use triple_buffer::{Input, Output, TripleBuffer};

pub(crate) struct EditorEnds {
    /// The scope's delays and its number of axes.
    pub embeddings: Poster<(Delays, usize)>,
    pub snapshots: Lock<Output<Snapshot>>,
    pub takes: Arc<Takes>,
}

pub(crate) struct AudioEnds {
    pub embeddings: Collector<(Delays, usize)>,
    pub snapshots: Input<Snapshot>,
    pub takes: Arc<Takes>,
}

pub(crate) fn new() -> (Arc<EditorEnds>, AudioEnds) {
    let (embeddings, snapshots) = (mailbox(), TripleBuffer::default().split());
    let takes = Arc::<Takes>::default();
    let editor = EditorEnds {
        embeddings: embeddings.0,
        snapshots: Lock::new(snapshots.1),
        takes: takes.clone(),
    };
    (Arc::new(editor), AudioEnds { embeddings: embeddings.1, snapshots: snapshots.0, takes })
}
