//! Triads from one microphone: finds partials whose envelope is fed by the product of two others.
//!
//! A regression on the measured envelopes proposes each triad. The envelope equations are then
//! fitted by simulation, and at last against the engine's own rendering of them.

use eigentone_dsp::base::sort;
use eigentone_dsp::modal::{ModalModel, Mode};
use eigentone_linalg::{Mat, complex};
use num_complex::Complex64;

use super::envelope::{Filter, Link, MAX_PARTIALS, STEP_S, System};
use super::evidence::{Evidence, decibels};
use crate::modes::fit_envelope;
use crate::strike::object::Object;
use crate::strike::solve::{Search, minimise};
use crate::strike::takes::Take;
use crate::strike::{render, root};
use crate::{Error, Progress};

/// The envelopes are followed for this long.
const MAX_SECONDS: f64 = 3.0;
/// A gong's doublets beat in its tail, which no triad explains. So if the whole shows none, a
/// partial that swells to this many times its start is tried on this much alone.
const SWELL: f64 = 1.7;
const SWELL_S: f64 = 0.8;
const MIN_STEPS: usize = 20;
/// A partial this far below the strongest is not followed, as a ratio of energies.
const WEAKEST: f64 = 3e-5;
/// A triad is near enough to resonance within this.
const MAX_DETUNING_HZ: f64 = 8.0;
/// The most triads that are tried, the likeliest first.
const MAX_TRIES: usize = 6;
/// A triad must leave at most this share of what one free mode leaves of its partial.
const MUST_LEAVE: f64 = 0.3;
/// It has a value fewer than a second free mode, so it may leave this many times what two do.
const AGAINST_TWO_MODES: f64 = 1.5;
/// A partial that one mode explains to within this share has no need of a triad.
const ALREADY_LINEAR: f64 = 0.003;
const SEARCH: Search =
    Search { steps: 25, patience: 0, difference: 1e-6, least_curvature: 1e-6, longest: f64::MAX };

/// The measured envelopes, each in units of its peak in the hardest take.
struct Envelopes<'a> {
    takes: Vec<&'a Take>,
    filter: Filter,
    /// By take, then by partial.
    values: Vec<Vec<Vec<Complex64>>>,
    /// What each error is multiplied by. A partial's weighted values have unit energy in each take.
    weights: Vec<Vec<Vec<f64>>>,
}

/// The triads that the hardest and the softest of the takes give evidence for.
pub(super) fn find(
    object: &Object,
    modes: &[Mode],
    progress: &Progress,
) -> Result<Option<Evidence<ModalModel>>, Error> {
    let mut partials = root::partials(modes, |hz| MAX_DETUNING_HZ.max(0.01 * hz));
    let least = WEAKEST * partials.first().map_or(0.0, |partial| partial.energy);
    partials.retain(|partial| partial.energy > least);
    let mut carriers_hz: Vec<f64> = partials.iter().take(MAX_PARTIALS).map(|p| p.hz).collect();
    sort::rising(&mut carriers_hz, |&it| it);
    match find_within(object, &carriers_hz, MAX_SECONDS, 0.0, &progress.part(0.0, 0.7))? {
        None => find_within(object, &carriers_hz, SWELL_S, SWELL, &progress.part(0.7, 1.0)),
        found => Ok(found),
    }
}

/// The triads in the first `seconds`. Each must feed a partial that rises to `least_swell` times
/// its start.
fn find_within(
    object: &Object,
    carriers_hz: &[f64],
    seconds: f64,
    least_swell: f64,
    progress: &Progress,
) -> Result<Option<Evidence<ModalModel>>, Error> {
    let triples = resonant(carriers_hz);
    let measured =
        (!triples.is_empty()).then(|| Envelopes::measure(object, carriers_hz.to_vec(), seconds));
    let Some((mut envelopes, mut system)) = measured.flatten() else { return Ok(None) };

    // An envelope's peak is 1.
    let swells = |[a, ..]: &[usize; 3]| envelopes.values[0][*a][0].norm() * least_swell <= 1.0;
    let triples: Vec<_> = triples.into_iter().filter(swells).collect();
    if triples.is_empty() {
        return Ok(None);
    }

    let all: Vec<usize> = (0..system.poles.len()).collect();
    for &k in &all {
        envelopes.fit(&mut system, &[k]);
    }
    let alone: Vec<f64> = all.iter().map(|&k| envelopes.cost(&system, k)).collect();
    let mut proposals: Vec<_> = (triples.into_iter())
        .filter(|[a, ..]| alone[*a] > ALREADY_LINEAR)
        .filter_map(|triple| envelopes.regress(&system, triple))
        .collect();
    sort::rising(&mut proposals, |it| it.left);
    for (tries, proposal) in proposals.iter().take(MAX_TRIES).enumerate() {
        progress.report(tries as f32 / MAX_TRIES as f32)?;
        if system.links.iter().all(|link| link.a != proposal.link.a) {
            system = envelopes.with_triad(&system, proposal).unwrap_or(system);
        }
    }
    let linked = system.linked();
    if linked.is_empty() {
        return Ok(None);
    }
    let costs = linked.iter().map(|&k| (alone[k], envelopes.cost(&system, k)));
    let (before, after) =
        costs.fold((0.0, 0.0), |sums, costs| (sums.0 + costs.0, sums.1 + costs.1));
    envelopes.fit_through_engine(&mut system);
    Ok(Some(Evidence { term: system.model(0), e_delta_db: decibels(before, after) }))
}

