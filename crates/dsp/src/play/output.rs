//! The last stage: dry and wet mix, output level, and a soft limiter without latency.

/// Below this peak the limiter changes nothing.
const KNEE: f32 = 0.8;
/// A peak holds the gain down for one period of the lowest audible pitch, so no tone is distorted.
const HOLD_S: f32 = 0.05;
const RECOVERY_S: f32 = 0.03;
/// The time constant of each of the two poles that smooth a gain.
const SMOOTHING_S: f32 = 0.003;
/// A gain this near its target has arrived.
const ARRIVED: f32 = 1e-7;

/// A gain that glides to its target without a corner.
#[derive(Clone, Copy, Debug)]
pub(super) struct Smoothed {
    target: f32,
    /// How far each pole is from the target. Offsets decay all the way, where values would stall.
    offsets: [f32; 2],
    keep: f32,
}

impl Smoothed {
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

    fn is_moving(&self) -> bool {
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

#[derive(Clone, Debug)]
pub(super) struct Output {
    pub wet: Smoothed,
    pub dry: Smoothed,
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
            wet: Smoothed::new(rate_hz, 1.0),
            dry: Smoothed::new(rate_hz, 0.0),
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
