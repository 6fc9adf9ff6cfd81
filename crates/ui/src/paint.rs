//! Backgrounds, glows and text for pictures.

use std::f32::consts::TAU;

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align2, Color32, FontId, Mesh, Painter, Pos2, Rect, Stroke, StrokeKind, TextFormat, Vec2, pos2,
    vec2,
};

use crate::theme::{self, CARD_RADIUS, GRID, MUTED, PANEL, SUNKEN, TEXT, faded, light};

/// The background of a group of controls. Gives the room that is left under its title.
pub fn card(painter: &Painter, rect: Rect, title: &str, accent: Color32) -> Rect {
    painter.rect(rect, CARD_RADIUS, PANEL, Stroke::new(1.0, GRID), StrokeKind::Inside);
    let inner = rect.shrink2(vec2(6.0, 6.0));
    if title.is_empty() {
        return inner;
    }
    caption(painter, rect.left_top() + vec2(12.0, 15.0), Align2::LEFT_CENTER, title, accent);
    inner.with_min_y(rect.top() + 27.0)
}

/// The background of a large picture: dark, with a faint light behind its middle. Gives a painter
/// that stays within it.
pub fn stage(painter: &Painter, rect: Rect) -> Painter {
    painter.rect(
        rect,
        CARD_RADIUS,
        SUNKEN,
        Stroke::new(1.0, faded(theme::LINE, 0.7)),
        StrokeKind::Inside,
    );
    let painter = painter.with_clip_rect(rect.shrink(2.0));
    let mut mesh = Mesh::default();
    let centre = rect.lerp_inside(vec2(0.5, 0.62));
    add_glow(
        &mut mesh,
        centre,
        rect.size() * vec2(0.85, 1.0),
        light(Color32::from_rgb(20, 30, 52), 0.85),
    );
    painter.add(mesh);
    painter
}

/// A small title in spaced capitals. Gives the room that it took.
pub fn caption(painter: &Painter, at: Pos2, anchor: Align2, text: &str, colour: Color32) -> Rect {
    let format =
        TextFormat { extra_letter_spacing: 1.1, ..TextFormat::simple(theme::strong(10.0), colour) };
    let galley = painter.layout_job(LayoutJob::single_section(text.to_uppercase(), format));
    let rect = anchor.anchor_size(at, galley.size());
    painter.galley(rect.min, galley, colour);
    rect
}

/// A muted line of small text, as on an axis. Gives the room that it took.
pub fn label(painter: &Painter, at: Pos2, anchor: Align2, text: impl ToString) -> Rect {
    painter.text(at, anchor, text, theme::font(theme::SMALL), MUTED)
}

/// One line of text within `rect`, cut short with an ellipsis. Gives the room that it took.
pub fn fitted(
    painter: &Painter,
    rect: Rect,
    align: Align2,
    text: &str,
    font: FontId,
    colour: Color32,
) -> Rect {
    let mut job = LayoutJob::simple_singleline(text.replace(char::is_control, " "), font, colour);
    job.wrap = TextWrapping::truncate_at_width(rect.width().max(0.0));
    let galley = painter.layout_job(job);
    let taken = align.align_size_within_rect(galley.size(), rect);
    painter.galley(taken.min, galley, colour);
    taken
}

/// Adds an oval of `colour` that fades to nothing at `radii`. Many in one mesh cost little.
pub fn add_glow(mesh: &mut Mesh, centre: Pos2, radii: Vec2, colour: Color32) {
    /// Each ring's radius and strength, after the centre: near enough to a Gaussian.
    const RINGS: [(f32, f32); 3] = [(0.3, 0.6), (0.62, 0.16), (1.0, 0.0)];
    let spokes = ((2.0 * radii.max_elem().sqrt()) as u32).clamp(7, 40);
    let first = mesh.vertices.len() as u32;
    mesh.colored_vertex(centre, colour);
    let rings = RINGS.map(|(radius, strength)| (radius * radii, faded(colour, strength)));
    for (spoke, direction) in directions(spokes) {
        for &(radii, colour) in &rings {
            mesh.colored_vertex(centre + radii * direction, colour);
        }
        let innermost = |spoke: u32| first + 1 + spoke * RINGS.len() as u32;
        let (here, next) = (innermost(spoke), innermost((spoke + 1) % spokes));
        mesh.add_triangle(first, here, next);
        for ring in 1..RINGS.len() as u32 {
            add_quad(mesh, [here + ring - 1, here + ring, next + ring, next + ring - 1]);
        }
    }
}

