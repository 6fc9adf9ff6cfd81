//! Fits the noise layer, so that modes and noise together have the recording's band levels in dB.
//!
//! Noise may stand in only for what is noisy: where the modes' residual is a narrow partial, or is
//! the room's steady floor, it is left alone.

use std::f64::consts::{LN_10, TAU};
use std::ops::Range;

use eigentone_dsp::modal::{MAX_NOISE_BANDS, NoiseBand, NoiseLayer};
use rayon::prelude::*;

use crate::fourier::{erb_hz, erb_number_hz, quantile};
use crate::levels::{Analysis, FRAME_S, Levels, mean, stretches};

const POINTS: usize = 12;
/// The envelope's second point. The later ones follow in equal ratios.
const FIRST_TIME_S: f64 = 0.008;
/// The lowest and highest band in ERB numbers: 55 Hz and 18.6 kHz.
const BAND_NUMBERS: Range<f64> = 2.0..41.0;
pub const TOP_HZ: f64 = 21_000.0;
/// Errors stop counting this far below the loudest cell, as a ratio of powers.
const FLOOR: f64 = 1e-6;
/// The level of a band that is not needed, against the loudest cell.
const ABSENT: f64 = 1e-11;
/// A frame long enough to tell a partial from noise.
const LONG_FRAME_S: f64 = 0.17;
/// Modes this near the recording's power get no noise, which would blur them for little gain.
const CLOSE_ENOUGH: f64 = 1.15;
const STEPS: usize = 60;

/// The times of the envelopes' points for a strike of this length.
pub fn times_s(seconds: f64) -> Vec<f32> {
    let ratio = (seconds.max(0.05) / FIRST_TIME_S).powf(1.0 / (POINTS - 2) as f64);
    let later = (0..POINTS - 1).map(|k| (FIRST_TIME_S * ratio.powi(k as i32)) as f32);
    [0.0].into_iter().chain(later).collect()
}

/// The noise that `modes` lacks to sound like `recorded`, with its points at `times_s`.
pub fn fit(recorded: &[f64], modes: &[f64], rate_hz: f64, times_s: &[f32]) -> NoiseLayer {
    let analysis = Analysis::new(rate_hz, FRAME_S, TOP_HZ);
    let residual: Vec<f64> = recorded.iter().zip(modes).map(|(x, y)| x - y).collect();
    let [recorded, modes, rest] = [recorded, modes, &residual].map(|x| analysis.levels(x));
    let peak = recorded.iter().flatten().fold(1e-200, |peak, &x| x.max(peak));
    let (room, long) = (room(&rest), Analysis::new(rate_hz, LONG_FRAME_S, TOP_HZ));
    let times: Vec<f64> = times_s.iter().map(|&t| f64::from(t)).collect();

    let cell = |frames: Range<usize>| {
        let [recorded, modes, rest] = [&recorded, &modes, &rest].map(|x| mean(&x[frames.clone()]));
        let noisy = noisiness(&long, &residual, (frames.start + frames.end) * analysis.hop() / 2);
        let wanted = |b: usize| {
            let most = 1.5 * (rest[b] - 1.3 * room[b]).max(0.0) * noisy[b];
            modes[b]
                + (recorded[b] - CLOSE_ENOUGH * modes[b]).clamp(-0.2 * modes[b], most)
                + FLOOR * peak
        };
        Cell {
            wanted: (0..analysis.bands).map(wanted).collect(),
            modes: modes.iter().map(|power| power + FLOOR * peak).collect(),
            moments: moments(&analysis, frames, &times),
        }
    };
    let cells: Vec<Cell> = stretches(recorded.len()).into_par_iter().map(cell).collect();

    let spacing = (BAND_NUMBERS.end - BAND_NUMBERS.start) / (MAX_NOISE_BANDS - 1) as f64;
    let centres =
        (0..MAX_NOISE_BANDS).map(|b| erb_number_hz(BAND_NUMBERS.start + spacing * b as f64));
    let centres: Vec<f64> = centres.filter(|&hz| hz < 0.46 * rate_hz).collect();
    let spreads: Vec<_> = centres.iter().map(|&hz| spread(&analysis, hz)).collect();
    let mut logs = first_guess(&residual, rate_hz, &centres, &times, ABSENT * peak);
    for _ in 0..STEPS {
        improve(&mut logs, &cells, &spreads, (ABSENT * peak).ln());
    }

    let audible =
        |(_, logs): &(&f64, &Vec<f64>)| logs.iter().any(|&log| log > (0.1 * FLOOR * peak).ln());
    let mut bands: Vec<_> =
        centres.iter().zip(&logs).map(|(&hz, logs)| band(hz, logs, &times)).collect();
    if !centres.iter().zip(&logs).any(|band| audible(&band)) {
        bands.clear();
    }
    NoiseLayer { times_s: if bands.is_empty() { Vec::new() } else { times_s.to_vec() }, bands }
}

