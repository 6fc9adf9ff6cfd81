//! Paints the scope's figure: a glowing curve with a short trail, and the frame's rows as dots.

use std::collections::VecDeque;
use std::f32::consts::TAU;
use std::sync::Arc;

use egui::{Color32, Mesh, Painter, Pos2, Rect, Stroke, Vec2, remap_clamp, vec2};
use eigentone_dsp::subspace::Figure;
use eigentone_ui::paint;
use eigentone_ui::theme::{self, LINE, TEXT, VIOLET, faded, light};

use crate::editor::input::InputHistory;

/// The share of the shorter side that the curve's and the dots' radius may take.
const CURVE_RADIUS: f32 = 0.43;
const DOTS_RADIUS: f32 = 0.27;
/// The earlier curves that linger, and the time from one to the next.
const TRAIL: usize = 4;
const TRAIL_STEP_S: f64 = 0.045;
/// About so many points make a curve. Fewer are interpolated, and more are thinned out.
const POINTS: usize = 1000;
/// The periods that are drawn. More would only retrace them.
const PERIODS: f32 = 3.0;
/// The soft lights that make the curve's halo.
const HALO_LIGHTS: usize = 64;
/// The share of the way that the zoom closes in on a smaller figure in one frame.
const ZOOM_STEP: f32 = 0.05;
/// The picture fades out between these levels. The zoom would blow a room's noise up into a ball.
const FADE_DB: std::ops::RangeInclusive<f32> = -72.0..=-54.0;

type Point = [f32; 3];

#[derive(Default)]
pub struct Drawing {
    /// Earlier curves within the unit ball, newest first.
    trail: VecDeque<Vec<Point>>,
    trail_s: f64,
    reach: f32,
    /// Kept for its memory. Asking for a new megabyte in each frame took as long as filling it.
    mesh: Arc<Mesh>,
}

/// The direction from which the figure is seen.
struct Eye {
    centre: Pos2,
    /// The sine and cosine of the turn, and of the tilt.
    angles: [(f32, f32); 2],
}

impl Eye {
    /// Where a point lies in a ball of `radius`, and how near it is from −1 to 1.
    fn see(&self, [x, y, z]: Point, radius: f32) -> (Pos2, f32) {
        let [(turn_sin, turn_cos), (tilt_sin, tilt_cos)] = self.angles;
        let (x, z) = (x * turn_cos + z * turn_sin, z * turn_cos - x * turn_sin);
        let (y, z) = (y * tilt_cos - z * tilt_sin, z * tilt_cos + y * tilt_sin);
        (self.centre + radius * (1.0 + 0.12 * z) * vec2(x, -y), z)
    }
}

impl Drawing {
    pub fn paint(
        &mut self,
        painter: &Painter,
        rect: Rect,
        input: &InputHistory,
        attitude: Option<[f32; 2]>,
    ) {
        let figure = &input.snapshot.figure;
        let eye =
            Eye { centre: rect.center(), angles: attitude.unwrap_or_default().map(f32::sin_cos) };
        let side = rect.size().min_elem();
        let presence = if input.peak() > 0.0 {
            remap_clamp(figure.loudness_db, FADE_DB, 0.0..=1.0)
        } else {
            0.0
        };
        graticule(painter, &eye, CURVE_RADIUS * side, attitude.is_some());
        if presence == 0.0 {
            return self.trail.clear();
        }
        let periods = input.pitch_hz(3).map(|hz| PERIODS * Figure::RATE_HZ as f32 / hz);
        let samples = periods.map_or(POINTS, |len| len as usize + 3).clamp(8, Figure::POINTS);
        let curve = self.fitted(&figure.curve[Figure::POINTS - samples..], input.is_fresh);

        let (radius, width) = (CURVE_RADIUS * side, (side / 480.0).sqrt());
        let mesh = Arc::make_mut(&mut self.mesh);
        mesh.vertices.clear();
        mesh.indices.clear();
        for (age, old) in (1..).zip(&self.trail) {
            let places: Vec<_> =
                old.iter().step_by(2).map(|&point| eye.see(point, radius).0).collect();
            let colour = light(VIOLET, presence * 0.045 * (1.0 - age as f32 / (TRAIL + 1) as f32));
            paint::add_ribbon(mesh, &places, 1.8 * width, |_| colour);
        }
        beam(mesh, &eye, &curve, radius, width, presence);
        dots(mesh, &eye, figure.rows(), DOTS_RADIUS * side, width, presence);
        painter.add(Arc::clone(&self.mesh));
        if input.is_fresh && input.now_s >= self.trail_s + TRAIL_STEP_S {
            self.trail.truncate(TRAIL - 1);
            self.trail.push_front(curve);
            self.trail_s = input.now_s;
        }
    }

