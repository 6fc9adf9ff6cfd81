//! A cymbal in wave turbulence, by another law than the engine's.

use std::f64::consts::TAU;

use crate::strikes::noise;

const MODES: usize = 900;
const BANDS: usize = 10;
const LOWEST_HZ: f64 = 150.0;
/// The energies move this often.
const STEP_S: f64 = 0.002;

struct Mode {
    hz: f64,
    band: usize,
    phase: f64,
}

/// One strike. Energy diffuses between neighbouring bands, and each mode's phase wanders, at
/// `turbulence` times the energy a second. At 0 the cymbal is linear, and at 25 it is a crash.
pub fn cymbal(strength: f64, turbulence: f64, rate_hz: f64, seconds: f64) -> Vec<f64> {
    let mut normal = noise(7);
    let mut chance = || normal.next().unwrap_or(0.0);
    let top_hz = (0.45 * rate_hz).min(16_000.0);
    let mode = |k: usize| {
        let hz = LOWEST_HZ + (top_hz - LOWEST_HZ) * (k as f64 / MODES as f64).powf(1.6) + chance();
        let place = (hz / LOWEST_HZ).ln() / (top_hz / LOWEST_HZ).ln();
        Mode { hz, band: ((place * BANDS as f64) as usize).min(BANDS - 1), phase: 3.0 * chance() }
    };
    let mut modes: Vec<Mode> = (0..MODES).map(mode).collect();
    let counts: [f64; BANDS] =
        std::array::from_fn(|b| modes.iter().filter(|mode| mode.band == b).count() as f64);
    let mut energies: [f64; BANDS] =
        std::array::from_fn(|b| strength * strength * 0.55f64.powi(b as i32));

    let mut samples = vec![0.0; (seconds * rate_hz) as usize];
    for block in samples.chunks_mut((STEP_S * rate_hz) as usize) {
        let share = (turbulence * energies.iter().sum::<f64>() * STEP_S).min(0.5);
        for b in 0..BANDS - 1 {
            let flux = share * (energies[b] - 0.5 * energies[b + 1]).max(0.0);
            (energies[b], energies[b + 1]) = (energies[b] - flux, energies[b + 1] + flux);
        }
        for (b, energy) in energies.iter_mut().enumerate() {
            *energy *= (-2.0 * (0.8 + 0.03 * (b * b) as f64) * STEP_S).exp();
        }
        for mode in &mut modes {
            let amplitude = 0.05 * (energies[mode.band] / counts[mode.band]).sqrt();
            mode.phase = (mode.phase + share.sqrt() * chance()) % TAU;
            for sample in block.iter_mut() {
                mode.phase += TAU * mode.hz / rate_hz;
                *sample += amplitude * f64::from((mode.phase as f32).sin());
            }
        }
    }
    samples
}
