//! A keyboard to play with the mouse, or by typing. It also shows the notes that the host sends.

use egui::{Align2, Color32, CornerRadius, Mesh, Pos2, Rect, Role, Sense, Ui, WidgetInfo, vec2};
use eigentone_ui::paint;
use eigentone_ui::theme::{self, BACKGROUND, SUNKEN, TEAL, faded};

use super::session::Session;
use super::typing::Typing;

const MIDDLE_C: u8 = 60;
const LOWEST_PIANO_KEY: u8 = 21;
/// The width of a white key, which the window's width rounds to whole keys.
const KEY_WIDTH: f32 = 20.0;
/// The piano's white keys, from A0.
const MOST_KEYS: usize = 52;
const WHITE: Color32 = Color32::from_rgb(186, 194, 210);
const BLACK: Color32 = Color32::from_rgb(24, 28, 40);
/// A black key's size against a white one's.
const BLACK_SHARE: f32 = 0.62;
/// The velocity at the back of a key and at its front.
const VELOCITIES: (f32, f32) = (0.25, 1.0);

#[derive(Default)]
pub struct Keyboard {
    /// The keys and their places, the black ones last.
    keys: Vec<(u8, Rect)>,
    /// The rectangle that they fill, and the lowest and highest zone that they had to reach.
    laid_out_for: Option<(Rect, [u8; 2])>,
    typing: Typing,
}

fn is_black(key: u8) -> bool {
    matches!(key % 12, 1 | 3 | 6 | 8 | 10)
}

impl Keyboard {
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, session: &mut Session) {
        let preset = session.preset();
        let keys = || preset.zones.iter().map(|zone| zone.key);
        let reach = [keys().min(), keys().max()].map(|key| key.unwrap_or(MIDDLE_C));
        // The keys stand still while a zone is dragged along them.
        let is_mouse_down = ui.input(|input| input.pointer.any_down());
        let is_stale =
            |(old_rect, old_reach)| old_rect != rect || (old_reach != reach && !is_mouse_down);
        if self.laid_out_for.is_none_or(is_stale) {
            self.laid_out_for = Some((rect, reach));
            self.lay_out(rect, reach);
        }
        let response = ui.interact(rect, ui.scope_id().with("keyboard"), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Keyboard"));
        // A host has its own use for the letters.
        let may_type = response.has_focus() || eigentone_plugin::standalone::is_standalone();
        session.hold_typed(self.typing.notes(ui.ctx(), may_type));
        let touched =
            response.interact_pointer_pos().and_then(|at| self.key_at(rect.shrink(1.0).clamp(at)));
        if touched.is_some() {
            session.press(touched);
        }
        if !is_mouse_down {
            session.press(None);
        }
        let hovered = response.hover_pos().and_then(|at| self.key_at(at)).map(|(key, _)| key);
        let down = session.snapshot.keys_down | session.key().map_or(0, |key| 1 << key);
        for &(key, place) in &self.keys {
            paint_key(ui.painter(), key, place, down >> key & 1 == 1, hovered == Some(key));
        }
        let mut shadow = Mesh::default();
        paint::add_ribbon(&mut shadow, &[rect.left_top(), rect.right_top()], 9.0, |_| {
            faded(BACKGROUND, 0.75)
        });
        ui.painter().with_clip_rect(rect).add(shadow);
    }

    /// The place of a key's middle. One beyond the keyboard lies at its end.
    pub fn middle_of(&self, key: u8) -> f32 {
        let nearest = self.keys.iter().min_by_key(|(other, _)| other.abs_diff(key));
        nearest.map_or(0.0, |(_, place)| place.center().x)
    }

    /// The key whose middle is nearest to `x`.
    pub fn key_nearest(&self, x: f32) -> u8 {
        let distance = |(_, place): &&(u8, Rect)| (place.center().x - x).abs();
        self.keys.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).map_or(0, |it| it.0)
    }

    /// The least distance between the middles of two keys.
    pub fn semitone_width(&self) -> f32 {
        self.keys.first().map_or(0.0, |(_, place)| 0.5 * place.width())
    }

    /// Keys of the usual width around middle C, and more of them if that leaves out a zone.
    fn lay_out(&mut self, rect: Rect, [lowest, highest]: [u8; 2]) {
        let count = ((rect.width() / KEY_WIDTH) as usize).clamp(8, MOST_KEYS);
        let whites: Vec<u8> = (0..128).filter(|&key| !is_black(key)).collect();
        let place_of = |key: u8| whites.partition_point(|&white| white < key);
        let usual = (place_of(MIDDLE_C) - count / 2).max(place_of(LOWEST_PIANO_KEY));
        let first = usual.min(place_of(lowest + 1) - 1);
        let whites = &whites[first..(first + count).max(place_of(highest) + 1)];
        let count = whites.len();
        let size = vec2(rect.width() / count as f32, rect.height());
        let place = |n: usize| Rect::from_min_size(rect.min + vec2(n as f32 * size.x, 0.0), size);
        self.keys = whites.iter().enumerate().map(|(n, &key)| (key, place(n))).collect();
        for (n, &key) in
            whites[..count - 1].iter().enumerate().filter(|(_, key)| is_black(*key + 1))
        {
            let corner = place(n).right_top() - vec2(0.5 * BLACK_SHARE * size.x, 0.0);
            self.keys.push((key + 1, Rect::from_min_size(corner, BLACK_SHARE * size)));
        }
    }

    fn key_at(&self, at: Pos2) -> Option<(u8, f32)> {
        let (key, place) = self.keys.iter().rfind(|(_, place)| place.contains(at))?;
        Some((*key, egui::remap(at.y, place.y_range(), VELOCITIES.0..=VELOCITIES.1)))
    }
}

fn paint_key(painter: &egui::Painter, key: u8, place: Rect, is_down: bool, is_hovered: bool) {
    let rest = if is_black(key) { BLACK } else { WHITE };
    let fill =
        if is_down { TEAL } else { rest.lerp_to_gamma(TEAL, if is_hovered { 0.3 } else { 0.0 }) };
    let corners = CornerRadius { nw: 0, ne: 0, sw: 3, se: 3 };
    if is_black(key) {
        painter.rect_filled(place, corners, SUNKEN);
    }
    // A key that is down also reaches further, so that colour is not all that tells it.
    let face = place.shrink2(vec2(if is_black(key) { 1.3 } else { 0.6 }, 0.0));
    painter.rect_filled(
        face.with_max_y(face.bottom() - if is_down { 0.5 } else { 3.5 }),
        corners,
        fill,
    );
    if key.is_multiple_of(12) {
        let name = eigentone_plugin::key_name(key);
        painter.text(
            place.center_bottom() - vec2(0.0, 6.0),
            Align2::CENTER_BOTTOM,
            name,
            theme::strong(9.0),
            theme::LINE,
        );
    }
}
