//! The worker's side of a recorder: it supplies empty buffers and takes back the used ones.
//!
//! The audio thread cannot wait for the worker, and a host may render far faster than real time. So
//! the recorder always holds buffers long enough for a whole capture. They are reserved but
//! untouched, and take no memory until they are recorded into.

use eigentone_dsp::Recording;
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

/// Enough for a few captures in a row when the host renders faster than the worker looks.
const SPARE_BUFFERS: usize = 3;
/// Room for every buffer that there can be at once, twice over.
const RETURNS: usize = 4 * SPARE_BUFFERS;
pub(crate) const CHUNK_SAMPLES: usize = 2048;
const CHUNKS: usize = 32;

/// Interleaved samples. It never grows past the capacity that it was made with.
pub(crate) type Buffer = Vec<f32>;

/// Tells recordings apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct RecordingId {
    /// The same for all that was recorded after one press of Capture.
    pub press: u32,
    /// Counts the recordings.
    pub serial: u32,
}

/// Why a buffer comes back.
pub(crate) enum Return {
    Recorded(RecordingId, Buffer),
    /// The capture was switched off before any sound came.
    Silent(Buffer),
    Unused(Buffer),
}

/// A copy of the next samples of a recording that is still going on.
pub(crate) type Chunk = (RecordingId, [f32; CHUNK_SAMPLES]);

/// What the worker gets from a recorder.
pub(crate) enum Delivery {
    Recording(RecordingId, Recording),
    Nothing,
}

/// The recorder's ends of the queues.
pub(crate) struct RecorderEnds {
    pub spare: HeapCons<Buffer>,
    /// A buffer whose pages the system has already supplied, so recording causes no page faults.
    pub paged_in: HeapCons<Buffer>,
    pub returns: HeapProd<Return>,
    pub chunks: HeapProd<Chunk>,
}

pub(crate) struct BufferPool {
    rate_hz: f64,
    channels: usize,
    buffer_samples: usize,
    spare: HeapProd<Buffer>,
    paged_in: HeapProd<Buffer>,
    has_paged_in: bool,
    returns: HeapCons<Return>,
    chunks: HeapCons<Chunk>,
    /// What the chunks have brought of the recording in progress.
    growing: (RecordingId, Buffer),
    /// The serial number of the last recording that was delivered whole.
    delivered: Option<u32>,
}

impl BufferPool {
    pub fn new(rate_hz: f64, channels: usize, buffer_samples: usize) -> (Self, RecorderEnds) {
        let (spare, paged_in) = (HeapRb::new(SPARE_BUFFERS).split(), HeapRb::new(1).split());
        let (returns, chunks) = (HeapRb::new(RETURNS).split(), HeapRb::new(CHUNKS).split());
        let mut pool = Self {
            rate_hz,
            channels,
            buffer_samples,
            spare: spare.0,
            paged_in: paged_in.0,
            has_paged_in: false,
            returns: returns.1,
            chunks: chunks.1,
            growing: Default::default(),
            delivered: None,
        };
        pool.supply(false);
        let (returns, chunks) = (returns.0, chunks.0);
        (pool, RecorderEnds { spare: spare.1, paged_in: paged_in.1, returns, chunks })
    }

    /// Tops up the spare buffers. Call it only after [`Self::next_delivery`] gave `None`.
    pub fn supply(&mut self, is_waiting: bool) {
        for _ in 0..self.spare.vacant_len() {
            self.spare.push_iter(reserve(self.buffer_samples).into_iter());
        }
        if is_waiting
            && !self.has_paged_in
            && let Some(mut buffer) = reserve(self.buffer_samples)
        {
            // Not zeros, which the compiler may leave to the system.
            buffer.resize(self.buffer_samples, 1.0);
            std::hint::black_box(&mut buffer).clear();
            self.paged_in.push_iter([buffer].into_iter());
        }
        self.has_paged_in = is_waiting;
    }

    pub fn next_delivery(&mut self) -> Option<Delivery> {
        loop {
            match self.returns.try_pop()? {
                Return::Recorded(id, samples) => {
                    (self.delivered, self.growing) = (Some(id.serial), Default::default());
                    return Some(Delivery::Recording(id, self.recording(&samples)));
                }
                Return::Silent(_buffer) => return Some(Delivery::Nothing),
                Return::Unused(_buffer) => {}
            }
        }
    }

    /// Takes in the chunks that have come. Gives the recording in progress and its seconds so far.
    pub fn follow_growing(&mut self) -> Option<(RecordingId, f64)> {
        let (id, samples) = &mut self.growing;
        for (owner, chunk) in self.chunks.pop_iter() {
            if self.delivered.is_some_and(|serial| owner.serial <= serial) {
                continue;
            }
            if std::mem::replace(id, owner) != owner {
                samples.clear();
            }
            samples.extend(chunk);
        }
        let seconds = (samples.len() / self.channels) as f64 / self.rate_hz;
        (seconds > 0.0).then_some((*id, seconds))
    }

    /// The recording in progress, as far as it has come.
    pub fn growing(&self) -> Recording {
        self.recording(&self.growing.1)
    }

    fn recording(&self, samples: &[f32]) -> Recording {
        let channel =
            |index: usize| samples.chunks_exact(self.channels).map(|it| it[index]).collect();
        let mut channels: Vec<Vec<f32>> = (0..self.channels).map(channel).collect();
        // One microphone on a wider track is one channel, at its own level.
        channels.retain(|channel| channel.iter().any(|&sample| sample != 0.0));
        channels.dedup();
        Recording { rate_hz: self.rate_hz, channels }
    }
}

/// `None` if the system has no room.
fn reserve(samples: usize) -> Option<Buffer> {
    let mut buffer = Buffer::new();
    buffer.try_reserve_exact(samples).ok().map(|()| buffer)
}
