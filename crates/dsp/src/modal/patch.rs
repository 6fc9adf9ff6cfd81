//! A model laid out for the kernels. It holds nothing that depends on the sample rate.
//!
//! States are scaled so that the hardest strike has energy 1. The first group, the core, holds the
//! coupled modes and then the most audible. The others follow by frequency, so that a group's modes
//! die at about the same time and share a band of the bloom.

use std::f64::consts::TAU;

use super::bloom::BloomLayout;
use super::lanes::{LANES, Lanes};
use super::noise::NoisePatch;
use super::triads::TriadPatch;
use super::{MAX_MODES, ModalModel, Mode, Shape};

/// Loudness is matched over this much of the start of a note.
const LOUDNESS_SPAN_S: f64 = 0.3;
/// The sidechain keeps its level if its power is spread over about this bandwidth.
const PROGRAMME_BANDWIDTH_HZ: f64 = 2000.0;
/// A group or a noise layer ends when it has this share of the strike's energy: −96 dB.
pub(super) const SILENT_ENERGY: f32 = 2.5e-10;

/// Sixteen modes. An unused lane has no pickup and takes no part in anything.
#[derive(Clone, Debug, Default)]
pub(super) struct Group {
    pub hz: Lanes,
    /// The distance from the root.
    pub octaves: Lanes,
    pub decay_per_s: Lanes,
    /// The state just after the hardest strike.
    pub strike_re: Lanes,
    pub strike_im: Lanes,
    pub softening: Lanes,
    pub pickup: Lanes,
    /// From −1 to 1. It is smooth in frequency, so that modes which beat stay together.
    pub side: Lanes,
    /// How many modes are more audible.
    pub rank: Lanes,
    /// ±1, the mode's part in its band of the bloom.
    pub bloom_sign: Lanes,
}

/// A modal instrument, ready for any number of voices to play.
#[derive(Clone, Debug)]
pub struct Patch {
    pub(super) root_hz: f32,
    pub(super) groups: Vec<Group>,
    /// How many groups hold the model's modes. The rest are heard only through the bloom.
    pub(super) struck_groups: usize,
    /// The place of each of the model's modes, counted in lanes.
    pub(super) slots: Vec<usize>,
    /// The heard amplitude of a state of 1.
    pub(super) level: f32,
    /// The middle of the spectrum, in octaves from the root.
    pub(super) centre_octaves: f32,
    /// The strike that one second of the sidechain at full scale amounts to.
    pub(super) drive_per_s: f32,
    pub(super) glide: f32,
    pub(super) triads: Vec<TriadPatch>,
    /// The fastest triad's rate.
    pub(super) triad_rate_per_s: f32,
    pub(super) bloom: BloomLayout,
    pub(super) noise: NoisePatch,
    loudness_rms: f32,
}

impl Patch {
    /// Lays out a model that has passed validation. This allocates.
    pub fn new(model: &ModalModel, root_hz: f32) -> Self {
        let modes = &model.modes[..model.modes.len().min(MAX_MODES)];
        let energy: f64 = modes.iter().map(|m| f64::from(m.amplitude / m.pickup).powi(2)).sum();
        let level = energy.sqrt().max(1e-12) as f32;

        let mut ranking: Vec<usize> = (0..modes.len()).collect();
        ranking.sort_by(|&a, &b| audibility(&modes[b]).total_cmp(&audibility(&modes[a])));
        let (mut order, coupled) = (ranking.clone(), model.coupled_modes());
        order.sort_by_key(|i| !coupled.contains(i));
        order[LANES.min(modes.len())..].sort_by(|&a, &b| modes[a].hz.total_cmp(&modes[b].hz));
        let (slots, ranks) = (inverse(&order), inverse(&ranking));

        let group =
            |members: &mut dyn Iterator<Item = (&Mode, usize)>| Group::new(members, root_hz, level);
        let mut groups: Vec<Group> = order
            .chunks(LANES)
            .map(|members| group(&mut members.iter().map(|&i| (&modes[i], ranks[i]))))
            .collect();
        let struck_groups = groups.len();
        let (bloom, shimmer) = BloomLayout::new(model, &groups);
        groups.extend(shimmer.iter().map(|modes| group(&mut modes.iter().map(|mode| (mode, 0)))));

        let triads: Vec<_> =
            model.triads.iter().filter_map(|triad| TriadPatch::new(triad, &slots, level)).collect();
        let octaves = |mode: &Mode| (mode.hz / f64::from(root_hz)).log2();
        let response_energy = heard_energy(modes, 20.0).max(1e-3 * energy).max(1e-30);
        let noise = NoisePatch::new(&model.noise, root_hz, level);
        let early_energy = heard_energy(modes, LOUDNESS_SPAN_S)
            + f64::from(noise.energy(LOUDNESS_SPAN_S as f32) * level * level);
        Self {
            root_hz,
            groups,
            struck_groups,
            level,
            centre_octaves: audible_mean(modes, octaves) as f32,
            drive_per_s: (2.0 * PROGRAMME_BANDWIDTH_HZ * energy / response_energy).sqrt() as f32,
            glide: model.glide,
            triad_rate_per_s: triads.iter().map(|t| t.rate_per_s.abs()).fold(0.0, f32::max),
            triads,
            slots,
            bloom,
            noise,
            loudness_rms: (early_energy / LOUDNESS_SPAN_S).sqrt() as f32,
        }
    }

