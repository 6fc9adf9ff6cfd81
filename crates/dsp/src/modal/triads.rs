//! Triads: Givens rotations among the core's states, each by an angle that a third state sets
//! (Mariglio 2018, eq. 2.28, with one entry of the tensor at a time).

use std::f32::consts::FRAC_PI_2;

use super::model::Triad;
use crate::base::lanes::{LANES, Lanes};
use crate::base::math::cayley;

/// A triad in terms of the core's lanes and the patch's unit of state.
#[derive(Clone, Copy, Debug)]
pub struct TriadPatch {
    lanes: [usize; 3],
    /// The sine and cosine of each direction.
    directions: [(f32, f32); 3],
    pub rate_per_s: f32,
}

impl TriadPatch {
    /// `None` if one of its modes is not in the core.
    pub fn new(triad: &Triad, slots: &[usize], level: f32) -> Option<Self> {
        let lane = |mode: usize| slots.get(mode).copied().filter(|&slot| slot < LANES);
        let mut phases = triad.phases;
        if triad.a == triad.b {
            phases[0] = phases[1] + FRAC_PI_2;
        }
        Some(Self {
            lanes: [lane(triad.a)?, lane(triad.b)?, lane(triad.c)?],
            directions: phases.map(f32::sin_cos),
            rate_per_s: (triad.rate_per_s * level).clamp(-1e7, 1e7),
        })
    }

    /// The triad for a core whose poles have the imaginary parts `sin`. It fades out with the least
    /// `in_range` among its modes. `seconds` is the scaled time that passes in one sample.
    #[inline(always)]
    pub fn tuned(&self, sin: &Lanes, in_range: &Lanes, seconds: f32) -> Rotation {
        let mut strength = 1.0f32;
        let axes = std::array::from_fn(|i| {
            let (lane, (along_im, along_re)) = (self.lanes[i] % LANES, self.directions[i]);
            strength = strength.min(in_range[lane]);
            let (read_quad, write_quad) = (along_im / sin[lane], along_im * sin[lane]);
            Axis { lane, along_re, read_quad, write_quad }
        });
        Rotation { axes, half_angle: 0.5 * self.rate_per_s * seconds * strength }
    }
}

/// A direction in one mode's state, whose imaginary part is stored times the pole's sine.
#[derive(Clone, Copy, Debug, Default)]
struct Axis {
    lane: usize,
    along_re: f32,
    read_quad: f32,
    write_quad: f32,
}

impl Axis {
    #[inline(always)]
    fn read(&self, re: &Lanes, quad: &Lanes) -> f32 {
        self.along_re * re[self.lane % LANES] + self.read_quad * quad[self.lane % LANES]
    }

    #[inline(always)]
    fn add(&self, re: &mut Lanes, quad: &mut Lanes, amount: f32) {
        re[self.lane % LANES] += self.along_re * amount;
        quad[self.lane % LANES] += self.write_quad * amount;
    }
}

/// A triad for one voice and one tick.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rotation {
    axes: [Axis; 3],
    half_angle: f32,
}

/// Applies every rotation once. All the angles come from the state as it was before.
#[inline(always)]
pub fn rotate(rotations: &[Rotation], re: &mut Lanes, quad: &mut Lanes) {
    let before = (*re, *quad);
    for Rotation { axes: [a, b, c], half_angle } in rotations {
        let (sin, versine) = cayley(half_angle * c.read(&before.0, &before.1));
        let (x, y) = (a.read(re, quad), b.read(re, quad));
        a.add(re, quad, sin * y - versine * x);
        b.add(re, quad, -(sin * x + versine * y));
    }
}