/// The ear's bands over a stretch of frames.
struct Cell {
    wanted: Vec<f64>,
    modes: Vec<f64>,
    /// The instants that make up the stretch: the point before each, the share of the way to the
    /// next, and the weight.
    moments: Vec<(usize, f64, f64)>,
}

/// The power in each band that stays the same over the last two thirds, and so is not the object's.
fn room(residual: &Levels) -> Vec<f64> {
    let sixth = residual.len() / 6;
    let band = |b: usize| {
        let part = |k: usize| residual[k * sixth..(k + 1) * sixth].iter().map(move |x| x[b]);
        let medians: Vec<f64> = (2..6).map(|k| quantile(part(k), 0.5)).collect();
        let steady = medians[0] + medians[1] < 1.6 * (medians[2] + medians[3]);
        if steady && sixth > 8 {
            (4..6).flat_map(part).sum::<f64>() / (2 * sixth) as f64
        } else {
            0.0
        }
    };
    (0..residual[0].len()).map(band).collect()
}

/// For each band, the share of the power around sample `centre` that is spread across it.
fn noisiness(long: &Analysis, residual: &[f64], centre: usize) -> Vec<f64> {
    /// Noise has a mean this many times its median, and dense partials somewhat more.
    const MEAN_OVER_MEDIAN: f64 = 3.0;
    let powers = long.powers(residual, centre);
    let band = |b: usize| {
        let hz = Analysis::band_hz(b);
        let (middle, reach) =
            ((hz / long.bin_hz()) as usize, (erb_hz(hz) / long.bin_hz()) as usize + 2);
        let near = &powers
            [middle.saturating_sub(reach).min(powers.len() - 1)..powers.len().min(middle + reach)];
        let mean = near.iter().sum::<f64>() / near.len() as f64;
        (MEAN_OVER_MEDIAN * quantile(near.to_vec(), 0.5) / mean.max(1e-300)).min(1.0)
    };
    (0..long.bands).map(band).collect()
}

/// Samples the squared windows of `frames`, finely near the strike.
fn moments(analysis: &Analysis, frames: Range<usize>, times: &[f64]) -> Vec<(usize, f64, f64)> {
    let hop_s = analysis.hop() as f64 / analysis.rate_hz;
    let moment = |hops: f64, weight: f64| {
        let time_s = hops * hop_s;
        let k = times.partition_point(|&t| t <= time_s).clamp(1, times.len() - 1) - 1;
        (k, ((time_s - times[k]) / (times[k + 1] - times[k])).min(1.0), weight)
    };
    if frames.len() > 1 {
        let at = |share: f64| frames.start as f64 - 0.5 + share * frames.len() as f64;
        return [0.2, 0.8].map(|share| moment(at(share), 0.5)).to_vec();
    }
    let offsets = (0..16).map(|i| (f64::from(i) + 0.5) / 16.0);
    let weighted = offsets.map(|x| {
        (frames.start as f64 + 4.0 * x - 2.0, (0.5 - 0.5 * (TAU * x).cos()).powi(2) / 6.0)
    });
    weighted.filter(|(hops, _)| *hops > 0.0).map(|(hops, weight)| moment(hops, weight)).collect()
}

/// How a noise band's power falls into the ear's bands.
fn spread(analysis: &Analysis, centre_hz: f64) -> Vec<f64> {
    let width_hz = erb_hz(centre_hz);
    let density = |k: usize| {
        let pole = |hz: f64| num_complex::Complex64::new(width_hz, hz).inv();
        let hz = k as f64 * analysis.bin_hz();
        let response = width_hz * (pole(hz - centre_hz) + pole(hz + centre_hz));
        response.norm_sqr().powi(2) * 4.0 / (TAU * width_hz) * analysis.bin_hz()
    };
    analysis.gather((0..analysis.bins()).map(density))
}

