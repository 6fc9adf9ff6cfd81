//! A plugin instance's own background thread.
//!
//! The framework's background tasks share one thread among all instances, and that thread dies
//! when an instance is removed with a task queued.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread::JoinHandle;
use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender};

/// The pause after a tick that panicked.
const PAUSE_AFTER_PANIC: Duration = Duration::from_millis(500);

/// What a [`Worker`] does. No call may take long, since removing the plugin waits for it.
pub trait Job: Send + 'static {
    /// What other threads may ask for.
    type Command: Send + 'static;

    /// Carries out one command.
    fn obey(&mut self, command: Self::Command);

    /// Looks for work from the audio thread, which may not wake anybody. Gives the time to sleep.
    fn tick(&mut self) -> Duration;
}

/// Runs a [`Job`] until it is dropped. It obeys the commands that were sent before that.
pub struct Worker<C> {
    commands: Sender<Option<C>>,
    thread: Option<JoinHandle<()>>,
}

impl<C: Send + 'static> Worker<C> {
    /// Starts the thread. If the system refuses one, the plugin runs without its background work.
    pub fn spawn(name: &str, mut job: impl Job<Command = C>) -> Self {
        let (commands, inbox) = crossbeam_channel::unbounded();
        let thread = std::thread::Builder::new().name(name.into()).spawn(move || {
            loop {
                let pause = catch_unwind(AssertUnwindSafe(|| job.tick()));
                match inbox.recv_timeout(pause.unwrap_or(PAUSE_AFTER_PANIC)) {
                    Ok(Some(command)) => drop(catch_unwind(AssertUnwindSafe(|| job.obey(command)))),
                    Err(RecvTimeoutError::Timeout) => {}
                    Ok(None) | Err(RecvTimeoutError::Disconnected) => return,
                }
            }
        });
        Self { commands, thread: thread.ok() }
    }

    /// A way to send commands that never waits, and does nothing once the worker is gone.
    pub fn sender(&self) -> impl Fn(C) + Send + Sync + use<C> {
        let commands = self.commands.clone();
        move |command| drop(commands.send(Some(command)))
    }
}

impl<C> Drop for Worker<C> {
    /// Joins the thread, because the host may unload the plugin's code next.
    fn drop(&mut self) {
        let _ = self.commands.send(None);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
