//! One voice's modes: their states, and their coefficients for the present tick.
//!
//! A mode is a complex state that is multiplied by its pole once a sample. The imaginary part is
//! stored times the pole's own imaginary part, which makes that step three operations and not four.

use pulp::Simd;

use super::audibility::LOUDNESS_SPAN_S;
use super::bloom::BANDS;
use super::exciter::Blow;
use super::group::Group;
use super::model::MAX_MODES;
use super::settings::Settings;
use crate::base::TICK;
use crate::base::lanes::{LANES, Lanes, Part, Vector};

/// The model's groups, and one of silent modes for each upper band of the bloom.
pub const MAX_GROUPS: usize = MAX_MODES / LANES + BANDS - 1;
/// How fast a bowed mode grows. One that decays faster than this answers the bow only weakly.
const BOW_GROWTH_PER_S: f32 = 30.0;
/// A state with less energy than this is cleared, long before it could turn denormal.
const NEGLIGIBLE_ENERGY: f32 = 1e-22;

/// Scales `quad` until a mode has a pole. A small power of two loses nothing when it is replaced.
const UNTUNED_SIN: f32 = 1.0 / 4096.0;

/// The indices of the bits that are set.
#[inline(always)]
pub fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let index = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        index
    })
}

/// The resonators in `set`, each with its index and its group.
#[inline(always)]
pub fn each_of<'a>(
    set: u64,
    resonators: &'a mut [Resonators; MAX_GROUPS],
    groups: &'a [Group],
) -> impl Iterator<Item = (usize, &'a mut Resonators, &'a Group)> {
    let all = resonators.iter_mut().zip(groups).enumerate();
    all.filter(move |(g, _)| set >> g & 1 == 1).map(|(g, (ring, group))| (g, ring, group))
}

/// Sixteen ringing modes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Resonators {
    /// The real part of the state, which is what is heard.
    pub re: Lanes,
    /// The imaginary part, times `sin`.
    pub quad: Lanes,
    /// The real part of the pole.
    pub cos: Lanes,
    pub sin_squared: Lanes,
    /// The gains from `re` to the left and right, then those from `quad`, which only a stereo image
    /// has. `steps` is what each sample adds to them.
    pub gains: [Lanes; 4],
    pub steps: [Lanes; 4],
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
    pub decay_per_s: Lanes,
    /// The level without the pan, the note's gain and the fade out of range.
    volume: Lanes,
    pub in_range: Lanes,
}

impl Resonators {
    /// Stills every mode. It can then be struck before it is tuned.
    ///
    /// The coefficients keep their old values, since each is set before it is heard. A new voice is
    /// seldom in the cache, so every line that is left alone shortens a note-on.
    #[inline(always)]
    pub fn rest(&mut self) {
        (self.re, self.quad) = Default::default();
        (self.sin, self.over_sin) = (Lanes([UNTUNED_SIN; _]), Lanes([1.0 / UNTUNED_SIN; _]));
    }

    /// Each mode's energy.
    #[inline(always)]
    pub fn energies<S: Simd>(&self, p: Part<S>) -> Vector<S> {
        let (re, im) = (p.get(&self.re), p.get(&self.quad) * p.get(&self.over_sin));
        (re * re).plus(im, im)
    }

    /// A mode's amplitude as it is heard.
    pub fn amplitude(&self, lane: usize) -> f32 {
        let gain = 0.5 * (self.gains[0][lane].abs() + self.gains[1][lane].abs());
        gain * (self.re[lane].powi(2) + (self.quad[lane] * self.over_sin[lane]).powi(2)).sqrt()
    }

    /// Mends the rounding of the last `frames` samples, and returns the energies.
    #[inline(always)]
    pub fn measure<S: Simd>(&mut self, p: Part<S>, frames: f32) -> Vector<S> {
        let (energies, re, quad) = (self.energies(p), p.get(&self.re), p.get(&self.quad));
        let trim =
            energies.above(re.all(NEGLIGIBLE_ENERGY), p.get(&self.trim) * frames, re.all(-1.0));
        p.set(&mut self.re, re.plus(re, trim));
        p.set(&mut self.quad, quad.plus(quad, trim));
        energies
    }

