//! Fourier transforms of real signals, and their windows. A thread makes each plan once.

use std::f64::consts::TAU;
use std::sync::Arc;

use eigentone_fft::Sample;
use realfft::{ComplexToReal, RealToComplex};

/// The terms of the Hann window.
pub const HANN: [f64; 2] = [0.5, -0.5];
/// The terms of Harris's four-term window. Its side lobes are 92 dB down, from four bins out.
pub const BLACKMAN_HARRIS: [f64; 4] = [0.35875, -0.48829, 0.14128, -0.01168];

/// The transform from `size` samples to their bins. It allocates, so the audio thread must not
/// call it.
pub fn forward<T: Sample>(size: usize) -> Arc<dyn RealToComplex<T>> {
    T::forward(size)
}

/// The inverse of [`forward`], times `size`. It allocates too.
pub fn inverse<T: Sample>(size: usize) -> Arc<dyn ComplexToReal<T>> {
    T::inverse(size)
}

/// The periodic window `Σ terms[k] · cos(2π·k·n / size)`.
pub fn cosine_window(terms: &[f64], size: usize) -> Vec<f64> {
    let at = |n: usize| {
        let angle = TAU * n as f64 / size as f64;
        terms.iter().enumerate().map(|(k, term)| term * (k as f64 * angle).cos()).sum()
    };
    (0..size).map(at).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plan_is_kept_until_its_thread_ends() {
        let plan = || Arc::downgrade(&forward::<f64>(1 << 12));
        assert!(plan().upgrade().is_some());
        assert!(std::thread::spawn(plan).join().unwrap().upgrade().is_none());
    }

    #[test]
    fn a_transform_does_not_depend_on_what_its_thread_planned_before() {
        let bins_after = |earlier: Vec<usize>| {
            let work = move || {
                earlier.into_iter().for_each(|size| drop(forward::<f64>(size)));
                let plan = forward::<f64>(27 << 9);
                let (mut input, mut bins) =
                    (cosine_window(&HANN, plan.len()), plan.make_output_vec());
                plan.process(&mut input, &mut bins).unwrap();
                bins
            };
            std::thread::spawn(work).join().unwrap()
        };
        assert!(bins_after(vec![]) == bins_after(vec![1 << 9, 3 << 9, 9 << 9, 27 << 7]));
    }
}
