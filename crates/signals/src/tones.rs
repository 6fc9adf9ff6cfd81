//! Sustained tones and noises.

use std::f64::consts::TAU;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;

/// The sample rate in Hz, wherever none is asked for.
pub const RATE: f64 = 48_000.0;

/// The pitch of a MIDI note in equal temperament.
pub fn hz(note: f64) -> f64 {
    440.0 * ((note - 69.0) / 12.0).exp2()
}

/// How far a pitch is from the true one, either way.
pub fn cents(found_hz: f32, true_hz: f64) -> f64 {
    1200.0 * (f64::from(found_hz) / true_hz).log2().abs()
}

/// Harmonics that fall by 6 dB an octave.
pub fn saw(harmonics: u8, gain: f64) -> Vec<f64> {
    (1..=harmonics).map(|number| gain / f64::from(number)).collect()
}

/// A harmonic tone whose pitch in Hz and gain follow `contour` over time.
pub fn played(
    rate: f64,
    seconds: f64,
    levels: &[f64],
    contour: impl Fn(f64) -> (f64, f64),
) -> Vec<f32> {
    let mut phase = 0.0;
    let sample = |n: usize| {
        let (pitch_hz, gain) = contour(n as f64 / rate);
        let harmonics = (1..).map(f64::from).zip(levels);
        let sum: f64 = harmonics.map(|(k, level)| level * (k * phase + k * k).sin()).sum();
        phase += TAU * pitch_hz / rate;
        (gain * sum) as f32
    };
    (0..(seconds * rate) as usize).map(sample).collect()
}

/// A steady harmonic tone.
pub fn tone(rate: f64, seconds: f64, pitch_hz: f64, levels: &[f64]) -> Vec<f32> {
    played(rate, seconds, levels, |_| (pitch_hz, 1.0))
}

/// Sawtooth notes that sound together.
pub fn chord(notes: &[u8], seconds: f64) -> Vec<f32> {
    let tones = notes.iter().map(|&note| tone(RATE, seconds, hz(note.into()), &saw(8, 0.1)));
    tones.reduce(|sum, tone| mixed(&sum, &tone)).unwrap()
}

/// Gaussian white noise.
pub fn noise(len: usize, rms: f32, seed: u64) -> Vec<f32> {
    let normal = SmallRng::seed_from_u64(seed).sample_iter::<f32, _>(StandardNormal);
    normal.take(len).map(|x| rms * x).collect()
}

/// Digital silence.
pub fn silence(seconds: f64) -> Vec<f32> {
    vec![0.0; (seconds * RATE) as usize]
}

/// The sum of two sounds, as long as the shorter.
pub fn mixed(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

/// A tenth of a second of the worst that a host can send.
pub fn garbage() -> Vec<f32> {
    let values = [f32::NAN, 100.0, f32::INFINITY, -f32::MAX, 1e-42, f32::NEG_INFINITY, -100.0];
    values.into_iter().cycle().take(4800).collect()
}

/// Rises from 0 at `from_s` to 1 at `to_s`.
pub fn ramp(time_s: f64, from_s: f64, to_s: f64) -> f64 {
    ((time_s - from_s) / (to_s - from_s)).clamp(0.0, 1.0)
}

/// `sound` through a two-pole resonance.
pub fn resonated(sound: &[f32], centre_hz: f64, width_hz: f64) -> Vec<f32> {
    let radius = (-0.5 * TAU * width_hz / RATE).exp();
    let turn = 2.0 * radius * (TAU * centre_hz / RATE).cos();
    let mut past = [0.0; 2];
    let sample = |&x: &f32| {
        past = [f64::from(x) + turn * past[0] - radius * radius * past[1], past[0]];
        past[0] as f32
    };
    sound.iter().map(sample).collect()
}

/// `sound` brought to a level.
pub fn with_rms(sound: &[f32], rms: f32) -> Vec<f32> {
    let gain = rms / (sound.iter().map(|x| x * x).sum::<f32>() / sound.len() as f32).sqrt();
    sound.iter().map(|x| gain * x).collect()
}

/// The noise of a hall's ventilation, around 20 Hz.
pub fn rumble(len: usize, rms: f32, seed: u64) -> Vec<f32> {
    with_rms(&resonated(&resonated(&noise(len, 1e-3, seed), 20.0, 25.0), 20.0, 40.0), rms)
}

/// A note whose second harmonic has a gain of `gains(t)[0]`, and the others one of `gains(t)[1]`.
pub fn second_apart(seconds: f64, pitch_hz: f64, gains: impl Fn(f64) -> [f64; 2]) -> Vec<f32> {
    let part =
        |levels: &[f64], i: usize| played(RATE, seconds, levels, |t| (pitch_hz, gains(t)[i]));
    mixed(&part(&[0.0, 0.2], 0), &part(&[0.2, 0.0, 0.1], 1))
}

/// [`hz`] in single precision, as the engine takes it.
pub fn key_hz(note: f32) -> f32 {
    hz(note.into()) as f32
}

/// The number of samples in a time.
pub fn frames(seconds: f32) -> usize {
    (seconds * RATE as f32).round() as usize
}

/// Five harmonics that swell and fade in 30 ms.
pub fn reed(hz: f64, amplitude: f64, seconds: f32) -> Vec<f32> {
    let sample = |n: usize| {
        let t = n as f64 / RATE;
        let swell = (t.min(f64::from(seconds) - t) / 0.03).min(1.0);
        let harmonic = |k: i32| (TAU * f64::from(k) * hz * t).sin() / f64::from(k * k);
        (amplitude * swell * (1..=5).map(harmonic).sum::<f64>()) as f32
    };
    (0..frames(seconds)).map(sample).collect()
}
