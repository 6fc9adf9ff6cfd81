//! The controls, on pages of cards, under a strip with the meters.

use egui::{Rect, Ui, vec2};
use eigentone_dsp::play::{Control, Group};
use eigentone_instruments::ui::{Dialog, InstrumentPicker};
use eigentone_ui::layout::{self, cut_left, cut_right, cut_top};
use eigentone_ui::theme::{self, MUTED, SMALL};

use super::cards::{ROW_HEIGHT, card, is_modal, knob_grid, members, rows};
use super::session::Session;
use super::widgets::{choice, knob, status};
use super::zone_page::ZonePage;
use super::{motion_pages, routes_page, routing, tuning};

const PAGES: [&str; 7] = ["Sound", "Space", "Mod", "Routes", "Play", "Tuning", "Zone"];
const ZONE_PAGE: usize = 6;
const TABS_WIDTH: f32 = 392.0;
const SOUND_PAGE: [Group; 4] = [Group::Excite, Group::Tone, Group::Nonlinear, Group::Output];

#[derive(Default)]
pub struct Panel {
    page: usize,
    zone: ZonePage,
    second_picker: Option<InstrumentPicker>,
}

impl Panel {
    pub fn shows_zone(&self) -> bool {
        self.page == ZONE_PAGE
    }

    pub fn open_zone_page(&mut self) {
        self.page = ZONE_PAGE;
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut rect: Rect,
        session: &mut Session,
        dialog: &mut Option<Dialog>,
    ) {
        let mut strip = cut_top(&mut rect, theme::ROW);
        let mut tabs = layout::row(ui, cut_left(&mut strip, TABS_WIDTH));
        eigentone_ui::segmented(&mut tabs, vec2(TABS_WIDTH, theme::ROW), &PAGES, &mut self.page);
        status(ui, strip, &session.snapshot);
        routing::sources(ui, cut_top(&mut rect, routing::SOURCES_HEIGHT), session);
        match self.page {
            0 => sound_page(ui, rect, session),
            1 => motion_pages::space(ui, rect, session, &mut self.second_picker),
            2 => motion_pages::modulation(ui, rect, session),
            3 => routes_page::show(ui, rect, session),
            4 => play_page(ui, rect, session),
            5 => tuning_page(ui, rect, session, dialog),
            _ => self.zone.show(ui, rect, session),
        }
    }
}

fn sound_page(ui: &mut Ui, rect: Rect, session: &mut Session) {
    let groups = SOUND_PAGE.map(|group| members(group, session).0);
    let widths = groups.each_ref().map(|controls| controls.len().div_ceil(2) as f32 + 0.2);
    for ((group, knobs), rect) in
        SOUND_PAGE.into_iter().zip(groups).zip(layout::columns(rect, widths))
    {
        knob_grid(ui, card(ui, rect, group), &knobs, session);
    }
}

fn play_page(ui: &mut Ui, rect: Rect, session: &mut Session) {
    let [keys, sidechain] = layout::columns(rect, [3.0, 2.0]);
    let (knobs, choices) = members(Group::Keys, session);
    let [left, right] = layout::columns(card(ui, keys, Group::Keys), [2.0, 3.0]);
    knob_grid(ui, left, &knobs, session);
    let mut obeys = session.api.obeys_program_changes();
    let switch = eigentone_ui::toggle(&mut corner(ui, keys), "Program Change", &mut obeys);
    if switch.on_hover_text("Let MIDI program changes choose from the browser's list.").changed() {
        session.api.obey_program_changes(obeys);
    }
    for (&control, row) in choices.iter().zip(rows(right, choices.len())) {
        choice(ui, row, control, session);
    }

    let mut room = card(ui, sidechain, Group::Sidechain).shrink2(vec2(6.0, 0.0));
    let (is_effect, mut holds) = (session.api.role().is_effect, session.api.holds_chord());
    if is_effect {
        let switch = eigentone_ui::toggle(&mut corner(ui, sidechain), "Hold Chord", &mut holds);
        if switch.on_hover_text("Each key stays down until you press it again.").changed() {
            session.api.hold_chord(holds);
        }
    }
    let (knobs, choices) = members(Group::Sidechain, session);
    for control in choices {
        choice(ui, cut_top(&mut room, ROW_HEIGHT), control, session);
    }
    let hint = sidechain_hint(session.controls[Control::Input], is_modal(session), is_effect);
    let galley = ui.painter().layout(hint.into(), theme::font(SMALL), MUTED, room.width());
    ui.painter().galley(cut_top(&mut room, 2.5 * SMALL).min, galley, MUTED);
    for (&control, cell) in knobs.iter().zip(layout::cells(room, knobs.len())) {
        knob(ui, cell, control, session);
    }
}

/// The right end of a card's title row.
fn corner(ui: &mut Ui, card: Rect) -> Ui {
    layout::row_from_right(ui, card.with_max_y(card.top() + 30.0).shrink2(vec2(12.0, 0.0)))
}

fn tuning_page(ui: &mut Ui, rect: Rect, session: &mut Session, dialog: &mut Option<Dialog>) {
    let mut room = card(ui, rect, Group::Tuning);
    let (knobs, choices) = members(Group::Tuning, session);
    let width = 0.45 * room.width();
    let rows = rows(cut_right(&mut room, width), choices.len() + 2);
    let cells = layout::cells(room, knobs.len() + 1);
    for (&control, &cell) in knobs.iter().zip(&cells) {
        knob(ui, cell, control, session);
    }
    tuning::root_knob(ui, cells[knobs.len()], session);
    for (&control, &row) in choices.iter().zip(&rows) {
        choice(ui, row, control, session);
    }
    tuning::files(ui, [rows[choices.len()], rows[choices.len() + 1]], session, dialog);
}

fn sidechain_hint(mode: f32, is_modal: bool, is_effect: bool) -> &'static str {
    match (mode as u8, is_modal) {
        (0, _) if is_effect => "The track passes through.",
        (1, _) if is_effect => {
            "The track plays the instrument. Keys that are down set its pitches."
        }
        (0, _) => "Route a track to the Synth's input, and let it play the instrument.",
        (1, true) => "The input rings the object at its recorded pitch.",
        (1, false) => "Sing or play into the input, and the instrument follows.",
        (_, true) => "The input rings the notes that you hold.",
        (_, false) => "The input breathes into the notes that you hold.",
    }
}
