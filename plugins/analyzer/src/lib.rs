//! Eigentone Analyzer: passes sound through, draws it, sends it on as MIDI and captures it.
//!
//! `audio` runs on the audio thread, and `desk` on the instance's own worker. `editor` reaches both
//! through a [`Handle`]. What they have in common is in `shared`.

mod audio;
mod audition;
mod capture;
mod desk;
pub mod editor;
mod handle;
mod params;
mod shared;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use eigentone_files::library::Library;
use eigentone_plugin::{Barrier, HostLink, TaskQueue, Window, Worker, realtime, standalone};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::*;

use audio::Audio;
use desk::{Command, Desk};
pub use handle::{CaptureState, Handle, Hearing};
pub use params::{AnalyzerParams, CaptureAs, MidiOut};
pub use shared::Outcome;

/// The plugin.
pub struct Analyzer {
    params: Arc<AnalyzerParams>,
    audio: Audio,
    worker: Worker<Command>,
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
        realtime::configure();
        let (shared, audio_ends) = shared::Shared::new(HostLink::new::<Self>());
        let params = Arc::new(AnalyzerParams::new(shared));
        let worker = Worker::spawn("eigentone-analyzer", Desk::new(params.clone(), library));
        let audio = Audio::new(params.clone(), audio_ends);
        Self { params, audio, worker, tasks: TaskQueue::default() }
    }

    /// What an editor works through.
    pub fn handle(&self, host: GuiContext) -> Handle {
        Handle::new(self.params.clone(), Arc::new(self.worker.sender()), host)
    }

    /// Makes ready to listen to this many channels at this rate.
    pub fn start(&mut self, rate_hz: f32, channels: usize) {
        if let Some(store) = self.audio.start(rate_hz, channels) {
            self.worker.sender()(Command::Tend(store));
        }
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
        self.params.clone()
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Window> {
        self.tasks = TaskQueue::linked(executor, &self.params.shared.host);
        let (params, send) = (self.params.clone(), Arc::new(self.worker.sender()));
        Some(Window::new(params.shared.window.clone(), move |egui, host| {
            editor::Editor::new(egui, Handle::new(params.clone(), send.clone(), host))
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
    use super::*;

    eigentone_plugin::export_clap!(Analyzer);
    eigentone_plugin::export_vst3!(Analyzer);
}