/// Adds a small disc with a soft edge.
pub fn add_dot(mesh: &mut Mesh, centre: Pos2, radius: f32, colour: Color32) {
    let sides = if radius < 2.5 { 5 } else { 8 };
    let first = mesh.vertices.len() as u32;
    for (side, direction) in directions(sides) {
        mesh.colored_vertex(centre + (radius - 0.4) * direction, colour);
        mesh.colored_vertex(centre + (radius + 0.6) * direction, Color32::TRANSPARENT);
        let (here, next) = (first + 2 * side, first + 2 * ((side + 1) % sides));
        mesh.add_triangle(first, here, next);
        add_quad(mesh, [here + 1, next + 1, next, here]);
    }
}

/// Joins four vertices, in their order round the edge, with two triangles that share `a` and `c`.
fn add_quad(mesh: &mut Mesh, [a, b, c, d]: [u32; 4]) {
    mesh.indices.extend_from_slice(&[a, b, c, a, c, d]);
}

/// `count` directions evenly round a circle, each with its number.
fn directions(count: u32) -> impl Iterator<Item = (u32, Vec2)> {
    let step = egui::emath::Rot2::from_angle(TAU / count as f32);
    (0..count).zip(std::iter::successors(Some(Vec2::X), move |&direction| Some(step * direction)))
}

/// A soft round light.
pub fn glow(painter: &Painter, centre: Pos2, radius: f32, colour: Color32, strength: f32) {
    let mut mesh = Mesh::default();
    add_glow(&mut mesh, centre, Vec2::splat(radius), light(colour, strength));
    painter.add(mesh);
}

/// Adds a band along `points` that has each point's colour in its middle, and fades to nothing at
/// `reach` on both sides. A reach of about 1.5 draws a smooth line, and a wider one its halo.
pub fn add_ribbon(mesh: &mut Mesh, points: &[Pos2], reach: f32, colour: impl Fn(usize) -> Color32) {
    let first = mesh.vertices.len() as u32;
    for (n, &point) in points.iter().enumerate() {
        let along = points[(n + 1).min(points.len() - 1)] - points[n.saturating_sub(1)];
        let across = reach * along.normalized().rot90();
        mesh.colored_vertex(point - across, Color32::TRANSPARENT);
        mesh.colored_vertex(point, colour(n));
        mesh.colored_vertex(point + across, Color32::TRANSPARENT);
        if n > 0 {
            let here = first + 3 * n as u32;
            add_quad(mesh, [here - 2, here + 1, here, here - 3]);
            add_quad(mesh, [here - 1, here + 2, here + 1, here - 2]);
        }
    }
}

/// A bright line with a halo. `strength` is from 0 to 1.
pub fn glowing_line(painter: &Painter, points: &[Pos2], colour: Color32, strength: f32) {
    let mut mesh = Mesh::default();
    // A wide ribbon would fold over itself at a tight bend between close points.
    let mut sparse = points.to_vec();
    sparse.dedup_by(|next, kept| next.distance(*kept) < 7.0);
    add_ribbon(&mut mesh, &sparse, 10.0, |_| light(colour, 0.16 * strength));
    add_ribbon(&mut mesh, points, 3.5, |_| light(colour, 0.25 * strength));
    add_ribbon(&mut mesh, points, 1.6, |_| faded(colour.lerp_to_gamma(TEXT, 0.25), strength));
    painter.add(mesh);
}

/// Shades between a line and the level `base_y`, fading towards the base.
pub fn shade_to(painter: &Painter, points: &[Pos2], base_y: f32, colour: Color32) {
    let furthest = points.iter().map(|point| (point.y - base_y).abs()).fold(1.0, f32::max);
    let mut mesh = Mesh::default();
    for (n, &point) in (0..).zip(points) {
        mesh.colored_vertex(point, faded(colour, (point.y - base_y).abs() / furthest));
        mesh.colored_vertex(pos2(point.x, base_y), Color32::TRANSPARENT);
        if n > 0 {
            mesh.add_triangle(2 * n - 2, 2 * n - 1, 2 * n);
            mesh.add_triangle(2 * n - 1, 2 * n + 1, 2 * n);
        }
    }
    painter.add(mesh);
}

/// The points of an arc. Angles are in radians, clockwise from the right.
pub fn arc(centre: Pos2, radius: f32, from: f32, to: f32) -> Vec<Pos2> {
    let steps = ((to - from).abs() * radius.sqrt() * 1.5).ceil().max(1.0);
    let point = |n| centre + radius * Vec2::angled(from + (to - from) * n as f32 / steps);
    (0..=steps as usize).map(point).collect()
}

/// The frequencies 1, 2 and 5 times a power of ten within a range, each with a short label.
pub fn frequency_marks(low_hz: f32, high_hz: f32) -> impl Iterator<Item = (f32, String)> {
    let all = (0..6).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f32.powi(power)));
    let name = |hz: f32| if hz < 1e3 { format!("{hz:.0}") } else { format!("{:.0}k", hz / 1e3) };
    all.filter(move |hz| (low_hz..=high_hz).contains(hz)).map(move |hz| (hz, name(hz)))
}
