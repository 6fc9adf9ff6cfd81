//! The recent input: the newest snapshot, and the past that the pictures scroll through.

use std::collections::VecDeque;

use eigentone_dsp::analyzer::Snapshot;
use eigentone_dsp::base::sort;
use eigentone_dsp::follow::{Frame, Gesture, Spectrum};

use super::spectrogram::Waterfall;
use crate::api::EditorApi;

/// The gesture frames that are kept, which are 8 s.
pub const FRAMES: usize = 800;
/// The share of the way that the drawn spectrum falls toward a lower one, 50 times a second.
const SPECTRUM_FALL: f32 = 0.3;
/// How fast its outline of peaks sinks, in dB each of those times.
const PEAK_FALL_DB: f32 = 0.25;
/// A host that sends nothing for this long has stopped calling the plugin.
const STOPPED_AFTER_S: f64 = 1.0;
/// The first frames rise from silence, whatever the input is.
const WARM_UP_FRAMES: usize = 20;
/// A noisier sound is shown with no pitch. The follower finds one in the hum of a cymbal's tail.
const NOISIEST_PITCH: f32 = 0.3;
/// A sample this large has likely been clipped.
const FULL_SCALE: f32 = 0.999;

pub struct InputHistory {
    pub snapshot: Box<Snapshot>,
    /// Whether the snapshot is new in this frame.
    pub is_fresh: bool,
    /// Oldest first, and always [`FRAMES`] of them.
    pub frames: VecDeque<Frame>,
    pub spectrum: Spectrum,
    pub spectrum_peaks: Spectrum,
    pub waterfall: Waterfall,
    pub now_s: f64,
    pub clipped_s: f64,
    updated_s: f64,
    frames_seen: u64,
    /// How many frames have come since the window opened.
    frames_received: usize,
    spectra_seen: u64,
}

impl InputHistory {
    pub fn new(egui: &egui::Context) -> Self {
        Self {
            snapshot: Box::default(),
            is_fresh: false,
            frames: vec![Frame::default(); FRAMES].into(),
            spectrum: Spectrum::default(),
            spectrum_peaks: Spectrum::default(),
            waterfall: Waterfall::new(egui),
            now_s: 0.0,
            clipped_s: f64::MIN,
            updated_s: f64::MIN,
            frames_seen: 0,
            frames_received: 0,
            spectra_seen: 0,
        }
    }

    pub fn update(&mut self, api: &EditorApi, now_s: f64) {
        (self.now_s, self.is_fresh) = (now_s, api.update_snapshot(&mut self.snapshot));
        if !self.is_fresh {
            return;
        }
        self.updated_s = now_s;
        if self.snapshot.peak >= FULL_SCALE {
            self.clipped_s = now_s;
        }
        for frame in self.snapshot.frames.since(&mut self.frames_seen) {
            self.frames_received += 1;
            self.frames.pop_front();
            let mut frame = *frame;
            if frame.gesture.noisiness > NOISIEST_PITCH {
                frame.gesture.pitch_hz = 0.0;
            }
            self.frames.push_back(frame);
        }
        for spectrum in self.snapshot.spectra.since(&mut self.spectra_seen) {
            self.waterfall.push(spectrum);
            let drawn = self.spectrum.0.iter_mut().zip(&mut self.spectrum_peaks.0);
            for ((level, peak), new) in drawn.zip(spectrum.0) {
                *level = new.max(*level + SPECTRUM_FALL * (new - *level));
                *peak = new.max(*peak - PEAK_FALL_DB);
            }
        }
    }

    /// The time until the input counts as stopped, unless it already does.
    pub fn until_stopped_s(&self) -> Option<f64> {
        Some(self.updated_s + STOPPED_AFTER_S - self.now_s).filter(|&left_s| left_s > 0.0)
    }

    /// The input's recent peak, which is 0 once the host has stopped sending sound.
    pub fn peak(&self) -> f32 {
        self.until_stopped_s().map_or(0.0, |_| self.snapshot.peak)
    }

    /// The newest `count` gestures, newest first.
    pub fn recent(&self, count: usize) -> impl Iterator<Item = &Gesture> + Clone {
        self.frames.iter().rev().take(count).map(|frame| &frame.gesture)
    }

    /// How far the loudness has risen within the newest `count` frames.
    pub fn rise_db(&self, count: usize) -> f32 {
        let count = count.min(self.frames_received.saturating_sub(WARM_UP_FRAMES));
        let levels = self.recent(count).map(|gesture| gesture.loudness_db);
        // Newest first, so the loudest so far came later.
        let step = |(rise, loudest): (f32, f32), db: f32| (rise.max(loudest - db), loudest.max(db));
        levels.fold((0.0, Gesture::SILENCE_DB), step).0
    }

    /// The median of a gesture over the newest `count` frames, if a third of them have it.
    pub fn typical(&self, count: usize, of: impl Fn(&Gesture) -> Option<f32>) -> Option<f32> {
        let mut values: Vec<f32> = self.recent(count).filter_map(of).collect();
        sort::rising(&mut values, |&it| it);
        values.get(values.len() / 2).copied().filter(|_| 3 * values.len() >= count)
    }

    /// The pitch, steadied over `count` frames.
    pub fn pitch_hz(&self, count: usize) -> Option<f32> {
        self.typical(count, |gesture| (gesture.pitch_hz > 0.0).then_some(gesture.pitch_hz))
    }
}
