//! The input's level, and what is wrong with it in plain words.

use std::time::Duration;

use egui::{Align2, Color32, Rect, Stroke, StrokeKind, Ui, vec2};
use eigentone_ui::theme::{self, AMBER, BODY, MUTED, PANEL, ROSE, ROW, TEXT, faded};
use eigentone_ui::{Icon, layout, meter, paint, text_line};

use super::input::{FRAMES, InputHistory};
use super::settings::View;

/// Below −90 dBFS there is no signal, and below −50 too little for a good capture.
const SILENT_PEAK: f32 = 3e-5;
const QUIET_PEAK: f32 = 3e-3;
/// The loudness of a sine with that peak.
const QUIET_DB: f32 = -53.5;
/// A sound has begun if the loudness rose by this much within these frames, which are 3 s.
const ONSET_DB: f32 = 12.0;
const ONSET_FRAMES: usize = 300;
/// How long a clip is told of.
const CLIP_SHOWN_S: f64 = 2.0;
/// The frames without a pitch after which that is told.
const UNPITCHED_FRAMES: usize = 70;

#[derive(Clone, Copy, PartialEq)]
enum InputWarning {
    NoSignal,
    TooQuiet,
    Clipped,
    NoPitch,
}

impl InputWarning {
    fn of(input: &InputHistory) -> Option<Self> {
        let is_unpitched = input
            .recent(UNPITCHED_FRAMES)
            .all(|gesture| gesture.pitch_hz == 0.0 && gesture.loudness_db > -60.0);
        match input.peak() {
            _ if input.now_s < input.clipped_s + CLIP_SHOWN_S => Some(Self::Clipped),
            ..SILENT_PEAK => Some(Self::NoSignal),
            // Neither an idle room nor the tail of a loud sound is too quiet.
            ..QUIET_PEAK => {
                let was_loud = input.recent(FRAMES).any(|gesture| gesture.loudness_db > QUIET_DB);
                (!was_loud && input.rise_db(ONSET_FRAMES) > ONSET_DB).then_some(Self::TooQuiet)
            }
            _ => is_unpitched.then_some(Self::NoPitch),
        }
    }

    /// Its name, the way out and its colour.
    fn words(self) -> (&'static str, &'static str, Color32) {
        match self {
            Self::NoSignal => {
                ("No signal", "Play into this track, or check its input and monitoring.", MUTED)
            }
            Self::TooQuiet => ("Too quiet", "Move closer, or raise the input gain.", AMBER),
            Self::Clipped => ("Clipped", "Lower the input gain.", ROSE),
            Self::NoPitch => ("No pitch", "This is noise, a chord or out of range.", MUTED),
        }
    }
}

/// The meter at the right end of `bar`.
pub fn input_meter(ui: &Ui, mut bar: Rect, input: &InputHistory) {
    let width = (bar.width() - 56.0).clamp(0.0, 150.0);
    let lights =
        layout::cut_right(&mut bar, width + theme::GAP).shrink2(vec2(0.5 * theme::GAP, 14.0));
    meter(ui.painter(), lights, input.peak());
    paint::caption(ui.painter(), bar.right_center(), Align2::RIGHT_CENTER, "Input", MUTED);
    // The last sound leaves something to take down, and nothing else would ask for that frame.
    let clip_left_s =
        Some(input.clipped_s + CLIP_SHOWN_S - input.now_s).filter(|&left_s| left_s > 0.0);
    if let Some(left_s) =
        clip_left_s.or(input.until_stopped_s().filter(|_| input.peak() > SILENT_PEAK))
    {
        ui.ctx().request_repaint_after(Duration::from_secs_f64(left_s));
    }
}

/// Says what is wrong, over the picture in `stage`.
pub fn explain(ui: &Ui, stage: Rect, input: &InputHistory, view: View) {
    let needs_pitch = matches!(view, View::Tuner | View::Gestures);
    let Some(warning) =
        InputWarning::of(input).filter(|&it| needs_pitch || it != InputWarning::NoPitch)
    else {
        return;
    };
    let (name, way_out, colour) = warning.words();
    let painter = ui.painter();
    let measure = |text: &str, font| painter.layout_no_wrap(text.into(), font, TEXT).size().x;
    let name_width = measure(name, theme::strong(BODY));
    let width = 58.0 + name_width + measure(way_out, theme::font(BODY));
    let mut pill =
        Rect::from_center_size(stage.center_bottom() - vec2(0.0, 42.0), vec2(width, ROW + 6.0));
    painter.rect(
        pill,
        16,
        faded(PANEL, 0.94),
        Stroke::new(1.0, faded(colour, 0.5)),
        StrokeKind::Inside,
    );
    Icon::Warning.paint(
        painter,
        layout::cut_left(&mut pill, 24.0).right_center() - vec2(5.0, 0.0),
        colour,
    );
    let ink = if colour == MUTED { TEXT } else { colour };
    text_line(
        ui,
        layout::cut_left(&mut pill, name_width + 1.0),
        Align2::LEFT_CENTER,
        name,
        theme::strong(BODY),
        ink,
    );
    text_line(ui, pill, Align2::LEFT_CENTER, way_out, theme::font(BODY), MUTED);
}
