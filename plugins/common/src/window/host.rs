//! What the host does to a window, and what the window asks of the host.

use std::sync::Arc;

use baseview::{HandlerError, WindowSize};
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{
    EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle, ResizeHint,
};

use super::closing::ThreadEnd;
use super::memory::WindowMemory;

type Outcome = Result<(), baseview::Error>;

/// The host's way to a window.
pub struct WindowControl {
    pub(super) memory: Arc<WindowMemory>,
    pub(super) hint: ResizeHint,
}

impl WindowControl {
    /// A host asks for the size before the window exists, so until then its word on the scale holds.
    pub(super) fn expect_scale(&self, scale: f64) {
        if !self.memory.is_open() {
            *self.memory.screen_scale.lock() = scale;
        }
    }
}

impl EditorHandle for WindowControl {
    /// Dropped in this order, so that the window is wholly gone afterwards.
    type Window = (baseview::Window, ThreadEnd);
    type Error = baseview::Error;

    fn run_until_closed((window, _end): Self::Window) -> Outcome {
        window.run_until_closed()
    }

    fn set_parent(&self, parent: ParentWindowHandle, (window, _): &Self::Window) -> Outcome {
        window.set_parent(&parent)
    }

    fn show(&self, (window, _): &Self::Window) -> Outcome {
        window.show().inspect(|()| self.memory.request_repaint())
    }

    fn hide(&self, (window, _): &Self::Window) -> Outcome {
        window.hide()
    }

    fn set_size(&self, size: NativeSize<u32>, (window, _): &Self::Window) -> Outcome {
        window.resize(size)
    }

    fn host_main_thread_callback(&self, (window, _): &Self::Window) {
        window.host_main_thread_callback();
    }

    fn adjust_size(
        &self,
        wanted: NativeSize<u32>,
        (window, _): &Self::Window,
    ) -> Option<NativeSize<u32>> {
        let WindowSize { physical, scale_factor, .. } = window.size();
        let now = NativeSize::from_size(physical.into(), scale_factor);
        Some(self.hint.adjust_size(wanted, now, scale_factor))
    }

    fn set_fallback_scale_factor(&self, scale: f64, (window, _): &Self::Window) -> Outcome {
        self.expect_scale(scale);
        window.suggest_fallback_scale_factor(scale)
    }

    fn state_changed(&self) {
        self.memory.request_repaint();
    }

    fn param_value_changed(&self, _id: &str, _value: f32) {
        self.memory.request_repaint();
    }

    fn param_modulation_changed(&self, _id: &str, _offset: f32) {
        self.memory.request_repaint();
    }
}

/// One of the framework's traits, as the `baseview` trait of the same name.
struct Bridge<T: ?Sized>(Box<T>);

impl baseview::host::HostCallbacks for Bridge<dyn HostCallbacks> {
    fn request_resize(&mut self, size: WindowSize) -> Result<(), HandlerError> {
        let answer = self.0.request_resize(size.physical.into(), size.scale_factor);
        answer.map_err(HandlerError::from_boxed)
    }

    fn destroyed(&mut self) {
        self.0.destroyed();
    }
}

impl baseview::host::HostMainThreadCaller for Bridge<dyn HostMainThreadCaller> {
    fn call_main_thread(&mut self) {
        self.0.call_main_thread();
    }
}

/// A window's way to the host.
pub(super) fn link(host: HostMethods) -> baseview::host::Host {
    baseview::host::Host::new()
        .with_callbacks(Bridge(host.callbacks))
        .with_main_thread(Bridge(host.main_thread_caller))
}
