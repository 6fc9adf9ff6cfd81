//! All that the editor may see and do. No call waits for the disk, a fit or the audio thread.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use eigentone_dsp::analyzer::Snapshot;
use eigentone_dsp::subspace::Delays;
use eigentone_plugin::{Change, Notices, set_parameter};
use nice_plug::context::gui::GuiContext;

use crate::audition::Clip;
use crate::desk::Command;
use crate::params::AnalyzerParams;
use crate::shared::{Outcome, Shared};

/// Where a capture stands. Its result is in [`Handle::outcome`], and a failure in the notices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CaptureState {
    /// Nothing is going on.
    Idle,
    /// It waits for a sound to begin.
    Waiting,
    /// It has recorded this many seconds.
    Recording(f32),
    /// It has learned this much, from 0 to 1.
    Fitting(f32),
}

/// The two sounds of an outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hearing {
    /// What was captured.
    Recording,
    /// The instrument playing the same.
    Model,
}

/// An editor's way to its Analyzer. Snapshots are made while one exists.
///
/// Whatever changes asks the window to repaint, and so does sound at the input.
pub struct Handle {
    params: Arc<AnalyzerParams>,
    send: Arc<dyn Fn(Command) + Send + Sync>,
    host: GuiContext,
}

impl Handle {
    pub(crate) fn new(
        params: Arc<AnalyzerParams>,
        send: Arc<dyn Fn(Command) + Send + Sync>,
        host: GuiContext,
    ) -> Self {
        params.shared.handles.fetch_add(1, Ordering::Relaxed);
        Self { params, send, host }
    }

    fn shared(&self) -> &Shared {
        &self.params.shared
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
        let mut snapshots = self.shared().snapshots.lock();
        snapshots.update().then(|| snapshot.clone_from(snapshots.output_buffer())).is_some()
    }

    /// Sets the scope's delays, and its 2 or 3 axes.
    pub fn set_embedding(&self, delays: Delays, axes: usize) {
        self.shared().embeddings.post((delays, axes));
    }

    /// Runs a short analysis on the worker, and repaints after it. It replaces one that still waits.
    pub fn think(&self, thought: impl FnOnce() + Send + 'static) {
        *self.shared().thought.lock() = Some(Box::new(thought));
        (self.send)(Command::Think);
    }

    /// The editor's own settings, as the host's project has them.
    pub fn view(&self) -> String {
        self.shared().view.lock().clone()
    }

    /// Keeps the editor's own settings in the host's project.
    pub fn set_view(&self, view: String) {
        *self.shared().view.lock() = view;
        self.shared().host.announce(Change::State);
    }

    /// The message to show.
    pub fn notices(&self) -> &Notices {
        &self.shared().notices
    }

    /// Where the capture stands.
    pub fn capture_state(&self) -> CaptureState {
        let Shared { gauge, switch, fitting, .. } = self.shared();
        let in_transit = gauge.has_recording_in_transit().then_some(0.0);
        match (gauge.recorded_s(), fitting.lock().or(in_transit)) {
            (seconds, _) if seconds > 0.0 => CaptureState::Recording(seconds),
            _ if gauge.is_armed(switch) => CaptureState::Waiting,
            (_, Some(fraction)) => CaptureState::Fitting(fraction),
            _ => CaptureState::Idle,
        }
    }

    /// Arms a capture, for a new instrument or as a further take of the last.
    ///
    /// The `Capture` parameter is left alone: a host may merge its going off and on again into no
    /// change at all, and an automation lane that recorded the press would capture on each playback.
    pub fn start_capture(&self, as_take: bool) {
        if self.params.add_take.value() != as_take {
            set_parameter(&self.host, &self.params.add_take, as_take);
        }
        self.audition(None);
        self.notices().dismiss();
        self.shared().switch.flip(true);
    }

    /// Stops waiting, or ends the recording and learns from it.
    pub fn stop_capture(&self) {
        self.shared().switch.flip(false);
    }

    /// Stops learning. The last outcome stays.
    pub fn cancel_fit(&self) {
        (self.send)(Command::Cancel);
    }

    /// Learns the outcome's takes again, with `Capture As` as it is now.
    pub fn relearn(&self) {
        (self.send)(Command::Relearn);
    }

    /// What came of the last capture. `Arc::ptr_eq` tells whether it has changed.
    pub fn outcome(&self) -> Option<Arc<Outcome>> {
        self.shared().outcome.lock().clone()
    }

    /// Names the outcome and its file.
    pub fn rename(&self, name: &str) {
        (self.send)(Command::Rename(name.into()));
    }

    /// Forgets the outcome, and moves its file to the library's trash.
    pub fn discard(&self) {
        self.audition(None);
        (self.send)(Command::Discard);
    }

    /// Writes the outcome's instrument to `path`, replacing what is there.
    pub fn save_as(&self, path: PathBuf) {
        (self.send)(Command::SaveAs(path));
    }

    /// Plays one of the outcome's sounds once in place of the input, or stops.
    pub fn audition(&self, hearing: Option<Hearing>) {
        let clip = self.outcome().zip(hearing).map(|(outcome, hearing)| match hearing {
            Hearing::Recording => Clip::of(&outcome.learned.heard),
            Hearing::Model => Clip::of(&outcome.learned.rendered),
        });
        self.shared().clips.post(clip.unwrap_or_default());
    }

    /// How far the audition has played, while it does.
    pub fn audition_position_s(&self) -> Option<f32> {
        Some(self.shared().clip_position_s.load(Ordering::Relaxed)).filter(|&at| at >= 0.0)
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.audition(None);
        self.shared().handles.fetch_sub(1, Ordering::Relaxed);
    }
}
