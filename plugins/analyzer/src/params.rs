//! The host's parameters, and the state that is saved beside them.

use std::collections::BTreeMap;
use std::sync::Arc;

use eigentone_capture::{CaptureSettings, Switch};
use eigentone_dsp::analyzer::{Key, MidiMode, MidiSettings};
use eigentone_dsp::follow::PitchRange;
use eigentone_learn::Engine;
use eigentone_plugin::{Frontend, Lock, state};
use nice_plug::prelude::*;

use crate::key::{Snap, Tonic};

const VIEW_FIELD: &str = "view";

/// What a capture is taken to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Enum)]
pub enum CaptureAs {
    /// Whichever it sounds like.
    #[id = "auto"]
    Auto,
    /// A strike, for a modal instrument.
    #[id = "strike"]
    Strike,
    /// A phrase, for a cycle instrument.
    #[id = "phrase"]
    Phrase,
}

/// What is sent as MIDI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Enum)]
pub enum MidiOut {
    /// Nothing.
    #[id = "off"]
    Off,
    /// A melody on channel 1.
    #[id = "mono"]
    Mono,
    /// A melody as MPE.
    #[id = "mpe"]
    #[name = "MPE"]
    Mpe,
    /// The notes of chords.
    #[id = "poly"]
    Poly,
}

/// The parameters.
pub struct AnalyzerParams {
    /// Going from off to on arms one capture, and going off ends it.
    pub capture: BoolParam,
    /// Overrules the choice between a strike and a phrase.
    pub capture_as: EnumParam<CaptureAs>,
    /// While on, a capture joins the last as a further take of the same instrument.
    pub add_take: BoolParam,
    /// What is sent as MIDI.
    pub midi_out: EnumParam<MidiOut>,
    /// The semitones of a full bend in mono MIDI.
    pub bend_range: IntParam,
    /// No MIDI note begins below this loudness.
    pub gate_db: FloatParam,
    /// The lowest pitch to listen for. A higher one makes the follower quicker.
    pub lowest_hz: FloatParam,
    /// The highest pitch to listen for.
    pub highest_hz: FloatParam,
    /// The host's bypass. Audio passes either way; this ends the MIDI notes.
    pub bypass: BoolParam,
    /// While on, each object that is struck gets a pad of its own.
    pub kit: BoolParam,
    /// While on, a capture goes on until it is switched off, and its instrument grows meanwhile.
    pub keep_listening: BoolParam,
    /// The key that a melody's notes are moved to.
    pub(crate) tonic: EnumParam<Tonic>,
    pub(crate) scale: EnumParam<Snap>,
    /// These are here because the framework saves and loads all state through the parameters.
    pub(crate) frontend: Arc<Frontend>,
    /// The editor's own settings.
    pub(crate) view: Lock<String>,
    switch: Arc<Switch>,
}

impl AnalyzerParams {
    pub(crate) fn new(frontend: Arc<Frontend>, switch: Arc<Switch>) -> Self {
        let capture = switch.clone();
        let flip = move |on| capture.follow_parameter(on);
        let whole = |name, default, range, unit| {
            let shown = formatters::v2s_f32_rounded(0);
            FloatParam::new(name, default, range).with_unit(unit).with_value_to_string(shown)
        };
        let pitch = |name, default, min, max| {
            whole(name, default, FloatRange::Skewed { min, max, factor: 0.4 }, " Hz")
        };
        let midi = MidiSettings::default();
        let bends = IntRange::Linear { min: 0, max: 48 };
        Self {
            capture: BoolParam::new("Capture", false).with_callback(Arc::new(flip)),
            capture_as: EnumParam::new("Capture As", CaptureAs::Auto),
            add_take: BoolParam::new("Add Take", false),
            midi_out: EnumParam::new("MIDI Out", MidiOut::Off),
            bend_range: IntParam::new("Bend Range", midi.bend_range.into(), bends).with_unit(" st"),
            gate_db: whole(
                "Gate",
                midi.gate_db,
                FloatRange::Linear { min: -90.0, max: -20.0 },
                " dB",
            ),
            lowest_hz: pitch("Lowest Note", 27.0, 27.0, 1000.0),
            highest_hz: pitch("Highest Note", 4200.0, 200.0, 4200.0),
            bypass: BoolParam::new("Bypass", false).make_bypass(),
            kit: BoolParam::new("Kit", false),
            keep_listening: BoolParam::new("Keep Listening", false),
            tonic: EnumParam::new("Key", Tonic::C),
            scale: EnumParam::new("Scale", Snap::Off),
            frontend,
            view: Lock::default(),
            switch,
        }
    }

