//! Sixteen floats side by side, and a view of them as vectors of whatever width the kernel has.

use std::ops::{Add, Deref, DerefMut, Div, Mul, Sub};

use pulp::Simd;

/// Modes are handled in groups of this many, which is the widest vector.
pub const LANES: usize = 16;

/// One value for each mode of a group.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct Lanes(pub [f32; LANES]);

impl Deref for Lanes {
    type Target = [f32; LANES];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Lanes {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl Lanes {
    /// Vector number `part`.
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, part: usize) -> Vector<S> {
        Vector::load(simd, &self.0, part)
    }

    /// Stores vector number `part`.
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, part: usize, vector: Vector<S>) {
        S::as_mut_simd_f32s(&mut self.0).0[part % parts::<S>()] = vector.value;
    }

    /// The sum, taken in halves so that it vectorises.
    #[inline(always)]
    pub fn sum(&self) -> f32 {
        let eight: [f32; 8] = std::array::from_fn(|i| self[i] + self[i + 8]);
        let four: [f32; 4] = std::array::from_fn(|i| eight[i] + eight[i + 4]);
        (four[0] + four[2]) + (four[1] + four[3])
    }
}

/// How many vectors make a group.
#[inline(always)]
pub const fn parts<S: Simd>() -> usize {
    LANES / S::F32_LANES
}

/// A SIMD vector with arithmetic operators.
#[derive(Clone, Copy)]
pub struct Vector<S: Simd> {
    simd: S,
    value: S::f32s,
}

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub fn splat(simd: S, x: f32) -> Self {
        Self { simd, value: simd.splat_f32s(x) }
    }

    #[inline(always)]
    pub fn load(simd: S, group: &[f32; LANES], part: usize) -> Self {
        Self { simd, value: S::as_simd_f32s(group).0[part % parts::<S>()] }
    }

    /// `self + a · b`, fused where the processor can.
    #[inline(always)]
    pub fn plus(self, a: Self, b: Self) -> Self {
        Self { value: self.simd.mul_add_e_f32s(a.value, b.value, self.value), ..self }
    }

    /// `a · b − self`, fused where the processor can.
    #[inline(always)]
    pub fn taken_from(self, a: Self, b: Self) -> Self {
        Self { value: self.simd.neg_f32s(self.value), ..self }.plus(a, b)
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        self.simd.reduce_sum_f32s(self.value)
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $name for Vector<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self { value: self.simd.$instruction(self.value, other.value), ..self }
            }
        }
    };
}

operator!(Add, add, add_f32s);
operator!(Sub, sub, sub_f32s);
operator!(Mul, mul, mul_f32s);
operator!(Div, div, div_f32s);
