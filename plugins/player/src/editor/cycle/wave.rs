//! The cycle that is sounding, wound round a ring and laid out flat.

use std::f32::consts::{FRAC_PI_2, TAU};

use egui::{Align2, Painter, Pos2, Rect, Vec2, pos2, vec2};
use eigentone_dsp::Expression;
use eigentone_dsp::cycle::{CyclePatch, Shape, Voice};
use eigentone_dsp::follow::Gesture;
use eigentone_dsp::play::{Snapshot, note_name};
use eigentone_ui::layout::cut_bottom;
use eigentone_ui::paint;
use eigentone_ui::theme::{GRID, TEAL, VIOLET, faded};

const POINTS: usize = 256;
const RESTING_RATE_HZ: f32 = 48_000.0;

#[derive(Default)]
pub struct Wave {
    /// The last cycle that was played.
    cycle: Vec<f32>,
}

impl Wave {
    /// Shows the cycle of `gesture` until the instrument is played.
    pub fn rest_on(&mut self, patch: &CyclePatch, gesture: Gesture) {
        let mut voice = Voice::new(RESTING_RATE_HZ);
        let mut sides = [(); 2].map(|()| vec![0.0; 3 * voice.lag_frames()]);
        let ([left, right], plain) = (&mut sides, Expression::plain(gesture.pitch_hz));
        voice.render_gesture(patch, &Shape::default(), &plain, gesture, left, right);
        self.cycle = vec![0.0; POINTS];
        voice.cycle(&mut self.cycle);
    }

    pub fn show(&mut self, painter: &Painter, mut rect: Rect, snapshot: &Snapshot) {
        let sounding =
            snapshot.gesture.filter(|_| snapshot.cycle.iter().any(|&value| value != 0.0));
        if sounding.is_some() {
            self.cycle = snapshot.cycle.to_vec();
        }
        let strength =
            0.55 + 0.45 * painter.ctx().animate_bool(egui::Id::unique("cycle"), sounding.is_some());
        let peak = self.cycle.iter().fold(1e-6, |peak, value| value.abs().max(peak));
        let values =
            || self.cycle.iter().chain(self.cycle.first()).map(|value| value / peak).enumerate();
        let share = |n: usize| n as f32 / self.cycle.len() as f32;

        paint::label(
            painter,
            rect.center_bottom() - vec2(0.0, 16.0),
            Align2::CENTER_TOP,
            "one cycle",
        );
        rect.max.y -= 22.0;
        let height = 0.24 * rect.height();
        let flat = cut_bottom(&mut rect, height).shrink2(vec2(12.0, 0.0));
        let lay = |(n, value): (usize, f32)| {
            pos2(
                flat.left() + share(n) * flat.width(),
                flat.center().y - 0.5 * value * flat.height(),
            )
        };
        let line: Vec<Pos2> = values().map(lay).collect();
        painter.hline(flat.x_range(), flat.center().y, (1.0, GRID));
        paint::shade_to(painter, &line, flat.center().y, faded(VIOLET, 0.3 * strength));
        paint::glowing_line(painter, &line, VIOLET, strength);

        let (centre, radius) = (rect.center(), 0.33 * rect.size().min_elem());
        painter.circle_stroke(centre, radius, (1.0, GRID));
        paint::glow(painter, centre, 1.6 * radius, TEAL, 0.1 * strength);
        for (depth, brightness) in [(0.14, 0.15), (0.28, 0.3), (0.42, 1.0)] {
            let wind = |(n, value): (usize, f32)| {
                centre + radius * (1.0 + depth * value) * Vec2::angled(TAU * share(n) - FRAC_PI_2)
            };
            paint::glowing_line(
                painter,
                &values().map(wind).collect::<Vec<_>>(),
                TEAL,
                brightness * strength,
            );
        }
        if let Some(gesture) = sounding.filter(|gesture| gesture.pitch_hz > 0.0) {
            let name = note_name(gesture.pitch_hz);
            let note = name.split(' ').next().unwrap_or_default();
            painter.text(
                centre,
                Align2::CENTER_CENTER,
                note,
                eigentone_ui::theme::strong(0.3 * radius.clamp(40.0, 80.0)),
                eigentone_ui::theme::TEXT,
            );
        }
    }
}
