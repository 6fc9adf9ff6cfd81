//! The host and the editor, as the rest of a plugin reaches them.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use nice_plug::prelude::Plugin;

use crate::host::link::HostLink;
use crate::notice::Notices;
use crate::window::{WindowMemory, WindowSpec};

/// What every thread of one instance may tell the host or the user.
pub struct Frontend {
    /// The way to the host.
    pub host: Arc<HostLink>,
    /// The editor's window, which may be closed.
    pub window: Arc<WindowMemory>,
    /// The message that the editor shows.
    pub notices: Notices,
    editors: AtomicUsize,
}

/// Counts as an open editor for as long as it lives.
pub struct OpenEditor(Arc<Frontend>);

impl Frontend {
    /// The frontend of a plugin that is being made.
    pub fn new<P: Plugin>(window: WindowSpec) -> Arc<Self> {
        crate::realtime::configure();
        let (host, window) = (HostLink::new::<P>(), WindowMemory::new(window));
        Arc::new(Self { host, window, notices: Notices::default(), editors: AtomicUsize::new(0) })
    }

    /// Notes that an editor has opened.
    pub fn open_editor(self: &Arc<Self>) -> OpenEditor {
        self.editors.fetch_add(1, Ordering::Relaxed);
        OpenEditor(self.clone())
    }

    /// Whether any editor is open. Without one, nothing need be made for drawing.
    pub fn has_editor(&self) -> bool {
        self.editors.load(Ordering::Relaxed) > 0
    }
}

impl Drop for OpenEditor {
    fn drop(&mut self) {
        self.0.editors.fetch_sub(1, Ordering::Relaxed);
    }
}
