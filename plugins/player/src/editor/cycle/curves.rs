//! The gesture editor: how the advisor begins and ends one note, as curves to draw over.

use std::ops::RangeInclusive;

use egui::{
    Align2, Color32, CursorIcon, Painter, Pos2, Rect, Role, Sense, Ui, WidgetInfo, pos2,
    remap_clamp, vec2,
};
use eigentone_dsp::Model;
use eigentone_dsp::cycle::{self, Advisor, Manner};
use eigentone_dsp::play::{Tuning, note_name};
use eigentone_ui::layout::{self, cut_left, cut_top};
use eigentone_ui::paint;
use eigentone_ui::theme::{self, AMBER, GRID, LINE, ROSE, TEAL, TEXT, VIOLET, faded};

use crate::editor::session::Session;

const TIMES_S: [f32; cycle::Curves::POINTS] = cycle::Curves::TIMES_S;
const MARKED_S: [f32; 4] = [0.02, 0.1, 0.3, 0.7];
/// The share of a lane's range by which an arrow key moves a point.
const KEY_STEP: f32 = 0.02;

struct Lane {
    name: &'static str,
    /// Its place in [`cycle::Curves::all`].
    axis: usize,
    unit: &'static str,
    range: RangeInclusive<f32>,
    colour: Color32,
}

const LANES: [Lane; 4] = [
    Lane { name: "Loudness", axis: 1, unit: "dB", range: -60.0..=12.0, colour: TEAL },
    Lane { name: "Pitch", axis: 0, unit: "ct", range: -200.0..=200.0, colour: AMBER },
    Lane { name: "Brightness", axis: 3, unit: "oct", range: -2.0..=2.0, colour: VIOLET },
    Lane { name: "Noisiness", axis: 2, unit: "dB", range: -30.0..=30.0, colour: ROSE },
];

#[derive(Default)]
pub struct Curves {
    lane: usize,
    pitch_hz: f32,
    keys_down: u128,
}

/// One of the two plots.
struct Plot<'a> {
    rect: Rect,
    lane: &'a Lane,
}

impl Plot<'_> {
    /// Time runs as its square root, which spreads the early points out.
    fn x(&self, time_s: f32) -> f32 {
        self.rect.left() + self.rect.width() * (time_s / TIMES_S[TIMES_S.len() - 1]).sqrt()
    }

    fn y(&self, value: f32) -> f32 {
        remap_clamp(value, self.lane.range.clone(), self.rect.y_range().flipped())
    }

    fn points(&self, curves: &cycle::Curves) -> Vec<Pos2> {
        let values = curves.all()[self.lane.axis];
        TIMES_S
            .iter()
            .zip(values)
            .map(|(&time_s, &value)| pos2(self.x(time_s), self.y(value)))
            .collect()
    }

    fn nearest(&self, x: f32) -> usize {
        let distance = |at: &usize| (self.x(TIMES_S[*at]) - x).abs();
        (0..TIMES_S.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }

    fn paint(&self, painter: &Painter, curves: &cycle::Curves, touched: Option<usize>) {
        for time_s in MARKED_S {
            painter.vline(self.x(time_s), self.rect.y_range(), (1.0, GRID));
            let at = pos2(self.x(time_s).min(self.rect.right() - 16.0), self.rect.bottom() + 6.0);
            paint::label(painter, at, Align2::CENTER_TOP, format!("{:.0} ms", 1e3 * time_s));
        }
        painter.hline(self.rect.x_range(), self.y(0.0), (1.0, LINE));
        for lane in LANES.iter().filter(|lane| lane.axis != self.lane.axis) {
            painter.line(Plot { lane, ..*self }.points(curves), (1.0, faded(lane.colour, 0.22)));
        }
        let (points, colour) = (self.points(curves), self.lane.colour);
        paint::shade_to(painter, &points, self.rect.bottom(), faded(colour, 0.2));
        paint::glowing_line(painter, &points, colour, 1.0);
        for (at, &point) in points.iter().enumerate() {
            painter.circle(
                point,
                if touched == Some(at) { 5.5 } else { 3.5 },
                theme::SUNKEN,
                (1.6, colour),
            );
        }
        if let Some(at) = touched {
            let text = format!("{:+.1} {}", curves.all()[self.lane.axis][at], self.lane.unit);
            let place = self.rect.shrink2(vec2(20.0, 0.0)).clamp(points[at] - vec2(0.0, 10.0));
            painter.text(place, Align2::CENTER_BOTTOM, text, theme::strong(theme::SMALL), TEXT);
        }
    }
}

impl Curves {
    pub fn choose_note(&mut self, pitch_hz: f32) {
        self.pitch_hz = 440.0 * ((12.0 * (pitch_hz / 440.0).log2()).round() / 12.0).exp2();
    }

