//! Eigentone Analyzer: passes sound through, draws it, sends it on as MIDI and captures it.
//!
//! `audio` runs on the audio thread, and `eigentone_capture` learns on a worker. `editor` reaches
//! both through an [`EditorApi`].

mod api;
mod audio;
mod channels;
pub mod editor;
mod key;
mod params;
mod released;
mod take;
#[cfg(test)]
mod tests;

use std::sync::Arc;

#[doc(hidden)]
pub use eigentone_capture::AuditionSource as Hearing;
pub use eigentone_capture::CaptureState;
use eigentone_capture::{CaptureWorker, Switch};
use eigentone_files::library::Library;
use eigentone_plugin::{Barrier, Frontend, TaskQueue, Window, realtime, standalone};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::*;

pub use api::EditorApi;
#[doc(hidden)]
pub use api::EditorApi as Handle;
use api::Parts;
use audio::Audio;
pub use params::{AnalyzerParams, CaptureAs, MidiOut};
#[doc(hidden)]
pub use released::Outcome;

/// The plugin.
pub struct Analyzer {
    parts: Parts,
    audio: Audio,
    _worker: CaptureWorker,
    tasks: TaskQueue,
}

impl Default for Analyzer {
    fn default() -> Self {
        Self::with_library(Library::default())
    }
}

/// These run the plugin without a host, for tests and benchmarks.
impl Analyzer {
    /// An Analyzer that stores its captures in `library`.
    pub fn with_library(library: Library) -> Self {
        let (frontend, switch) = (Frontend::new::<Self>(editor::WINDOW), Arc::<Switch>::default());
        let params = Arc::new(AnalyzerParams::new(frontend.clone(), switch.clone()));
        let (source, takes_folder) = (params.clone(), library.folder().join(take::FOLDER));
        let (capture, capture_audio, worker) =
            eigentone_capture::start(library, frontend, switch, move || source.capture_settings());
        let (channels, audio_ends) = channels::new();
        let audio = Audio::new(params.clone(), capture_audio, audio_ends);
        let parts = Parts { params, capture, channels, takes_folder };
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

    /// Makes ready to listen to this many channels at this rate.
    pub fn start(&mut self, rate_hz: f32, channels: usize) {
        self.audio.start(rate_hz, channels);
    }

    /// Listens to one block, and drops the MIDI.
    pub fn listen(&mut self, channels: &mut [&mut [f32]]) {
        self.audio.process(channels, true, |_, _| {});
    }
}

const fn layout(channels: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(channels),
        main_output_channels: NonZeroU32::new(channels),
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Analyzer {
    const NAME: &str = "Eigentone Analyzer";
    const VENDOR: &str = eigentone_plugin::VENDOR;
    const URL: &str = "";
    const EMAIL: &str = "";
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &[AudioIOLayout] = match cfg!(feature = "standalone") {
        false => &[layout(2), layout(1), layout(4), layout(8)],
        true => &[
            layout(2),
            layout(1),
            layout(4),
            layout(8),
            standalone::layout(1),
            layout(3),
            layout(6),
        ],
    };
    const MIDI_OUTPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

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
        params::begin_state_load(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        // With no DAW in between, the microphone would howl through the speakers.
        self.audio.passes_input = context.plugin_api() != PluginApi::Standalone;
        self.start(config.sample_rate, layout.main_input_channels.map_or(1, |n| n.get() as usize));
        true
    }

    fn reset(&mut self) {
        realtime::section(|| self.audio.reset());
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let is_playing = context.transport().playing;
        let send = |frame: usize, message: [u8; 3]| {
            if let Ok(event) = NoteEvent::from_midi(frame as u32, &message) {
                // A host that takes no more events has nowhere to keep this one either.
                let _ = context.try_send_event(event);
            }
        };
        if realtime::section(|| self.audio.process(buffer.as_slice(), is_playing, send)).is_none() {
            self.reset();
        }
        ProcessStatus::KeepAlive
    }

    fn deactivate(&mut self) {
        self.audio.stop();
        self.tasks.drain();
    }
}

impl ClapPlugin for Analyzer {
    const CLAP_ID: &str = "org.eigentone.analyzer";
    const CLAP_DESCRIPTION: Option<&str> =
        Some("Draws a sound, follows it, and learns an instrument from it");
    const CLAP_MANUAL_URL: Option<&str> = None;
    const CLAP_SUPPORT_URL: Option<&str> = None;
    const CLAP_FEATURES: &[ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Analyzer,
        ClapFeature::NoteDetector,
        ClapFeature::Mono,
        ClapFeature::Stereo,
    ];
}

impl Vst3Plugin for Analyzer {
    const VST3_CLASS_ID: [u8; 16] = *b"EigentoneAnalyze";
    const VST3_SUBCATEGORIES: &[Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Analyzer];
}

#[allow(unsafe_code, missing_docs, reason = "the entry points that hosts call")]
mod entry {
    use super::Analyzer;

    eigentone_plugin::export_clap!(Analyzer);
    eigentone_plugin::export_vst3!(Analyzer);
}