    /// The Catmull-Rom spline through `samples`, zoomed to fit the unit ball.
    fn fitted(&mut self, samples: &[Point], is_fresh: bool) -> Vec<Point> {
        let now = radius(samples).max(0.6);
        self.reach = now.max(self.reach + f32::from(is_fresh) * ZOOM_STEP * (now - self.reach));
        let (steps, scale) = ((POINTS / samples.len()).clamp(1, 12), self.reach.recip());
        let spline = |near: &[Point], t: f32| -> Point {
            std::array::from_fn(|axis| {
                let [a, b, c, d] = [0, 1, 2, 3].map(|n| scale * near[n][axis]);
                b + 0.5
                    * t
                    * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
            })
        };
        let stride = 1 + samples.len() / (3 * POINTS / 2);
        let spans = samples
            .windows(4)
            .step_by(stride)
            .flat_map(|near| (0..steps).map(move |step| (near, step)));
        spans.map(|(near, step)| spline(near, step as f32 / steps as f32)).collect()
    }
}

fn radius(points: &[Point]) -> f32 {
    points.iter().map(|[x, y, z]| x * x + y * y + z * z).fold(1e-12, f32::max).sqrt()
}

/// Rings in the plane of the first two axes, or one in each of the three planes.
fn graticule(painter: &Painter, eye: &Eye, radius: f32, in_3d: bool) {
    let stroke = Stroke::new(1.0, faded(LINE, 0.5));
    for ring in 0..3 {
        let point = |step: u8| {
            let (sin, cos) = (TAU * f32::from(step) / 96.0).sin_cos();
            let mut point = [cos, sin, 0.0];
            point.rotate_right(if in_3d { ring } else { 0 });
            eye.see(point, if in_3d { radius } else { radius * (ring + 1) as f32 / 3.0 }).0
        };
        painter.line((0..=96).map(point).collect(), stroke);
    }
    for axis in [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] {
        let ends = [1.06, -1.06].map(|end| eye.see(axis.map(|x| end * x), radius).0);
        painter.line_segment(ends, Stroke::new(1.0, faded(LINE, 0.35)));
    }
}

/// The curve, in colours that run across the picture. A long, tangled one is drawn more faintly.
fn beam(mesh: &mut Mesh, eye: &Eye, curve: &[Point], radius: f32, width: f32, presence: f32) {
    let (places, depths): (Vec<Pos2>, Vec<f32>) =
        curve.iter().map(|&point| eye.see(point, radius)).unzip();
    let length: f32 = places.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
    let strength = presence * (8.0 * TAU * radius / length).sqrt().clamp(0.55, 1.0);
    let shade = |(n, place): (usize, &Pos2)| {
        let across = (*place - eye.centre).dot(vec2(1.0, 1.0)) / radius;
        let tail = (6.0 * n as f32 / places.len() as f32).min(1.0);
        light(theme::spectrum(0.25 + 0.21 * across), strength * tail * (0.72 + 0.28 * depths[n]))
    };
    let colours: Vec<Color32> = places.iter().enumerate().map(shade).collect();
    // Evenly spaced along the way, so that the halo is smooth where the curve runs fast.
    let (spacing, mut run) = (length / HALO_LIGHTS as f32, 0.0);
    let halo = (0.36 * radius).max(4.0 * spacing).min(0.6 * radius);
    for (pair, &colour) in places.windows(2).zip(&colours) {
        run += pair[0].distance(pair[1]);
        if run > spacing {
            run -= spacing;
            paint::add_glow(
                mesh,
                pair[0],
                Vec2::splat(halo),
                faded(colour, (0.2 * spacing / halo).min(0.05)),
            );
        }
    }
    paint::add_ribbon(mesh, &places, 7.0 * width, |n| faded(colours[n], 0.1));
    paint::add_ribbon(mesh, &places, 1.9 * width, |n| faded(colours[n], 0.5));
}

fn dots(mesh: &mut Mesh, eye: &Eye, rows: &[Point], reach: f32, width: f32, presence: f32) {
    let scale = radius(rows).recip();
    let seen: Vec<_> = rows.iter().map(|row| eye.see(row.map(|x| scale * x), reach)).collect();
    let colour = |n: usize| {
        faded(theme::spectrum(1.0 - n as f32 / (rows.len() - 1).max(1) as f32), presence)
    };
    for (n, pair) in seen.windows(2).enumerate() {
        paint::add_ribbon(mesh, &[pair[0].0, pair[1].0], 1.1 * width, |end| {
            light(colour(n + end), 0.22)
        });
    }
    let size = 7.0 * width / (rows.len() as f32).powf(0.25);
    for (n, &(place, depth)) in seen.iter().enumerate() {
        let size = size * (1.0 + 0.3 * depth);
        paint::add_glow(mesh, place, Vec2::splat(5.0 * size), light(colour(n), 0.35));
        paint::add_dot(mesh, place, size, colour(n));
        paint::add_dot(mesh, place, 0.4 * size, faded(TEXT, 0.7 * presence));
    }
}
