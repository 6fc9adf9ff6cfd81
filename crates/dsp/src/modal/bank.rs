//! One voice's modes: their states, and their coefficients for the present tick.
//!
//! A mode is a complex state that is multiplied by its pole once a sample. The imaginary part is
//! stored times the pole's own imaginary part, which makes that step three operations and not four.

use pulp::Simd;

use super::bloom::BANDS;
use super::exciter::Blow;
use super::lanes::{LANES, Lanes, Part, Vector};
use super::patch::Group;
use super::tuning::Tuning;
use super::{MAX_MODES, SPAN};

/// The model's groups, and one of silent modes for each upper band of the bloom.
pub const MAX_GROUPS: usize = MAX_MODES / LANES + BANDS - 1;
/// How fast a bowed mode grows. One that decays faster than this answers the bow only weakly.
const BOW_GROWTH_PER_S: f32 = 30.0;
/// A state with less energy than this is cleared, long before it could turn denormal.
const NEGLIGIBLE_ENERGY: f32 = 1e-22;

/// The indices of the bits that are set.
#[inline(always)]
pub fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let index = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        index
    })
}

/// Sixteen ringing modes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ring {
    /// The real part of the state, which is what is heard.
    pub re: Lanes,
    /// The imaginary part, times `sin`.
    pub quad: Lanes,
    /// The real part of the pole.
    pub cos: Lanes,
    pub sin_squared: Lanes,
    /// The gains to the left and right, and what each sample adds to them.
    pub gains: [Lanes; 2],
    pub steps: [Lanes; 2],
    /// What one sample of the input adds to `re` and `quad`.
    pub drive: [Lanes; 2],
    /// The weight in the band of the bloom.
    pub bloom: Lanes,
    /// The imaginary part of the pole.
    pub sin: Lanes,
    pub over_sin: Lanes,
    /// What the pole's radius lost in rounding. Unmended it would drift by 0.01 dB a second.
    trim: Lanes,
    /// The frequency without the glide, and the decay rate without outside damping.
    pub hz: Lanes,
    decay_per_s: Lanes,
    /// The level without the pan, the note's gain and the fade out of range.
    volume: Lanes,
    pub presence: Lanes,
}

impl Ring {
    /// Stills every mode.
    #[inline(always)]
    pub fn rest(&mut self) {
        (self.re, self.quad, self.drive) = Default::default();
    }

    /// Each mode's energy.
    #[inline(always)]
    pub fn energies<S: Simd>(&self, p: Part<S>) -> Vector<S> {
        let (re, im) = (p.get(&self.re), p.get(&self.quad) * p.get(&self.over_sin));
        (re * re).plus(im, im)
    }

    /// A mode's amplitude as it is heard.
    pub fn amplitude(&self, lane: usize) -> f32 {
        let gain = 0.5 * (self.gains[0][lane] + self.gains[1][lane]);
        gain * (self.re[lane].powi(2) + (self.quad[lane] * self.over_sin[lane]).powi(2)).sqrt()
    }

    /// Mends the rounding of the last `frames` samples, and returns the energies.
    #[inline(always)]
    pub fn survey<S: Simd>(&mut self, p: Part<S>, frames: f32) -> Vector<S> {
        let (energies, re, quad) = (self.energies(p), p.get(&self.re), p.get(&self.quad));
        let trim =
            energies.above(re.all(NEGLIGIBLE_ENERGY), p.get(&self.trim) * frames, re.all(-1.0));
        p.set(&mut self.re, re.plus(re, trim));
        p.set(&mut self.quad, quad.plus(quad, trim));
        energies
    }

    /// Applies the controls that change only when the player moves them.
    #[inline(always)]
    pub fn shape<S: Simd>(&mut self, p: Part<S>, group: &Group, tuning: &Tuning) {
        let octaves = p.get(&group.octaves);
        let haste = tuning.haste * tuning.damping_factor(octaves);
        p.set(&mut self.hz, p.get(&group.hz) * tuning.stretch(octaves));
        p.set(&mut self.decay_per_s, p.get(&group.decay_per_s) * haste);
        p.set(
            &mut self.volume,
            p.get(&group.pickup) * kept(p, group, tuning) * tuning.tilt(octaves),
        );
    }

