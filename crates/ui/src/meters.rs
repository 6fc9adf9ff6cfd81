//! Bars that show a level or a share.

use egui::{Color32, Painter, Rect, pos2};

use crate::theme::{AMBER, LINE, ROSE, TEAL, faded};

const FLOOR_DB: f32 = -60.0;
/// Each colour, and the level up to which it holds.
const ZONES: [(Color32, f32); 3] = [(TEAL, -9.0), (AMBER, -2.0), (ROSE, 0.0)];
const SEGMENT_POINTS: f32 = 4.0;

/// A row of lights from −60 dBFS on the left to full scale. `peak` is linear.
pub fn meter(painter: &Painter, rect: Rect, peak: f32) {
    let level_db = 20.0 * peak.max(1e-9).log10();
    let segments = (rect.width() / SEGMENT_POINTS).floor();
    let mut mesh = egui::Mesh::default();
    for n in 0..segments as usize {
        let db = FLOOR_DB * (1.0 - n as f32 / segments);
        let lit = ZONES.iter().find(|zone| db < zone.1).filter(|_| level_db > db);
        let left = rect.left() + n as f32 * SEGMENT_POINTS;
        let light = Rect::from_x_y_ranges(left..=left + SEGMENT_POINTS - 1.0, rect.y_range());
        let light = egui::emath::GuiRounding::round_to_pixels(light, painter.pixels_per_point());
        mesh.add_colored_rect(light, lit.map_or(faded(LINE, 0.8), |zone| zone.0));
    }
    painter.add(mesh);
}

/// A bar that is filled to `fraction`, from 0 to 1.
pub fn progress(painter: &Painter, rect: Rect, fraction: f32, colour: Color32) {
    let radius = 0.5 * rect.height();
    let width = (fraction.clamp(0.0, 1.0) * rect.width()).max(rect.height());
    painter.rect_filled(rect, radius, LINE);
    painter.rect_filled(
        Rect::from_min_max(rect.min, pos2(rect.left() + width, rect.bottom())),
        radius,
        colour,
    );
}
