//! Bloom: a gong's swell into shimmer, as rotations between whole bands of modes.
//!
//! Each band is a unit vector over the heard states of its modes, and its value is the projection
//! on that vector. Band `r` turns the plane of bands `r` and `r + 1`, so its square drives the band
//! above. This is Mariglio's form (2018, eq. 2.28) with a tensor of low rank.
//!
//! A band takes only its most audible long-ringing modes, and is made up with silent ones if it
//! has too few. So the control acts alike on a single sine and on a cymbal, and brief modes do not
//! drain it.

use pulp::Simd;

use super::audibility::{audibility, audible_mean};
use super::group::Group;
use super::model::Mode;
use crate::base::lanes::{LANES, Lanes, Vector};
use crate::base::random::random;
use crate::base::sort;

/// The number of bands, which is one more than the number of rotations.
pub const BANDS: usize = 5;
/// A band has at most this many groups beside its part of the core.
const GROUPS_IN_BAND: usize = 2;
/// The bands are spread so that the last ends near here.
const TOP_HZ: f64 = 16_000.0;
/// A mode takes part if it decays at most this many times faster than is usual at its frequency.
const MAX_DECAY_RATIO: f64 = 3.0;
/// At full bloom, a band of one mode turns this many radians a second for each Hz of its top.
const RATE_PER_HZ: f32 = 2.4;

/// How fast the bands turn for a value of the control. The square spreads what is heard evenly.
pub fn depth(bloom: f32) -> f32 {
    bloom * bloom
}

/// Where an instrument's bands lie.
pub struct Bands {
    base_hz: f64,
    ratio: f64,
    /// The decay rate of what is heard most.
    decay_per_s: f64,
}

impl Bands {
    pub fn new(modes: &[Mode]) -> Self {
        let base_hz = lower_quartile_hz(modes);
        let lifetime_s = audible_mean(modes, |mode| 1.0 / (f64::from(mode.decay_per_s) + 1e-9));
        Self {
            base_hz,
            ratio: (TOP_HZ / (1.4 * base_hz)).powf(0.25).clamp(1.2, 2.2),
            decay_per_s: (1.0 / lifetime_s).min(1e4),
        }
    }

    fn top_hz(&self, band: usize) -> f64 {
        1.4 * self.base_hz * self.ratio.powi(band as i32)
    }

    fn band_at(&self, hz: f64) -> usize {
        (0..BANDS - 1).filter(|&band| hz > self.top_hz(band)).count()
    }

    fn usual_decay_per_s(&self, hz: f64) -> f64 {
        self.decay_per_s * (hz / self.base_hz).max(1.0).powf(0.4)
    }

    /// The whole groups that each band takes of `candidates`, which come in order of audibility.
    pub fn choose(&self, modes: &[Mode], candidates: &[usize]) -> [Vec<usize>; BANDS] {
        std::array::from_fn(|band| {
            let belongs = |&i: &usize| {
                let Mode { hz, decay_per_s, .. } = modes[i];
                self.band_at(hz) == band
                    && f64::from(decay_per_s) <= MAX_DECAY_RATIO * self.usual_decay_per_s(hz)
            };
            let mut members: Vec<usize> = candidates.iter().copied().filter(belongs).collect();
            members.truncate((members.len() / LANES).min(GROUPS_IN_BAND) * LANES);
            members
        })
    }

    /// A group of silent modes that fills `band`.
    fn shimmer(&self, band: usize) -> Vec<Mode> {
        let mode = |lane: usize| {
            let jitter = 0.4 * random((band * LANES + lane) as u32);
            let place = f64::from(lane as f32 + 0.5 + jitter) / LANES as f64;
            let hz = self.top_hz(band - 1) * self.ratio.powf(place);
            Mode { hz, decay_per_s: self.usual_decay_per_s(hz) as f32, ..Mode::default() }
        };
        (0..LANES).map(mode).collect()
    }
}

/// Which lanes make up each band.
#[derive(Clone, Debug, Default)]
pub struct BloomLayout {
    /// For each band, 1 in the core's lanes that belong to it.
    pub core: [Lanes; BANDS],
    /// For each band, its other groups as a set of bits.
    pub groups: [u64; BANDS],
    /// Every group that takes part, the core among them.
    pub all: u64,
    /// Radians a second for each unit of a band's value, at full bloom.
    pub rates_per_s: [f32; BANDS - 1],
}

impl BloomLayout {
    /// The groups that follow the core are the `chosen` ones, in order. Silent ones are added.
    pub fn new(
        bands: &Bands,
        chosen: &[Vec<usize>; BANDS],
        groups: &mut Vec<Group>,
        group_of: impl Fn(&[Mode]) -> Group,
    ) -> Self {
        let (mut layout, mut next) = (Self { all: 1, ..Self::default() }, 1);
        for (band, chosen) in chosen.iter().enumerate() {
            let count = chosen.len() / LANES;
            layout.groups[band] = ((1 << count) - 1) << next;
            next += count;
            if band > 0 && count < GROUPS_IN_BAND {
                layout.groups[band] |= 1 << groups.len();
                groups.push(group_of(&bands.shimmer(band)));
            }
            layout.all |= layout.groups[band];

            let mut modes = (LANES as u32 * layout.groups[band].count_ones()) as f32;
            let core = groups.first().into_iter().flat_map(|core| core.hz.iter().zip(core.bloom.0));
            for (member, (&hz, weight)) in layout.core[band].iter_mut().zip(core) {
                *member = f32::from(bands.band_at(hz.into()) == band);
                modes += *member * weight * weight;
            }
            // Among more modes the same energy gives the band a smaller value.
            if let Some(rate) = layout.rates_per_s.get_mut(band) {
                *rate = RATE_PER_HZ * bands.top_hz(band) as f32 * modes;
            }
        }
        layout
    }
}

/// The frequency below which a quarter of the audible energy lies.
fn lower_quartile_hz(modes: &[Mode]) -> f64 {
    let mut sorted: Vec<_> = modes.iter().collect();
    sort::rising(&mut sorted, |it| it.hz);
    let mut rest = 0.25 * modes.iter().map(audibility).sum::<f64>();
    let found = sorted.into_iter().find(|mode| {
        rest -= audibility(mode);
        rest < 0.0
    });
    found.map_or(440.0, |mode| mode.hz)
}

/// One voice's bloom for the present tick.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bloom {
    /// Half the angle of each rotation in one sample, for each unit of the lower band's value.
    pub half_angles: [f32; BANDS - 1],
}

impl Bloom {
    /// From each band's value, half of what the rotations add to it. Every sample waits for this,
    /// so it works on whole vectors, whose multiply-adds are fused.
    #[inline(always)]
    pub fn half_changes<S: Simd>(&self, before: [Vector<S>; BANDS]) -> [Vector<S>; BANDS] {
        let (mut values, mut halves) = (before, [before[0].all(0.0); BANDS]);
        // Rotations that share no band go side by side.
        for low in [0, 2, 1, 3] {
            // The Cayley form, in which the tangent of half the angle is given.
            let tangent = before[low] * self.half_angles[low];
            let half_sin = tangent / tangent.all(1.0).plus(tangent, tangent);
            let (from, to) = (values[low], values[low + 1]);
            halves[low] = halves[low].minus(half_sin, to.plus(tangent, from));
            halves[low + 1] = halves[low + 1].plus(half_sin, from.minus(tangent, to));
            for band in [low, low + 1] {
                values[band] = before[band].plus(halves[band], tangent.all(2.0));
            }
        }
        halves
    }
}
