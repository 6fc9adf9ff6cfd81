//! One voice's modes: their states, and their coefficients for the present tick.
//!
//! A mode is a complex state that is multiplied by its pole once a sample. The imaginary part is
//! stored times the pole's own imaginary part, which makes that step three operations and not four.

use std::f32::consts::TAU;

use super::bloom::BANDS;
use super::exciter::Blow;
use super::lanes::{LANES, Lanes};
use super::math::{exp2, fade, limit, loss, sin_cos};
use super::patch::{Group, Patch};
use super::{MAX_MODES, SPAN, Shape};
use crate::Expression;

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

/// What the controls and the note come to, for modes and noise alike.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tuning {
    pub shape: Shape,
    pub sample_s: f32,
    /// The note's pitch over the root's.
    pub transposition: f32,
    /// The same with the glide.
    pub bend: f32,
    /// Multiplies every decay rate.
    pub haste: f32,
    /// Adds to every decay rate.
    pub damping_per_s: f32,
    pub gains: [f32; 2],
    centre_octaves: f32,
    top_hz: f32,
}

impl Tuning {
    pub fn new(patch: &Patch, shape: &Shape, note: &Expression, rate_hz: f32) -> Self {
        let transposition = note.pitch_hz / patch.root_hz;
        let gain = note.gain * patch.level;
        Self {
            shape: *shape,
            sample_s: 1.0 / rate_hz,
            transposition,
            bend: transposition,
            haste: transposition.powf(shape.decay_tracking) / shape.decay,
            damping_per_s: note.damping_per_s,
            gains: [1.0 - note.pan, 1.0 + note.pan].map(|share| gain * share.sqrt()),
            centre_octaves: patch.centre_octaves,
            top_hz: (0.49 * rate_hz).min(23_000.0),
        }
    }

    /// 1 in the audible range, fading to 0 at 20 Hz and before Nyquist.
    #[inline(always)]
    pub fn presence(&self, hz: f32) -> f32 {
        fade(hz, 20.0, 27.0) * fade(hz, self.top_hz, 0.92 * self.top_hz)
    }

    /// The base-2 logarithm of the brightness control's gain, which is at most 18 dB.
    #[inline(always)]
    pub fn tilt(&self, octaves: f32) -> f32 {
        let slope = self.shape.brightness_db_per_octave * (1.0 / 6.0206);
        limit(slope * (octaves - self.centre_octaves), -60.0, 3.0)
    }

    /// What the `damping` control multiplies a decay rate by.
    #[inline(always)]
    pub fn damping_factor(&self, octaves: f32) -> f32 {
        exp2(self.shape.damping * limit(octaves, 0.0, 16.0))
    }

    /// The sine and cosine of one sample's turn at `hz`, kept away from DC and Nyquist.
    #[inline(always)]
    pub fn turn(&self, hz: f32) -> (f32, f32) {
        sin_cos(limit(hz * self.sample_s, 1e-5, 0.495))
    }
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
    over_sin: Lanes,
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
    pub fn energies(&self) -> Lanes {
        Lanes(std::array::from_fn(|i| {
            let im = self.quad[i] * self.over_sin[i];
            self.re[i] * self.re[i] + im * im
        }))
    }

    /// Each mode's amplitude as it is heard.
    pub fn amplitude(&self, lane: usize) -> f32 {
        let gain = 0.5 * (self.gains[0][lane] + self.gains[1][lane]);
        gain * self.re[lane].hypot(self.quad[lane] * self.over_sin[lane])
    }

    /// Mends the rounding of the last `frames` samples, and returns the energies.
    #[inline(always)]
    pub fn survey(&mut self, frames: f32) -> Lanes {
        let energies = self.energies();
        for i in 0..LANES {
            let trim = if energies[i] > NEGLIGIBLE_ENERGY { self.trim[i] * frames } else { -1.0 };
            self.re[i] += self.re[i] * trim;
            self.quad[i] += self.quad[i] * trim;
        }
        energies
    }

