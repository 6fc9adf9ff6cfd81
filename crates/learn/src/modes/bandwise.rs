//! Band-wise estimation: poles from each band alone, a choice among all of them, and then a
//! refinement of each band with its neighbours' sinusoids taken out.

use std::f64::consts::{PI, TAU};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use eigentone_dsp::base::sort;
use num_complex::Complex64;

use super::band_fit::{BandFit, Worth};
use super::classical::PoleFinder;
use super::esprit::Subspace;
use super::filterbank::Filterbank;
use super::sinusoid::Sinusoid;
use crate::fourier::{erb_hz, quantile};
use crate::parallel;
use crate::{Error, Progress};

/// A sinusoid must have this many times the noise's variance in energy. Noise alone gives the best
/// of a thousand places about 7, and free decay rates somewhat more.
const SIGNIFICANCE: f64 = 18.0;
/// Faster modes are over before the band filter has settled.
const MAX_DECAY_PER_S: f64 = 90.0;
/// ESPRIT needs about this many frames.
const MIN_FRAMES: usize = 12;

/// What a band-wise fit is for.
pub struct Goal<'a> {
    pub range_hz: Range<f64>,
    pub most: usize,
    /// Nothing this far below the loudest band's peak is modelled, as a ratio of powers.
    pub floor: f64,
    pub min_decay_per_s: f64,
    /// The fastest decay at each frequency, if it is less than the bands can follow.
    pub max_decay_per_s: Option<&'a (dyn Fn(f64) -> f64 + Sync)>,
    /// Perceptual weighting of the errors. Without it the fit is plain least squares.
    pub weighting: Option<Weighting>,
    /// Finds the poles of a band in place of ESPRIT, given their number. They are not refined.
    pub method: Option<PoleFinder>,
    /// The sound whose levels and noise count, if the samples are only a part of it.
    pub whole: Option<&'a [f64]>,
}

/// Errors count against the level of the ear's band around them at the time.
#[derive(Clone, Copy)]
pub struct Weighting {
    /// A mode must explain as much as one of the ear's bands holds in this time.
    pub least_worth_s: f64,
    /// The modes of a band may together start with this many times its peak power. More would
    /// cancel in the recording, and burst out once the decay or the tuning changes.
    pub max_cancelling: f64,
}

/// What is known of a band before it is fitted.
struct Band {
    index: usize,
    /// The sinusoids in this range are this band's to find.
    own_hz: Range<f64>,
    /// The square root of each frame's weight, for as long as there is anything to fit.
    scales: Vec<f64>,
    noise: f64,
    peak: f64,
}

/// The damped sinusoids in `samples`, by frequency.
pub fn fit(
    samples: &[f64],
    rate_hz: f64,
    goal: &Goal,
    progress: &Progress,
) -> Result<Vec<Sinusoid>, Error> {
    let bank = Filterbank::new(samples, rate_hz, goal.range_hz.end);
    let whole = goal.whole.map(|whole| Filterbank::new(whole, rate_hz, goal.range_hz.end));
    let bands = survey(whole.as_ref().unwrap_or(&bank), goal);
    let (fitter, done) = (Fitter { bank: &bank, goal }, AtomicUsize::new(0));
    let report =
        || progress.report(done.fetch_add(1, Ordering::Relaxed) as f32 / (2 * bands.len()) as f32);
    let search = |band| report().map(|()| fitter.search(band));
    let found = parallel::try_map(&bands, search)?;

    let mut scores: Vec<f64> = found.iter().flatten().map(|(score, _)| *score).collect();
    sort::falling(&mut scores, |&it| it);
    let bar = scores.get(goal.most).copied().unwrap_or(0.0);
    let chosen = |found: Vec<(f64, Sinusoid)>| {
        found.into_iter().filter(|(score, _)| *score > bar).map(|(_, sinusoid)| sinusoid).collect()
    };
    let mut sinusoids: Vec<Vec<Sinusoid>> = found.into_iter().map(chosen).collect();

    // Every other band at a time, so that neighbours do not both mend the same error.
    for parity in [0, 1].into_iter().filter(|_| goal.method.is_none()) {
        let polish = |band: &Band| match band.index % 2 == parity {
            true => report().map(|()| fitter.polish(band, &sinusoids)),
            false => Ok(sinusoids[band.index].clone()),
        };
        sinusoids = parallel::try_map(&bands, polish)?;
    }
    let mut sinusoids = sinusoids.concat();
    sort::rising(&mut sinusoids, |it| it.hz());
    Ok(sinusoids)
}

