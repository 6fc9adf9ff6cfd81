//! The range of pitches that are listened for.

use std::ops::RangeInclusive;

/// The pitches that a follower listens for. A higher floor costs less and is misled less by hum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PitchRange {
    lowest_hz: f32,
    highest_hz: f32,
}

impl PitchRange {
    /// The piano's range, and the widest there is.
    pub const FULL: Self = Self { lowest_hz: 27.0, highest_hz: 4200.0 };

    /// The part of [`PitchRange::FULL`] between two pitches.
    pub fn new(lowest_hz: f32, highest_hz: f32) -> Self {
        let lowest_hz = if lowest_hz.is_nan() { 0.0 } else { lowest_hz };
        let lowest_hz = lowest_hz.clamp(Self::FULL.lowest_hz, Self::FULL.highest_hz);
        Self { lowest_hz, highest_hz: highest_hz.min(Self::FULL.highest_hz).max(lowest_hz) }
    }

    /// The lowest pitch.
    pub fn lowest_hz(self) -> f32 {
        self.lowest_hz
    }

    /// The highest pitch.
    pub fn highest_hz(self) -> f32 {
        self.highest_hz
    }

    /// Half a semitone wider, so that vibrato may cross the ends.
    pub(super) fn periods_s(self) -> RangeInclusive<f32> {
        0.97 / self.highest_hz..=1.03 / self.lowest_hz
    }
}

impl Default for PitchRange {
    fn default() -> Self {
        Self::FULL
    }
}
