//! The page for the selected zone: its name, key, tuning, level and pan, and adding and deleting.

use egui::{Align2, Key, Rect, Ui, vec2};
use eigentone_dsp::{Preset, Zone};
use eigentone_instruments::ui::ZonePicker;
use eigentone_plugin::key_name;
use eigentone_ui::layout::{self, cut_left, cut_right, cut_top};
use eigentone_ui::theme::{AMBER, ROW, TEAL};
use eigentone_ui::{Button, Icon, Knob, paint};

use super::session::Session;
use super::widgets::show_knob;
use super::zone_edits::{self, MAX_LEVEL_DB};

const ACTIONS_WIDTH: f32 = 200.0;

/// One number of a zone, with a knob for it.
struct Setting {
    name: &'static str,
    help: &'static str,
    range: [f32; 2],
    is_whole: bool,
    get: fn(&Zone) -> f32,
    set: fn(&mut Preset, usize, f32),
    format: fn(f32) -> String,
    parse: fn(&str) -> Option<f32>,
}

const KEY: Setting = Setting {
    name: "Key",
    help: "The key that plays this zone unblended. You can also drag its mark over the keyboard.",
    range: [0.0, 127.0],
    is_whole: true,
    get: |zone| zone.key.into(),
    set: |preset, index, key| zone_edits::move_to(preset, index, key as u8),
    format: |key| key_name(key as u8),
    parse: |text| {
        let named = (0..128).find(|&key| key_name(key).eq_ignore_ascii_case(text.trim()));
        named.map(f32::from).or_else(|| number(text))
    },
};

const CHOKE: Setting = Setting {
    name: "Choke",
    help: "Pads of one group stop each other, as hi-hats do.",
    range: [0.0, 16.0],
    is_whole: true,
    get: |zone| zone.choke.into(),
    set: |preset, index, group| preset.zones[index].choke = group as u8,
    format: |group| if group == 0.0 { "None".into() } else { format!("Group {group}") },
    parse: |text| number(text).or(Some(0.0)),
};

const SETTINGS: [Setting; 5] = [
    KEY,
    Setting {
        name: "Retune",
        help: "Shifts this zone's pitch.",
        range: [-1200.0, 1200.0],
        is_whole: false,
        get: |zone| zone.tune_cents,
        set: |preset, index, cents| preset.zones[index].tune_cents = cents.round(),
        format: |cents| format!("{cents:.0} ct"),
        parse: number,
    },
    Setting {
        name: "Zone Level",
        help: "This zone's level against the others.",
        range: [-MAX_LEVEL_DB, MAX_LEVEL_DB],
        is_whole: false,
        get: |zone| zone.level_db,
        set: |preset, index, db| preset.zones[index].level_db = (10.0 * db).round() / 10.0,
        format: |db| format!("{db:.1} dB"),
        parse: number,
    },
    Setting {
        name: "Pan",
        help: "Where this zone lies between left and right.",
        range: [-100.0, 100.0],
        is_whole: false,
        get: |zone| 100.0 * zone.pan,
        set: |preset, index, percent| preset.zones[index].pan = percent.round() / 100.0,
        format: |percent| match percent {
            0.0 => "Centre".into(),
            ..0.0 => format!("{:.0}% left", -percent),
            _ => format!("{percent:.0}% right"),
        },
        parse: |text| {
            let is_left = text.to_lowercase().contains('l');
            number(text).map(|percent| if is_left { -percent.abs() } else { percent }).or(Some(0.0))
        },
    },
    CHOKE,
];

/// The number in a typed value, whatever words stand around it.
fn number(text: &str) -> Option<f32> {
    let text = text.replace('−', "-").replace(',', ".");
    text.trim_matches(|c: char| !c.is_ascii_digit() && c != '-' && c != '.').parse().ok()
}

#[derive(Default)]
pub struct ZonePage {
    /// The name while it is being typed.
    typed: Option<String>,
    picker: Option<ZonePicker>,
}

