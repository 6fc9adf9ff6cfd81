//! A struck bar, a struck plate and a wind player, simulated at any sample rate.

use std::f64::consts::{PI, TAU};

use crate::measure::peak;
use crate::tones::hz;

/// The modes of [`strike`]: hertz, decay per second and amplitude. They are a free bar's.
pub const BAR: [(f64, f64, f64); 3] = [(330.0, 5.0, 0.3), (909.6, 9.0, 0.15), (1783.2, 14.0, 0.08)];

/// Samples a function of time.
pub fn sound(rate_hz: f64, seconds: f64, mut at: impl FnMut(f64) -> f64) -> Vec<f32> {
    (0..(seconds * rate_hz) as usize).map(|n| at(n as f64 / rate_hz) as f32).collect()
}

/// A sine.
pub fn sine(rate_hz: f64, seconds: f64, hz: f64, amplitude: f64) -> Vec<f32> {
    sound(rate_hz, seconds, |t| amplitude * (TAU * hz * t).sin())
}

/// `sound` with the silence around it that a capture needs.
pub fn framed(rate_hz: f64, sound: &[f32]) -> Vec<f32> {
    [&vec![0.0; (0.2 * rate_hz) as usize], sound, &vec![0.0; 2 * rate_hz as usize]].concat()
}

/// A struck bar, with its frequencies times `pitch`.
pub fn strike(rate_hz: f64, pitch: f64) -> Vec<f32> {
    sound(rate_hz, 1.5, |t| {
        BAR.iter()
            .map(|(hz, decay, size)| size * (-decay * t).exp() * (TAU * pitch * hz * t).sin())
            .sum()
    })
}

/// A reedy player's notes, each half a second long, with vibrato and a swell.
pub fn phrase(rate_hz: f64, keys: &[u8]) -> Vec<f32> {
    let mut phase = 0.0;
    sound(rate_hz, 0.5 * keys.len() as f64, |t| {
        let (key, within) = (keys[(2.0 * t) as usize], (2.0 * t).fract());
        phase += TAU * hz(key.into()) * (1.0 + 0.004 * (TAU * 5.5 * t).sin()) / rate_hz;
        let force = (PI * within).sin().powf(0.3);
        let harmonic = |n: i32| (0.45 + 0.3 * force).powi(n - 1) * (f64::from(n) * phase).sin();
        0.12 * force * (1..=10).map(harmonic).sum::<f64>()
    })
}

/// A steel plate, supported at its edges and struck with a mallet.
///
/// This is the lossy Kirchhoff plate `ü = −κ²∇⁴u − 2σ₀u̇ + 2σ₁∇²u̇ + f` by explicit finite
/// differences (Bilbao, *Numerical Sound Synthesis*, 2009, chapter 12). Sides in the ratio √2 : 1
/// put its lowest modes near 1 : 2 : 3, as on a steelpan.
pub fn plate(rate_hz: f64, seconds: f64) -> Vec<f32> {
    const W: usize = 15;
    const H: usize = 11;
    const LOWEST_HZ: f64 = 262.0;
    const CONTACT_S: f64 = 0.0005;
    let (mallet, pickup) = (3 * W + 4, 6 * W + 10);
    // With the grid's spacing as the unit of length.
    let lowest_wavenumber_squared =
        PI * PI * (((W - 1).pow(2) as f64).recip() + ((H - 1).pow(2) as f64).recip());
    let (stiffness, step_s) = (TAU * LOWEST_HZ / lowest_wavenumber_squared, rate_hz.recip());
    assert!(stiffness * step_s < 0.24, "the scheme is unstable at this rate");
    let (loss, high_loss) = (1.2 * step_s, 9.0 * step_s);
    let inside = || (1..H - 1).flat_map(|y| (1..W - 1).map(move |x| y * W + x));
    let laplacian = |u: &[f64; W * H]| {
        let mut out = [0.0; W * H];
        inside().for_each(|i| out[i] = u[i - 1] + u[i + 1] + u[i - W] + u[i + W] - 4.0 * u[i]);
        out
    };
    let (mut now, mut before, mut bend_before) = ([0.0; W * H], [0.0; W * H], [0.0; W * H]);
    let velocity = sound(rate_hz, seconds, |t| {
        let bend = laplacian(&now);
        let (force, mut next) = (laplacian(&bend), [0.0; W * H]);
        for i in inside() {
            let pull = 2.0 * high_loss * (bend[i] - bend_before[i])
                - (stiffness * step_s).powi(2) * force[i];
            next[i] = (2.0 * now[i] - (1.0 - loss) * before[i] + pull) / (1.0 + loss);
        }
        next[mallet] += if t < CONTACT_S { (PI * t / CONTACT_S).sin() } else { 0.0 };
        (before, now, bend_before) = (now, next, bend);
        now[pickup] - before[pickup]
    });
    let scale = 0.5 / peak(&velocity) as f32;
    velocity.iter().map(|sample| scale * sample).collect()
}
