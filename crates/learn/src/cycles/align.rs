//! Aligns cycles by their cross-correlation, and averages their phases apart from their magnitudes
//! (Métois 1996, chapter 7, "Aligning and averaging").

use std::f32::consts::TAU;

use eigentone_dsp::cycle::Packed;
use eigentone_dsp::cycle::layout::{PHASES, VARIANCES};
use num_complex::Complex32;

use super::frame::Waveform;
use super::stats::decibels;

/// The harmonics that decide an alignment, and the shifts that are tried.
const DECIDING: usize = 12;
const SHIFTS: usize = 96;
/// A cluster of few frames is drawn toward even noise as if by this many more.
const EVEN_FRAMES: f32 = 2.0;
/// The variance never falls below this share of its mean.
const LEAST_VARIANCE: f32 = 0.1;
/// The least strength with which a voice is drawn back to its mean cycle.
const LEAST_ALPHA: f32 = 0.05;

/// The mean of some aligned cycles.
pub struct MeanCycle {
    pub phases: Packed,
    pub variance: Packed,
    pub alpha: f32,
}

/// Averages weighted `members`. They are aligned with the heaviest, and that with `reference`.
pub fn average(members: &[(&Waveform, f32)], reference: &Waveform) -> MeanCycle {
    let heaviest = members.iter().max_by(|a, b| a.1.total_cmp(&b.1));
    let leader = aligned(heaviest.map_or(reference, |member| member.0), reference);
    let (mut harmonics, mut variance) =
        (vec![Complex32::ZERO; leader.harmonics.len().min(PHASES)], [Complex32::ZERO; 2]);
    let (mut persistence, mut total) = (0.0, 0.0);
    for &(member, weight) in members {
        let member = aligned(member, &leader);
        harmonics.iter_mut().zip(&member.harmonics).for_each(|(sum, x)| *sum += weight * x);
        variance.iter_mut().zip(&member.variance).for_each(|(sum, x)| *sum += weight * x);
        (persistence, total) = (persistence + weight * member.persistence, total + weight);
    }
    let variance_db: [f32; VARIANCES] = std::array::from_fn(|point| {
        let turn = Complex32::cis(TAU * point as f32 / VARIANCES as f32);
        let swing = 2.0 * (variance[0] * turn + variance[1] * turn * turn).re;
        decibels((1.0 + swing / (total + EVEN_FRAMES)).max(LEAST_VARIANCE))
    });
    MeanCycle {
        phases: Packed::from_radians(&harmonics.iter().map(|x| x.arg()).collect::<Vec<_>>()),
        variance: Packed::from_db(&variance_db),
        alpha: (1.0 - persistence / total).clamp(LEAST_ALPHA, 1.0),
    }
}

/// `cycle`, begun where it is most like `reference`.
fn aligned(cycle: &Waveform, reference: &Waveform) -> Waveform {
    let pairs = cycle.harmonics.iter().zip(&reference.harmonics).take(DECIDING);
    let cross: Vec<Complex32> = pairs.map(|(a, b)| a * b.conj()).collect();
    let likeness: [f32; SHIFTS] = std::array::from_fn(|shift| {
        let turn = Complex32::cis(TAU * shift as f32 / SHIFTS as f32);
        cross.iter().rev().fold(Complex32::ZERO, |sum, x| (sum + x) * turn).re
    });
    let best = (0..SHIFTS).max_by(|&a, &b| likeness[a].total_cmp(&likeness[b])).unwrap_or(0);
    let [before, at, after] = [SHIFTS - 1, 0, 1].map(|step| likeness[(best + step) % SHIFTS]);
    let shift = best as f32 + 0.5 * (after - before) / (2.0 * at - before - after).max(1e-20);
    let turned = |(k, x): (usize, &Complex32)| {
        x * Complex32::cis(TAU * shift / SHIFTS as f32 * (k + 1) as f32)
    };
    Waveform {
        harmonics: cycle.harmonics.iter().enumerate().map(turned).collect(),
        variance: std::array::from_fn(|k| turned((k, &cycle.variance[k]))),
        persistence: cycle.persistence,
    }
}
