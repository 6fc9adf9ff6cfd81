//! Finds the instants at which something is struck.

use crate::fourier::{fast_size, hann, quantile, spectrum};
use crate::parallel;

/// The resolution of the search.
pub const FRAME_S: f64 = 0.005;
/// A strike's first 20 ms have this many times the power of any in the 150 ms before.
const ONSET_RISE: f64 = 8.0;
pub const ONSET_FRAMES: usize = 4;
const MEMORY_FRAMES: usize = 30;
/// Strikes closer than this are one: a flam, or a mallet's bounce.
const MIN_GAP_S: f64 = 0.25;
/// A strike this far below the loudest is a stray noise, as a ratio of powers.
const QUIETEST_TAKE: f64 = 3e-4;

/// The mean square.
pub fn power(samples: &[f64]) -> f64 {
    samples.iter().map(|x| x * x).sum::<f64>() / samples.len().max(1) as f64
}

/// A frame shortly before each strike, in order.
pub fn onset_frames(samples: &[f64], frame: usize) -> Vec<usize> {
    let mut onsets = rises_in_level(samples, frame);
    let gap = (MIN_GAP_S / FRAME_S) as usize;
    for t in new_partials(samples, frame) {
        let place = onsets.partition_point(|&other| other <= t);
        if place > 0 && onsets.iter().all(|other| other.abs_diff(t) >= gap) {
            onsets.insert(place, t);
        }
    }
    onsets
}

/// The frames at which partials suddenly appear and stay. This finds a note among others that are
/// still as loud.
fn new_partials(samples: &[f64], frame: usize) -> Vec<usize> {
    /// A spectrum is taken every so many frames, and spans [`SPAN`] such steps.
    const STEP: usize = 2;
    const SPAN: usize = 5;
    /// The steps for which a partial is remembered, which bridges its beats.
    const MEMORY: usize = 25;
    /// The bins up to about 6 kHz.
    const BINS: usize = 300;
    /// The new partials hold at least this share of the power.
    const LEAST_SHARE: f64 = 0.014;
    let window = hann(SPAN * STEP * frame);
    let powers = |x: &[f64]| -> Vec<f32> {
        let bins = spectrum(x.iter().zip(&window).map(|(x, w)| x * w), fast_size(window.len()));
        bins.iter().take(BINS).map(|bin| bin.norm_sqr() as f32).collect()
    };
    let spectra = parallel::map(samples.windows(window.len()).step_by(STEP * frame), powers);
    let total = |t: usize| f64::from(spectra[t].iter().sum::<f32>());
    let loudest = (0..spectra.len()).map(total).fold(0.0, f64::max);
    let new_power = |t: usize| {
        let (mut old, bins) = (vec![0.0f32; spectra[t].len()], spectra[t].len());
        for past in &spectra[t.saturating_sub(SPAN + MEMORY)..(t + 1).saturating_sub(SPAN)] {
            old.iter_mut().zip(past).for_each(|(old, &power)| *old = old.max(power));
        }
        let new = (0..bins).filter_map(|bin| {
            let lasting = f64::from(spectra[t][bin].min(spectra[t + SPAN][bin]));
            let old =
                old[bin.saturating_sub(1)..bins.min(bin + 2)].iter().copied().fold(0.0, f32::max);
            (lasting > ONSET_RISE * f64::from(old)).then_some(lasting)
        });
        Some(new.sum())
            .filter(|&new: &f64| new > (LEAST_SHARE * total(t)).max(QUIETEST_TAKE * loudest))
    };
    let found: Vec<_> =
        (0..spectra.len().saturating_sub(SPAN)).map(|t| (t, new_power(t))).collect();
    // The new power is greatest once the window has just passed the strike.
    let start = |run: &[(usize, Option<f64>)]| {
        let most = run.iter().filter_map(|step| step.1).reduce(f64::max)?;
        run.iter().find(|step| step.1 >= Some(0.25 * most)).map(|step| step.0 * STEP)
    };
    found.chunk_by(|a, b| a.1.is_some() == b.1.is_some()).filter_map(start).collect()
}

/// The frames at which the whole sound, or its treble, jumps.
fn rises_in_level(samples: &[f64], frame: usize) -> Vec<usize> {
    let ahead = |powers: Vec<f64>| -> Vec<f64> {
        (0..powers.len()).map(|t| powers[t..].iter().take(ONSET_FRAMES).sum()).collect()
    };
    let level = ahead(samples.chunks(frame).map(power).collect());
    // The slope shows a new strike on an object that is still ringing.
    let slope_power = |x: &[f64]| x.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
    let slope = ahead(samples.chunks(frame).map(slope_power).collect());
    let before = |x: &[f64], t: usize| {
        let past = &x[t.saturating_sub(MEMORY_FRAMES)..(t + 1).saturating_sub(ONSET_FRAMES)];
        past.iter().copied().fold(0.0, f64::max)
    };
    let loudest = level.iter().copied().fold(0.0, f64::max);
    let rises = |t: usize| {
        let (was, now) = (before(&level, t), level[t]);
        now > ONSET_RISE * was || (slope[t] > ONSET_RISE * before(&slope, t) && now > 1.3 * was)
    };
    let gap = (MIN_GAP_S / FRAME_S) as usize;
    let mut onsets: Vec<usize> = Vec::new();
    for t in (0..level.len()).filter(|&t| level[t] > QUIETEST_TAKE * loudest && rises(t)) {
        match onsets.last() {
            Some(&last) if t < last + gap => {
                // What came just before was only the mallet's approach.
                if level[t] > 100.0 * level[last] && t > last + MEMORY_FRAMES {
                    onsets.pop();
                    onsets.push(t);
                }
            }
            _ => onsets.push(t),
        }
    }
    // A recording's first sample always looks like a rise. It is a strike only if it dies away.
    if let [0, next, ..] = onsets[..] {
        let third = |k: usize| quantile(level[k * next / 3..(k + 1) * next / 3].to_vec(), 0.5);
        if third(0) < 2.0 * third(2) && third(0) < 0.1 * loudest {
            onsets.remove(0);
        }
    }
    if onsets.is_empty() {
        onsets.extend(level.iter().position(|&power| power > 0.01 * loudest));
    }
    onsets
}
