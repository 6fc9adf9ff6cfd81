//! What a few cycles around one instant hold: harmonics, the noise between them, and how the cycles
//! differ from each other.
//!
//! Over a whole number of warped cycles, a Hann window puts each harmonic in exactly three bins.
//! All other bins are noise.

use std::f32::consts::TAU;

use eigentone_dsp::base::fft;
use eigentone_dsp::cycle::layout::{BANDS, HARMONICS, PHASES, TOP_HZ, band_of, hz_of};
use eigentone_dsp::follow::Gesture;
use num_complex::Complex32;

use super::listen::{RANGE_DB, Take, loud_db};
use super::stats::{add_scaled, decibels, dot, mean, read};
use super::warp::Track;
use crate::parallel;
use crate::{Error, Progress};

/// A frame is at least this long, so that the noise under a low note is resolved.
const SHORTEST_S: f32 = 0.04;
/// A frame counts in full from this far above the room's noise.
const FULL_WEIGHT_DB: f32 = 30.0;
/// Fewer cycles would leave no bin between two harmonics.
const FEWEST_CYCLES: usize = 4;
/// Levels, against the whole sound, below which nothing is told apart.
const FLOOR_DB: f32 = -95.0;
/// A harmonic that is lost in noise is taken to be this share of what its bins hold.
const BURIED: f32 = 0.2;
/// The cycles over which α is measured, and the points read from each.
const ALPHA_CYCLES: usize = 16;
const ALPHA_POINTS: usize = 32;
/// The frames that one worker takes at a time.
const BATCH: usize = 64;

/// One instant of one take.
pub struct Frame {
    pub take: usize,
    pub row: usize,
    pub gesture: Gesture,
    /// How much it counts: less as it sinks toward the room's noise.
    pub weight: f32,
    pub levels: Levels,
    pub waveform: Waveform,
}

/// Powers against that of the whole frame.
pub struct Levels {
    /// The whole frame's, in dBFS.
    pub total_db: f32,
    /// Empty without a pitch.
    pub harmonics_db: Vec<f32>,
    pub noise_db: [f32; BANDS],
}

/// What depends on where the cycle begins, and on the order of the cycles.
#[derive(Clone, Default)]
pub struct Waveform {
    /// The lowest harmonics, with a total power near 1.
    pub harmonics: Vec<Complex32>,
    /// The first two harmonics of the variance around the cycle, against its mean.
    pub variance: [Complex32; 2],
    /// The correlation between one cycle's departure in size and the next's.
    pub persistence: f32,
}

impl Levels {
    /// The amplitude-weighted mean harmonic number.
    pub fn brightness(&self) -> f32 {
        let amplitudes = self.harmonics_db.iter().map(|db| 10f32.powf(0.05 * db));
        let moment: f32 =
            amplitudes.clone().zip(1..).map(|(a, k): (f32, u16)| a * f32::from(k)).sum();
        moment / amplitudes.sum::<f32>().max(1e-30)
    }
}

/// Every frame that is louder than the room, in order.
pub fn analyse(takes: &[Take], progress: &Progress) -> Result<Vec<Frame>, Error> {
    let floor_db = (loud_db(takes) - RANGE_DB).max(-115.0);
    let mut places = Vec::new();
    for (index, take) in takes.iter().enumerate() {
        let audible = take.gestures().enumerate().filter(|(_, g)| g.loudness_db > floor_db);
        places.extend(audible.map(|(row, gesture)| (index, row, gesture)));
    }

    in_batches(&places, progress, |meter, &(take, row, gesture)| {
        let levels = meter.levels(&takes[take], &takes[take].samples, row);
        let pitched = gesture.pitch_hz > 0.0;
        let waveform =
            if pitched { meter.waveform(&takes[take], row) } else { Waveform::default() };
        let weight = ((gesture.loudness_db - floor_db) / FULL_WEIGHT_DB).clamp(0.1, 1.0).powi(2);
        Frame { take, row, gesture, weight, levels, waveform }
    })
}

/// The levels of the same `frames` in other `sounds`, one for each take, with the same gestures.
pub fn levels_in(
    sounds: &[Vec<f32>],
    takes: &[Take],
    frames: &[Frame],
    progress: &Progress,
) -> Result<Vec<Levels>, Error> {
    in_batches(frames, progress, |meter, f| meter.levels(&takes[f.take], &sounds[f.take], f.row))
}

/// The levels of some `rows` of one take.
pub fn levels_of(take: &Take, rows: std::ops::Range<usize>) -> Vec<Levels> {
    let mut meter = Meter::default();
    rows.map(|row| meter.levels(take, &take.samples, row)).collect()
}

