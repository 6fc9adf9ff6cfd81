//! Where voices are summed. It holds whole vectors, so lanes are added up once for all voices.

use pulp::Simd;

use super::SPAN;
use super::lanes::{Lanes, Vector};

/// One frame of the sum.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Frame {
    pub left: Lanes,
    pub right: Lanes,
}

impl Frame {
    /// The left and right sums. A kernel with narrow vectors uses only the first lanes.
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S) -> [Vector<S>; 2] {
        [self.left.get(simd, 0), self.right.get(simd, 0)]
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, [left, right]: [Vector<S>; 2]) {
        self.left.set(0, left);
        self.right.set(0, right);
    }
}

/// The sum of the voices over one span.
#[derive(Clone, Debug)]
pub struct Bus {
    pub(super) frames: Box<[Frame; SPAN]>,
    /// Whether any voice has added to it since it was drained.
    pub(super) in_use: bool,
}

impl Default for Bus {
    fn default() -> Self {
        Self::new()
    }
}

impl Bus {
    /// An empty bus.
    pub fn new() -> Self {
        Self { frames: Box::new([Frame::default(); SPAN]), in_use: false }
    }

    /// Adds the sum to `left` and `right`, which are as long as the span, and empties the bus.
    pub fn drain_into(&mut self, left: &mut [f32], right: &mut [f32]) {
        if !std::mem::take(&mut self.in_use) {
            return;
        }
        for (frame, (left, right)) in self.frames.iter_mut().zip(left.iter_mut().zip(right)) {
            *left += frame.left.sum();
            *right += frame.right.sum();
            *frame = Frame::default();
        }
    }
}
