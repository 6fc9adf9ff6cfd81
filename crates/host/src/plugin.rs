//! One plugin instance, as its host's main thread sees it.

use std::ffi::{CStr, CString};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use serde_json::Value;

use crate::environment::{root, target};
use crate::handlers::{Host, MainThread, Shared};
use crate::player::{Event, Output, Player};

/// Which plugin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Eigentone Analyzer.
    Analyzer,
    /// Eigentone Synth.
    Synth,
    /// Eigentone Resonator.
    Resonator,
}

impl Kind {
    /// Its bundle, which is built first if there is none.
    pub fn bundle(self, extension: &str) -> PathBuf {
        static BUILD: Once = Once::new();
        let path = target().join(format!("bundled/Eigentone {self:?}.{extension}"));
        BUILD.call_once(|| {
            let mut xtask = std::process::Command::new(env!("CARGO"));
            xtask.args(["xtask", "bundle-all"]).current_dir(root());
            assert!(path.exists() || xtask.status().is_ok_and(|status| status.success()));
        });
        path
    }

    /// The id under which projects know it.
    pub fn id(self) -> &'static CStr {
        match self {
            Self::Analyzer => c"org.eigentone.analyzer",
            Self::Synth => c"org.eigentone.synth",
            Self::Resonator => c"org.eigentone.resonator",
        }
    }
}

/// The plugins that are made while the result is held use `library`, and check their audio thread.
#[allow(unsafe_code, reason = "the plugins find both through the environment")]
pub(crate) fn use_library(library: &Path) -> MutexGuard<'static, ()> {
    static ENVIRONMENT: Mutex<()> = Mutex::new(());
    let only_one = ENVIRONMENT.lock().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: The plugins read these two only while they are made, which the lock serialises.
    unsafe {
        std::env::set_var("EIGENTONE_REALTIME_CHECKS", "1");
        std::env::set_var("EIGENTONE_LIBRARY", library);
    }
    only_one
}

/// A parameter, with its values as CLAP has them.
#[derive(Clone, Debug, PartialEq)]
pub struct Param {
    /// The number under which automation is saved.
    pub id: u32,
    /// The name that hosts show.
    pub name: String,
    /// Its greatest value; the least is 0.
    pub max: f64,
    /// Its value at first.
    pub default: f64,
}

/// The calls that a host makes on its main thread.
pub struct Instance(pub(crate) PluginInstance<Host>);

impl Instance {
    /// An inactive instance that uses `library`, with the plugins' real-time checks switched on.
    #[allow(unsafe_code, reason = "loading a plugin")]
    pub fn new(kind: Kind, library: &Path) -> Self {
        let (path, _only_one) = (kind.bundle("clap"), use_library(library));
        // SAFETY: This is the project's own bundle.
        let entry = unsafe { PluginEntry::load(&path).expect("the bundle loads") };
        let host = HostInfo::new("Eigentone tests", "Eigentone", "", "1").unwrap();
        let instance = PluginInstance::new(
            |_| Shared::new(),
            |_| MainThread::default(),
            &entry,
            kind.id(),
            &host,
        );
        Self(instance.expect("the bundle has that plugin"))
    }

