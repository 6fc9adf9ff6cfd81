//! The controls, on two pages of cards, under a strip with the meters.

use egui::{Align2, Color32, Rect, Ui, vec2};
use eigentone_dsp::Model;
use eigentone_dsp::play::{Control, Group, Scope, Snapshot, Taper};
use eigentone_ui::layout::{self, cut_bottom, cut_left, cut_right, cut_top};
use eigentone_ui::theme::{self, AMBER, BLUE, MUTED, ROSE, SMALL, TEAL, TEXT, VIOLET};
use eigentone_ui::{Knob, Turn, paint};

use super::dialogs::Dialog;
use super::session::Session;
use super::tuning;

const PAGES: [&str; 2] = ["Sound", "Play"];
const SOUND_PAGE: [Group; 4] = [Group::Excite, Group::Tone, Group::Nonlinear, Group::Output];
const PLAY_PAGE: [Group; 3] = [Group::Keys, Group::Tuning, Group::Sidechain];
const CHOICE_HEIGHT: f32 = 20.0;
const CHOICE_ROWS: usize = 3;

#[derive(Default)]
pub struct Deck {
    page: usize,
}

impl Deck {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut rect: Rect,
        session: &mut Session,
        dialog: &mut Option<Dialog>,
    ) {
        let mut strip = cut_top(&mut rect, theme::ROW);
        let mut tabs = layout::row(ui, cut_left(&mut strip, 160.0));
        eigentone_ui::segmented(&mut tabs, vec2(160.0, theme::ROW), &PAGES, &mut self.page);
        status(ui, strip, &session.snapshot);

        let is_modal = matches!(session.loaded.instrument.model, Model::Modal(_));
        if self.page == 0 {
            let groups = SOUND_PAGE.map(|group| members(group, is_modal));
            let widths = groups.each_ref().map(|controls| controls.len().div_ceil(2) as f32 + 0.2);
            for ((group, controls), card) in
                SOUND_PAGE.into_iter().zip(groups).zip(layout::columns(rect, widths))
            {
                let inner = paint::card(ui.painter(), card, group.name(), colour(group));
                knob_grid(ui, inner, &controls, session);
            }
        } else {
            for (group, card) in PLAY_PAGE.into_iter().zip(layout::columns(rect, [4.3, 4.0, 3.1])) {
                let inner = paint::card(ui.painter(), card, group.name(), colour(group));
                play_card(ui, inner, group, is_modal, session, dialog);
            }
        }
    }
}

/// The controls of a group that this kind of instrument answers to.
fn members(group: Group, is_modal: bool) -> Vec<Control> {
    let other = if is_modal { Scope::Cycle } else { Scope::Modal };
    let belongs =
        |control: &Control| control.info().group == group && control.info().scope != other;
    Control::ALL.iter().copied().filter(belongs).collect()
}

