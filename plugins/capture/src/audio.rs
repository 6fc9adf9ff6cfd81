//! The part of a capture that runs on the audio thread.

use std::sync::atomic::Ordering;

use eigentone_plugin::Collector;

use crate::audition::{Audition, Clip};
use crate::capture::Capture;
use crate::job::Command;
use crate::recorder::Recorder;

/// Records the input, and plays auditions. Only [`Self::start`] allocates.
pub struct CaptureAudio {
    capture: Capture,
    recorder: Option<Recorder>,
    /// The rate and the channels.
    format: (f32, usize),
    audition: Audition,
    clips: Collector<Clip>,
}

impl CaptureAudio {
    pub(crate) fn new(capture: Capture, clips: Collector<Clip>) -> Self {
        Self { capture, recorder: None, format: (0.0, 0), audition: Audition::default(), clips }
    }

    /// Makes ready to record this many channels at this rate. Call it on activation.
    pub fn start(&mut self, rate_hz: f32, channels: usize) {
        if std::mem::replace(&mut self.format, (rate_hz, channels)) == (rate_hz, channels) {
            return;
        }
        let (mut recorder, pool) = Recorder::new(rate_hz, channels);
        self.recorder.iter().for_each(|old| recorder.take_over_from(old));
        self.recorder = Some(recorder);
        (self.capture.send)(Command::UsePool(Box::new(pool)));
    }

    /// Hands over a recording in progress, since no more sound may come. Call it on deactivation.
    pub fn stop(&mut self) {
        if let Some(recorder) = &mut self.recorder {
            recorder.interrupt(&self.capture.shared.status);
        }
    }

    /// Forgets what came before a jump in the input, unless it is being recorded.
    pub fn reset(&mut self) {
        self.recorder.iter_mut().for_each(Recorder::reset);
    }

    /// Listens to one block. With `keeps_listening`, a capture goes on until it is switched off,
    /// and the instrument grows as the user plays.
    pub fn record(&mut self, channels: &[&mut [f32]], keeps_listening: bool) {
        if let Some(recorder) = &mut self.recorder {
            recorder.keeps_listening = keeps_listening;
            recorder.process(channels, &self.capture.shared.switch, &self.capture.shared.status);
        }
    }

    /// Plays an audition in place of what is in `channels`, if there is one.
    pub fn audition(&mut self, channels: &mut [&mut [f32]]) {
        let shared = &self.capture.shared;
        let position_s = self.audition.process(&mut self.clips, channels, self.format.0);
        if shared.clip_position_s.swap(position_s.unwrap_or(-1.0), Ordering::Relaxed) >= 0.0 {
            shared.frontend.window.request_repaint();
        }
    }
}
