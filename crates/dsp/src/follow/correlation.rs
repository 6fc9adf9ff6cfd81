//! Candidate periods, from the normalised correlation of adjacent stretches (Métois 1996, chapter 3).
//!
//! Each step adds the products of its own samples at every lag, so a lag's window is a sum over
//! steps, and can be as short as that lag allows. A peak is judged against the mean of the shorter
//! lags (de Cheveigné and Kawahara's cumulative mean), which discounts whatever lies below its pitch.

use std::ops::RangeInclusive;

use super::band::STEP_S;
use super::history::History;
use super::vector::{Slide, arch, sum_of, vectorised};

/// The most candidates that one step keeps.
pub(super) const CANDIDATES: usize = 6;
/// Room for the most lags and samples in a step that either band has.
const SPAN: usize = 720;
/// The steps that the longest window spans.
const DEPTH: usize = 8;
/// Peaks that are more aperiodic than this are not worth keeping.
const WORST_APERIODICITY: f32 = 0.75;
/// The stretches that are compared span this many periods, within these times, but at least one.
const WINDOW_PERIODS: f32 = 1.75;
const WINDOW_S: RangeInclusive<f32> = 0.015..=0.024;
/// The cost of a period that a shorter one explains as well.
const REDUNDANCY_COST: f32 = 0.34;
/// A longer period is not redundant if it leaves this many times less unexplained.
const CLEAR_GAIN: f32 = 2.1;
/// A subharmonic this weak does not lower the pitch that is heard.
const UNHEARD_APERIODICITY: f32 = 0.025;
/// How far a peak's height may be off.
const INTERPOLATION_ERROR: f32 = 0.003;
/// The share of the arithmetic mean in the energy by which the correlation is divided.
const SWELL_PENALTY: f32 = 0.03;

/// The length of the stretches that are compared one period apart.
pub(super) fn window_s(period_s: f32) -> f32 {
    (WINDOW_PERIODS * period_s).clamp(*WINDOW_S.start(), *WINDOW_S.end()).max(period_s)
}

/// A period that the sound may have.
#[derive(Clone, Copy, Default)]
pub(super) struct Candidate {
    pub period_s: f32,
    /// 0 for an exact repeat, and about 1 for noise.
    pub aperiodicity: f32,
    /// From 0 to 1: how well a shorter period explains the same sound.
    pub redundancy: f32,
}

impl Candidate {
    pub fn cost(&self) -> f32 {
        self.aperiodicity + REDUNDANCY_COST * self.redundancy
    }
}

/// The cheapest candidates of one step, which must be offered from the shortest period up.
pub(super) struct Candidates {
    kept: [Candidate; CANDIDATES],
    count: usize,
    best_shorter: f32,
    periods_s: RangeInclusive<f32>,
}

impl Candidates {
    pub fn within(periods_s: RangeInclusive<f32>) -> Self {
        Self { kept: Default::default(), count: 0, best_shorter: f32::MAX, periods_s }
    }

    pub fn as_slice(&self) -> &[Candidate] {
        &self.kept[..self.count]
    }

    fn offer(&mut self, period_s: f32, aperiodicity: f32) {
        // A longer period is believed only if it leaves clearly less unexplained.
        let gain =
            (self.best_shorter + UNHEARD_APERIODICITY) / (aperiodicity + UNHEARD_APERIODICITY);
        let redundancy = ((CLEAR_GAIN - gain) / (CLEAR_GAIN - 1.0)).clamp(0.0, 1.0);
        self.best_shorter = self.best_shorter.min(aperiodicity);
        if aperiodicity > WORST_APERIODICITY || !self.periods_s.contains(&period_s) {
            return;
        }
        let new = Candidate { period_s, aperiodicity, redundancy };
        if self.count < CANDIDATES {
            self.kept[self.count] = new;
            self.count += 1;
        } else if let Some(dearest) =
            self.kept.iter_mut().max_by(|a, b| a.cost().total_cmp(&b.cost()))
            && new.cost() < dearest.cost()
        {
            *dearest = new;
        }
    }
}

/// The sums over one step, for each lag.
#[derive(Clone)]
struct Sums<const LAGS: usize> {
    products: [f32; LAGS],
    energies: [f32; LAGS],
}

/// The correlation of a band at `LAGS` lags, a multiple of [`Slide::GROUP`].
pub(super) struct Correlator<const STEP: usize, const LAGS: usize> {
    steps: Vec<Sums<LAGS>>,
    newest: usize,
    /// Each lag's window, in steps.
    windows: [f32; LAGS],
    /// The lags at which peaks are sought.
    sought: RangeInclusive<usize>,
    correlation: [f32; LAGS],
    power: f32,
}

impl<const STEP: usize, const LAGS: usize> Correlator<STEP, LAGS> {
    const RATE_HZ: f32 = STEP as f32 / STEP_S;

    pub fn new() -> Self {
        Self {
            steps: vec![Sums { products: [0.0; LAGS], energies: [0.0; LAGS] }; DEPTH],
            newest: 0,
            windows: std::array::from_fn(|lag| window_s(lag as f32 / Self::RATE_HZ) / STEP_S),
            sought: 0..=0,
            correlation: [0.0; LAGS],
            power: 0.0,
        }
    }

