//! The clusters over pitch and brightness, and the point that moves among them.

use std::collections::VecDeque;

use egui::{
    Align2, CursorIcon, Mesh, Painter, Pos2, Rangef, Rect, Role, Sense, Ui, Vec2, WidgetInfo, pos2,
    remap, remap_clamp, vec2,
};
use eigentone_dsp::cycle::{ClusterView, CyclePatch};
use eigentone_dsp::follow::Gesture;
use eigentone_dsp::play::note_name;
use eigentone_ui::paint;
use eigentone_ui::theme::{self, GRID, TEXT, faded, light};

use crate::editor::session::Session;

const TRAIL_S: f64 = 0.9;
/// The loudness over which a cluster's dot grows from its smallest to its largest.
const LOUDNESS_RANGE_DB: f32 = 30.0;
/// A cluster this share of the plot's height from the point is lit by it.
const LIT_WITHIN: f32 = 0.22;
/// The radius of a haze, as a share of the plot's height.
const HAZE_SHARE: f32 = 0.17;

#[derive(Default)]
pub struct Space {
    /// Where the point has been, with the time.
    trail: VecDeque<(f64, Gesture)>,
}

/// Both axes are in octaves.
struct Axes {
    rect: Rect,
    pitch: Rangef,
    brightness: Rangef,
}

impl Axes {
    fn new(rect: Rect, clusters: &[ClusterView]) -> Self {
        let around = |value: fn(&Gesture) -> f32, least_span: f32| {
            let octaves =
                || clusters.iter().map(|cluster| value(&cluster.gesture).max(1e-3).log2());
            let covered =
                Rangef::new(octaves().fold(f32::MAX, f32::min), octaves().fold(f32::MIN, f32::max));
            covered.expand((0.5 * (least_span - covered.span())).max(0.14 * covered.span()))
        };
        Self { rect, pitch: around(|g| g.pitch_hz, 2.0), brightness: around(|g| g.brightness, 1.2) }
    }

    fn x(&self, pitch_hz: f32) -> f32 {
        remap_clamp(pitch_hz.log2(), self.pitch, self.rect.x_range())
    }

    fn place(&self, gesture: &Gesture) -> Pos2 {
        let y = remap_clamp(
            gesture.brightness.max(1e-3).log2(),
            self.brightness,
            self.rect.y_range().flipped(),
        );
        pos2(self.x(gesture.pitch_hz), y)
    }

    fn paint(&self, painter: &Painter) {
        let key = |octaves: f32| 69.0 + 12.0 * (octaves - 440f32.log2());
        let semitone = self.rect.width() / (12.0 * self.pitch.span());
        for key in key(self.pitch.min).ceil() as i32..=key(self.pitch.max) as i32 {
            let hz = 440.0 * ((key - 69) as f32 / 12.0).exp2();
            let is_named = key % 12 == 0 || (semitone > 9.0 && matches!(key % 12, 4 | 7));
            painter.vline(
                self.x(hz),
                self.rect.y_range(),
                (1.0, if is_named { GRID } else { faded(GRID, 0.35) }),
            );
            if is_named {
                paint::label(
                    painter,
                    pos2(self.x(hz), self.rect.bottom() + 6.0),
                    Align2::CENTER_TOP,
                    note_name(hz),
                );
            }
        }
        painter.hline(self.rect.x_range(), self.rect.bottom(), (1.0, theme::LINE));
        paint::label(
            painter,
            self.rect.left_top() + vec2(2.0, 0.0),
            Align2::LEFT_TOP,
            "↑ brighter",
        );
        paint::label(
            painter,
            self.rect.left_bottom() + vec2(2.0, -4.0),
            Align2::LEFT_BOTTOM,
            "Drag anywhere to play.",
        );
    }
}

