//! The ground floor: maths, smoothing, history, sorting, transforms and interpolation. It imports
//! nothing from the rest of the crate.

pub mod fft;
pub(crate) mod guard;
pub(crate) mod history;
mod lane_math;
pub(crate) mod lanes;
pub(crate) mod math;
pub(crate) mod random;
pub mod resample;
pub(crate) mod simd;
pub(crate) mod slices;
pub(crate) mod smoothing;
pub mod sort;
pub(crate) mod stream;
pub(crate) mod validate;

/// The frames from one tick of the control clock to the next. Whatever changes by itself changes
/// on a tick, so the output is the same in blocks of any size.
pub const TICK: usize = 64;
