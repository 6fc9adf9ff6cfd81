//! Joins the pitch search, the timbre meter and the onset detector into a stream of frames.
//!
//! Every 5 ms the correlation offers candidate periods, and the cheapest path through them picks
//! one. Every 10 ms a frame is measured around its own instant, once its pitch is sure or it can
//! wait no longer.

use super::onset::OnsetDetector;
use super::path::Path;
use super::range::PitchRange;
use super::search::Search;
use super::timbre::TimbreMeter;
use crate::base::guard::Guard;
use crate::base::history::History;
use crate::base::math::usable_rate;
use crate::base::simd::arch;
use crate::gesture::Gesture;

/// The time from one frame to the next.
pub const HOP_S: f64 = 0.01;
/// A frame is given no later than this plus two periods after the instant that it describes.
const DELAY_S: f64 = 0.025;
/// How far past its instant a frame's windows reach, besides half a period.
const WINDOW_REACH_S: f32 = 0.0165;
/// Covers the longest delay and half the longest window.
const KEPT_S: f64 = 0.25;
/// Stands in for the last pitch until one is heard.
const FIRST_PITCH_HZ: f32 = 220.0;
/// Below this there is too little left of a waveform to have a pitch.
const QUIETEST_PITCH_DB: f32 = -110.0;

/// One row of the gesture table.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Frame {
    /// The instant of the input that the frame describes: a multiple of [`HOP_S`].
    pub time_s: f64,
    /// What was heard then.
    pub gesture: Gesture,
    /// Whether a new sound begins here.
    pub onset: bool,
}

/// Turns samples into frames. Only [`Follower::new`] allocates.
pub struct Follower {
    rate_hz: f64,
    guard: Guard,
    input: History,
    search: Search,
    path: Path,
    timbre: TimbreMeter,
    onsets: OnsetDetector,
    frames: u64,
    last_pitch_hz: f32,
}

impl Follower {
    /// A follower for sound at `rate_hz`.
    pub fn new(rate_hz: f64, range: PitchRange) -> Self {
        arch();
        let rate_hz = usable_rate(rate_hz);
        Self {
            rate_hz,
            guard: Guard::default(),
            input: History::new((KEPT_S * rate_hz) as usize),
            search: Search::new(rate_hz, KEPT_S, range),
            path: Path::new(),
            timbre: TimbreMeter::new(rate_hz),
            onsets: OnsetDetector::new(),
            frames: 0,
            last_pitch_hz: FIRST_PITCH_HZ,
        }
    }

    /// The pitch against which the latest frame's brightness was measured.
    pub(crate) fn last_pitch_hz(&self) -> f32 {
        self.last_pitch_hz
    }

    /// Changes the range while running.
    pub fn set_range(&mut self, range: PitchRange) {
        self.search.set_range(range);
    }

    /// Forgets all that was heard, and starts again at time 0.
    pub fn reset(&mut self) {
        self.guard = Guard::default();
        self.begin_at(0.0);
        self.path = Path::new();
        self.onsets = OnsetDetector::new();
        self.frames = 0;
        self.last_pitch_hz = FIRST_PITCH_HZ;
    }

    /// Listens to `samples`, and calls `emit` with each frame that falls due and the index of the
    /// sample that completed it. Frames come in order, at most 25 ms plus two periods late, so
    /// several may come at one index when the pitch leaps up. Without a pitch the period is the last
    /// one heard; at the start of a deep sound it is the longest that the sound may yet show.
    pub fn process(&mut self, samples: &[f32], mut emit: impl FnMut(usize, Frame)) {
        let mut safe = [0.0; 256];
        let mut done = 0;
        while done < samples.len() {
            let missing = (self.search.inputs_for_step() - self.input.end()).max(1) as usize;
            let len = missing.min(samples.len() - done).min(safe.len());
            self.guard.copy(&samples[done..][..len], &mut safe);
            if self.input.end() == 0 {
                // Otherwise DC would begin with a step.
                self.begin_at(safe[0]);
            }
            self.input.push(&safe[..len]);
            done += len;
            if len == missing {
                self.step();
                while let Some(frame) = self.due_frame() {
                    emit(done - 1, frame);
                }
            }
        }
    }

