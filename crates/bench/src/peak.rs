//! This processor's peak rate of fused multiply-adds.

use std::hint::black_box;

use pulp::{Arch, Simd, WithSimd};

use crate::report::best_of;

const ROUNDS: usize = 1_000_000;
/// Enough independent sums to hide the latency, and few enough for sixteen registers.
const SUMS: usize = 12;

struct Burn;

impl WithSimd for Burn {
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> usize {
        let (gain, mut sums) = black_box((simd.splat_f32s(0.5), [simd.splat_f32s(1.0); SUMS]));
        for _ in 0..ROUNDS {
            for sum in &mut sums {
                *sum = simd.mul_add_e_f32s(*sum, gain, gain);
            }
        }
        black_box(sums);
        S::F32_LANES * SUMS * ROUNDS
    }
}

/// 32-bit multiply-adds a second on one core, with the widest vectors.
pub fn operations_per_s() -> f64 {
    let mut operations = 0;
    let seconds = best_of(30, || operations = Arch::new().dispatch(Burn));
    operations as f64 / seconds
}
