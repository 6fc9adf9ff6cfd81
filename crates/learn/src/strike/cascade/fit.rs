//! Fits the band simulation to the takes, by least squares on levels in dB.

use std::f64::consts::PI;
use std::ops::Range;

use eigentone_dsp::modal::{BandValues, MAX_CASCADE_BANDS};

use super::bands::Observed;
use super::simulation::{Parameters, Powers, Structure, at};
use crate::levels::mean_gap_db;
use crate::strike::solve::{Search, minimise};
use crate::strike::wash::WINDOWS_S;

/// The spans are held out in this many turns.
pub const FOLDS: usize = 3;
/// Errors stop counting this far below a take's loudest cell, as a ratio of powers.
const FLOOR: f32 = 3e-6;
/// Shares of wash below this are not told apart.
const LEAST_WASH: f64 = 0.02;
/// A band's share of wash counts this many times its level in one span.
const WASH_WEIGHT: f64 = 1.5;
/// Where the rates start, and what they lean towards: scatter, climb and settle, a second.
const USUAL_RATES: [(Range<usize>, f64); 3] =
    [(at::SCATTER, 10.0), (at::CLIMB, 60.0), (at::SETTLE, 1.0)];
const USUAL_EXPONENT: f64 = 0.6;
/// What a step between neighbouring bands or knots costs, against an error in one cell.
const SMOOTHNESS: [(Range<usize>, f64); 7] = [
    (at::BLOW, 0.1),
    (at::LINE_DECAY, 0.5),
    (at::WASH_DECAY, 1.0),
    (at::WASH_GAIN, 0.4),
    (at::SCATTER, 0.3),
    (at::CLIMB, 0.3),
    (at::SETTLE, 0.3),
];
/// At least about this share of a band's last fall is its own damping.
const LEAST_DAMPING: f64 = 0.5;
const SEARCH: Search =
    Search { steps: 40, patience: 2, difference: 2e-3, least_curvature: 100.0, longest: 1.5 };

/// One fit.
pub struct Problem<'a> {
    /// The hardest first.
    pub takes: &'a [Observed],
    pub structure: &'a Structure<'a>,
    /// Which of every [`FOLDS`] spans is kept from the fit, to be predicted.
    pub held_out: Option<usize>,
}