fn survey(bank: &Filterbank, goal: &Goal) -> Vec<Band> {
    let levels: Vec<Vec<f64>> = parallel::map(&bank.bands, |band| smoothed_power(band));
    let floor = goal.floor * levels.iter().flatten().fold(1e-200, |peak, &x| x.max(peak));
    let borders: Vec<f64> = parallel::map(0..levels.len(), |b| bank.border_hz(b));
    let floor_of = |(b, signal): (usize, &Vec<Complex64>)| {
        bank.noise_power(b, &signal[signal.len() * 2 / 3..])
    };
    let noises: Vec<f64> = parallel::map(bank.bands.iter().enumerate(), floor_of);
    let band = |index: usize| {
        let (signal, level) = (&bank.bands[index], &levels[index]);
        // One band's estimate may be low by chance, which would let its noise pass for modes.
        let around = &noises[index.saturating_sub(3)..noises.len().min(index + 4)];
        let noise = quantile(around.to_vec(), 0.5).clamp(noises[index], 3.0 * noises[index]);
        // Noise through the band's filter has a third of that variance.
        let end = level.iter().rposition(|&power| power > floor.max(0.6 * noise));
        let frames = end.map_or(0, |end| (end + end / 4 + 2 * MIN_FRAMES).min(level.len()));
        let reach = erb_hz(index as f64 * bank.spacing_hz()) / bank.spacing_hz();
        let near =
            index.saturating_sub(reach as usize)..(index + reach as usize + 1).min(levels.len());
        let masking = |t: usize| -> f64 {
            near.clone().map(|b| levels[b][t] * (1.0 - b.abs_diff(index) as f64 / reach)).sum()
        };
        let scale = |t: usize| match goal.weighting {
            Some(_) => (masking(t) + WEIGHT_FLOOR * floor).sqrt().recip(),
            None => 1.0,
        };
        let low_hz = index.checked_sub(1).map_or(0.0, |below| borders[below]);
        Band {
            index,
            own_hz: low_hz.max(goal.range_hz.start)..borders[index].min(goal.range_hz.end),
            scales: (0..frames).map(scale).collect(),
            noise: noise.max(0.3 * floor),
            peak: signal.iter().map(Complex64::norm_sqr).fold(floor, f64::max),
        }
    };
    parallel::map(0..levels.len(), band)
}

/// Weights stop growing at this many times the floor, or the fit would chase the floor itself.
const WEIGHT_FLOOR: f64 = 30.0;

/// The power around each frame, over a stretch that grows with the time since the strike.
fn smoothed_power(signal: &[Complex64]) -> Vec<f64> {
    let mut remaining = vec![0.0; signal.len() + 1];
    for (t, x) in signal.iter().enumerate().rev() {
        remaining[t] = remaining[t + 1] + x.norm_sqr();
    }
    let mean = |t: usize| {
        let reach = (2 + t / 6).min(40);
        let (from, to) = (t.saturating_sub(reach), (t + reach + 1).min(signal.len()));
        (remaining[from] - remaining[to]) / (to - from) as f64
    };
    (0..signal.len()).map(mean).collect()
}

struct Fitter<'a> {
    bank: &'a Filterbank,
    goal: &'a Goal<'a>,
}

