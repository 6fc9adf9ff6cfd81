//! Makes closing an editor wait for its window's thread.
//!
//! Under X11, baseview often returns from closing while that thread is still taking down OpenGL. A
//! host that then exits or destroys the parent window can crash.

use std::cell::Cell;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, ThreadId};
use std::time::Duration;

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{
    EditorHandle, Modifiers, ParentWindowHandle, SpawnedEditor, VirtualKeyCode,
};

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

/// The framework's editor, with a window that is wholly gone once it is dropped.
pub struct Awaited<E>(E);

impl<E: EditorHandle> Awaited<E> {
    pub(crate) fn new(editor: SpawnedEditor<E>, end: ThreadEnd) -> SpawnedEditor<Self> {
        SpawnedEditor { handle: Self(editor.handle), window: (editor.window, end) }
    }
}

impl<E: EditorHandle> EditorHandle for Awaited<E> {
    /// Dropped in this order.
    type Window = (E::Window, ThreadEnd);
    type Error = E::Error;

    fn run_until_closed((window, _end): Self::Window) -> Result<(), E::Error> {
        E::run_until_closed(window)
    }

    fn set_parent(
        &self,
        parent: ParentWindowHandle,
        window: &Self::Window,
    ) -> Result<(), E::Error> {
        self.0.set_parent(parent, &window.0)
    }

    fn show(&self, window: &Self::Window) -> Result<(), E::Error> {
        self.0.show(&window.0)
    }

    fn hide(&self, window: &Self::Window) -> Result<(), E::Error> {
        self.0.hide(&window.0)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Result<(), E::Error> {
        self.0.set_size(size, &window.0)
    }

    fn host_main_thread_callback(&self, window: &Self::Window) {
        self.0.host_main_thread_callback(&window.0);
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Option<NativeSize<u32>> {
        self.0.adjust_size(size, &window.0)
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Self::Window) -> Result<(), E::Error> {
        self.0.set_fallback_scale_factor(scale, &window.0)
    }

    fn on_virtual_key_from_host(&self, key: VirtualKeyCode, down: bool, held: Modifiers) -> bool {
        self.0.on_virtual_key_from_host(key, down, held)
    }

    fn state_changed(&self) {
        self.0.state_changed();
    }

    fn param_value_changed(&self, id: &str, value: f32) {
        self.0.param_value_changed(id, value);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.0.param_modulation_changed(id, offset);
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
