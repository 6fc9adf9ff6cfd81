//! How the strength of a strike changes each mode's and each noise band's share of it.

use pulp::Simd;

use crate::base::lanes::{Lanes, Part, Vector};
use crate::base::math::limit;

/// The most that softening raises anything beyond what a take showed, in doublings.
pub const MAX_RAISE_OCTAVES: f32 = 2.5;
/// Past twice the hardest take, a strike grows louder but no brighter.
const MAX_HARDENING_OCTAVES: f32 = 1.0;

/// What is known of sixteen modes or noise bands at other strengths.
#[derive(Clone, Debug, Default)]
pub struct Softening {
    /// The slope of the gain against the strength, both in doublings, outside the takes' range.
    pub exponents: Lanes,
    /// The gain in each softer take, in doublings.
    pub layers: Vec<Lanes>,
}

/// Where one strike lies among the takes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dynamic {
    /// The nearest layer that is softer, or else the softest.
    layer: usize,
    /// The share of the way to it from the take above.
    share: f32,
    /// How far the strike lies above the hardest take or below the softest, in doublings.
    beyond_octaves: f32,
    /// The `softening` control.
    amount: f32,
}

impl Dynamic {
    /// `layer_octaves` holds the base-2 logarithm of each layer's strength, ever lower.
    pub fn new(strength: f32, layer_octaves: &[f32], amount: f32) -> Self {
        let octaves = limit(strength.log2(), -12.0, MAX_HARDENING_OCTAVES);
        let mut dynamic = Self { layer: 0, share: 0.0, beyond_octaves: octaves, amount };
        let mut above = 0.0;
        for (layer, &below) in layer_octaves.iter().enumerate() {
            if octaves >= above {
                break;
            }
            let share = limit((octaves - above) / (below - above), 0.0, 1.0);
            dynamic = Self { layer, share, beyond_octaves: (octaves - below).min(0.0), amount };
            above = below;
        }
        dynamic
    }

    /// The base-2 logarithm of the gain that the strength gives, beyond scaling the blow.
    #[inline(always)]
    pub fn gain<S: Simd>(&self, p: Part<S>, softening: &Softening) -> Vector<S> {
        let beyond = (self.amount * self.beyond_octaves) * p.get(&softening.exponents);
        let Some(below) = softening.layers.get(self.layer) else {
            return beyond.limit(-60.0, MAX_RAISE_OCTAVES);
        };
        let zero = beyond.all(0.0);
        let above = match softening.layers.get(self.layer.wrapping_sub(1)) {
            Some(above) => p.get(above),
            None => zero,
        };
        let taught = above + self.share * (p.get(below) - above);
        (self.amount * taught + beyond).min(taught.max(zero) + MAX_RAISE_OCTAVES)
    }
}
