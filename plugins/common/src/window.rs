//! An editor's window, which remembers its size and zoom and leaves the keys to the host.

use std::collections::BTreeMap;
use std::error::Error;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp,
    RepaintNotifier, create_egui_editor,
};
use serde::{Deserialize, Serialize};

use crate::closing::{Awaited, ThreadMark, watch_thread};
use crate::keys::KeyRelay;
use crate::lock::Lock;

const FIELD: &str = "window";
const ZOOM: RangeInclusive<f32> = 0.5..=3.0;
/// Larger than any screen, and within every graphics driver's limit.
const MAX_SIDE: f32 = 8192.0;

/// What an editor draws. One is made each time the window opens, and dropped when it closes.
pub trait App: Send + 'static {
    /// Draws one frame. A change of the context's zoom factor resizes the window, and is saved.
    fn ui(&mut self, ui: &mut egui::Ui);
}

/// What is fixed about an editor's window. Sizes are in points, before zoom.
#[derive(Clone, Copy, Debug)]
pub struct WindowSpec {
    /// The title of a standalone window.
    pub title: &'static str,
    /// Its width and height at first.
    pub size: [f32; 2],
    /// Its least width and height.
    pub min_size: [f32; 2],
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Geometry {
    /// With the zoom, but without the screen's own scale.
    size: [f32; 2],
    zoom: f32,
}

/// The part of a plugin's state that concerns its window.
pub struct WindowMemory {
    spec: WindowSpec,
    geometry: Lock<Geometry>,
    screen_scale: Lock<f64>,
    open: AtomicBool,
    repaint: RepaintNotifier,
}

impl WindowMemory {
    /// A window that was never opened.
    pub fn new(spec: WindowSpec) -> Arc<Self> {
        let geometry = Lock::new(Geometry { size: spec.size, zoom: 1.0 });
        let (screen_scale, repaint) = (Lock::new(1.0), RepaintNotifier::new());
        Arc::new(Self { spec, geometry, screen_scale, open: false.into(), repaint })
    }

    /// Has the window drawn again, if it is open. It only sets a flag, so any thread may call it.
    pub fn request_repaint(&self) {
        self.repaint.request_repaint();
    }

    fn is_open(&self) -> bool {
        self.open.load(Ordering::Relaxed)
    }

    /// Adds the size and zoom to a state.
    pub fn save(&self, fields: &mut BTreeMap<String, String>) {
        fields.extend(serde_json::to_string(&*self.geometry.lock()).map(|s| (FIELD.into(), s)));
    }

    /// Takes the size and zoom from a state, unless the user is looking at the window.
    pub fn load(&self, fields: &BTreeMap<String, String>) {
        let saved = fields.get(FIELD).and_then(|text| serde_json::from_str::<Geometry>(text).ok());
        if let Some(Geometry { size, zoom }) = saved.filter(|_| !self.is_open()) {
            let zoom = zoom.clamp(*ZOOM.start(), *ZOOM.end());
            let least = self.spec.min_size.map(|side| side * zoom.min(1.0));
            let size = [0, 1].map(|axis| size[axis].clamp(least[axis], MAX_SIDE));
            *self.geometry.lock() = Geometry { size, zoom };
        }
    }
}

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
    type Handle = Awaited<EguiEditorHandle>;

    /// The framework's own editor cannot be given a size after it is made, so each opening has one.
    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        scale: Option<f64>,
        gui_context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let Geometry { size: [width, height], zoom } = *self.memory.geometry.lock();
        let state = EguiEditorState::from_size(LogicalSize::new(width / zoom, height / zoom), zoom);
        let settings = EguiNiceSettings::new()
            .with_tile(self.memory.spec.title)
            .with_resize_hint(self.resize_hint());
        let (memory, make_app) = (self.memory.clone(), self.make_app.clone());
        let (mark, end) = watch_thread();
        let open = OpenWindow { memory, make_app, mark: Some(mark), shown: None, keys: None };
        let editor = create_egui_editor(state, self.memory.repaint.clone(), settings, open);
        let editor = editor.ok_or("no editor")?;
        Ok(Awaited::new(editor.spawn(parent, wait_for_parent, scale, gui_context, host)?, end))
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
}

struct OpenWindow {
    memory: Arc<WindowMemory>,
    make_app: Arc<MakeApp>,
    mark: Option<ThreadMark>,
    shown: Option<(egui::Context, Box<dyn App>)>,
    keys: Option<KeyRelay>,
}

impl NiceEguiApp for OpenWindow {
    fn build(
        &mut self,
        egui: egui::Context,
        host: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        if let Some(mark) = self.mark.take() {
            mark.set();
        }
        frame.set_key_capture(KeyCapture::IgnoreAll);
        *self.memory.screen_scale.lock() = frame.baseview_window().scale_factor();
        self.memory.open.store(true, Ordering::Relaxed);
        self.keys = KeyRelay::new(frame.baseview_window());
        let app = (self.make_app)(&egui, host);
        self.shown = Some((egui, app));
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let Some((egui, app)) = &mut self.shown else { return };
        // Before the frame, in which Enter or Escape may end the typing.
        self.keys.as_ref().and_then(|keys| keys.relay(egui.text_edit_focused()));
        app.ui(ui);
        let typing = egui.text_edit_focused();
        frame.set_key_capture(if typing { KeyCapture::CaptureAll } else { KeyCapture::IgnoreAll });
    }

    fn resized(&mut self, size: WindowSize) {
        let Some((egui, _)) = &self.shown else { return };
        let scale = size.scale_factor / f64::from(egui.zoom_factor());
        *self.memory.screen_scale.lock() = scale;
        self.memory.geometry.lock().size = size.physical.to_logical::<f32>(scale).into();
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        self.memory.geometry.lock().zoom = zoom;
    }
}

impl Drop for OpenWindow {
    fn drop(&mut self) {
        self.memory.open.store(false, Ordering::Relaxed);
    }
}
