//! Modes that do not interact. A few vectors of them stay in registers for the whole span.

use pulp::Simd;

use super::Modes;
use crate::modal::bank::{Ring, members};
use crate::modal::bus::Frame;
use crate::modal::lanes::{Part, Vector, parts};

/// Four vectors hide the latency of the recursion, and fit in the registers.
const BATCH: usize = 4;

/// Runs the rings in `set` over `out`. `input` is as long, and is read only if `BUSY`.
#[inline(always)]
pub fn run<S: Simd, const BUSY: bool>(
    simd: S,
    rings: &mut [Ring],
    set: u64,
    input: &[f32],
    out: &mut [Frame],
) {
    let mut pending = members(set).flat_map(|ring| parts(simd).map(move |part| (ring, part)));
    while let Some(first) = pending.next() {
        let [b, c, d] = [pending.next(), pending.next(), pending.next()];
        let places = [first, b.unwrap_or(first), c.unwrap_or(first), d.unwrap_or(first)];
        match (b, c, d) {
            (None, ..) => batch::<S, BUSY, 1>(simd, rings, places, input, out),
            (_, None, _) => batch::<S, BUSY, 2>(simd, rings, places, input, out),
            (.., None) => batch::<S, BUSY, 3>(simd, rings, places, input, out),
            _ => batch::<S, BUSY, BATCH>(simd, rings, places, input, out),
        }
    }
}

/// Runs the first `N` places. Each has a variable of its own, since an array would live in memory.
#[inline(always)]
fn batch<S: Simd, const BUSY: bool, const N: usize>(
    simd: S,
    rings: &mut [Ring],
    places: [(usize, Part<S>); BATCH],
    input: &[f32],
    out: &mut [Frame],
) {
    macro_rules! side_by_side {
        ($($modes:ident $k:literal),*) => {
            $(let mut $modes = Modes::load(places[$k].1, &rings[places[$k].0]);)*
            for (frame, &input) in out.iter_mut().zip(input) {
                let (mut sums, input) = (frame.get(simd), Vector::splat(simd, input));
                $(if $k < N {
                    $modes.step::<BUSY>($modes.state.0, input, &mut sums);
                })*
                frame.set(simd, sums);
            }
            $(if $k < N {
                $modes.store::<BUSY>(places[$k].1, &mut rings[places[$k].0]);
            })*
        };
    }
    side_by_side!(a 0, b 1, c 2, d 3);
}