    /// Applies the controls that change only when the player moves them.
    #[inline(always)]
    pub fn shape<S: Simd>(&mut self, p: Part<S>, group: &Group, settings: &Settings) {
        let octaves = p.get(&group.octaves);
        let decay_factor = settings.decay_factor * settings.damping_factor(octaves);
        p.set(&mut self.hz, p.get(&group.hz) * settings.stretch(octaves));
        p.set(&mut self.decay_per_s, p.get(&group.decay_per_s) * decay_factor);
        p.set(
            &mut self.volume,
            p.get(&group.pickup) * kept(p, group, settings) * settings.tilt(octaves),
        );
    }

    /// Gives the poles the angles of `hz`, and no loss. [`tune`](Self::tune) must follow, since the
    /// sine waits in `sin_squared` until then.
    #[inline(always)]
    pub fn begin_tuning<S: Simd>(&mut self, p: Part<S>, settings: &Settings, hz: Vector<S>) {
        let (sin, cos) = settings.turn(hz);
        p.set(&mut self.sin_squared, sin);
        p.set(&mut self.cos, cos);
    }

    /// Completes the poles with their losses. The states keep their meaning.
    #[inline(always)]
    pub fn tune<S: Simd>(&mut self, p: Part<S>, group: &Group, settings: &Settings) {
        let (sin, cos) = (p.get(&self.sin_squared), p.get(&self.cos));
        let (hz, mut decay_per_s) =
            (p.get(&self.hz) * settings.glide, p.get(&self.decay_per_s) * settings.glide);
        if settings.shape.bow > 0.0 {
            decay_per_s = self.bowed(p, group, settings.shape.bow, decay_per_s);
        }
        let lost = ((decay_per_s + settings.damping_per_s) * settings.sample_s).loss();
        let (sin, cos, quad) = (sin - sin * lost, cos - cos * lost, p.get(&self.quad));
        // Written as a change, so that an unchanged pole leaves the state exactly as it was.
        p.set(&mut self.quad, quad.plus(quad, (sin - p.get(&self.sin)) * p.get(&self.over_sin)));
        let over_sin = 1.0 / sin;
        if settings.is_stereo {
            let change = (p.get(&self.sin) - sin) * over_sin;
            for gains in &mut self.gains[2..] {
                let before = p.get(gains);
                p.set(gains, before.plus(before, change));
            }
        }
        p.set(&mut self.sin, sin);
        p.set(&mut self.over_sin, over_sin);
        p.set(&mut self.cos, cos);
        p.set(&mut self.sin_squared, sin * sin);
        // The greater square is taken from 1 first, which makes both subtractions exact.
        let shortfall = (1.0 - (cos * cos).max(sin * sin)) - (cos * cos).min(sin * sin);
        p.set(&mut self.trim, 0.5 * (shortfall - cos.square_error() - lost * (2.0 - lost)));
        let in_range = settings.in_range(hz);
        p.set(&mut self.in_range, in_range);
        p.set(&mut self.bloom, p.get(&group.bloom) * in_range);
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
        let goal = force * force * p.get(&group.bowed) + 1e-20;
        let grip = (1.0 - self.energies(p) / goal).limit(0.0, 1.0);
        // The bow cannot hold a mode that dies within a few of its own cycles.
        decay_per_s - grip * (decay_per_s.limit(0.0, 4.0 * BOW_GROWTH_PER_S) + BOW_GROWTH_PER_S)
    }

