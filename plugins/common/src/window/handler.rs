//! An open window: events in, and a frame drawn whenever one is due.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use baseview::dpi::LogicalSize;
use baseview::{
    DropEffect, Event, EventStatus, HandlerError, MouseCursor, MouseEvent, TimerHandle,
    WindowContext, WindowEvent, WindowHandler, WindowSize,
};
use egui::{
    Context, CursorIcon, FullOutput, OutputCommand, Pos2, RawInput, Rect, Vec2, ViewportCommand,
    ViewportId,
};
use eigentone_ui::focus;

use super::canvas::Canvas;
use super::input::Input;
use super::keys::KeyRelay;
use super::memory::WindowMemory;

/// How often the window looks whether a frame is due.
const FRAME_PAUSE: Duration = Duration::from_millis(15);

/// What an editor draws. One is made each time the window opens, and dropped when it closes.
pub trait App: Send + 'static {
    /// Draws one frame. A change of the context's zoom factor resizes the window, and is saved.
    fn ui(&mut self, ui: &mut egui::Ui);
}

/// On macOS and Windows a call to `window` may call back here, so nothing is borrowed across one.
pub(super) struct Handler {
    window: WindowContext,
    memory: Arc<WindowMemory>,
    egui: Context,
    app: RefCell<Box<dyn App>>,
    canvas: RefCell<Canvas>,
    input: RefCell<Input>,
    keys: Option<KeyRelay>,
    opened: Instant,
    /// Under X11, a redraw that is asked for before the window is mapped stops all drawing for good.
    has_drawn: Cell<bool>,
    /// When `egui` wants its next frame.
    due: Cell<Option<Instant>>,
    /// Whether the host was told a size for another scale than the screen has.
    has_wrong_size: Cell<bool>,
    cursor: Cell<MouseCursor>,
    _timer: TimerHandle,
}

impl Handler {
    pub fn new(
        window: WindowContext,
        memory: Arc<WindowMemory>,
        make_app: impl FnOnce(&Context) -> Box<dyn App>,
    ) -> Result<Self, HandlerError> {
        let (canvas, timer) = (Canvas::new(&window)?, window.create_timer(FRAME_PAUSE)?);
        let (egui, scale) = (Context::default(), window.scale_factor());
        let zoom = memory.geometry.lock().zoom;
        egui.options_mut(|options| options.zoom_factor = zoom);
        let expected_scale = std::mem::replace(&mut *memory.screen_scale.lock(), scale);
        memory.open.store(true, Ordering::Relaxed);
        Ok(Self {
            app: make_app(&egui).into(),
            canvas: canvas.into(),
            input: RefCell::default(),
            keys: KeyRelay::new(&window),
            opened: Instant::now(),
            has_drawn: false.into(),
            due: None.into(),
            has_wrong_size: (expected_scale != scale).into(),
            cursor: Cell::default(),
            _timer: timer,
            window,
            memory,
            egui,
        })
    }

    fn pixels_per_point(&self) -> f32 {
        self.window.scale_factor() as f32 * self.egui.zoom_factor()
    }

    fn frame_input(&self, pixels: [u32; 2]) -> RawInput {
        let mut input = self.input.borrow_mut().raw.take();
        let points = Vec2::from(pixels.map(|side| side as f32)) / self.pixels_per_point();
        input.screen_rect = Some(Rect::from_min_size(Pos2::ZERO, points));
        input.time = Some(self.opened.elapsed().as_secs_f64());
        input.max_texture_side = Some(self.canvas.borrow().max_texture_side());
        let viewport = input.viewports.entry(ViewportId::ROOT).or_default();
        viewport.native_pixels_per_point = Some(self.window.scale_factor() as f32);
        input
    }

