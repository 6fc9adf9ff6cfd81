//! Period tables: one band-limited cycle, made from its harmonics and read as a cubic B-spline.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use num_complex::Complex32;
use realfft::ComplexToReal;

use super::layout::{HARMONICS, PHASES};
use super::timbre::{Phases, scattered};
use crate::base::fft;
use crate::base::math;
use crate::base::slices::{NARROW, sum_of};

/// The samples that are read at a time.
pub(super) const BATCH: usize = 64;
/// With this many points to the top harmonic's period, its images lie 55 dB below it.
const POINTS_PER_HARMONIC: usize = 6;
const SMALLEST_BITS: u32 = 6;
const LARGEST_BITS: u32 = (POINTS_PER_HARMONIC * HARMONICS).next_power_of_two().ilog2();
const LARGEST: usize = 1 << LARGEST_BITS;
/// A harmonic fades out between these shares of the sample rate, and never passes the second.
const ALIAS_FADE: (f32, f32) = (0.44, 0.49);
/// A harmonic fades in between these frequencies, so that nothing lies below hearing.
const RUMBLE_FADE_HZ: (f32, f32) = (20.0, 26.0);
/// A phase turns toward that of the nearest cluster no faster than detunes it by 2 cents.
const MOST_DETUNING: f32 = 0.001_16;
/// Harmonics below this amplitude, at the top of the spectrum, are left out: −100 dB.
const INAUDIBLE: f32 = 1e-5;

/// One cycle with an RMS of at most 1. A phase is a `u32` that wraps once a cycle.
#[derive(Clone, Debug)]
pub(super) struct Table {
    /// The spline's control points, with the last one before the first and two more after the end.
    points: Box<[f32; LARGEST + 3]>,
    bits: u32,
    /// The most cycles a sample at which it does not alias.
    pub fastest: f32,
    /// The mean square of its slope, per cycle.
    pub steepness: f32,
}

impl Default for Table {
    fn default() -> Self {
        Self { points: Box::new([0.0; _]), bits: SMALLEST_BITS, fastest: 0.5, steepness: 1.0 }
    }
}

impl Table {
    #[inline(always)]
    fn around(&self, phase: u32) -> [f32; 4] {
        let at = (phase >> (32 - self.bits)) as usize % LARGEST;
        self.points[at..].first_chunk().copied().unwrap_or_default()
    }

    /// The value at `phase`.
    #[inline(always)]
    pub fn value(&self, phase: u32) -> f32 {
        spline(self.around(phase), fraction(phase, self.bits))
    }

    /// The values at `phases`. Fetching first lets the arithmetic run side by side.
    #[inline(always)]
    pub fn values(&self, phases: &[u32; BATCH]) -> [f32; BATCH] {
        let (mut points, mut values) = ([[0.0; 4]; BATCH], [0.0; BATCH]);
        for (points, &phase) in points.iter_mut().zip(phases) {
            *points = self.around(phase);
        }
        for ((value, points), &phase) in values.iter_mut().zip(&points).zip(phases) {
            *value = spline(*points, fraction(phase, self.bits));
        }
        values
    }

    /// The slope at `phase`, per cycle, to first order.
    #[inline(always)]
    pub fn slope(&self, phase: u32) -> f32 {
        let ([a, b, c, d], t) = (self.around(phase), fraction(phase, self.bits));
        math::lerp(c - a, d - b, t) * (3 << self.bits) as f32
    }
}

/// How far `phase` lies between two of `2^bits` points.
#[inline(always)]
pub(super) fn fraction(phase: u32, bits: u32) -> f32 {
    ((phase << bits) >> 8) as i32 as f32 * (1.0 / (1 << 24) as f32)
}

/// The basis's factor of 1/6 is in the points.
#[inline(always)]
fn spline([a, b, c, d]: [f32; 4], t: f32) -> f32 {
    let (rise, bend) = (c - a, (a + c) - (b + b));
    let twist = (d - a) + 3.0 * (b - c);
    (bend + 6.0 * b) + t * (3.0 * rise + t * (3.0 * bend + t * twist))
}

/// Makes tables, and keeps the harmonics' phases continuous from one to the next.
#[derive(Clone)]
pub(super) struct TableMaker {
    /// One for each size, from the smallest.
    transforms: Vec<Arc<dyn ComplexToReal<f32>>>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
    cos: [f32; HARMONICS],
    sin: [f32; HARMONICS],
}

