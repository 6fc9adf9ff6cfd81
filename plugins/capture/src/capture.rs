//! All that an editor may see of a capture and do with it.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use eigentone_learn::Strike;

use crate::audition::Clip;
use crate::job::Command;
use crate::shared::{CaptureResult, Shared};

/// Where a capture stands. Its result is in [`Capture::result`], and a failure in the notices.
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

/// The two sounds that a zone can be compared by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AuditionSource {
    /// What was captured.
    Recording,
    /// The instrument playing the same.
    Model,
}

/// An editor's way to a plugin's capture. No call waits for the disk, a fit or the audio thread.
#[derive(Clone)]
pub struct Capture {
    pub(crate) shared: Arc<Shared>,
    pub(crate) send: Arc<dyn Fn(Command) + Send + Sync>,
}

impl Capture {
    /// Where it stands.
    pub fn state(&self) -> CaptureState {
        match (self.shared.status.recorded_s(), self.fit_fraction()) {
            (seconds, _) if seconds > 0.0 => CaptureState::Recording(seconds),
            _ if self.shared.is_armed() => CaptureState::Waiting,
            (_, Some(fraction)) => CaptureState::Fitting(fraction),
            _ => CaptureState::Idle,
        }
    }

    /// How far the fit is, if there is one. The next recording may be under way meanwhile.
    pub fn fit_fraction(&self) -> Option<f32> {
        let in_transit = self.shared.status.has_recording_in_transit().then_some(0.0);
        self.shared.fitting.lock().or(in_transit)
    }

    /// Arms a capture.
    pub fn start(&self) {
        self.stop_audition();
        self.shared.frontend.notices.dismiss();
        self.shared.switch.flip(true);
    }

    /// Stops waiting, or ends the recording and learns from it.
    pub fn stop(&self) {
        self.shared.switch.flip(false);
    }

    /// Stops learning. The last result stays.
    pub fn cancel_fit(&self) {
        (self.send)(Command::Cancel);
    }

    /// Learns the result's recordings again, with the settings as they then are.
    pub fn relearn(&self) {
        (self.send)(Command::Relearn);
    }

    /// Learns from recordings, a folder or an SFZ, or adds an instrument file to the library.
    pub fn open(&self, paths: Vec<PathBuf>) {
        if !paths.is_empty() {
            self.shared.frontend.notices.dismiss();
            (self.send)(Command::Open(paths));
        }
    }

    /// Learns again without this strike, or with it if it had been thrown out.
    pub fn toggle_strike(&self, strike: Strike) {
        (self.send)(Command::ToggleStrike(strike));
    }

    /// The instrument that was learned last. `Arc::ptr_eq` tells whether it has changed.
    pub fn result(&self) -> Option<Arc<CaptureResult>> {
        self.shared.result()
    }

    /// Names the result and its file.
    pub fn rename(&self, name: &str) {
        (self.send)(Command::Rename(name.into()));
    }

    /// Forgets the result, and moves its file to the library's trash.
    pub fn discard(&self) {
        self.stop_audition();
        (self.send)(Command::Discard);
    }

    /// Writes the result's instrument to `path`, replacing what is there.
    pub fn save_as(&self, path: PathBuf) {
        (self.send)(Command::SaveAs(path));
    }

    /// How many recordings wait in the library because a plugin was removed before learning them.
    pub fn rescued(&self) -> usize {
        self.shared.rescued.load(Ordering::Relaxed)
    }

    /// Learns the newest of those, as if it had just been captured.
    pub fn learn_rescued(&self) {
        (self.send)(Command::LearnRescued);
    }

    /// Plays one sound of one of the result's zones once, in place of the input.
    pub fn audition(&self, zone: usize, source: AuditionSource) {
        let clip = self.result().and_then(|result| {
            let report = result.learned.zones.get(zone)?;
            Some(Clip::of(match source {
                AuditionSource::Recording => &report.recorded,
                AuditionSource::Model => &report.rendered,
            }))
        });
        self.shared.clips.post(clip.unwrap_or_default());
    }

    /// Gives the input back.
    pub fn stop_audition(&self) {
        self.shared.clips.post(Clip::default());
    }

    /// How far the audition has played, while it does.
    pub fn audition_position_s(&self) -> Option<f32> {
        Some(self.shared.clip_position_s.load(Ordering::Relaxed)).filter(|&at| at >= 0.0)
    }
}
