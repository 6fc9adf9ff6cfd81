//! How a new sound comes in: by the Capture button, by a drop, or from another plugin.

use std::time::Duration;

use egui::{Align2, Rect, Ui, vec2};
use eigentone_capture::{Capture, CaptureState, Review};
use eigentone_instruments::Origin;
use eigentone_plugin::standalone::is_standalone;
use eigentone_ui::theme::{self, AMBER, BODY, MUTED, ROSE, ROW, TEAL, TEXT};
use eigentone_ui::{Button, Icon, layout, paint, text_line};

use super::session::Session;
use crate::api::EditorApi;

pub const BUTTON_WIDTH: f32 = 96.0;
/// How often the window looks again while a capture goes on.
const REFRESH: Duration = Duration::from_millis(100);

pub fn button(ui: &mut Ui, capture: &Capture) {
    let (name, icon, colour, press): (_, _, _, fn(&Capture)) = match capture.state() {
        CaptureState::Idle => ("Capture", Icon::Record, ROSE, Capture::start),
        CaptureState::Waiting | CaptureState::Recording(_) => {
            ("Stop", Icon::Stop, AMBER, Capture::stop)
        }
        CaptureState::Fitting(_) => ("Cancel", Icon::Close, TEAL, Capture::cancel_fit),
    };
    let button = Button::new(name).with_icon(icon).primary(colour).min_width(BUTTON_WIDTH);
    if ui
        .add(button)
        .on_hover_text("Learn an instrument from this plugin's input, and play it.")
        .clicked()
    {
        press(capture);
        ui.ctx().request_repaint();
    }
}

/// Recordings go to the capture, where they can be looked over. All else is opened.
pub fn open_dropped(egui: &egui::Context, api: &EditorApi) {
    let invitation = "Drop a recording, a folder, an SFZ, an instrument or a tuning";
    let (recordings, others): (Vec<_>, Vec<_>) = eigentone_ui::dropped_files(egui, invitation)
        .into_iter()
        .partition(|path| api.capture().is_some() && eigentone_files::audio::has_audio_name(path));
    others.into_iter().for_each(|path| api.instruments.open(Origin::File(path)));
    api.capture().into_iter().for_each(|capture| capture.open(recordings.clone()));
}

/// Says over the picture where a capture stands, or else offers a new one from the library.
pub fn messages(ui: &mut Ui, over: Rect, session: &Session, review: &mut Review) {
    let (title, lines) = match session.api.capture().map_or(CaptureState::Idle, Capture::state) {
        CaptureState::Idle => return at_rest(ui, over, session, review),
        CaptureState::Waiting if session.snapshot.input_peak == 0.0 && is_standalone() => (
            "No sound reaches the Synth".into(),
            ["Choose a microphone with the speaker button, at the top right.", ""],
        ),
        CaptureState::Waiting if session.snapshot.input_peak == 0.0 => (
            "No sound reaches the Synth".into(),
            [
                "Send a microphone's track to its input or its sidechain in your DAW.",
                "If your DAW cannot, capture with Eigentone Analyzer on that track.",
            ],
        ),
        CaptureState::Waiting => ("Waiting for a sound".into(), ["Hit something, or sing.", ""]),
        CaptureState::Recording(seconds) => {
            (format!("Recording  {seconds:.1} s"), ["Let it ring out, or press Stop.", ""])
        }
        CaptureState::Fitting(done) => {
            (format!("Learning  {:.0}%", 100.0 * done), ["It plays as soon as it is learned.", ""])
        }
    };
    ui.ctx().request_repaint_after(REFRESH);
    ui.painter().rect_filled(over, theme::CARD_RADIUS, theme::faded(theme::SUNKEN, 0.8));
    let card = Rect::from_center_size(over.center(), vec2(470.0, 96.0));
    let mut room = paint::card(ui.painter(), card, "", ROSE).shrink(6.0);
    let mut line = |text: &str, height, font, ink| {
        text_line(ui, layout::cut_top(&mut room, height), Align2::CENTER_CENTER, text, font, ink);
    };
    line(&title, 22.0, theme::strong(17.0), TEXT);
    lines.into_iter().for_each(|text| line(text, BODY, theme::font(BODY), MUTED));
}

fn at_rest(ui: &mut Ui, over: Rect, session: &Session, review: &mut Review) {
    let (instruments, capture) = (&session.api.instruments, session.api.capture());
    if capture.is_some_and(|capture| review.show(ui, over, capture)) {
        return;
    }
    let place =
        Rect::from_min_size(over.left_top() + vec2(18.0, 50.0), vec2(over.width() - 36.0, ROW));
    let (mut row, playing) = (layout::row(ui, place), &session.loaded.preset.name);
    if capture.and_then(Capture::result).is_some_and(|it| it.learned.preset.name == *playing) {
        review.button(&mut row);
    }
    let Some(item) = instruments.offered() else { return };
    let name = format!("Play the new capture “{}”", item.name);
    if row.add(Button::new(&name).with_icon(Icon::Play).primary(TEAL)).clicked() {
        instruments.open(item.origin);
        instruments.dismiss_offer();
    }
    if row.add(Button::icon(Icon::Close, "Not now")).clicked() {
        instruments.dismiss_offer();
    }
}
