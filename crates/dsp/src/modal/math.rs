//! Elementary functions on vectors, and the few on single floats that the voice shares.

use std::f32::consts::{LN_2, TAU};

use pulp::Simd;

use super::lanes::Vector;

/// Adding this rounds a small float to an integer, which is left in the low bits.
const ROUNDER: f32 = 12_582_912.0;

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub fn polynomial<const N: usize>(self, highest_first: [f32; N]) -> Self {
        let mut sum = self.all(highest_first[0]);
        for &term in &highest_first[1..] {
            sum = self.all(term).plus(sum, self);
        }
        sum
    }

    /// `2^x`, with `x` limited to ±60, to a few parts in ten million.
    #[inline(always)]
    pub fn exp2(self) -> Self {
        let x = self.limit(-60.0, 60.0);
        let rounded = x + ROUNDER;
        let terms = [1.0 / 720.0, 1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0];
        rounded.power_of_low_bits() * ((x - (rounded - ROUNDER)) * LN_2).polynomial(terms)
    }

    /// `1 − exp(−x)`, precise for small `x`. Above 1 it falls a little short, and it never reaches 1.
    #[inline(always)]
    pub fn loss(self) -> Self {
        let x = self.limit(-0.5, 4.0);
        let growth = x * x.polynomial([1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0]);
        growth / (1.0 + growth)
    }

    /// The sine and cosine of an angle in turns. The sine of a small angle keeps its precision.
    #[inline(always)]
    pub fn sin_cos(self) -> (Self, Self) {
        let half = (self - ((self + ROUNDER) - ROUNDER)) * (TAU / 2.0);
        let sine = [-2.4667e-8, 2.75545e-6, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0];
        let cosine = [2.06e-9, -2.75556e-7, 1.0 / 40320.0, -1.0 / 720.0, 1.0 / 24.0, -0.5, 1.0];
        let (sin, cos) = (half * (half * half).polynomial(sine), (half * half).polynomial(cosine));
        (2.0 * sin * cos, 1.0 - 2.0 * sin * sin)
    }

    /// An S-curve from 0 at `from` to 1 at `to`.
    #[inline(always)]
    pub fn fade(self, from: f32, to: f32) -> Self {
        let t = ((self - from) * (1.0 / (to - from))).limit(0.0, 1.0);
        t * t * (3.0 - 2.0 * t)
    }
}

/// `x` between `low` and `high`. NaN gives `low`.
#[inline(always)]
pub fn limit(x: f32, low: f32, high: f32) -> f32 {
    let x = if x > low { x } else { low };
    if x < high { x } else { high }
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
            let (wide, one) = (f64::from(x), |x: f32| Vector::splat(pulp::Scalar, x));
            prop_assert!((f64::from(one(32.0 * x).exp2().sum()) / (32.0 * wide).exp2() - 1.0).abs() < 4e-7);
            let (sin, cos) = (wide * 4.0 * std::f64::consts::TAU).sin_cos();
            prop_assert!((f64::from(one(4.0 * x).sin_cos().0.sum()) - sin).abs() < 1e-6);
            prop_assert!((f64::from(one(4.0 * x).sin_cos().1.sum()) - cos).abs() < 1e-6);
            let small = x.abs().powi(8) / 32.0 + 1e-9;
            prop_assert!((one(small).loss().sum() / -(-small).exp_m1() - 1.0).abs() < 1e-6);
        }
    }
}
