//! One Gauss-Newton step for the gains of all the modes, towards a contour.

use eigentone_dsp::base::sort;
use eigentone_dsp::modal::Cascade;
use eigentone_linalg::{Mat, real};

use super::shares::Shares;
use crate::levels::Levels;
use crate::strike::contour::Contour;
use crate::strike::draft::Draft;

/// Each step is damped by this share of its own curvature, and by this much more.
const DAMPING_SHARE: f64 = 0.05;
const DAMPING: f64 = 0.15;
/// What it costs to part the gains of two modes that overlap wholly, and of any two neighbours.
const OVERLAP_TIE: f64 = 2.0;
const NEIGHBOUR_TIE: f64 = 0.05;
/// The loudest cell counts this much more than a faint one, since it sets the level.
const LOUD_WEIGHT: f64 = 8.0;
/// The wash grows with about this power of the lines' energy.
const WASH_POWER: f64 = 1.5;

/// What stays the same from step to step.
pub struct GainFit<'a> {
    contour: &'a Contour,
    shares: Shares<'a>,
    /// Pairs of modes whose gains should stay together, and how firmly.
    ties: Vec<(usize, usize, f64)>,
    /// The energy of each of a cascade's lines, at gain 1.
    line_energies: Vec<f64>,
}

/// The cells as they are now.
pub struct Comparison<'a> {
    pub modes: &'a Levels,
    pub wash: &'a Levels,
    /// Those two with the rest of the noise, and with the floor.
    pub played: &'a Levels,
    /// The contour with the floor.
    pub wanted: &'a Levels,
}

impl<'a> GainFit<'a> {
    pub fn new(draft: &Draft, strength: f64, contour: &'a Contour) -> Self {
        let modes = &draft.model.modes;
        let shares = Shares::new(modes, strength, contour);
        let mut ties: Vec<_> =
            shares.overlaps(modes).map(|(i, j, x)| (i, j, OVERLAP_TIE * x)).collect();
        let mut by_hz: Vec<usize> = (0..modes.len()).collect();
        sort::rising(&mut by_hz, |&it| modes[it].hz);
        ties.extend(by_hz.windows(2).map(|pair| (pair[0], pair[1], NEIGHBOUR_TIE)));
        let lines = &modes[..draft.response.cascade.as_ref().map_or(0, Cascade::line_count)];
        let line_energies = lines.iter().map(|mode| f64::from(mode.amplitude).powi(2)).collect();
        Self { contour, shares, ties, line_energies }
    }

    /// Moves `logs`, the natural logarithms of the gains, by at most `longest` each. Returns the
    /// weighted sum of the errors before the step.
    pub fn step(&self, logs: &mut [f64], now: &Comparison, longest: f64) -> f64 {
        let gains: Vec<f64> = logs.iter().map(|log| log.exp()).collect();
        let (mut system, mut cost) = (System::new(logs.len()), 0.0);
        let peak = self.contour.peak();
        for span in 0..self.contour.runs.len() {
            for (b, mut row) in self.shares.rows(span, &gains).into_iter().enumerate() {
                let (played, wanted) = (now.played[span][b], now.wanted[span][b]);
                let (error, weight) =
                    ((wanted / played).ln(), 1.0 + LOUD_WEIGHT * (wanted / peak).sqrt());
                cost += weight * error.abs();
                // Nonlinear terms make the modes louder or softer than their poles alone would.
                let expected: f64 = row.iter().map(|(_, share)| share).sum();
                let scale = (now.modes[span][b] / expected.max(1e-300)).min(2.0) / played;
                row.retain_mut(|(_, slope)| {
                    *slope = 2.0 * (scale * *slope).clamp(-8.0, 8.0);
                    slope.abs() > 1e-3
                });
                let by_wash = 2.0 * WASH_POWER * now.wash[span][b] / played;
                // Large errors count in proportion and not squared, so that a few cannot rule.
                system.add_row(&row, by_wash, error, weight / (0.3 + error.abs()));
            }
        }
        let energies = self.line_energies.iter().zip(&gains).map(|(e, gain)| e * gain * gain);
        system.spread_wash(&energies.collect::<Vec<_>>());
        system.damp();
        for &(i, j, firmness) in &self.ties {
            // A tie gives way where the take insists.
            let firmness = firmness / (1.0 + (logs[i] - logs[j]).powi(2));
            for (own, other) in [(i, j), (j, i)] {
                system.gram[(own, own)] += firmness;
                system.gram[(own, other)] -= firmness;
                system.slope[(own, 0)] += firmness * (logs[other] - logs[own]);
            }
        }
        if let Some(steps) = real::solve_positive(system.gram.as_ref(), system.slope.as_ref()) {
            for (log, step) in logs.iter_mut().zip(steps.col_as_slice(0)) {
                *log += step.clamp(-longest, longest);
            }
        }
        cost
    }
}

/// The normal equations. Every line feeds the wash through their total energy, so that is kept as
/// one more unknown until all the rows are in.
struct System {
    gram: Mat<f64>,
    slope: Mat<f64>,
    wash_column: Vec<f64>,
    wash_square: f64,
    wash_slope: f64,
}

impl System {
    fn new(count: usize) -> Self {
        let (gram, slope) = (Mat::zeros(count, count), Mat::zeros(count, 1));
        Self { gram, slope, wash_column: vec![0.0; count], wash_square: 0.0, wash_slope: 0.0 }
    }

    /// `row` is in order of its indices. Only the lower triangle is filled.
    fn add_row(&mut self, row: &[(usize, f64)], by_wash: f64, error: f64, weight: f64) {
        for (place, &(k, along)) in row.iter().enumerate() {
            self.slope[(k, 0)] += weight * along * error;
            self.wash_column[k] += weight * along * by_wash;
            let column = self.gram.col_as_slice_mut(k);
            row[place..].iter().for_each(|&(j, other)| column[j] += weight * along * other);
        }
        self.wash_square += weight * by_wash * by_wash;
        self.wash_slope += weight * by_wash * error;
    }

    /// Shares the wash's unknown out among the lines, by their `energies`.
    fn spread_wash(&mut self, energies: &[f64]) {
        let total = energies.iter().sum::<f64>() + 1e-300;
        let share = |k: usize| energies.get(k).map_or(0.0, |energy| energy / total);
        for k in 0..energies.len() {
            self.slope[(k, 0)] += self.wash_slope * share(k);
            let crossed = self.wash_column[k] + self.wash_square * share(k);
            for j in k..self.wash_column.len() {
                self.gram[(j, k)] += crossed * share(j) + self.wash_column[j] * share(k);
            }
        }
    }

    fn damp(&mut self) {
        for k in 0..self.gram.nrows() {
            self.gram[(k, k)] = (1.0 + DAMPING_SHARE) * self.gram[(k, k)] + DAMPING;
        }
    }
}
