//! Looks for the period in three bands, each filtered to suit its part of the range.

use std::ops::RangeInclusive;

use super::band::{Band, DEEP_STEP, HIGH_STEP, MIDDLE_STEP};
use super::candidates::Candidates;
use super::correlation::Correlator;
use super::range::PitchRange;
use super::refine;
use crate::base::history::History;

/// The periods at which the high band gives way to the middle one, and that to the deep one.
const CROSSOVERS_S: [f32; 2] = [0.0012, 0.007];
/// A band's periods reach this far into the next one's, so that no peak falls between them.
const OVERLAP: f32 = 1.05;

/// One band and its correlation.
struct Register<const STEP: usize, const LAGS: usize> {
    band: Band<STEP>,
    correlator: Correlator<STEP, LAGS>,
}

impl<const STEP: usize, const LAGS: usize> Register<STEP, LAGS> {
    fn new(rate_hz: f64, kept_s: f64) -> Self {
        Self { band: Band::new(rate_hz, kept_s), correlator: Correlator::new() }
    }

    fn seek(&mut self, range: PitchRange, periods_s: RangeInclusive<f32>) {
        self.band.set_range(range);
        self.correlator.seek(periods_s);
    }

    fn reset(&mut self, level: f32) {
        self.band.reset(level);
        self.correlator.reset();
    }

    fn step(&mut self, input: &History) -> &Correlator<STEP, LAGS> {
        self.band.step(input);
        self.correlator.step(&self.band.samples);
        &self.correlator
    }
}

pub(super) struct Search {
    range: PitchRange,
    high: Register<HIGH_STEP, 64>,
    middle: Register<MIDDLE_STEP, 128>,
    deep: Register<DEEP_STEP, 320>,
}

impl Search {
    /// A search in sound at `rate_hz`, of which it keeps the last `kept_s`.
    pub fn new(rate_hz: f64, kept_s: f64, range: PitchRange) -> Self {
        let mut search = Self {
            range,
            high: Register::new(rate_hz, kept_s),
            middle: Register::new(rate_hz, kept_s),
            deep: Register::new(rate_hz, kept_s),
        };
        search.set_range(range);
        search
    }

    pub fn range(&self) -> PitchRange {
        self.range
    }

    pub fn set_range(&mut self, range: PitchRange) {
        self.range = range;
        self.high.seek(range, 0.0..=OVERLAP * CROSSOVERS_S[0]);
        self.middle.seek(range, CROSSOVERS_S[0]..=OVERLAP * CROSSOVERS_S[1]);
        self.deep.seek(range, CROSSOVERS_S[1]..=*range.periods_s().end());
    }

    /// Forgets everything, and takes the input to have stood at `level` until now.
    pub fn reset(&mut self, level: f32) {
        self.high.reset(level);
        self.middle.reset(level);
        self.deep.reset(level);
    }

    /// How many input samples must have arrived before the next step.
    pub fn inputs_for_step(&self) -> i64 {
        let (high, middle, deep) = (&self.high.band, &self.middle.band, &self.deep.band);
        high.inputs_for_step().max(middle.inputs_for_step()).max(deep.inputs_for_step())
    }

    /// The time up to which the steps have listened.
    pub fn heard_s(&self) -> f64 {
        self.middle.band.samples.end() as f64 / Band::<MIDDLE_STEP>::RATE_HZ
    }

    /// Takes the next step, in which a share `echo` of the power may be left from an earlier note.
    pub fn step(&mut self, input: &History, echo: f32) -> Candidates {
        let mut candidates = Candidates::new(self.range.periods_s(), echo);
        let high = self.high.step(input);
        for peak in high.peaks() {
            candidates.offer(peak, high.aperiodicity_after_repeats(peak));
        }
        for peak in self.middle.step(input).peaks().filter(|peak| peak.is_sought) {
            candidates.offer(peak, peak.aperiodicity);
        }
        // This band's tilt flatters every period, so its own shorter ones are the fair rivals.
        for peak in self.deep.step(input).peaks() {
            candidates.offer(peak, peak.aperiodicity);
        }
        candidates
    }

    /// The mean square of the sound in the last steps, without its rumble.
    pub fn power(&self) -> f32 {
        self.middle.correlator.power().max(self.high.correlator.power())
    }

    /// Whether most of the sound lies below about 250 Hz.
    pub fn is_deep(&self) -> bool {
        self.middle.correlator.is_deep()
    }

    /// The exact pitch near `1 / period_s` at `time_s`.
    pub fn pitch_hz(&self, time_s: f64, period_s: f32) -> f32 {
        if period_s < CROSSOVERS_S[0] {
            refine::pitch_hz(&self.high.band, time_s, period_s)
        } else {
            refine::pitch_hz(&self.middle.band, time_s, period_s)
        }
    }
}