fn in_batches<T: Sync, U: Send>(
    items: &[T],
    progress: &Progress,
    measure: impl Fn(&mut Meter, &T) -> U + Sync,
) -> Result<Vec<U>, Error> {
    let done = std::sync::atomic::AtomicUsize::new(0);
    let batches = parallel::try_map(items.chunks(BATCH), |batch| {
        let done = done.fetch_add(batch.len(), std::sync::atomic::Ordering::Relaxed);
        progress.report(done as f32 / items.len() as f32)?;
        let mut meter = Meter::default();
        Ok::<Vec<_>, Error>(batch.iter().map(|item| measure(&mut meter, item)).collect())
    })?;
    Ok(batches.into_iter().flatten().collect())
}

/// Buffers, and the last frame that was measured.
#[derive(Default)]
struct Meter {
    warped: Vec<f32>,
    window: Vec<f32>,
    /// Scaled so that its powers add up to 1.
    spectrum: Vec<Complex32>,
    cycles: usize,
}

impl Meter {
    fn levels(&mut self, take: &Take, samples: &[f32], row: usize) -> Levels {
        let pitch_hz = take.rows[row].gesture.pitch_hz;
        let (track, cycle_hz) = if pitch_hz > 0.0 {
            (Track::through(&take.rows, row), pitch_hz)
        } else {
            (
                Track::steady(row, FEWEST_CYCLES as f32 / SHORTEST_S),
                FEWEST_CYCLES as f32 / SHORTEST_S,
            )
        };
        self.cycles = smooth_above((SHORTEST_S * cycle_hz).round() as usize).max(FEWEST_CYCLES);
        let per_cycle =
            2 * smooth_above((0.5 * take.rate_hz / f64::from(cycle_hz)).ceil() as usize);
        self.warped.resize(self.cycles * per_cycle, 0.0);
        track.resample(samples, take.rate_hz, per_cycle, &mut self.warped);
        let total_db = self.transform();

        let bin_hz = cycle_hz / self.cycles as f32;
        let top_hz = TOP_HZ.min(0.5 * take.rate_hz as f32);
        let bins = self.spectrum.len().min((top_hz / bin_hz) as usize + 2);
        let mut power: Vec<f32> = self.spectrum[..bins].iter().map(Complex32::norm_sqr).collect();
        let harmonics_db =
            if pitch_hz > 0.0 { take_harmonics(&mut power, self.cycles) } else { Vec::new() };
        Levels { total_db, harmonics_db, noise_db: band_levels(&power, bin_hz) }
    }

    /// Returns the level that the spectrum had before it was scaled.
    fn transform(&mut self) -> f32 {
        let length = self.warped.len();
        if self.window.len() != length {
            self.window =
                (0..length).map(|n| 0.5 - 0.5 * (TAU * n as f32 / length as f32).cos()).collect();
        }
        let offset = dot(&self.warped, &self.window) / (0.5 * length as f32);
        let mut windowed: Vec<f32> =
            self.warped.iter().zip(&self.window).map(|(x, w)| (x - offset) * w).collect();
        self.spectrum.resize(length / 2 + 1, Complex32::ZERO);
        // It fails only on wrong lengths.
        let _ = fft::forward(length).process(&mut windowed, &mut self.spectrum);
        let scale =
            self.spectrum.iter().map(Complex32::norm_sqr).sum::<f32>().max(1e-30).sqrt().recip();
        self.spectrum.iter_mut().for_each(|bin| *bin *= scale);
        // Half of the bins are left out, and the window keeps 3/8 of the power.
        decibels(16.0 / 3.0 / (scale * length as f32).powi(2))
    }

    /// The waveform of the frame whose levels were measured last.
    fn waveform(&self, take: &Take, row: usize) -> Waveform {
        let harmonics =
            self.spectrum.iter().step_by(self.cycles).skip(1).take(PHASES).copied().collect();
        Waveform { harmonics, variance: self.variance(), persistence: persistence(take, row) }
    }

    /// A cycle's departure from the mean of its two neighbours, squared and folded onto one cycle.
    fn variance(&self) -> [Complex32; 2] {
        let per_cycle = self.warped.len() / self.cycles;
        // The slope weighs the highs, where noise comes in puffs, over changes in the low harmonics.
        let slopes: Vec<f32> = self
            .warped
            .iter()
            .scan(self.warped[0], |last, &x| Some(x - std::mem::replace(last, x)))
            .collect();
        let cycles: Vec<&[f32]> = slopes.chunks_exact(per_cycle).collect();
        let mut folded = vec![0.0; per_cycle];
        for [before, cycle, after] in cycles.array_windows() {
            for (n, sum) in folded.iter_mut().enumerate() {
                *sum += (cycle[n] - 0.5 * (before[n] + after[n])).powi(2);
            }
        }
        let total = folded.iter().sum::<f32>().max(1e-30);
        [1.0, 2.0].map(|number| {
            let turn = Complex32::cis(-TAU * number / per_cycle as f32);
            folded.iter().rev().fold(Complex32::ZERO, |sum, x| sum * turn + x) / total
        })
    }
}

