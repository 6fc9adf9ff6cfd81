//! Fourier transforms that allocate their results, and the scales of hearing.

use eigentone_dsp::base::fft;
pub use eigentone_dsp::base::fft::{BLACKMAN_HARRIS, cosine_window};
use num_complex::Complex64;
use rustfft::FftDirection;

/// Transforms each run of `size` values in place.
pub fn forward(values: &mut [Complex64], size: usize) {
    eigentone_fft::complex(size, FftDirection::Forward).process(values);
}

/// The inverse of [`forward`], times `size`.
pub fn inverse(values: &mut [Complex64], size: usize) {
    eigentone_fft::complex(size, FftDirection::Inverse).process(values);
}

/// The `size / 2 + 1` bins of `samples`, cut or padded with zeros to `size`.
pub fn spectrum(samples: impl IntoIterator<Item = f64>, size: usize) -> Vec<Complex64> {
    let plan = fft::forward(size);
    let (mut input, mut bins) = (plan.make_input_vec(), plan.make_output_vec());
    input.iter_mut().zip(samples).for_each(|(slot, sample)| *slot = sample);
    plan.process(&mut input, &mut bins).expect("the plan made both buffers");
    bins
}

/// The inverse of [`spectrum`], for an even size.
pub fn waveform(mut bins: Vec<Complex64>) -> Vec<f64> {
    let last = bins.len() - 1;
    let plan = fft::inverse(2 * last);
    let mut samples = plan.make_output_vec();
    (bins[0].im, bins[last].im) = (0.0, 0.0);
    plan.process(&mut bins, &mut samples).expect("the ends are real and the sizes agree");
    samples.iter_mut().for_each(|sample| *sample /= 2.0 * last as f64);
    samples
}

/// The least even size from `at_least` up that has no prime factor above 3.
pub fn fast_size(at_least: usize) -> usize {
    let with = |odd: usize| odd * at_least.div_ceil(odd).next_power_of_two().max(2);
    [1, 3, 9, 27].map(with).into_iter().min().unwrap_or(2)
}

/// The periodic Hann window.
pub fn hann(size: usize) -> Vec<f64> {
    cosine_window(&fft::HANN, size)
}

/// The value that `share` of `values` lie below, or 0 if there are none.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((share * last as f64).round() as usize, f64::total_cmp).1
}

/// The width of the ear's filter at `hz` (Glasberg and Moore 1990).
pub fn erb_hz(hz: f64) -> f64 {
    24.7 * (1.0 + 0.00437 * hz)
}

/// How many of the ear's filters lie below `hz`.
pub fn erb_number(hz: f64) -> f64 {
    21.4 * (1.0 + 0.00437 * hz).log10()
}

/// The inverse of [`erb_number`].
pub fn erb_number_hz(number: f64) -> f64 {
    (10f64.powf(number / 21.4) - 1.0) / 0.00437
}