    /// Does what the frame has asked of the window.
    fn obey(&self, mut output: FullOutput) {
        for command in output.platform_output.commands {
            if let OutputCommand::CopyText(text) = command {
                self.input.borrow_mut().clipboard.set_text(text);
            }
        }
        let cursor = cursor(output.platform_output.cursor_icon);
        if self.cursor.replace(cursor) != cursor {
            let _only_looks = self.window.set_mouse_cursor(cursor);
        }
        let (zoom, geometry) = (self.egui.zoom_factor(), *self.memory.geometry.lock());
        self.memory.geometry.lock().zoom = zoom;
        let must_fit = self.has_wrong_size.take() || zoom != geometry.zoom;
        let mut points = must_fit.then(|| Vec2::from(geometry.size) / geometry.zoom);
        if let Some(viewport) = output.viewport_output.remove(&ViewportId::ROOT) {
            self.due.set(Instant::now().checked_add(viewport.repaint_delay));
            for command in viewport.commands {
                match command {
                    ViewportCommand::InnerSize(wanted) => points = Some(wanted),
                    ViewportCommand::Close => self.window.request_close(),
                    _ => {}
                }
            }
        }
        if let Some(size) = points.map(|points| zoom * points) {
            let _the_host_may_refuse = self.window.resize(LogicalSize::new(size.x, size.y));
        }
    }

    fn redraw(&self) {
        if self.has_drawn.get() {
            self.window.request_redraw();
        }
    }
}

impl WindowHandler for Handler {
    fn draw(&self) -> Result<(), HandlerError> {
        let Ok(mut app) = self.app.try_borrow_mut() else { return Ok(()) };
        self.has_drawn.set(true);
        self.memory.must_repaint.store(false, Ordering::Relaxed);
        let pixels = self.window.size().physical.into();
        let mut output = self.egui.run_ui(self.frame_input(pixels), |ui| {
            app.ui(ui);
            focus::show(ui.ctx());
        });
        self.canvas.borrow_mut().paint(&self.egui, &mut output, pixels)?;
        self.obey(output);
        Ok(())
    }

    fn resized(&self, size: WindowSize) -> Result<(), HandlerError> {
        *self.memory.screen_scale.lock() = size.scale_factor;
        self.memory.geometry.lock().size = size.logical.cast::<f32>().into();
        self.memory.request_repaint();
        Ok(())
    }

    fn on_event(&self, event: Event) -> EventStatus {
        // A window inside another one does not get the keys by itself.
        if matches!(event, Event::Mouse(MouseEvent::ButtonPressed { .. })) {
            let _the_mouse_still_works = self.window.focus();
        }
        let (mut input, mut status) = (self.input.borrow_mut(), EventStatus::Captured);
        match event {
            Event::Mouse(event) => {
                if input.mouse(event, self.pixels_per_point()) {
                    status = EventStatus::AcceptDrop(DropEffect::Copy);
                }
            }
            Event::Keyboard(event) => {
                let is_ours = input.key(&event, |key, place| focus::wants(&self.egui, key, place));
                self.keys.as_ref().and_then(|keys| keys.pass(&event, !is_ours));
                status = if is_ours { status } else { EventStatus::Ignored };
            }
            Event::Window(WindowEvent::Focused) => input.focus(true),
            Event::Window(WindowEvent::Unfocused) => input.focus(false),
            _ => return EventStatus::Ignored,
        }
        self.memory.request_repaint();
        self.redraw();
        status
    }

    fn on_timer(&self, _: &TimerHandle) {
        let is_due = self.due.get().is_some_and(|due| due <= Instant::now() + FRAME_PAUSE);
        if is_due || self.memory.must_repaint.load(Ordering::Relaxed) {
            self.redraw();
        }
    }
}

impl Drop for Handler {
    fn drop(&mut self) {
        self.memory.open.store(false, Ordering::Relaxed);
    }
}

/// The cursors that the editors use.
fn cursor(icon: CursorIcon) -> MouseCursor {
    match icon {
        CursorIcon::PointingHand | CursorIcon::Grab => MouseCursor::Hand,
        CursorIcon::Grabbing => MouseCursor::HandGrabbing,
        CursorIcon::Text => MouseCursor::Text,
        CursorIcon::Crosshair => MouseCursor::Crosshair,
        CursorIcon::ResizeVertical => MouseCursor::NsResize,
        CursorIcon::ResizeHorizontal => MouseCursor::EwResize,
        CursorIcon::ResizeNwSe => MouseCursor::NwseResize,
        _ => MouseCursor::Default,
    }
}
