//! Fourier transforms of real signals, and their windows. Plans are made once and shared.

use std::f64::consts::TAU;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use realfft::{ComplexToReal, FftNum, RealFftPlanner, RealToComplex};

/// The terms of the Hann window.
pub const HANN: [f64; 2] = [0.5, -0.5];
/// The terms of Harris's four-term window. Its side lobes are 92 dB down, from four bins out.
pub const BLACKMAN_HARRIS: [f64; 4] = [0.35875, -0.48829, 0.14128, -0.01168];

/// A float that has a shared planner.
pub trait Sample: FftNum {
    /// Locks that planner.
    fn planner() -> MutexGuard<'static, RealFftPlanner<Self>>;
}

macro_rules! shared_planner {
    ($($float:ty),*) => {$(
        impl Sample for $float {
            fn planner() -> MutexGuard<'static, RealFftPlanner<Self>> {
                static PLANNER: LazyLock<Mutex<RealFftPlanner<$float>>> =
                    LazyLock::new(Mutex::default);
                PLANNER.lock().unwrap_or_else(PoisonError::into_inner)
            }
        }
    )*};
}
shared_planner!(f32, f64);

/// The transform from `size` samples to their bins. It locks, so the audio thread must not call it.
pub fn forward<T: Sample>(size: usize) -> Arc<dyn RealToComplex<T>> {
    T::planner().plan_fft_forward(size)
}

/// The inverse of [`forward`], times `size`. It locks too.
pub fn inverse<T: Sample>(size: usize) -> Arc<dyn ComplexToReal<T>> {
    T::planner().plan_fft_inverse(size)
}

/// The periodic window `Σ terms[k] · cos(2π·k·n / size)`.
pub fn cosine_window(terms: &[f64], size: usize) -> Vec<f64> {
    let at = |n: usize| {
        let angle = TAU * n as f64 / size as f64;
        terms.iter().enumerate().map(|(k, term)| term * (k as f64 * angle).cos()).sum()
    };
    (0..size).map(at).collect()
}
