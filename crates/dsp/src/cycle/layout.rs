//! The sizes and grids of a cycle model's tables.

use std::ops::Range;

use crate::base::math;

/// The coordinates of a [`Point`](crate::cycle::Point).
pub const AXES: usize = 6;
/// The coordinate that holds the pitch.
pub(super) const PITCH_AXIS: usize = 0;
/// The points of an envelope or a noise spectrum, evenly spaced in ERB number from 0 Hz.
pub const BANDS: usize = 64;
/// The body's points between two of those.
pub const BODY_PER_BAND: usize = 3;
/// The harmonics that have a level of their own.
pub const DETAILS: usize = 32;
/// The harmonics that have a phase of their own.
pub const PHASES: usize = 48;
/// The points of the variance over one cycle.
pub const VARIANCES: usize = 8;
/// The most harmonics that are played.
pub const HARMONICS: usize = 256;
/// Nothing is modelled above this frequency.
pub const TOP_HZ: f32 = 20_000.0;
/// The most clusters with a pitch.
pub const MAX_PITCHED: usize = 224;
/// The most clusters without one.
pub const MAX_UNPITCHED: usize = 48;

/// Where a cluster's levels hold its envelope.
pub const ENVELOPE: Range<usize> = 0..BANDS;
/// Where they hold its detail.
pub const DETAIL: Range<usize> = BANDS..BANDS + DETAILS;
/// Where they hold the noise power in each band, against the power of the whole sound.
pub const NOISE: Range<usize> = DETAIL.end..DETAIL.end + BANDS;
/// The number of a cluster's levels.
pub const LEVELS: usize = NOISE.end;

/// A place in the control space. The constants of [`Space`](crate::cycle::Space) name its
/// coordinates.
pub type Point = [f32; AXES];

/// The knee of the ERB scale (Glasberg and Moore 1990).
const KNEE_HZ: f32 = 228.8;
/// Puts the last band just above [`TOP_HZ`].
const BANDS_PER_OCTAVE: f32 = 9.7;

/// Where a frequency lies among the bands.
#[inline(always)]
pub fn band_of(hz: f32) -> f32 {
    BANDS_PER_OCTAVE * math::log2(1.0 + hz * (1.0 / KNEE_HZ))
}

/// The square of a band's frequency, quickly.
#[inline(always)]
pub(super) fn squared_hz_of(band: usize) -> f32 {
    (KNEE_HZ * (math::exp2(band as i32 as f32 / BANDS_PER_OCTAVE) - 1.0)).powi(2)
}

/// The inverse of [`band_of`].
pub fn hz_of(band: f32) -> f32 {
    KNEE_HZ * ((band / BANDS_PER_OCTAVE).exp2() - 1.0)
}
