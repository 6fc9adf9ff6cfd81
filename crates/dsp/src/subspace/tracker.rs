//! Gradient ascent on the Stiefel manifold (Cerbu and Cella 2024, equations 14 and 16).
//!
//! Three things are added. The gradient is divided by the running power, so the level does not
//! matter. It is smoothed and divided by the power along each axis, so a weak third axis is found as
//! fast as the first and nothing trembles with the waveform. And the frame turns gently within its
//! own span toward a fixed attitude, so the picture cannot spin.

use pulp::{Simd, WithSimd};

use super::delays::{Delays, RATE_HZ};
use crate::base::simd::arch;
use crate::base::slices::dot;

/// The samples between updates of the frame.
pub(super) const HOP: usize = 64;
const HOP_S: f32 = (HOP as f64 / RATE_HZ) as f32;
const ROWS: usize = Delays::MOST;
/// The learning rate ε: the frame closes on its target in about 80 ms.
const STEP: f32 = HOP_S / 0.08;
/// Each of the two filters that smooth the gradient takes 15 ms.
const SMOOTHING: f32 = HOP_S / 0.015;
/// The running power spans 50 ms.
const POWER_SMOOTHING: f32 = HOP_S / 0.05;
/// An axis that holds less than this share of the power hardly moves.
const REGULARISER: f32 = 2e-3;
/// The attitude settles in about 150 ms.
const TURNING: f32 = HOP_S / 0.15;
/// −160 dBFS, below which the frame stands still.
const QUIETEST_POWER: f32 = 1e-16;
/// +18 dBFS, which is forgotten as soon as it ends.
const OVERLOAD_POWER: f32 = 64.0;

type Column = [f32; ROWS];
type Square = [[f32; 3]; 3];

/// Sums over one hop, or a running mean of them.
#[derive(Clone, Copy)]
struct Moments {
    /// `(I − A·Aᵀ)·C·A`, by columns.
    gradient: [Column; 3],
    /// `Aᵀ·C·A`.
    spread: Square,
}

impl Moments {
    const ZERO: Self = Self { gradient: [[0.0; ROWS]; 3], spread: [[0.0; 3]; 3] };

    #[inline(always)]
    fn approach(&mut self, target: &Self, scale: f32) {
        let step = |(mean, target): (&mut f32, &f32)| {
            let next = *mean + SMOOTHING * (scale * target - *mean);
            *mean = if next.abs() < 1e-15 { 0.0 } else { next };
        };
        self.gradient
            .as_flattened_mut()
            .iter_mut()
            .zip(target.gradient.as_flattened())
            .for_each(step);
        self.spread.as_flattened_mut().iter_mut().zip(target.spread.as_flattened()).for_each(step);
    }
}

pub(super) struct Tracker {
    pub delays: Delays,
    pub axes: usize,
    /// The frame `A` by columns. Unused rows and columns are zero.
    pub frame: [Column; 3],
    /// The running mean square of the sound.
    pub power: f32,
    smoothed: [Moments; 2],
}

impl Tracker {
    /// Starts from the lowest cosines, which suit low sounds.
    pub fn new(delays: Delays, axes: usize) -> Self {
        let rows = delays.samples().len();
        let axes = axes.clamp(2, 3).min(rows);
        let mut frame = [[0.0; ROWS]; 3];
        for (axis, column) in frame.iter_mut().enumerate().take(axes) {
            let scale = ((axis.min(1) + 1) as f32 / rows as f32).sqrt();
            for (row, entry) in column.iter_mut().enumerate().take(rows) {
                let angle = std::f32::consts::PI * axis as f32 * (row as f32 + 0.5) / rows as f32;
                *entry = scale * angle.cos();
            }
        }
        Self { delays, axes, frame, power: 0.0, smoothed: [Moments::ZERO; 2] }
    }

    /// Projects the last [`HOP`] samples of `sound`, which reaches back past the longest delay, and
    /// then learns from them.
    pub fn step(&mut self, sound: &[f32]) -> [[f32; HOP]; 3] {
        arch().dispatch(Step { tracker: self, sound })
    }

