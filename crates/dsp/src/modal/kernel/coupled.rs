//! The core, whose modes trade energy. Each sample is `x ← R · U(x) · x` (Mariglio 2018, eq. 2.28),
//! where `U` is a product of exact rotations: the self terms, the triads, then any bloom.

use pulp::Simd;

use super::resonator::Modes;
use crate::base::lanes::{Lanes, Part, Vector, parts};
use crate::modal::bank::Resonators;
use crate::modal::bus::Frame;
use crate::modal::growl::Growl;
use crate::modal::triads::{Rotation, rotate};

/// The first group of resonators, with the terms that act within it.
pub struct Core<'a> {
    pub ring: &'a mut Resonators,
    growl: Option<&'a mut Growl>,
    rotations: &'a [Rotation],
    /// A steady push on `re`, and one on `quad`, would offset what is heard by this many times
    /// itself. Taking that out leaves no DC on the output.
    offsets: (Lanes, Lanes),
    /// What is taken out for the last [`turn`](Self::turn).
    offset: Lanes,
}

impl<'a> Core<'a> {
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        ring: &'a mut Resonators,
        growl: Option<&'a mut Growl>,
        rotations: &'a [Rotation],
    ) -> Self {
        let mut offsets = <(Lanes, Lanes)>::default();
        for p in parts(simd) {
            let near = 1.0 - p.get(&ring.cos);
            let scale = 1.0 / (near * near + p.get(&ring.sin_squared));
            p.set(&mut offsets.0, near * scale);
            p.set(&mut offsets.1, 0.0 - scale);
        }
        Self { ring, growl, rotations, offsets, offset: Lanes::default() }
    }

    /// Runs it over `out`, with no bloom.
    #[inline(always)]
    pub fn run<S: Simd, const BUSY: bool, const STEREO: bool>(
        mut self,
        simd: S,
        input: &[f32],
        out: &mut [Frame],
    ) {
        for (frame, &input) in out.iter_mut().zip(input) {
            let (input, mut sums) = (Vector::splat(simd, input), frame.get(simd));
            self.turn(simd);
            for p in parts(simd) {
                self.step::<S, BUSY, STEREO>(p, None, input, &mut sums);
            }
            frame.set(simd, sums);
        }
    }

    /// Applies one sample of the self terms and the triads.
    #[inline(always)]
    pub fn turn<S: Simd>(&mut self, simd: S) {
        if self.growl.is_none() && self.rotations.is_empty() {
            return;
        }
        let before = (self.ring.re, self.ring.quad);
        if let Some(growl) = &mut self.growl {
            for p in parts(simd) {
                growl.turn(p, self.ring);
            }
        }
        rotate(self.rotations, &mut self.ring.re, &mut self.ring.quad);
        for p in parts(simd) {
            let by_re = p.get(&self.offsets.0) * (p.get(&self.ring.re) - p.get(&before.0));
            let quad_push = p.get(&self.ring.quad) - p.get(&before.1);
            p.set(&mut self.offset, by_re.plus(p.get(&self.offsets.1), quad_push));
        }
    }

    /// Gives one part the bloom's push, adds it to `sums`, and moves it on by one sample.
    #[inline(always)]
    pub fn step<S: Simd, const BUSY: bool, const STEREO: bool>(
        &mut self,
        p: Part<S>,
        half_push: Option<Vector<S>>,
        input: Vector<S>,
        sums: &mut (Vector<S>, Vector<S>),
    ) {
        let (mut modes, mut offset) = (Modes::load(p, self.ring), p.get(&self.offset));
        if let Some(half_push) = half_push {
            modes.state.0 = modes.state.0.plus(half_push, half_push.all(2.0));
            offset = offset.plus(2.0 * p.get(&self.offsets.0), half_push);
        }
        modes.step::<BUSY, STEREO>(modes.state.0 - offset, BUSY.then_some(input), sums);
        modes.store::<BUSY, STEREO>(p, self.ring);
    }
}
