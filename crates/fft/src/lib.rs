//! Plans for Fourier transforms, made once for each thread.
//!
//! A planner is a megabyte of generic code. Behind these plain functions it is compiled once, and
//! not in every crate that wants a transform. Each may allocate, so the audio thread must not call
//! them.
//!
//! The plan for a whole take has megabytes. A fit's threads end with it, and so free theirs. Each
//! plan comes from a new planner: an old one builds on its earlier plans, which changes the
//! rounding, and a fit would then depend on which thread did what.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use realfft::{ComplexToReal, FftNum, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftDirection, FftPlanner};

/// A float that can be transformed.
pub trait Sample: FftNum {
    /// The transform from `size` samples to their bins.
    fn forward(size: usize) -> Arc<dyn RealToComplex<Self>>;

    /// Its inverse, times `size`.
    fn inverse(size: usize) -> Arc<dyn ComplexToReal<Self>>;
}

/// This thread's `$plan` for `$key`, which `$make` gives the first time.
macro_rules! kept {
    ($plan:ty, $key:expr, $make:expr) => {{
        thread_local! {
            static PLANS: RefCell<BTreeMap<usize, Arc<$plan>>> = RefCell::default();
        }
        PLANS.with_borrow_mut(|plans| plans.entry($key).or_insert_with(|| $make).clone())
    }};
}

macro_rules! sample {
    ($float:ty) => {
        impl Sample for $float {
            #[inline(never)]
            fn forward(size: usize) -> Arc<dyn RealToComplex<Self>> {
                kept!(dyn RealToComplex<$float>, size, RealFftPlanner::new().plan_fft_forward(size))
            }

            #[inline(never)]
            fn inverse(size: usize) -> Arc<dyn ComplexToReal<Self>> {
                kept!(dyn ComplexToReal<$float>, size, RealFftPlanner::new().plan_fft_inverse(size))
            }
        }
    };
}
sample!(f32);
sample!(f64);

/// The transform of `size` complex values. The inverse one is not scaled.
#[inline(never)]
pub fn complex(size: usize, direction: FftDirection) -> Arc<dyn Fft<f64>> {
    let key = 2 * size + usize::from(direction == FftDirection::Inverse);
    kept!(dyn Fft<f64>, key, FftPlanner::new().plan_fft(size, direction))
}
