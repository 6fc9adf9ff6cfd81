//! Eigentone Synth: plays what was learned.
//!
//! `audio` runs on the audio thread, and `eigentone_instruments` looks after the instrument on a
//! worker. `editor` reaches both through an [`EditorApi`].

mod api;
mod audio;
mod channels;
pub mod editor;
mod midi_learn;
mod note_ends;
mod params;
mod released;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use eigentone_dsp::play::Control;
use eigentone_files::library::Library;
pub use eigentone_instruments::{Folder, Item, Kind, Learning, Loaded, Origin};
use eigentone_instruments::{InstrumentStore, LibraryWorker};
use eigentone_plugin::{Barrier, Frontend, TaskQueue, Window, realtime, standalone};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::*;

pub use api::EditorApi;
#[doc(hidden)]
pub use api::EditorApi as Handle;
use api::Parts;
use audio::Audio;
use params::SynthParams;

/// The plugin.
pub struct Synth {
    parts: Parts,
    audio: Audio,
    _worker: LibraryWorker,
    tasks: TaskQueue,
}

impl Default for Synth {
    fn default() -> Self {
        Self::with_library(Library::default())
    }
}

/// These run the plugin without a host, for tests and benchmarks.
impl Synth {
    /// A Synth that uses `library`.
    pub fn with_library(library: Library) -> Self {
        let frontend = Frontend::new::<Self>(editor::WINDOW);
        let (store, feed) = InstrumentStore::new(library, frontend.clone());
        let params = Arc::new(SynthParams::new(store.clone(), frontend));
        params.report_tail();
        let (instruments, worker) = eigentone_instruments::start(store, params.clone());
        let (channels, audio_ends) = channels::new();
        let audio = Audio::new(params.clone(), feed, audio_ends);
        let parts = Parts { params, instruments, channels };
        Self { parts, audio, _worker: worker, tasks: TaskQueue::default() }
    }

    /// What an editor works through.
    pub fn editor_api(&self, host: GuiContext) -> EditorApi {
        EditorApi::new(self.parts.clone(), host)
    }

    #[doc(hidden)]
    pub fn handle(&self, host: GuiContext) -> EditorApi {
        self.editor_api(host)
    }

    /// Makes ready to render at this rate.
    pub fn start(&mut self, rate_hz: f32) {
        let params = &self.parts.params;
        params.store.follow_captures(|| params.follow.value());
        self.audio.start(rate_hz);
    }

    /// Renders one block, with no events but the editor's.
    pub fn render(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.audio.process(&mut [left, right], &[], &mut std::iter::empty());
    }
}

const STEREO: AudioIOLayout = layout(2, &[new_nonzero_u32(2)]);
const MONO: AudioIOLayout = layout(1, &[new_nonzero_u32(1)]);

const fn layout(channels: u32, sidechain: &'static [NonZeroU32]) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(channels),
        main_output_channels: NonZeroU32::new(channels),
        aux_input_ports: sidechain,
        names: PortNames { aux_inputs: &["Sidechain"], ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Synth {
    const NAME: &str = "Eigentone Synth";
    const VENDOR: &str = eigentone_plugin::VENDOR;
    const URL: &str = "";
    const EMAIL: &str = "";
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    /// Some hosts give an instrument audio only on a main input and others only on a sidechain, so
    /// there are both, and they are added.
    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = match cfg!(feature = "standalone") {
        false => &[STEREO, MONO],
        true => &[STEREO, MONO, standalone::layout(1)],
    };
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    /// Fifteen MPE channels that each send three messages a
    /// millisecond fill it in a block of a third of a second.
    const INPUT_EVENT_CAPACITY: usize = 16_384;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = Barrier;

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        Box::new(Barrier::pass)
    }

    fn params(&self) -> Arc<dyn Params> {
        self.parts.params.clone()
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Window> {
        let (parts, frontend) = (self.parts.clone(), &self.parts.params.frontend);
        self.tasks = TaskQueue::linked(executor, &frontend.host);
        Some(Window::new(frontend.window.clone(), move |egui, host| {
            editor::Editor::new(egui, EditorApi::new(parts.clone(), host))
        }))
    }

    fn filter_state(state: &mut PluginState) {
        eigentone_plugin::state::filter(state, eigentone_instruments::state::check);
        params::complete_old_state(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.audio.has_mono_input = layout.main_input_channels == NonZeroU32::new(1);
        self.start(config.sample_rate);
        true
    }

    fn reset(&mut self) {
        realtime::section(|| self.audio.reset());
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let sidechain = aux.inputs.first().map_or(&[][..], Buffer::as_slice_immutable);
        let (frames, main, host) =
            (buffer.samples(), buffer.as_slice(), &self.parts.params.frontend.host);
        let rendered = realtime::section(|| {
            self.audio.follow(context.transport());
            host.with_inputs(frames, context, |inputs| self.audio.process(main, sidechain, inputs));
            self.audio.report_ended(frames.saturating_sub(1), |event| {
                if context.plugin_api() == PluginApi::Clap {
                    // A host that takes no more events has nowhere to keep this one either.
                    let _ = context.try_send_event(event);
                }
            });
        });
        if rendered.is_none() {
            main.iter_mut().for_each(|channel| channel.fill(0.0));
            self.reset();
        }
        ProcessStatus::KeepAlive
    }

    fn deactivate(&mut self) {
        self.tasks.drain();
    }
}

impl ClapPlugin for Synth {
    const CLAP_ID: &str = "org.eigentone.synth";
    const CLAP_DESCRIPTION: Option<&str> =
        Some("Plays instruments learned from a few seconds of sound");
    const CLAP_MANUAL_URL: Option<&str> = None;
    const CLAP_SUPPORT_URL: Option<&str> = None;
    const CLAP_FEATURES: &[ClapFeature] =
        &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo];
    const CLAP_POLY_MODULATION_CONFIG: Option<PolyModulationConfig> = Some(PolyModulationConfig {
        max_voice_capacity: Control::Voices.info().max as u32,
        supports_overlapping_voices: true,
    });

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        self.parts.params.remote_controls(context);
    }
}

impl Vst3Plugin for Synth {
    const VST3_CLASS_ID: [u8; 16] = *b"EigentoneSynth\x20\x20";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] =
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth];
}

#[allow(unsafe_code, missing_docs, reason = "the entry points that hosts call")]
mod entry {
    use super::Synth;

    eigentone_plugin::export_clap!(Synth);
    eigentone_plugin::export_vst3!(Synth);
}
