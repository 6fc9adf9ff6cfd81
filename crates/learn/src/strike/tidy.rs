//! Takes out of a recording what is not the object's: DC, mains hum and clipping.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::fourier::{fast_size, hann, quantile, spectrum, waveform};
use crate::modes::sinusoid::powers;
use crate::parallel;

/// Subtracts the offset, and returns it. The mean is tapered, so that a cut-off cycle adds nothing.
pub fn remove_dc(samples: &mut [f64]) -> f64 {
    // Digital silence around a take has no offset, and must not be given one.
    let first = samples.iter().position(|&x| x != 0.0).unwrap_or(0);
    let end = samples.iter().rposition(|&x| x != 0.0).map_or(0, |n| n + 1);
    let sound = &mut samples[first..end];
    let size = sound.len() as f64;
    let taper = |n: usize| (PI * (n as f64 + 0.5) / size).sin().powi(2) * 2.0 / size;
    let offset: f64 = sound.iter().enumerate().map(|(n, x)| x * taper(n)).sum();
    sound.iter_mut().for_each(|x| *x -= offset);
    offset
}

/// The lowest and highest values if the recording sits flat on them, and else infinities.
pub fn rails(samples: &[f64]) -> [f64; 2] {
    [-1.0, 1.0].map(|sign: f64| {
        let rail = samples.iter().fold(0.0, |peak: f64, x| peak.max(sign * x));
        let on_rail = |x: &f64| sign * x >= rail * (1.0 - 1e-6);
        // A low, quiet note in 16 bits has flat peaks too, but it comes to them gently.
        let steep = |x: &f64| sign * x < rail * 0.998;
        let runs = samples
            .windows(5)
            .filter(|x| steep(&x[0]) && !on_rail(&x[1]) && x[2..].iter().all(on_rail));
        if rail > 0.0 && runs.count() >= 2 {
            sign * rail * (1.0 - 1e-6)
        } else {
            sign * f64::INFINITY
        }
    })
}

/// Restores the samples at the rails to what makes each frame's spectrum sparsest, by hard
/// thresholding with a falling threshold. Returns whether there were any.
pub fn declip(samples: &mut [f64], rails: [f64; 2], rate_hz: f64) -> bool {
    let clipped = |x: f64| x <= rails[0] || x >= rails[1];
    if !samples.iter().any(|&x| clipped(x)) {
        return false;
    }
    let size = 4 * fast_size((0.02 * rate_hz) as usize);
    let (window, hop) = (hann(size), size / 4);
    let first = samples.iter().position(|&x| clipped(x)).unwrap_or(0);
    let restore = |start: usize| {
        let frame: Vec<f64> = (0..size)
            .map(|n| *samples.get((start + n).wrapping_sub(size)).unwrap_or(&0.0))
            .collect();
        frame.iter().any(|&x| clipped(x)).then(|| (start, sparsest(&frame, &window, rails)))
    };
    let frames = parallel::map((first + hop..samples.len() + size).step_by(hop), restore);
    let mut restored = vec![0.0; samples.len() + 2 * size];
    for (start, frame) in frames.into_iter().flatten() {
        for (n, (x, w)) in frame.iter().zip(&window).enumerate() {
            // The squares of four overlapping Hann windows add up to 1.5.
            restored[start + n] += x * w / 1.5;
        }
    }
    for (sample, &new) in samples.iter_mut().zip(&restored[size..]).filter(|(x, _)| clipped(**x)) {
        *sample = new;
    }
    true
}

