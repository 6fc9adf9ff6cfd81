//! A modal zone as its partials: each stands at its frequency, as tall as it is loud, and trails
//! into the distance for as long as it rings.

mod arcs;
mod cascade;
mod partials;
mod scene;

use std::sync::Arc;

use egui::{
    Align2, CursorIcon, Event, Key, Painter, Pos2, Rect, Response, Role, Sense, Ui, WidgetInfo,
    vec2,
};
use eigentone_dsp::base::sort;
use eigentone_dsp::modal::{ModalModel, Mode};
use eigentone_dsp::play::note_name;
use eigentone_dsp::{Model, Zone};
use eigentone_ui::theme::{self, TEXT};
use eigentone_ui::{Button, focus, layout, paint};

use super::session::Session;
use super::zone_edits::set_root;
use partials::Partial;
use scene::{FALL_60_DB, Scene};

/// How near the pointer must be to a partial's head to take hold of it.
const REACH_POINTS: f32 = 12.0;
const FINE_SHARE: f32 = 0.1;
/// How far an arrow key drags a partial.
const KEY_STEP_POINTS: egui::Vec2 = vec2(1.0, -3.0);
/// One notch of the wheel changes a ring time by this many octaves.
const NOTCH_OCTAVES: f32 = 0.2;
const HINTS: [&str; 2] =
    ["Click to strike. Drag a partial to move it.", "Scroll its decay. Double-click to mute."];

#[derive(Default)]
pub struct Picture {
    /// The zone before any edit, and its partials.
    grouped: Option<Arc<Zone>>,
    partials: Vec<Partial>,
    /// The index of the partial that was last touched.
    chosen: Option<usize>,
    is_dragging: bool,
    flows: arcs::Flows,
}

/// What the zone is made of, in a few words.
pub fn summary(model: &ModalModel, zone: &Zone) -> String {
    let count = |n: usize, name: &str| format!("{n} {name}{}", if n == 1 { "" } else { "s" });
    let mut parts = vec![count(model.modes.len(), "mode")];
    parts.extend((!model.triads.is_empty()).then(|| count(model.triads.len(), "coupling")));
    let traits = [
        (zone.response.cascade.is_some(), "cascade"),
        (model.glide != 0.0, "glide"),
        (model.bloom != 0.0, "bloom"),
        (zone.stereo.is_some(), "stereo"),
    ];
    parts.extend(traits.into_iter().filter(|it| it.0).map(|it| it.1.into()));
    parts.join("  ·  ")
}

fn modes_of(zone: &Zone) -> &[Mode] {
    if let Model::Modal(model) = &zone.model { &model.modes } else { &[] }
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
        // An undo can bring another zone to the selected index.
        if modes_of(&session.baseline).len() != model.modes.len() {
            session.select(session.zone_index());
        }
        if self.grouped.as_ref().is_none_or(|zone| !Arc::ptr_eq(zone, &session.baseline)) {
            let partials = partials::group(modes_of(&session.baseline));
            self.chosen.take_if(|_| partials != self.partials);
            (self.grouped, self.partials) = (Some(session.baseline.clone()), partials);
        }
        let scene = self.scene(plot, session);
        let response = ui.interact(plot, ui.scope_id().with("modes"), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Mode picture"));
        let hovered = self.interact(ui, &response, &scene, session);
        self.obey_keys(&response, &scene, session);

        scene.paint_ground(painter);
        cascade::paint(painter, &scene, model, session);
        scene.paint_modes(painter);
        self.flows.paint(painter, &scene, model, session);
        for at in hovered.into_iter().chain(self.chosen) {
            painter.circle_stroke(scene.stems[at].head, 7.0, (1.2, TEXT));
        }
        if let Some(at) =
            if self.is_dragging || response.has_focus() { self.chosen } else { hovered }
        {
            describe(painter, scene.stems[at].head, &self.partials[at], &model.modes);
        }
        if let Some(at) = self.chosen {
            partial_tools(ui, tools, &self.partials[at], &model.modes, session);
        } else {
            for (hint, down) in HINTS.into_iter().zip([2.0, 19.0]) {
                paint::label(painter, tools.right_top() + vec2(0.0, down), Align2::RIGHT_TOP, hint);
            }
        }
    }

    pub fn scene(&self, plot: Rect, session: &Session) -> Scene {
        let modes = [session.zone(), &session.baseline].map(modes_of);
        Scene::new(plot, modes, &self.partials, session)
    }

    /// Gives the partial under the pointer.
    fn interact(
        &mut self,
        ui: &Ui,
        response: &Response,
        scene: &Scene,
        session: &mut Session,
    ) -> Option<usize> {
        let near = |at: Option<Pos2>| scene.nearest(at?, REACH_POINTS);
        let hovered = near(response.hover_pos()).filter(|_| !response.dragged());
        if response.drag_started() || response.clicked_by(egui::PointerButton::Primary) {
            let pointer = ui.input(|it| it.pointer.press_origin().or(it.pointer.interact_pos()));
            self.chosen = near(pointer);
            self.is_dragging = response.drag_started() && self.chosen.is_some();
            match self.chosen {
                Some(_) if self.is_dragging => session.begin_edit(),
                Some(at) if response.double_clicked() => toggle_mute(session, &self.partials[at]),
                Some(_) => {}
                None => session.audition(),
            }
        }
        self.is_dragging &= response.dragged();
        let moved = response.drag_delta();
        if let Some(at) = self.chosen.filter(|_| self.is_dragging && moved.length() > 0.0) {
            let fineness = if ui.input(|input| input.modifiers.shift) { FINE_SHARE } else { 1.0 };
            edit_modes(session, |modes| scene.drag(&self.partials[at], modes, fineness * moved));
        }
        if let Some(at) = hovered {
            ui.ctx().set_cursor_icon(CursorIcon::Grab);
            let notch = |event: &Event| match event {
                Event::MouseWheel { delta, .. } => delta.y.clamp(-1.0, 1.0),
                _ => 0.0,
            };
            let notches: f32 = ui.input(|input| input.events.iter().map(notch).sum());
            if notches != 0.0 {
                lengthen(session, &self.partials[at], notches);
            }
        }
        hovered
    }

    /// Left and right choose a partial, or with Shift move it. Up and down set its level, the page
    /// keys its decay, and Enter strikes.
    fn obey_keys(&mut self, response: &Response, scene: &Scene, session: &mut Session) {
        let mut arrows = focus::arrows(response);
        if arrows.x != 0.0 && !response.ctx.input(|input| input.modifiers.shift) {
            let mut order: Vec<usize> = (0..self.partials.len()).collect();
            sort::rising(&mut order, |&it| scene.stems[it].head.x);
            let at = order.iter().position(|&index| Some(index) == self.chosen);
            let next = at.map_or(0, |at| at.saturating_add_signed(arrows.x as isize));
            (self.chosen, arrows.x) = (order.get(next).copied().or(self.chosen), 0.0);
        }
        if focus::presses(response, Key::Enter) > 0.0 {
            session.audition();
        }
        let Some(partial) = self.chosen.map(|at| &self.partials[at]) else { return };
        if arrows != egui::Vec2::ZERO {
            session.begin_edit();
            edit_modes(session, |modes| scene.drag(partial, modes, arrows * KEY_STEP_POINTS));
        }
        if focus::pages(response) != 0.0 {
            lengthen(session, partial, focus::pages(response));
        }
    }
}

