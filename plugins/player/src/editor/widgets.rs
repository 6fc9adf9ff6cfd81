//! The knob or the choice of one control, and the meters.

use egui::{Align2, Color32, Popup, Rect, Ui, vec2};
use eigentone_dsp::play::{Control, Group, Snapshot, Taper};
use eigentone_dsp::{Model, Zone};
use eigentone_ui::layout::{self, cut_left, cut_right};
use eigentone_ui::theme::{self, AMBER, BLUE, MUTED, ROSE, SMALL, TEAL, TEXT, VIOLET};
use eigentone_ui::{Button, Icon, Knob, Turn, paint};

use super::routing;
use super::session::Session;

/// A choice among more than this many is a menu.
const MOST_SIDE_BY_SIDE: usize = 3;
/// The opacity of a control that has nothing to act on. It can still be moved.
const IDLE_OPACITY: f32 = 0.35;

pub fn colour(group: Group) -> Color32 {
    match group {
        Group::Excite | Group::Sidechain => AMBER,
        Group::Nonlinear | Group::Tuning | Group::Morph => VIOLET,
        Group::Output | Group::Room => BLUE,
        Group::Modulation | Group::Macros => ROSE,
        _ => TEAL,
    }
}

/// Why a control would change nothing as things are, if that is so.
pub fn why_idle(control: Control, session: &Session) -> Option<&'static str> {
    let preset = session.preset();
    let no_zone = |has: fn(&Zone) -> bool| {
        !preset.zones.iter().chain(preset.second.iter().flat_map(|it| &it.zones)).any(has)
    };
    let input = session.controls[Control::Input];
    let is_up =
        |control| session.controls[control] + session.loaded.routes().reach(control).1 > 0.0;
    Some(match control {
        Control::Coupling if no_zone(is_nonlinear) => {
            "This instrument is linear, so there is nothing to scale. Try Bloom or Glide."
        }
        Control::Noise if no_zone(has_noise) => "This instrument has no noise layer.",
        Control::Portamento if session.controls[Control::Mono] == 0.0 => "It acts in Mono only.",
        Control::InputGain | Control::InputOctave | Control::Mix if input == 0.0 => "Input is off.",
        Control::InputOctave if input != 1.0 => "It acts while Input is Free.",
        Control::Morph if preset.second.is_none() => "Choose a second instrument first.",
        Control::RoomTime | Control::RoomDamping if !is_up(Control::Room) => "Room is at 0.",
        Control::Lfo1Rate if is_up(Control::Lfo1Sync) => "It follows the tempo.",
        Control::Lfo2Rate if is_up(Control::Lfo2Sync) => "It follows the tempo.",
        _ => return None,
    })
}

fn is_nonlinear(zone: &Zone) -> bool {
    matches!(&zone.model, Model::Modal(model) if !model.is_linear() || zone.response.cascade.is_some())
}

fn has_noise(zone: &Zone) -> bool {
    !matches!(&zone.model, Model::Modal(model) if model.noise.bands.is_empty())
}

/// Shows a knob, dimmed and with the reason in its help if it is idle.
pub fn show_knob(ui: &mut Ui, rect: Rect, knob: Knob, why_idle: Option<&str>) -> Turn {
    let Some(reason) = why_idle else { return knob.show(ui, rect) };
    let opacity = ui.opacity();
    ui.multiply_opacity(IDLE_OPACITY);
    let turn = Knob { help: &format!("{}\n{reason}", knob.help), ..knob }.show(ui, rect);
    ui.set_opacity(opacity);
    turn
}

pub fn knob(ui: &mut Ui, rect: Rect, control: Control, session: &mut Session) {
    let (info, value) = (control.info(), session.controls[control]);
    let goes_both_ways = info.min < 0.0 && info.default == 0.0 && control != Control::Level;
    let preset = session.preset();
    let macros = [Control::Macro1, Control::Macro2, Control::Macro3, Control::Macro4];
    let named = macros.iter().zip(&preset.macros).find(|it| *it.0 == control && !it.1.is_empty());
    let knob = Knob {
        name: named.map_or(info.name, |(_, name)| name),
        help: info.help,
        colour: colour(info.group),
        travel: info.travel(value),
        default: info.travel(info.default),
        origin: if goes_both_ways { info.travel(0.0) } else { 0.0 },
        steps: info.is_stepped().then_some((info.max - info.min) as u32),
        text: &info.format(value),
        parse: &|text| info.parse(text).map(|value| info.travel(value)),
    };
    let turn = show_knob(ui, rect, knob, why_idle(control, session));
    session.turn(control, turn);
    routing::on_knob(ui, rect, control, session);
}

pub fn choice(ui: &mut Ui, mut rect: Rect, control: Control, session: &mut Session) {
    let info = control.info();
    let Taper::Choice(names) = info.taper else { return };
    // An LFO's card already says whose its shape is.
    row_label(ui, &mut rect, info.name.rsplit(' ').next().unwrap_or_default());
    let mut chosen = session.controls[control] as usize;
    let (before, mut row) = (chosen, layout::row(ui, rect));
    let response = if names.len() <= MOST_SIDE_BY_SIDE {
        eigentone_ui::segmented(&mut row, rect.size(), names, &mut chosen)
    } else {
        let button =
            row.add(Button::new(names[chosen]).with_icon(Icon::Down).min_width(rect.width()));
        Popup::menu(&button).show(|ui| {
            for (index, name) in names.iter().enumerate() {
                if ui.add(Button::new(name).selected(index == before).min_width(80.0)).clicked() {
                    chosen = index;
                }
            }
        });
        button
    };
    response.on_hover_text(info.help);
    if chosen != before {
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

pub fn status(ui: &Ui, mut rect: Rect, snapshot: &Snapshot) {
    let painter = ui.painter();
    rect.max.x -= 4.0;
    let width = (0.2 * (rect.width() - 120.0)).clamp(36.0, 200.0);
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
