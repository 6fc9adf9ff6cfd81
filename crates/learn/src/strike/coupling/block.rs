//! Mariglio's block fit (2018, chapter 3), for as many channels as the object has states.
//!
//! The channels are regressed on their previous values and products, and the linear part gives the
//! modal basis. In that basis the quadratic part is fitted under the demand that it conserves
//! energy, which depends on each mode's hidden scale; a search finds the scales that cost least.

use std::f64::consts::{FRAC_PI_2, TAU};

use eigentone_dsp::Recording;
use eigentone_dsp::base::sort;
use eigentone_dsp::modal::{ModalModel, Mode, Triad};
use eigentone_linalg::{Mat, complex, real};
use nalgebra::DMatrix;
use num_complex::Complex64;

use super::evidence::{decibels, nonlinearity};
use super::tensor::Tensor;
use crate::strike::render;
use crate::strike::solve::descend;
use crate::strike::takes::Take;

const MAX_STATES: usize = 8;
const MAX_FRAMES: usize = 30_000;
/// A direction of the channels with less than this share of their power holds no state.
const LEAST_POWER: f64 = 1e-9;
/// Below this `e_Δ` the tensor is only fitted noise.
const LEAST_GAIN_DB: f64 = 0.5;
/// A triad this much weaker than the strongest is left out of the instrument.
const WEAKEST_TRIAD: f64 = 0.01;

/// `x ← R · exp(Σ M_c x_c) · x`, with states `2m` and `2m + 1` the real and imaginary part of mode `m`.
pub struct BlockFit {
    rate_hz: f64,
    pub(super) poles: Vec<Complex64>,
    pub(super) tensor: Tensor,
    /// What the mean of the channels holds of each mode's real part.
    pub(super) pickups: Vec<f64>,
    /// One row for each frame.
    states: Mat<f64>,
    pub e_delta_db: f64,
    pub phi_db: f64,
}

pub enum Verdict {
    /// The core of a struck object.
    Struck(ModalModel),
    /// An object that was kept ringing, as in the thesis. There is no strike to compare with.
    Driven(ModalModel),
    NoHelp,
}

/// `None` if the channels do not differ, or do not look like the states of ringing modes.
pub fn fit(recording: &Recording) -> Option<BlockFit> {
    let frames = recording.frames().min(MAX_FRAMES);
    let channels =
        Mat::from_fn(frames, recording.channels.len(), |t, c| f64::from(recording.channels[c][t]));
    let whitened = whitened(&channels)?;
    let (poles, basis) = modal_basis(&whitened)?;
    let mix = Mat::from_fn(frames, 1, |t, _| channels.row(t).sum() / channels.ncols() as f64);
    let (mut states, mut pickups) =
        aligned_with_mix(&real::product(whitened.as_ref(), basis.as_ref()), &mix)?;

    let regression = Regression::new(&states, &poles)?;
    let scales_of = |logs: &[f64]| -> Vec<f64> {
        [0.0].iter().chain(logs).flat_map(|log| [log.clamp(-6.0, 6.0).exp(); 2]).collect()
    };
    let mut logs = vec![0.0; poles.len() - 1];
    descend(&mut logs, 1.0, 1e-3, |logs| {
        regression.constrained(&scales_of(logs)).map_or(f64::MAX, |(cost, _)| cost)
    });
    // The states are rescaled so that the first mode has a pickup of 1.
    let scales: Vec<f64> = scales_of(&logs).iter().map(|scale| scale * pickups[0]).collect();
    let (_, tensor) = regression.constrained(&scales)?;
    states = Mat::from_fn(frames, scales.len(), |t, a| states[(t, a)] * scales[a]);
    pickups.iter_mut().enumerate().for_each(|(m, pickup)| *pickup /= scales[2 * m]);

    let mut fit = BlockFit {
        rate_hz: recording.rate_hz,
        poles,
        tensor,
        pickups,
        states,
        e_delta_db: 0.0,
        phi_db: 0.0,
    };
    fit.measure(&channels)?;
    Some(fit)
}

