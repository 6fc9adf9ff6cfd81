//! Glide: every frequency runs sharp, or flat, by a share that dies away with the energy.
//!
//! The instantaneous frequency is taken as `f · (1 + rise · exp(−fall · t))`. The right pair of
//! values is the one whose undoing makes every partial steady, and so the spectrum sharpest.

use eigentone_dsp::modal::{ModalModel, Mode};
use num_complex::Complex64;

use super::evidence::{Evidence, decibels};
use crate::fourier::{fast_size, spectrum, waveform};
use crate::modes::sinusoid::{Sinusoid, synthesise};
use crate::parallel;
use crate::strike::object::Object;
use crate::strike::solve::descend;
use crate::strike::takes::Take;
use crate::strike::{linear, root, warp};
use crate::{Error, Progress};

/// The search uses this much of a take, up to this many times its root.
const SPAN_S: f64 = 1.6;
const TOP_OVER_ROOT: f64 = 5.0;
/// The least and the greatest glide that is looked for: 7 and 1000 cents.
const RISES: std::ops::RangeInclusive<f64> = 0.004..=0.8;
/// A stiff shell starts flat, but by less.
const MAX_FLATTENING: f64 = 0.15;
/// Undoing the glide must sharpen the spectrum by this much before it is looked at further.
const LEAST_SHARPENING: f64 = 1.03;
/// It must then let the same few modes explain the sound this much better.
const LEAST_GAIN_DB: f64 = 0.3;
/// Those are two modes for each of at most this many partials, so that a beat is no glide.
const JUDGED_PARTIALS: usize = 4;
/// A mode's tension is at most this many times the mean.
const MAX_TENSION: f64 = 30.0;

#[derive(Clone, Copy, Debug)]
pub struct Glide {
    rise: f64,
    fall_per_s: f64,
}

/// The glide that the takes give evidence for.
pub(super) fn find(
    object: &Object,
    modes: &[Mode],
    progress: &Progress,
) -> Result<Option<Evidence<Glide>>, Error> {
    let (root_hz, hardest) = (f64::from(root::root_hz(modes)), object.hardest());
    let decay_per_s = linear::early_decay_per_s(&hardest.samples, hardest.rate_hz);
    let takes = [(hardest, 1.0)].into_iter().chain(object.softer().last());
    let lows: Vec<_> =
        takes.map(|(take, strength)| LowBand::new(take, strength, root_hz, decay_per_s)).collect();
    // The energy falls at twice the decay rate, but not every mode adds to the tension alike.
    let at = |point: &[f64]| Glide {
        rise: (point[0].signum() * point[0].abs().exp() * RISES.start())
            .clamp(-MAX_FLATTENING, *RISES.end()),
        fall_per_s: 2.0 * decay_per_s * point[1].clamp(-1.2, 1.2).exp(),
    };
    let bluntness = |point: &[f64]| {
        -lows.iter().map(|low| low.sharpening(at(point))).sum::<f64>() / lows.len() as f64
    };
    let rises = (-12..=21).filter(|&k| k != 0).map(|k| 0.25 * f64::from(k));
    let grid: Vec<[f64; 2]> =
        rises.flat_map(|rise| [-0.8, 0.0, 0.8].map(|fall| [rise, fall])).collect();
    let costs: Vec<f64> = parallel::map(&grid, |point| bluntness(point));
    let best = costs.iter().zip(grid).min_by(|a, b| a.0.total_cmp(b.0));
    let Some((_, mut point)) = best else { return Ok(None) };
    progress.report(0.5)?;
    // Searched along the ridge on which the whole drift, rise over fall, stays the same.
    let skewed = |p: &[f64]| [p[0] + p[0].signum() * 0.5 * p[1], p[1]];
    point[0] -= point[0].signum() * 0.5 * point[1];
    let sharpening = -descend(&mut point, 0.15, 0.004, |p| bluntness(&skewed(p)));
    if sharpening < LEAST_SHARPENING {
        return Ok(None);
    }

    let (glide, low) = (at(&skewed(&point)), &lows[0]);
    let partials = root::partials(modes, |hz| 0.08 * hz);
    let strong =
        |p: &&root::Partial| p.hz < TOP_OVER_ROOT * root_hz && p.energy > 1e-3 * partials[0].energy;
    let count = 2 * partials.iter().filter(strong).count().clamp(1, JUDGED_PARTIALS);
    let left = |samples: &[f64]| low.unexplained(samples, count, &progress.part(0.5, 0.5));
    let e_delta_db = decibels(left(&low.samples)?, left(&glide.unwarp(&low.samples, low.rate_hz))?);
    let evidence = Evidence { term: glide, e_delta_db };
    Ok((e_delta_db >= LEAST_GAIN_DB).then_some(evidence))
}