/// The logarithm of the residual's power at each band and point, in a frame as short as the points
/// are close. This sets the shape of the first milliseconds, which the fit's frames cannot see.
fn first_guess(
    residual: &[f64],
    rate_hz: f64,
    centres: &[f64],
    times: &[f64],
    least: f64,
) -> Levels {
    let point = |&time_s: &f64| {
        let frame_s = (1.5 * time_s).clamp(FIRST_TIME_S, LONG_FRAME_S);
        let analysis = Analysis::new(rate_hz, frame_s, TOP_HZ);
        let centre = (time_s.max(0.4 * frame_s) * rate_hz) as usize;
        let powers =
            analysis.powers(residual, centre.min(residual.len().saturating_sub(analysis.hop())));
        let band = |&hz: &f64| {
            let bin = |hz: f64| ((hz / analysis.bin_hz()).round() as usize).min(powers.len() - 1);
            let near = &powers[bin(hz - 0.5 * erb_hz(hz))..=bin(hz + 0.5 * erb_hz(hz))];
            let density = near.iter().sum::<f64>() / (near.len() as f64 * analysis.bin_hz());
            (0.5 * density * erb_hz(hz) + least).ln()
        };
        centres.iter().map(band).collect::<Vec<f64>>()
    };
    let points: Vec<_> = times.iter().map(point).collect();
    (0..centres.len()).map(|b| points.iter().map(|point| point[b]).collect()).collect()
}

/// One damped Gauss-Newton step for every level at once, each as if it were alone.
fn improve(logs: &mut Levels, cells: &[Cell], spreads: &[Vec<f64>], least: f64) {
    let mut sums = vec![vec![(0.0, 1e-9); logs[0].len()]; logs.len()];
    for cell in cells {
        // For each band, its power in the cell, split by the points that it is owed to.
        let owed = |logs: &Vec<f64>| {
            let mut owed = vec![0.0; logs.len()];
            for &(k, share, weight) in &cell.moments {
                let power = weight * (logs[k] + share * (logs[k + 1] - logs[k])).exp();
                owed[k] += (1.0 - share) * power;
                owed[k + 1] += share * power;
            }
            owed
        };
        let owed: Vec<Vec<f64>> = logs.iter().map(owed).collect();
        let mut total = cell.modes.clone();
        for (owed, spread) in owed.iter().zip(spreads) {
            let power: f64 = owed.iter().sum();
            total.iter_mut().zip(spread).for_each(|(total, part)| *total += power * part);
        }
        let errors: Vec<f64> = cell.wanted.iter().zip(&total).map(|(x, y)| (x / y).ln()).collect();
        for ((sums, owed), spread) in sums.iter_mut().zip(&owed).zip(spreads) {
            let (mut pull, mut stiffness) = (0.0, 0.0);
            for (e, part) in spread.iter().enumerate() {
                // Large errors count in proportion and not squared, so a few cannot rule.
                let share = part / (total[e] * (0.3 + errors[e].abs()));
                pull += share * errors[e];
                stiffness += share * (1.05 - cell.modes[e] / total[e]);
            }
            for (sum, owed) in sums.iter_mut().zip(owed) {
                *sum = (sum.0 + owed * pull, sum.1 + owed * stiffness);
            }
        }
    }
    for (log, (pull, stiffness)) in logs.iter_mut().flatten().zip(sums.into_iter().flatten()) {
        *log = (*log + (pull / stiffness).clamp(-1.0, 1.0)).max(least);
    }
}

fn band(hz: f64, logs: &[f64], times: &[f64]) -> NoiseBand {
    let last = times.len() - 1;
    let fall = |k: usize| 0.5 * (logs[k] - logs[last]) / (times[last] - times[k]);
    let loudest = (0..last).max_by(|&a, &b| logs[a].total_cmp(&logs[b])).unwrap_or(0);
    NoiseBand {
        hz: hz.round() as f32,
        width_hz: erb_hz(hz).round() as f32,
        levels_db: logs
            .iter()
            .map(|log| ((100.0 * log / LN_10).round() / 10.0).max(-300.0) as f32)
            .collect(),
        softening: vec![0.0; logs.len()],
        decay_per_s: fall(last - 1).max(fall(loudest)).max(2.0 / times[last]) as f32,
    }
}
