//! The controls, on pages of cards, under a strip with the meters.

use egui::{Rect, Ui, vec2};
use eigentone_dsp::Model;
use eigentone_dsp::play::{Control, Group, Scope, Taper};
use eigentone_instruments::ui::Dialog;
use eigentone_ui::layout::{self, cut_left, cut_right, cut_top};
use eigentone_ui::paint;
use eigentone_ui::theme::{self, MUTED, SMALL};

use super::session::Session;
use super::tuning;
use super::widgets::{choice, colour, knob, status};
use super::zone_page::ZonePage;

const PAGES: [&str; 4] = ["Sound", "Play", "Tuning", "Zone"];
const ZONE_PAGE: usize = 3;
const TABS_WIDTH: f32 = 264.0;
const SOUND_PAGE: [Group; 4] = [Group::Excite, Group::Tone, Group::Nonlinear, Group::Output];
const ROW_HEIGHT: f32 = 22.0;

#[derive(Default)]
pub struct Panel {
    page: usize,
    zone: ZonePage,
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
        match self.page {
            0 => sound_page(ui, rect, session),
            1 => play_page(ui, rect, session),
            2 => tuning_page(ui, rect, session, dialog),
            _ => self.zone.show(ui, rect, session),
        }
    }
}

fn is_modal(session: &Session) -> bool {
    matches!(session.zone().model, Model::Modal(_))
}

/// The knobs and the choices of a group that this kind of instrument answers to.
fn members(group: Group, session: &Session) -> (Vec<Control>, Vec<Control>) {
    let other = if is_modal(session) { Scope::Cycle } else { Scope::Modal };
    let belongs =
        |control: &Control| control.info().group == group && control.info().scope != other;
    let is_knob = |control: &Control| !matches!(control.info().taper, Taper::Choice(_));
    Control::ALL.iter().copied().filter(belongs).partition(is_knob)
}

fn card(ui: &Ui, rect: Rect, group: Group) -> Rect {
    paint::card(ui.painter(), rect, group.name(), colour(group))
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
    let corner = keys.with_max_y(keys.top() + 30.0).shrink2(vec2(12.0, 0.0));
    let mut obeys = session.api.obeys_program_changes();
    let switch =
        eigentone_ui::toggle(&mut layout::row_from_right(ui, corner), "Program Change", &mut obeys);
    if switch.on_hover_text("Let MIDI program changes choose from the browser's list.").changed() {
        session.api.obey_program_changes(obeys);
    }
    for (&control, row) in choices.iter().zip(rows(right, choices.len())) {
        choice(ui, row, control, session);
    }

    let mut room = card(ui, sidechain, Group::Sidechain).shrink2(vec2(6.0, 0.0));
    let (knobs, choices) = members(Group::Sidechain, session);
    for control in choices {
        choice(ui, cut_top(&mut room, ROW_HEIGHT), control, session);
    }
    let hint = sidechain_hint(session.controls[Control::Input], is_modal(session));
    let galley = ui.painter().layout(hint.into(), theme::font(SMALL), MUTED, room.width());
    ui.painter().galley(cut_top(&mut room, 2.5 * SMALL).min, galley, MUTED);
    for (&control, cell) in knobs.iter().zip(layout::cells(room, knobs.len())) {
        knob(ui, cell, control, session);
    }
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

/// Rows for choices, in the middle of `rect`.
fn rows(rect: Rect, count: usize) -> Vec<Rect> {
    let height = count as f32 * (ROW_HEIGHT + theme::GAP) - theme::GAP;
    let mut room = Rect::from_center_size(rect.center(), vec2(rect.width() - 12.0, height));
    (0..count).map(|_| cut_top(&mut room, ROW_HEIGHT)).collect()
}

/// Two rows, of which a shorter one is centred.
fn knob_grid(ui: &mut Ui, rect: Rect, controls: &[Control], session: &mut Session) {
    let columns = controls.len().div_ceil(2).max(1);
    let cell = vec2(rect.width() / columns as f32, rect.height() / 2.0);
    let rows = controls.chunks(columns);
    let top = rect.center().y - 0.5 * cell.y * rows.len() as f32;
    for (row, controls) in rows.enumerate() {
        let left = rect.center().x - 0.5 * cell.x * controls.len() as f32;
        for (column, &control) in controls.iter().enumerate() {
            let corner = egui::pos2(left, top) + cell * vec2(column as f32, row as f32);
            knob(ui, Rect::from_min_size(corner, cell).shrink2(vec2(0.0, 2.5)), control, session);
        }
    }
}

fn sidechain_hint(mode: f32, is_modal: bool) -> &'static str {
    match (mode as u8, is_modal) {
        (0, _) => "Route a track to the Synth's input, and let it play the instrument.",
        (1, true) => "The input rings the object at its recorded pitch.",
        (1, false) => "Sing or play into the input, and the instrument follows.",
        (_, true) => "The input rings the notes that you hold.",
        (_, false) => "The input breathes into the notes that you hold.",
    }
}