impl Fitter<'_> {
    /// The band's own sinusoids, each with its score.
    fn search(&self, band: &Band) -> Vec<(f64, Sinusoid)> {
        let frames = band.scales.len();
        if frames < MIN_FRAMES {
            return Vec::new();
        }
        let mut fit = self.start(band, &self.bank.bands[band.index][..frames]);
        let centre = PI * band.index as f64;
        // The whole length shows the slow modes. What they leave at the start shows the fast ones.
        let mut length = frames;
        let mut scores = loop {
            let poles = self.poles(band, &fit.residual(length), length == frames);
            let exponents = poles.iter().map(|z| z * Complex64::cis(-centre)).map(|z| {
                let decay =
                    (-z.norm().ln()).clamp(*self.decays(band).start(), *self.decays(band).end());
                Complex64::new(-decay, z.arg() + centre)
            });
            fit.exponents.extend(exponents);
            let scores = fit.prune(|worth| self.score(band, worth));
            length /= 5;
            if length < 2 * MIN_FRAMES || self.goal.method.is_some() {
                break scores;
            }
        };
        if self.goal.method.is_none() {
            fit.refine(3, self.decays(band), centre - 1.2 * PI..=centre + 1.2 * PI);
            scores = fit.prune(|worth| self.score(band, worth));
        }
        let scored = scores.into_iter().zip(self.sinusoids(band, &fit));
        scored.filter(|(_, sinusoid)| band.own_hz.contains(&sinusoid.hz())).collect()
    }

    /// The poles of `signal`, as many as have four times the noise's power.
    fn poles(&self, band: &Band, signal: &[Complex64], first: bool) -> Vec<Complex64> {
        // High up, one of the ear's bands spans many of these, and each needs fewer modes.
        let spacings = erb_hz(band.own_hz.end) / self.bank.spacing_hz();
        let most = match self.goal.weighting {
            Some(_) => (56.0 / spacings.max(1.0)).clamp(10.0, 40.0) as usize,
            None => 48,
        };
        let most = if first { most } else { most / 2 }.min(signal.len() / 3);
        let subspace = Subspace::leading(signal, signal.len() / 2, most);
        let order = subspace.order_above(4.0 * band.noise);
        match self.goal.method {
            _ if order == 0 => Vec::new(),
            Some(method) => method(signal, order).unwrap_or_default(),
            None => subspace.esprit(order),
        }
    }

    /// The band's sinusoids, refined against what the others leave of it.
    fn polish(&self, band: &Band, all: &[Vec<Sinusoid>]) -> Vec<Sinusoid> {
        let (b, hop_s) = (band.index, self.bank.hop_s());
        if all[b].is_empty() {
            return Vec::new();
        }
        let mut signal = self.bank.bands[b][..band.scales.len()].to_vec();
        for near in b.saturating_sub(2)..all.len().min(b + 3) {
            for sinusoid in &all[near] {
                if near != b {
                    self.bank.subtract(b, sinusoid, &mut signal);
                }
                if b < 2 || b + 2 >= all.len() {
                    self.bank.subtract(b, &sinusoid.image(), &mut signal);
                }
            }
        }
        let mut fit = self.start(band, &signal);
        fit.exponents = all[b].iter().map(|sinusoid| sinusoid.pole * hop_s).collect();
        let angles = TAU * hop_s * band.own_hz.start..=TAU * hop_s * band.own_hz.end;
        fit.refine(8, self.decays(band), angles.clone());
        if fit.prune(|worth| self.score(band, worth)).len() < all[b].len() {
            fit.refine(3, self.decays(band), angles);
        }
        self.sinusoids(band, &fit).collect()
    }

    fn start<'b>(&self, band: &'b Band, signal: &[Complex64]) -> BandFit<'b> {
        let cancelling = self.goal.weighting.map_or(1e6, |weighting| weighting.max_cancelling);
        BandFit::new(signal, &band.scales, cancelling * band.peak)
    }

    /// The decay that one frame may bring.
    fn decays(&self, band: &Band) -> std::ops::RangeInclusive<f64> {
        let most_per_s = if self.goal.weighting.is_some() { 1.0 } else { 3.0 } * MAX_DECAY_PER_S;
        let asked_per_s =
            self.goal.max_decay_per_s.map(|at| at(band.index as f64 * self.bank.spacing_hz()));
        let most_per_s = asked_per_s.map_or(most_per_s, |asked| asked.min(most_per_s));
        self.goal.min_decay_per_s.min(most_per_s) * self.bank.hop_s()
            ..=most_per_s * self.bank.hop_s()
    }

    /// Below 1, a sinusoid is noise or inaudible. Above 1, the score ranks it against the others.
    fn score(&self, band: &Band, worth: Worth) -> f64 {
        let hop_s = self.bank.hop_s();
        let gain = self.bank.gain(band.index, worth.exponent.im / (TAU * hop_s)).max(0.05);
        let significance = worth.energy / (gain * SIGNIFICANCE * band.noise);
        match self.goal.weighting {
            Some(weighting) if significance >= 1.0 => {
                worth.weighted * hop_s / (gain * weighting.least_worth_s)
            }
            None if significance >= 1.0 => 1.0 + worth.energy / gain,
            _ => significance,
        }
    }

    fn sinusoids(&self, band: &Band, fit: &BandFit) -> impl Iterator<Item = Sinusoid> {
        fit.exponents.iter().zip(&fit.amplitudes).map(|(exponent, amplitude)| {
            let pole = exponent / self.bank.hop_s();
            Sinusoid { pole, amplitude: amplitude / self.bank.response(band.index, pole) }
        })
    }
}