    /// Turns to the note that was played last.
    pub fn follow_keys(&mut self, session: &Session) {
        let down = session.snapshot.keys_down | session.key().map_or(0, |key| 1 << key);
        let pressed = down & !std::mem::replace(&mut self.keys_down, down);
        if let Some(pitch_hz) =
            pressed.checked_ilog2().and_then(|key| Tuning::default().pitch_hz(key as u8))
        {
            self.pitch_hz = pitch_hz;
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        painter: &Painter,
        mut rect: Rect,
        advisor: &Advisor,
        session: &mut Session,
    ) {
        let mut bar = cut_top(&mut rect, 22.0);
        let mut lanes = layout::row(ui, cut_left(&mut bar, 320.0));
        eigentone_ui::segmented(
            &mut lanes,
            vec2(320.0, 22.0),
            &LANES.map(|lane| lane.name),
            &mut self.lane,
        );
        let hint = format!("Draw over {}. Play a key to see its curves.", note_name(self.pitch_hz));
        paint::fitted(
            painter,
            bar,
            Align2::RIGHT_CENTER,
            &hint,
            theme::font(theme::SMALL),
            theme::MUTED,
        );

        let lane = &LANES[self.lane];
        let mut body = Rect::from_min_max(rect.min + vec2(0.0, 21.0), rect.max - vec2(0.0, 22.0));
        let scale = Plot { rect: cut_left(&mut body, 44.0), lane };
        for value in [*lane.range.start(), 0.0, *lane.range.end()] {
            let text =
                if value == 0.0 { "held".into() } else { format!("{value:+} {}", lane.unit) };
            paint::label(
                painter,
                pos2(scale.rect.right(), scale.y(value)),
                Align2::RIGHT_CENTER,
                text,
            );
        }
        let manner = advisor.manner(self.pitch_hz, advisor.loud_db);
        for (is_attack, rect) in [true, false].into_iter().zip(layout::columns(body, [1.0; 2])) {
            edit_half(
                ui,
                painter,
                &Plot { rect: rect.shrink2(vec2(6.0, 0.0)), lane },
                manner,
                is_attack,
                session,
            );
        }
    }
}

fn edit_half(
    ui: &mut Ui,
    painter: &Painter,
    plot: &Plot,
    mut manner: Manner,
    is_attack: bool,
    session: &mut Session,
) {
    let name = if is_attack { "Key down" } else { "Key up" };
    let response = ui.interact(plot.rect.expand(6.0), ui.scope_id().with(name), Sense::drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
    let curves = if is_attack { &mut manner.attack } else { &mut manner.release };
    let drawn = response
        .interact_pointer_pos()
        .filter(|_| response.drag_started() || response.drag_delta().length() > 0.0);
    if let Some(at) = drawn {
        // A quick stroke passes over several points in one frame.
        let [from, to] = [at.x - response.drag_delta().x, at.x].map(|x| plot.nearest(x));
        let value = remap_clamp(at.y, plot.rect.y_range().flipped(), plot.lane.range.clone());
        let passed = if from < to { from + 1..to + 1 } else { to..from.max(to + 1) };
        curves.all_mut()[plot.lane.axis][passed].fill(value);
    }
    // Left and right choose a point, and up and down move it.
    let arrows = eigentone_ui::focus::arrows(&response);
    let point = ui.data_mut(|data| {
        let point = data.get_temp_mut_or(response.id, 0usize);
        *point = point.saturating_add_signed(arrows.x as isize).min(TIMES_S.len() - 1);
        *point
    });
    let is_nudged = arrows.y != 0.0;
    if is_nudged {
        let (low, high) = plot.lane.range.clone().into_inner();
        let value = &mut curves.all_mut()[plot.lane.axis][point];
        *value = (*value + KEY_STEP * (high - low) * arrows.y).clamp(low, high);
    }
    let touched =
        response.interact_pointer_pos().or(response.hover_pos()).map(|at| plot.nearest(at.x));
    let touched = touched.or(response.has_focus().then_some(point));
    plot.paint(painter, curves, touched);
    paint::caption(
        painter,
        plot.rect.left_top() - vec2(0.0, 6.0),
        Align2::LEFT_BOTTOM,
        name,
        theme::MUTED,
    );
    if response.drag_started() || is_nudged {
        session.begin_edit();
    }
    if drawn.is_some() || is_nudged {
        session.edit_zone(|zone| {
            if let Model::Cycle(model) = &mut zone.model {
                model.advisor.reshape(manner);
            }
        });
    }
    response.on_hover_cursor(CursorIcon::Crosshair);
}