    /// Applies the controls that change only when the player moves them.
    #[inline(always)]
    pub fn shape(&mut self, group: &Group, tuning: &Tuning) {
        let shape = &tuning.shape;
        for i in 0..LANES {
            let octaves = group.octaves[i];
            let kept = limit(shape.modes - group.rank[i], 0.0, 1.0);
            self.hz[i] = group.hz[i] * exp2(shape.inharmonicity * octaves);
            self.decay_per_s[i] =
                group.decay_per_s[i] * tuning.haste * tuning.damping_factor(octaves);
            self.volume[i] = group.pickup[i] * kept * exp2(tuning.tilt(octaves));
        }
    }

    /// Sets the poles, with each frequency times `sharpening`. The states keep their meaning.
    #[inline(always)]
    pub fn tune(&mut self, group: &Group, tuning: &Tuning, sharpening: &Lanes) {
        let mut decay_per_s = self.decay_per_s;
        if tuning.shape.bow > 0.0 {
            self.bow(group, tuning.shape.bow, &mut decay_per_s);
        }
        for i in 0..LANES {
            let hz = self.hz[i] * tuning.bend;
            let lost = loss((decay_per_s[i] + tuning.damping_per_s) * tuning.sample_s);
            let (sin, cos) = tuning.turn(hz * sharpening[i]);
            let (sin, cos) = (sin - sin * lost, cos - cos * lost);
            // Written as a change, so that an unchanged pole leaves the state exactly as it was.
            self.quad[i] += self.quad[i] * (sin - self.sin[i]) * self.over_sin[i];
            (self.sin[i], self.over_sin[i]) = (sin, 1.0 / sin);
            (self.cos[i], self.sin_squared[i]) = (cos, sin * sin);
            let radius = 1.0 - f64::from(lost);
            let rounded = f64::from(cos) * f64::from(cos) + f64::from(self.sin_squared[i]);
            self.trim[i] = 0.5 * (radius * radius - rounded) as f32;
            self.presence[i] = tuning.presence(hz);
            self.bloom[i] = group.bloom[i] * self.presence[i];
        }
    }

    /// A bow is a negative damping that gives out as a mode nears its share of the level.
    #[inline(always)]
    fn bow(&self, group: &Group, force: f32, decay_per_s: &mut Lanes) {
        let energies = self.energies();
        for i in 0..LANES {
            let struck = group.strike_re[i].powi(2) + group.strike_im[i].powi(2);
            let grip = limit(1.0 - energies[i] / (force * force * struck + 1e-20), 0.0, 1.0);
            // The bow cannot hold a mode that dies within a few of its own cycles.
            let held_per_s = limit(decay_per_s[i], 0.0, 4.0 * BOW_GROWTH_PER_S);
            decay_per_s[i] -= grip * (held_per_s + BOW_GROWTH_PER_S);
        }
    }

    /// Aims the output gains at their new values, which a `fresh` ring takes at once.
    /// Returns whether any gain is on its way.
    #[inline(always)]
    pub fn aim(&mut self, group: &Group, tuning: &Tuning, fresh: bool) -> bool {
        let mut moving = false;
        for (side, spread) in [-tuning.shape.width, tuning.shape.width].into_iter().enumerate() {
            for i in 0..LANES {
                let gain = self.volume[i] * self.presence[i] * tuning.gains[side];
                let target = gain + gain * spread * group.side[i];
                let gap = target - self.gains[side][i];
                let there = fresh | (gap.abs() <= 1e-5 * (target + tuning.gains[side]) + 1e-15);
                self.gains[side][i] = if there { target } else { self.gains[side][i] };
                self.steps[side][i] = if there { 0.0 } else { gap * (1.0 / SPAN as f32) };
                moving |= !there;
            }
        }
        moving
    }