impl ZonePage {
    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, session: &mut Session) {
        let actions = cut_right(&mut rect, ACTIONS_WIDTH);
        let mut room =
            paint::card(ui.painter(), rect, "Selected zone", TEAL).shrink2(vec2(6.0, 0.0));
        self.top_row(ui, cut_top(&mut room, ROW), session);
        for (setting, cell) in SETTINGS.iter().zip(layout::cells(room, SETTINGS.len())) {
            knob(ui, cell, setting, session);
        }
        self.actions(ui, actions, session);
        let instruments = &session.api.instruments;
        if let Some((source, zone)) = ZonePicker::show(&mut self.picker, ui.ctx(), instruments) {
            session.rearrange(|preset, beside| zone_edits::add(preset, beside, &source, zone));
        }
    }

    fn top_row(&mut self, ui: &mut Ui, mut rect: Rect, session: &mut Session) {
        let by_key = session.preset().indices_by_key();
        let place = by_key.iter().position(|&index| index == session.zone_index()).unwrap_or(0);
        let mut arrows = layout::row(ui, cut_left(&mut rect, 56.0));
        arrows.spacing_mut().item_spacing.x = 0.0;
        for (icon, name, step) in [(Icon::Left, "Zone below", -1), (Icon::Right, "Zone above", 1)] {
            let next = place.checked_add_signed(step).and_then(|place| by_key.get(place));
            if arrows.add_enabled(next.is_some(), Button::icon(icon, name)).clicked() {
                next.into_iter().for_each(|&index| session.select(index));
            }
        }

        let mut right = layout::row_from_right(ui, cut_right(&mut rect, 170.0));
        let play = right.add(Button::new("Audition").with_icon(Icon::Play));
        if play.contains_pointer() && ui.input(|input| input.pointer.primary_pressed()) {
            session.audition();
        }
        let mut is_pad = session.zone().pad;
        let pad = eigentone_ui::toggle(&mut right, "Pad", &mut is_pad);
        if pad.on_hover_text("A pad sounds on its own key only, as it was recorded.").changed() {
            session.begin_edit();
            session.edit(|preset, index| zone_edits::set_pad(preset, index, is_pad));
        }

        let mut name = self.typed.take().unwrap_or_else(|| session.zone().name.clone());
        let mut row = layout::row(ui, rect);
        let field = eigentone_ui::text_field(&mut row, &mut name, "Zone name", rect.width(), false);
        let is_cancelled = ui.input(|input| input.key_pressed(Key::Escape));
        if field.has_focus() {
            self.typed = Some(name);
        } else if field.lost_focus() && !is_cancelled && name.trim() != session.zone().name {
            session.begin_edit();
            session.edit_zone(|zone| zone.name = name.trim().into());
        }
    }

    fn actions(&mut self, ui: &mut Ui, rect: Rect, session: &mut Session) {
        let count = session.preset().zones.len();
        let title = format!("{count} {}", if count == 1 { "zone" } else { "zones" });
        let mut room = paint::card(ui.painter(), rect, &title, AMBER).shrink2(vec2(6.0, 0.0));
        let mut button = |ui: &mut Ui, name, icon, is_enabled| {
            let place = cut_top(&mut room, ROW);
            let button = Button::new(name).with_icon(icon).min_width(place.width());
            layout::row(ui, place).add_enabled(is_enabled, button).clicked()
        };
        if button(ui, "Add from another…", Icon::Plus, count < Preset::MAX_ZONES) {
            self.picker = Some(ZonePicker::default());
        }
        if button(ui, "Delete this zone", Icon::Trash, count > 1) {
            session.rearrange(zone_edits::remove);
        }
        let hint = "Click a mark over the keys to\nselect a zone, and drag it to\nmove it.";
        paint::label(ui.painter(), room.left_top(), Align2::LEFT_TOP, hint);
    }
}

fn knob(ui: &mut Ui, rect: Rect, setting: &Setting, session: &mut Session) {
    let ([min, max], value) = (setting.range, (setting.get)(session.zone()));
    let travel = |value: f32| ((value - min) / (max - min)).clamp(0.0, 1.0);
    let own_key = Zone::nearest_key(session.zone().root_hz).into();
    let knob = Knob {
        name: setting.name,
        help: setting.help,
        colour: TEAL,
        travel: travel(value),
        default: travel(if setting.name == KEY.name { own_key } else { 0.0 }),
        origin: travel(0.0),
        steps: setting.is_whole.then_some((max - min) as u32),
        text: &(setting.format)(value).replace('-', "−"),
        parse: &|text| (setting.parse)(text).map(travel),
    };
    let is_idle = setting.name == CHOKE.name && !session.zone().pad;
    let turn = show_knob(ui, rect, knob, is_idle.then_some("It acts on pads only."));
    if turn.began {
        session.begin_edit();
    }
    if let Some(travel) = turn.travel {
        let value = min + travel * (max - min);
        let value = if setting.is_whole { value.round() } else { value };
        session.edit(|preset, index| (setting.set)(preset, index, value));
    }
}
