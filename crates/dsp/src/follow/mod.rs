//! The gesture follower: pitch, loudness, noisiness, brightness and onsets, causally (Métois 1996,
//! "Musical Sound Information", chapter 3).
//!
//! Every 5 ms the correlation offers candidate periods, and the cheapest path through them picks
//! one. Every 10 ms a frame is measured around its own instant, once its pitch is sure or its delay is used up.

mod band;
mod candidates;
mod correlation;
mod formants;
mod grouping;
mod harmony;
pub(crate) mod history;
mod onset;
mod path;
mod peaks;
mod refine;
pub(crate) mod resample;
mod room;
mod search;
mod spectrum;
pub(crate) mod stream;
mod timbre;
pub(crate) mod vector;

pub use formants::{FormantFollower, Formants};
pub use harmony::{Harmony, HarmonyFollower};
pub use spectrum::{Spectrum, SpectrumFollower};

use std::ops::RangeInclusive;

use history::{Guard, History};
use onset::OnsetDetector;
use path::Path;
use search::Search;
use timbre::TimbreMeter;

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

/// What a player is doing at one instant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gesture {
    /// The fundamental, or 0 where there is no pitch.
    pub pitch_hz: f32,
    /// RMS in dBFS, unweighted and without DC. Never below [`Gesture::SILENCE_DB`].
    pub loudness_db: f32,
    /// The share of the power that is not periodic, from 0 to 1.
    pub noisiness: f32,
    /// The amplitude-weighted mean harmonic number, so 1 for a sine. Without a pitch, the spectral
    /// centroid over the last pitch heard.
    pub brightness: f32,
}

impl Gesture {
    /// The loudness of silence.
    pub const SILENCE_DB: f32 = -120.0;
    /// No sound at all.
    pub const SILENT: Self =
        Self { pitch_hz: 0.0, loudness_db: Self::SILENCE_DB, noisiness: 1.0, brightness: 1.0 };
}

impl Default for Gesture {
    fn default() -> Self {
        Self::SILENT
    }
}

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

/// The pitches that a follower listens for. A higher floor costs less and is misled less by hum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PitchRange {
    lowest_hz: f32,
    highest_hz: f32,
}

impl PitchRange {
    /// The piano's range, and the widest there is.
    pub const FULL: Self = Self { lowest_hz: 27.0, highest_hz: 4200.0 };

    /// The part of [`PitchRange::FULL`] between two pitches.
    pub fn new(lowest_hz: f32, highest_hz: f32) -> Self {
        let lowest_hz = if lowest_hz.is_nan() { 0.0 } else { lowest_hz };
        let lowest_hz = lowest_hz.clamp(Self::FULL.lowest_hz, Self::FULL.highest_hz);
        Self { lowest_hz, highest_hz: highest_hz.min(Self::FULL.highest_hz).max(lowest_hz) }
    }

    /// The lowest pitch.
    pub fn lowest_hz(self) -> f32 {
        self.lowest_hz
    }

    /// The highest pitch.
    pub fn highest_hz(self) -> f32 {
        self.highest_hz
    }

    /// Half a semitone wider, so that vibrato may cross the ends.
    fn periods_s(self) -> RangeInclusive<f32> {
        0.97 / self.highest_hz..=1.03 / self.lowest_hz
    }
}

impl Default for PitchRange {
    fn default() -> Self {
        Self::FULL
    }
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
        vector::arch();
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
        let suspected_s = self.path.suspected_period_s(1.0 / self.search.range().lowest_hz);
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

/// A pitch as a fractional MIDI note number, on which 440 Hz is 69.
pub fn note_number(pitch_hz: f32) -> f32 {
    69.0 + 12.0 * (pitch_hz / 440.0).log2()
}

/// The name of a MIDI note's pitch class, such as `F#`.
pub fn pitch_class_name(note: u8) -> &'static str {
    ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"][usize::from(note % 12)]
}

/// A sample rate for which buffers can be sized, whatever a host claims.
pub(crate) fn usable_rate(rate_hz: f64) -> f64 {
    if rate_hz.is_nan() { 48_000.0 } else { rate_hz.clamp(1_000.0, 3_072_000.0) }
}
