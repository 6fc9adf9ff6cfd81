//! Where voices are summed. It holds whole vectors, so lanes are added up once for all voices.

use pulp::{Simd, WithSimd};

use crate::base::TICK;
use crate::base::lanes::{Lanes, Part, Vector};
use crate::base::simd::Kernel;

/// One frame of the sum.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Frame {
    pub left: Lanes,
    pub right: Lanes,
}

impl Frame {
    /// The left and right sums. A kernel with narrow vectors uses only the first lanes.
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S) -> (Vector<S>, Vector<S>) {
        (Part::first(simd).get(&self.left), Part::first(simd).get(&self.right))
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, simd: S, (left, right): (Vector<S>, Vector<S>)) {
        Part::first(simd).set(&mut self.left, left);
        Part::first(simd).set(&mut self.right, right);
    }
}

/// The sum of the voices over one span.
#[derive(Clone, Debug)]
pub struct Bus {
    pub(super) frames: Box<[Frame; TICK]>,
    /// The kernel of the voices that have added to it since it was drained.
    pub(super) filled_by: Option<Kernel>,
}

impl Default for Bus {
    fn default() -> Self {
        Self::new()
    }
}

impl Bus {
    /// An empty bus.
    pub fn new() -> Self {
        Self { frames: Box::new([Frame::default(); TICK]), filled_by: None }
    }

    /// Adds the sum to `left` and `right`, which are as long as the span, and empties the bus.
    pub fn drain_into(&mut self, left: &mut [f32], right: &mut [f32]) {
        if let Some(kernel) = self.filled_by.take() {
            kernel.arch().dispatch(Drain { frames: &mut self.frames[..], left, right });
        }
    }
}

struct Drain<'a> {
    frames: &'a mut [Frame],
    left: &'a mut [f32],
    right: &'a mut [f32],
}

impl WithSimd for Drain<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (frame, (left, right)) in
            self.frames.iter_mut().zip(self.left.iter_mut().zip(self.right))
        {
            let (sums, zero) = (frame.get(simd), Vector::splat(simd, 0.0));
            *left += sums.0.sum();
            *right += sums.1.sum();
            frame.set(simd, (zero, zero));
        }
    }
}