    /// Makes each sample of the input a strike by `blow`, times `scale`.
    #[inline(always)]
    pub fn open(&mut self, group: &Group, root_hz: f32, blow: &Blow, scale: f32) {
        self.drive = self.struck(group, root_hz, blow, &Lanes([scale; LANES]));
    }

    /// Strikes the modes, and returns the jump that this makes on the left and the right.
    #[inline(always)]
    pub fn strike(&mut self, group: &Group, root_hz: f32, blow: &Blow, modes: f32) -> [Lanes; 2] {
        let kept = Lanes(std::array::from_fn(|i| limit(modes - group.rank[i], 0.0, 1.0)));
        let [re, quad] = self.struck(group, root_hz, blow, &kept);
        for i in 0..LANES {
            self.re[i] += re[i];
            self.quad[i] += quad[i];
        }
        let jump = |gains: &Lanes| Lanes(std::array::from_fn(|i| gains[i] * re[i]));
        [jump(&self.gains[0]), jump(&self.gains[1])]
    }

    #[inline(always)]
    fn struck(&self, group: &Group, root_hz: f32, blow: &Blow, scale: &Lanes) -> [Lanes; 2] {
        let [mut re, mut quad] = [Lanes::default(); 2];
        for i in 0..LANES {
            let multiple = group.hz[i] * (1.0 / root_hz);
            let weight = scale[i] * blow.weight(multiple, group.octaves[i], group.softening[i]);
            re[i] = weight * group.strike_re[i];
            quad[i] = weight * group.strike_im[i] * self.sin[i];
        }
        [re, quad]
    }
}

/// The core's nonlinear terms other than triads, for the present tick.
#[derive(Clone, Copy, Debug, Default)]
pub struct Core {
    /// Half the angle of the self term in one sample, for each unit of `quad`.
    pub growl: Lanes,
    pub over_sin: Lanes,
    /// A steady push on `re` and on `quad` would offset what is heard by this many times itself.
    /// The kernel takes that out, so the couplings put no DC on the output.
    pub offsets: [Lanes; 2],
}

impl Core {
    /// The depth of phase modulation at full growl, for a mode that has all the energy.
    const GROWL_DEPTH: f32 = 4.0;

    /// Sets the self term (Mariglio 2018, eq. 2.33), and returns what keeps each mode in tune:
    /// at depth `β` a mode turns at `√(ω² − β²ω₀²)`.
    #[inline(always)]
    pub fn set_growl(&mut self, ring: &Ring, tuning: &Tuning) -> Lanes {
        let (energies, mut sharpening) = (ring.energies(), Lanes::default());
        let wanted = Self::GROWL_DEPTH * tuning.shape.growl * (0.25 + 0.75 * tuning.shape.growl);
        for i in 0..LANES {
            let hz = ring.hz[i] * tuning.bend;
            // Harmonics fall by this ratio, which leaves them 80 dB down where they would alias.
            let ratio = exp2(-13.3 * hz / limit(tuning.top_hz - hz, 1.0, 20_000.0)).min(0.9);
            let (amplitude, safe) = (energies[i].sqrt(), 2.0 * ratio / (1.0 - ratio * ratio));
            let per_state = wanted * safe / (safe + wanted * amplitude.max(0.25) + 1e-9);
            sharpening[i] = (1.0 + (per_state * amplitude).powi(2)).sqrt();
            self.growl[i] = 0.5 * TAU * hz * tuning.sample_s * per_state;
        }
        sharpening
    }

    /// Follows new poles. It comes after [`Self::set_growl`], if that was called.
    #[inline(always)]
    pub fn follow(&mut self, ring: &Ring) {
        self.over_sin = ring.over_sin;
        for i in 0..LANES {
            let near = 1.0 - ring.cos[i];
            let scale = 1.0 / (near * near + ring.sin_squared[i]);
            self.offsets[0][i] = near * scale;
            self.offsets[1][i] = -scale;
        }
    }
}
