//! A strike as the powers of whole bands, moved by the voice's own exchange.

use std::array::from_fn;
use std::ops::Range;

use eigentone_dsp::modal::{
    BandValues, Cascade, CascadeBand, Exchange, MAX_CASCADE_BANDS as BANDS,
};

use crate::modes::sinusoid::Sinusoid;

/// Each rate is a curve over the bands, through this many points.
pub const KNOTS: usize = 4;
const STEPS_IN_SPAN: usize = 6;
/// A band's lines start with at least this share of the loudest cell, so that they can be fed.
const LEAST_BLOW: f32 = 1e-6;

/// Where each kind of value lies in [`Parameters`]. All but the mallet's are logarithms.
pub mod at {
    use super::{BANDS, KNOTS, Range};

    const fn after(before: Range<usize>, count: usize) -> Range<usize> {
        before.end..before.end + count
    }

    /// The power that the hardest strike gives each band's lines.
    pub const BLOW: Range<usize> = 0..BANDS;
    /// The same for noise that takes no part in the cascade, which the envelopes will play.
    pub const DIRECT: Range<usize> = after(BLOW, BANDS);
    pub const LINE_DECAY: Range<usize> = after(DIRECT, BANDS);
    pub const WASH_DECAY: Range<usize> = after(LINE_DECAY, BANDS);
    /// How much of the wash is heard, against lines of the same energy.
    pub const WASH_GAIN: Range<usize> = after(WASH_DECAY, BANDS);
    pub const SCATTER: Range<usize> = after(WASH_GAIN, KNOTS);
    pub const CLIMB: Range<usize> = after(SCATTER, KNOTS);
    pub const SETTLE: Range<usize> = after(CLIMB, KNOTS);
    /// The power of the energy that the rates grow with.
    pub const EXPONENT: Range<usize> = after(SETTLE, 1);
    /// The mallet's softening exponent in the middle bands, and its rise from the lowest to the top.
    pub const MALLET: Range<usize> = after(EXPONENT, 2);
}

/// What the fit may change.
#[derive(Clone)]
pub struct Parameters(pub Vec<f64>);

/// What it may not.
pub struct Structure<'a> {
    pub band_count: usize,
    /// Without exchange this is a linear model, with two decays in each band.
    pub exchanges: bool,
    /// Each band's lines, once they are known. Until then they decay as one.
    pub modes: Option<&'a [Vec<Sinusoid>]>,
}

/// The mean powers during one span.
#[derive(Clone, Copy, Default)]
pub struct Powers {
    pub lines: BandValues,
    pub noise: BandValues,
}

impl Structure<'_> {
    /// How much faster than its mean each band's lines decay in each span. Brief lines die first.
    pub fn extra_decays_per_s(&self, spans_s: &[Range<f64>]) -> Vec<BandValues> {
        let extra = |span_s: &Range<f64>, b: usize| {
            let modes = self.modes?.get(b).filter(|modes| !modes.is_empty())?;
            Some((decay_per_s(modes, span_s) - mean_decay_per_s(modes)) as f32)
        };
        spans_s.iter().map(|span_s| from_fn(|b| extra(span_s, b).unwrap_or(0.0))).collect()
    }

    fn has_lines(&self, b: usize) -> bool {
        b < self.band_count && self.modes.is_none_or(|modes| !modes[b].is_empty())
    }
}

/// The decay rate that stands for a band's lines: that of their first seconds together.
pub fn mean_decay_per_s(modes: &[Sinusoid]) -> f64 {
    decay_per_s(modes, &(0.0..2.0))
}

fn decay_per_s(modes: &[Sinusoid], span_s: &Range<f64>) -> f64 {
    let power = |time_s: f64| {
        let power = |s: &Sinusoid| s.amplitude.norm_sqr() * (2.0 * s.pole.re * time_s).exp();
        modes.iter().map(power).sum::<f64>() + 1e-300
    };
    0.5 * (power(span_s.start) / power(span_s.end)).ln() / (span_s.end - span_s.start)
}

impl Parameters {
    pub fn blows(&self) -> BandValues {
        self.bands(at::BLOW, LEAST_BLOW, 1e3)
    }

    pub fn line_decays_per_s(&self) -> BandValues {
        self.bands(at::LINE_DECAY, 0.1, 60.0)
    }

    pub fn wash_decays_per_s(&self) -> BandValues {
        self.bands(at::WASH_DECAY, 0.1, 200.0)
    }