    pub(crate) fn extension<E>(&mut self) -> (E, PluginMainThreadHandle<'_>)
    where
        E: Extension<ExtensionSide = PluginExtensionSide>,
    {
        let handle = self.0.plugin_handle();
        (handle.get_extension().expect("the plugin has that extension"), handle)
    }

    /// Chooses the layout with this many main channels.
    pub fn select_channels(&mut self, channels: usize) {
        let (layouts, plugin) = self.extension::<PluginAudioPortsConfig>();
        let layout = (0..layouts.count(&plugin)).find_map(|index| {
            let mut buffer = AudioPortsConfigBuffer::default();
            let layout = layouts.get(&plugin, index, &mut buffer)?;
            (layout.main_output?.channel_count as usize == channels).then_some(layout.id)
        });
        layouts.select(&plugin, layout.expect("a layout with that many channels")).unwrap();
    }

    /// Tells the plugin that it is being bounced.
    pub fn go_offline(&mut self) {
        let (render, plugin) = self.extension::<PluginRender>();
        render.set(&plugin, RenderMode::Offline).unwrap();
    }

    /// Activates the plugin, and gives its audio side.
    pub fn activate(&mut self, rate_hz: f64, max_frames: usize) -> Player {
        let (ports, plugin) = self.extension::<PluginAudioPorts>();
        let [inputs, outputs] = [true, false].map(|is_input| {
            let mut buffer = AudioPortInfoBuffer::default();
            let channels = |i| ports.get(&plugin, i, is_input, &mut buffer).unwrap().channel_count;
            (0..ports.count(&plugin, is_input)).map(channels).collect::<Vec<_>>()
        });
        let configuration = PluginAudioConfiguration {
            sample_rate: rate_hz,
            min_frames_count: 1,
            max_frames_count: max_frames as u32,
        };
        let processor = self.0.activate(|_, _| (), configuration).expect("it activates");
        Player::new(processor, inputs.len(), outputs[0] as usize, max_frames)
    }

    /// Takes the audio side back.
    pub fn deactivate(&mut self, player: Player) {
        self.0.deactivate(player.stop());
    }

    /// Does what the plugin has asked of the main thread.
    pub fn idle(&mut self) {
        if self.0.access_shared_handler(|host| host.wants_callback.swap(false, Ordering::Relaxed)) {
            self.0.call_on_main_thread_callback();
        }
    }

    /// Whether the plugin has said, since the last call, that its state needs saving.
    pub fn take_dirty(&mut self) -> bool {
        self.idle();
        self.0.access_handler(|host| host.is_dirty.take())
    }

    /// Whether the plugin has said, since the last call, that its parameters have moved.
    pub fn take_rescan(&mut self) -> bool {
        self.idle();
        self.0.access_handler(|host| host.must_rescan.take())
    }

    /// The latency in frames that the plugin reports.
    pub fn latency(&mut self) -> u32 {
        let (latency, plugin) = self.extension::<PluginLatency>();
        latency.get(&plugin)
    }

    /// Every parameter.
    pub fn params(&mut self) -> Vec<Param> {
        let (params, plugin) = self.extension::<PluginParams>();
        let param = |index| {
            let mut buffer = ParamInfoBuffer::default();
            let info = params.get_info(&plugin, index, &mut buffer).unwrap();
            let name = String::from_utf8_lossy(info.name).into_owned();
            Param { id: info.id.get(), name, max: info.max_value, default: info.default_value }
        };
        (0..params.count(&plugin)).map(param).collect()
    }

    fn id_of(&mut self, name: &str) -> u32 {
        let param = self.params().into_iter().find(|param| param.name == name);
        param.unwrap_or_else(|| panic!("no parameter is called {name}")).id
    }

    /// The event that sets a parameter to what a user would type.
    pub fn typed(&mut self, name: &str, text: &str) -> Event {
        let id = self.id_of(name);
        let (params, plugin) = self.extension::<PluginParams>();
        let value = params.text_to_value(&plugin, ClapId::new(id), &CString::new(text).unwrap());
        Event::Param { id, value: value.unwrap_or_else(|| panic!("{name} cannot be {text}")) }
    }

    /// How a host shows this value of a parameter.
    pub fn text(&mut self, id: u32, value: f64) -> String {
        let ((params, plugin), mut buffer) = (self.extension::<PluginParams>(), [0; 256]);
        let text = params.value_to_text(&plugin, ClapId::new(id), value, &mut buffer).unwrap();
        String::from_utf8_lossy(text).into_owned()
    }

    /// How a host shows a parameter now.
    pub fn shown(&mut self, name: &str) -> String {
        let id = self.id_of(name);
        let (params, plugin) = self.extension::<PluginParams>();
        let value = params.get_value(&plugin, ClapId::new(id)).unwrap();
        self.text(id, value)
    }

    /// The state, as a project would hold it.
    pub fn save(&mut self) -> Vec<u8> {
        let ((state, plugin), mut bytes) = (self.extension::<PluginState>(), Vec::new());
        state.save(&plugin, &mut bytes).expect("it saves");
        bytes
    }

    /// Loads a state, and gives whether the framework passed it on.
    pub fn load(&mut self, mut bytes: &[u8]) -> bool {
        let (state, plugin) = self.extension::<PluginState>();
        state.load(&plugin, &mut bytes).is_ok()
    }

    /// The JSON inside the state, after the framework's eight bytes of length.
    pub fn save_json(&mut self) -> Value {
        serde_json::from_slice(&self.save()[8..]).expect("the state is JSON")
    }

    /// Loads what [`save_json`](Self::save_json) gave.
    pub fn load_json(&mut self, state: &Value) -> bool {
        let json = state.to_string();
        self.load(&[&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat())
    }

    /// The middle zone of the Synth's instrument, as its state holds it.
    pub fn instrument(&mut self) -> eigentone_dsp::Instrument {
        self.preset().to_instrument()
    }

    /// The Synth's instrument with all its zones, as its state holds it.
    pub fn preset(&mut self) -> eigentone_dsp::Preset {
        let state = self.save_json();
        let text = state["fields"]["instrument"].as_str().expect("the state has an instrument");
        eigentone_files::instrument::preset_from_bytes(text.as_bytes()).expect("it is valid")
    }

    /// Gives the Synth an instrument with all its zones.
    pub fn load_preset(&mut self, preset: &eigentone_dsp::Preset) {
        let bytes = eigentone_files::instrument::preset_to_bytes(preset).expect("it is valid");
        let mut state = self.save_json();
        state["fields"]["instrument"] = String::from_utf8(bytes).unwrap().into();
        state["fields"]["state_version"] = if preset.is_plain() { "1" } else { "2" }.into();
        assert!(self.load_json(&state));
    }

    /// Gives the Synth an instrument, as a preset would.
    pub fn load_instrument(&mut self, instrument: &eigentone_dsp::Instrument) {
        self.load_preset(&instrument.clone().into());
    }
}

/// An active plugin, with both of its sides.
pub struct Plugin {
    /// The main thread's side.
    pub main: Instance,
    player: Option<Player>,
}

impl Plugin {
    /// The largest block that a [`Plugin`] takes.
    pub const MAX_FRAMES: usize = 16_384;

    /// A stereo instance.
    pub fn new(kind: Kind, library: &Path, rate_hz: f64) -> Self {
        Self::from(Instance::new(kind, library), rate_hz)
    }

    /// Activates `main`.
    pub fn from(mut main: Instance, rate_hz: f64) -> Self {
        Self { player: Some(main.activate(rate_hz, Self::MAX_FRAMES)), main }
    }

    /// Both sides, for two threads.
    pub fn sides(&mut self) -> (&mut Instance, &mut Player) {
        (&mut self.main, self.player.as_mut().expect("it is active"))
    }

    /// The audio thread's side.
    pub fn player(&mut self) -> &mut Player {
        self.sides().1
    }

    /// Deactivates it, and activates it with another rate or largest block.
    pub fn restart(&mut self, rate_hz: f64, max_frames: usize) {
        self.player.take().into_iter().for_each(|player| self.main.deactivate(player));
        self.player = Some(self.main.activate(rate_hz, max_frames));
    }

    /// Sets a parameter now to what a user would type.
    pub fn set(&mut self, name: &str, text: &str) {
        let event = self.main.typed(name, text);
        self.player().flush(event);
    }

    /// Plays events, with silence at the inputs.
    pub fn play(&mut self, frames: usize, events: &[(usize, Event)]) -> Output {
        self.player().run(frames, &[], events, 256)
    }

    /// Feeds one sound to every channel of the main input.
    pub fn feed(&mut self, sound: &[f32]) -> Output {
        let channels = vec![sound; self.player().channels()];
        self.player().run(sound.len(), &channels, &[], 256)
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        self.player.take().into_iter().for_each(|player| self.main.deactivate(player));
    }
}