    /// Sets the poles, with each frequency times `sharpening`. The states keep their meaning.
    #[inline(always)]
    pub fn tune<S: Simd>(
        &mut self,
        p: Part<S>,
        group: &Group,
        tuning: &Tuning,
        sharpening: Vector<S>,
    ) {
        let (hz, mut decay_per_s) =
            (p.get(&self.hz) * tuning.glide, p.get(&self.decay_per_s) * tuning.glide);
        if tuning.shape.bow > 0.0 {
            decay_per_s = self.bowed(p, group, tuning.shape.bow, decay_per_s);
        }
        let lost = ((decay_per_s + tuning.damping_per_s) * tuning.sample_s).loss();
        let (sin, cos) = tuning.turn(hz * sharpening);
        let (sin, cos, quad) = (sin - sin * lost, cos - cos * lost, p.get(&self.quad));
        // Written as a change, so that an unchanged pole leaves the state exactly as it was.
        p.set(&mut self.quad, quad.plus(quad, (sin - p.get(&self.sin)) * p.get(&self.over_sin)));
        p.set(&mut self.sin, sin);
        p.set(&mut self.over_sin, 1.0 / sin);
        p.set(&mut self.cos, cos);
        p.set(&mut self.sin_squared, sin * sin);
        // The greater square is taken from 1 first, which makes both subtractions exact.
        let shortfall = (1.0 - (cos * cos).max(sin * sin)) - (cos * cos).min(sin * sin);
        p.set(&mut self.trim, 0.5 * (shortfall - cos.square_error() - lost * (2.0 - lost)));
        let presence = tuning.presence(hz);
        p.set(&mut self.presence, presence);
        p.set(&mut self.bloom, p.get(&group.bloom) * presence);
    }

    /// A bow is a negative damping that gives out as a mode nears its share of the level.
    #[inline(always)]
    fn bowed<S: Simd>(
        &self,
        p: Part<S>,
        group: &Group,
        force: f32,
        decay_per_s: Vector<S>,
    ) -> Vector<S> {
        let (re, im) = (p.get(&group.strike_re), p.get(&group.strike_im));
        let goal = force * force * (re * re + im * im) + 1e-20;
        let grip = (1.0 - self.energies(p) / goal).limit(0.0, 1.0);
        // The bow cannot hold a mode that dies within a few of its own cycles.
        decay_per_s - grip * (decay_per_s.limit(0.0, 4.0 * BOW_GROWTH_PER_S) + BOW_GROWTH_PER_S)
    }

    /// Aims the output gains at their new values, which a `fresh` ring takes at once.
    /// Returns how far they have yet to go.
    #[inline(always)]
    pub fn aim<S: Simd>(
        &mut self,
        p: Part<S>,
        group: &Group,
        tuning: &Tuning,
        fresh: bool,
    ) -> Vector<S> {
        let volume = p.get(&self.volume) * p.get(&self.presence);
        let (spread, mut distance) = (tuning.shape.width * p.get(&group.side), volume.all(0.0));
        for side in 0..2 {
            let share = if side == 0 { 1.0 - spread } else { 1.0 + spread };
            let target = volume * tuning.gains[side] * share;
            let now = if fresh { target } else { p.get(&self.gains[side]) };
            let near = 1e-5 * (target + tuning.gains[side]) + 1e-15;
            let now = (target - now).abs().above(near, now, target);
            p.set(&mut self.gains[side], now);
            p.set(&mut self.steps[side], (target - now) * (1.0 / SPAN as f32));
            distance = distance + (target - now).abs();
        }
        distance
    }

    /// Makes each sample of the input a strike by `blow`, times `scale`.
    #[inline(always)]
    pub fn open<S: Simd>(&mut self, p: Part<S>, group: &Group, blow: &Blow, scale: f32) {
        let weight = scale * blow.weight(p, group);
        p.set(&mut self.drive[0], weight * p.get(&group.strike_re));
        p.set(&mut self.drive[1], weight * p.get(&group.strike_im) * p.get(&self.sin));
    }

    /// Strikes the modes, and returns what that adds to their real parts.
    #[inline(always)]
    pub fn strike<S: Simd>(
        &mut self,
        p: Part<S>,
        group: &Group,
        tuning: &Tuning,
        blow: &Blow,
    ) -> Vector<S> {
        let weight = kept(p, group, tuning) * blow.weight(p, group);
        let (re, quad) = (p.get(&self.re), p.get(&self.quad));
        let jump = weight * p.get(&group.strike_re);
        p.set(&mut self.re, re + jump);
        p.set(&mut self.quad, quad + weight * p.get(&group.strike_im) * p.get(&self.sin));
        jump
    }
}

/// 1 for the modes that the `modes` control keeps.
#[inline(always)]
fn kept<S: Simd>(p: Part<S>, group: &Group, tuning: &Tuning) -> Vector<S> {
    (tuning.shape.modes - p.get(&group.rank)).limit(0.0, 1.0)
}
