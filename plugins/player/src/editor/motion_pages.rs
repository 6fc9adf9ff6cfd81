//! The pages of what moves and surrounds the sound: the morph, the room and the macros, and the
//! LFOs and the envelope.

use egui::{Rect, Ui, vec2};
use eigentone_dsp::play::{Control, Group};
use eigentone_instruments::ui::InstrumentPicker;
use eigentone_ui::layout::{self, cut_bottom, cut_left, cut_right, cut_top};
use eigentone_ui::theme::{ROSE, ROW};
use eigentone_ui::{Button, Icon, paint};

use super::cards::{ROW_HEIGHT, card, knob_grid, members, rows};
use super::session::Session;
use super::widgets::{choice, knob};

const LFOS: [(&str, Control, [Control; 3]); 2] = [
    ("LFO 1", Control::Lfo1Rate, [Control::Lfo1Shape, Control::Lfo1Sync, Control::Lfo1Start]),
    ("LFO 2", Control::Lfo2Rate, [Control::Lfo2Shape, Control::Lfo2Sync, Control::Lfo2Start]),
];
const ENVELOPE: [Control; 4] = [
    Control::EnvelopeAttack,
    Control::EnvelopeDecay,
    Control::EnvelopeSustain,
    Control::EnvelopeRelease,
];
/// The most letters of the second instrument's name that its button shows.
const NAME_LETTERS: usize = 22;

pub fn space(
    ui: &mut Ui,
    rect: Rect,
    session: &mut Session,
    picker: &mut Option<InstrumentPicker>,
) {
    let [morph, room, macros] = layout::columns(rect, [4.0, 3.0, 3.0]);
    morph_card(ui, card(ui, morph, Group::Morph).shrink2(vec2(6.0, 0.0)), session, picker);
    for (group, rect) in [(Group::Room, room), (Group::Macros, macros)] {
        knob_grid(ui, card(ui, rect, group), &members(group, session).0, session);
    }
}

fn morph_card(
    ui: &mut Ui,
    mut rect: Rect,
    session: &mut Session,
    picker: &mut Option<InstrumentPicker>,
) {
    let (preset, mut top) = (session.preset(), cut_top(&mut rect, ROW));
    let name = preset
        .second
        .as_ref()
        .map(|second| second.name.chars().take(NAME_LETTERS).collect::<String>());
    if name.is_some() {
        let button = Button::icon(Icon::Close, "Remove the second instrument");
        if layout::row_from_right(ui, cut_right(&mut top, 28.0)).add(button).clicked() {
            session.begin_edit();
            session.edit(|preset, _| preset.second = None);
        }
    }
    let label = name.map_or("Choose a second instrument".into(), |name| format!("To {name}"));
    if layout::row(ui, top)
        .add(Button::new(&label).with_icon(Icon::Right).min_width(top.width()))
        .clicked()
    {
        *picker = Some(InstrumentPicker::default());
    }
    if session.has_both_kinds() {
        choice(ui, cut_bottom(&mut rect, ROW_HEIGHT), Control::MorphMode, session);
    }
    knob(ui, rect, Control::Morph, session);
    if let Some(second) =
        InstrumentPicker::show(picker, ui.ctx(), "Morph to", &session.api.instruments)
    {
        session.begin_edit();
        session.edit(|preset, _| preset.morph_to((*second).clone()));
    }
}

pub fn modulation(ui: &mut Ui, rect: Rect, session: &mut Session) {
    let [first, second, envelope] = layout::columns(rect, [4.0, 4.0, 2.6]);
    for ((name, rate, choices), rect) in LFOS.into_iter().zip([first, second]) {
        let mut room = paint::card(ui.painter(), rect, name, ROSE);
        knob(ui, cut_left(&mut room, 76.0), rate, session);
        for (control, row) in choices.into_iter().zip(rows(room, choices.len())) {
            choice(ui, row, control, session);
        }
    }
    knob_grid(ui, paint::card(ui.painter(), envelope, "Envelope", ROSE), &ENVELOPE, session);
}
