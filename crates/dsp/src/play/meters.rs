//! Peak meters that fall back as time passes.

/// A meter falls by a factor of e in this time.
const METER_FALL_S: f32 = 0.25;
/// A meter below this, −80 dB, shows nothing.
const METER_FLOOR: f32 = 1e-4;

/// The left, right and sidechain meters.
#[derive(Default)]
pub(super) struct Meters {
    levels: [f32; 3],
    /// The time of the last reading.
    pub read_s: f64,
}

impl Meters {
    /// Their levels now, given the highest samples since the last reading.
    pub fn read(&mut self, peaks: [f32; 3], now_s: f64) -> [f32; 3] {
        let elapsed_s = (now_s - std::mem::replace(&mut self.read_s, now_s)) as f32;
        for (meter, peak) in self.levels.iter_mut().zip(peaks) {
            let level = peak.max(*meter * (-elapsed_s / METER_FALL_S).exp());
            *meter = if level < METER_FLOOR { 0.0 } else { level };
        }
        self.levels
    }
}
