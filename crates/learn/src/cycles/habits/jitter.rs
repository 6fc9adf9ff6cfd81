//! Measures how much each cycle differs from the last, in its timing and its size.

use std::f32::consts::TAU;
use std::ops::Range;

use num_complex::Complex32;

use crate::cycles::listen::Take;
use crate::cycles::stats::{dot, mean, median};
use crate::cycles::warp::Track;

/// The cycles that are compared at a time, the points read from each, and the harmonics that count.
const CYCLES: usize = 12;
const POINTS: usize = 64;
const HARMONICS: usize = 8;
/// One row in so many is looked at.
const STRIDE: usize = 3;

/// The usual variance of the step from one cycle to the next in `rows`: of its timing as a share of
/// the period, and of its size as a share of that.
pub fn unevenness(take: &Take, rows: Range<usize>) -> [f32; 2] {
    let all: Vec<[f32; 2]> = rows.step_by(STRIDE).map(|row| around(take, row)).collect();
    [0, 1].map(|kind| median(all.iter().map(|variances| variances[kind])))
}

fn around(take: &Take, row: usize) -> [f32; 2] {
    let mut warped = [0.0; CYCLES * POINTS];
    Track::through(&take.rows, row).resample(&take.samples, take.rate_hz, POINTS, &mut warped);
    let harmonics = |cycle: &[f32]| -> [Complex32; HARMONICS] {
        std::array::from_fn(|k| {
            let turn = Complex32::cis(-TAU * (k + 1) as f32 / POINTS as f32);
            cycle.iter().rev().fold(Complex32::ZERO, |sum, x| sum * turn + x)
        })
    };
    let cycles: Vec<_> = warped.chunks(POINTS).map(harmonics).collect();
    let steps: (Vec<f32>, Vec<f32>) = cycles.array_windows().map(|[a, b]| step(a, b)).unzip();
    <[_; 2]>::from(steps)
        .map(|steps| (dot(&steps, &steps) / steps.len() as f32 - mean(&steps).powi(2)).max(0.0))
}

/// The shift and the growth that best turn one cycle into the next.
fn step(from: &[Complex32], to: &[Complex32]) -> (f32, f32) {
    let (mut turn, mut steepness, mut growth, mut power) = (0.0, 1e-30, 0.0, 1e-30);
    for (k, (from, to)) in (1u8..).map(f32::from).zip(from.iter().zip(to)) {
        let both = from.norm_sqr() + to.norm_sqr();
        turn += k * (to * from.conj()).im;
        steepness += 0.5 * k * k * both;
        growth += to.norm_sqr() - from.norm_sqr();
        power += both;
    }
    (turn / (TAU * steepness), growth / power)
}
