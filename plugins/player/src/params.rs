//! The host's parameters: one for each row of the control table, and the switches.

use std::collections::BTreeMap;
use std::sync::Arc;

use eigentone_dsp::Preset;
use eigentone_dsp::play::{Control, ControlInfo, Controls, Event, Group, Notes, Taper};
use eigentone_instruments::{InstrumentStore, Origin, PluginControls, state};
use eigentone_plugin::Frontend;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;

use crate::chord::Chord;
use crate::midi_learn::MidiLearn;
use crate::own_capture::OwnCapture;
use crate::role::Role;

const PROGRAM_CHANGE: &str = "program_change";
/// Two of the choices of [`Control::Input`].
const FREE: f32 = 1.0;
const KEYS: f32 = 2.0;

pub(crate) struct PlayerParams {
    pub role: &'static Role,
    /// In the order of [`Control::ALL`].
    controls: Vec<ControlParam>,
    pub follow: BoolParam,
    /// Whether a MIDI program change chooses an instrument.
    pub program_change: BoolParam,
    /// Whether the keys of `chord` stay down. Only an effect shows it to the host.
    pub hold: BoolParam,
    pub chord: Chord,
    /// An effect has none.
    pub capture: Option<OwnCapture>,
    /// Here because the framework saves and loads all state through the parameters.
    pub store: Arc<InstrumentStore>,
    pub frontend: Arc<Frontend>,
    pub midi_learn: MidiLearn,
}

pub(crate) enum ControlParam {
    Smooth(FloatParam),
    Stepped(IntParam),
}

impl ControlParam {
    fn new(control: Control, role: &Role) -> Self {
        let info = control.info();
        let ControlInfo { name, min, max, default, .. } = *info;
        let default = if role.is_effect && control == Control::Input { FREE } else { default };
        if info.is_stepped() {
            let range = IntRange::Linear { min: min as i32, max: max as i32 };
            let param = IntParam::new(name, default as i32, range)
                .with_value_to_string(Arc::new(|value| info.format(value as f32)))
                .with_string_to_value(Arc::new(|text| Some(info.parse(text)? as i32)));
            return Self::Stepped(param);
        }
        let range = match info.taper {
            Taper::Linear => FloatRange::Linear { min, max },
            _ => FloatRange::Skewed { min, max, factor: info.skew() },
        };
        let param = FloatParam::new(name, default, range)
            .with_value_to_string(Arc::new(|value| info.format(value)))
            .with_string_to_value(Arc::new(|text| info.parse(text)));
        Self::Smooth(if control.is_routable() {
            param.with_poly_modulation_id(control as u32)
        } else {
            param
        })
    }

    /// With the host's modulation.
    fn modulated(&self) -> f32 {
        match self {
            Self::Smooth(param) => param.value(),
            Self::Stepped(param) => param.value() as f32,
        }
    }

    /// Where the user left it.
    fn unmodulated(&self) -> f32 {
        match self {
            Self::Smooth(param) => param.unmodulated_plain_value(),
            Self::Stepped(param) => param.unmodulated_plain_value() as f32,
        }
    }

    fn pointer(&self) -> ParamPtr {
        match self {
            Self::Smooth(param) => param.as_ptr(),
            Self::Stepped(param) => param.as_ptr(),
        }
    }
}

impl PlayerParams {
    pub fn new(
        role: &'static Role,
        store: Arc<InstrumentStore>,
        frontend: Arc<Frontend>,
        capture: Option<OwnCapture>,
    ) -> Self {
        let controls = Control::ALL.iter().map(|control| ControlParam::new(*control, role));
        Self {
            role,
            controls: controls.collect(),
            hold: BoolParam::new("Hold Chord", false),
            chord: Chord::new(),
            capture,
            follow: BoolParam::new("Follow Captures", false),
            program_change: BoolParam::new("Program Change", true),
            store,
            frontend,
            midi_learn: MidiLearn::new(),
        }
    }

    pub fn control(&self, control: Control) -> &ControlParam {
        &self.controls[control as usize]
    }

    /// The values that the engine plays. An effect passes its input through while Input is off,
    /// and takes its pitches from the keys whenever one is down.
    pub fn played(&self, has_keys_down: bool) -> Controls {
        let mut controls = self.collect(ControlParam::modulated);
        if self.role.is_effect {
            controls.set(Control::Strike, 0.0);
            if controls[Control::Input] < FREE {
                controls.set(Control::Mix, 0.0);
            }
            let least = if has_keys_down { KEYS } else { FREE };
            controls.set(Control::Input, controls[Control::Input].max(least));
        }
        controls
    }

    /// The values that knobs show and presets keep.
    pub fn unmodulated(&self) -> Controls {
        self.collect(ControlParam::unmodulated)
    }

    /// Tells the host the tail before the engine can, as hosts ask before the first block.
    pub fn report_tail(&self) {
        let loaded = self.store.loaded();
        self.frontend
            .host
            .set_tail_s(loaded.prepared.tail_s(&loaded.routes().longest_tail(&self.played(false))));
    }

