//! Keeps the last minutes of gestures, so that what was just sung can be saved as notes.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};

use super::hindsight;
use crate::follow::{Frame, Gesture, HOP_S};

/// The frames that are kept: five minutes.
const KEPT: usize = 30_000;
/// The oldest of them are not read, since they may be overwritten meanwhile.
const SPARE: usize = 500;
/// A rest of this many frames ends a take, and no more of a rest is kept.
const REST: usize = 400;
/// The frames of the room that a take keeps to either side of its notes.
const MARGIN: usize = 50;

/// A ring of frames, which the audio thread writes and any thread reads. Neither waits.
pub struct Takes {
    frames: Box<[[AtomicU32; 5]]>,
    written: AtomicUsize,
    /// The frames since the last one with a pitch.
    resting: AtomicUsize,
}

impl Default for Takes {
    fn default() -> Self {
        let frames = (0..KEPT).map(|_| Default::default()).collect();
        Self { frames, written: 0.into(), resting: REST.into() }
    }
}

impl Takes {
    pub(super) fn push(&self, frame: &Frame, gate_db: f32) {
        let Gesture { pitch_hz, loudness_db, noisiness, brightness } = frame.gesture;
        let is_resting = pitch_hz == 0.0 || loudness_db <= gate_db;
        let resting = if is_resting { self.resting.load(Ordering::Relaxed) + 1 } else { 0 };
        if resting > REST {
            return;
        }
        self.resting.store(resting, Ordering::Relaxed);
        let written = self.written.load(Ordering::Relaxed);
        let values = [pitch_hz, loudness_db, noisiness, brightness, f32::from(frame.onset)];
        for (cell, value) in self.frames[written % KEPT].iter().zip(values) {
            cell.store(value.to_bits(), Ordering::Relaxed);
        }
        self.written.store(written + 1, Ordering::Release);
    }

    /// Whether no pitch has been heard yet.
    pub fn is_empty(&self) -> bool {
        self.written.load(Ordering::Relaxed) == 0
    }

    /// The frames of the last notes above `gate_db` that no long rest parts. Time 0 is where the
    /// first of them begins. It allocates.
    pub fn last(&self, gate_db: f32) -> Vec<Frame> {
        let written = self.written.load(Ordering::Acquire);
        let read = |index: usize| {
            let load = |cell: &AtomicU32| f32::from_bits(cell.load(Ordering::Relaxed));
            let [pitch_hz, loudness_db, noisiness, brightness, onset] =
                self.frames[index % KEPT].each_ref().map(load);
            let gesture = Gesture { pitch_hz, loudness_db, noisiness, brightness };
            Frame { time_s: 0.0, gesture, onset: onset > 0.0 }
        };
        let frames: Vec<Frame> =
            (written.saturating_sub(KEPT - SPARE)..written).map(read).collect();
        let Some(Range { start, end }) = last_take(&frames, gate_db) else { return Vec::new() };
        let timed =
            |index: usize| Frame { time_s: (index as f64 - start as f64) * HOP_S, ..frames[index] };
        (start.saturating_sub(MARGIN)..frames.len().min(end + MARGIN)).map(timed).collect()
    }
}

fn last_take(frames: &[Frame], gate_db: f32) -> Option<Range<usize>> {
    let notes = hindsight::notes(frames, gate_db);
    let take = notes.chunk_by(|a, b| b.frames.start - a.frames.end < REST).next_back()?;
    Some(take.first()?.frames.start..take.last()?.frames.end)
}