    /// Aims the output gains at their new values, which a `fresh` group takes at once.
    /// Returns how far they have yet to go.
    #[inline(always)]
    pub fn aim<S: Simd>(
        &mut self,
        p: Part<S>,
        group: &Group,
        settings: &Settings,
        fresh: bool,
    ) -> Vector<S> {
        let volume = p.get(&self.volume) * p.get(&self.in_range);
        let (spread, mut distance) = (settings.shape.width * p.get(&group.side), volume.all(0.0));
        let turned = settings.shape.width * p.get(&group.side_im) * p.get(&self.over_sin);
        let shares = [1.0 - spread, 1.0 + spread, turned, 0.0 - turned];
        for (side, &share) in shares[..if settings.is_stereo { 4 } else { 2 }].iter().enumerate() {
            let target = volume * settings.gains[side % 2] * share;
            if fresh {
                p.set(&mut self.gains[side], target);
                p.set(&mut self.steps[side], target.all(0.0));
                continue;
            }
            let now = p.get(&self.gains[side]);
            let near = 1e-5 * (target.abs() + settings.gains[side % 2].abs()) + 1e-15;
            let now = (target - now).abs().above(near, now, target);
            p.set(&mut self.gains[side], now);
            p.set(&mut self.steps[side], (target - now) * (1.0 / TICK as f32));
            distance = distance + (target - now).abs();
        }
        distance
    }

    /// Makes each sample of the input a strike by `blow`, times `scale`.
    #[inline(always)]
    pub fn admit_input<S: Simd>(&mut self, p: Part<S>, group: &Group, blow: &Blow, scale: f32) {
        let weight = scale * blow.weight(p, group);
        p.set(&mut self.drive[0], weight * p.get(&group.strike_re));
        p.set(&mut self.drive[1], weight * p.get(&group.strike_im) * p.get(&self.sin));
    }

    /// Each mode's part in the next sample of the left (0) or right (1) side.
    #[inline(always)]
    pub fn output<S: Simd>(&self, p: Part<S>, side: usize, is_stereo: bool) -> Vector<S> {
        let from_re = p.get(&self.gains[side]) * p.get(&self.re);
        match is_stereo {
            true => from_re.plus(p.get(&self.gains[2 + side]), p.get(&self.quad)),
            false => from_re,
        }
    }

    /// How much more of each mode would be heard after `blow` than if the mode were at rest now.
    /// It is negative where the two cancel.
    #[inline(always)]
    pub fn ringing_adds<S: Simd>(
        &self,
        p: Part<S>,
        group: &Group,
        settings: &Settings,
        blow: &Blow,
    ) -> Vector<S> {
        let (re, im) = (p.get(&self.re), p.get(&self.quad) * p.get(&self.over_sin));
        let along = re * p.get(&group.strike_re) + im * p.get(&group.strike_im);
        let added =
            self.energies(p) + 2.0 * kept(p, group, settings) * blow.weight(p, group) * along;
        let gain = p.get(&self.volume) * p.get(&self.in_range);
        added * gain * gain / (p.get(&self.decay_per_s) + 1.0 / LOUDNESS_SPAN_S as f32)
    }

    /// Strikes the modes, after stilling them if the object `is_stopped`.
    #[inline(always)]
    pub fn strike<S: Simd>(
        &mut self,
        p: Part<S>,
        group: &Group,
        settings: &Settings,
        blow: &Blow,
        is_stopped: bool,
    ) {
        let (weight, left) =
            (kept(p, group, settings) * blow.weight(p, group), f32::from(!is_stopped));
        let (re, quad) = (left * p.get(&self.re), left * p.get(&self.quad));
        p.set(&mut self.re, re + weight * p.get(&group.strike_re));
        p.set(&mut self.quad, quad + weight * p.get(&group.strike_im) * p.get(&self.sin));
    }
}

/// 1 for the modes that the `modes` control keeps.
#[inline(always)]
fn kept<S: Simd>(p: Part<S>, group: &Group, settings: &Settings) -> Vector<S> {
    (settings.shape.modes - p.get(&group.rank)).limit(0.0, 1.0)
}
