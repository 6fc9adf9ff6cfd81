//! What passes between the recorder and other threads without a lock.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};

use atomic_float::AtomicF32;

/// How many threads are loading a state. While none is, the audio thread need not ask which it is.
static LOADING_THREADS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// A parameter that changes while this is set was not moved by the user.
    static IS_LOADING: Cell<bool> = const { Cell::new(false) };
}

/// The Capture switch. It counts its flips, so that none is missed between two blocks.
#[derive(Debug, Default)]
pub struct Switch(AtomicU32);

impl Switch {
    /// On arms one capture, also if it was on already. Off ends it. Any thread may call this.
    pub fn flip(&self, on: bool) {
        let next = |state: u32| Some((state | 1).wrapping_add(1) | u32::from(on));
        let _always_succeeds = self.0.fetch_update(Relaxed, Relaxed, next);
    }

    /// The callback of a `Capture` parameter. One that a saved state sets arms nothing.
    pub fn follow_parameter(&self, on: bool) {
        if LOADING_THREADS.load(Relaxed) == 0 || !IS_LOADING.get() {
            self.flip(on);
        }
    }

    /// Call this in `Plugin::filter_state`. The framework then sets the parameters and calls
    /// `Params::deserialize_fields`, all on one thread.
    pub fn begin_state_load() {
        if !IS_LOADING.replace(true) {
            LOADING_THREADS.fetch_add(1, Relaxed);
        }
    }

    /// Call this in `Params::deserialize_fields`.
    pub fn end_state_load(&self, was_loaded: bool) {
        if IS_LOADING.replace(false) {
            LOADING_THREADS.fetch_sub(1, Relaxed);
        }
        // Some hosts set the parameters before they load the state, which then looked like a press.
        if was_loaded {
            self.flip(false);
        }
    }

    /// Where it stands, if it was flipped since the state `seen`, which is brought up to date.
    pub(crate) fn flipped_since(&self, seen: &mut u32) -> Option<bool> {
        let state = self.0.load(Relaxed);
        (std::mem::replace(seen, state) != state).then_some(state & 1 == 1)
    }
}

/// What the recorder is doing.
#[derive(Debug, Default)]
pub(crate) struct RecorderStatus {
    armed: AtomicBool,
    recorded_s: AtomicF32,
    /// The switch as the recorder last saw it.
    seen: AtomicU32,
    /// Recordings that the worker has yet to pick up.
    in_transit: AtomicU32,
}

impl RecorderStatus {
    pub fn publish(&self, is_armed: bool, recorded_s: f32, seen: u32) {
        self.recorded_s.store(recorded_s, Relaxed);
        self.armed.store(is_armed, Relaxed);
        self.seen.store(seen, Relaxed);
    }

    /// Whether a capture waits or records, or will as soon as the host processes.
    pub fn is_armed(&self, switch: &Switch) -> bool {
        switch.flipped_since(&mut self.seen.load(Relaxed)).unwrap_or(self.armed.load(Relaxed))
    }

    /// The length of the recording in progress, or 0.
    pub fn recorded_s(&self) -> f32 {
        self.recorded_s.load(Relaxed)
    }

    pub fn has_recording_in_transit(&self) -> bool {
        self.in_transit.load(Relaxed) > 0
    }

    /// The recorder has sent one recording off.
    pub fn sent(&self) {
        self.in_transit.fetch_add(1, Relaxed);
    }

    /// The worker has taken charge of one recording.
    pub fn picked_up(&self) {
        self.in_transit.fetch_sub(1, Relaxed);
    }
}
