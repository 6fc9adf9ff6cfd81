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

/// One of the vectors that make up a group.
#[derive(Clone, Copy)]
pub struct Part<S: Simd> {
    simd: S,
    index: usize,
}

/// Every part of a group.
#[inline(always)]
pub fn parts<S: Simd>(simd: S) -> impl Iterator<Item = Part<S>> {
    (0..LANES / S::F32_LANES).map(move |index| Part { simd, index })
}

impl<S: Simd> Part<S> {
    #[inline(always)]
    pub fn first(simd: S) -> Self {
        Self { simd, index: 0 }
    }

    #[inline(always)]
    pub fn get(self, group: &[f32; LANES]) -> Vector<S> {
        let value = S::as_simd_f32s(group).0[self.index % (LANES / S::F32_LANES)];
        Vector { simd: self.simd, value }
    }

    #[inline(always)]
    pub fn set(self, group: &mut [f32; LANES], vector: Vector<S>) {
        S::as_mut_simd_f32s(group).0[self.index % (LANES / S::F32_LANES)] = vector.value;
    }
}

/// A SIMD vector with arithmetic operators, which also take a float on either side.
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

    /// `x` in every lane of a vector like this one.
    #[inline(always)]
    pub fn all(self, x: f32) -> Self {
        Self::splat(self.simd, x)
    }

    /// `self + a · b`, fused where the processor can.
    #[inline(always)]
    pub fn plus(self, a: Self, b: Self) -> Self {
        Self { value: self.simd.mul_add_e_f32s(a.value, b.value, self.value), ..self }
    }

    /// `self − a · b`, fused where the processor can.
    #[inline(always)]
    pub fn minus(self, a: Self, b: Self) -> Self {
        self.plus(Self { value: self.simd.neg_f32s(a.value), ..a }, b)
    }

    /// `a · b − self`, fused where the processor can.
    #[inline(always)]
    pub fn taken_from(self, a: Self, b: Self) -> Self {
        Self { value: self.simd.neg_f32s(self.value), ..self }.plus(a, b)
    }

    /// What rounding takes from `self · self`.
    #[inline(always)]
    pub fn square_error(self) -> Self {
        let rounded = self.simd.neg_f32s((self * self).value);
        Self { value: self.simd.mul_add_f32s(self.value, self.value, rounded), ..self }
    }

    /// `yes` in the lanes where `self` is above `bar`, and `no` in the others.
    #[inline(always)]
    pub fn above(self, bar: Self, yes: Self, no: Self) -> Self {
        let mask = self.simd.greater_than_f32s(self.value, bar.value);
        Self { value: self.simd.select_f32s(mask, yes.value, no.value), ..self }
    }

    #[inline(always)]
    pub fn limit(self, low: f32, high: f32) -> Self {
        self.max(self.all(low)).min(self.all(high))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self { value: self.simd.min_f32s(self.value, other.value), ..self }
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self { value: self.simd.max_f32s(self.value, other.value), ..self }
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self { value: self.simd.abs_f32s(self.value), ..self }
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self { value: self.simd.sqrt_f32s(self.value), ..self }
    }

    /// Two to the integer that lies in the low bits of each lane.
    #[inline(always)]
    pub fn power_of_low_bits(self) -> Self {
        let simd = self.simd;
        let biased = simd.add_u32s(simd.transmute_u32s_f32s(self.value), simd.splat_u32s(127));
        let bits = simd.wrapping_dyn_shl_u32s(biased, simd.splat_u32s(23));
        Self { value: simd.transmute_f32s_u32s(bits), simd }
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

        impl<S: Simd> $name<f32> for Vector<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.$method(self.all(other))
            }
        }

        impl<S: Simd> $name<Vector<S>> for f32 {
            type Output = Vector<S>;

            #[inline(always)]
            fn $method(self, other: Vector<S>) -> Vector<S> {
                other.all(self).$method(other)
            }
        }
    };
}

operator!(Add, add, add_f32s);
operator!(Sub, sub, sub_f32s);
operator!(Mul, mul, mul_f32s);
operator!(Div, div, div_f32s);
