//! Modes that trade energy. Each sample is `x ← R · U(x) · x` (Mariglio 2018, eq. 2.28), where `U`
//! is a product of exact rotations: the self terms, the triads, then the bloom.

use pulp::Simd;

use super::resonator::Modes;
use crate::base::lanes::{Lanes, Vector, parts};
use crate::modal::bank::{Resonators, members};
use crate::modal::bloom::{BANDS, Bloom, BloomLayout};
use crate::modal::bus::Frame;
use crate::modal::growl::Growl;
use crate::modal::triads::{Rotation, rotate};

/// The nonlinear terms that are in force.
pub struct Terms<'a> {
    pub growl: Option<&'a mut Growl>,
    pub rotations: &'a [Rotation],
    pub bloom: Option<&'a Bloom>,
    pub layout: &'a BloomLayout,
}

/// Runs the core over `out`, and with a bloom its other resonators too.
#[inline(always)]
pub fn run<S: Simd, const BUSY: bool, const STEREO: bool>(
    simd: S,
    resonators: &mut [Resonators],
    mut terms: Terms,
    input: &[f32],
    out: &mut [Frame],
) {
    let Some((core, others)) = resonators.split_first_mut() else { return };
    let (zero, layout) = (Vector::splat(simd, 0.0), terms.layout);
    let mut projections = [zero; BANDS];
    for (projection, set) in projections.iter_mut().zip(layout.groups) {
        for ring in members(if terms.bloom.is_some() { set >> 1 } else { 0 }) {
            for p in parts(simd) {
                *projection = projection.plus(p.get(&others[ring].bloom), p.get(&others[ring].re));
            }
        }
    }
    let (offsets, weights) = (offsets(simd, core), weights(simd, core, layout));
    for (frame, &input) in out.iter_mut().zip(input) {
        let (input, mut sums) = (Vector::splat(simd, input), frame.get(simd));
        let before = (core.re, core.quad);
        if let Some(growl) = &mut terms.growl {
            for p in parts(simd) {
                growl.turn(p, core);
            }
        }
        rotate(terms.rotations, &mut core.re, &mut core.quad);
        if let Some(bloom) = terms.bloom {
            let pushes = push_core(simd, core, bloom, &weights, &projections);
            for band in 0..BANDS {
                let (half_push, mut projection) = (0.5 * pushes[band], zero);
                for ring in members(layout.groups[band] >> 1) {
                    for p in parts(simd) {
                        let (mut modes, weight) =
                            (Modes::load(p, &others[ring]), p.get(&others[ring].bloom));
                        // Halfway through its push, a state carries no DC.
                        let output = modes.state.0.plus(weight, half_push);
                        modes.state.0 = output.plus(weight, half_push);
                        modes.step::<BUSY, STEREO>(output, BUSY.then_some(input), &mut sums);
                        modes.store::<BUSY, STEREO>(p, &mut others[ring]);
                        projection = projection.plus(weight, modes.state.0);
                    }
                }
                projections[band] = projection;
            }
        }
        for p in parts(simd) {
            let mut modes = Modes::load(p, core);
            let (re, quad) = modes.state;
            let output = re.plus(p.get(&offsets.0), p.get(&before.0) - re);
            let output = output.plus(p.get(&offsets.1), p.get(&before.1) - quad);
            modes.step::<BUSY, STEREO>(output, BUSY.then_some(input), &mut sums);
            modes.store::<BUSY, STEREO>(p, core);
        }
        frame.set(simd, sums);
    }
}

/// A steady push on `re`, and one on `quad`, would offset what is heard by this many times itself.
/// Taking that out leaves no DC on the output.
#[inline(always)]
fn offsets<S: Simd>(simd: S, core: &Resonators) -> (Lanes, Lanes) {
    let mut offsets = <(Lanes, Lanes)>::default();
    for p in parts(simd) {
        let near = 1.0 - p.get(&core.cos);
        let scale = 1.0 / (near * near + p.get(&core.sin_squared));
        p.set(&mut offsets.0, near * scale);
        p.set(&mut offsets.1, 0.0 - scale);
    }
    offsets
}

/// For each band, the weights of the core's modes that belong to it.
#[inline(always)]
fn weights<S: Simd>(simd: S, core: &Resonators, layout: &BloomLayout) -> [Lanes; BANDS] {
    let mut weights = [Lanes::default(); BANDS];
    for (weights, mask) in weights.iter_mut().zip(&layout.core) {
        for p in parts(simd) {
            p.set(weights, p.get(mask) * p.get(&core.bloom));
        }
    }
    weights
}

/// Completes the bands' projections with the core's, turns them, and applies the core's share.
/// Returns what each band's other modes are pushed by.
#[inline(always)]
fn push_core<S: Simd>(
    simd: S,
    core: &mut Resonators,
    bloom: &Bloom,
    weights: &[Lanes; BANDS],
    projections: &[Vector<S>; BANDS],
) -> [Vector<S>; BANDS] {
    let mut sums = *projections;
    for band in 0..BANDS {
        for p in parts(simd) {
            sums[band] = sums[band].plus(p.get(&weights[band]), p.get(&core.re));
        }
        sums[band] = Vector::splat(simd, sums[band].sum());
    }
    let pushes = bloom.turn(sums);
    for p in parts(simd) {
        let mut pushed = p.get(&core.re);
        for band in 0..BANDS {
            pushed = pushed.plus(p.get(&weights[band]), pushes[band]);
        }
        p.set(&mut core.re, pushed);
    }
    pushes
}
