//! Records one sound on the audio thread, from its onset to its end.
//!
//! The audio thread cannot wait for the worker, and a host may render far faster than real time. So
//! the recorder always holds blank tapes long enough for a whole capture. They are reserved but
//! untouched, and take no memory until they are recorded on.

mod recorder;
mod store;
mod trigger;

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use atomic_float::AtomicF32;

pub(crate) use recorder::Recorder;
pub(crate) use store::{Delivery, Store};

/// The Capture switch. It counts its flips, so that none is missed between two blocks.
#[derive(Debug, Default)]
pub(crate) struct Switch(AtomicU32);

impl Switch {
    pub fn flip(&self, on: bool) {
        let next = |state: u32| Some((state | 1).wrapping_add(1) | u32::from(on));
        let _always_succeeds = self.0.fetch_update(Relaxed, Relaxed, next);
    }

    /// Where it stands, if it was flipped since `seen`.
    fn news(&self, seen: &mut u32) -> Option<bool> {
        let state = self.0.load(Relaxed);
        (std::mem::replace(seen, state) != state).then_some(state & 1 == 1)
    }
}

/// What the recorder is doing, for other threads.
#[derive(Debug, Default)]
pub(crate) struct Gauge {
    armed: AtomicBool,
    recorded_s: AtomicF32,
    /// The switch as the recorder last saw it.
    seen: AtomicU32,
    /// Recordings that the worker has yet to pick up.
    in_transit: AtomicU32,
}

impl Gauge {
    /// Whether a capture waits or records, or will as soon as the host processes.
    pub fn is_armed(&self, switch: &Switch) -> bool {
        switch.news(&mut self.seen.load(Relaxed)).unwrap_or(self.armed.load(Relaxed))
    }

    /// The length of the recording in progress, or 0.
    pub fn recorded_s(&self) -> f32 {
        self.recorded_s.load(Relaxed)
    }

    pub fn has_recording_in_transit(&self) -> bool {
        self.in_transit.load(Relaxed) > 0
    }

    /// The worker has taken charge of one recording.
    pub fn picked_up(&self) {
        self.in_transit.fetch_sub(1, Relaxed);
    }
}

#[cfg(test)]
mod tests;
