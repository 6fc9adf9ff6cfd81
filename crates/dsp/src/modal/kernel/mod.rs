//! The loops that run once a sample.
//!
//! Each comes in two forms. The `BUSY` one also ramps the gains and takes an input. Every sample
//! goes through the same operations however the block is cut, so the output does not depend on that.

pub mod coupled;
pub mod linear;

use pulp::Simd;

use super::bank::Ring;
use super::lanes::{Part, Vector};

/// One sample of a resonator: the state `(re, quad)` times the pole.
#[inline(always)]
pub fn advance<S: Simd>(
    (re, quad): (Vector<S>, Vector<S>),
    cos: Vector<S>,
    sin_squared: Vector<S>,
) -> (Vector<S>, Vector<S>) {
    (quad.taken_from(cos, re), (sin_squared * re).plus(cos, quad))
}

/// One vector of modes, held in registers.
struct Modes<S: Simd> {
    state: (Vector<S>, Vector<S>),
    cos: Vector<S>,
    sin_squared: Vector<S>,
    gains: (Vector<S>, Vector<S>),
    steps: (Vector<S>, Vector<S>),
    drive: (Vector<S>, Vector<S>),
}

impl<S: Simd> Modes<S> {
    #[inline(always)]
    fn load(p: Part<S>, ring: &Ring) -> Self {
        Self {
            state: (p.get(&ring.re), p.get(&ring.quad)),
            cos: p.get(&ring.cos),
            sin_squared: p.get(&ring.sin_squared),
            gains: (p.get(&ring.gains[0]), p.get(&ring.gains[1])),
            steps: (p.get(&ring.steps[0]), p.get(&ring.steps[1])),
            drive: (p.get(&ring.drive[0]), p.get(&ring.drive[1])),
        }
    }

    /// Adds `heard` to the two sums, then moves on by one sample.
    #[inline(always)]
    fn step<const BUSY: bool>(
        &mut self,
        heard: Vector<S>,
        input: Vector<S>,
        sums: &mut (Vector<S>, Vector<S>),
    ) {
        *sums = (sums.0.plus(self.gains.0, heard), sums.1.plus(self.gains.1, heard));
        if BUSY {
            self.gains = (self.gains.0 + self.steps.0, self.gains.1 + self.steps.1);
            self.state =
                (self.state.0.plus(self.drive.0, input), self.state.1.plus(self.drive.1, input));
        }
        self.state = advance(self.state, self.cos, self.sin_squared);
    }

    #[inline(always)]
    fn store<const BUSY: bool>(&self, p: Part<S>, ring: &mut Ring) {
        p.set(&mut ring.re, self.state.0);
        p.set(&mut ring.quad, self.state.1);
        if BUSY {
            p.set(&mut ring.gains[0], self.gains.0);
            p.set(&mut ring.gains[1], self.gains.1);
        }
    }
}
