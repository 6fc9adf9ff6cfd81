//! The recent past of a signal, readable as one slice.

/// A ring buffer that is written twice over, so that any recent stretch is contiguous.
pub(crate) struct History {
    samples: Vec<f32>,
    written: i64,
}

impl History {
    pub fn new(capacity: usize) -> Self {
        Self { samples: vec![0.0; 2 * capacity.max(1)], written: 0 }
    }

    fn capacity(&self) -> usize {
        self.samples.len() / 2
    }

    /// Forgets everything, and takes the signal to have stood at `level` until now.
    pub fn reset(&mut self, level: f32) {
        self.samples.fill(level);
        self.written = 0;
    }

    /// The number of samples pushed, which is the index of the next.
    pub fn end(&self) -> i64 {
        self.written
    }

    pub fn push(&mut self, mut input: &[f32]) {
        let capacity = self.capacity();
        while !input.is_empty() {
            let at = (self.written % capacity as i64) as usize;
            let (part, rest) = input.split_at(input.len().min(capacity - at));
            self.samples[at..][..part.len()].copy_from_slice(part);
            self.samples[at + capacity..][..part.len()].copy_from_slice(part);
            self.written += part.len() as i64;
            input = rest;
        }
    }

    /// `len` samples from index `start`, slid as far as needed to lie within what is held.
    pub fn stretch(&self, start: i64, len: usize) -> &[f32] {
        let capacity = self.capacity() as i64;
        let len = len.min(self.capacity());
        let start = start.clamp(self.written - capacity, self.written - len as i64);
        &self.samples[start.rem_euclid(capacity) as usize..][..len]
    }

    /// The newest `len` samples.
    pub fn latest(&self, len: usize) -> &[f32] {
        self.stretch(self.written, len)
    }
}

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

/// Notices the end of an overload, whose echo would linger in a slow filter.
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
