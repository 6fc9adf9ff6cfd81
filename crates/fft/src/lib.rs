//! Plans for Fourier transforms, made once for each thread.
//!
//! A planner is a megabyte of generic code. Behind these plain functions it is compiled once, and
//! not in every crate that wants a transform. Each may allocate, so the audio thread must not call
//! them.
//!
//! A planner keeps every plan, and that for a whole take has megabytes. A fit's threads end with it,
//! and so free theirs.

use std::cell::RefCell;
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

macro_rules! sample {
    ($float:ty, $planner:ident) => {
        thread_local! {
            static $planner: RefCell<RealFftPlanner<$float>> = RefCell::default();
        }

        impl Sample for $float {
            #[inline(never)]
            fn forward(size: usize) -> Arc<dyn RealToComplex<Self>> {
                $planner.with_borrow_mut(|planner| planner.plan_fft_forward(size))
            }

            #[inline(never)]
            fn inverse(size: usize) -> Arc<dyn ComplexToReal<Self>> {
                $planner.with_borrow_mut(|planner| planner.plan_fft_inverse(size))
            }
        }
    };
}
sample!(f32, SINGLE);
sample!(f64, DOUBLE);

/// The transform of `size` complex values. The inverse one is not scaled.
#[inline(never)]
pub fn complex(size: usize, direction: FftDirection) -> Arc<dyn Fft<f64>> {
    thread_local! {
        static PLANNER: RefCell<FftPlanner<f64>> = RefCell::new(FftPlanner::new());
    }
    PLANNER.with_borrow_mut(|planner| planner.plan_fft(size, direction))
}