/// Each `[a, b, c]` with `b ≤ c` whose frequencies nearly add up.
fn resonant(hz: &[f64]) -> Vec<[usize; 3]> {
    let triples =
        (0..hz.len()).flat_map(|a| (0..a).flat_map(move |c| (0..=c).map(move |b| [a, b, c])));
    triples.filter(|&[a, b, c]| (hz[a] - hz[b] - hz[c]).abs() < MAX_DETUNING_HZ).collect()
}

/// A first guess at a triad.
struct Proposal {
    link: Link,
    pole: Complex64,
    /// The share of the regression's error without the triad that is left with it.
    left: f64,
}

impl<'a> Envelopes<'a> {
    /// Also returns a first guess at the partials as free modes.
    fn measure(object: &'a Object, carriers_hz: Vec<f64>, seconds: f64) -> Option<(Self, System)> {
        // The window's main lobe ends 4 bins out, which should be short of the next partial.
        let gap_hz = carriers_hz.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::MAX, f64::min);
        let filter = Filter { steps: ((4.0 / gap_hz / STEP_S).ceil() as usize).clamp(8, 20) };
        let count = |take: &Take| {
            ((take.seconds().min(seconds) / STEP_S) as usize).saturating_sub(filter.steps)
        };
        let mut takes = vec![object.hardest()];
        takes.extend(
            object.softer().last().map(|(take, _)| take).filter(|take| count(take) >= MIN_STEPS),
        );
        if count(takes[0]) < MIN_STEPS {
            return None;
        }
        let of_take = |take: &&Take| -> Vec<_> {
            carriers_hz
                .iter()
                .map(|&hz| filter.demodulate(&take.samples, take.rate_hz, hz, count(take)))
                .collect()
        };
        let mut values: Vec<_> = takes.iter().map(of_take).collect();
        let peak = |envelope: &Vec<Complex64>| {
            envelope.iter().fold(1e-30, |peak: f64, y| peak.max(y.norm()))
        };
        let scales: Vec<f64> = values[0].iter().map(peak).collect();
        for (envelope, scale) in values.iter_mut().flat_map(|take| take.iter_mut().zip(&scales)) {
            envelope.iter_mut().for_each(|y| *y /= scale);
        }
        let weights: Vec<Vec<_>> =
            values.iter().map(|take| take.iter().map(|y| weights(y)).collect()).collect();
        let pole = |k: usize| {
            fit_envelope(&values[0][k], &weights[0][k], 1)
                .0
                .first()
                .map_or(-Complex64::ONE, |u| u / STEP_S)
        };
        let poles = (0..scales.len()).map(pole).collect();
        let starts = values.iter().map(|take| take.iter().map(|y| y[0]).collect()).collect();
        let system = System { carriers_hz, scales, poles, starts, links: Vec::new() };
        Some((Self { takes, filter, values, weights }, system))
    }

    /// The weighted errors of the `counted` partials when the `running` ones are simulated.
    fn errors(&self, system: &System, running: &[usize], counted: &[usize]) -> Vec<f64> {
        let mut errors = Vec::new();
        for (take, (values, weights)) in self.values.iter().zip(&self.weights).enumerate() {
            let simulated = system.simulate(take, running, self.filter, values[0].len());
            for (&k, simulated) in
                running.iter().zip(simulated).filter(|(k, _)| counted.contains(k))
            {
                let gaps = simulated
                    .iter()
                    .zip(&values[k])
                    .zip(&weights[k])
                    .map(|((a, b), w)| (a - b) * w);
                errors.extend(gaps.flat_map(|gap| [gap.re, gap.im]));
            }
        }
        errors
    }

    /// The share of partial `k` that the system leaves unexplained.
    fn cost(&self, system: &System, k: usize) -> f64 {
        let all: Vec<usize> = (0..system.poles.len()).collect();
        self.errors(system, &all, &[k]).iter().map(|e| e * e).sum::<f64>() / self.takes.len() as f64
    }

    fn fit(&self, system: &mut System, partials: &[usize]) -> f64 {
        let with = |values: &[f64]| {
            let mut changed = system.clone();
            changed.values(partials).into_iter().zip(values).for_each(|(slot, x)| *slot = *x);
            changed
        };
        let mut values: Vec<f64> =
            system.clone().values(partials).into_iter().map(|x| *x).collect();
        let cost =
            minimise(&mut values, SEARCH, |values| self.errors(&with(values), partials, partials));
        *system = with(&values);
        cost
    }

    /// Regresses `a` on its own integral and on that of the product of `b` and `c`.
    fn regress(&self, system: &System, [a, b, c]: [usize; 3]) -> Option<Proposal> {
        let (values, weights) = (&self.values[0], &self.weights[0][a]);
        let time_s = |m: usize| (m as f64 + 0.5 * self.filter.steps as f64) * STEP_S;
        let turn = |m: usize| Complex64::cis(system.detuning([a, b, c]) * time_s(m));
        let product: Vec<_> =
            (0..weights.len()).map(|m| values[b][m] * values[c][m] * turn(m)).collect();
        let columns =
            [vec![Complex64::ONE; weights.len()], integral(&values[a]), integral(&product)];
        let target = Mat::from_fn(weights.len(), 1, |m, _| values[a][m] * weights[m]);
        let solve = |count: usize| {
            let basis = Mat::from_fn(weights.len(), count, |m, k| columns[k][m] * weights[m]);
            let solution = complex::least_squares(basis.as_ref(), target.as_ref())?;
            let fitted = complex::product(basis.as_ref(), solution.as_ref());
            let gaps = fitted.col_as_slice(0).iter().zip(target.col_as_slice(0));
            Some((gaps.map(|(a, b)| (a - b).norm_sqr()).sum::<f64>(), solution))
        };
        let ((without, _), (with, solution)) = (solve(2)?, solve(3)?);
        let link = Link { a, b, c, gain: solution[(2, 0)], log_return: 0.0 };
        (with < 0.6 * without).then_some(Proposal {
            link,
            pole: solution[(1, 0)],
            left: with / without,
        })
    }

    /// The system with the proposed triad, if that earns its place.
    fn with_triad(&self, system: &System, proposal: &Proposal) -> Option<System> {
        let Link { a, b, c, .. } = proposal.link;
        let donors = if b == c { vec![(b, c)] } else { vec![(b, c), (c, b)] };
        let tries = donors.into_iter().flat_map(|donor| [(donor, -2.5), (donor, 0.0)]);
        let fitted = tries.map(|((b, c), log_return)| {
            let mut tried = system.clone();
            tried.links.push(Link { b, c, log_return, ..proposal.link });
            tried.poles[a] = proposal.pole;
            let linked = tried.linked();
            // Free modes made up for the coupling with their start, so a new one starts afresh.
            for k in [a, b].into_iter().filter(|k| !system.linked().contains(k)) {
                tried.starts.iter_mut().zip(&self.values).for_each(|(start, y)| start[k] = y[k][0]);
            }
            (self.fit(&mut tried, &linked), tried)
        });
        let (_, best) =
            fitted.filter(|(cost, _)| cost.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let two_modes =
            |take: usize| fit_envelope(&self.values[take][a], &self.weights[take][a], 2).1;
        let two_modes = (0..self.takes.len()).map(two_modes).sum::<f64>() / self.takes.len() as f64;
        let bar =
            (MUST_LEAVE * self.cost(system, a)).min(AGAINST_TWO_MODES * two_modes + ALREADY_LINEAR);
        let harmless =
            |&k: &usize| self.cost(&best, k) < 1.2 * self.cost(system, k) + ALREADY_LINEAR;
        (self.cost(&best, a) < bar && best.linked().iter().all(harmless)).then_some(best)
    }

    /// The engine also has the triads' non-resonant products, which shift each frequency a little.
    /// This takes what the engine adds out of the target, and fits again.
    fn fit_through_engine(&mut self, system: &mut System) {
        let (linked, measured) = (system.linked(), self.values.clone());
        for _ in 0..2 {
            for (t, take) in self.takes.iter().enumerate() {
                let count = measured[t][0].len();
                let frames = ((count + self.filter.steps) as f64 * STEP_S * take.rate_hz) as usize;
                let sound = render::strike(&system.model(t), 1.0, take.rate_hz, frames);
                for (&k, simulated) in
                    linked.iter().zip(system.simulate(t, &linked, self.filter, count))
                {
                    let rendered =
                        self.filter.demodulate(&sound, take.rate_hz, system.carriers_hz[k], count);
                    for m in 0..count {
                        self.values[t][k][m] =
                            measured[t][k][m] + simulated[m] - rendered[m] / system.scales[k];
                    }
                }
            }
            self.fit(system, &linked);
        }
    }
}

/// Weights that lift an envelope's tail halfway, in dB, towards its peak.
fn weights(envelope: &[Complex64]) -> Vec<f64> {
    let least = 0.01 * envelope.iter().fold(1e-30, |peak: f64, y| peak.max(y.norm()));
    let peaks_to_come = envelope.iter().rev().scan(least, |peak, y| {
        *peak = y.norm().max(*peak);
        Some(peak.sqrt().recip())
    });
    let mut weights: Vec<f64> = peaks_to_come.collect();
    weights.reverse();
    let energy: f64 = envelope.iter().zip(&weights).map(|(y, w)| y.norm_sqr() * w * w).sum();
    weights.iter().map(|w| w / energy.max(1e-60).sqrt()).collect()
}

/// The running integral, by the trapezoid rule.
fn integral(values: &[Complex64]) -> Vec<Complex64> {
    let sums = values.iter().scan(Complex64::ZERO, |sum, y| {
        *sum += y;
        Some((*sum - 0.5 * (y + values[0])) * STEP_S)
    });
    sums.collect()
}
