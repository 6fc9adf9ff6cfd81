//! Modes that do not interact. A few vectors of them stay in registers for the whole span.

use pulp::Simd;

use super::resonator::Modes;
use crate::base::lanes::{Part, Vector, parts};
use crate::modal::bank::{Resonators, members};
use crate::modal::bus::Frame;

/// Four vectors hide the latency of the recursion, and fit in the registers.
const BATCH: usize = 4;

/// Runs the resonators in `set` over `out`. `input` is as long, and is read only if `FED`.
#[inline(always)]
pub fn run<S: Simd, const BUSY: bool, const FED: bool, const STEREO: bool>(
    simd: S,
    resonators: &mut [Resonators],
    set: u64,
    input: &[f32],
    out: &mut [Frame],
) {
    let mut pending = members(set).flat_map(|ring| parts(simd).map(move |part| (ring, part)));
    while let Some(first) = pending.next() {
        // Gains that ramp need registers too, and only the widest kernel has enough for four.
        let has_room = !BUSY || S::REGISTER_COUNT > 16;
        let [b, c, d] =
            [pending.next(), pending.next(), has_room.then(|| pending.next()).flatten()];
        let places = [first, b.unwrap_or(first), c.unwrap_or(first), d.unwrap_or(first)];
        match (b, c, d) {
            (None, ..) => batch::<S, BUSY, FED, STEREO, 1>(simd, resonators, places, input, out),
            (_, None, _) => batch::<S, BUSY, FED, STEREO, 2>(simd, resonators, places, input, out),
            (.., None) => batch::<S, BUSY, FED, STEREO, 3>(simd, resonators, places, input, out),
            _ => batch::<S, BUSY, FED, STEREO, BATCH>(simd, resonators, places, input, out),
        }
    }
}

/// Runs the first `N` places. Each has a variable of its own, since an array would live in memory.
#[inline(always)]
fn batch<S: Simd, const BUSY: bool, const FED: bool, const STEREO: bool, const N: usize>(
    simd: S,
    resonators: &mut [Resonators],
    places: [(usize, Part<S>); BATCH],
    input: &[f32],
    out: &mut [Frame],
) {
    macro_rules! side_by_side {
        ($($modes:ident $k:literal),*) => {
            $(let mut $modes = Modes::load(places[$k].1, &resonators[places[$k].0]);)*
            for (frame, &input) in out.iter_mut().zip(input) {
                let (mut sums, input) = (frame.get(simd), Vector::splat(simd, input));
                $(if $k < N {
                    $modes.step::<BUSY, STEREO>($modes.state.0, FED.then_some(input), &mut sums);
                })*
                frame.set(simd, sums);
            }
            $(if $k < N {
                $modes.store::<BUSY, STEREO>(places[$k].1, &mut resonators[places[$k].0]);
            })*
        };
    }
    side_by_side!(a 0, b 1, c 2, d 3);
}
