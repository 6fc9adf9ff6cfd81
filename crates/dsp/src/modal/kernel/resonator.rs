//! One vector of resonators, stepped a sample at a time.

use pulp::Simd;

use crate::base::lanes::{Part, Vector};
use crate::modal::bank::Resonators;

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
pub(super) struct Modes<S: Simd> {
    pub state: (Vector<S>, Vector<S>),
    cos: Vector<S>,
    sin_squared: Vector<S>,
    gains: (Vector<S>, Vector<S>),
    steps: (Vector<S>, Vector<S>),
    quad_gains: (Vector<S>, Vector<S>),
    quad_steps: (Vector<S>, Vector<S>),
    drive: (Vector<S>, Vector<S>),
}

impl<S: Simd> Modes<S> {
    #[inline(always)]
    pub fn load(p: Part<S>, ring: &Resonators) -> Self {
        Self {
            state: (p.get(&ring.re), p.get(&ring.quad)),
            cos: p.get(&ring.cos),
            sin_squared: p.get(&ring.sin_squared),
            gains: (p.get(&ring.gains[0]), p.get(&ring.gains[1])),
            steps: (p.get(&ring.steps[0]), p.get(&ring.steps[1])),
            quad_gains: (p.get(&ring.gains[2]), p.get(&ring.gains[3])),
            quad_steps: (p.get(&ring.steps[2]), p.get(&ring.steps[3])),
            drive: (p.get(&ring.drive[0]), p.get(&ring.drive[1])),
        }
    }

    /// Adds `heard` to the two sums, then moves on by one sample.
    #[inline(always)]
    pub fn step<const BUSY: bool, const STEREO: bool>(
        &mut self,
        output: Vector<S>,
        input: Option<Vector<S>>,
        sums: &mut (Vector<S>, Vector<S>),
    ) {
        *sums = (sums.0.plus(self.gains.0, output), sums.1.plus(self.gains.1, output));
        if STEREO {
            let (gains, quad) = (self.quad_gains, self.state.1);
            *sums = (sums.0.plus(gains.0, quad), sums.1.plus(gains.1, quad));
            if BUSY {
                self.quad_gains = (gains.0 + self.quad_steps.0, gains.1 + self.quad_steps.1);
            }
        }
        if BUSY {
            self.gains = (self.gains.0 + self.steps.0, self.gains.1 + self.steps.1);
        }
        if let Some(input) = input {
            self.state =
                (self.state.0.plus(self.drive.0, input), self.state.1.plus(self.drive.1, input));
        }
        self.state = advance(self.state, self.cos, self.sin_squared);
    }

    #[inline(always)]
    pub fn store<const BUSY: bool, const STEREO: bool>(&self, p: Part<S>, ring: &mut Resonators) {
        p.set(&mut ring.re, self.state.0);
        p.set(&mut ring.quad, self.state.1);
        if BUSY {
            p.set(&mut ring.gains[0], self.gains.0);
            p.set(&mut ring.gains[1], self.gains.1);
        }
        if BUSY && STEREO {
            p.set(&mut ring.gains[2], self.quad_gains.0);
            p.set(&mut ring.gains[3], self.quad_gains.1);
        }
    }
}
