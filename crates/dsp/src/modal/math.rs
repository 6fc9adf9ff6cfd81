//! Elementary functions without branches or calls, so that loops over them vectorise.

use std::f32::consts::{LN_2, TAU};

/// Adding this rounds a small float to an integer, which is left in the low bits.
const ROUNDER: f32 = 12_582_912.0;

#[inline(always)]
fn polynomial<const N: usize>(x: f32, highest_first: [f32; N]) -> f32 {
    let mut sum = highest_first[0];
    for term in &highest_first[1..] {
        sum = sum * x + term;
    }
    sum
}

/// `x` between `low` and `high`. NaN gives `low`.
#[inline(always)]
pub fn limit(x: f32, low: f32, high: f32) -> f32 {
    let x = if x > low { x } else { low };
    if x < high { x } else { high }
}

/// `2^x`, with `x` limited to ±60, to about one part in ten million.
#[inline(always)]
pub fn exp2(x: f32) -> f32 {
    let x = limit(x, -60.0, 60.0);
    let rounded = x + ROUNDER;
    let rest = (x - (rounded - ROUNDER)) * LN_2;
    let power = f32::from_bits(rounded.to_bits().wrapping_add(127) << 23);
    power * polynomial(rest, [1.0 / 720.0, 1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0])
}

/// `1 − exp(−x)`, precise for small `x`. Above 1 it falls short a little, and it never reaches 1.
#[inline(always)]
pub fn loss(x: f32) -> f32 {
    let x = limit(x, -0.5, 4.0);
    let growth = x * polynomial(x, [1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0]);
    growth / (1.0 + growth)
}

/// The sine and cosine of an angle in turns. The sine of a small angle keeps its precision.
#[inline(always)]
pub fn sin_cos(turns: f32) -> (f32, f32) {
    let half = (turns - ((turns + ROUNDER) - ROUNDER)) * (TAU / 2.0);
    let square = half * half;
    let sine_terms = [-2.4667e-8, 2.75545e-6, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0];
    let cosine_terms = [2.06e-9, -2.75556e-7, 1.0 / 40320.0, -1.0 / 720.0, 1.0 / 24.0, -0.5, 1.0];
    let (sin, cos) = (half * polynomial(square, sine_terms), polynomial(square, cosine_terms));
    (2.0 * sin * cos, 1.0 - 2.0 * sin * sin)
}

/// An S-curve from 0 at `from` to 1 at `to`.
#[inline(always)]
pub fn fade(x: f32, from: f32, to: f32) -> f32 {
    let t = limit((x - from) * (1.0 / (to - from)), 0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// The Cayley form of a rotation by about twice `half_angle`, as `(sin, 1 − cos)`.
/// It keeps lengths exactly, however large the angle.
#[inline(always)]
pub fn cayley(half_angle: f32) -> (f32, f32) {
    let sin = (half_angle + half_angle) / (1.0 + half_angle * half_angle);
    (sin, sin * half_angle)
}

/// `value` moved `share` of the way to `target`, and onto it once the rest is too small to hear.
#[inline(always)]
pub fn approach(value: f32, target: f32, share: f32) -> f32 {
    let next = value + (target - value) * share;
    let arrived = (target - next).abs() <= 1e-5 * target.abs() + 1e-6 || next == value;
    if arrived { target } else { next }
}

/// Scrambles an integer, for randomness that depends on nothing but a seed.
pub const fn scramble(seed: u32) -> u32 {
    let x = seed.wrapping_add(0x9e37_79b9);
    let x = (x ^ (x >> 16)).wrapping_mul(0x85eb_ca6b);
    let x = (x ^ (x >> 13)).wrapping_mul(0xc2b2_ae35);
    x ^ (x >> 16)
}

/// A number from −1 to 1 that is fixed by `seed`.
pub const fn random(seed: u32) -> f32 {
    scramble(seed) as i32 as f32 / i32::MAX as f32
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::modal::tests::seeded(2000))]

        #[test]
        fn they_agree_with_the_standard_library(x in -1.0f32..1.0) {
            let wide = f64::from(x);
            prop_assert!((f64::from(exp2(32.0 * x)) / (32.0 * wide).exp2() - 1.0).abs() < 4e-7);
            let (sin, cos) = (wide * 4.0 * std::f64::consts::TAU).sin_cos();
            prop_assert!((f64::from(sin_cos(4.0 * x).0) - sin).abs() < 1e-6);
            prop_assert!((f64::from(sin_cos(4.0 * x).1) - cos).abs() < 1e-6);
            let small = x.abs().powi(8) / 32.0 + 1e-9;
            prop_assert!((loss(small) / -(-small).exp_m1() - 1.0).abs() < 1e-6);
        }
    }
}
