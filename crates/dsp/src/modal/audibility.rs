//! How much of a sound each mode accounts for.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::model::Mode;

/// Loudness is matched over this much of the start of a note.
pub(super) const LOUDNESS_SPAN_S: f64 = 0.3;
/// A note's whole energy is counted over this long.
const WHOLE_S: f64 = 20.0;
/// A mode that decays much faster than this only shapes the attack.
const BRIEF_PER_S: f32 = 25.0;

/// Near 1 for a mode that rings, and near 0 for one that only shapes the attack.
pub(super) fn lasting(mode: &Mode) -> f32 {
    1.0 / (1.0 + (mode.decay_per_s / BRIEF_PER_S).powi(2))
}

/// A mode's energy over about the first second.
pub(super) fn audibility(mode: &Mode) -> f64 {
    f64::from(mode.amplitude).powi(2) / f64::from(1.0 + mode.decay_per_s)
}

/// The mean of `value` over the modes, each counted by its audibility.
pub(super) fn audible_mean(modes: &[Mode], value: impl Fn(&Mode) -> f64) -> f64 {
    let total: f64 = modes.iter().map(audibility).sum();
    modes.iter().map(|mode| audibility(mode) * value(mode)).sum::<f64>() / total.max(1e-300)
}

/// Integrals of the squared sound, with the beats between modes counted.
#[derive(Default)]
pub(super) struct Energies {
    /// Over [`LOUDNESS_SPAN_S`].
    pub early: f64,
    /// The same of the side signal.
    pub early_side: f64,
    pub whole: f64,
}

impl Energies {
    /// `sides` holds each mode's complex amplitude in the side over that in the mid, or nothing.
    pub fn new(modes: &[Mode], sides: &[[f32; 2]]) -> Self {
        let term = |(index, mode): (usize, &Mode)| {
            let pole = Complex64::new(-f64::from(mode.decay_per_s.max(1e-3)), TAU * mode.hz);
            let start = Complex64::from_polar(mode.amplitude.into(), mode.phase.into());
            let ends = [LOUDNESS_SPAN_S, WHOLE_S].map(|seconds| start * (pole * seconds).exp());
            let [re, im] = sides.get(index).copied().unwrap_or_default();
            (pole, start, ends, Complex64::new(re.into(), im.into()))
        };
        let terms: Vec<_> = modes.iter().enumerate().map(term).collect();
        let mut sums = Self::default();
        for (index, (pole, start, ends, side)) in terms.iter().enumerate() {
            // The two orders of a pair give the same real part, so each pair is taken once.
            for (offset, other) in terms[index..].iter().enumerate() {
                let (other_pole, other_start, other_ends, other_side) = other;
                let weight = if offset == 0 { 0.5 } else { 1.0 } * (pole + other_pole.conj()).inv();
                let before = start * other_start.conj();
                let [early, whole] =
                    [0, 1].map(|k| (ends[k] * other_ends[k].conj() - before) * weight);
                sums.early += early.re;
                sums.early_side += (early * side * other_side.conj()).re;
                sums.whole += whole.re;
            }
        }
        sums
    }
}