    pub fn seek(&mut self, periods_s: RangeInclusive<f32>) {
        let lag = |period_s: &f32| ((period_s * Self::RATE_HZ).round() as usize).min(LAGS - 2);
        let summed = self.lags();
        self.sought = lag(periods_s.start())..=lag(periods_s.end());
        if self.lags() > summed {
            self.steps.iter_mut().for_each(|sums| sums.products[summed..].fill(0.0));
        }
    }

    pub fn reset(&mut self) {
        self.steps.fill(Sums { products: [0.0; LAGS], energies: [0.0; LAGS] });
    }

    /// The mean square of the band over the shortest window.
    pub fn power(&self) -> f32 {
        self.power
    }

    /// Whether most of the band lies below about 250 Hz.
    pub fn is_deep(&self) -> bool {
        self.correlation[(0.001 * Self::RATE_HZ) as usize] > 0.0
    }

    fn lags(&self) -> usize {
        (self.sought.end() + 2).next_multiple_of(Slide::GROUP).min(LAGS)
    }

    /// Takes in the newest step of the band, and offers its peaks.
    pub fn step(&mut self, band: &History, candidates: &mut Candidates) {
        self.add_step(band);
        vectorised(
            #[inline(always)]
            || self.normalise(),
        );
        self.pick(candidates);
    }

    fn add_step(&mut self, band: &History) {
        let lags = self.lags();
        let mut backwards = [0.0; SPAN];
        for (to, &x) in backwards.iter_mut().zip(band.latest(lags + STEP).iter().rev()) {
            *to = x;
        }
        self.newest = (self.newest + 1) % DEPTH;
        let (earlier, rest) = self.steps.split_at_mut(self.newest);
        let Some((sums, later)) = rest.split_first_mut() else { return };
        let taps = &backwards[..STEP];
        arch().dispatch(Slide { taps, signal: &backwards, output: &mut sums.products[..lags] });

        // A lag of one step more has the energy that the step before had.
        if let Some(before) = earlier.last().or(later.last()).filter(|_| LAGS > STEP) {
            sums.energies[STEP..].copy_from_slice(&before.energies[..LAGS - STEP]);
        }
        let fresh = STEP.min(LAGS);
        let (mut leaving, mut entering) =
            (sum_of(&taps[fresh..], &taps[fresh..], |x, _| x * x), 0.0);
        for lag in (0..fresh).rev() {
            leaving += backwards[lag] * backwards[lag];
            sums.energies[lag] = leaving;
        }
        for lag in 1..fresh {
            entering += backwards[STEP + lag - 1] * backwards[STEP + lag - 1];
            sums.energies[lag] += entering;
        }
    }

    #[inline(always)]
    fn normalise(&mut self) {
        const GROUP: usize = Slide::GROUP;
        for first in (0..self.lags()).step_by(GROUP) {
            let windows = &self.windows[first..][..GROUP];
            let [mut product, mut recent, mut earlier] = [[0.0_f32; GROUP]; 3];
            for age in 0..(windows[GROUP - 1].ceil() as usize).min(DEPTH) {
                let sums = &self.steps[(self.newest + DEPTH - age) % DEPTH];
                let products = &sums.products[first..][..GROUP];
                let energies = &sums.energies[first..][..GROUP];
                for lag in 0..GROUP {
                    let weight = (windows[lag] - age as f32).clamp(0.0, 1.0);
                    product[lag] += weight * products[lag];
                    earlier[lag] += weight * energies[lag];
                    recent[lag] += weight * sums.energies[0];
                }
            }
            let correlation = &mut self.correlation[first..][..GROUP];

            for lag in 0..GROUP {
                // A little of the arithmetic mean keeps a faint echo from matching a loud sound.
                let geometric = recent[lag].sqrt() * earlier[lag].sqrt();
                let arithmetic = 0.5 * (recent[lag] + earlier[lag]);
                correlation[lag] =
                    product[lag] / (geometric + SWELL_PENALTY * (arithmetic - geometric) + 1e-24);
            }
            if first == 0 {
                self.power = recent[0] / (window_s(0.0) * Self::RATE_HZ);
            }
        }
    }

    fn pick(&self, candidates: &mut Candidates) {
        let mut difference = 0.0;
        for (lag, around) in (1..).zip(self.correlation[..self.sought.end() + 2].windows(3)) {
            difference += 1.0 - around[1];
            let is_peak = around[1] > 1.0 - WORST_APERIODICITY
                && around[1] > around[0]
                && around[1] >= around[2];
            if !is_peak || !self.sought.contains(&lag) {
                continue;
            }
            let (offset, height) = crest(around[0], around[1], around[2]);
            let lag = lag as f32 + offset;
            let mean_difference = (difference / lag).min(1.0) + INTERPOLATION_ERROR;
            let aperiodicity = ((1.0 - height).max(0.0) + INTERPOLATION_ERROR) / mean_difference;
            candidates.offer(lag / Self::RATE_HZ, aperiodicity);
        }
    }
}

/// The offset and height of the cosine through three points around a positive peak. Unlike a
/// parabola it is exact for a sinusoid with only four samples to its period.
pub(super) fn crest(before: f32, peak: f32, after: f32) -> (f32, f32) {
    let cosine = (0.5 * (before + after) / peak).clamp(-0.9, 1.0 - 1e-7);
    let quadrature = 0.5 * (after - before) / (1.0 - cosine * cosine).sqrt();
    let offset = (quadrature / peak).atan() / cosine.acos();
    (offset.clamp(-1.0, 1.0), (peak * peak + quadrature * quadrature).sqrt())
}
