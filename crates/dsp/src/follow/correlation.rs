//! Candidate periods, from the normalised correlation of adjacent stretches (Métois 1996, chapter 3).
//!
//! Each step adds the products of its own samples at every lag, so a lag's window is a sum over
//! steps, and can be as short as that lag allows. A peak is judged against the mean of the shorter
//! lags (de Cheveigné and Kawahara's cumulative mean), which discounts whatever lies below its pitch.

use std::ops::RangeInclusive;

use super::band::STEP_S;
use crate::base::history::History;
use crate::base::simd::{arch, vectorised};
use crate::base::slices::{Slide, WIDE, sum_of};

/// Room for the most lags and samples in a step that any band has.
const SPAN: usize = 720;
/// The steps that the longest window spans.
const DEPTH: usize = 8;
/// Lower peaks are not worth reporting.
const LOWEST_PEAK: f32 = 0.25;
/// The stretches that are compared span this many periods, within these times, but at least one.
const WINDOW_PERIODS: f32 = 1.6;
const WINDOW_S: RangeInclusive<f32> = 0.015..=0.024;
/// How far a peak's height may be off.
const INTERPOLATION_ERROR: f32 = 0.003;
/// The share of the arithmetic mean in the energy by which the correlation is divided.
const SWELL_PENALTY: f32 = 0.03;

/// The length of the stretches that are compared one period apart.
pub(super) fn window_s(period_s: f32) -> f32 {
    (WINDOW_PERIODS * period_s).clamp(*WINDOW_S.start(), *WINDOW_S.end()).max(period_s)
}

/// A peak of the correlation.
#[derive(Clone, Copy)]
pub(super) struct Peak {
    pub period_s: f32,
    /// 0 for an exact repeat, and about 1 for noise.
    pub aperiodicity: f32,
    /// Whether it lies among the periods that this band is for, and not below them.
    pub is_sought: bool,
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

    /// Takes in the newest step of the band.
    pub fn step(&mut self, band: &History) {
        self.add_step(band);
        vectorised(
            #[inline(always)]
            || self.normalise(),
        );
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
            (sum_of::<WIDE>(&taps[fresh..], &taps[fresh..], |x, _| x * x), 0.0);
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

    /// The peaks, from the shortest period up to the longest that is sought.
    pub fn peaks(&self) -> impl Iterator<Item = Peak> {
        let mut difference = 0.0;
        let lags = (1..).zip(self.correlation[..self.sought.end() + 2].windows(3));
        lags.filter_map(move |(lag, around)| {
            difference += 1.0 - around[1];
            (around[1] > LOWEST_PEAK && around[1] > around[0] && around[1] >= around[2]).then(
                || {
                    let (offset, height) = crest(around[0], around[1], around[2]);
                    let exact = lag as f32 + offset;
                    let mean_difference = (difference / exact).min(1.0) + INTERPOLATION_ERROR;
                    Peak {
                        period_s: exact / Self::RATE_HZ,
                        aperiodicity: ((1.0 - height).max(0.0) + INTERPOLATION_ERROR)
                            / mean_difference,
                        is_sought: self.sought.contains(&lag),
                    }
                },
            )
        })
    }

    /// The worse of a peak's aperiodicity and that after as many of its periods as the lags hold.
    /// The hiss of an "s" repeats once as well as a tone does, but not several times.
    pub fn aperiodicity_after_repeats(&self, peak: Peak) -> f32 {
        let (lag, at) = (peak.period_s * Self::RATE_HZ, |lag: usize| self.correlation[lag]);
        let repeats = ((self.lags() - 4) as f32 / lag).floor();
        if !(2.0..=LAGS as f32).contains(&repeats) {
            return peak.aperiodicity;
        }
        let near = (repeats * lag).round() as usize;
        let top = (near - 1..=near + 1).max_by(|&a, &b| at(a).total_cmp(&at(b))).unwrap_or(near);
        let height = if at(top) > 0.0 { crest(at(top - 1), at(top), at(top + 1)).1 } else { 0.0 };
        peak.aperiodicity.max(1.0 - height)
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
