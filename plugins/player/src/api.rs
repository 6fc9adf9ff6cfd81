//! The editor's API. No call waits for the disk, a fit or the audio thread.

use std::sync::Arc;

use eigentone_capture::Capture;
use eigentone_dsp::play::{Control, Controls, Event, Snapshot};
use eigentone_instruments::Instruments;
use eigentone_plugin::OpenEditor;
use nice_plug::context::gui::GuiContext;
use ringbuf::traits::Producer;

use crate::channels::EditorEnds;
use crate::midi_learn::MidiLearn;
use crate::params::{ControlParam, PlayerParams};
use crate::role::Role;

/// The parts of a Synth that every editor of it gets.
#[derive(Clone)]
pub(crate) struct Parts {
    pub params: Arc<PlayerParams>,
    pub instruments: Instruments,
    pub channels: Arc<EditorEnds>,
}

/// An editor's way to its Synth. Snapshots and the list of instruments are made while one exists.
pub struct EditorApi {
    /// The instrument, the tuning and the library.
    pub instruments: Instruments,
    params: Arc<PlayerParams>,
    channels: Arc<EditorEnds>,
    host: GuiContext,
    _open: OpenEditor,
}

/// Calls a method of the host's setter on either type of parameter.
macro_rules! tell_host {
    ($api:ident . $method:ident ($control:expr $(, $value:expr)?)) => {
        match $api.params.control($control) {
            ControlParam::Smooth(param) => $api.host.param_setter().$method(param $(, $value)?),
            ControlParam::Stepped(param) => {
                $api.host.param_setter().$method(param $(, $value.round() as i32)?)
            }
        }
    };
}

impl EditorApi {
    pub(crate) fn new(Parts { params, instruments, channels }: Parts, host: GuiContext) -> Self {
        let open = params.frontend.open_editor();
        instruments.refresh();
        Self { instruments, params, channels, host, _open: open }
    }

    /// Call this in each frame: it moves the controls to the settings of an instrument that was
    /// just opened. Gives whether there was one.
    pub fn apply_preset(&self) -> bool {
        let Some(settings) = self.instruments.take_settings() else { return false };
        let mut controls = self.controls();
        controls.load_preset(&settings);
        self.set_controls(&controls);
        true
    }

    /// The controls, without the host's modulation. A change may show only a block later.
    pub fn controls(&self) -> Controls {
        self.params.unmodulated()
    }

    /// Tells the host that the user has taken hold of a control.
    pub fn begin_gesture(&self, control: Control) {
        tell_host!(self.begin_set_parameter(control));
    }

    /// Sets a control's plain value, within a gesture.
    pub fn set_control(&self, control: Control, value: f32) {
        tell_host!(self.set_parameter(control, value));
    }

    /// Tells the host that the user has let go.
    pub fn end_gesture(&self, control: Control) {
        tell_host!(self.end_set_parameter(control));
    }

    /// Sets each control that differs, in one closed gesture each.
    pub fn set_controls(&self, controls: &Controls) {
        let now = self.controls();
        for &control in Control::ALL.iter().filter(|&&control| now[control] != controls[control]) {
            self.begin_gesture(control);
            self.set_control(control, controls[control]);
            self.end_gesture(control);
        }
    }

    /// Whether `Follow Captures` is on.
    pub fn follows_captures(&self) -> bool {
        self.params.follow.value()
    }

    /// Switches `Follow Captures`, in one closed gesture.
    pub fn follow_captures(&self, on: bool) {
        eigentone_plugin::set_parameter(&self.host, &self.params.follow, on);
    }

    /// Whether a MIDI program change chooses an instrument.
    pub fn obeys_program_changes(&self) -> bool {
        self.params.program_change.value()
    }

    /// Switches that, in one closed gesture.
    pub fn obey_program_changes(&self, on: bool) {
        eigentone_plugin::set_parameter(&self.host, &self.params.program_change, on);
    }

    /// The capture of the plugin's own input. An effect has none.
    pub(crate) fn capture(&self) -> Option<&Capture> {
        self.params.capture.as_ref().map(|own| &own.capture)
    }

    pub(crate) fn host(&self) -> &GuiContext {
        &self.host
    }

    pub(crate) fn role(&self) -> &Role {
        self.params.role
    }

    /// Whether `Hold Chord` is on.
    pub(crate) fn holds_chord(&self) -> bool {
        self.params.hold.value()
    }

    /// Switches that, in one closed gesture.
    pub(crate) fn hold_chord(&self, on: bool) {
        eigentone_plugin::set_parameter(&self.host, &self.params.hold, on);
    }

    /// Which controllers turn which controls.
    pub(crate) fn midi_learn(&self) -> &MidiLearn {
        &self.params.midi_learn
    }

    /// The engine's latest picture.
    pub fn snapshot(&self) -> Snapshot {
        *self.channels.snapshots.lock().read()
    }

    /// Plays an on-screen key or gesture in the next block. End what you start before closing.
    pub fn play(&self, event: Event) {
        // Full only while the host is not processing, when nothing could be heard anyway.
        let _ = self.channels.events.lock().try_push(event);
    }

    /// Chooses the zone whose modes the snapshots show.
    pub fn watch_zone(&self, index: usize) {
        self.channels.watched_zone.post(index);
    }
}