impl Glide {
    /// The time at which the sound's own clock shows each multiple of `step_s`.
    fn times_s(self, step_s: f64) -> impl Iterator<Item = f64> {
        let shrink = (-self.fall_per_s * step_s).exp();
        // The midpoint rule, with the exponential carried along.
        let next = move |&(time_s, rise): &(f64, f64)| {
            let pace = 1.0 / (1.0 + rise * (0.5 + 0.5 * shrink));
            let fall = self.fall_per_s * step_s * pace;
            Some((time_s + pace * step_s, rise * (1.0 - 0.5 * fall) / (1.0 + 0.5 * fall)))
        };
        std::iter::successors(Some((0.0, self.rise)), next).map(|(time_s, _)| time_s)
    }

    /// The same glide after a softer strike.
    fn at_strength(self, strength: f64) -> Self {
        Self { rise: self.rise * strength * strength, ..self }
    }

    /// Every take as it would be without the glide.
    pub fn undone(self, object: &Object) -> Object {
        object.altered(|take, strength| {
            self.at_strength(strength).unwarp(&take.samples, take.rate_hz)
        })
    }

    /// The sound as it would be without the glide.
    fn unwarp(self, samples: &[f64], rate_hz: f64) -> Vec<f64> {
        warp::read_at(samples, self.times_s(1.0 / rate_hz).map(|time_s| time_s * rate_hz))
    }

    /// The model of the unwarped sound with the glide, and with tensions that make its energy fall
    /// as the glide did. The tensions start even and move by multiplicative updates.
    pub fn added_to(self, steady: ModalModel) -> ModalModel {
        let mut modes = steady.modes;
        let times_s: Vec<f64> =
            (0..40).map(|k| (0.05 * f64::from(k)).powi(2) / self.fall_per_s).collect();
        let own_s = |t: f64| t - self.rise * (-self.fall_per_s * t).exp_m1() / self.fall_per_s;
        let curve =
            |rate: f64| times_s.iter().map(|&t| (-rate * own_s(t)).exp()).collect::<Vec<_>>();
        let curves: Vec<_> =
            modes.iter().map(|mode| curve(2.0 * f64::from(mode.decay_per_s))).collect();
        let energies: Vec<f64> =
            modes.iter().map(|mode| f64::from(mode.amplitude / mode.pickup).powi(2)).collect();
        let mut shares: Vec<f64> =
            energies.iter().zip(&modes).map(|(e, m)| e * f64::from(m.tension)).collect();
        let wanted: Vec<f64> = times_s.iter().map(|t| (-self.fall_per_s * t).exp()).collect();
        let total = shares.iter().sum::<f64>().max(1e-300);
        shares.iter_mut().for_each(|share| *share /= total);
        for _ in 0..400 {
            let sum =
                |t: usize| shares.iter().zip(&curves).map(|(share, c)| share * c[t]).sum::<f64>();
            let ratios: Vec<f64> =
                wanted.iter().enumerate().map(|(t, w)| w / sum(t).max(1e-300)).collect();
            for ((share, curve), energy) in shares.iter_mut().zip(&curves).zip(&energies) {
                let pull: f64 = curve.iter().zip(&ratios).map(|(c, ratio)| c * ratio).sum();
                *share =
                    (*share * pull / curve.iter().sum::<f64>()).min(MAX_TENSION * energy / total);
            }
        }
        for ((mode, share), energy) in modes.iter_mut().zip(&shares).zip(&energies) {
            mode.tension = (1e3 * share * total / energy.max(1e-300)).round() as f32 / 1e3;
        }
        ModalModel {
            modes,
            glide: (self.rise * shares.iter().sum::<f64>()).clamp(-0.5, 1.0) as f32,
            ..steady
        }
    }
}

/// The low partials of a take's start, at a rate that they fill a fifth of.
struct LowBand {
    samples: Vec<f64>,
    rate_hz: f64,
    /// The same with its partials and its course evened out halfway, so that all of it counts.
    evened: Vec<f64>,
    lift: Vec<f64>,
    strength: f64,
    sharpness: f64,
}

