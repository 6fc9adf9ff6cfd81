//! The core and the groups of the bloom. Each sample needs the value of every band, so these modes
//! cannot stay in registers. The time goes to waiting for results, so the order of the work matters.

use pulp::Simd;

use super::coupled::Core;
use super::resonator::Modes;
use crate::base::lanes::{Lanes, Vector, parts};
use crate::modal::bank::{Resonators, members};
use crate::modal::bloom::{BANDS, Bloom, BloomLayout};
use crate::modal::bus::Frame;

/// Makes each band's weights a unit vector, as [`run`] needs them. Returns which bands have modes in
/// range. The weights of the others become 0.
#[inline(always)]
pub fn normalise<S: Simd>(
    simd: S,
    resonators: &mut [Resonators],
    layout: &BloomLayout,
) -> [bool; BANDS] {
    let Some((core, others)) = resonators.split_first_mut() else { return [false; BANDS] };
    let (weights, mut has_modes) = (core_weights(simd, core, layout), [false; BANDS]);
    core.bloom = Lanes::default();
    for band in 0..BANDS {
        let mut squares = dot(simd, Vector::splat(simd, 0.0), &weights[band], &weights[band]);
        for ring in members(layout.groups[band] >> 1) {
            squares = dot(simd, squares, &others[ring].bloom, &others[ring].bloom);
        }
        let norm = squares.sum().sqrt();
        has_modes[band] = norm > 0.1;
        let scale = if has_modes[band] { 1.0 / norm } else { 0.0 };
        for p in parts(simd) {
            let scaled = p.get(&core.bloom) + p.get(&weights[band]) * scale;
            p.set(&mut core.bloom, scaled);
            for ring in members(layout.groups[band] >> 1) {
                let scaled = p.get(&others[ring].bloom) * scale;
                p.set(&mut others[ring].bloom, scaled);
            }
        }
    }
    has_modes
}

/// Runs them over `out`, which must not be empty, as the core is turned ahead of each sample.
/// `others` are the groups that follow the core.
#[inline(always)]
pub fn run<S: Simd, const BUSY: bool, const STEREO: bool>(
    simd: S,
    mut core: Core,
    others: &mut [Resonators],
    bloom: Bloom,
    layout: &BloomLayout,
    input: &[f32],
    out: &mut [Frame],
) {
    let (zero, weights) = (Vector::splat(simd, 0.0), core_weights(simd, core.ring, layout));
    let (mut values, frames) = ([zero; BANDS], out.len());
    core.turn(simd);
    for band in 0..BANDS {
        let mut value = dot(simd, zero, &weights[band], &core.ring.re);
        for ring in members(layout.groups[band] >> 1) {
            value = dot(simd, value, &others[ring].bloom, &others[ring].re);
        }
        values[band] = zero.all(value.sum());
    }

    for (n, (frame, &input)) in out.iter_mut().zip(input).enumerate() {
        let (input, mut sums) = (Vector::splat(simd, input), frame.get(simd));
        let halves = bloom.half_changes(values);
        for p in parts(simd) {
            let low = p.get(&weights[0]) * halves[0];
            let low = low.plus(p.get(&weights[1]), halves[1]).plus(p.get(&weights[2]), halves[2]);
            let high = (p.get(&weights[3]) * halves[3]).plus(p.get(&weights[4]), halves[4]);
            core.step::<S, BUSY, STEREO>(p, Some(low + high), input, &mut sums);
        }
        // With the core ready for the next sample, each band is summed while the next one runs.
        if n + 1 < frames {
            core.turn(simd);
        }
        // A loop over the bands would keep their values in memory.
        macro_rules! next_values {
            ($($band:literal)*) => {[$({
                let mut value = dot(simd, zero, &weights[$band], &core.ring.re);
                for ring in members(layout.groups[$band] >> 1) {
                    let ring = &mut others[ring];
                    step::<S, BUSY, STEREO>(simd, ring, halves[$band], input, &mut sums);
                    value = dot(simd, value, &ring.bloom, &ring.re);
                }
                zero.all(value.sum())
            }),*]};
        }
        values = next_values!(0 1 2 3 4);
        frame.set(simd, sums);
    }
}

/// Pushes a group along its weights, adds it to `sums`, and moves it on by one sample.
#[inline(always)]
fn step<S: Simd, const BUSY: bool, const STEREO: bool>(
    simd: S,
    ring: &mut Resonators,
    half_push: Vector<S>,
    input: Vector<S>,
    sums: &mut (Vector<S>, Vector<S>),
) {
    for p in parts(simd) {
        let (mut modes, weight) = (Modes::load(p, ring), p.get(&ring.bloom));
        // Halfway through its push, a state carries no DC.
        let output = modes.state.0.plus(weight, half_push);
        modes.state.0 = output.plus(weight, half_push);
        modes.step::<BUSY, STEREO>(output, BUSY.then_some(input), sums);
        modes.store::<BUSY, STEREO>(p, ring);
    }
}

/// For each band, the weights of the core's modes that belong to it.
#[inline(always)]
fn core_weights<S: Simd>(simd: S, core: &Resonators, layout: &BloomLayout) -> [Lanes; BANDS] {
    let mut weights = [Lanes::default(); BANDS];
    for (weights, mask) in weights.iter_mut().zip(&layout.core) {
        for p in parts(simd) {
            p.set(weights, p.get(mask) * p.get(&core.bloom));
        }
    }
    weights
}

/// `sum` plus the products of `a` and `b`. Its lanes are still to be added up.
#[inline(always)]
fn dot<S: Simd>(simd: S, mut sum: Vector<S>, a: &Lanes, b: &Lanes) -> Vector<S> {
    for p in parts(simd) {
        sum = sum.plus(p.get(a), p.get(b));
    }
    sum
}
