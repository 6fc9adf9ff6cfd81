//! The mallet: how strength, hardness, position and chance weight each frequency.

use pulp::Simd;

use super::group::{Group, Reference};
use super::shape::Shape;
use super::softening::{Dynamic, MAX_RAISE_OCTAVES};
use crate::base::lanes::{Part, Vector};
use crate::base::math::limit;
use crate::base::random::random;

/// One blow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Strike {
    /// 1 is the hardest recorded take. 0 leaves the note still, to be bowed or driven.
    pub strength: f32,
    /// Chooses the noise and the variation. The same seed gives the same sound.
    pub seed: u32,
}

impl Strike {
    /// The most that softening raises a mode, in doublings: 15 dB. A long tail saturates under hard
    /// strikes, but a soft enough one is linear again.
    pub const MAX_RAISE_OCTAVES: f32 = MAX_RAISE_OCTAVES;
}

const MAX_STRENGTH: f32 = 100.0;

/// A strike under the controls as they were when it fell.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Blow {
    pub strength: f32,
    pub dynamic: Dynamic,
    hardness: f32,
    /// The mallet's hardness acts above here, in octaves from the root.
    knee_octaves: f32,
    /// The comb of the strike position, in turns for each multiple of the root.
    comb_turns: f32,
    over_root_s: f32,
    ripple_octaves: f32,
    ripple_turns: f32,
}

impl Blow {
    /// `layer_octaves` holds the base-2 logarithm of each softer take's strength.
    pub fn new(
        reference: &Reference,
        layer_octaves: &[f32],
        shape: &Shape,
        strike: Strike,
    ) -> Self {
        let strength = limit(strike.strength, 0.0, MAX_STRENGTH);
        let chance = |which: u32| random(strike.seed.wrapping_mul(3).wrapping_add(which));
        Self {
            strength,
            dynamic: Dynamic::new(strength, layer_octaves, shape.softening),
            hardness: shape.hardness + 0.15 * shape.variation * chance(0),
            knee_octaves: 0.5 * reference.centre_octaves,
            comb_turns: 0.25 * shape.position,
            over_root_s: 1.0 / reference.root_hz,
            ripple_octaves: 0.7 * shape.variation,
            ripple_turns: chance(1),
        }
    }

    /// The base-2 logarithm of the gain that hardness and chance give at `octaves` from the root.
    #[inline(always)]
    pub fn colour<S: Simd>(&self, octaves: Vector<S>) -> Vector<S> {
        if self.hardness == 0.0 && self.ripple_octaves == 0.0 {
            return octaves.all(0.0);
        }
        let above = (octaves - self.knee_octaves).limit(0.0, 8.0);
        // A soft mallet takes away 9 dB an octave. A hard one adds at most 12 dB in all.
        let tilt = if self.hardness < 0.0 { 1.5 * above } else { (0.8 * above).limit(0.0, 2.0) };
        if self.ripple_octaves == 0.0 {
            return self.hardness * tilt;
        }
        let ripple =
            (0.83 * octaves + self.ripple_turns).sin_cos().0 * octaves.abs().limit(0.2, 1.0);
        self.hardness * tilt + self.ripple_octaves * ripple
    }

    /// What each mode's state at the hardest strike is multiplied by.
    #[inline(always)]
    pub fn weight<S: Simd>(&self, part: Part<S>, group: &Group) -> Vector<S> {
        let multiple = part.get(&group.hz) * self.over_root_s;
        let comb = match self.comb_turns {
            0.0 => multiple.all(1.0),
            turns => (turns * (multiple - 1.0)).sin_cos().1,
        };
        let octaves =
            self.dynamic.gain(part, &group.softening) + self.colour(part.get(&group.octaves));
        self.strength * comb * octaves.exp2()
    }
}
