//! The subspace scope's picture: a glowing curve, and the frame's rows as coloured dots.

use eigentone_dsp::subspace::Figure;

use super::beam::Phosphor;
use super::canvas::{Canvas, Point};
use super::palette::{self, RAINBOW, gradient};

/// The share of the shorter side that the curve's and the dots' radius may take.
const CURVE_RADIUS: f32 = 0.41;
const DOTS_RADIUS: f32 = 0.27;
/// The beam's colour, from the top left to the bottom right.
const BEAM: [[u8; 3]; 3] = [[70, 240, 205], [70, 170, 255], [176, 110, 255]];
/// The light of one whole curve, in lines across the screen.
const ENERGY: f32 = 17.0;
/// The share of a film's frame that remains in the next.
const AFTERGLOW: f32 = 0.4;
/// The share of the way that the zoom closes in on a smaller figure in one frame.
const ZOOM_STEP: f32 = 0.08;
/// The picture fades out between these levels.
const FADE_DB: [f32; 2] = [-110.0, -80.0];
/// The points put between two samples, which round a high note's polygon.
const SMOOTHING: usize = 3;
/// How far three axes are tilted toward the eye, and how fast a film turns them.
const TILT_RADIANS: f32 = 0.45;
const TURN_RADIANS_PER_S: f32 = 0.35;

pub struct ScopePicture {
    size: (u32, u32),
    axes: usize,
    phosphor: Phosphor,
    /// The largest radius of the curve of late, once a frame has been drawn.
    reach: Option<f32>,
}

impl ScopePicture {
    pub fn new(size: (u32, u32), axes: usize) -> Self {
        Self { size, axes, phosphor: Phosphor::new(size.0, size.1), reach: None }
    }

    /// Draws a still, or the next frame of a film at `time_s`.
    pub fn draw(&mut self, figure: &Figure, time_s: f64) -> Canvas {
        let mut canvas = Canvas::new(self.size.0, self.size.1);
        let (width, height) = canvas.size();
        let side = width.min(height);
        let (yaw, tilt) = if self.axes == 3 {
            (0.6 + TURN_RADIANS_PER_S * time_s as f32, TILT_RADIANS)
        } else {
            (0.0, 0.0)
        };
        let place = |[x, y, z]: [f32; 3], scale: f32| {
            let (x, z) = (x * yaw.cos() + z * yaw.sin(), z * yaw.cos() - x * yaw.sin());
            let y = y * tilt.cos() - z * tilt.sin();
            (0.5 * width + scale * side * x, 0.5 * height - scale * side * y)
        };
        let presence =
            ((figure.loudness_db - FADE_DB[0]) / (FADE_DB[1] - FADE_DB[0])).clamp(0.0, 1.0);

        let now = radius(&figure.curve).max(0.5);
        let reach = self.reach.map_or(now, |old| now.max(old + ZOOM_STEP * (now - old)));
        let fresh = if self.reach.replace(reach).is_some() { 1.0 - AFTERGLOW } else { 1.0 };
        let points: Vec<_> =
            figure.curve.iter().map(|&point| place(point, CURVE_RADIUS / reach)).collect();
        self.phosphor.fade(AFTERGLOW);
        self.trace(&rounded(&points), presence * fresh * ENERGY);
        self.phosphor.shine_on(&mut canvas);

        let scale = DOTS_RADIUS / radius(figure.rows());
        let dots: Vec<_> = figure.rows().iter().map(|&row| place(row, scale)).collect();
        draw_dots(&mut canvas, &dots, side, 0.25 + 0.75 * presence);
        canvas
    }

    /// A fast beam is fainter than a slow one, though less so than on a real screen.
    fn trace(&mut self, points: &[Point], energy: f32) {
        let weight = |pair: &[Point]| (pair[1].0 - pair[0].0).hypot(pair[1].1 - pair[0].1).sqrt();
        let total = points.windows(2).map(weight).sum::<f32>().max(points.len() as f32 * 0.05);
        let (width, height) = (self.size.0 as f32, self.size.1 as f32);
        for pair in points.windows(2) {
            let across = (pair[0].0 + pair[0].1 - 0.5 * (width + height)) / width.min(height);
            self.phosphor.sweep(
                pair[0],
                pair[1],
                energy * weight(pair) / total,
                gradient(&BEAM, 0.5 + across),
            );
        }
    }
}

fn radius(points: &[[f32; 3]]) -> f32 {
    points.iter().map(|[x, y, z]| x * x + y * y + z * z).fold(1e-12, f32::max).sqrt()
}

/// The Catmull-Rom spline through `points`.
fn rounded(points: &[Point]) -> Vec<Point> {
    let spline = |[a, b, c, d]: [f32; 4], t: f32| {
        b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
    };
    let spans = points.windows(4).flat_map(|near| {
        let (xs, ys) = (std::array::from_fn(|n| near[n].0), std::array::from_fn(|n| near[n].1));
        (0..SMOOTHING)
            .map(|step| step as f32 / SMOOTHING as f32)
            .map(move |t| (spline(xs, t), spline(ys, t)))
    });
    spans.collect()
}

fn draw_dots(canvas: &mut Canvas, dots: &[Point], side: f32, opacity: f32) {
    let radius = (0.016 * side / (dots.len() as f32).powf(0.28)).max(1.5);
    let colour =
        |index: usize| gradient(&RAINBOW, index as f32 / (dots.len() - 1) as f32).faded(opacity);
    for (index, pair) in dots.windows(2).enumerate() {
        canvas.line(pair.iter().copied(), 0.25 * radius, colour(index).faded(0.22));
    }
    for (index, &dot) in dots.iter().enumerate() {
        for spread in [2.6, 2.2, 1.8, 1.4] {
            canvas.dot(dot, spread * radius, colour(index).faded(0.05));
        }
    }
    for (index, &dot) in dots.iter().enumerate() {
        canvas.dot(dot, radius, colour(index));
        canvas.dot(dot, 0.4 * radius, palette::TEXT.faded(0.6 * opacity));
    }
}
