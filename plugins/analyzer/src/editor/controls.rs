//! The host's parameters: MIDI out and the range of pitches.

use egui::{Align2, Color32, Rect, Response, Ui, vec2};
use eigentone_plugin::{key_name, set_parameter};
use eigentone_ui::theme::{self, BLUE, MUTED, ROW, SMALL, TEAL, TEXT};
use eigentone_ui::{Knob, layout, paint, segmented, text_line, toggle};
use nice_plug::prelude::{BoolParam, Enum, EnumParam, Param};

use super::notes;
use crate::api::EditorApi;
use crate::params::MidiOut;

const KNOB_WIDTH: f32 = 58.0;

pub fn midi_card(ui: &mut Ui, rect: Rect, api: &EditorApi, notes: u128) {
    let params = api.params();
    let mut room = paint::card(ui.painter(), rect, "MIDI out", BLUE).shrink2(vec2(6.0, 0.0));
    let width = (0.16 * room.width()).clamp(KNOB_WIDTH, 110.0);
    let gate = layout::cut_right(&mut room, width);
    let bend = layout::cut_right(&mut room, width);
    let help = "The semitones of a full bend in Mono. At 0, notes are sent without bend.";
    knob(ui, bend, api, &params.bend_range, ("Bend", help, BLUE));
    knob(ui, gate, api, &params.gate_db, ("Gate", "No note begins below this loudness.", BLUE));

    room.min.y += 6.0;
    choice(ui, layout::cut_top(&mut room, ROW), api, &params.midi_out);
    notes::buttons(ui, layout::cut_bottom(&mut room, ROW), api);
    let sounding: Vec<_> = (0..128).filter(|note| notes >> note & 1 == 1).map(key_name).collect();
    let (text, colour) = match params.midi_out.value() {
        MidiOut::Off => ("Play a synth with your sound".into(), MUTED),
        _ if !sounding.is_empty() => (format!("Sending  {}", sounding.join("  ")), TEXT),
        MidiOut::Mono => ("A melody, with expression".into(), MUTED),
        MidiOut::Mpe => ("A melody, a channel a note".into(), MUTED),
        MidiOut::Poly => ("The notes of chords".into(), MUTED),
    };
    text_line(ui, room, Align2::LEFT_CENTER, &text, theme::font(SMALL + 1.0), colour);
}

pub fn range_card(ui: &mut Ui, rect: Rect, api: &EditorApi) {
    let params = api.params();
    let [low, high] = layout::columns(paint::card(ui.painter(), rect, "Range", TEAL), [1.0; 2]);
    let help = "The lowest pitch to listen for. Raise it to keep hum out, and for quicker notes.";
    knob(ui, low, api, &params.lowest_hz, ("Lowest", help, TEAL));
    knob(ui, high, api, &params.highest_hz, ("Highest", "The highest pitch to listen for.", TEAL));
}

/// A parameter's choices, side by side.
pub fn choice<T: Enum + PartialEq + 'static>(
    ui: &mut Ui,
    rect: Rect,
    api: &EditorApi,
    param: &EnumParam<T>,
) -> Response {
    let mut chosen = param.value().to_index();
    let response = segmented(&mut layout::row(ui, rect), rect.size(), T::variants(), &mut chosen);
    if response.changed() {
        set_parameter(api.host(), param, T::from_index(chosen));
    }
    response
}

/// A parameter that is on or off.
pub fn switch(ui: &mut Ui, api: &EditorApi, param: &BoolParam) -> Response {
    let mut is_on = param.value();
    let response = toggle(ui, param.name(), &mut is_on);
    if response.changed() {
        set_parameter(api.host(), param, is_on);
    }
    response
}

fn knob(
    ui: &mut Ui,
    rect: Rect,
    api: &EditorApi,
    param: &impl Param,
    (name, help, colour): (&str, &str, Color32),
) {
    let travel = param.unmodulated_normalized_value();
    let knob = Knob {
        name,
        help,
        colour,
        travel,
        default: param.default_normalized_value(),
        origin: 0.0,
        steps: param.step_count().map(|steps| steps as u32),
        text: &param.normalized_value_to_string(travel, true).replace('-', "−"),
        parse: &|text| {
            param
                .string_to_normalized_value(&text.replace('−', "-").replace(',', "."))
                .filter(|travel| travel.is_finite())
        },
    };
    let (turn, setter) = (knob.show(ui, rect), api.host().param_setter());
    if turn.began {
        setter.begin_set_parameter(param);
    }
    if let Some(travel) = turn.travel {
        setter.set_parameter_normalized(param, travel);
    }
    if turn.ended {
        setter.end_set_parameter(param);
    }
}
