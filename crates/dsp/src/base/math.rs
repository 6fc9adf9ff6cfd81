//! Arithmetic on single floats, written so that the compiler can vectorise a loop around it.

/// Doublings of amplitude in one decibel.
pub const OCTAVES_PER_DB: f32 = 0.166_096_4;

/// A fall of 60 dB, in nepers.
pub const FALL_60_DB: f32 = 6.907_755;
/// Adding this, 1.5 · 2^23, leaves a small float's nearest whole number in the low bits.
pub(super) const ROUNDER: f32 = 12_582_912.0;

/// `2^x` to 4 parts in a million, for `x` clamped to ±60, so that squares stay normal numbers.
#[inline(always)]
pub fn exp2(x: f32) -> f32 {
    let x = x.clamp(-60.0, 60.0);
    let whole = x + ROUNDER;
    let f = x - (whole - ROUNDER);
    let series = 0.240_226_5 + f * (0.055_504_11 + f * (0.009_618_13 + f * 0.001_333_356));
    let power = 1.0 + f * (std::f32::consts::LN_2 + f * series);
    f32::from_bits(power.to_bits().wrapping_add(whole.to_bits() << 23))
}

/// `log2(x)` to 2e-5, for a positive normal `x`.
#[inline(always)]
pub fn log2(x: f32) -> f32 {
    let bits = x.to_bits() as i32;
    let exponent = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits((bits - (exponent << 23)) as u32);
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    exponent as f32 + s * (2.885_39 + s * s * (0.961_797 + s * s * 0.577_078))
}

/// The amplitude of a level, exactly.
pub fn gain_of_db(db: f32) -> f32 {
    10f32.powf(db / 20.0)
}

/// The amplitude of a level, as quickly and as closely as [`exp2`].
#[inline(always)]
pub fn amplitude(db: f32) -> f32 {
    exp2(db * OCTAVES_PER_DB)
}

/// From `a` at 0 to `b` at 1.
#[inline(always)]
pub fn lerp(a: f32, b: f32, t: f32) -> f32 {
    a + (b - a) * t
}

/// `values` between their entries, and level beyond their ends. There must be two or more.
#[inline(always)]
pub fn read(values: &[f32], at: f32) -> f32 {
    let at = at.clamp(0.0, (values.len() - 1) as f32);
    let below = (at as i32 as usize).min(values.len() - 2);
    lerp(values[below], values[below + 1], at - below as i32 as f32)
}

/// `x` between `low` and `high`. NaN gives `low`.
#[inline(always)]
pub fn limit(x: f32, low: f32, high: f32) -> f32 {
    let x = if x > low { x } else { low };
    if x < high { x } else { high }
}

/// The Cayley form of a rotation by about twice `half_angle`, as `(sin, 1 − cos)`.
/// It keeps lengths exactly, however large the angle.
#[inline(always)]
pub fn cayley(half_angle: f32) -> (f32, f32) {
    let sin = (half_angle + half_angle) / (1.0 + half_angle * half_angle);
    (sin, sin * half_angle)
}

/// `x` between `low` and `high`. NaN counts as 0.
pub fn limit_or_zero(x: f32, low: f32, high: f32) -> f32 {
    limit(if x.is_nan() { 0.0 } else { x }, low, high)
}

/// `cos(π·x)` for `x` from −½ to ½, within 3e-7.
#[inline(always)]
pub fn half_cosine(x: f32) -> f32 {
    let s = x * x;
    1.0 + s * (-4.934_802 + s * (4.058_712 + s * (-1.335_263 + s * (0.235_32 + s * -0.024_98))))
}

/// An array of the first `values`, and zeros after them.
pub fn filled<const N: usize>(mut values: impl Iterator<Item = f32>) -> [f32; N] {
    std::array::from_fn(|_| values.next().unwrap_or(0.0))
}

/// A sample rate for which buffers can be sized, whatever a host claims.
pub fn usable_rate(rate_hz: f64) -> f64 {
    if rate_hz.is_nan() { 48_000.0 } else { rate_hz.clamp(1_000.0, 3_072_000.0) }
}

/// A pitch as a fractional MIDI note number, on which 440 Hz is 69.
pub fn note_number(pitch_hz: f32) -> f32 {
    69.0 + 12.0 * (pitch_hz / 440.0).log2()
}

/// The name of a MIDI note's pitch class, such as `F#`.
pub fn pitch_class_name(note: u8) -> &'static str {
    ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"][usize::from(note % 12)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_approximations_are_as_close_as_stated() {
        for x in (-5000..5000).map(|i| i as f32 * 0.0117) {
            assert!((exp2(x) / x.exp2() - 1.0).abs() < 4e-6, "{x}");
            assert!((log2(x.exp2()) - x).abs() < 2e-5, "{x}");
        }
    }
}