impl TableMaker {
    pub fn new() -> Self {
        let sizes = SMALLEST_BITS..=LARGEST_BITS;
        let transforms: Vec<_> = sizes.map(|bits| fft::inverse(1 << bits)).collect();
        let scratch = transforms.iter().map(|t| t.get_scratch_len()).max().unwrap_or(0);
        Self {
            transforms,
            bins: vec![Complex32::ZERO; LARGEST / 2 + 1],
            scratch: vec![Complex32::ZERO; scratch],
            cos: std::array::from_fn(|k| scattered(k).cos()),
            sin: std::array::from_fn(|k| scattered(k).sin()),
        }
    }

    /// Takes `phases` at once.
    pub fn jump_to(&mut self, phases: &Phases) {
        self.cos[..PHASES].copy_from_slice(&phases.cos);
        self.sin[..PHASES].copy_from_slice(&phases.sin);
    }

    /// Turns toward `phases` for the time of so many `cycles`.
    #[inline(always)]
    pub fn turn_to(&mut self, phases: &Phases, cycles: f32) {
        for k in 0..PHASES {
            let (cos, sin) = (self.cos[k], self.sin[k]);
            let most = (TAU * MOST_DETUNING * cycles * (k + 1) as i32 as f32).min(0.25);
            let turn = (cos * phases.sin[k] - sin * phases.cos[k]).max(-most).min(most);
            let (cos, sin) = (cos - turn * sin, sin + turn * cos);
            let scale = 1.0 / (cos * cos + sin * sin).sqrt();
            (self.cos[k], self.sin[k]) = (cos * scale, sin * scale);
        }
    }

    /// Fills `table` with those `amplitudes` that can be played at `pitch_hz`.
    #[inline(always)]
    pub fn make(&mut self, amplitudes: &[f32], pitch_hz: f32, rate_hz: f32, table: &mut Table) {
        let speed = pitch_hz / rate_hz;
        let below_nyquist = &amplitudes[..amplitudes.len().min((ALIAS_FADE.1 / speed) as usize)];
        let count = below_nyquist.iter().rposition(|&a| a > INAUDIBLE).map_or(0, |k| k + 1);
        table.bits = (POINTS_PER_HARMONIC * count).next_power_of_two().ilog2().max(SMALLEST_BITS);
        table.fastest = 0.5 / count.max(1) as f32;
        let size = 1 << table.bits;

        let (mut levels, mut slopes) = ([0.0; HARMONICS], [0.0; HARMONICS]);
        let ramp =
            |x: f32, (from, to): (f32, f32)| ((x - from) * (1.0 / (to - from))).clamp(0.0, 1.0);
        for (k, amplitude) in amplitudes[..count].iter().enumerate() {
            let number = (k + 1) as i32 as f32;
            let fade =
                ramp(number * pitch_hz, RUMBLE_FADE_HZ) * (1.0 - ramp(number * speed, ALIAS_FADE));
            // The spline droops as sinc⁴, which these terms of its inverse undo.
            let x2 = (number * (PI / size as f32)).powi(2);
            levels[k] = fade * amplitude * (1.0 + x2 * (2.0 / 3.0 + x2 * 0.26)) * (0.5 / 6.0);
            slopes[k] = fade * amplitude * number * TAU;
        }
        table.steepness =
            0.5 * sum_of::<NARROW>(&slopes[..count], &slopes, |slope, _| slope * slope) + 1.0;

        let bins = &mut self.bins[..=size / 2];
        bins.fill(Complex32::ZERO);
        for (k, bin) in bins[1..=count].iter_mut().enumerate() {
            *bin = Complex32::new(levels[k] * self.cos[k], levels[k] * self.sin[k]);
        }
        let (transform, points) =
            (&self.transforms[(table.bits - SMALLEST_BITS) as usize], &mut table.points);
        // It fails only on wrong lengths, or on a first or last bin that is not real.
        let _ = transform.process_with_scratch(bins, &mut points[1..=size], &mut self.scratch);
        (points[0], points[size + 1], points[size + 2]) = (points[size], points[1], points[2]);
    }
}
