//! Sums and windows over slices. They are always inlined, so they take on the instruction set that their
//! caller was dispatched to.

use pulp::{Simd, WithSimd};

use super::math::half_cosine;

/// Partial sums for a long slice, which fill the widest register twice.
pub const WIDE: usize = 32;
/// Partial sums for a short slice.
pub const NARROW: usize = 8;

/// The inner product, over the shorter length.
#[inline(always)]
pub fn dot<S: Simd>(simd: S, a: &[f32], b: &[f32]) -> f32 {
    let len = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (S::as_simd_f32s(&a[..len]), S::as_simd_f32s(&b[..len]));
    let (mut even, mut odd) = (simd.splat_f32s(0.0), simd.splat_f32s(0.0));
    let ((a_pairs, a_last), (b_pairs, b_last)) = (a.as_chunks::<2>(), b.as_chunks::<2>());
    for (a, b) in a_pairs.iter().zip(b_pairs) {
        even = simd.mul_add_e_f32s(a[0], b[0], even);
        odd = simd.mul_add_e_f32s(a[1], b[1], odd);
    }
    for (&a, &b) in a_last.iter().zip(b_last) {
        even = simd.mul_add_e_f32s(a, b, even);
    }
    let mut sum = simd.reduce_sum_f32s(simd.add_f32s(even, odd));
    for (a, b) in a_rest.iter().zip(b_rest) {
        sum += a * b;
    }
    sum
}

/// The sum of `term` over the pairs of `a` and `b`, kept in `LANES` partial sums, a multiple of
/// [`NARROW`].
#[inline(always)]
pub fn sum_of<const LANES: usize>(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let len = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..len].as_chunks::<LANES>(), b[..len].as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    // Fewer partial sums take what is left, so that few additions wait for each other.
    let mut narrow = [0.0; NARROW];
    for sums in sums.as_chunks::<NARROW>().0 {
        narrow = std::array::from_fn(|lane| narrow[lane] + sums[lane]);
    }
    let ((a, a_rest), (b, b_rest)) = (a_rest.as_chunks::<NARROW>(), b_rest.as_chunks::<NARROW>());
    for (a, b) in a.iter().zip(b) {
        for lane in 0..NARROW {
            narrow[lane] += term(a[lane], b[lane]);
        }
    }
    let mut rest = 0.0;
    for (&a, &b) in a_rest.iter().zip(b_rest) {
        rest += term(a, b);
    }
    narrow.iter().sum::<f32>() + rest
}

/// The largest of a whole number of [`NARROW`] of values.
#[inline(always)]
pub fn largest(values: &[f32]) -> f32 {
    let mut most = [f32::MIN; NARROW];
    for chunk in values.as_chunks::<NARROW>().0 {
        most = std::array::from_fn(
            |lane| if chunk[lane] > most[lane] { chunk[lane] } else { most[lane] },
        );
    }
    most.into_iter().fold(f32::MIN, f32::max)
}

/// `sum += weight · row`.
#[inline(always)]
pub fn add_scaled(sum: &mut [f32], weight: f32, row: &[f32]) {
    sum.iter_mut().zip(row).for_each(|(sum, x)| *sum += weight * x);
}

/// `output[k] = Σ taps[n] · signal[n + k]`. The length of `output` is a multiple of [`Slide::GROUP`].
pub struct Slide<'a> {
    pub taps: &'a [f32],
    pub signal: &'a [f32],
    pub output: &'a mut [f32],
}

impl Slide<'_> {
    /// Four of the widest registers.
    pub const GROUP: usize = 64;
}

impl WithSimd for Slide<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // Eight sums keep two multipliers busy, but only four of the widest fit in a group.
        match S::F32_LANES {
            16 => self.in_vectors::<S, 4>(simd),
            _ => self.in_vectors::<S, 8>(simd),
        }
    }
}

impl Slide<'_> {
    #[inline(always)]
    fn in_vectors<S: Simd, const N: usize>(self, simd: S) {
        let width = N * S::F32_LANES;
        for (group, output) in self.output.chunks_exact_mut(width).enumerate() {
            let mut sums = [simd.splat_f32s(0.0); N];
            for (&tap, signal) in self.taps.iter().zip(self.signal[group * width..].windows(width))
            {
                let (tap, signal) = (simd.splat_f32s(tap), S::as_simd_f32s(signal).0);
                for (sum, &x) in sums.iter_mut().zip(signal) {
                    *sum = simd.mul_add_e_f32s(tap, x, *sum);
                }
            }
            S::as_mut_simd_f32s(output).0.copy_from_slice(&sums);
        }
    }
}

/// Fills `window` with a Hann window of `width` samples, whose peak lies at index `centre`.
#[inline(always)]
pub fn hann(window: &mut [f32], centre: f32, width: f32) {
    let step = 1.0 / width;
    for (n, w) in (0..i32::MAX).zip(window) {
        let root = half_cosine(((n as f32 - centre) * step).clamp(-0.5, 0.5));
        *w = root * root;
    }
}
