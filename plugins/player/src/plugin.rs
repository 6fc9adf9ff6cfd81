//! The plugin, as the framework drives it.

use std::marker::PhantomData;
use std::sync::Arc;

use eigentone_capture::{CaptureWorker, Switch};
use eigentone_dsp::play::Control;
use eigentone_files::library::Library;
use eigentone_instruments::{InstrumentStore, LibraryWorker};
use eigentone_plugin::{Barrier, Frontend, TaskQueue, Window, WindowSpec, realtime};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::*;

use crate::api::{EditorApi, Parts};
use crate::audio::Audio;
use crate::own_capture::OwnCapture;
use crate::params::{self, PlayerParams};
use crate::role::HasRole;
use crate::{channels, editor};

/// The plugin in the role `R`.
pub struct Player<R> {
    pub(crate) parts: Parts,
    audio: Audio,
    _worker: LibraryWorker,
    _capture_worker: Option<CaptureWorker>,
    tasks: TaskQueue,
    role: PhantomData<R>,
}

impl<R: HasRole> Default for Player<R> {
    fn default() -> Self {
        Self::with_library(Library::default())
    }
}

/// These run the plugin without a host, for tests and benchmarks.
impl<R: HasRole> Player<R> {
    /// One that uses `library`.
    pub fn with_library(library: Library) -> Self {
        let frontend = Frontend::new::<Self>(WindowSpec { title: R::ROLE.name, ..editor::WINDOW });
        let started =
            (!R::ROLE.is_effect).then(|| OwnCapture::start(library.clone(), frontend.clone()));
        let (capture, recorder, capture_worker) =
            started.map_or((None, None, None), |it| (Some(it.0), Some(it.1), Some(it.2)));
        let (store, feed) = InstrumentStore::new(library, frontend.clone());
        let params = Arc::new(PlayerParams::new(R::ROLE, store.clone(), frontend, capture));
        params.report_tail();
        let (instruments, worker) = eigentone_instruments::start(store, params.clone());
        let (channels, audio_ends) = channels::new();
        let audio = Audio::new(params.clone(), feed, recorder, audio_ends);
        let parts = Parts { params, instruments, channels };
        Self {
            parts,
            audio,
            _worker: worker,
            _capture_worker: capture_worker,
            tasks: TaskQueue::default(),
            role: PhantomData,
        }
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

impl<R: HasRole> Plugin for Player<R> {
    const NAME: &'static str = R::ROLE.name;
    const VENDOR: &'static str = eigentone_plugin::VENDOR;
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = R::ROLE.layouts;
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    /// Fifteen MPE channels that each send three messages a millisecond fill it in a block of a
    /// third of a second.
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
        if !R::ROLE.is_effect {
            Switch::begin_state_load();
        }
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
        self.audio.stop();
        self.tasks.drain();
    }
}

impl<R: HasRole> ClapPlugin for Player<R> {
    const CLAP_ID: &'static str = R::ROLE.clap_id;
    const CLAP_DESCRIPTION: Option<&'static str> = Some(R::ROLE.description);
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = R::ROLE.clap_features;
    const CLAP_POLY_MODULATION_CONFIG: Option<PolyModulationConfig> = Some(PolyModulationConfig {
        max_voice_capacity: Control::Voices.info().max as u32,
        supports_overlapping_voices: true,
    });

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        self.parts.params.remote_controls(context);
    }
}

impl<R: HasRole> Vst3Plugin for Player<R> {
    const VST3_CLASS_ID: [u8; 16] = R::ROLE.vst3_id;
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = R::ROLE.vst3_categories;
}