    #[inline(always)]
    fn ascend<S: Simd>(&mut self, simd: S) {
        let Moments { gradient, spread } = &self.smoothed[1];
        let weights = regularised_inverse(spread);
        let steps = mix(gradient, &weights);
        for (column, step) in self.frame.iter_mut().zip(&steps) {
            let rate = STEP / dot(simd, step, step).sqrt().max(1.0);
            column.iter_mut().zip(step).for_each(|(entry, step)| *entry += rate * step);
        }
        self.turn();
        // Equation 16 with δ = ½, which squares the distance from the manifold.
        let mut pull = [[0.0; 3]; 3];
        for (i, row) in pull.iter_mut().enumerate() {
            for (j, entry) in row.iter_mut().enumerate() {
                *entry = 1.5 * f32::from(i == j) - 0.5 * dot(simd, &self.frame[i], &self.frame[j]);
            }
        }
        self.frame = mix(&self.frame, &pull);
    }

    /// Turns the weakest direction toward the third axis, and the first row toward the first.
    #[inline(always)]
    fn turn(&mut self) {
        let spread = &self.smoothed[1].spread;
        let total = spread[0][0] + spread[1][1] + spread[2][2];
        let presence = TURNING / (total + REGULARISER);
        let (x, y) = (self.frame[0][0], self.frame[1][0]);
        let roll = presence * total * y / (x * x + y * y + 1e-4).sqrt();
        let (pitch, yaw) = (2.0 * presence * spread[0][2], 2.0 * presence * spread[1][2]);
        self.frame =
            mix(&self.frame, &[[1.0, roll, pitch], [-roll, 1.0, yaw], [-pitch, -yaw, 1.0]]);
    }
}

struct Step<'a> {
    tracker: &'a mut Tracker,
    sound: &'a [f32],
}

impl WithSimd for Step<'_> {
    type Output = [[f32; HOP]; 3];

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { tracker, sound } = self;
        let (delays, axes) = (tracker.delays, tracker.axes);
        let delayed = |delay: u16| &sound[sound.len() - HOP - usize::from(delay)..][..HOP];
        let mut curve = [[0.0; HOP]; 3];
        for (coordinate, column) in curve.iter_mut().zip(&tracker.frame).take(axes) {
            let mut sum = [0.0; HOP];
            for (&delay, entry) in delays.samples().iter().zip(column) {
                sum.iter_mut().zip(delayed(delay)).for_each(|(sum, x)| *sum += entry * x);
            }
            *coordinate = sum;
        }

        let (mut hop, mut energy) = (Moments::ZERO, 0.0);
        for (row, &delay) in delays.samples().iter().enumerate() {
            let y = delayed(delay);
            energy += dot(simd, y, y);
            for (gradient, coordinate) in hop.gradient.iter_mut().zip(&curve).take(axes) {
                gradient[row] = dot(simd, y, coordinate);
            }
        }
        for i in 0..axes {
            for j in 0..axes {
                hop.spread[i][j] = dot(simd, &curve[i], &curve[j]);
            }
        }
        let within = mix(&tracker.frame, &hop.spread);
        let gradient = hop.gradient.as_flattened_mut();
        gradient.iter_mut().zip(within.as_flattened()).for_each(|(all, within)| *all -= within);

        let terms = (HOP * delays.samples().len()) as f32;
        if energy < terms && tracker.power > OVERLOAD_POWER {
            tracker.power = energy / terms;
        }
        tracker.power += POWER_SMOOTHING * (energy / terms + QUIETEST_POWER - tracker.power);
        let [first, second] = &mut tracker.smoothed;
        first.approach(&hop, 1.0 / (terms * tracker.power));
        second.approach(first, 1.0);
        tracker.ascend(simd);
        curve
    }
}

/// Column `i` of the result is `Σⱼ weights[i][j] · columns[j]`.
#[inline(always)]
fn mix(columns: &[Column; 3], weights: &Square) -> [Column; 3] {
    let mut mixed = [[0.0; ROWS]; 3];
    for (mixed, [a, b, c]) in mixed.iter_mut().zip(weights) {
        for (row, entry) in mixed.iter_mut().enumerate() {
            let sum = a * columns[0][row] + b * columns[1][row] + c * columns[2][row];
            *entry = if sum.abs() < 1e-15 { 0.0 } else { sum };
        }
    }
    mixed
}

#[inline(always)]
fn regularised_inverse(spread: &Square) -> Square {
    let at = |i: usize, j: usize| {
        f64::from(spread[i % 3][j % 3] + REGULARISER * f32::from(i % 3 == j % 3))
    };
    let cofactor = |i, j| at(i + 1, j + 1) * at(i + 2, j + 2) - at(i + 1, j + 2) * at(i + 2, j + 1);
    let scale = 1.0 / (0..3).map(|j| at(0, j) * cofactor(0, j)).sum::<f64>();
    std::array::from_fn(|i| std::array::from_fn(|j| (scale * cofactor(i, j)) as f32))
}
