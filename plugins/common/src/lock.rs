//! The only lock that the plugins use; `plugins/clippy.toml` forbids the others.
#![allow(clippy::disallowed_types)]

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A mutex that the real-time checks can see, and that outlives a panic.
#[derive(Debug, Default)]
pub struct Lock<T>(Mutex<T>);

impl<T> Lock<T> {
    /// Guards `value`.
    pub const fn new(value: T) -> Self {
        Self(Mutex::new(value))
    }

    /// Waits for the value. Never call this on the audio thread.
    pub fn lock(&self) -> MutexGuard<'_, T> {
        crate::realtime::forbid("took a lock");
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