pub fn colour(group: Group) -> Color32 {
    match group {
        Group::Excite | Group::Sidechain => AMBER,
        Group::Nonlinear | Group::Tuning => VIOLET,
        Group::Output => BLUE,
        _ => TEAL,
    }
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

/// A row of knobs over rows of choices.
fn play_card(
    ui: &mut Ui,
    mut rect: Rect,
    group: Group,
    is_modal: bool,
    session: &mut Session,
    dialog: &mut Option<Dialog>,
) {
    let is_choice = |control: &Control| matches!(control.info().taper, Taper::Choice(_));
    let (choices, knobs): (Vec<_>, Vec<_>) =
        members(group, is_modal).into_iter().partition(is_choice);
    let pitch = CHOICE_HEIGHT + 4.0;
    let foot = cut_bottom(&mut rect, CHOICE_ROWS as f32 * pitch).shrink2(vec2(6.0, 0.0));
    let row = |n: usize| {
        Rect::from_min_size(
            foot.min + vec2(0.0, n as f32 * pitch),
            vec2(foot.width(), CHOICE_HEIGHT),
        )
    };
    let size = vec2(
        rect.width() / (knobs.len() + usize::from(group == Group::Tuning)) as f32,
        rect.height(),
    );
    let cell = |n: usize| Rect::from_min_size(rect.min + vec2(n as f32 * size.x, 0.0), size);
    for (n, &control) in knobs.iter().enumerate() {
        knob(ui, cell(n), control, session);
    }
    for (n, &control) in choices.iter().enumerate() {
        choice(ui, row(n), control, session);
    }
    if group == Group::Tuning {
        tuning::root_knob(ui, cell(knobs.len()), session);
        tuning::files(ui, [row(1), row(2)], session, dialog);
    } else if group == Group::Sidechain {
        let hint = sidechain_hint(session.controls[Control::Input], is_modal);
        let galley = ui.painter().layout(hint.into(), theme::font(SMALL), MUTED, foot.width());
        ui.painter().galley(row(1).min + vec2(0.0, 2.0), galley, MUTED);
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

fn knob(ui: &mut Ui, rect: Rect, control: Control, session: &mut Session) {
    let (info, value) = (control.info(), session.controls[control]);
    let goes_both_ways = info.min < 0.0 && info.default == 0.0 && control != Control::Level;
    let knob = Knob {
        name: info.name,
        help: info.help,
        colour: colour(info.group),
        travel: info.travel(value),
        default: info.travel(info.default),
        origin: if goes_both_ways { info.travel(0.0) } else { 0.0 },
        steps: info.is_stepped().then_some((info.max - info.min) as u32),
        text: &info.format(value),
        parse: &|text| info.parse(text).map(|value| info.travel(value)),
    };
    session.turn(control, knob.show(ui, rect));
}

fn choice(ui: &mut Ui, mut rect: Rect, control: Control, session: &mut Session) {
    let info = control.info();
    let Taper::Choice(names) = info.taper else { return };
    row_label(ui, &mut rect, info.name);
    let mut chosen = session.controls[control] as usize;
    let response =
        eigentone_ui::segmented(&mut layout::row(ui, rect), rect.size(), names, &mut chosen);
    if response.on_hover_text(info.help).changed() {
        session.turn(
            control,
            Turn { began: true, travel: Some(info.travel(chosen as f32)), ended: true },
        );
    }
}

/// Names a row of a card, and leaves the rest of it in `rect`.
pub fn row_label(ui: &Ui, rect: &mut Rect, name: &str) {
    paint::label(ui.painter(), cut_left(rect, 48.0).left_center(), Align2::LEFT_CENTER, name);
}

fn status(ui: &Ui, mut rect: Rect, snapshot: &Snapshot) {
    let painter = ui.painter();
    rect.max.x -= 4.0;
    let width = (0.2 * rect.width()).clamp(96.0, 200.0);
    let mut meter = |name: &str, ink: Color32, peaks: &[f32]| {
        let bars = cut_right(&mut rect, width).shrink2(vec2(0.0, 8.0));
        let height = (bars.height() + 2.0) / peaks.len() as f32;
        for (n, &peak) in peaks.iter().enumerate() {
            let corner = bars.min + vec2(0.0, n as f32 * height);
            eigentone_ui::meter(
                painter,
                Rect::from_min_size(corner, vec2(width, height - 2.0)),
                peak,
            );
        }
        paint::fitted(
            painter,
            cut_right(&mut rect, 62.0),
            Align2::RIGHT_CENTER,
            name,
            theme::font(SMALL),
            ink,
        );
    };
    let (name, ink) = if snapshot.is_limiting { ("Limiting", ROSE) } else { ("Output", MUTED) };
    meter(name, ink, &snapshot.output_peaks);
    meter("Sidechain", MUTED, &[snapshot.input_peak]);
    let count =
        format!("{} {}", snapshot.voices, if snapshot.voices == 1 { "voice" } else { "voices" });
    let ink = if snapshot.voices > 0 { TEXT } else { MUTED };
    paint::fitted(
        painter,
        rect.shrink2(vec2(12.0, 0.0)),
        Align2::RIGHT_CENTER,
        &count,
        theme::font(SMALL),
        ink,
    );
}
