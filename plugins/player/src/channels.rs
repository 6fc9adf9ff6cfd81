//! What passes between an editor and the audio thread.

use std::sync::Arc;

use eigentone_dsp::play::{Event, Snapshot};
use eigentone_plugin::{Collector, Lock, Poster, mailbox};
use ringbuf::traits::Split;
use ringbuf::{HeapCons, HeapProd, HeapRb};
use triple_buffer::{Input, Output, TripleBuffer};

/// More than an editor can send between two blocks.
const EVENTS: usize = 1024;

pub(crate) struct EditorEnds {
    pub events: Lock<HeapProd<Event>>,
    /// The index of the zone that the snapshots should show.
    pub watched_zone: Poster<usize>,
    pub snapshots: Lock<Output<Snapshot>>,
}

pub(crate) struct AudioEnds {
    pub events: HeapCons<Event>,
    pub watched_zone: Collector<usize>,
    pub snapshots: Input<Snapshot>,
}

pub(crate) fn new() -> (Arc<EditorEnds>, AudioEnds) {
    let (events, zone) = (HeapRb::new(EVENTS).split(), mailbox());
    let snapshots = TripleBuffer::default().split();
    let editor = EditorEnds {
        events: Lock::new(events.0),
        watched_zone: zone.0,
        snapshots: Lock::new(snapshots.1),
    };
    (Arc::new(editor), AudioEnds { events: events.1, watched_zone: zone.1, snapshots: snapshots.0 })
}