/// An even number of uncorrelated combinations of the channels, each of unit power.
fn whitened(channels: &Mat<f64>) -> Option<Mat<f64>> {
    let covariance = real::adjoint_product(channels.as_ref(), channels.as_ref());
    let count = covariance.nrows();
    let eigen = DMatrix::from_fn(count, count, |i, j| covariance[(i, j)])
        .try_symmetric_eigen(f64::EPSILON, 10_000)?;
    let (powers, directions) = (&eigen.eigenvalues, &eigen.eigenvectors);
    let mut strongest: Vec<usize> =
        (0..count).filter(|&k| powers[k] > LEAST_POWER * powers.max()).collect();
    sort::falling(&mut strongest, |&k| powers[k]);
    let (states, frames) = (strongest.len().min(MAX_STATES) / 2 * 2, channels.nrows() as f64);
    let mix = Mat::from_fn(count, states, |c, k| {
        directions[(c, strongest[k])] * (frames / powers[strongest[k]]).sqrt()
    });
    (states > 0 && channels.nrows() > 20 * states * states)
        .then(|| real::product(channels.as_ref(), mix.as_ref()))
}

/// Each `(b, c)` with `b ≤ c`.
fn pairs(states: usize) -> Vec<(usize, usize)> {
    (0..states).flat_map(|c| (0..=c).map(move |b| (b, c))).collect()
}

/// Least squares through the normal equations, with a trace of ridge.
fn regress(terms: &Mat<f64>, targets: &Mat<f64>) -> Option<(Mat<f64>, Mat<f64>)> {
    let mut gram = real::adjoint_product(terms.as_ref(), terms.as_ref());
    (0..gram.nrows()).for_each(|k| gram[(k, k)] *= 1.0 + 1e-12);
    let sums = real::adjoint_product(terms.as_ref(), targets.as_ref());
    Some((real::solve_positive(gram.as_ref(), sums.as_ref())?, gram))
}

/// The poles by frequency, and the matrix that turns a row of `signals` into modal states
/// (eqs. 3.13 to 3.15). The products are in the regression so that they do not bias the poles.
fn modal_basis(signals: &Mat<f64>) -> Option<(Vec<Complex64>, Mat<f64>)> {
    let (count, pairs) = (signals.ncols(), pairs(signals.ncols()));
    let terms =
        Mat::from_fn(signals.nrows() - 1, count + pairs.len(), |t, k| match k.checked_sub(count) {
            None => signals[(t, k)],
            Some(pair) => signals[(t, pairs[pair].0)] * signals[(t, pairs[pair].1)],
        });
    let (solution, _) = regress(&terms, &signals.subrows(1, terms.nrows()).to_owned())?;
    let step = solution.subrows(0, count);
    // The real solver would serve too, but only here, and it is slow to compile.
    let widened = Mat::from_fn(count, count, |i, j| Complex64::from(step[(i, j)]));
    let mut poles = complex::eigenvalues(widened.as_ref())?;
    poles.retain(|pole| pole.im > 1e-9);
    sort::rising(&mut poles, |it| it.arg());
    let mut basis = Mat::zeros(count, count);
    for (m, pole) in poles.iter().enumerate() {
        // The eigenvector is what the adjoint of `step − pole` leaves out of its range.
        let shifted =
            Mat::from_fn(count, count, |i, j| step[(j, i)] - pole.conj() * f64::from(i == j));
        let (_, vectors) = complex::left_singular(shifted.as_ref())?;
        for (i, entry) in vectors.col(count - 1).iter().enumerate() {
            (basis[(i, 2 * m)], basis[(i, 2 * m + 1)]) = (entry.re, entry.im);
        }
    }
    (2 * poles.len() == count).then_some((poles, basis))
}

/// The states, each mode rotated so that only its real part is in `mix`, and its gain there.
fn aligned_with_mix(states: &Mat<f64>, mix: &Mat<f64>) -> Option<(Mat<f64>, Vec<f64>)> {
    let (weights, _) = regress(states, mix)?;
    let gain = |m: usize| Complex64::new(weights[(2 * m, 0)], -weights[(2 * m + 1, 0)]);
    let turned = Mat::from_fn(states.nrows(), states.ncols(), |t, a| {
        let m = a / 2;
        let state = Complex64::new(states[(t, 2 * m)], states[(t, 2 * m + 1)])
            * Complex64::cis(gain(m).arg());
        [state.re, state.im][a % 2]
    });
    Some((turned, (0..states.ncols() / 2).map(|m| gain(m).norm().max(1e-12)).collect()))
}

/// The regression of each state's nonlinear step on the products of states (eqs. 3.36 to 3.41).
struct Regression {
    pairs: Vec<(usize, usize)>,
    /// A column of coefficients for each state.
    free: Mat<f64>,
    inverse_gram: Mat<f64>,
    /// Each state's mean squared error, by which it is trusted.
    variances: Vec<f64>,
}

