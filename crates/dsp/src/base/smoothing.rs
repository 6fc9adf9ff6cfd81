//! Moves values towards their targets gradually, so that a change makes no click or zipper noise.

use super::math::exp2;

/// The time constant of each of the two poles that smooth a gain.
const SMOOTHING_S: f32 = 0.003;
/// A gain this near its target has arrived.
const ARRIVED: f32 = 1e-7;

/// A gain that glides to its target without a corner.
#[derive(Clone, Copy, Debug)]
pub struct SmoothedGain {
    target: f32,
    /// How far each pole is from the target. Offsets decay all the way, where values would stall.
    offsets: [f32; 2],
    keep: f32,
}

impl SmoothedGain {
    pub fn new(rate_hz: f32, value: f32) -> Self {
        Self { target: value, offsets: [0.0; 2], keep: (-1.0 / (SMOOTHING_S * rate_hz)).exp() }
    }

    pub fn aim(&mut self, target: f32) {
        self.offsets = self.offsets.map(|offset| offset + (self.target - target));
        self.target = target;
    }

    pub fn arrive(&mut self) {
        self.offsets = [0.0; 2];
    }

    pub fn is_moving(&self) -> bool {
        self.offsets != [0.0; 2]
    }

    pub fn is_zero(&self) -> bool {
        self.target == 0.0 && !self.is_moving()
    }

    pub fn next(&mut self) -> f32 {
        if self.is_moving() {
            let [first, second] = &mut self.offsets;
            *first *= self.keep;
            *second = *first + self.keep * (*second - *first);
            if first.abs() + second.abs() < ARRIVED {
                self.arrive();
            }
        }
        self.target + self.offsets[1]
    }
}

/// The share of the way that a one-pole smoother with time constant `settle_s` goes in `elapsed_s`.
pub fn settled_share(elapsed_s: f32, settle_s: f32) -> f32 {
    1.0 - exp2(-std::f32::consts::LOG2_E * elapsed_s / settle_s)
}

/// `value` moved `share` of the way to `target`, and onto it once the rest is too small to hear.
#[inline(always)]
pub fn approach(value: f32, target: f32, share: f32) -> f32 {
    let next = value + (target - value) * share;
    let arrived = (target - next).abs() <= 1e-5 * target.abs() + 1e-6 || next == value;
    if arrived { target } else { next }
}
