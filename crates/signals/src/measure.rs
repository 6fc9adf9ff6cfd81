//! Levels, spectra and pitches of a sound. Where no rate is asked for, it is [`RATE`].

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex64;

use crate::tones::{RATE, frames};

/// A sample of either precision.
pub trait Sample: Copy + Into<f64> {}
impl Sample for f32 {}
impl Sample for f64 {}

fn widened<T: Sample>(samples: &[T]) -> impl Iterator<Item = f64> {
    samples.iter().map(|&x| x.into())
}

/// The root of the mean square.
pub fn rms<T: Sample>(samples: &[T]) -> f64 {
    (widened(samples).map(|x| x * x).sum::<f64>() / samples.len() as f64).sqrt()
}

/// The greatest magnitude. It panics on a sample that is not finite.
pub fn peak<T: Sample>(samples: &[T]) -> f64 {
    assert!(widened(samples).all(f64::is_finite));
    widened(samples).fold(0.0, |peak, x| x.abs().max(peak))
}

/// A ratio of amplitudes in decibels. Zero gives −300.
pub fn db(ratio: f64) -> f64 {
    20.0 * if ratio == 0.0 { -15.0 } else { ratio.log10() }
}

/// The RMS level in dBFS.
pub fn rms_db<T: Sample>(samples: &[T]) -> f64 {
    db(rms(samples))
}

/// The RMS of the difference, against that of `reference`.
pub fn difference_db<T: Sample>(reference: &[T], other: &[T]) -> f64 {
    let gaps: Vec<f64> = widened(reference).zip(widened(other)).map(|(a, b)| a - b).collect();
    db(rms(&gaps) / rms(reference))
}

/// The samples under a window whose side lobes fall away fast, and whose mean is 1.
fn tapered<T: Sample>(samples: &[T]) -> impl Iterator<Item = f64> {
    let taper = |n: usize| (0.5 * TAU * (n as f64 + 0.5) / samples.len() as f64).sin().powi(4);
    widened(samples).enumerate().map(move |(n, x)| x * taper(n) / 0.375)
}

/// The complex amplitude at `turns` of a cycle a sample.
pub fn phasor<T: Sample>(samples: &[T], turns: f64) -> Complex64 {
    let term = |(n, x): (usize, f64)| Complex64::from_polar(x, -TAU * turns * n as f64);
    tapered(samples).enumerate().map(term).sum::<Complex64>() * (2.0 / samples.len() as f64)
}

/// The amplitude of the partial at `hz`.
pub fn amplitude_at<T: Sample>(samples: &[T], hz: f64) -> f64 {
    phasor(samples, hz / RATE).norm()
}

/// The frequency and power of each bin.
pub fn spectrum<T: Sample>(samples: &[T], rate_hz: f32) -> Vec<(f64, f64)> {
    let plan = <f64 as eigentone_fft::Sample>::forward(samples.len());
    let (mut input, mut bins) = (tapered(samples).collect::<Vec<_>>(), plan.make_output_vec());
    plan.process(&mut input, &mut bins).expect("both buffers have the plan's size");
    let bin_hz = f64::from(rate_hz) / samples.len() as f64;
    bins.iter().enumerate().map(|(k, x)| (k as f64 * bin_hz, x.norm_sqr())).collect()
}

/// The mean frequency by power.
pub fn centroid_hz<T: Sample>(samples: &[T], rate_hz: f32) -> f64 {
    let bins = spectrum(samples, rate_hz);
    bins.iter().map(|(hz, power)| hz * power).sum::<f64>()
        / bins.iter().map(|bin| bin.1).sum::<f64>()
}

/// The share of the power in the bins that `counts` picks.
pub fn share_db<T: Sample>(samples: &[T], counts: impl Fn(f64) -> bool) -> f64 {
    let bins = spectrum(samples, RATE as f32);
    let picked: f64 = bins.iter().filter(|bin| counts(bin.0)).map(|bin| bin.1).sum();
    0.5 * db(picked / bins.iter().map(|bin| bin.1).sum::<f64>())
}

/// A stretch of a sound.
pub fn during<T>(sound: &[T], seconds: Range<f32>) -> &[T] {
    &sound[frames(seconds.start)..frames(seconds.end)]
}

/// The level of the partial at `hz`.
pub fn partial_db(sound: &[f32], hz: f32) -> f64 {
    db(amplitude_at(sound, hz.into()))
}

/// The frequency of the partial within two semitones of `hz`, by how its phase moves.
pub fn pitch_near(sound: &[f32], hz: f64) -> f64 {
    let turns = hz / RATE;
    let lag = (4.0 / turns).min(0.2 * sound.len() as f64) as usize;
    let moved = phasor(&sound[lag..], turns) / phasor(&sound[..sound.len() - lag], turns);
    let wanted = turns * lag as f64;
    hz * (1.0 + ((moved.arg() / TAU - wanted + 0.5).rem_euclid(1.0) - 0.5) / wanted)
}

/// Asserts a strong partial within 3 cents of `hz`.
#[track_caller]
pub fn assert_pitch(sound: &[f32], hz: f32) {
    let cents = 1200.0 * (pitch_near(sound, hz.into()) / f64::from(hz)).log2();
    let strength_db = partial_db(sound, hz) - rms_db(sound);
    assert!(
        cents.abs() < 3.0 && strength_db > -9.0,
        "{cents:.1} cents from {hz} Hz, {strength_db:.0} dB"
    );
}

/// The peak of what lies above some 10 kHz, against the sound's own peak. The test instruments have
/// nothing there, so this is a click or zipper noise. A jump of the whole wave reads −11 dB, and a
/// sudden start from zero at 440 Hz about −42.
pub fn click_db(sound: &[f32]) -> f64 {
    let mut edges = sound.to_vec();
    for _ in 0..6 {
        edges = edges.windows(2).map(|pair| 0.5 * (pair[1] - pair[0])).collect();
    }
    db(peak(&edges)) - db(peak(sound))
}