impl Regression {
    fn new(states: &Mat<f64>, poles: &[Complex64]) -> Option<Self> {
        let (frames, pairs) = (states.nrows() - 1, pairs(states.ncols()));
        let steps = Mat::from_fn(frames, states.ncols(), |t, a| {
            let m = a / 2;
            let unturned =
                Complex64::new(states[(t + 1, 2 * m)], states[(t + 1, 2 * m + 1)]) / poles[m];
            [unturned.re, unturned.im][a % 2] - states[(t, a)]
        });
        // To second order the turned state is taken halfway along, and the controlling one is not.
        let halfway = |t: usize, a: usize| states[(t, a)] + 0.25 * steps[(t, a)];
        let products = Mat::from_fn(frames, pairs.len(), |t, k| {
            halfway(t, pairs[k].0) * halfway(t, pairs[k].1)
        });
        let (free, gram) = regress(&products, &steps)?;
        let errors = steps - real::product(products.as_ref(), free.as_ref());
        let variance =
            |a: usize| errors.col(a).iter().map(|e| e * e).sum::<f64>() / frames as f64 + 1e-30;
        let inverse_gram =
            real::solve_positive(gram.as_ref(), Mat::identity(pairs.len(), pairs.len()).as_ref())?;
        Some(Self {
            pairs,
            free,
            inverse_gram,
            variances: (0..states.ncols()).map(variance).collect(),
        })
    }

    /// The best tensor that conserves the energy of the states times `scales`, and what that costs.
    /// Conservation is one linear condition for each cubic monomial, met by Lagrange multipliers;
    /// what they leave is the subspace of eqs. 3.44 to 3.48.
    fn constrained(&self, scales: &[f64]) -> Option<(f64, Tensor)> {
        let (count, pairs) = (scales.len(), &self.pairs);
        let monomial = |a: usize, (b, c): (usize, usize)| {
            let mut sorted = [a, b, c];
            sorted.sort_unstable();
            let [i, j, k] = sorted;
            k * (k + 1) * (k + 2) / 6 + j * (j + 1) / 2 + i
        };
        let conditions = count * (count + 1) * (count + 2) / 6;
        let (mut system, mut excess) =
            (Mat::<f64>::zeros(conditions, conditions), Mat::<f64>::zeros(conditions, 1));
        for (a, (p, &pair)) in
            (0..count).flat_map(|a| pairs.iter().enumerate().map(move |pair| (a, pair)))
        {
            excess[(monomial(a, pair), 0)] += scales[a].powi(2) * self.free[(p, a)];
            for (q, &other) in pairs.iter().enumerate() {
                let spread = scales[a].powi(4) * self.variances[a] * self.inverse_gram[(p, q)];
                system[(monomial(a, pair), monomial(a, other))] += spread;
            }
        }
        (0..conditions).for_each(|k| system[(k, k)] *= 1.0 + 1e-12);
        let multipliers = real::solve_positive(system.as_ref(), excess.as_ref())?;
        let coefficient = |a: usize, b: usize, c: usize| {
            let p = b.max(c) * (b.max(c) + 1) / 2 + b.min(c);
            let pulls = pairs
                .iter()
                .enumerate()
                .map(|(q, &pair)| self.inverse_gram[(p, q)] * multipliers[(monomial(a, pair), 0)]);
            let held =
                self.free[(p, a)] - scales[a].powi(2) * self.variances[a] * pulls.sum::<f64>();
            held * scales[a] / (scales[b] * scales[c]) * if b == c { 1.0 } else { 0.5 }
        };
        let cost = (0..conditions).map(|k| excess[(k, 0)] * multipliers[(k, 0)]).sum();
        Some((cost, Tensor::from_quadratic(count, coefficient)))
    }
}