/// The windowed frame with its clipped samples restored.
fn sparsest(frame: &[f64], window: &[f64], rails: [f64; 2]) -> Vec<f64> {
    const STEPS: i32 = 120;
    let mut guess: Vec<f64> = frame.iter().zip(window).map(|(x, w)| x * w).collect();
    let (known, size) = (guess.clone(), 2 * frame.len());
    let peak = spectrum(known.clone(), size).iter().map(|x| x.norm_sqr()).fold(0.0, f64::max);
    for step in 0..STEPS {
        let threshold = peak * 0.1 * 1e-6f64.powf(f64::from(step) / f64::from(STEPS));
        let mut bins = spectrum(guess.iter().copied(), size);
        bins.iter_mut().for_each(|x| *x *= (1.0 - threshold / (x.norm_sqr() + 1e-300)).max(0.0));
        for (n, smooth) in waveform(bins).into_iter().take(frame.len()).enumerate() {
            // Over-relaxed, since a step moves the missing samples only a little.
            let moved = guess[n] + 1.9 * (smooth - guess[n]);
            if frame[n] >= rails[1] {
                guess[n] = moved.max(known[n]);
            } else if frame[n] <= rails[0] {
                guess[n] = moved.min(known[n]);
            }
        }
    }
    guess
}

/// Subtracts each harmonic of the mains that stays steady throughout. Returns whether any did.
pub fn remove_hum(samples: &mut [f64], rate_hz: f64) -> bool {
    const TOP_HZ: f64 = 1000.0;
    let peak = samples.iter().fold(0.0, |peak: f64, x| peak.max(x.abs()));
    // A frame of 0.4 s holds whole cycles of both mains, and tells their harmonics apart.
    let hop = (0.1 * rate_hz).round() as usize;
    let window = hann(4 * hop);
    let frame = |start: usize| {
        let windowed = samples[start..].iter().zip(&window).map(|(x, w)| x * w / hop as f64);
        let mut bins = spectrum(windowed, window.len());
        bins.truncate((0.4 * TOP_HZ) as usize + 1);
        bins
    };
    let starts = 0..(samples.len() + 1).saturating_sub(window.len());
    let frames = parallel::map(starts.step_by(hop.max(1)), frame);
    let Some(bins) = frames.first().map(Vec::len).filter(|_| frames.len() >= 8) else {
        return false;
    };
    let mut found = false;
    for bin in (1..bins).filter(|bin| bin % 20 == 0 || bin % 24 == 0) {
        let track: Vec<_> = frames.iter().map(|frame| frame[bin]).collect();
        let Some((start, drift)) = steady(&track).filter(|(a, _)| a.norm() < 0.25 * peak) else {
            continue;
        };
        // The mains stay within 0.3% of their frequency.
        let nominal = TAU * bin as f64 / 4.0;
        if drift.abs() < 0.003 * nominal && start.norm() > 1e-5 * peak {
            // The phase was measured in the middle of the frame, through the window's main lobe.
            let offset_bins = 4.0 * drift / TAU;
            let start = start * Complex64::cis(-2.0 * drift) / (1.0 - 0.645 * offset_bins.powi(2));
            let cycles = powers(Complex64::cis((nominal + drift) / hop as f64));
            samples.iter_mut().zip(cycles).for_each(|(x, z)| *x -= (start * z).re);
            found = true;
        }
    }
    found
}

/// The value and the turn for each frame of a track that most of the time keeps one size and rate.
fn steady(track: &[Complex64]) -> Option<(Complex64, f64)> {
    let median = |values: &mut dyn Iterator<Item = f64>| quantile(values, 0.5);
    let mut drift = median(&mut track.windows(2).map(|x| (x[1] * x[0].conj()).arg()));
    let lag = track.len() / 3;
    let slips = track.iter().zip(&track[lag..]).map(|(a, b)| b * a.conj());
    drift +=
        median(&mut slips.map(|x| (x * Complex64::cis(-drift * lag as f64)).arg())) / lag as f64;
    let still: Vec<_> =
        track.iter().zip(powers(Complex64::cis(-drift))).map(|(x, z)| x * z).collect();
    let centre = |x: &[Complex64]| {
        Complex64::new(median(&mut x.iter().map(|x| x.re)), median(&mut x.iter().map(|x| x.im)))
    };
    let value = centre(&still);
    let (early, late) = still.split_at(still.len() / 2);
    let scatter = median(&mut still.iter().map(|x| (x - value).norm()));
    let change = (centre(early) - centre(late)).norm();
    (scatter < 0.25 * value.norm() && change < 0.1 * value.norm()).then_some((value, drift))
}
