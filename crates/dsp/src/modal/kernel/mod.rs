//! The loops that run once a sample.
//!
//! Each comes in two forms. The `BUSY` one also ramps the gains and takes an input. Every sample
//! goes through the same operations however the block is cut, so the output does not depend on that.

pub mod coupled;
pub mod linear;

use pulp::Simd;

use super::lanes::Vector;

/// One sample of a resonator: the state `(re, quad)` times the pole.
#[inline(always)]
pub fn advance<S: Simd>(
    (re, quad): (Vector<S>, Vector<S>),
    cos: Vector<S>,
    sin_squared: Vector<S>,
) -> (Vector<S>, Vector<S>) {
    (quad.taken_from(cos, re), (sin_squared * re).plus(cos, quad))
}
