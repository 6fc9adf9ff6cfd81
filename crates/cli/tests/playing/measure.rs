//! Measurements that share nothing with the engine.

use std::f64::consts::TAU;
use std::ops::Range;

use crate::rig::{RATE_HZ, frames};

pub fn during(sound: &[f32], seconds: Range<f32>) -> &[f32] {
    &sound[frames(seconds.start)..frames(seconds.end)]
}

pub fn key_hz(key: f32) -> f32 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

pub fn db(amplitude: f32) -> f32 {
    20.0 * amplitude.max(1e-15).log10()
}

pub fn peak(sound: &[f32]) -> f32 {
    sound.iter().fold(0.0, |peak, x| x.abs().max(peak))
}

pub fn rms_db(sound: &[f32]) -> f32 {
    db((sound.iter().map(|x| x * x).sum::<f32>() / sound.len() as f32).sqrt())
}

/// The complex amplitude of the partial at `hz`, under a Blackman window.
fn partial(sound: &[f32], hz: f32) -> (f64, f64) {
    let length = sound.len() as f64;
    sound.iter().enumerate().fold((0.0, 0.0), |(re, im), (n, &x)| {
        let turn = TAU * n as f64 / length;
        let window = (0.42 - 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos()) / (0.21 * length);
        let (sin, cos) = (TAU * f64::from(hz / RATE_HZ) * n as f64).sin_cos();
        (re + window * f64::from(x) * cos, im - window * f64::from(x) * sin)
    })
}

pub fn partial_db(sound: &[f32], hz: f32) -> f32 {
    let (re, im) = partial(sound, hz);
    db(re.hypot(im) as f32)
}

/// Asserts a strong partial within 3 cents of `hz`, by how its phase moves.
#[track_caller]
pub fn assert_pitch(sound: &[f32], hz: f32) {
    let lag = (4.0 * RATE_HZ / hz) as usize;
    let [early, late] = [&sound[..sound.len() - lag], &sound[lag..]].map(|part| partial(part, hz));
    let turns = (late.1.atan2(late.0) - early.1.atan2(early.0)) / TAU;
    let wanted = f64::from(hz / RATE_HZ) * lag as f64;
    let cents = 1200.0 * (1.0 + ((turns - wanted + 0.5).rem_euclid(1.0) - 0.5) / wanted).log2();
    let strength_db = partial_db(sound, hz) - rms_db(sound);
    assert!(
        cents.abs() < 3.0 && strength_db > -9.0,
        "{cents:.1} cents from {hz} Hz, {strength_db:.0} dB"
    );
}

/// The peak of what lies above some 10 kHz, against the sound's own peak. The test instruments have
/// nothing there, so this is a click or zipper noise. A jump of the whole wave reads −11 dB, and a
/// sudden start from zero at 440 Hz about −42.
pub fn click_db(sound: &[f32]) -> f32 {
    let mut edges = sound.to_vec();
    for _ in 0..6 {
        edges = edges.windows(2).map(|pair| 0.5 * (pair[1] - pair[0])).collect();
    }
    db(peak(&edges)) - db(peak(sound))
}
