//! A modal instrument as its modes: each stands at its frequency, as tall as it is loud, and trails
//! into the distance for as long as it rings.

mod arcs;
mod scene;

use egui::{
    Align2, CursorIcon, Event, Painter, Pos2, Rect, Response, Role, Sense, Ui, WidgetInfo, vec2,
};
use eigentone_dsp::modal::{ModalModel, Mode};
use eigentone_dsp::play::{self, note_name};
use eigentone_dsp::{Instrument, Model};
use eigentone_ui::theme::{self, TEXT};
use eigentone_ui::{Button, layout, paint};

use super::session::Session;
use super::tuning::set_root;
use scene::FALL_60_DB;
pub use scene::Scene;

/// How near the pointer must be to a mode's head to take hold of it.
const REACH_POINTS: f32 = 12.0;
const FINE_SHARE: f32 = 0.1;
/// One notch of the wheel changes a ring time by this many octaves.
const NOTCH_OCTAVES: f32 = 0.2;
const HINTS: [&str; 2] =
    ["Click to strike. Drag a mode to move it.", "Scroll its decay. Double-click to mute."];

#[derive(Default)]
pub struct Picture {
    /// The index of the mode that was last touched, and the instrument that it belongs to.
    chosen: Option<(usize, crate::Origin)>,
    is_dragging: bool,
    flows: arcs::Flows,
}

/// What the instrument is made of, in a few words.
pub fn summary(model: &ModalModel) -> String {
    let count = |n: usize, name: &str| format!("{n} {name}{}", if n == 1 { "" } else { "s" });
    let mut parts = vec![count(model.modes.len(), "mode")];
    parts.extend((!model.triads.is_empty()).then(|| count(model.triads.len(), "coupling")));
    parts.extend((model.glide != 0.0).then(|| "glide".into()));
    parts.extend((model.bloom != 0.0).then(|| "bloom".into()));
    parts.join("  ·  ")
}