    pub(crate) fn midi(&self) -> MidiSettings {
        let mode = match self.midi_out.value() {
            _ if self.bypass.value() => MidiMode::Off,
            MidiOut::Off => MidiMode::Off,
            MidiOut::Mono => MidiMode::Mono,
            MidiOut::Mpe => MidiMode::Mpe,
            MidiOut::Poly => MidiMode::Poly,
        };
        let bend_range = self.bend_range.value().clamp(0, 48) as u8;
        MidiSettings { mode, bend_range, gate_db: self.gate_db.value() }
    }

    pub(crate) fn key(&self) -> Option<Key> {
        self.scale.value().on(self.tonic.value())
    }

    pub(crate) fn range(&self) -> PitchRange {
        PitchRange::new(self.lowest_hz.value(), self.highest_hz.value())
    }

    pub(crate) fn capture_settings(&self) -> CaptureSettings {
        let mut settings = CaptureSettings::default();
        (settings.kit, settings.add_take) = (self.kit.value(), self.add_take.value());
        settings.engine = match self.capture_as.value() {
            CaptureAs::Auto => Engine::Auto,
            CaptureAs::Strike => Engine::Modal,
            CaptureAs::Phrase => Engine::Cycle,
        };
        settings
    }
}

/// A saved `Capture` keeps its value, and still arms nothing.
pub(crate) fn begin_state_load(saved: &mut PluginState) {
    state::filter(saved, |fields| match fields.contains_key(VIEW_FIELD) {
        true => Ok(()),
        false => Err("it belongs to another plugin; load another preset".into()),
    });
    Switch::begin_state_load();
}

#[allow(unsafe_code, reason = "the derive has no hook for the end of a state load")]
// SAFETY: The pointers lead to fields of `self`.
unsafe impl Params for AnalyzerParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let table = [
            ("capture", self.capture.as_ptr(), "Capture"),
            ("capture_as", self.capture_as.as_ptr(), "Capture"),
            ("add_take", self.add_take.as_ptr(), "Capture"),
            ("midi_out", self.midi_out.as_ptr(), "MIDI"),
            ("bend_range", self.bend_range.as_ptr(), "MIDI"),
            ("gate", self.gate_db.as_ptr(), "MIDI"),
            ("lowest_note", self.lowest_hz.as_ptr(), "Range"),
            ("highest_note", self.highest_hz.as_ptr(), "Range"),
            ("bypass", self.bypass.as_ptr(), ""),
            ("kit", self.kit.as_ptr(), "Capture"),
            ("keep_listening", self.keep_listening.as_ptr(), "Capture"),
            ("key", self.tonic.as_ptr(), "MIDI"),
            ("scale", self.scale.as_ptr(), "MIDI"),
        ];
        table.map(|(id, param, group)| (id.into(), param, group.into())).into()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let mut fields = state::new_fields();
        fields.insert(VIEW_FIELD.into(), self.view.lock().clone());
        self.frontend.window.save(&mut fields);
        fields
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        self.switch.end_state_load(state::refusal(fields).is_none());
        if let Some(refusal) = state::refusal(fields) {
            return self.frontend.notices.error(refusal);
        }
        *self.view.lock() = fields.get(VIEW_FIELD).cloned().unwrap_or_default();
        self.frontend.window.load(fields);
    }
}
