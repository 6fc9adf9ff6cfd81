//! Modes that trade energy. Each sample is `x ← R · U(x) · x` (Mariglio 2018, eq. 2.28), where `U`
//! is a product of exact rotations: the self terms, the triads, then the bloom.

use pulp::Simd;

use super::linear::Modes;
use crate::modal::bank::{Core, Ring, members};
use crate::modal::bloom::{BANDS, Bloom, BloomLayout};
use crate::modal::bus::Frame;
use crate::modal::lanes::{Lanes, Vector, parts};
use crate::modal::triads::{Rotation, rotate};

/// The nonlinear terms that are in force.
pub struct Terms<'a> {
    pub core: &'a Core,
    pub growls: bool,
    pub rotations: &'a [Rotation],
    pub bloom: &'a Bloom,
    pub layout: &'a BloomLayout,
}

/// Runs the core over `out`, and with `BLOOM` every other ring too.
#[inline(always)]
pub fn run<S: Simd, const BUSY: bool, const BLOOM: bool>(
    simd: S,
    rings: &mut [Ring],
    terms: &Terms,
    input: &[f32],
    out: &mut [Frame],
) {
    let Some((core, others)) = rings.split_first_mut() else { return };
    let zero = Vector::splat(simd, 0.0);
    let mut projections = [zero; BANDS];
    if BLOOM {
        for (projection, set) in projections.iter_mut().zip(terms.layout.groups) {
            for ring in members(set >> 1) {
                for part in 0..parts::<S>() {
                    let ring = &others[ring];
                    *projection =
                        projection.plus(ring.bloom.get(simd, part), ring.re.get(simd, part));
                }
            }
        }
    }
    for (frame, &input) in out.iter_mut().zip(input) {
        let (input, mut sums) = (Vector::splat(simd, input), frame.get(simd));
        let before = (core.re, core.quad);
        if terms.growls {
            growl(simd, core, terms.core);
        }
        rotate(terms.rotations, &mut core.re, &mut core.quad);
        if BLOOM {
            let pushes = push_core(simd, core, terms, projections);
            for band in 0..BANDS {
                let half_push = Vector::splat(simd, 0.5 * pushes[band]);
                projections[band] = zero;
                for ring in members(terms.layout.groups[band] >> 1) {
                    let ring = &mut others[ring];
                    for part in 0..parts::<S>() {
                        let (mut modes, weight) =
                            (Modes::load(simd, ring, part), ring.bloom.get(simd, part));
                        // Halfway through its push, a state carries no DC.
                        let heard = modes.state.0.plus(weight, half_push);
                        modes.state.0 = heard.plus(weight, half_push);
                        modes.step::<BUSY>(heard, input, &mut sums);
                        modes.store::<BUSY>(ring, part);
                        projections[band] = projections[band].plus(weight, modes.state.0);
                    }
                }
            }
        }
        for part in 0..parts::<S>() {
            let mut modes = Modes::load(simd, core, part);
            let ((re, quad), offsets) = (modes.state, &terms.core.offsets);
            let heard = re
                .plus(offsets[0].get(simd, part), before.0.get(simd, part) - re)
                .plus(offsets[1].get(simd, part), before.1.get(simd, part) - quad);
            modes.step::<BUSY>(heard, input, &mut sums);
            modes.store::<BUSY>(core, part);
        }
        frame.set(sums);
    }
}

/// Turns each of the core's modes by an angle in step with its own imaginary part.
#[inline(always)]
fn growl<S: Simd>(simd: S, ring: &mut Ring, core: &Core) {
    for part in 0..parts::<S>() {
        let (re, quad) = (ring.re.get(simd, part), ring.quad.get(simd, part));
        let im = quad * core.over_sin.get(simd, part);
        let half_angle = im * core.growl.get(simd, part);
        let sin = (half_angle + half_angle) / Vector::splat(simd, 1.0).plus(half_angle, half_angle);
        ring.re.set(part, re - sin * im.plus(half_angle, re));
        ring.quad.set(part, quad.plus(sin * ring.sin.get(simd, part), re - half_angle * im));
    }
}

/// Completes the bands' projections with the core's, turns them, and applies the core's share.
/// Returns what each band's other modes are pushed by.
#[inline(always)]
fn push_core<S: Simd>(
    simd: S,
    core: &mut Ring,
    terms: &Terms,
    projections: [Vector<S>; BANDS],
) -> [f32; BANDS] {
    let masks: &[Lanes; BANDS] = &terms.layout.core;
    let mut sums = [0.0; BANDS];
    for band in 0..BANDS {
        let mut projection = projections[band];
        for part in 0..parts::<S>() {
            let weighted = core.bloom.get(simd, part) * core.re.get(simd, part);
            projection = projection.plus(masks[band].get(simd, part), weighted);
        }
        sums[band] = projection.sum();
    }
    let pushes = terms.bloom.turn(sums);
    for part in 0..parts::<S>() {
        let mut push = Vector::splat(simd, 0.0);
        for band in 0..BANDS {
            push = push.plus(masks[band].get(simd, part), Vector::splat(simd, pushes[band]));
        }
        core.re.set(part, core.re.get(simd, part).plus(core.bloom.get(simd, part), push));
    }
    pushes
}
