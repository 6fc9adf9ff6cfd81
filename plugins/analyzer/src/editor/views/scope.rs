//! The subspace scope, with its choice of delays and axes.

use std::time::Duration;

use egui::{Align2, CursorIcon, Rect, Sense, Ui, vec2};
use eigentone_dsp::subspace::Delays;
use eigentone_ui::theme::{self, MUTED, ROSE, ROW, SUNKEN};
use eigentone_ui::{Button, Icon, layout, paint, segmented, text_field, text_line};

use super::figure::Drawing;
use crate::api::EditorApi;
use crate::editor::input::InputHistory;
use crate::editor::settings::{DelayChoice, Settings};

const CHOICES: [(&str, DelayChoice); 7] = [
    ("2", DelayChoice::Preset(2)),
    ("3", DelayChoice::Preset(3)),
    ("5", DelayChoice::Preset(5)),
    ("24", DelayChoice::Preset(24)),
    ("96", DelayChoice::Preset(96)),
    ("Auto", DelayChoice::Auto),
    ("Custom", DelayChoice::Custom),
];
const RADIANS_PER_POINT: f32 = 0.008;
/// In a filled window, the controls hide this long after the pointer has come to rest.
const CONTROLS_SHOWN_S: f32 = 2.0;

#[derive(Default)]
pub struct ScopeView {
    drawing: Drawing,
    sent: Option<(Delays, usize)>,
}

impl ScopeView {
    /// Tells the audio thread of a change. Custom delays that cannot be read leave the last in place.
    pub fn send_embedding(&mut self, api: &EditorApi, settings: &Settings, suited: Option<Delays>) {
        let delays = match settings.delays {
            DelayChoice::Preset(size) => Delays::preset(size),
            DelayChoice::Auto => suited,
            DelayChoice::Custom => settings.custom_delays.parse().ok(),
        };
        let delays = delays.or(self.sent.map(|sent| sent.0)).unwrap_or_default();
        let embedding = (delays, if settings.in_3d { 3 } else { 2 });
        if self.sent.replace(embedding) != Some(embedding) {
            api.set_embedding(embedding.0, embedding.1);
        }
    }

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, input: &InputHistory, settings: &mut Settings) {
        if settings.fills_window {
            ui.painter().rect_filled(rect, 0, SUNKEN);
        }
        let painter = paint::stage(
            ui.painter(),
            if settings.fills_window { rect.expand(12.0) } else { rect },
        );
        let picture = ui.interact(rect, ui.scope_id().with("scope"), Sense::click_and_drag());
        picture
            .widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, "Scope picture"));
        settings.fills_window ^= picture.double_clicked();
        if settings.in_3d {
            let [turn, tilt] = &mut settings.attitude_radians;
            let keyed = eigentone_ui::focus::arrows(&picture) * egui::vec2(10.0, -10.0);
            let moved = picture.drag_delta() + keyed;
            *turn += RADIANS_PER_POINT * moved.x;
            *tilt = (*tilt + RADIANS_PER_POINT * moved.y).clamp(-1.5, 1.5);
            picture.on_hover_cursor(CursorIcon::Grab);
        }
        let room = if settings.fills_window { rect } else { rect.with_min_y(rect.top() + 30.0) };
        self.drawing.paint(
            &painter,
            room,
            input,
            settings.in_3d.then_some(settings.attitude_radians),
        );

        let rested_s = ui.input(|it| it.pointer.time_since_last_movement());
        if !settings.fills_window || rested_s < CONTROLS_SHOWN_S {
            controls(ui, rect.shrink(10.0), settings);
        }
        if settings.fills_window && rested_s < CONTROLS_SHOWN_S {
            ui.ctx().request_repaint_after(Duration::from_secs_f32(
                CONTROLS_SHOWN_S - rested_s.max(0.0),
            ));
        }
    }
}

fn controls(ui: &mut Ui, mut rect: Rect, settings: &mut Settings) {
    let mut bar = layout::cut_top(&mut rect, ROW);
    let title = layout::cut_left(&mut bar, 52.0);
    paint::caption(
        ui.painter(),
        title.left_center() + vec2(4.0, 0.0),
        Align2::LEFT_CENTER,
        "Delays",
        MUTED,
    );
    let mut chosen = CHOICES.iter().position(|choice| choice.1 == settings.delays).unwrap_or(0);
    let choices = segmented(
        &mut layout::row(ui, bar),
        vec2(0.0, ROW - 2.0),
        &CHOICES.map(|choice| choice.0),
        &mut chosen,
    );
    let help = "How many delayed copies of the sound span the picture. Few show every detail of the \
        timbre; with many, the curve keeps its shape and the dots coil with the pitch.";
    if choices.on_hover_text(help).changed() {
        settings.delays = CHOICES[chosen].1;
    }

    let mut right = layout::row_from_right(ui, bar);
    let (icon, name) = if settings.fills_window {
        (Icon::Close, "Show the controls")
    } else {
        (Icon::Expand, "Fill the window")
    };
    settings.fills_window ^= right.add(Button::icon(icon, name)).clicked();
    let mut axes = usize::from(settings.in_3d);
    segmented(&mut right, vec2(0.0, ROW - 2.0), &["2D", "3D"], &mut axes);
    settings.in_3d = axes == 1;
    if settings.in_3d && !settings.fills_window {
        paint::label(
            ui.painter(),
            rect.right_bottom() - vec2(4.0, 0.0),
            Align2::RIGHT_BOTTOM,
            "Drag to turn",
        );
    }

    if settings.delays == DelayChoice::Custom {
        let field = layout::cut_top(&mut rect, ROW);
        text_field(
            &mut layout::row(ui, field),
            &mut settings.custom_delays,
            "Delays in samples",
            220.0,
            false,
        );
        let (text, colour) = match settings.custom_delays.parse::<Delays>() {
            Ok(_) => ("In samples at 48 kHz".into(), MUTED),
            Err(error) => (format!("Not yet: {error}"), ROSE),
        };
        text_line(
            ui,
            layout::cut_top(&mut rect, 14.0),
            Align2::LEFT_CENTER,
            &text,
            theme::font(theme::SMALL),
            colour,
        );
    }
}
