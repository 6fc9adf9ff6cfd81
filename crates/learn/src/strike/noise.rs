//! Fits the noise layer, so that modes and noise together have the recording's band levels in dB.
//!
//! Noise may stand in only for what is noisy: where the modes' residual is a narrow partial, or is
//! the room's steady floor, it is left alone.

use std::ops::Range;

use eigentone_dsp::modal::{MAX_NOISE_BANDS, NoiseBand, NoiseLayer};

use super::envelopes::{Envelopes, set_levels};
use crate::fourier::{erb_hz, erb_number_hz, quantile};
use crate::levels::{Analysis, FRAME_S, Levels, mean, stretches};
use crate::parallel;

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

/// The ERB number of the noise band with this index.
pub fn band_number(index: f64) -> f64 {
    BAND_NUMBERS.start
        + (BAND_NUMBERS.end - BAND_NUMBERS.start) * index / (MAX_NOISE_BANDS - 1) as f64
}

/// The bands, and points at `times_s`, with nothing in them.
pub fn silent(rate_hz: f64, times_s: &[f32]) -> NoiseLayer {
    let band = |hz: f64| NoiseBand {
        hz: hz.round() as f32,
        width_hz: erb_hz(hz).round() as f32,
        levels_db: vec![-300.0; times_s.len()],
        softening: vec![0.0; times_s.len()],
        decay_per_s: 1.0,
    };
    let centres = (0..MAX_NOISE_BANDS).map(|b| erb_number_hz(band_number(b as f64)));
    let bands = centres.filter(|&hz| hz < 0.46 * rate_hz).map(band).collect();
    NoiseLayer { times_s: times_s.to_vec(), bands }
}

/// The noise that `modes` lacks to sound like `recorded`, with its points at `times_s`.
pub fn fit(recorded: &[f64], modes: &[f64], rate_hz: f64, times_s: &[f32]) -> NoiseLayer {
    let mut layer = silent(rate_hz, times_s);
    let analysis = Analysis::new(rate_hz, FRAME_S, TOP_HZ);
    let residual: Vec<f64> = recorded.iter().zip(modes).map(|(x, y)| x - y).collect();
    let [recorded, modes, rest] = [recorded, modes, &residual].map(|x| analysis.levels(x));
    let peak = recorded.iter().flatten().fold(1e-200, |peak, &x| x.max(peak));
    let (room, long) = (room(&rest), long_analysis(rate_hz));

    let cell = |frames: &Range<usize>| -> (Vec<f64>, Vec<f64>) {
        let [recorded, modes, rest] = [&recorded, &modes, &rest].map(|x| mean(&x[frames.clone()]));
        let noisy = noisiness(&long, &residual, (frames.start + frames.end) * analysis.hop() / 2);
        let band = |b: usize| {
            let most = 1.5 * (rest[b] - 1.3 * room[b]).max(0.0) * noisy[b];
            let others = modes[b] + FLOOR * peak;
            (others + (recorded[b] - CLOSE_ENOUGH * modes[b]).clamp(-0.2 * modes[b], most), others)
        };
        (0..analysis.bands).map(band).unzip()
    };
    let runs = stretches(recorded.len());
    let (wanted, others): (Levels, Levels) = parallel::map(&runs, cell).into_iter().unzip();

    let mut logs = first_guess(&residual, rate_hz, &layer, ABSENT * peak);
    let envelopes = Envelopes::of_layer(&layer, &analysis, &runs);
    envelopes.fit(&mut logs, &wanted, &others, ABSENT * peak, STEPS);
    if logs.iter().flatten().all(|&log| log <= (0.1 * FLOOR * peak).ln()) {
        return NoiseLayer::default();
    }
    set_levels(&mut layer, &logs);
    layer
}

/// The analysis that tells a partial from noise.
pub fn long_analysis(rate_hz: f64) -> Analysis {
    Analysis::new(rate_hz, LONG_FRAME_S, TOP_HZ)
}

/// The room's power in each band of a take with these `levels`. Unlike a partial that rings on, it
/// is noisy as well as steady, and far below the strike.
pub fn background(samples: &[f64], levels: &Levels, rate_hz: f64) -> Vec<f64> {
    const LOUDEST: f64 = 0.01;
    let peak = levels.iter().flatten().fold(0.0, |peak: f64, &x| x.max(peak));
    let noisy = noisiness(&long_analysis(rate_hz), samples, samples.len() * 3 / 4);
    let steady = room(levels).into_iter().zip(noisy);
    steady.map(|(power, noisy)| if power < LOUDEST * peak { power * noisy } else { 0.0 }).collect()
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
pub fn noisiness(long: &Analysis, residual: &[f64], centre: usize) -> Vec<f64> {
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

/// The logarithm of the residual's power at each band and point, in a frame as short as the points
/// are close. This sets the shape of the first milliseconds, which the fit's frames cannot see.
fn first_guess(residual: &[f64], rate_hz: f64, layer: &NoiseLayer, least: f64) -> Levels {
    let point = |&time_s: &f32| {
        let time_s = f64::from(time_s);
        let frame_s = (1.5 * time_s).clamp(FIRST_TIME_S, LONG_FRAME_S);
        let analysis = Analysis::new(rate_hz, frame_s, TOP_HZ);
        let centre = (time_s.max(0.4 * frame_s) * rate_hz) as usize;
        let powers =
            analysis.powers(residual, centre.min(residual.len().saturating_sub(analysis.hop())));
        let band = |band: &NoiseBand| {
            let hz = f64::from(band.hz);
            let bin = |hz: f64| ((hz / analysis.bin_hz()).round() as usize).min(powers.len() - 1);
            let near = &powers[bin(hz - 0.5 * erb_hz(hz))..=bin(hz + 0.5 * erb_hz(hz))];
            let density = near.iter().sum::<f64>() / (near.len() as f64 * analysis.bin_hz());
            (0.5 * density * erb_hz(hz) + least).ln()
        };
        layer.bands.iter().map(band).collect::<Vec<f64>>()
    };
    let points: Vec<_> = layer.times_s.iter().map(point).collect();
    (0..layer.bands.len()).map(|b| points.iter().map(|point| point[b]).collect()).collect()
}