impl Problem<'_> {
    /// Each band starts at its early level, and decays as its tail does.
    pub fn first_guess(&self) -> Parameters {
        let (take, mut values) = (&self.takes[0], vec![0.0; at::MALLET.end]);
        let used: Vec<usize> = (0..take.powers.len()).filter(|&k| !self.is_held_out(k)).collect();
        for b in 0..MAX_CASCADE_BANDS {
            let log = |span: usize| f64::from(take.powers[span][b] + FLOOR * take.peak).ln();
            let is_clear =
                |&span: &usize| take.powers[span][b] > FLOOR * take.peak + 2.0 * take.room[b];
            let last = used.iter().rposition(is_clear).unwrap_or(0).max(2);
            let (early, late) = (used[last.saturating_sub(3).max(1)], used[last]);
            let apart_s = take.spans_s[late].start - take.spans_s[early].start;
            let decay = (0.5 * (log(early) - log(late)) / apart_s).clamp(0.3, 40.0).ln();
            // The linear model needs its two decays apart, or they would stay together.
            let (direct, faster) = if self.structure.exchanges { (-2.0, 0.0) } else { (-0.5, 1.0) };
            values[at::BLOW.start + b] = log(1);
            values[at::DIRECT.start + b] = log(1) + direct;
            values[at::LINE_DECAY.start + b] = decay;
            values[at::WASH_DECAY.start + b] = decay + faster;
        }
        USUAL_RATES.into_iter().for_each(|(knots, rate)| values[knots].fill(rate.ln()));
        values[at::EXPONENT].fill(USUAL_EXPONENT.ln());
        Parameters(values)
    }

    pub fn solve(&self, Parameters(mut values): Parameters) -> Parameters {
        let (extras, tails) = (self.extra_decays_per_s(), self.first_guess());
        minimise(&mut values, SEARCH, |values| {
            let (parameters, mut errors) =
                (Parameters(values.to_vec()), priors(values, &tails.0[at::LINE_DECAY]));
            for (take, extra) in self.takes.iter().zip(&extras) {
                let powers =
                    parameters.simulate(self.structure, take.strength, &take.spans_s, extra);
                self.add_level_errors(take, &powers, &mut errors);
                if self.structure.exchanges {
                    self.add_wash_errors(take, &powers, &mut errors);
                }
            }
            errors
        });
        Parameters(values)
    }

    /// How many bands higher the hardest strike lies after its attack than if no energy climbed.
    pub fn brightening(&self, fitted: &Parameters) -> f64 {
        let spans_s = [0.0..0.07, 0.07..0.15, 0.15..0.3, 0.3..0.6, 0.6..1.0, 1.0..1.5];
        let (structure, mut without) = (self.structure, fitted.clone());
        without.0[at::CLIMB].fill(f64::MIN_POSITIVE.ln());
        let extra = structure.extra_decays_per_s(&spans_s);
        let centre = |parameters: &Parameters| {
            let powers = parameters.simulate(structure, 1.0, &spans_s, &extra);
            let level =
                |b: usize| powers[1..].iter().map(|x| x.lines[b] + x.noise[b]).sum::<f32>().sqrt();
            let bands = 0..structure.band_count;
            bands.clone().map(|b| b as f32 * level(b)).sum::<f32>() / bands.map(level).sum::<f32>()
        };
        (centre(fitted) - centre(&without)).into()
    }

    /// The mean gap over the audible cells of the held-out spans.
    pub fn held_out_gap_db(&self, fitted: &Parameters) -> f64 {
        let mut pairs = Vec::new();
        for (take, extra) in self.takes.iter().zip(self.extra_decays_per_s()) {
            let powers = fitted.simulate(self.structure, take.strength, &take.spans_s, &extra);
            for span in (0..powers.len()).filter(|&span| self.is_held_out(span)) {
                pairs.extend((0..self.structure.band_count).map(|b| {
                    let predicted = powers[span].lines[b] + powers[span].noise[b] + take.room[b];
                    (f64::from(take.powers[span][b] / take.peak), f64::from(predicted / take.peak))
                }));
            }
        }
        mean_gap_db(pairs.into_iter(), FLOOR.into())
    }

    fn is_held_out(&self, span: usize) -> bool {
        span > 0 && self.held_out == Some(span % FOLDS)
    }

    fn extra_decays_per_s(&self) -> Vec<Vec<BandValues>> {
        self.takes.iter().map(|take| self.structure.extra_decays_per_s(&take.spans_s)).collect()
    }

    fn add_level_errors(&self, take: &Observed, powers: &[Powers], errors: &mut Vec<f64>) {
        let floor = FLOOR * take.peak;
        for span in (0..powers.len()).filter(|&span| !self.is_held_out(span)) {
            for b in 0..self.structure.band_count {
                let power = powers[span].lines[b] + powers[span].noise[b] + take.room[b];
                let error = f64::from(((power + floor) / (take.powers[span][b] + floor)).ln());
                // The first span also holds the click of the stick, which is fitted later.
                errors.push(robust(if span == 0 { error.max(0.3 * error) } else { error }));
            }
        }
    }

    fn add_wash_errors(&self, take: &Observed, powers: &[Powers], errors: &mut Vec<f64>) {
        for (w, window_s) in WINDOWS_S.iter().enumerate().take(take.wash_shares[0].len()) {
            // Each span counts by its length and by the square of the window in its middle.
            let weight = |span_s: &Range<f64>| {
                let middle_s = 0.5 * (span_s.start + span_s.end);
                let place = (middle_s - window_s.start) / (window_s.end - window_s.start);
                ((PI * place.clamp(0.0, 1.0)).sin().powi(4) * (span_s.end - span_s.start)) as f32
            };
            let weights: Vec<f32> = take.spans_s.iter().map(weight).collect();
            let least = 10.0 * FLOOR * take.peak * weights.iter().sum::<f32>();
            for (b, shares) in take.wash_shares.iter().enumerate() {
                let sum = |power: &dyn Fn(usize) -> f32| -> f32 {
                    weights.iter().enumerate().map(|(span, weight)| weight * power(span)).sum()
                };
                if sum(&|span| take.powers[span][b] - 3.0 * take.room[b]) > least {
                    let (lines, noise) =
                        (sum(&|k| powers[k].lines[b]), sum(&|k| powers[k].noise[b]));
                    let share = f64::from(noise / (lines + noise + 1e-30));
                    let error = ((share + LEAST_WASH) / (shares[w] + LEAST_WASH)).ln();
                    errors.push(WASH_WEIGHT * robust(error));
                }
            }
        }
    }
}

/// Large errors count in proportion and not squared, so that a few beats cannot rule.
fn robust(error: f64) -> f64 {
    error / (1.0 + 2.0 * error.abs()).sqrt()
}

/// What is expected of a plate where the takes say little. `tails` holds the logarithm of the rate
/// at which each band of the hardest take falls in the end.
fn priors(values: &[f64], tails: &[f64]) -> Vec<f64> {
    let mut errors = Vec::new();
    for (range, weight) in SMOOTHNESS {
        errors.extend(values[range].windows(2).map(|pair| weight * (pair[1] - pair[0])));
    }
    for (knots, rate) in USUAL_RATES {
        errors.extend(values[knots].iter().map(|log| 0.05 * (log - rate.ln())));
    }
    for (b, tail) in tails.iter().enumerate() {
        let of = |range: Range<usize>| values[range][b];
        // Lines and wash are modes of one plate, so they radiate and decay about alike.
        errors.extend([0.1 * of(at::WASH_GAIN), 0.2 * (of(at::LINE_DECAY) - of(at::WASH_DECAY))]);
        errors.push(0.03 * (of(at::DIRECT) - of(at::BLOW) + 2.0));
        // A take that was cut short must not put all its fall down to the cascade, and ring for ever.
        let slower = |range: Range<usize>| (of(range) - tail - LEAST_DAMPING.ln()).min(0.0);
        errors.extend([slower(at::LINE_DECAY), slower(at::WASH_DECAY)]);
    }
    errors.push(3.0 * (values[at::EXPONENT.start] - USUAL_EXPONENT.ln()));
    // A softer blow is no brighter.
    let (level, tilt) = (values[at::MALLET][0], values[at::MALLET][1]);
    errors.extend([2.0 * level, 2.0 * tilt, 20.0 * tilt.min(0.0)]);
    errors
}
