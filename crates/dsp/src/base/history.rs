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