impl LowBand {
    fn new(take: &Take, strength: f64, root_hz: f64, decay_per_s: f64) -> Self {
        let span_s = take.seconds().min(SPAN_S).min(6.0 / decay_per_s);
        let size = fast_size((1.3 * span_s * take.rate_hz) as usize);
        let top =
            ((TOP_OVER_ROOT * root_hz / take.rate_hz * size as f64) as usize).clamp(4, size / 2);
        let new_size = fast_size(5 * top).min(size);
        let rate_hz = take.rate_hz * new_size as f64 / size as f64;
        let mut bins = spectrum(take.samples.iter().copied().take(size * 7 / 8), size);
        bins.truncate(top);
        let fade = |k: usize| (5.0 * (1.0 - k as f64 / top as f64)).min(1.0).powi(2);
        bins.iter_mut().enumerate().for_each(|(k, bin)| *bin *= fade(k));
        let sound = |mut bins: Vec<Complex64>| {
            bins.resize(new_size / 2 + 1, Complex64::ZERO);
            waveform(bins)[..(span_s * rate_hz) as usize].to_vec()
        };
        let mut sums = vec![0.0];
        bins.iter().for_each(|bin| sums.push(sums[sums.len() - 1] + bin.norm_sqr()));
        let around = |k: usize| {
            let reach = top / 16;
            let [near, far] =
                [reach, 2 * reach].map(|r| sums[(k + r).min(top)] - sums[k.saturating_sub(r)]);
            near + far + 0.01 * sums[top] + 1e-300
        };
        let evened =
            sound(bins.iter().enumerate().map(|(k, bin)| bin * around(k).powf(-0.3)).collect());
        let lift = |n: usize| {
            let time_s = n as f64 / rate_hz;
            (0.5 * decay_per_s * time_s).exp() * (4.0 * (1.0 - time_s / span_s)).min(1.0)
        };
        let lift: Vec<f64> = (0..evened.len()).map(lift).collect();
        let evened = evened.iter().zip(&lift).map(|(x, lift)| x * lift).collect();
        let mut low =
            Self { samples: sound(bins), rate_hz, evened, lift, strength, sharpness: 1.0 };
        low.sharpness = low.sharpening(Glide { rise: 0.0, fall_per_s: 1.0 }).max(1e-300);
        low
    }

    /// How much sharper the spectrum is with `glide` undone. Sharpness is the sum of the squared
    /// powers, over the square of their sum.
    fn sharpening(&self, glide: Glide) -> f64 {
        let glide = glide.at_strength(self.strength);
        let at = |n: usize| self.evened.get(n.wrapping_sub(1)).copied().unwrap_or(0.0);
        let cubic = |time_s: f64| {
            let place = time_s * self.rate_hz;
            let (n, t) = (place as usize, place.fract());
            let [a, b, c, d] = [n, n + 1, n + 2, n + 3].map(at);
            b + t
                * (c - a / 3.0 - b / 2.0 - d / 6.0
                    + t * ((a + c) / 2.0 - b + t * ((d - a) / 6.0 + (b - c) / 2.0)))
        };
        let steady = glide.times_s(1.0 / self.rate_hz).take(self.evened.len() * 9 / 8).map(cubic);
        let powers =
            spectrum(steady, fast_size(2 * self.evened.len())).into_iter().map(|x| x.norm_sqr());
        let (sum, squares) =
            powers.fold((1e-150, 0.0), |(sum, squares), p| (sum + p, squares + p * p));
        squares / (sum * sum) / self.sharpness
    }

    /// The share of `samples`, with its tail lifted, that `count` modes leave.
    fn unexplained(
        &self,
        samples: &[f64],
        count: usize,
        progress: &Progress,
    ) -> Result<f64, Error> {
        let modes: Vec<Sinusoid> = linear::ringing(samples, None, self.rate_hz, count, progress)?;
        let fitted = synthesise(&modes, self.rate_hz, samples.len());
        // The band fit does not see the first frame's worth.
        let pairs =
            samples.iter().zip(fitted).zip(&self.lift).skip((0.015 * self.rate_hz) as usize);
        let squares = pairs.map(|((x, y), lift)| (((x - y) * lift).powi(2), (x * lift).powi(2)));
        let (left, all) = squares.fold((0.0, 1e-300), |sums, s| (sums.0 + s.0, sums.1 + s.1));
        Ok(left / all)
    }
}
