//! Bloom: a gong's swell into shimmer, as rotations between whole bands of modes.
//!
//! Each band is a unit vector over the heard states of its modes, and its value is the projection
//! on that vector. Band `r` turns the plane of bands `r` and `r + 1`, so its square drives the band
//! above. This is Mariglio's form (2018, eq. 2.28) with a tensor of low rank.

use super::lanes::{LANES, Lanes};
use super::math::{cayley, random};
use super::patch::{Group, audibility, audible_mean};
use super::{ModalModel, Mode};

/// The number of bands, which is one more than the number of rotations.
pub const BANDS: usize = 5;
/// The bands are spread so that the last ends near here.
const TOP_HZ: f64 = 16_000.0;

/// Which modes make up each band.
#[derive(Clone, Debug)]
pub struct BloomLayout {
    /// The model's own bloom.
    pub learned: f32,
    /// For each band, 1 in the core's lanes that belong to it.
    pub core: [Lanes; BANDS],
    /// For each band, its other groups as a set of bits.
    pub groups: [u64; BANDS],
    /// Radians a second for each unit of a band's value, at full bloom.
    pub rates_per_s: [f32; BANDS - 1],
}

impl BloomLayout {
    /// Also returns a group of silent modes for each upper band that has too few to take up energy.
    pub fn new(model: &ModalModel, groups: &[Group]) -> (Self, Vec<Vec<Mode>>) {
        let base_hz = lower_quartile_hz(&model.modes);
        let ratio = (TOP_HZ / (1.4 * base_hz)).powf(0.25).clamp(1.2, 2.2);
        let top_hz = |band: usize| 1.4 * base_hz * ratio.powi(band as i32);
        let band_of = |hz: f32| (0..BANDS - 1).filter(|&band| f64::from(hz) > top_hz(band)).count();

        let (mut core, mut members) = ([Lanes::default(); BANDS], [0u64; BANDS]);
        let mut counts = [0.0f32; BANDS];
        for (index, group) in groups.iter().enumerate() {
            let used = group.bloom_sign.iter().filter(|&&sign| sign != 0.0).count();
            for lane in 0..used {
                let band = band_of(group.hz[if index == 0 { lane } else { used / 2 }]);
                counts[band] += 1.0;
                match index {
                    0 => core[band][lane] = 1.0,
                    _ => members[band] |= 1 << index,
                }
            }
        }

        let decay_per_s = 1.0 / audible_mean(&model.modes, |m| 1.0 / f64::from(m.decay_per_s));
        let decay_per_s = if decay_per_s.is_finite() { decay_per_s } else { 0.0 };
        let mut shimmer = Vec::new();
        for band in 1..BANDS {
            if counts[band] < LANES as f32 {
                members[band] |= 1 << (groups.len() + shimmer.len());
                counts[band] += LANES as f32;
                let mode = |lane: usize| {
                    let jitter = 0.4 * random((band * LANES + lane) as u32);
                    let place = f64::from(lane as f32 + 0.5 + jitter) / LANES as f64;
                    let hz = top_hz(band - 1) * ratio.powf(place);
                    let decay_per_s = (decay_per_s * (hz / base_hz).powf(0.4)) as f32;
                    Mode { hz, decay_per_s, ..Mode::default() }
                };
                shimmer.push((0..LANES).map(mode).collect());
            }
        }

        let rates_per_s =
            std::array::from_fn(|band| RATE_PER_HZ * top_hz(band) as f32 * counts[band].sqrt());
        (Self { learned: model.bloom, core, groups: members, rates_per_s }, shimmer)
    }
}

const RATE_PER_HZ: f32 = 8.0;

/// The frequency below which a quarter of the audible energy lies.
fn lower_quartile_hz(modes: &[Mode]) -> f64 {
    let mut sorted: Vec<_> = modes.iter().collect();
    sorted.sort_by(|a, b| a.hz.total_cmp(&b.hz));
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
    /// What makes each band's weights a unit vector; 0 for a band with no modes in range.
    pub scales: [f32; BANDS],
}

impl Bloom {
    /// From each band's weighted sum, the multiple of its weights that the rotations add to it.
    #[inline(always)]
    pub fn turn(&self, sums: [f32; BANDS]) -> [f32; BANDS] {
        let before: [f32; BANDS] = std::array::from_fn(|band| sums[band] * self.scales[band]);
        let mut change = [0.0; BANDS];
        // Rotations that share no band go side by side.
        for low in [0, 2, 1, 3] {
            let (sin, versine) = cayley(self.half_angles[low] * before[low]);
            let (from, to) = (before[low] + change[low], before[low + 1] + change[low + 1]);
            change[low] -= sin * to + versine * from;
            change[low + 1] += sin * from - versine * to;
        }
        std::array::from_fn(|band| change[band] * self.scales[band])
    }
}
