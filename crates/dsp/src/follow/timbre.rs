//! Loudness, noisiness and brightness from one pitch-synchronous transform (Métois 1996, chapter 3).
//!
//! The window spans whole periods, so none of the three ripples with the waveform. Weighting the
//! power spectrum by `cos(2π·f/f₀)` gives the correlation at one period, band by band: its sum over
//! one harmonic's band is that harmonic's power with the noise taken out, and its sum over all of
//! them is the periodic share λ. Noisiness is `1 − λ`.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use num_complex::Complex32;
use realfft::RealToComplex;

use super::range::PitchRange;
use crate::base::fft;
use crate::base::history::History;
use crate::base::math::half_cosine;
use crate::base::simd::vectorised;
use crate::base::slices::{WIDE, hann, sum_of};
use crate::gesture::Gesture;

/// The window is at least this long, and so long where there is no pitch.
const SHORTEST_WINDOW_S: f64 = 0.025;
/// Fewer periods would let neighbouring harmonics overlap.
const FEWEST_PERIODS: f64 = 4.0;
/// Harmonics more than 90 dB below the whole are rounding and leakage.
const HARMONIC_FLOOR: f32 = 1e-9;
/// The harmonics to either side over which one is told from noise.
const NEIGHBOURS: usize = 4;

/// What one window holds.
pub(super) struct Timbre {
    pub loudness_db: f32,
    /// The level of the signal's slope, which a pluck or a tongue raises more than the loudness.
    pub edge_db: f32,
    pub noisiness: f32,
    /// The amplitude-weighted mean frequency of the harmonics, or without a pitch of the spectrum.
    pub centroid_hz: f32,
}

pub(super) struct TimbreMeter {
    rate_hz: f64,
    /// Shortest first.
    transforms: Vec<Arc<dyn RealToComplex<f32>>>,
    frame: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
    power: Vec<f32>,
    /// For each harmonic's band, the periodic power and all the power.
    bands: Vec<[f32; 2]>,
}

impl TimbreMeter {
    pub fn new(rate_hz: f64) -> Self {
        let longest_period = 1.2 * rate_hz / f64::from(PitchRange::FULL.lowest_hz());
        let longest = transform_length(FEWEST_PERIODS * longest_period, longest_period);
        let mut transforms = Vec::new();
        for len in (6..).flat_map(|power| [2_usize << power, 3 << power]) {
            if len as f64 >= SHORTEST_WINDOW_S * rate_hz {
                transforms.push(fft::forward(len));
            }
            if len >= longest {
                break;
            }
        }
        let len = transforms.last().map_or(0, |transform| transform.len());
        let scratch = transforms.iter().map(|transform| transform.get_scratch_len()).max();
        Self {
            rate_hz,
            frame: vec![0.0; len],
            spectrum: vec![Complex32::ZERO; len / 2 + 1],
            scratch: vec![Complex32::ZERO; scratch.unwrap_or(0)],
            power: vec![0.0; len / 2 + 1],
            bands: Vec::with_capacity(longest_period as usize / 2 + 2),
            transforms,
        }
    }

    /// Measures `input` around `time_s`.
    pub fn measure(&mut self, input: &History, time_s: f64, pitch_hz: Option<f32>) -> Timbre {
        let period = pitch_hz.map(|hz| self.rate_hz / f64::from(hz));
        let shortest = SHORTEST_WINDOW_S * self.rate_hz;
        let width = period.map_or(shortest, |p| p * (shortest / p).ceil().max(FEWEST_PERIODS));
        let needed = transform_length(width, period.unwrap_or(0.0));
        let choice = self.transforms.partition_point(|transform| transform.len() < needed);
        let choice = choice.min(self.transforms.len() - 1);
        let len = self.transforms[choice].len();

        let start = time_s * self.rate_hz - 0.5 * width;
        let samples = input.stretch(start.ceil() as i64, (width as usize).min(len));
        let centre = (0.5 * width + start - start.ceil()) as f32;
        let frame = &mut self.frame[..len];
        let mean_square = vectorised(
            #[inline(always)]
            || weigh(samples, centre, width as f32, frame),
        );
        let loudness_db = decibels(mean_square);
        if loudness_db <= Gesture::SILENCE_DB {
            return Timbre { loudness_db, edge_db: loudness_db, noisiness: 1.0, centroid_hz: 0.0 };
        }
        let spectrum = &mut self.spectrum[..len / 2 + 1];
        // The lengths match, so this cannot fail.
        let _ = self.transforms[choice].process_with_scratch(frame, spectrum, &mut self.scratch);
        vectorised(
            #[inline(always)]
            || self.read_spectrum(len, mean_square, period, width),
        )
    }

