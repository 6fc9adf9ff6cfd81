//! The worker's side of a recorder: it supplies blank tapes and takes back the used ones.

use eigentone_dsp::Recording;
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

/// Enough for a few captures in a row when the host renders faster than the worker looks.
const BLANKS: usize = 3;
/// Room for every tape that there can be at once, twice over.
const RETURNS: usize = 4 * BLANKS;

/// Interleaved samples. It never grows past the capacity that it was made with.
pub(super) type Tape = Vec<f32>;

/// Why a tape comes back.
pub(super) enum Return {
    Recorded(Tape),
    /// The capture was switched off before any sound came.
    Silent(Tape),
    Unused(Tape),
}

/// What the worker gets from a recorder.
pub(crate) enum Delivery {
    Recording(Recording),
    Nothing,
}

/// The recorder's ends.
pub(super) struct Hatch {
    pub blanks: HeapCons<Tape>,
    /// A tape whose pages the system has already supplied, which spares the audio thread the faults.
    pub warm: HeapCons<Tape>,
    pub returns: HeapProd<Return>,
}

pub(crate) struct Store {
    rate_hz: f64,
    channels: usize,
    tape_samples: usize,
    blanks: HeapProd<Tape>,
    warm: HeapProd<Tape>,
    has_warmed: bool,
    returns: HeapCons<Return>,
}

impl Store {
    pub(super) fn new(rate_hz: f64, channels: usize, tape_samples: usize) -> (Self, Hatch) {
        let ((blanks, blanks_end), (warm, warm_end)) =
            (HeapRb::new(BLANKS).split(), HeapRb::new(1).split());
        let (returns_end, returns) = HeapRb::new(RETURNS).split();
        let mut store =
            Self { rate_hz, channels, tape_samples, blanks, warm, has_warmed: false, returns };
        store.supply(false);
        (store, Hatch { blanks: blanks_end, warm: warm_end, returns: returns_end })
    }

    /// Tops up the blank tapes. Call it only after [`next_delivery`](Self::next_delivery) gave `None`.
    pub fn supply(&mut self, is_waiting: bool) {
        for _ in 0..self.blanks.vacant_len() {
            self.blanks.push_iter(blank(self.tape_samples).into_iter());
        }
        if is_waiting
            && !self.has_warmed
            && let Some(mut tape) = blank(self.tape_samples)
        {
            // Not zeros, which the compiler may leave to the system.
            tape.resize(self.tape_samples, 1.0);
            std::hint::black_box(&mut tape).clear();
            self.warm.push_iter([tape].into_iter());
        }
        self.has_warmed = is_waiting;
    }

    pub fn next_delivery(&mut self) -> Option<Delivery> {
        let (rate_hz, count) = (self.rate_hz, self.channels);
        self.returns.pop_iter().find_map(|returned| match returned {
            Return::Recorded(tape) => {
                let channel = |first| tape.iter().skip(first).step_by(count).copied().collect();
                let mut channels: Vec<Vec<f32>> = (0..count).map(channel).collect();
                // One microphone on a wider track is one channel, at its own level.
                channels.retain(|channel| channel.iter().any(|&sample| sample != 0.0));
                channels.dedup();
                Some(Delivery::Recording(Recording { rate_hz, channels }))
            }
            Return::Silent(_tape) => Some(Delivery::Nothing),
            Return::Unused(_tape) => None,
        })
    }
}

/// `None` if the system has no room.
fn blank(samples: usize) -> Option<Tape> {
    let mut tape = Tape::new();
    tape.try_reserve_exact(samples).ok().map(|()| tape)
}
