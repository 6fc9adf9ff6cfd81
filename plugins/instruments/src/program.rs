//! A MIDI program change on its way from the audio thread to the worker.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_millis(1);
/// A bounce goes on without its instrument after this long.
const PATIENCE: Duration = Duration::from_secs(30);

/// The latest program that was asked for, counted from 1, or 0 for none.
#[derive(Debug, Default)]
pub(crate) struct ProgramRequest(AtomicUsize);

impl ProgramRequest {
    pub fn ask(&self, program: usize) {
        self.0.store(program + 1, Ordering::Release);
    }

    /// Waits until the worker has loaded it.
    pub fn wait(&self) {
        let began = Instant::now();
        while self.0.load(Ordering::Acquire) != 0 && began.elapsed() < PATIENCE {
            std::thread::sleep(POLL);
        }
    }

    /// Has `load` answer the request, if there is one. A newer one stays for the next call.
    pub fn serve<T>(&self, load: impl FnOnce(usize) -> T) -> Option<T> {
        let asked = self.0.load(Ordering::Acquire);
        let loaded = load(asked.checked_sub(1)?);
        let _ = self.0.compare_exchange(asked, 0, Ordering::AcqRel, Ordering::Relaxed);
        Some(loaded)
    }
}
