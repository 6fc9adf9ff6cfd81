//! An envelope with a straight attack, and a decay and release that fall as a struck object does.

use crate::base::math::FALL_60_DB;
use crate::base::smoothing::{approach, settled_share};
use crate::play::controls::{Control, Controls};

#[derive(Clone, Copy, Debug, Default)]
pub struct Envelope {
    /// From 0 to 1.
    pub level: f32,
    is_rising: bool,
}

impl Envelope {
    /// Begins the attack from wherever it is.
    pub fn start(&mut self, controls: &Controls) {
        self.is_rising = controls[Control::EnvelopeAttack] > 0.0;
        self.level = if self.is_rising { self.level } else { 1.0 };
    }

    pub fn advance(&mut self, controls: &Controls, is_held: bool, seconds: f32) {
        self.is_rising &= is_held && self.level < 1.0;
        if self.is_rising {
            self.level = (self.level + seconds / controls[Control::EnvelopeAttack]).min(1.0);
            return;
        }
        let (target, time_s) = match is_held {
            true => (controls[Control::EnvelopeSustain], controls[Control::EnvelopeDecay]),
            false => (0.0, controls[Control::EnvelopeRelease]),
        };
        if self.level != target {
            self.level = approach(self.level, target, settled_share(seconds, time_s / FALL_60_DB));
        }
    }
}