    /// Sets a control with no editor and no gesture. It neither allocates nor locks.
    #[allow(unsafe_code, reason = "the framework lets only an editor set parameters")]
    pub fn put(&self, control: Control, value: f32) {
        let param = self.control(control).pointer();
        // SAFETY: The parameter lives in `self`, and its value is atomic.
        unsafe { param._internal_set_normalized_value(param.preview_normalized(value)) };
    }

    /// The engine's event for a CLAP host's modulation of single notes.
    pub fn note_modulation(&self, notes: Notes, parameter: u32, travel: f32) -> Option<Event> {
        let &control =
            Control::ALL.iter().find(|control| host_number(control.info().id) == parameter)?;
        let (info, param) = (control.info(), self.control(control));
        // It stands in for the modulation of all notes, which the engine already has.
        let amount = info.value_at(info.travel(param.unmodulated()) + travel) - param.modulated();
        Some(Event::Modulate { notes, control, amount })
    }

    /// A section for each group of controls, for a hardware controller's eight knobs.
    pub fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        let others = Group::ALL.iter().filter(|&&group| group != Group::Macros);
        for &group in [&Group::Macros].into_iter().chain(others) {
            let add_all = |page: &mut _| {
                for &control in Control::ALL.iter().filter(|control| control.info().group == group)
                {
                    match self.control(control) {
                        ControlParam::Smooth(param) => RemoteControlsPage::add_param(page, param),
                        ControlParam::Stepped(param) => RemoteControlsPage::add_param(page, param),
                    }
                }
            };
            // The framework cuts a longer page into pages of eight.
            context.add_section(group.name(), |section| section.add_page(group.name(), add_all));
        }
    }

    fn collect(&self, read: impl Fn(&ControlParam) -> f32) -> Controls {
        let mut controls = Controls::default();
        for (&control, param) in Control::ALL.iter().zip(&self.controls) {
            let (info, value) = (control.info(), read(param));
            // A default comes back from a host's 0 to 1 with a rounding error.
            if (value - info.default).abs() > 1e-6 * (info.max - info.min) {
                controls.set(control, value);
            }
        }
        controls
    }
}

impl PluginControls for PlayerParams {
    fn follows_captures(&self) -> bool {
        self.follow.value()
    }

    fn settings(&self) -> BTreeMap<String, f32> {
        self.unmodulated().preset()
    }

    fn take_moved(&self) -> bool {
        self.midi_learn.take_changed() | self.chord.take_changed()
    }

    fn take_capture(&self) -> Option<(Preset, Origin)> {
        self.capture.as_ref()?.take_result()
    }

    fn load_settings(&self, settings: &BTreeMap<String, f32>) {
        let (before, mut controls) = (self.unmodulated(), self.unmodulated());
        controls.load_preset(settings);
        for &control in Control::ALL.iter().filter(|&&it| controls[it] != before[it]) {
            self.put(control, controls[control]);
        }
    }
}

/// The number by which hosts know the parameter with this id. Projects hold it, so it never changes.
fn host_number(id: &str) -> u32 {
    id.bytes().fold(0u32, |number, byte| number.wrapping_mul(31).wrapping_add(byte.into()))
        & i32::MAX as u32
}

/// A project from before program changes were obeyed may hold some, and must sound as it did.
pub(crate) fn complete_old_state(state: &mut PluginState) {
    if !state.params.is_empty() {
        state.params.entry(PROGRAM_CHANGE.into()).or_insert(ParamValue::Bool(false));
    }
}

#[allow(unsafe_code, reason = "the derive cannot make parameters from a table")]
// SAFETY: The pointers lead into `self`, whose vector is never changed after `new`.
unsafe impl Params for PlayerParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let follow = ("follow_captures".into(), self.follow.as_ptr(), String::new());
        let controls = Control::ALL.iter().zip(&self.controls).map(|(control, param)| {
            (control.info().id.into(), param.pointer(), control.info().group.name().into())
        });
        let program_change = (PROGRAM_CHANGE.into(), self.program_change.as_ptr(), String::new());
        let hold = ("hold_chord".into(), self.hold.as_ptr(), String::new());
        let capture =
            self.capture.iter().map(|it| ("capture".into(), it.param.as_ptr(), String::new()));
        let switches = [program_change].into_iter().chain(self.role.is_effect.then_some(hold));
        std::iter::once(follow).chain(controls).chain(switches).chain(capture).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let mut fields = state::save(&self.store);
        self.midi_learn.save(&mut fields);
        self.chord.save(&mut fields);
        fields
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        let is_loaded = eigentone_plugin::state::refusal(fields).is_none();
        self.capture.iter().for_each(|capture| capture.switch.end_state_load(is_loaded));
        state::load(&self.store, fields, self.follow.value());
        if is_loaded {
            self.midi_learn.load(fields);
            self.chord.load(fields);
        }
        self.report_tail();
    }
}