impl Space {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        painter: &Painter,
        plot: Rect,
        patch: &CyclePatch,
        loud_db: f32,
        session: &mut Session,
    ) {
        let axes = Axes::new(
            Rect::from_min_max(plot.min + vec2(0.0, 8.0), plot.max - vec2(8.0, 22.0)),
            patch.clusters(),
        );
        let response = ui.interact(axes.rect, ui.scope_id().with("space"), Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Cluster picture"));
        let pointed = response.interact_pointer_pos().filter(|_| response.dragged()).map(|at| {
            let pitch_hz = remap_clamp(at.x, axes.rect.x_range(), axes.pitch).exp2();
            let brightness =
                remap_clamp(at.y, axes.rect.y_range().flipped(), axes.brightness).exp2();
            Gesture { brightness: brightness.max(1.0), ..patch.usual(pitch_hz, loud_db) }
        });
        session.point(pointed);
        response.on_hover_cursor(CursorIcon::Crosshair);

        let now = pointed.or(session.snapshot.gesture).filter(|gesture| gesture.pitch_hz > 0.0);
        let presence =
            |gesture: &Gesture| remap_clamp(gesture.loudness_db - loud_db, -50.0..=-6.0, 0.0..=1.0);
        let point = now.map(|gesture| (axes.place(&gesture), presence(&gesture)));
        axes.paint(painter);
        paint_clusters(painter, &axes, patch.clusters(), loud_db, point);
        self.paint_trail(painter, &axes, now, presence);
        if let Some((at, presence)) = point {
            paint::glow(painter, at, 40.0, theme::TEAL, 0.4 * presence);
            painter.circle_filled(at, 9.0, faded(theme::SUNKEN, 0.75 * presence));
            painter.circle_stroke(at, 9.0, (1.2, faded(TEXT, 0.7 * presence)));
            painter.circle_filled(at, 4.5, faded(TEXT, presence));
        }
    }

    fn paint_trail(
        &mut self,
        painter: &Painter,
        axes: &Axes,
        now: Option<Gesture>,
        presence: impl Fn(&Gesture) -> f32,
    ) {
        let time_s = painter.ctx().input(|input| input.time);
        self.trail.extend(
            now.map(|gesture| (time_s, gesture))
                .filter(|now| self.trail.back().is_none_or(|last| last.1 != now.1)),
        );
        self.trail.retain(|(then_s, _)| time_s - then_s < TRAIL_S);
        let mut mesh = Mesh::default();
        for (from, to) in self.trail.iter().zip(self.trail.iter().skip(1)) {
            let strength = presence(&to.1) * (1.0 - (time_s - to.0) / TRAIL_S) as f32;
            let ends = [axes.place(&from.1), axes.place(&to.1)];
            paint::add_ribbon(&mut mesh, &ends, 1.8, |_| light(TEXT, 0.7 * strength));
        }
        painter.add(mesh);
        if !self.trail.is_empty() {
            painter.ctx().request_repaint();
        }
    }
}

/// A cluster's dot grows with its loudness. Close clusters share one haze, which grows with their
/// share of the recording.
fn paint_clusters(
    painter: &Painter,
    axes: &Axes,
    clusters: &[ClusterView],
    loud_db: f32,
    point: Option<(Pos2, f32)>,
) {
    let size = HAZE_SHARE * axes.rect.height();
    let colour =
        |at: Pos2| theme::spectrum(0.95 * remap(at.y, axes.rect.y_range().flipped(), 0.0..=1.0));
    let lit = |at: Pos2| {
        let reach = LIT_WITHIN * axes.rect.height();
        point.map_or(0.0, |(point, presence)| {
            presence * (-at.distance_sq(point) / reach.powi(2)).exp()
        })
    };
    let mut hazes: Vec<(Pos2, f32)> = Vec::new();
    for cluster in clusters {
        let at = axes.place(&cluster.gesture);
        match hazes.iter_mut().find(|haze| haze.0.distance_sq(at) < (0.4 * size).powi(2)) {
            Some(haze) => haze.1 += cluster.weight,
            None => hazes.push((at, cluster.weight)),
        }
    }
    let mut mesh = Mesh::default();
    for (at, weight) in hazes {
        let fullness = weight.min(1.0).powf(0.3);
        let strength = 0.06 + 0.4 * fullness + 0.2 * lit(at);
        paint::add_glow(
            &mut mesh,
            at,
            Vec2::splat(size * (0.6 + fullness)),
            faded(colour(at), strength),
        );
    }
    for ClusterView { gesture, .. } in clusters {
        let at = axes.place(gesture);
        let loudness =
            remap_clamp(gesture.loudness_db - loud_db, -LOUDNESS_RANGE_DB..=3.0, 0.0..=1.0);
        let ink =
            faded(colour(at).lerp_to_gamma(TEXT, 0.25 + 0.65 * lit(at)), 0.55 + 0.45 * loudness);
        paint::add_dot(&mut mesh, at, 1.2 + 2.6 * loudness * loudness + lit(at), ink);
    }
    painter.add(mesh);
}
