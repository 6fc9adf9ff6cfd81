//! The loops that run once a sample.
//!
//! A `BUSY` loop also ramps the gains and takes an input, which the linear loop does only if it is
//! `FED`. A `STEREO` one gives each mode a phase of its own on each side. Every sample goes through
//! the same operations however the block is cut, so the output does not depend on that.

pub mod blooming;
pub mod coupled;
pub mod linear;
pub mod resonator;
