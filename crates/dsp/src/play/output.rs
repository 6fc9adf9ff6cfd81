//! The last stage: dry and wet mix, output level, and a soft limiter without latency.

use crate::base::smoothing::SmoothedGain;

/// Below this peak the limiter changes nothing.
const KNEE: f32 = 0.8;
/// A peak holds the gain down for one period of the lowest audible pitch, so no tone is distorted.
const HOLD_S: f32 = 0.05;
const RECOVERY_S: f32 = 0.03;
#[derive(Clone, Debug)]
pub(super) struct Output {
    pub wet: SmoothedGain,
    pub dry: SmoothedGain,
    /// No sample passes this.
    ceiling: f32,
    /// The recent peak over the ceiling, or 0 once it has fallen below the knee.
    envelope: f32,
    hold_left: u32,
    hold_frames: u32,
    recovery: f32,
    /// The highest output of each side since the meters were read.
    pub peaks: [f32; 2],
}

impl Output {
    pub fn new(rate_hz: f32) -> Self {
        Self {
            wet: SmoothedGain::new(rate_hz, 1.0),
            dry: SmoothedGain::new(rate_hz, 0.0),
            ceiling: 1.0,
            envelope: 0.0,
            hold_left: 0,
            hold_frames: (HOLD_S * rate_hz) as u32,
            recovery: (-1.0 / (RECOVERY_S * rate_hz)).exp(),
            peaks: [0.0; 2],
        }
    }

    /// Moves the knee up to full scale.
    pub fn pass_full_scale(&mut self) {
        self.ceiling = 1.0 / KNEE;
    }

    pub fn reset(&mut self) {
        self.wet.arrive();
        self.dry.arrive();
        (self.envelope, self.hold_left) = (0.0, 0);
    }

    pub fn is_limiting(&self) -> bool {
        self.envelope > 0.0
    }

    /// Whether silence would pass through and change nothing here.
    pub fn is_at_rest(&self) -> bool {
        !self.is_limiting() && !self.wet.is_moving() && self.dry.is_zero()
    }

    /// Turns the wet signal in `left` and `right` into the output. It must be finite.
    pub fn process(&mut self, dry: [&[f32]; 2], left: &mut [f32], right: &mut [f32]) {
        let dry = dry[0].iter().zip(dry[1]);
        for ((left, right), (dry_left, dry_right)) in left.iter_mut().zip(right).zip(dry) {
            let (wet, dry) = (self.wet.next(), self.dry.next());
            let mixed = [wet * *left + dry * dry_left, wet * *right + dry * dry_right];
            [*left, *right] = self.limit(mixed);
            self.peaks = [self.peaks[0].max(left.abs()), self.peaks[1].max(right.abs())];
        }
    }

    fn limit(&mut self, frame: [f32; 2]) -> [f32; 2] {
        let peak = frame[0].abs().max(frame[1].abs());
        if peak <= KNEE * self.ceiling && !self.is_limiting() {
            return frame;
        }
        let peak = peak / self.ceiling;
        if self.hold_left == 0 {
            self.envelope *= self.recovery;
        }
        self.hold_left = self.hold_left.saturating_sub(1);
        if peak >= self.envelope {
            (self.envelope, self.hold_left) = (peak, self.hold_frames);
        }
        if self.envelope <= KNEE {
            self.envelope = 0.0;
            return frame;
        }
        // Leaves the knee with a slope of 1, and nears the ceiling without reaching it.
        let over = (self.envelope - KNEE) / (1.0 - KNEE);
        let gain = (KNEE + (1.0 - KNEE) * over / (1.0 + over)) / self.envelope;
        frame.map(|sample| (gain * sample).clamp(-self.ceiling, self.ceiling))
    }
}
