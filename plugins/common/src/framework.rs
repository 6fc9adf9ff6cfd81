//! Works round a fault in `nice-plug` 0.4.2.
//!
//! Its VST3 wrapper posts a task to a thread that all instances share whenever a parameter moves.
//! If an instance is removed while one of its tasks is queued, that thread ends, and removing the
//! last instance then aborts the host. So each instance lets the queue drain before it goes.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use nice_plug::prelude::{AsyncExecutor, Plugin};

use crate::host::link::{HostLink, Task};

const POLL: Duration = Duration::from_micros(200);
/// A barrier is lost if the queue was full, so another is posted after this long.
const REPOST: Duration = Duration::from_millis(20);
const PATIENCE: Duration = Duration::from_secs(1);

/// The plugins' only task for the framework's queues. It runs once all before it have.
pub struct Barrier(Task);

impl Barrier {
    /// The body of `Plugin::task_executor`.
    pub fn pass(self) {
        self.0();
    }
}

/// The framework's queue of tasks.
#[derive(Default)]
pub struct TaskQueue(Option<Box<dyn Fn(Barrier) + Send>>);

impl TaskQueue {
    /// The queue behind the executor that `Plugin::editor` gets.
    pub fn new<P: Plugin<BackgroundTask = Barrier>>(executor: AsyncExecutor<P>) -> Self {
        Self(Some(Box::new(move |barrier| executor.execute_background(barrier))))
    }

    /// Like [`new`](Self::new), and also gives `link` its way to the host's main thread.
    pub fn linked<P: Plugin<BackgroundTask = Barrier>>(
        executor: AsyncExecutor<P>,
        link: &HostLink,
    ) -> Self {
        let main_thread = executor.clone();
        link.set_main_thread(Box::new(move |task| main_thread.execute_gui(Barrier(task))));
        Self::new(executor)
    }

    /// Waits until all that was queued has run. Call it from `Plugin::deactivate`.
    pub fn drain(&self) {
        let Some(post) = &self.0 else { return };
        let began = Instant::now();
        while began.elapsed() < PATIENCE {
            let (passed, posted) = (Arc::new(AtomicBool::new(false)), Instant::now());
            let flag = passed.clone();
            post(Barrier(Box::new(move || flag.store(true, Ordering::Release))));
            // Polling, since a wake-up could stop that thread while it still holds the instance.
            while posted.elapsed() < REPOST {
                std::thread::sleep(POLL);
                if passed.load(Ordering::Acquire) {
                    return;
                }
            }
        }
    }
}
