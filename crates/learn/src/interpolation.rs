//! Reads a sound between its samples, through a tabulated windowed sinc.

use std::sync::LazyLock;

use eigentone_dsp::base::resample::windowed_sinc;

/// With a Blackman window, this many taps are flat to 0.39 of the sample rate.
pub const TAPS: usize = 24;
/// The kernel is tabulated this finely, which keeps timing errors 65 dB down at the top.
const SHIFTS: usize = 1024;

pub static KERNELS: LazyLock<Vec<[f32; TAPS]>> = LazyLock::new(|| {
    let kernel = |shift: usize| {
        let taps: [f64; TAPS] = std::array::from_fn(|tap| {
            let x = tap as f64 - (TAPS / 2 - 1) as f64 - shift as f64 / SHIFTS as f64;
            windowed_sinc(x, 0.5, (TAPS / 2) as f64)
        });
        let gain: f64 = taps.iter().sum();
        taps.map(|tap| (tap / gain) as f32)
    };
    (0..=SHIFTS).map(kernel).collect()
});

/// The band-limited value between samples. Near either end, the nearest sample.
#[inline(always)]
pub fn sample_at(kernels: &[[f32; TAPS]], samples: &[f32], at: f64) -> f32 {
    let whole = at as i64;
    let first = (whole + 1 - (TAPS / 2) as i64) as usize;
    let Some(near) = samples.get(first..).and_then(<[f32]>::first_chunk::<TAPS>) else {
        return samples[(whole.max(0) as usize).min(samples.len() - 1)];
    };
    let kernel = &kernels[((at - whole as f64) * SHIFTS as f64 + 0.5) as i32 as usize];
    let lanes: [f32; 8] = std::array::from_fn(|i| {
        near[i] * kernel[i] + near[i + 8] * kernel[i + 8] + near[i + 16] * kernel[i + 16]
    });
    let [a, b, c, d]: [f32; 4] = std::array::from_fn(|i| lanes[i] + lanes[i + 4]);
    (a + c) + (b + d)
}