    #[inline(always)]
    fn read_spectrum(
        &mut self,
        len: usize,
        mean_square: f32,
        period: Option<f64>,
        width: f64,
    ) -> Timbre {
        let bins = len / 2 + 1;
        let bin_hz = (self.rate_hz / len as f64) as f32;
        let (power, frequencies) = (&mut self.power[..bins], &mut self.frame[..bins]);
        for ((power, hz), (bin, x)) in
            power.iter_mut().zip(&mut *frequencies).zip((0..i32::MAX).zip(&self.spectrum))
        {
            (*power, *hz) = (x.norm_sqr(), bin as f32 * bin_hz);
        }
        let total = sum_of::<WIDE>(power, power, |p, _| p) + f32::MIN_POSITIVE;
        let slope =
            sum_of::<WIDE>(power, frequencies, |p, hz| p * (1e-3 * hz).min(8.0).powi(2)) / total;
        let (noisiness, centroid_hz) = match period {
            Some(period) => {
                let spacing = (len as f64 / period) as f32;
                let periodic = self.split_into_harmonics(bins, spacing, (period / width) as f32);
                let number = mean_harmonic_number(&self.bands, HARMONIC_FLOOR * total);
                ((1.0 - periodic / total).clamp(0.0, 1.0), number * spacing * bin_hz)
            }
            None => {
                let moment = sum_of::<WIDE>(power, frequencies, |p, hz| p.sqrt() * hz);
                (1.0, moment / (sum_of::<WIDE>(power, power, |p, _| p.sqrt()) + f32::MIN_POSITIVE))
            }
        };
        let (loudness_db, edge_db) = (decibels(mean_square), decibels(mean_square * slope));
        Timbre { loudness_db, edge_db, noisiness, centroid_hz }
    }

    /// Fills the bands of harmonics `spacing` bins apart, and returns all the periodic power.
    #[inline(always)]
    fn split_into_harmonics(&mut self, bins: usize, spacing: f32, period_share: f32) -> f32 {
        let (power, periodic) = (&self.power[..bins], &mut self.frame[..bins]);
        let (gain, step) = (1.0 / hann_autocorrelation(period_share), 1.0 / spacing);
        for (bin, (periodic, power)) in (0..i32::MAX).zip(periodic.iter_mut().zip(power)) {
            let number = bin as f32 * step;
            let root = half_cosine(number - number.round_ties_even());
            *periodic = gain * power * (2.0 * root * root - 1.0);
        }
        self.bands.clear();
        let edge = |number: usize| (((number as f32 + 0.5) * spacing) as usize + 1).min(bins);
        for number in 0..self.bands.capacity() {
            let band = edge(number)..edge(number + 1);
            if band.is_empty() {
                break;
            }
            self.bands.push([periodic[band.clone()].iter().sum(), power[band].iter().sum()]);
        }
        self.bands.iter().map(|band| band[0]).sum()
    }
}

/// Padding by a period keeps the correlation at that lag from wrapping round.
fn transform_length(width: f64, period: f64) -> usize {
    (width + period) as usize + 1
}

/// Puts the windowed `samples`, less their mean, in `frame`, and returns their mean square.
#[inline(always)]
fn weigh(samples: &[f32], centre: f32, width: f32, frame: &mut [f32]) -> f32 {
    let (frame, padding) = frame.split_at_mut(samples.len());
    padding.fill(0.0);
    hann(frame, centre, width);
    // Measuring from one of the samples makes plain DC exactly zero.
    let origin = samples.get(samples.len() / 2).copied().unwrap_or(0.0);
    let mean = sum_of::<WIDE>(frame, samples, |w, x| w * (x - origin)) / (0.5 * width);
    for (w, x) in frame.iter_mut().zip(samples) {
        *w *= x - origin - mean;
    }
    sum_of::<WIDE>(frame, frame, |x, _| x * x) / (0.375 * width)
}

/// A Hann window's correlation with itself, shifted by `share` of its width.
fn hann_autocorrelation(share: f32) -> f32 {
    (1.0 - share) * (2.0 + (TAU * share).cos()) / 3.0 + (TAU * share).sin() / (2.0 * PI)
}

/// Each harmonic counts by its amplitude, and fades out where its neighbourhood is mostly noise.
#[inline(always)]
fn mean_harmonic_number(bands: &[[f32; 2]], floor: f32) -> f32 {
    let (mut moment, mut sum) = (0.0, 0.0);
    for (index, &[periodic, _]) in bands.iter().enumerate().filter(|(_, band)| band[0] > floor) {
        let near =
            &bands[index.saturating_sub(NEIGHBOURS)..(index + NEIGHBOURS + 1).min(bands.len())];
        let [near_periodic, near_all] =
            near.iter().fold([0.0; 2], |s, b| [s[0] + b[0], s[1] + b[1]]);
        let trust = (4.0 * near_periodic / near_all - 1.2).clamp(0.0, 1.0);
        let amplitude = trust * periodic.sqrt();
        moment += (index + 1) as f32 * amplitude;
        sum += amplitude;
    }
    if sum > 0.0 { moment / sum } else { 1.0 }
}

fn decibels(mean_square: f32) -> f32 {
    (10.0 * mean_square.log10()).max(Gesture::SILENCE_DB)
}
