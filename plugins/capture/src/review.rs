//! A recording's waveform, with the stretch and the strikes that were learned. The user can change
//! both, and learn again.

use egui::{
    Align2, CursorIcon, Painter, Rect, Role, Sense, Stroke, Ui, WidgetInfo, lerp, pos2, remap, vec2,
};
use eigentone_dsp::base::sort;
use eigentone_learn::Strike;
use eigentone_ui::theme::{self, AMBER, BLUE, BODY, MUTED, ROSE, ROW, SUNKEN, TEAL, TEXT, faded};
use eigentone_ui::{Button, Icon, focus, layout, paint, text_line};

use crate::capture::Capture;
use crate::job::Command;
use crate::material::Selection;
use crate::shared::CaptureResult;
use crate::stretch::{self, Outline, Stretch};

/// The height of the row of strikes, and the width of what can be taken hold of.
const GRIP: f32 = 18.0;
/// The share of the recording by which an arrow key moves an end.
const KEY_STEP: f64 = 0.01;

/// A card that lies over an editor's picture. It opens by itself for a dropped recording.
#[derive(Default)]
pub struct Review {
    is_open: bool,
    /// The revision of the result that `selection` began from.
    revision: u64,
    selection: Selection,
    /// The index of the recording that is shown.
    recording: usize,
}

/// Where the times of a recording lie.
struct Axis {
    rect: Rect,
    seconds: f64,
}

impl Axis {
    fn x(&self, seconds: f64) -> f32 {
        lerp(self.rect.x_range(), (seconds / self.seconds) as f32)
    }
}

impl Review {
    /// A closed one, also if a recording was dropped before the editor opened.
    pub fn new(capture: &Capture) -> Self {
        let mut review = Self::default();
        capture.result().iter().for_each(|result| review.follow(result));
        Self { is_open: false, ..review }
    }

    /// Adds the button that opens it.
    pub fn button(&mut self, ui: &mut Ui) {
        let button = ui.add(Button::new("Waveform").with_icon(Icon::Wave));
        self.is_open |= button.on_hover_text("Choose what of the recording is learned.").clicked();
    }

    fn follow(&mut self, result: &CaptureResult) {
        if self.revision != result.revision {
            self.is_open |= result.dropped_at.is_some_and(|at| at > self.revision);
            (self.revision, self.selection) = (result.revision, result.selection.clone());
            self.recording = self.recording.min(result.outlines.len() - 1);
        }
    }

    /// Covers `rect` while it is open, and gives whether it is.
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, capture: &Capture) -> bool {
        let Some(result) = capture.result() else { return false };
        self.follow(&result);
        if !self.is_open {
            return false;
        }
        // What lies under it must not be clicked.
        ui.interact(rect, ui.scope_id().with("review"), Sense::CLICK | Sense::DRAG);
        let mut room = paint::card(ui.painter(), rect, "", BLUE).shrink(4.0);
        self.tools(ui, layout::cut_top(&mut room, ROW), &result, capture);
        let outline = &result.outlines[self.recording];
        ui.painter().rect_filled(room, theme::RADIUS, SUNKEN);
        let (marks, rect) =
            room.shrink2(vec2(GRIP, 2.0)).split_top_bottom_at_y(room.top() + GRIP + 4.0);
        let axis = Axis { rect, seconds: outline.seconds };
        let stretch = &mut self.selection.stretches[self.recording];
        paint_waveform(ui.painter(), &axis, outline, *stretch);
        ends(ui, &axis, stretch);
        let used = result.learned.zones.iter().flat_map(|zone| &zone.strikes).map(|it| (it, None));
        let left_out = result.learned.left_out.iter().map(|it| (&it.strike, Some(&*it.reason)));
        let mut strikes: Vec<_> =
            used.chain(left_out).filter(|it| it.0.recording == self.recording).collect();
        sort::rising(&mut strikes, |it| it.0.start_s);
        for (strike, reason) in strikes {
            let reason = reason.filter(|_| !result.is_thrown_out(strike));
            self.strike(ui, pos2(axis.x(strike.start_s), marks.center().y), &axis, strike, reason);
        }
        true
    }

    fn tools(&mut self, ui: &mut Ui, bar: Rect, result: &CaptureResult, capture: &Capture) {
        let (mut row, has_changed) =
            (layout::row_from_right(ui, bar), self.selection != result.selection);
        self.is_open = !row.add(Button::new("Done")).clicked();
        let again = Button::new("Learn again").primary(TEAL);
        if row.add_enabled(has_changed && capture.fit_fraction().is_none(), again).clicked() {
            (capture.send)(Command::Select(self.selection.clone()));
        }
        let count = result.outlines.len();
        if count > 1
            && row
                .add(
                    Button::new(&format!("{} of {count}", self.recording + 1))
                        .with_icon(Icon::Right),
                )
                .clicked()
        {
            self.recording = (self.recording + 1) % count;
        }
        let hint = match result.learned.zones.iter().any(|zone| !zone.strikes.is_empty()) {
            true => "Click a strike to leave it out. Drag the ends.",
            false => "Drag the ends to choose the stretch.",
        };
        let room = bar.with_max_x(row.min_rect().left() - theme::GAP);
        let name = &result.learned.preset.name;
        let title = room.with_max_x(room.center().x);
        let title = text_line(ui, title, Align2::LEFT_CENTER, name, theme::strong(BODY), TEXT);
        text_line(
            ui,
            room.with_min_x(title.right() + 14.0),
            Align2::LEFT_CENTER,
            hint,
            theme::font(BODY),
            MUTED,
        );
    }

    /// A strike's mark. `reason` is why the fit itself left it out.
    fn strike(
        &mut self,
        ui: &Ui,
        at: egui::Pos2,
        axis: &Axis,
        strike: &Strike,
        reason: Option<&str>,
    ) {
        let name = format!("Strike at {:.1} s", strike.start_s);
        let id = ui.scope_id().with(("strike", strike.start_s.to_bits()));
        let response =
            ui.interact(Rect::from_center_size(at, vec2(GRIP, GRIP)), id, Sense::click());
        if response.clicked() && reason.is_none() {
            self.selection.toggle(*strike);
        }
        let [from, to] = self.selection.stretches[self.recording];
        let is_out = self.selection.is_thrown_out(strike) || !(from..to).contains(&strike.start_s);
        response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, !is_out, &name));
        let (icon, colour) = match reason {
            Some(_) => (Icon::Warning, AMBER),
            None if is_out => (Icon::Close, ROSE),
            None => (Icon::Check, TEAL),
        };
        let painter = ui.painter();
        painter.vline(at.x, axis.rect.y_range(), Stroke::new(1.0, faded(colour, 0.6)));
        painter.circle_filled(
            at,
            0.5 * GRIP,
            faded(colour, if response.hovered() { 0.4 } else { 0.2 }),
        );
        icon.paint(painter, at, colour);
        let help = reason.map_or(name.clone(), |why| format!("{name} was left out: {why}."));
        response.on_hover_cursor(CursorIcon::PointingHand).on_hover_text(help);
    }
}

