//! All that the editor may see and do. No call waits for the disk, a fit or the audio thread.

use std::any::Any;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use eigentone_capture::Capture;
use eigentone_dsp::analyzer::Snapshot;
use eigentone_dsp::subspace::Delays;
use eigentone_plugin::{
    Change, Job, Lock, Notices, OpenEditor, WindowMemory, Worker, set_parameter,
};
use nice_plug::context::gui::GuiContext;

use crate::channels::EditorEnds;
use crate::params::AnalyzerParams;
use crate::take;

/// The parts of an Analyzer that every editor of it gets.
#[derive(Clone)]
pub(crate) struct Parts {
    pub params: Arc<AnalyzerParams>,
    pub capture: Capture,
    pub channels: Arc<EditorEnds>,
    pub takes_folder: PathBuf,
}

type Analysis = Box<dyn FnOnce() + Send>;

/// Runs the analyses that are too slow for a frame.
struct AnalysisJob(Arc<WindowMemory>);

impl Job for AnalysisJob {
    type Command = Analysis;

    fn obey(&mut self, analysis: Analysis) {
        analysis();
        self.0.request_repaint();
    }

    /// It has nothing to do between commands.
    fn tick(&mut self) -> Duration {
        Duration::from_hours(1)
    }
}

/// An editor's way to its Analyzer. Snapshots are made while one exists.
///
/// Whatever changes asks the window to repaint, and so does sound at the input.
pub struct EditorApi {
    /// The capture and its result.
    pub capture: Capture,
    params: Arc<AnalyzerParams>,
    channels: Arc<EditorEnds>,
    takes_folder: PathBuf,
    host: GuiContext,
    analyses: Worker<Analysis>,
    /// Where the calls of the first release keep what they gave last.
    pub(crate) released: Lock<Option<Box<dyn Any + Send>>>,
    _open: OpenEditor,
}

impl EditorApi {
    pub(crate) fn new(
        Parts { params, capture, channels, takes_folder }: Parts,
        host: GuiContext,
    ) -> Self {
        let job = AnalysisJob(params.frontend.window.clone());
        let (analyses, open) =
            (Worker::spawn("eigentone-analyses", job), params.frontend.open_editor());
        Self {
            capture,
            params,
            channels,
            takes_folder,
            host,
            analyses,
            released: Lock::default(),
            _open: open,
        }
    }

    /// The parameters. Set them through [`host`](Self::host).
    pub fn params(&self) -> &AnalyzerParams {
        &self.params
    }

    /// The host, which must hear of each change of a parameter.
    pub fn host(&self) -> &GuiContext {
        &self.host
    }

    /// Overwrites `snapshot` if there is a newer one, and gives whether there was.
    pub fn update_snapshot(&self, snapshot: &mut Snapshot) -> bool {
        let mut snapshots = self.channels.snapshots.lock();
        snapshots.update().then(|| snapshot.clone_from(snapshots.output_buffer())).is_some()
    }

    /// Sets the scope's delays, and its 2 or 3 axes.
    pub fn set_embedding(&self, delays: Delays, axes: usize) {
        self.channels.embeddings.post((delays, axes));
    }

    /// Runs a short analysis on another thread, and repaints after it.
    pub fn run_in_background(&self, analysis: impl FnOnce() + Send + 'static) {
        self.analyses.sender()(Box::new(analysis));
    }

    /// Whether any pitch has been heard.
    pub(crate) fn has_take(&self) -> bool {
        !self.channels.takes.is_empty()
    }

    /// Saves the last take's notes on another thread, which then leaves a notice.
    pub(crate) fn save_take(&self) {
        let (takes, params) = (self.channels.takes.clone(), self.params.clone());
        let folder = self.takes_folder.clone();
        self.run_in_background(move || take::save(&takes, &params, &folder));
    }

    /// The editor's own settings, as the host's project has them.
    pub fn view(&self) -> String {
        self.params.view.lock().clone()
    }

    /// Keeps the editor's own settings in the host's project.
    pub fn set_view(&self, view: String) {
        *self.params.view.lock() = view;
        self.params.frontend.host.announce(Change::State);
    }

    /// The message to show.
    pub fn notices(&self) -> &Notices {
        &self.params.frontend.notices
    }

    /// Arms a capture, for a new instrument or to add to the last.
    ///
    /// The `Capture` parameter is left alone: a host may merge its going off and on again into no
    /// change at all, and an automation lane that recorded the press would capture on each playback.
    pub fn start_capture(&self, as_take: bool) {
        if self.params.add_take.value() != as_take {
            set_parameter(&self.host, &self.params.add_take, as_take);
        }
        self.capture.start();
    }
}

impl Drop for EditorApi {
    fn drop(&mut self) {
        self.capture.stop_audition();
    }
}