impl BlockFit {
    /// Sets `e_Δ` and `Φ` (eqs. 3.62 and 3.63), as 10·log10 of the power ratios in the channels.
    fn measure(&mut self, channels: &Mat<f64>) -> Option<()> {
        let (frames, count) = (self.states.nrows() - 1, self.states.ncols());
        let (to_channels, _) = regress(&self.states, channels)?;
        let (before, after) =
            (self.states.subrows(0, frames).to_owned(), self.states.subrows(1, frames).to_owned());
        let best_linear = real::product(before.as_ref(), regress(&before, &after)?.0.as_ref());
        let (mut predicted, mut step) = (Mat::zeros(frames, count), Mat::zeros(frames, count));
        for t in 0..frames {
            let state: Vec<f64> = before.row(t).iter().copied().collect();
            let turned = self.tensor.turn(&state);
            for (m, pole) in self.poles.iter().enumerate() {
                let [with, without] =
                    [&turned, &state].map(|x| pole * Complex64::new(x[2 * m], x[2 * m + 1]));
                (predicted[(t, 2 * m)], predicted[(t, 2 * m + 1)]) = (with.re, with.im);
                (step[(t, 2 * m)], step[(t, 2 * m + 1)]) =
                    ((with - without).re, (with - without).im);
            }
        }
        let power = |states: Mat<f64>| {
            real::product(states.as_ref(), to_channels.as_ref()).squared_norm_l2()
        };
        self.e_delta_db = decibels(power(&after - best_linear), power(&after - predicted));
        self.phi_db = decibels(power(step), power(after));
        Some(())
    }

    /// What the fit is good for, given the `take` that the channels hold.
    pub fn verdict(&self, take: &Take) -> Verdict {
        if self.e_delta_db < LEAST_GAIN_DB {
            return Verdict::NoHelp;
        }
        let energy = |x: &[f64]| x.iter().map(|x| x * x).sum::<f64>();
        let mut model =
            self.model(|m| Complex64::new(self.states[(0, 2 * m)], self.states[(0, 2 * m + 1)]));
        let start = &take.samples[..take.samples.len().min(self.states.nrows()) / 2];
        let rendered = render::strike(&model, 1.0, take.rate_hz, start.len());
        let missed: Vec<f64> = start.iter().zip(rendered).map(|(x, y)| x - y).collect();
        if energy(&missed) < 0.1 * energy(start) {
            return Verdict::Struck(model);
        }
        let third = take.samples.len() / 3;
        if energy(&take.samples[2 * third..]) < 0.2 * energy(&take.samples[..third]) {
            return Verdict::NoHelp;
        }
        // A strike then gives each mode its mean energy.
        let mean = |m: usize| {
            self.states.subcols(2 * m, 2).norm_l2() / (self.states.nrows() as f64).sqrt()
        };
        model = self.model(|m| Complex64::new(0.0, -mean(m)));
        model.nonlinearity = Some(nonlinearity(self.e_delta_db, self.phi_db));
        Verdict::Driven(model)
    }

    /// The playable model that a strike leaves in `state`.
    fn model(&self, state: impl Fn(usize) -> Complex64) -> ModalModel {
        /// A mode must decay at least this fast, so the instrument falls silent.
        const MIN_DECAY_PER_S: f64 = 0.1;
        let mode = |(m, pole): (usize, &Complex64)| {
            let pickup = self.pickups[m].clamp(0.001, 1000.0);
            Mode {
                hz: (pole.arg() * self.rate_hz / TAU).max(1.0),
                decay_per_s: (-pole.norm().ln() * self.rate_hz).clamp(MIN_DECAY_PER_S, 1e4) as f32,
                amplitude: (pickup * state(m).norm()) as f32,
                phase: state(m).arg() as f32,
                pickup: pickup as f32,
                ..Mode::default()
            }
        };
        let planes = pairs(2 * self.poles.len()).into_iter().filter(|(a, b)| a < b);
        let triad = |(b, a): (usize, usize), c: usize| {
            let control =
                Complex64::new(self.tensor.at(a, b, 2 * c), self.tensor.at(a, b, 2 * c + 1));
            let phases = [FRAC_PI_2 * (a % 2) as f64, FRAC_PI_2 * (b % 2) as f64, control.arg()];
            let rate_per_s = (control.norm() * self.rate_hz) as f32;
            Triad { a: a / 2, b: b / 2, c, rate_per_s, phases: phases.map(|phase| phase as f32) }
        };
        let mut triads: Vec<Triad> =
            planes.flat_map(|plane| (0..self.poles.len()).map(move |c| triad(plane, c))).collect();
        let size = |triad: &Triad| {
            f64::from(triad.rate_per_s) * self.states.subcols(2 * triad.c, 2).norm_l2()
        };
        let largest = triads.iter().map(size).fold(0.0, f64::max);
        triads.retain(|triad| size(triad) > WEAKEST_TRIAD * largest);
        ModalModel {
            modes: self.poles.iter().enumerate().map(mode).collect(),
            triads,
            ..ModalModel::default()
        }
    }
}
