//! The parts of the tuning card that are no host parameters: the root, and the Scala files.

use egui::{Align2, CursorIcon, Rect, Role, Sense, Ui, WidgetInfo, vec2};
use eigentone_dsp::play::{Group, Tuning, note_name};
use eigentone_instruments::ui::{Dialog, Purpose};
use eigentone_ui::layout::{self, cut_right};
use eigentone_ui::theme::{self, LINE, MUTED, RAISED, TEXT};
use eigentone_ui::{Button, Icon, Knob, paint};

use super::session::Session;
use super::widgets::{colour, row_label};
use super::zone_edits::set_root;

/// The root turns by two octaves each way. Typing goes further.
const ROOT_OCTAVES: f32 = 4.0;

pub fn root_knob(ui: &mut Ui, rect: Rect, session: &mut Session) {
    let (root_hz, learned_hz) = (session.zone().root_hz, session.baseline.root_hz);
    let travel = |hz: f32| (0.5 + (hz / learned_hz).log2() / ROOT_OCTAVES).clamp(0.0, 1.0);
    let typed_hz = std::cell::Cell::new(None);
    let knob = Knob {
        name: "Root",
        help: "The pitch that the selected zone's recording is taken to have. Correct it if the keys are out of tune. Type hertz, or a note such as F#3.",
        colour: colour(Group::Tuning),
        travel: travel(root_hz),
        default: 0.5,
        origin: 0.5,
        steps: None,
        text: &format!("{root_hz:.*} Hz", usize::from(root_hz < 1000.0)),
        parse: &|text| parse_pitch(text).inspect(|&hz| typed_hz.set(Some(hz))).map(travel),
    };
    let turn = knob.show(ui, rect);
    if turn.began {
        session.begin_edit();
    }
    if let Some(travel) = turn.travel {
        let hz = typed_hz.get().unwrap_or(learned_hz * ((travel - 0.5) * ROOT_OCTAVES).exp2());
        session.edit(|preset, index| set_root(preset, index, hz));
    }
}

/// Hertz, or the name of a note.
fn parse_pitch(text: &str) -> Option<f32> {
    let text = text.trim().to_uppercase().replace(',', ".");
    let mut notes = (0..128).filter_map(|key| Tuning::default().pitch_hz(key));
    let hertz = text.trim_end_matches("HZ").trim().parse().ok().filter(|hz: &f32| *hz > 0.0);
    hertz.or_else(|| notes.find(|&hz| note_name(hz) == text))
}

/// A row for the scale and one for the keyboard map.
pub fn files(ui: &mut Ui, rows: [Rect; 2], session: &Session, dialog: &mut Option<Dialog>) {
    let mut scala = session.scala.clone();
    let files = [
        ("Scale", "Equal temperament", &mut scala.scale),
        ("Map", "From middle C", &mut scala.map),
    ];
    for (mut rect, (name, usual, file)) in rows.into_iter().zip(files) {
        row_label(ui, &mut rect, name);
        if file.is_some() {
            let clear = format!("Clear the {}", name.to_lowercase());
            let place = cut_right(&mut rect, 20.0).expand(3.0);
            file.take_if(|_| {
                layout::row(ui, place).add(Button::icon(Icon::Close, &clear)).clicked()
            });
        }
        let response = ui.interact(rect, ui.scope_id().with(name), Sense::click());
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Button, true, format!("Load a {}", name.to_lowercase()))
        });
        ui.painter().rect_filled(
            rect,
            theme::RADIUS,
            if response.hovered() { LINE } else { RAISED },
        );
        let (text, ink) = file.as_ref().map_or((usual, MUTED), |file| (&file.name, TEXT));
        let mut inner = rect.shrink2(vec2(8.0, 0.0));
        Icon::Folder.paint(ui.painter(), cut_right(&mut inner, 12.0).center(), MUTED);
        paint::fitted(
            ui.painter(),
            inner,
            Align2::LEFT_CENTER,
            text,
            theme::font(theme::SMALL),
            ink,
        );
        if response
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text("Load a Scala .scl or .kbm file.")
            .clicked()
        {
            *dialog = Some(Dialog::choose(Purpose::Tuning, &session.api.instruments));
        }
    }
    if scala != session.scala {
        session.api.instruments.set_scala(scala);
        ui.ctx().request_repaint();
    }
}
