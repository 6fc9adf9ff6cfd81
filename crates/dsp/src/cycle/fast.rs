//! Arithmetic for the voice's inner loops, written so that the compiler vectorises it.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use realfft::{ComplexToReal, RealFftPlanner};

/// Doublings of amplitude in one decibel.
pub const OCTAVES_PER_DB: f32 = 0.166_096_4;

/// How many partial sums a reduction keeps apart.
pub const LANES: usize = 8;

/// `2^x` to 4 parts in a million, for `x` clamped to ±60, so that squares stay normal numbers.
#[inline(always)]
pub fn exp2(x: f32) -> f32 {
    // Adding 1.5 · 2^23 leaves the nearest whole number in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let x = x.clamp(-60.0, 60.0);
    let whole = x + ROUNDER;
    let f = x - (whole - ROUNDER);
    let series = 0.240_226_5 + f * (0.055_504_11 + f * (0.009_618_13 + f * 0.001_333_356));
    let power = 1.0 + f * (std::f32::consts::LN_2 + f * series);
    f32::from_bits(power.to_bits().wrapping_add(whole.to_bits() << 23))
}

/// `log2(x)` to 2e-5, for a positive normal `x`.
#[inline(always)]
pub fn log2(x: f32) -> f32 {
    let bits = x.to_bits() as i32;
    let exponent = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits((bits - (exponent << 23)) as u32);
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    exponent as f32 + s * (2.885_39 + s * s * (0.961_797 + s * s * 0.577_078))
}

/// The amplitude of a level.
#[inline(always)]
pub fn amplitude(db: f32) -> f32 {
    exp2(db * OCTAVES_PER_DB)
}

/// `Σ term(a, b)` over two slices.
#[inline(always)]
pub fn sum_with(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) =
        (a[..length].as_chunks::<LANES>(), b[..length].as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        (0..LANES).for_each(|lane| sums[lane] += term(a[lane], b[lane]));
    }
    let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b));
    sums.into_iter().chain(rest).sum()
}

/// The largest of a whole number of [`LANES`] of values.
#[inline(always)]
pub fn largest(values: &[f32]) -> f32 {
    let mut most = [f32::MIN; LANES];
    for chunk in values.as_chunks::<LANES>().0 {
        most = std::array::from_fn(
            |lane| if chunk[lane] > most[lane] { chunk[lane] } else { most[lane] },
        );
    }
    most.into_iter().fold(f32::MIN, f32::max)
}

/// `sum += weight · row`.
#[inline(always)]
pub fn add_scaled(sum: &mut [f32], weight: f32, row: &[f32]) {
    sum.iter_mut().zip(row).for_each(|(sum, x)| *sum += weight * x);
}

/// From `a` at 0 to `b` at 1.
#[inline(always)]
pub fn lerp(a: f32, b: f32, t: f32) -> f32 {
    a + (b - a) * t
}

/// `values` between their entries, and level beyond their ends. There must be two or more.
#[inline(always)]
pub fn read(values: &[f32], at: f32) -> f32 {
    let at = at.clamp(0.0, (values.len() - 1) as f32);
    let below = (at as i32 as usize).min(values.len() - 2);
    lerp(values[below], values[below + 1], at - below as i32 as f32)
}

/// `value` within its limits, with NaN taken as `low`.
pub fn bounded(value: f32, low: f32, high: f32) -> f32 {
    if value >= low { value.min(high) } else { low }
}

/// How far a one-pole smoother of time constant `settle_s` moves in `elapsed_s`.
pub fn approach(elapsed_s: f32, settle_s: f32) -> f32 {
    1.0 - exp2(-std::f32::consts::LOG2_E * elapsed_s / settle_s)
}

/// An inverse transform that all voices share. It locks, so only constructors call it.
pub fn inverse_fft(size: usize) -> Arc<dyn ComplexToReal<f32>> {
    static PLANNER: LazyLock<Mutex<RealFftPlanner<f32>>> = LazyLock::new(Mutex::default);
    PLANNER.lock().unwrap_or_else(PoisonError::into_inner).plan_fft_inverse(size)
}

/// The SplitMix64 generator (Steele, Lea and Flood 2014).
#[derive(Clone, Copy, Debug, Default)]
pub struct Random(pub u64);

impl Random {
    /// 64 random bits.
    #[inline(always)]
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        z ^ (z >> 31)
    }

    /// An even draw with mean 0 and variance 1.
    pub fn unit(&mut self) -> f32 {
        self.bits() as i32 as f32 * (3f32.sqrt() / 2f32.powi(31))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_approximations_are_as_close_as_stated() {
        for x in (-5000..5000).map(|i| i as f32 * 0.0117) {
            assert!((exp2(x) / x.exp2() - 1.0).abs() < 4e-6, "{x}");
            assert!((log2(x.exp2()) - x).abs() < 2e-5, "{x}");
        }
    }
}
