//! The bands in which the period is sought: the input at a fixed rate, without rumble and tilted
//! toward the low harmonics, which stay in step on stiff strings and in breathy voices.

use std::f64::consts::{SQRT_2, TAU};

use super::range::PitchRange;
use crate::base::guard::Overload;
use crate::base::history::History;
use crate::base::resample::Resampler;

/// The time from one step of the search to the next.
pub(super) const STEP_S: f32 = 0.005;
/// The samples in a step of the band for deep pitches, at 8 kHz.
pub(super) const DEEP_STEP: usize = 40;
/// The samples in a step of the band for middle pitches, at 16 kHz.
pub(super) const MIDDLE_STEP: usize = 80;
/// The samples in a step of the band for high pitches, at 48 kHz. It passes the third harmonic of
/// the highest note, whose fundamental may be missing.
pub(super) const HIGH_STEP: usize = 240;
/// The low-pass corner as a share of the band's rate.
const CUTOFF_SHARE: f64 = 0.28;
/// How many of the band's samples the low-pass filter looks to either side, and how long at most.
const FILTER_REACH: f64 = 8.0;
const LONGEST_REACH_S: f64 = 0.0005;
/// Above this a band falls by 6 dB an octave.
const TILT_HZ: f64 = 2500.0;
/// The same for the deep band. A low voice that glides repeats only below its formants.
const DEEP_TILT_HZ: f64 = 450.0;
/// The high-pass corner as a share of the lowest pitch.
const RUMBLE_SHARE: f64 = 0.8;
/// The lowest that corner goes in the deep band and in the middle one, under a room's rumble.
const RUMBLE_HZ: [f32; 2] = [25.0, 35.0];
/// The highest that corner goes. The high band has it here, above the thump of a piano's hammer.
const THUMP_HZ: f64 = 300.0;
/// Anything fainter counts as zero, long before its square would be subnormal.
const FAINTEST: f32 = 1e-15;

/// A band with `STEP` samples to a step.
pub(super) struct Band<const STEP: usize> {
    resampler: Resampler,
    /// The high-pass filter's frequency coefficient and the tilt's.
    coefficients: [f64; 2],
    state: [f64; 3],
    overload: Overload,
    pub samples: History,
}

impl<const STEP: usize> Band<STEP> {
    pub const RATE_HZ: f64 = 200.0 * STEP as f64;

    pub fn new(rate_hz: f64, kept_s: f64) -> Self {
        let cutoff_hz = CUTOFF_SHARE * Self::RATE_HZ;
        let reach_s = (FILTER_REACH / Self::RATE_HZ).min(LONGEST_REACH_S);
        Self {
            resampler: Resampler::new(rate_hz, Self::RATE_HZ, cutoff_hz, reach_s),
            coefficients: [0.0; 2],
            state: [0.0; 3],
            overload: Overload::default(),
            samples: History::new((kept_s * Self::RATE_HZ) as usize),
        }
    }

    pub fn set_range(&mut self, range: PitchRange) {
        let (floor_hz, tilt_hz) = match STEP {
            DEEP_STEP => (RUMBLE_HZ[0].into(), DEEP_TILT_HZ),
            MIDDLE_STEP => (RUMBLE_HZ[1].into(), TILT_HZ),
            _ => (THUMP_HZ, TILT_HZ),
        };
        let rumble_hz = (RUMBLE_SHARE * f64::from(range.lowest_hz())).clamp(floor_hz, THUMP_HZ);
        let radians = TAU / Self::RATE_HZ;
        self.coefficients = [radians * rumble_hz, 1.0 - (-radians * tilt_hz).exp()];
    }

    /// Forgets everything, and takes the input to have stood at `level` until now.
    pub fn reset(&mut self, level: f32) {
        self.state = [f64::from(level), 0.0, 0.0];
        self.overload = Overload::default();
        self.samples.reset(0.0);
    }

    /// How many input samples must have arrived before the next step.
    pub fn inputs_for_step(&self) -> i64 {
        self.resampler.inputs_for(self.samples.end() + STEP as i64)
    }

    pub fn step(&mut self, input: &History) {
        let mut block = [0.0; STEP];
        self.resampler.read(input, self.samples.end(), &mut block);
        if self.overload.ends_with(&block) {
            self.state = [f64::from(block[0]), 0.0, 0.0];
        }
        let [corner, tilt] = self.coefficients;
        let [mut low, mut band, mut tilted] = self.state;
        // A state-variable filter, multiplied out so that each sample waits little for the last.
        let (damping, untilted) = (corner + SQRT_2, 1.0 - tilt);
        let kept = 1.0 - corner * damping;
        for x in &mut block {
            let above = f64::from(*x) - low;
            tilted = untilted * tilted + tilt * (above - damping * band);
            (low, band) = (low + corner * band, kept * band + corner * above);
            *x = tilted as f32;
        }
        block.iter_mut().for_each(|x| *x = if x.abs() < FAINTEST { 0.0 } else { *x });
        self.state = [low, band, tilted].map(flush);
        self.samples.push(&block);
    }
}

fn flush(x: f64) -> f64 {
    if x.abs() < FAINTEST.into() { 0.0 } else { x }
}