/// Heights go with the square root of the level, so that soft strikes and tails show.
fn paint_waveform(painter: &Painter, axis: &Axis, outline: &Outline, [from, to]: Stretch) {
    let highest = outline.peaks.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let (column_s, mut mesh) =
        (outline.seconds / outline.peaks.len() as f64, egui::Mesh::default());
    for (column, peak) in outline.peaks.iter().enumerate() {
        let start_s = column as f64 * column_s;
        let reach = (0.47 * axis.rect.height() * (peak / highest).sqrt()).max(0.5);
        let middle = axis.rect.center().y;
        let bar = Rect::from_x_y_ranges(
            axis.x(start_s)..=axis.x(start_s + column_s),
            middle - reach..=middle + reach,
        );
        mesh.add_colored_rect(
            bar,
            if (from..to).contains(&start_s) { BLUE } else { faded(MUTED, 0.25) },
        );
    }
    painter.add(mesh);
}

fn ends(ui: &Ui, axis: &Axis, stretch: &mut Stretch) {
    for (end, name) in ["Start", "End"].into_iter().enumerate() {
        // Each grip lies outside the stretch, so that a short one leaves room for both.
        let outward = [-0.5, 0.5][end] * GRIP;
        let centre = pos2(axis.x(stretch[end]) + outward, axis.rect.center().y);
        let grip = Rect::from_center_size(centre, vec2(GRIP, axis.rect.height()));
        let response = ui.interact(grip, ui.scope_id().with(name), Sense::drag());
        response.widget_info(|| WidgetInfo::slider(true, stretch[end], name));
        let pointed = response.interact_pointer_pos().filter(|_| response.dragged());
        let dragged_s = pointed.map(|at| {
            f64::from(remap(at.x - outward, axis.rect.x_range(), 0.0..=1.0)) * axis.seconds
        });
        let steps = f64::from(focus::arrows(&response).x);
        let keyed_s = (steps != 0.0).then(|| stretch[end] + steps * KEY_STEP * axis.seconds);
        if let Some(to_s) = dragged_s.or(keyed_s) {
            stretch::move_end(stretch, end, to_s, axis.seconds);
        }
        let (painter, x) = (ui.painter(), axis.x(stretch[end]));
        let colour = if response.hovered() || response.dragged() { TEXT } else { MUTED };
        painter.vline(x, axis.rect.y_range(), Stroke::new(1.5, colour));
        painter.rect_filled(
            Rect::from_center_size(pos2(x + 0.4 * outward, centre.y), vec2(7.0, 30.0)),
            3,
            colour,
        );
        let anchor = [Align2::LEFT_BOTTOM, Align2::RIGHT_BOTTOM][end];
        paint::label(
            painter,
            pos2(x - 0.5 * outward, axis.rect.bottom()),
            anchor,
            format!("{:.1} s", stretch[end]),
        );
        response.on_hover_cursor(CursorIcon::ResizeHorizontal);
    }
}
