//! Learning in the background, without crowding the host.

use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use eigentone_learn::Progress;

/// How often a fit that waits for its turn looks again.
const TURN_POLL: Duration = Duration::from_millis(5);

/// Whether any instance in this process is fitting. They take turns, so one core stays free.
static BUSY: AtomicBool = AtomicBool::new(false);

/// Why a fit gave nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FitError {
    /// The user asked for that.
    Cancelled,
    /// The cause and the way out.
    Failed(String),
}

impl From<eigentone_learn::Error> for FitError {
    fn from(error: eigentone_learn::Error) -> Self {
        match error {
            eigentone_learn::Error::Cancelled => Self::Cancelled,
            other => Self::Failed(other.to_string()),
        }
    }
}

/// A running fit. Dropping it cancels it and waits for its threads.
pub struct Fit<T> {
    progress: Progress,
    cancelled: Arc<AtomicBool>,
    thread: Option<JoinHandle<Result<T, FitError>>>,
}

impl<T: Send + 'static> Fit<T> {
    /// Runs `work` on all cores but one. It also gets a flag that is set on cancellation.
    pub fn start(
        work: impl FnOnce(&Progress, &AtomicBool) -> Result<T, FitError> + Send + 'static,
    ) -> Self {
        let (progress, cancelled) = (Progress::default(), Arc::new(AtomicBool::new(false)));
        let (watched, flag) = (progress.clone(), cancelled.clone());
        let thread = std::thread::Builder::new().name("eigentone-fit".into()).spawn(move || {
            let _turn = Turn::wait(&flag)?;
            let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
            on_threads((cores - 1).max(1), || work(&watched, &flag)).unwrap_or(Err(broken()))
        });
        Self { progress, cancelled, thread: thread.ok() }
    }

    /// The result, once. A panic in the fit ends that fit alone.
    pub fn poll(&mut self) -> Option<Result<T, FitError>> {
        if self.thread.as_ref().is_some_and(|thread| !thread.is_finished()) {
            return None;
        }
        Some(self.thread.take().and_then(|thread| thread.join().ok()).unwrap_or(Err(broken())))
    }
}

impl<T> Fit<T> {
    /// How much is done, from 0 to 1.
    pub fn fraction(&self) -> f32 {
        self.progress.fraction()
    }

    /// Asks the fit to stop soon.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
        self.progress.cancel();
    }
}

impl<T> Drop for Fit<T> {
    fn drop(&mut self) {
        self.cancel();
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// Runs `work` in a pool of `count` threads that end with it. `None` if there are none to be had.
///
/// A plugin calls the learner only like this. Elsewhere that would start `rayon`'s global pool,
/// whose threads take every core, keep their transforms' plans, and outlive the plugin.
pub fn on_threads<T: Send>(count: usize, work: impl FnOnce() -> T + Send) -> Option<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(count);
    let pool = pool.thread_name(|_| "eigentone-fit".into());
    pool.build_scoped(|thread| thread.run(), |pool| pool.install(work)).ok()
}

fn broken() -> FitError {
    FitError::Failed("learning stopped on a fault in Eigentone; try another recording".into())
}

struct Turn;

impl Turn {
    fn wait(cancelled: &AtomicBool) -> Result<Self, FitError> {
        while BUSY.swap(true, Ordering::Acquire) {
            if cancelled.load(Ordering::Relaxed) {
                return Err(FitError::Cancelled);
            }
            std::thread::sleep(TURN_POLL);
        }
        Ok(Self)
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        BUSY.store(false, Ordering::Release);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn finish<T: Send + 'static>(mut fit: Fit<T>) -> Result<T, FitError> {
        crate::bare_host::wait_for(|| fit.poll())
    }

    #[test]
    fn a_panic_ends_that_fit_alone() {
        let faulty = Fit::<u8>::start(|_, _| rayon::join(|| panic!("planted"), || Ok(0)).1);
        let sound = Fit::start(|_, _| Ok(7));
        assert_eq!(finish(faulty), Err(broken()));
        assert_eq!(finish(sound), Ok(7));
    }

    #[test]
    fn a_fit_leaves_a_core_for_the_host() {
        let threads = finish(Fit::start(|_, _| Ok(rayon::current_num_threads()))).unwrap();
        assert!(threads == 1 || threads < std::thread::available_parallelism().unwrap().get());
    }
}
