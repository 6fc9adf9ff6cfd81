//! How much of a sound each mode accounts for.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::model::Mode;

/// Loudness is matched over this much of the start of a note.
pub(super) const LOUDNESS_SPAN_S: f64 = 0.3;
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

/// The integral of the squared sound up to each of two times, with the beats between modes counted.
pub(super) fn output_energies(modes: &[Mode], seconds: [f64; 2]) -> [f64; 2] {
    let terms: Vec<_> = modes
        .iter()
        .map(|mode| {
            let pole = Complex64::new(-f64::from(mode.decay_per_s.max(1e-3)), TAU * mode.hz);
            let start = Complex64::from_polar(mode.amplitude.into(), mode.phase.into());
            (pole, start, seconds.map(|seconds| start * (pole * seconds).exp()))
        })
        .collect();
    let mut sums = [0.0; 2];
    for (index, (pole, start, ends)) in terms.iter().enumerate() {
        // The two orders of a pair give the same real part, so each pair is taken once.
        for (offset, (other_pole, other_start, other_ends)) in terms[index..].iter().enumerate() {
            let weight = if offset == 0 { 0.5 } else { 1.0 } * (pole + other_pole.conj()).inv();
            let before = start * other_start.conj();
            for (k, sum) in sums.iter_mut().enumerate() {
                *sum += ((ends[k] * other_ends[k].conj() - before) * weight).re;
            }
        }
    }
    sums.map(|sum| sum.max(0.0))
}
