//! An editor's window: `egui`, drawn with OpenGL in a `baseview` window.
//!
//! The framework's own `egui` window cannot be used, as it throws dropped files away.

mod canvas;
mod clipboard;
mod closing;
mod handler;
mod host;
mod input;
mod keys;
mod memory;

use std::error::Error;
use std::sync::Arc;

use baseview::WindowSettings;
use baseview::gl::GlConfig;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};

pub use handler::App;
use handler::Handler;
use host::WindowControl;
pub use memory::{WindowMemory, WindowSpec};

type MakeApp = dyn Fn(&egui::Context, GuiContext) -> Box<dyn App> + Send + Sync;

/// A plugin's editor, as the framework sees it.
pub struct Window {
    memory: Arc<WindowMemory>,
    make_app: Arc<MakeApp>,
}

impl Window {
    /// An editor that calls `make_app` each time it opens.
    pub fn new<A: App>(
        memory: Arc<WindowMemory>,
        make_app: impl Fn(&egui::Context, GuiContext) -> A + Send + Sync + 'static,
    ) -> Self {
        Self { memory, make_app: Arc::new(move |egui, host| Box::new(make_app(egui, host))) }
    }
}

impl Editor for Window {
    type Handle = WindowControl;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        scale: Option<f64>,
        gui_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<WindowControl>, Box<dyn Error>> {
        let (memory, make_app) = (self.memory.clone(), self.make_app.clone());
        let control = WindowControl { memory: memory.clone(), hint: self.resize_hint() };
        scale.into_iter().for_each(|scale| control.expect_scale(scale));
        let size = LogicalSize::<f32>::from(memory.geometry.lock().size);
        let settings = WindowSettings::new()
            .with_title(memory.spec.title)
            .with_size(size)
            .with_min_size::<LogicalSize<f32>>(LogicalSize::from(memory.spec.min_size))
            .with_parent(parent.as_ref())
            .with_wait_for_parent(wait_for_parent)
            .with_fallback_scale_factor(scale)
            .with_gl_config(GlConfig::default());
        let (mark, end) = closing::watch_thread();
        let open = move |window| {
            mark.set();
            Handler::new(window, memory, |egui| make_app(egui, gui_context))
        };
        let window = baseview::Window::create_with_host(settings, open, host.map(host::link))?;
        Ok(SpawnedEditor { handle: control, window: (window, end) })
    }

    fn size(&self) -> NativeSize<u32> {
        let [width, height] = self.memory.geometry.lock().size;
        NativeSize::from_size(
            LogicalSize::new(width, height).into(),
            *self.memory.screen_scale.lock(),
        )
    }

    fn resize_hint(&self) -> ResizeHint {
        let [width, height] = self.memory.spec.min_size;
        ResizeHint::resizable().with_min_logical_size(LogicalSize::new(width, height))
    }

    #[allow(unsafe_code, reason = "the framework's trait demands it")]
    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: The caller promises what `baseview` asks for: no host shares this process.
        unsafe { baseview::assume_standalone_in_process() }
    }
}
