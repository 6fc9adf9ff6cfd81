//! A delay line that is read and written a span at a time.

use crate::base::TICK;
use crate::base::random::{random, scramble};

pub struct Delay {
    pub samples: Vec<f32>,
    at: usize,
    /// 1 or −1.
    pub sign: f32,
    pub gain: f32,
}

impl Delay {
    pub fn new(frames: f32, seed: u32) -> Self {
        // A span is read before it is written, so no delay is shorter than one.
        let samples = vec![0.0; (frames as usize).max(TICK) | 1];
        Self { samples, at: 0, sign: 1f32.copysign(random(scramble(seed))), gain: 0.0 }
    }

    /// The places of the next `frames` samples, which hold what went in one delay ago.
    #[inline(always)]
    fn next(&mut self, frames: usize) -> [&mut [f32]; 2] {
        let (wrapped, first) = self.samples.split_at_mut(self.at);
        let count = frames.min(first.len());
        [&mut first[..count], &mut wrapped[..frames - count]]
    }

    #[inline(always)]
    pub fn read(&mut self, out: &mut [f32]) {
        let (gain, [first, rest]) = (self.gain, self.next(out.len()));
        let (out, out_rest) = out.split_at_mut(first.len());
        for (out, delayed) in [(out, first), (out_rest, rest)] {
            out.iter_mut().zip(delayed).for_each(|(out, x)| *out = gain * *x);
        }
    }

    #[inline(always)]
    pub fn write(&mut self, input: &[f32]) {
        let [first, rest] = self.next(input.len());
        first.copy_from_slice(&input[..first.len()]);
        rest.copy_from_slice(&input[first.len()..]);
        self.at = (self.at + input.len()) % self.samples.len();
    }
}