impl Picture {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        painter: &Painter,
        [plot, tools]: [Rect; 2],
        model: &ModalModel,
        session: &mut Session,
    ) {
        let scene = Scene::new(plot, model, session);
        let response = ui.interact(plot, ui.scope_id().with("modes"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Mode picture"));
        self.chosen
            .take_if(|(at, origin)| *at >= model.modes.len() || *origin != session.loaded.origin);
        let hovered = self.interact(ui, &response, &scene, session);
        let chosen = self.chosen.as_ref().map(|chosen| chosen.0);

        scene.paint_ground(painter);
        scene.paint_modes(painter);
        self.flows.paint(painter, &scene, model, session);
        for at in hovered.into_iter().chain(chosen) {
            painter.circle_stroke(scene.stems[at].head, 7.0, (1.2, TEXT));
        }
        if let Some(at) = if self.is_dragging { chosen } else { hovered } {
            describe(painter, scene.stems[at].head, &model.modes[at]);
        }
        if let Some(at) = chosen {
            mode_tools(ui, tools, at, &model.modes[at], session);
        } else {
            for (hint, down) in HINTS.into_iter().zip([2.0, 19.0]) {
                paint::label(painter, tools.right_top() + vec2(0.0, down), Align2::RIGHT_TOP, hint);
            }
        }
    }

    /// Gives the mode under the pointer.
    fn interact(
        &mut self,
        ui: &Ui,
        response: &Response,
        scene: &Scene,
        session: &mut Session,
    ) -> Option<usize> {
        let near = |at: Option<Pos2>| scene.nearest(at?, REACH_POINTS);
        let hovered = near(response.hover_pos()).filter(|_| !response.dragged());
        if response.drag_started() || response.clicked() {
            let touched = near(
                ui.input(|input| input.pointer.press_origin().or(input.pointer.interact_pos())),
            );
            self.chosen = touched.map(|at| (at, session.loaded.origin.clone()));
            self.is_dragging = response.drag_started() && touched.is_some();
            match touched {
                Some(_) if self.is_dragging => session.begin_edit(),
                Some(at) if response.double_clicked() => toggle_mute(session, at),
                Some(_) => {}
                None => session.handle.play(play::Event::Strike(1.0)),
            }
        }
        self.is_dragging &= response.dragged();
        if let Some((at, _)) = self
            .chosen
            .as_ref()
            .filter(|_| self.is_dragging && response.drag_delta().length() > 0.0)
        {
            let fineness = if ui.input(|input| input.modifiers.shift) { FINE_SHARE } else { 1.0 };
            session.edit(|instrument| {
                change(instrument, *at, |mode| scene.drag(mode, fineness * response.drag_delta()))
            });
        }
        if let Some(at) = hovered {
            ui.ctx().set_cursor_icon(CursorIcon::Grab);
            let notch = |event: &Event| match event {
                Event::MouseWheel { delta, .. } => delta.y.clamp(-1.0, 1.0),
                _ => 0.0,
            };
            let notches: f32 = ui.input(|input| input.events.iter().map(notch).sum());
            if notches != 0.0 {
                let lengthen = |mode: &mut Mode| {
                    mode.decay_per_s =
                        (mode.decay_per_s * (-NOTCH_OCTAVES * notches).exp2()).clamp(0.01, 1e4);
                };
                session.begin_edit();
                session.edit(|instrument| change(instrument, at, lengthen));
            }
        }
        hovered
    }
}

fn change(instrument: &mut Instrument, at: usize, change: impl FnOnce(&mut Mode)) {
    if let Model::Modal(model) = &mut instrument.model
        && let Some(mode) = model.modes.get_mut(at)
    {
        change(mode);
    }
}

fn toggle_mute(session: &mut Session, at: usize) {
    session.begin_edit();
    session.edit(|instrument| change(instrument, at, |mode| mode.muted = !mode.muted));
}

fn mode_tools(ui: &mut Ui, rect: Rect, at: usize, mode: &Mode, session: &mut Session) {
    let mut row = layout::row_from_right(ui, rect.with_max_y(rect.top() + theme::ROW));
    let root = row.add(Button::new("Make root"));
    if root.on_hover_text("Tune the keyboard by this mode.").clicked() {
        session.begin_edit();
        session.edit(|instrument| set_root(instrument, mode.hz as f32));
    }
    if row
        .add(Button::new(if mode.muted { "Unmute" } else { "Mute" }).selected(mode.muted))
        .clicked()
    {
        toggle_mute(session, at);
    }
    row.weak(format!("{:.1} Hz", mode.hz));
}

/// A mode's figures, in a tag beside its head.
fn describe(painter: &Painter, head: Pos2, mode: &Mode) {
    let ring_s = (FALL_60_DB / mode.decay_per_s).min(999.0);
    let level = if mode.muted {
        "muted".into()
    } else {
        format!("{:.1} dB", 20.0 * mode.amplitude.max(1e-9).log10())
    };
    let text = format!(
        "{:.1} Hz  ·  {}\n{level}  ·  rings {ring_s:.2} s",
        mode.hz,
        note_name(mode.hz as f32)
    );
    let galley = painter.layout_no_wrap(text, theme::font(theme::SMALL), TEXT);
    let size = galley.size() + vec2(16.0, 10.0);
    let room = painter.clip_rect().shrink2(0.5 * size + vec2(4.0, 4.0));
    let side = if head.x + size.x + 20.0 < painter.clip_rect().right() { 1.0 } else { -1.0 };
    let tag =
        Rect::from_center_size(room.clamp(head + vec2(side * (0.5 * size.x + 14.0), -14.0)), size);
    painter.rect_filled(tag, theme::RADIUS, theme::faded(theme::RAISED, 0.94));
    painter.galley(tag.min + vec2(8.0, 5.0), galley, TEXT);
}
