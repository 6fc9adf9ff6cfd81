//! Looks for the period in three bands, each filtered to suit its part of the range.

use super::PitchRange;
use super::band::{Band, DEEP_STEP, HIGH_STEP, MIDDLE_STEP};
use super::candidates::Candidates;
use super::correlation::Correlator;
use super::history::History;
use super::refine;

/// The periods at which the high band gives way to the middle one, and that to the deep one.
const CROSSOVERS_S: [f32; 2] = [0.0012, 0.007];
/// A band's periods reach this far into the next one's, so that no peak falls between them.
const OVERLAP: f32 = 1.05;

pub(super) struct Search {
    range: PitchRange,
    high: Correlator<HIGH_STEP, 64>,
    middle: Correlator<MIDDLE_STEP, 128>,
    deep: Correlator<DEEP_STEP, 320>,
    bands: (Band<HIGH_STEP>, Band<MIDDLE_STEP>, Band<DEEP_STEP>),
}

impl Search {
    /// A search in sound at `rate_hz`, of which it keeps the last `kept_s`.
    pub fn new(rate_hz: f64, kept_s: f64, range: PitchRange) -> Self {
        let bands =
            (Band::new(rate_hz, kept_s), Band::new(rate_hz, kept_s), Band::new(rate_hz, kept_s));
        let (high, middle, deep) = (Correlator::new(), Correlator::new(), Correlator::new());
        let mut search = Self { range, high, middle, deep, bands };
        search.set_range(range);
        search
    }

    pub fn range(&self) -> PitchRange {
        self.range
    }

    pub fn set_range(&mut self, range: PitchRange) {
        self.range = range;
        self.bands.0.set_range(range);
        self.bands.1.set_range(range);
        self.bands.2.set_range(range);
        self.high.seek(0.0..=OVERLAP * CROSSOVERS_S[0]);
        self.middle.seek(CROSSOVERS_S[0]..=OVERLAP * CROSSOVERS_S[1]);
        self.deep.seek(CROSSOVERS_S[1]..=*range.periods_s().end());
    }

    /// Forgets everything, and takes the input to have stood at `level` until now.
    pub fn reset(&mut self, level: f32) {
        self.bands.0.reset(level);
        self.bands.1.reset(level);
        self.bands.2.reset(level);
        self.high.reset();
        self.middle.reset();
        self.deep.reset();
    }

    /// How many input samples must have arrived before the next step.
    pub fn inputs_for_step(&self) -> i64 {
        let (high, middle, deep) = &self.bands;
        high.inputs_for_step().max(middle.inputs_for_step()).max(deep.inputs_for_step())
    }

    /// The time up to which the steps have listened.
    pub fn heard_s(&self) -> f64 {
        self.bands.1.samples.end() as f64 / Band::<MIDDLE_STEP>::RATE_HZ
    }

    /// Takes the next step, in which a share `echo` of the power may be left from an earlier note.
    pub fn step(&mut self, input: &History, echo: f32) -> Candidates {
        let mut candidates = Candidates::new(self.range.periods_s(), echo);
        let (high, middle, deep) = &mut self.bands;
        high.step(input);
        middle.step(input);
        deep.step(input);
        self.high.step(&high.samples);
        self.middle.step(&middle.samples);
        self.deep.step(&deep.samples);
        for peak in self.high.peaks() {
            candidates.offer(peak, self.high.aperiodicity_after_repeats(peak));
        }
        for peak in self.middle.peaks().filter(|peak| peak.is_sought) {
            candidates.offer(peak, peak.aperiodicity);
        }
        // This band's tilt flatters every period, so its own shorter ones are the fair rivals.
        for peak in self.deep.peaks() {
            candidates.offer(peak, peak.aperiodicity);
        }
        candidates
    }

    /// The mean square of the sound in the last steps, without its rumble.
    pub fn power(&self) -> f32 {
        self.middle.power().max(self.high.power())
    }

    /// Whether most of the sound lies below about 250 Hz.
    pub fn is_deep(&self) -> bool {
        self.middle.is_deep()
    }

    /// The exact pitch near `1 / period_s` at `time_s`.
    pub fn pitch_hz(&self, time_s: f64, period_s: f32) -> f32 {
        if period_s < CROSSOVERS_S[0] {
            refine::pitch_hz(&self.bands.0, time_s, period_s)
        } else {
            refine::pitch_hz(&self.bands.1, time_s, period_s)
        }
    }
}
