//! Randomness that depends on nothing but a seed, so that every render can be repeated.

/// Scrambles an integer.
pub const fn scramble(seed: u32) -> u32 {
    let x = seed.wrapping_add(0x9e37_79b9);
    let x = (x ^ (x >> 16)).wrapping_mul(0x85eb_ca6b);
    let x = (x ^ (x >> 13)).wrapping_mul(0xc2b2_ae35);
    x ^ (x >> 16)
}

/// A number from −1 to 1 that is fixed by `seed`.
pub const fn random(seed: u32) -> f32 {
    scramble(seed) as i32 as f32 / i32::MAX as f32
}

/// The SplitMix64 generator (Steele, Lea and Flood 2014).
#[derive(Clone, Copy, Debug, Default)]
pub struct Random(pub u64);

impl Random {
    /// 64 random bits.
    #[inline(always)]
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        z ^ (z >> 31)
    }

    /// An even draw with mean 0 and variance 1.
    pub fn unit(&mut self) -> f32 {
        self.bits() as i32 as f32 * (3f32.sqrt() / 2f32.powi(31))
    }
}
