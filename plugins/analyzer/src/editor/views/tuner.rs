//! A tuner: the nearest note, and a dial of the cents from it.

use std::f32::consts::FRAC_PI_2;

use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Stroke, Ui, Vec2, vec2};
use eigentone_dsp::follow::note_number;
use eigentone_plugin::key_name;
use eigentone_ui::theme::{self, AMBER, LINE, MUTED, TEAL, TEXT, faded, light};
use eigentone_ui::{paint, text_line};

use crate::editor::input::InputHistory;
use crate::editor::readouts::signed;

/// The frames over which the pitch is steadied: about one cycle of a vibrato.
const STEADY_FRAMES: usize = 18;
const IN_TUNE_CENTS: f32 = 3.0;
/// The angle of 50 cents from upright.
const SWING_RADIANS: f32 = 1.0;
/// The frames whose pitch trails inward from the dial.
const TRAIL_FRAMES: usize = 120;

struct Dial {
    pivot: Pos2,
    radius: f32,
}

impl Dial {
    fn at(&self, cents: f32, share: f32) -> Pos2 {
        self.pivot + share * self.radius * Vec2::angled(SWING_RADIANS * cents / 50.0 - FRAC_PI_2)
    }

    /// The ticks between the middle and `cents` are lit.
    fn scale(&self, painter: &Painter, cents: Option<f32>, colour: Color32) {
        for tick in (-50..=50).step_by(2).map(|tick: i8| f32::from(tick)) {
            let is_lit = cents
                .is_some_and(|cents| (cents.min(0.0) - 1.0..=cents.max(0.0) + 1.0).contains(&tick));
            let is_major = tick % 10.0 == 0.0;
            let ink = if is_lit {
                colour
            } else if is_major {
                MUTED
            } else {
                LINE.lerp_to_gamma(MUTED, 0.2)
            };
            let ends = [self.at(tick, if is_major { 0.92 } else { 0.95 }), self.at(tick, 1.0)];
            painter.line_segment(ends, Stroke::new((0.006 * self.radius).max(2.0), ink));
            if is_major {
                let name = if tick == 0.0 { "0".into() } else { signed(format!("{tick:+}")) };
                paint::label(
                    painter,
                    self.at(tick, 1.0 + 17.0 / self.radius),
                    Align2::CENTER_CENTER,
                    name,
                );
            }
        }
    }

    fn needle(&self, painter: &Painter, cents: f32, colour: Color32) {
        let (ends, mut mesh) = ([self.at(cents, 0.86), self.at(cents, 1.02)], Mesh::default());
        paint::add_glow(
            &mut mesh,
            self.at(cents, 0.95),
            Vec2::splat(0.2 * self.radius),
            light(colour, 0.4),
        );
        painter.add(mesh);
        painter.line_segment(
            ends,
            Stroke::new((0.01 * self.radius).max(3.5), colour.lerp_to_gamma(TEXT, 0.4)),
        );
    }

    /// The pitch of the last second or so, which shows a drift or a vibrato.
    fn trail(&self, painter: &Painter, input: &InputHistory, note: f32, colour: Color32) {
        let cents = input
            .recent(TRAIL_FRAMES)
            .map(|gesture| 100.0 * (note_number(gesture.pitch_hz.max(1.0)) - note));
        let age = |n: usize| n as f32 / TRAIL_FRAMES as f32;
        let near = cents.take_while(|cents| cents.abs() < 90.0).enumerate();
        let places: Vec<_> = near
            .map(|(n, cents)| self.at(cents.clamp(-50.0, 50.0), 0.86 - 0.26 * age(n)))
            .collect();
        let mut mesh = Mesh::default();
        paint::add_ribbon(&mut mesh, &places, 1.6, |n| light(colour, 0.7 * (1.0 - age(n))));
        painter.add(mesh);
    }
}

pub fn tuner(ui: &Ui, rect: Rect, input: &InputHistory) {
    let painter = paint::stage(ui.painter(), rect);
    let radius = (0.5 * rect.width()).min(0.76 * rect.height());
    let dial = Dial { pivot: rect.center() + vec2(0.0, 0.5 * radius), radius };
    let pitch = input.pitch_hz(STEADY_FRAMES).map(|hz| (hz, note_number(hz).round()));
    let cents = pitch.map(|(hz, note)| 100.0 * (note_number(hz) - note));
    let shown =
        ui.ctx().animate_value_with_time(ui.scope_id().with("cents"), cents.unwrap_or(0.0), 0.08);
    let colour = if cents.is_some_and(|cents| cents.abs() <= IN_TUNE_CENTS) { TEAL } else { AMBER };
    dial.scale(&painter, cents.map(|_| shown), colour);

    let line =
        |share: f32| Rect::from_center_size(dial.at(0.0, share), vec2(rect.width(), 0.3 * radius));
    let large = theme::strong((0.26 * radius).min(160.0).round());
    let Some(((hz, note), cents)) = pitch.zip(cents) else {
        text_line(
            ui,
            line(0.45),
            Align2::CENTER_CENTER,
            "Play one note",
            theme::font((0.07 * radius).round()),
            MUTED,
        );
        return;
    };
    dial.trail(&painter, input, note, colour);
    dial.needle(&painter, shown, colour);
    paint::glow(&painter, dial.at(0.0, 0.42), 0.45 * radius, colour, 0.16);
    text_line(ui, line(0.42), Align2::CENTER_CENTER, &key_name(note as u8), large, TEXT);
    for (side, neighbour) in [(-1.0, note - 1.0), (1.0, note + 1.0)] {
        let at = dial.at(0.0, 0.4) + vec2(0.62 * side * radius, 0.0);
        painter.text(
            at,
            Align2::CENTER_CENTER,
            key_name(neighbour as u8),
            theme::font((0.08 * radius).round()),
            faded(MUTED, 0.8),
        );
    }
    let verdict = match cents {
        _ if colour == TEAL => "In tune".into(),
        ..0.0 => format!("{:.0} cents flat", -cents),
        _ => format!("{cents:.0} cents sharp"),
    };
    text_line(
        ui,
        line(0.2),
        Align2::CENTER_CENTER,
        &verdict,
        theme::strong((0.065 * radius).round()),
        colour,
    );
    text_line(
        ui,
        line(0.1),
        Align2::CENTER_CENTER,
        &format!("{hz:.2} Hz"),
        theme::font((0.045 * radius).max(12.0).round()),
        MUTED,
    );
}
