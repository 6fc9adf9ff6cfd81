//! Makes closing an editor wait for its window's thread.
//!
//! Under X11, baseview often returns from closing while that thread is still taking down OpenGL. A
//! host that then exits or destroys the parent window can crash.

use std::cell::Cell;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, ThreadId};
use std::time::Duration;

/// A graphics driver that hangs must not take the host with it.
const PATIENCE: Duration = Duration::from_secs(5);

thread_local! {
    /// Dropped as its thread ends, after all that the thread owned.
    static UNTIL_THE_END: Cell<Option<Sender<()>>> = const { Cell::new(None) };
}

/// Names the thread that a [`ThreadEnd`] waits for.
pub(crate) struct ThreadMark {
    opener: ThreadId,
    alive: Sender<()>,
}

/// When dropped, waits until the marked thread has ended.
pub struct ThreadEnd(Receiver<()>);

pub(crate) fn watch_thread() -> (ThreadMark, ThreadEnd) {
    let (alive, ended) = channel();
    (ThreadMark { opener: thread::current().id(), alive }, ThreadEnd(ended))
}

impl ThreadMark {
    /// Marks this thread, unless it is the host's own, as on macOS and Windows.
    pub fn set(self) {
        if thread::current().id() != self.opener {
            UNTIL_THE_END.set(Some(self.alive));
        }
    }
}

impl Drop for ThreadEnd {
    fn drop(&mut self) {
        // Nothing is ever sent, so this returns when the sender is gone.
        let _ = self.0.recv_timeout(PATIENCE);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::mpsc::TryRecvError;

    use super::*;

    #[test]
    fn the_wait_outlasts_all_that_the_marked_thread_owns() {
        let (mark, end) = watch_thread();
        let context = Arc::new(());
        let owned = context.clone();
        thread::spawn(move || {
            mark.set();
            thread::sleep(Duration::from_millis(100));
            drop(owned);
        });
        drop(end);
        assert_eq!(Arc::strong_count(&context), 1);
    }

    #[test]
    fn a_window_on_the_hosts_own_thread_is_not_waited_for() {
        let (mark, end) = watch_thread();
        mark.set();
        assert_eq!(end.0.try_recv(), Err(TryRecvError::Disconnected));
    }
}
