//! A model laid out for the kernels. It holds nothing that depends on the sample rate.
//!
//! States are scaled so that the hardest strike gives the lasting modes energy 1. The first group,
//! the core, holds the coupled modes and then the most audible. The bloom's groups follow. The
//! rest come by decay rate, so that a group's modes die together and it can rest.

use std::f64::consts::TAU;

use super::bloom::{BANDS, Bands, BloomLayout};
use super::lanes::{LANES, Lanes};
use super::noise::NoisePatch;
use super::triads::TriadPatch;
use super::{MAX_MODES, ModalModel, Mode, Shape};

/// Loudness is matched over this much of the start of a note.
const LOUDNESS_SPAN_S: f64 = 0.3;
/// The sidechain keeps its level if its power is spread over about this bandwidth.
const PROGRAMME_BANDWIDTH_HZ: f64 = 2000.0;
/// A mode that decays much faster than this only shapes the attack.
const BRIEF_PER_S: f32 = 25.0;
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
    pub tension: Lanes,
    /// From −1 to 1. It is smooth in frequency, so that modes which beat stay together.
    pub side: Lanes,
    /// How many modes are more audible.
    pub rank: Lanes,
    /// The mode's weight in its band of the bloom.
    pub bloom: Lanes,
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
    /// The energy of all the modes just after the hardest strike.
    pub(super) energy: f32,
    /// The middle of the spectrum, in octaves from the root.
    pub(super) centre_octaves: f32,
    /// The strike that one second of the sidechain at full scale amounts to.
    pub(super) drive_per_s: f32,
    pub(super) glide: f32,
    pub(super) learned_bloom: f32,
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
        let sum = |value: fn(&Mode) -> f32| modes.iter().map(|m| f64::from(value(m))).sum::<f64>();
        let lasting_energy = sum(|mode| mode.amplitude.powi(2) * lasting(mode)).max(1e-24);
        let level = lasting_energy.sqrt() as f32;
        let tension = sum(|mode| mode.tension * (mode.amplitude / mode.pickup).powi(2));
        let units = Units { root_hz, level, tension: (lasting_energy / tension).min(1e6) as f32 };

        let bands = Bands::new(modes);
        let (order, ranks, chosen) = arrange(model, &bands);
        let group = |members: &[usize]| units.group(members.iter().map(|&i| (&modes[i], ranks[i])));
        let mut groups: Vec<Group> = order.chunks(LANES).map(group).collect();
        let struck_groups = groups.len();
        let silent = |modes: &[Mode]| units.group(modes.iter().map(|mode| (mode, 0)));
        let bloom = BloomLayout::new(&bands, &chosen, &mut groups, silent);

        let slots = inverse(&order);
        let triads: Vec<_> =
            model.triads.iter().filter_map(|triad| TriadPatch::new(triad, &slots, level)).collect();
        let noise = NoisePatch::new(&model.noise, root_hz, level);
        let response_energy = heard_energy(modes, 20.0).max(1e-4 * lasting_energy);
        let early_energy = heard_energy(modes, LOUDNESS_SPAN_S)
            + f64::from(noise.energy(LOUDNESS_SPAN_S as f32)) * lasting_energy;
        let drive = 2.0 * PROGRAMME_BANDWIDTH_HZ * lasting_energy / response_energy;
        Self {
            root_hz,
            groups,
            struck_groups,
            slots,
            level,
            energy: (sum(|mode| (mode.amplitude / mode.pickup).powi(2)) / lasting_energy) as f32,
            centre_octaves: audible_mean(modes, |mode| (mode.hz / f64::from(root_hz)).log2())
                as f32,
            drive_per_s: drive.sqrt() as f32,
            glide: model.glide,
            learned_bloom: model.bloom,
            triad_rate_per_s: triads.iter().map(|t| t.rate_per_s.abs()).fold(0.0, f32::max),
            triads,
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
        let lifetimes = self.slots.iter().map(|slot| {
            let (group, i) = (&self.groups[slot / LANES], slot % LANES);
            (-shape.damping * group.octaves[i].max(0.0)).exp2() / group.decay_per_s[i].max(1e-3)
        });
        let modes_s = -0.5 * SILENT_ENERGY.ln() * lifetimes.fold(0.0, f32::max);
        shape.decay * modes_s.max(self.noise.seconds())
    }
}

/// The modes in the order of their lanes, each mode's rank in audibility, and the bloom's groups.
fn arrange(model: &ModalModel, bands: &Bands) -> (Vec<usize>, Vec<usize>, [Vec<usize>; BANDS]) {
    let modes = &model.modes;
    let mut order: Vec<usize> = (0..modes.len().min(MAX_MODES)).collect();
    order.sort_by(|&a, &b| audibility(&modes[b]).total_cmp(&audibility(&modes[a])));
    let (ranks, coupled) = (inverse(&order), model.coupled_modes());
    order.sort_by_key(|i| !coupled.contains(i));
    let mut rest = order.split_off(LANES.min(order.len()));
    let chosen = bands.choose(modes, &rest);
    order.extend(chosen.iter().flatten());
    rest.retain(|i| !order.contains(i));
    rest.sort_by(|&a, &b| modes[a].decay_per_s.total_cmp(&modes[b].decay_per_s));
    order.extend(rest);
    (order, ranks, chosen)
}

/// What a model's values are measured against.
struct Units {
    root_hz: f32,
    level: f32,
    /// Brings the hardest strike's tension to 1.
    tension: f32,
}

impl Units {
    /// The group of these modes, each with its rank.
    fn group<'a>(&self, members: impl Iterator<Item = (&'a Mode, usize)>) -> Group {
        let mut group = Group { hz: Lanes([self.root_hz; LANES]), ..Group::default() };
        for (i, (mode, rank)) in members.enumerate() {
            let state = mode.amplitude / mode.pickup / self.level;
            group.hz[i] = mode.hz as f32;
            group.octaves[i] = (group.hz[i] / self.root_hz).log2();
            group.decay_per_s[i] = mode.decay_per_s;
            group.strike_re[i] = state * mode.phase.cos();
            group.strike_im[i] = state * mode.phase.sin();
            group.softening[i] = mode.softening;
            group.pickup[i] = if mode.muted { 0.0 } else { mode.pickup };
            group.tension[i] = mode.tension * self.tension;
            group.side[i] = (7.3 * group.octaves[i]).sin();
            group.rank[i] = rank as f32;
            // A brief mode would drain the bloom, and an odd pickup would change the loudness.
            let weight = lasting(mode).sqrt() * mode.pickup.min(mode.pickup.recip());
            group.bloom[i] = weight.copysign(super::math::random(group.hz[i].to_bits()));
        }
        group
    }
}

/// Near 1 for a mode that rings, and near 0 for one that only shapes the attack.
fn lasting(mode: &Mode) -> f32 {
    1.0 / (1.0 + (mode.decay_per_s / BRIEF_PER_S).powi(2))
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
