//! Progress and cancellation, shared between a fit and whoever watches it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use crate::Error;

/// A handle on a running fit. Clones watch and cancel the same fit.
#[derive(Clone, Debug)]
pub struct Progress {
    shared: Arc<Shared>,
    /// The share of the whole job that this handle reports on.
    span: (f32, f32),
}

#[derive(Debug, Default)]
struct Shared {
    /// The bits of a float that is never negative, which order as the float does.
    done: AtomicU32,
    cancelled: AtomicBool,
}

impl Default for Progress {
    fn default() -> Self {
        Self { shared: Arc::default(), span: (0.0, 1.0) }
    }
}

impl Progress {
    /// How much is done, from 0 to 1. It never falls.
    pub fn fraction(&self) -> f32 {
        f32::from_bits(self.shared.done.load(Ordering::Relaxed))
    }

    /// Makes the fit return [`Error::Cancelled`] at its next step.
    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Ordering::Relaxed);
    }

    /// A handle whose 0 to 1 covers `from` to `to` of this one.
    pub fn part(&self, from: f32, to: f32) -> Self {
        Self { shared: self.shared.clone(), span: (self.overall(from), self.overall(to)) }
    }

    /// Notes that `fraction` of this part is done, and fails if the fit was cancelled.
    pub fn report(&self, fraction: f32) -> Result<(), Error> {
        self.shared.done.fetch_max(self.overall(fraction).to_bits(), Ordering::Relaxed);
        if self.shared.cancelled.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    fn overall(&self, fraction: f32) -> f32 {
        self.span.0 + (self.span.1 - self.span.0) * fraction.clamp(0.0, 1.0)
    }
}
