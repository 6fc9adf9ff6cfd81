//! Plans for Fourier transforms, made once and shared.
//!
//! A planner is a megabyte of generic code. Behind these plain functions it is compiled once, and
//! not in every crate that wants a transform. Each takes a lock, so the audio thread must not call
//! them.

use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use realfft::{ComplexToReal, FftNum, RealFftPlanner, RealToComplex};
use rustfft::{Fft, FftDirection, FftPlanner};

/// A float that can be transformed.
pub trait Sample: FftNum {
    /// The transform from `size` samples to their bins.
    fn forward(size: usize) -> Arc<dyn RealToComplex<Self>>;

    /// Its inverse, times `size`.
    fn inverse(size: usize) -> Arc<dyn ComplexToReal<Self>>;
}

fn lock<T>(planner: &Mutex<T>) -> MutexGuard<'_, T> {
    planner.lock().unwrap_or_else(PoisonError::into_inner)
}

macro_rules! sample {
    ($float:ty, $planner:ident) => {
        static $planner: LazyLock<Mutex<RealFftPlanner<$float>>> = LazyLock::new(Mutex::default);

        impl Sample for $float {
            #[inline(never)]
            fn forward(size: usize) -> Arc<dyn RealToComplex<Self>> {
                lock(&$planner).plan_fft_forward(size)
            }

            #[inline(never)]
            fn inverse(size: usize) -> Arc<dyn ComplexToReal<Self>> {
                lock(&$planner).plan_fft_inverse(size)
            }
        }
    };
}
sample!(f32, SINGLE);
sample!(f64, DOUBLE);

/// The transform of `size` complex values. The inverse one is not scaled.
#[inline(never)]
pub fn complex(size: usize, direction: FftDirection) -> Arc<dyn Fft<f64>> {
    static PLANNER: LazyLock<Mutex<FftPlanner<f64>>> =
        LazyLock::new(|| Mutex::new(FftPlanner::new()));
    lock(&PLANNER).plan_fft(size, direction)
}
