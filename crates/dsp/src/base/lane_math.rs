//! Elementary functions on SIMD vectors.

use std::f32::consts::{LN_2, TAU};

use pulp::Simd;

use super::lanes::Vector;
use super::math::ROUNDER;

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

    /// The straight line through 0 at `from` and 1 at `to`.
    #[inline(always)]
    pub fn ramp(self, from: f32, to: f32) -> Self {
        (self - from) * (1.0 / (to - from))
    }

    /// Rises smoothly from 0 to 1 as `self` does, and is level outside.
    #[inline(always)]
    pub fn s_curve(self) -> Self {
        let t = self.limit(0.0, 1.0);
        t * t * (3.0 - 2.0 * t)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(eigentone_signals::seeded!(2000))]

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