/// The least number from `n` up with no prime factor above 5, for which transforms are quick.
fn smooth_above(n: usize) -> usize {
    let is_smooth = |&n: &usize| {
        let without = |n: usize, p: usize| {
            std::iter::successors(Some(n), |n| (n % p == 0).then(|| n / p)).last()
        };
        [2, 3, 5].into_iter().try_fold(n, without) == Some(1)
    };
    (n.max(1)..).find(is_smooth).unwrap_or(n)
}

/// Returns the harmonics' levels, and leaves in `power` the noise that lay under them.
fn take_harmonics(power: &mut [f32], cycles: usize) -> Vec<f32> {
    let count = (power.len().saturating_sub(3) / cycles).min(HARMONICS);
    // Gap `k` lies above harmonic `k`.
    let gap = |k: usize| &power[k * cycles + 2..power.len().min((k + 1) * cycles - 1)];
    let gaps: Vec<f32> = (0..=count).map(|k| mean(gap(k))).collect();
    let level = |k: usize| {
        let (below, above) = (power[k * cycles - 2], power[k * cycles + 2]);
        let bins = &mut power[k * cycles - 1..=k * cycles + 1];
        let all: f32 = bins.iter().sum();
        // High harmonics are close in pitch, so their noise is estimated from more gaps.
        let reach = k / 8;
        let noise = mean(&gaps[k - 1 - reach..=count.min(k + reach)]);
        for (n, bin) in bins.iter_mut().enumerate() {
            *bin = (below + (above - below) * (n + 1) as f32 / 4.0).min(all);
        }
        decibels((all - 3.0 * noise).max(BURIED * all)).max(FLOOR_DB)
    };
    (1..=count).map(level).collect()
}

/// The power in each band, from the mean of the bins around its centre.
fn band_levels(power: &[f32], bin_hz: f32) -> [f32; BANDS] {
    let (mut sums, mut weights) = ([0.0; BANDS + 1], [0.0; BANDS + 1]);
    for (bin, power) in power.iter().enumerate().skip(1) {
        let place = band_of(bin as f32 * bin_hz).min((BANDS - 1) as f32);
        for (band, weight) in
            [(place as usize, 1.0 - place.fract()), (place as usize + 1, place.fract())]
        {
            sums[band] += weight * power;
            weights[band] += weight;
        }
    }
    std::array::from_fn(|band| {
        let (at, bin) = (band as f32, hz_of(band as f32) / bin_hz);
        let bins = (hz_of(at + 0.5) - hz_of(at - 0.5)) / bin_hz;
        let density = match bins {
            ..1.0 => read(&power[1..], bin - 1.0),
            _ => sums[band] / weights[band].max(1.0),
        };
        decibels(density * bins).max(FLOOR_DB)
    })
}

/// How much of one cycle's departure in size, from a smooth envelope, is left in the next.
fn persistence(take: &Take, row: usize) -> f32 {
    /// The correlation that white noise has once a parabola is removed from it.
    const BIAS: f32 = -3.0 / ALPHA_CYCLES as f32;
    let mut warped = [0.0; ALPHA_CYCLES * ALPHA_POINTS];
    Track::through(&take.rows, row).resample(
        &take.samples,
        take.rate_hz,
        ALPHA_POINTS,
        &mut warped,
    );
    let offset = mean(&warped);
    warped.iter_mut().for_each(|x| *x -= offset);
    let mut sizes: Vec<f32> =
        warped.chunks(ALPHA_POINTS).map(|cycle| decibels(dot(cycle, cycle))).collect();
    let line: Vec<f32> =
        (0..ALPHA_CYCLES).map(|n| n as f32 - 0.5 * (ALPHA_CYCLES - 1) as f32).collect();
    let parabola = line.iter().map(|x| x * x - dot(&line, &line) / ALPHA_CYCLES as f32).collect();
    for trend in [vec![1.0; ALPHA_CYCLES], line, parabola] {
        let share = dot(&sizes, &trend) / dot(&trend, &trend);
        add_scaled(&mut sizes, -share, &trend);
    }
    dot(&sizes, &sizes[1..]) / dot(&sizes, &sizes).max(1e-12) - BIAS
}
