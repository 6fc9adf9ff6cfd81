//! Protects the analysis from input that is broken or far too loud.

/// Makes any input safe to compute with.
#[derive(Default)]
pub(crate) struct Guard {
    last: f32,
}

impl Guard {
    /// +80 dBFS, whose fourth power summed over any window still fits an `f32`.
    const CEILING: f32 = 1e4;
    /// −240 dBFS. Anything smaller could lead to slow, subnormal products.
    const FLOOR: f32 = 1e-12;

    /// Copies `input`. NaN and infinity repeat the sample before them, which adds no step to DC.
    pub fn copy(&mut self, input: &[f32], output: &mut [f32]) {
        for (safe, &x) in output.iter_mut().zip(input) {
            *safe =
                if x.abs() < Self::FLOOR { 0.0 } else { x.clamp(-Self::CEILING, Self::CEILING) };
        }
        let len = input.len().min(output.len());
        if input.iter().fold(true, |finite, x| finite & x.is_finite()) {
            self.last = output[..len].last().copied().unwrap_or(self.last);
            return;
        }
        for (safe, x) in output.iter_mut().zip(input) {
            self.last = if x.is_finite() { *safe } else { self.last };
            *safe = self.last;
        }
    }

    pub fn last(&self) -> f32 {
        self.last
    }
}

/// Notices the end of an overload, so that a slow filter can be cleared of it.
#[derive(Default)]
pub(crate) struct Overload {
    peak: f32,
}

impl Overload {
    /// +18 dBFS.
    const LEVEL: f32 = 8.0;

    /// Whether `block` is the first to be within bounds again.
    pub fn ends_with(&mut self, block: &[f32]) -> bool {
        let over = block.iter().fold(false, |over, x| over | (x.abs() > 0.25 * Self::LEVEL));
        let ends = !over && self.peak > Self::LEVEL;
        self.peak =
            if over { block.iter().fold(self.peak, |peak, x| peak.max(x.abs())) } else { 0.0 };
        ends
    }
}