    /// Gives the frames that remain up to the end of the input, then resets.
    pub fn finish(&mut self, mut emit: impl FnMut(Frame)) {
        let rows = (self.input.end() as f64 / (self.rate_hz * HOP_S) - 1e-9).ceil();
        let stillness = [self.guard.last(); 64];
        while (self.frames as f64) < rows {
            self.process(&stillness, |_, frame| {
                if frame.time_s < (rows - 0.5) * HOP_S {
                    emit(frame);
                }
            });
        }
        self.reset();
    }

    fn begin_at(&mut self, level: f32) {
        self.input.reset(level);
        self.search.reset(level);
    }

    fn step(&mut self) {
        let candidates = self.search.step(&self.input, self.path.echo());
        self.path.step(&candidates, self.search.power());
    }

    /// Whether a frame that lies `age_s` back, and seems to have `period_s`, is sure of that and has
    /// all the sound that its windows need.
    fn is_certain(&self, age_s: f32, period_s: f32) -> bool {
        let agrees = |clear_s: f32| (clear_s / period_s - 1.0).abs() < 0.05;
        self.path.clear_period_s().is_some_and(agrees)
            && age_s >= (2.0 * period_s).max(WINDOW_REACH_S + 0.5 * period_s)
    }

    /// Whether waiting for another step would make the frame at `time_s` late.
    fn is_overdue(&self, time_s: f64, period_s: Option<f32>) -> bool {
        let suspected_s = self.path.suspected_period_s(1.0 / self.search.range().lowest_hz());
        let suspected_s = suspected_s.filter(|_| self.search.is_deep()).unwrap_or(0.0);
        let period_s = period_s.unwrap_or(1.0 / self.last_pitch_hz).max(suspected_s);
        self.search.inputs_for_step() as f64 / self.rate_hz
            > time_s + DELAY_S + 2.0 * f64::from(period_s)
    }

    fn due_frame(&mut self) -> Option<Frame> {
        let time_s = self.frames as f64 * HOP_S;
        let age_s = (self.search.heard_s() - time_s) as f32;
        let found_s = self.path.period_at(age_s);
        if !found_s.is_some_and(|period_s| self.is_certain(age_s, period_s))
            && !self.is_overdue(time_s, found_s)
        {
            return None;
        }
        let pitch_hz = found_s.map(|period_s| self.search.pitch_hz(time_s, period_s));
        self.frames += 1;
        Some(self.measure(time_s, pitch_hz))
    }

    fn measure(&mut self, time_s: f64, pitch_hz: Option<f32>) -> Frame {
        let timbre = self.timbre.measure(&self.input, time_s, pitch_hz);
        let pitch_hz = pitch_hz.filter(|_| timbre.loudness_db > QUIETEST_PITCH_DB);
        self.last_pitch_hz = pitch_hz.unwrap_or(self.last_pitch_hz);
        let silent = timbre.loudness_db <= Gesture::SILENCE_DB;
        let gesture = Gesture {
            pitch_hz: pitch_hz.unwrap_or(0.0),
            loudness_db: timbre.loudness_db,
            noisiness: timbre.noisiness,
            brightness: if silent { 1.0 } else { timbre.centroid_hz / self.last_pitch_hz },
        };
        Frame { time_s, gesture, onset: self.onsets.step(timbre.loudness_db, timbre.edge_db) }
    }
}

/// The gesture table of a whole sound: one frame every [`HOP_S`], from time 0 to its end.
pub fn table(samples: &[f32], rate_hz: f64, range: PitchRange) -> Vec<Frame> {
    let mut frames = Vec::new();
    let mut follower = Follower::new(rate_hz, range);
    follower.process(samples, |_, frame| frames.push(frame));
    follower.finish(|frame| frames.push(frame));
    frames
}
