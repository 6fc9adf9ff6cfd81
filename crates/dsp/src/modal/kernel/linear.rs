//! Modes that do not interact. A few vectors of them stay in registers for the whole span.

use pulp::Simd;

use super::advance;
use crate::modal::bank::{Ring, members};
use crate::modal::bus::Frame;
use crate::modal::lanes::{Vector, parts};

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
    let (mut places, mut count) = ([(0, 0); BATCH], 0);
    for ring in members(set) {
        for part in 0..parts::<S>() {
            places[count % BATCH] = (ring, part);
            count += 1;
            if count % BATCH == 0 {
                batch::<S, BUSY, BATCH>(simd, rings, places, input, out);
            }
        }
    }
    let [a, b, c, _] = places;
    match count % BATCH {
        1 => batch::<S, BUSY, 1>(simd, rings, [a], input, out),
        2 => batch::<S, BUSY, 2>(simd, rings, [a, b], input, out),
        3 => batch::<S, BUSY, 3>(simd, rings, [a, b, c], input, out),
        _ => {}
    }
}

/// One vector of modes, held in registers.
#[derive(Clone, Copy)]
pub struct Modes<S: Simd> {
    pub state: (Vector<S>, Vector<S>),
    cos: Vector<S>,
    sin_squared: Vector<S>,
    gains: [Vector<S>; 2],
    steps: [Vector<S>; 2],
    drive: [Vector<S>; 2],
}

impl<S: Simd> Modes<S> {
    #[inline(always)]
    pub fn load(simd: S, ring: &Ring, part: usize) -> Self {
        Self {
            state: (ring.re.get(simd, part), ring.quad.get(simd, part)),
            cos: ring.cos.get(simd, part),
            sin_squared: ring.sin_squared.get(simd, part),
            gains: [ring.gains[0].get(simd, part), ring.gains[1].get(simd, part)],
            steps: [ring.steps[0].get(simd, part), ring.steps[1].get(simd, part)],
            drive: [ring.drive[0].get(simd, part), ring.drive[1].get(simd, part)],
        }
    }

    /// Adds `heard` to the two sums, then moves on by one sample.
    #[inline(always)]
    pub fn step<const BUSY: bool>(
        &mut self,
        heard: Vector<S>,
        input: Vector<S>,
        sums: &mut [Vector<S>; 2],
    ) {
        *sums = [sums[0].plus(self.gains[0], heard), sums[1].plus(self.gains[1], heard)];
        if BUSY {
            self.gains = [self.gains[0] + self.steps[0], self.gains[1] + self.steps[1]];
            let (re, quad) = self.state;
            self.state = (re.plus(self.drive[0], input), quad.plus(self.drive[1], input));
        }
        self.state = advance(self.state, self.cos, self.sin_squared);
    }

    #[inline(always)]
    pub fn store<const BUSY: bool>(&self, ring: &mut Ring, part: usize) {
        ring.re.set(part, self.state.0);
        ring.quad.set(part, self.state.1);
        if BUSY {
            ring.gains[0].set(part, self.gains[0]);
            ring.gains[1].set(part, self.gains[1]);
        }
    }
}

#[inline(always)]
fn batch<S: Simd, const BUSY: bool, const N: usize>(
    simd: S,
    rings: &mut [Ring],
    places: [(usize, usize); N],
    input: &[f32],
    out: &mut [Frame],
) {
    let mut all = [Modes::load(simd, &rings[places[0].0], places[0].1); N];
    for (modes, (ring, part)) in all.iter_mut().zip(places).skip(1) {
        *modes = Modes::load(simd, &rings[ring], part);
    }
    for (frame, &input) in out.iter_mut().zip(input) {
        let mut sums = frame.get(simd);
        for modes in &mut all {
            modes.step::<BUSY>(modes.state.0, Vector::splat(simd, input), &mut sums);
        }
        frame.set(sums);
    }
    for (modes, (ring, part)) in all.iter().zip(places) {
        modes.store::<BUSY>(&mut rings[ring], part);
    }
}