    /// The RMS of the first 0.3 s of the hardest strike, for matching instruments in loudness.
    pub fn loudness_rms(&self) -> f32 {
        self.loudness_rms
    }

    /// About how long a note at the root takes to fall silent if nothing damps it.
    pub fn ring_seconds(&self, shape: &Shape) -> f32 {
        let shape = shape.limited();
        let lanes = self.groups[..self.struck_groups].iter().flat_map(|group| {
            let slowing = |i: usize| (-shape.damping * group.octaves[i].max(0.0)).exp2();
            let used = (0..LANES).filter(|&i| group.bloom_sign[i] != 0.0);
            used.map(move |i| slowing(i) / group.decay_per_s[i].max(1e-3))
        });
        let modes_s = -0.5 * SILENT_ENERGY.ln() * lanes.fold(0.0, f32::max);
        shape.decay * modes_s.max(self.noise.seconds())
    }
}

impl Group {
    fn new(members: &mut dyn Iterator<Item = (&Mode, usize)>, root_hz: f32, level: f32) -> Self {
        let mut group = Self { hz: Lanes([root_hz; LANES]), ..Self::default() };
        for (i, (mode, rank)) in members.enumerate() {
            let state = mode.amplitude / mode.pickup / level;
            group.hz[i] = mode.hz as f32;
            group.octaves[i] = (group.hz[i] / root_hz).log2();
            group.decay_per_s[i] = mode.decay_per_s;
            group.strike_re[i] = state * mode.phase.cos();
            group.strike_im[i] = state * mode.phase.sin();
            group.softening[i] = mode.softening;
            group.pickup[i] = if mode.muted { 0.0 } else { mode.pickup };
            group.side[i] = (7.3 * group.octaves[i]).sin();
            group.rank[i] = rank as f32;
            group.bloom_sign[i] = super::math::random(group.hz[i].to_bits()).signum();
        }
        group
    }
}

/// A mode's energy over about the first second.
pub(super) fn audibility(mode: &Mode) -> f64 {
    f64::from(mode.amplitude).powi(2) / f64::from(1.0 + mode.decay_per_s)
}

/// The mean of `value` over the modes, each counted by its audibility.
pub(super) fn audible_mean(modes: &[Mode], value: impl Fn(&Mode) -> f64) -> f64 {
    let total: f64 = modes.iter().map(audibility).sum();
    modes.iter().map(|mode| audibility(mode) * value(mode)).sum::<f64>() / total.max(1e-300)
}

/// The integral of the squared sound over `seconds`, with the beats between modes counted.
fn heard_energy(modes: &[Mode], seconds: f64) -> f64 {
    use num_complex::Complex64;
    let terms: Vec<_> = modes
        .iter()
        .map(|mode| {
            let pole = Complex64::new(-f64::from(mode.decay_per_s.max(1e-3)), TAU * mode.hz);
            let start = Complex64::from_polar(mode.amplitude.into(), mode.phase.into());
            (pole, start, start * (pole * seconds).exp())
        })
        .collect();
    let pairs = terms.iter().flat_map(|a| terms.iter().map(move |b| (a, b)));
    let integrals = pairs.map(|(a, b)| (a.2 * b.2.conj() - a.1 * b.1.conj()) / (a.0 + b.0.conj()));
    (0.5 * integrals.sum::<Complex64>().re).max(0.0)
}

fn inverse(permutation: &[usize]) -> Vec<usize> {
    let mut places = vec![0; permutation.len()];
    for (place, &item) in permutation.iter().enumerate() {
        places[item] = place;
    }
    places
}