fn lengthen(session: &mut Session, partial: &Partial, notches: f32) {
    let factor = (-NOTCH_OCTAVES * notches).exp2();
    let change = |mode: &mut Mode| mode.decay_per_s = (factor * mode.decay_per_s).clamp(0.01, 1e4);
    session.begin_edit();
    edit_modes(session, |modes| partial.change(modes, change));
}

fn edit_modes(session: &mut Session, change: impl FnOnce(&mut [Mode])) {
    session.edit_zone(|zone| {
        if let Model::Modal(model) = &mut zone.model {
            change(&mut model.modes);
        }
    });
}

fn toggle_mute(session: &mut Session, partial: &Partial) {
    session.begin_edit();
    edit_modes(session, |modes| {
        let muted = !partial.is_muted(modes);
        partial.change(modes, |mode| mode.muted = muted);
    });
}

fn partial_tools(
    ui: &mut Ui,
    rect: Rect,
    partial: &Partial,
    modes: &[Mode],
    session: &mut Session,
) {
    let (hz, is_muted) = (partial.leader(modes).hz, partial.is_muted(modes));
    let mut row = layout::row_from_right(ui, rect.with_max_y(rect.top() + theme::ROW));
    let root = row.add(Button::new("Make root"));
    if root.on_hover_text("Tune the keyboard by this partial.").clicked() {
        session.begin_edit();
        session.edit(|preset, index| set_root(preset, index, hz as f32));
    }
    if row.add(Button::new(if is_muted { "Unmute" } else { "Mute" }).selected(is_muted)).clicked() {
        toggle_mute(session, partial);
    }
    row.weak(format!("{hz:.1} Hz"));
}

/// A partial's figures, in a tag beside its head.
fn describe(painter: &Painter, head: Pos2, partial: &Partial, modes: &[Mode]) {
    let Mode { hz, decay_per_s, .. } = *partial.leader(modes);
    let ring_s = (FALL_60_DB / decay_per_s).min(999.0);
    let level = match partial.is_muted(modes) {
        true => "muted".into(),
        false => format!("{:.1} dB", 20.0 * partial.amplitude(modes).max(1e-9).log10()),
    };
    let count = match partial.0.len() {
        1 => String::new(),
        count => format!("  ·  {count} modes"),
    };
    let text =
        format!("{hz:.1} Hz  ·  {}{count}\n{level}  ·  rings {ring_s:.2} s", note_name(hz as f32));
    let galley = painter.layout_no_wrap(text, theme::font(theme::SMALL), TEXT);
    let size = galley.size() + vec2(16.0, 10.0);
    let room = painter.clip_rect().shrink2(0.5 * size + vec2(4.0, 4.0));
    let side = if head.x + size.x + 20.0 < painter.clip_rect().right() { 1.0 } else { -1.0 };
    let tag =
        Rect::from_center_size(room.clamp(head + vec2(side * (0.5 * size.x + 14.0), -14.0)), size);
    painter.rect_filled(tag, theme::RADIUS, theme::faded(theme::RAISED, 0.94));
    painter.galley(tag.min + vec2(8.0, 5.0), galley, TEXT);
}
