//! The zones as marks over their keys: click to select and hear one, and drag to move it.
//! With the focus, the arrow keys choose one.

use egui::{
    CursorIcon, Painter, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2,
};
use eigentone_dsp::Preset;
use eigentone_plugin::zone_name;
use eigentone_ui::theme::{self, AMBER, SUNKEN, TEXT, faded};
use eigentone_ui::{focus, paint};

use super::keyboard::Keyboard;
use super::session::Session;
use super::zone_edits;

pub const HEIGHT: f32 = 22.0;
const MARK_HEIGHT: f32 = 14.0;
/// A mark's width against the distance between two semitones.
const MARK_SHARE: f32 = 0.82;

#[derive(Default)]
pub struct ZoneLane {
    /// Whether the present drag has moved its zone yet.
    has_moved: bool,
}

impl ZoneLane {
    /// Gives whether the user has taken hold of a zone.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        keys: &Keyboard,
        session: &mut Session,
    ) -> bool {
        let (preset, mut is_taken) = (session.preset(), false);
        let painter = ui.painter().with_clip_rect(rect.expand2(vec2(0.0, 6.0)));
        paint_ranges(&painter, rect, keys, &preset);
        let lane =
            ui.interact(rect, ui.scope_id().with("zones"), Sense::focusable_noninteractive());
        lane.widget_info(|| WidgetInfo::labeled(Role::List, true, "Zones"));
        let (steps, by_key) = (focus::arrows(&lane).x as isize, preset.indices_by_key());
        let at = by_key.iter().position(|&index| index == session.zone_index()).unwrap_or(0);
        if let Some(&next) = by_key.get(at.saturating_add_signed(steps)).filter(|_| steps != 0) {
            session.select(next);
            session.audition();
            is_taken = true;
        }
        for (index, zone) in preset.zones.iter().enumerate() {
            let place = mark(rect, keys, &preset, index);
            let id = ui.scope_id().with(("zone", index));
            let response =
                ui.interact(place.expand2(vec2(1.0, 0.0)), id, Sense::CLICK | Sense::DRAG);
            let (name, is_selected) = (zone_name(zone), index == session.zone_index());
            let label = format!("Zone {name}");
            response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_selected, &label));
            if response.contains_pointer() && ui.input(|input| input.pointer.primary_pressed()) {
                session.select(index);
                session.audition();
                (is_taken, self.has_moved) = (true, false);
            }
            let pointer = response.interact_pointer_pos().filter(|_| response.dragged());
            if let Some(key) = pointer.map(|at| keys.key_nearest(at.x)).filter(|&it| it != zone.key)
            {
                if !std::mem::replace(&mut self.has_moved, true) {
                    session.begin_edit();
                }
                session.edit(|preset, index| zone_edits::move_to(preset, index, key));
            }

            let colour = if zone.pad { AMBER } else { colour(rect, place.center().x) };
            let is_sounding = session.snapshot.sounding_zones >> index & 1 == 1;
            if is_sounding {
                paint::glow(&painter, place.center(), HEIGHT * 0.75, colour, 1.0);
            }
            let is_lit = is_selected || is_sounding || response.hovered();
            let outline = if is_selected { Stroke::new(1.5, TEXT) } else { Stroke::NONE };
            // A pad is square, so that colour is not all that tells it.
            let radius = if zone.pad { 2.0 } else { MARK_HEIGHT };
            let fill = SUNKEN.lerp_to_gamma(colour, if is_lit { 1.0 } else { 0.65 });
            painter.rect(place, radius, fill, outline, StrokeKind::Outside);
            response.on_hover_cursor(CursorIcon::Grab).on_hover_text(name);
        }
        is_taken
    }
}

fn colour(lane: Rect, x: f32) -> egui::Color32 {
    theme::spectrum(0.6 * (x - lane.left()) / lane.width())
}

/// Pads that share a key share its height.
fn mark(lane: Rect, keys: &Keyboard, preset: &Preset, index: usize) -> Rect {
    let key = preset.zones[index].key;
    let sharing =
        |zones: &[eigentone_dsp::Zone]| zones.iter().filter(|it| it.key == key).count() as f32;
    let height = MARK_HEIGHT / sharing(&preset.zones);
    let top = lane.center().y - 0.5 * MARK_HEIGHT - 1.0 + height * sharing(&preset.zones[..index]);
    let width = (MARK_SHARE * keys.semitone_width()).min(MARK_HEIGHT);
    Rect::from_min_size(pos2(keys.middle_of(key) - 0.5 * width, top), vec2(width, height))
}

/// A bar over the keys for which each pitched zone is the nearest.
fn paint_ranges(painter: &Painter, lane: Rect, keys: &Keyboard, preset: &Preset) {
    let zones = preset.indices_by_key().into_iter().map(|index| &preset.zones[index]);
    let middles: Vec<f32> = zones.filter(|it| !it.pad).map(|it| keys.middle_of(it.key)).collect();
    let borders = middles.array_windows().map(|[low, high]| 0.5 * (low + high));
    let edges: Vec<f32> = [lane.left()].into_iter().chain(borders).chain([lane.right()]).collect();
    for (&[left, right], &middle) in edges.array_windows().zip(&middles) {
        let y = lane.center().y - 1.0;
        let bar = Rect::from_x_y_ranges(left + 1.0..=right - 1.0, y - 2.0..=y + 2.0);
        painter.rect_filled(bar, 2, faded(colour(lane, middle), 0.3));
    }
}