    pub fn wash_gains(&self) -> BandValues {
        self.bands(at::WASH_GAIN, 1e-3, 30.0)
    }

    pub fn exponent(&self) -> f32 {
        let [least, most] = Cascade::EXPONENTS;
        (self.0[at::EXPONENT.start] as f32).exp().clamp(least, most)
    }

    pub fn exchange(&self) -> Exchange {
        let curve = |knots: Range<usize>| -> BandValues {
            from_fn(|b| {
                let place = (b * (KNOTS - 1)) as f64 / (BANDS - 1) as f64;
                let part =
                    |(k, log): (usize, &f64)| log * (1.0 - (place - k as f64).abs()).max(0.0);
                let log: f64 = self.0[knots.clone()].iter().enumerate().map(part).sum();
                (log as f32).exp().min(CascadeBand::MAX_RATE_PER_S)
            })
        };
        let mut exchange = Exchange::default();
        exchange.scatter_per_s = curve(at::SCATTER);
        exchange.climb_per_s = curve(at::CLIMB);
        exchange.settle_per_s = curve(at::SETTLE);
        exchange
    }

    fn bands(&self, logs: Range<usize>, least: f32, most: f32) -> BandValues {
        from_fn(|b| (self.0[logs.start + b] as f32).exp().clamp(least, most))
    }

    /// The powers in each span after a strike of this `strength`.
    pub fn simulate(
        &self,
        structure: &Structure,
        strength: f64,
        spans_s: &[Range<f64>],
        extra_decays_per_s: &[BandValues],
    ) -> Vec<Powers> {
        let mut exchange = if structure.exchanges { self.exchange() } else { Exchange::default() };
        exchange.climb_per_s[structure.band_count - 1..].fill(0.0);
        let (blows, direct) = (self.blows(), self.bands(at::DIRECT, 0.0, 1e3));
        let blows: BandValues = from_fn(|b| blows[b] * f32::from(structure.has_lines(b)));
        let (hardest, mallet) = (blows.iter().sum::<f32>(), &self.0[at::MALLET]);
        let exponent = |b: usize| mallet[0] + mallet[1] * (b as f64 / BANDS as f64 - 0.3);
        let gains: BandValues = from_fn(|b| strength.powf(2.0 + 2.0 * exponent(b)) as f32);
        let [mut lines, mut direct] = [blows, direct].map(|x| from_fn(|b| x[b] * gains[b]));
        let (line_decays, wash_decays) = (self.line_decays_per_s(), self.wash_decays_per_s());
        let (mut wash, wash_gains, power) = ([0.0; BANDS], self.wash_gains(), self.exponent());

        let span = |(span_s, extra): (&Range<f64>, &BandValues)| {
            let step_s = (span_s.end - span_s.start) as f32 / STEPS_IN_SPAN as f32;
            // What is left after half a step, never so little that a power turns denormal.
            let kept = |decay_per_s: f32| (-decay_per_s.max(0.0) * step_s).exp().max(1e-3);
            let lines_kept: BandValues = from_fn(|b| kept(line_decays[b] + extra[b]));
            let (wash_kept, mut powers) = (wash_decays.map(kept), Powers::default());
            let decay = |values: &mut BandValues, kept: &BandValues| {
                *values = from_fn(|b| if values[b] > 1e-20 { values[b] * kept[b] } else { 0.0 });
            };
            for _ in 0..STEPS_IN_SPAN {
                decay(&mut lines, &lines_kept);
                decay(&mut wash, &wash_kept);
                decay(&mut direct, &wash_kept);
                let (lines_before, wash_before) = (lines, wash);
                let drive = (lines.iter().chain(&wash).sum::<f32>() / hardest).powf(power);
                exchange.step(drive, step_s, &mut lines, &mut wash);
                for b in 0..BANDS {
                    let noise = 0.5 * wash_gains[b] * (wash_before[b] + wash[b]) + direct[b];
                    powers.lines[b] += 0.5 * (lines_before[b] + lines[b]) / STEPS_IN_SPAN as f32;
                    powers.noise[b] += noise / STEPS_IN_SPAN as f32;
                }
                decay(&mut lines, &lines_kept);
                decay(&mut wash, &wash_kept);
                decay(&mut direct, &wash_kept);
            }
            powers
        };
        spans_s.iter().zip(extra_decays_per_s).map(span).collect()
    }
}
