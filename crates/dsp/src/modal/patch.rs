//! A model laid out for the kernels. It holds nothing that depends on the sample rate.
//!
//! States are scaled so that the hardest strike gives the lasting modes energy 1. The first group,
//! the core, holds the coupled modes and then the most audible. The bloom's groups follow. The
//! lines of a cascade come next, band by band. The rest come by decay rate, so that a group's modes
//! die together and it can rest.

use super::audibility::{Energies, LOUDNESS_SPAN_S, audibility, audible_mean, lasting};
use super::bloom::{BANDS, Bands, BloomLayout};
use super::cascade::{Cascade, CascadePatch};
use super::group::{Group, Reference, SILENT_ENERGY, Units, bow_share};
use super::model::{MAX_MODES, ModalModel, Mode};
use super::noise::NoisePatch;
use super::response::Response;
use super::shape::Shape;
use super::stereo::StereoImage;
use super::triads::TriadPatch;
use crate::base::lanes::{LANES, Lanes};
use crate::base::math::OCTAVES_PER_DB;
use crate::base::sort;

/// The sidechain keeps its level if its power is spread over about this bandwidth.
const PROGRAMME_BANDWIDTH_HZ: f64 = 2000.0;
/// A mid that cancels counts as this much weaker than the side, whose power is stored against it.
const MAX_SIDE_POWER: f64 = 1e6;

/// A modal instrument, ready for any number of voices to play.
#[derive(Clone, Debug)]
pub struct ModalPatch {
    pub(super) reference: Reference,
    pub(super) groups: Vec<Group>,
    /// How many groups hold the model's modes. The rest are heard only through the bloom.
    pub(super) struck_groups: usize,
    /// The place of each of the model's modes, counted in lanes.
    pub(super) slots: Vec<usize>,
    /// The energy of all the modes just after the hardest strike.
    pub(super) energy: f32,
    /// The strike that one second of the sidechain at full scale amounts to.
    pub(super) drive_per_s: f32,
    pub(super) glide: f32,
    pub(super) learned_bloom: f32,
    pub(super) triads: Vec<TriadPatch>,
    /// The fastest triad's rate.
    pub(super) triad_rate_per_s: f32,
    pub(super) bloom: BloomLayout,
    pub(super) noise: NoisePatch,
    pub(super) side_noise: Option<NoisePatch>,
    /// The base-2 logarithm of each softer take's strength.
    pub(super) layer_octaves: Vec<f32>,
    pub(super) cascade: Option<CascadePatch>,
    loudness_rms: f32,
    side_power: f32,
}

impl ModalPatch {
    /// Lays out a model that has passed validation. This allocates.
    pub fn new(model: &ModalModel, root_hz: f32) -> Self {
        Self::with_details(model, root_hz, &Response::default(), None)
    }

    /// The same, with what was learned of other strengths and of the two sides.
    pub fn with_details(
        model: &ModalModel,
        root_hz: f32,
        response: &Response,
        stereo: Option<&StereoImage>,
    ) -> Self {
        let modes = &model.modes[..model.modes.len().min(MAX_MODES)];
        let sum = |value: fn(&Mode) -> f32| modes.iter().map(|m| f64::from(value(m))).sum::<f64>();
        let lasting_energy = sum(|mode| mode.amplitude.powi(2) * lasting(mode)).max(1e-24);
        let level = lasting_energy.sqrt() as f32;
        let tension = sum(|mode| mode.tension * (mode.amplitude / mode.pickup).powi(2));
        let units = Units {
            root_hz,
            level,
            tension: (lasting_energy / tension).min(1e6) as f32,
            bow_share: audible_mean(modes, |mode| bow_share(mode).into()).max(1e-20) as f32,
        };

        let bands = Bands::new(modes);
        let line_count = response.cascade.as_ref().map_or(0, Cascade::line_count);
        let (order, ranks, chosen) = arrange(model, &bands, line_count);
        let group = |members: &[usize]| units.group(members.iter().map(|&i| (&modes[i], ranks[i])));
        let mut groups: Vec<Group> = order.chunks(LANES).map(group).collect();
        let struck_groups = groups.len();
        let silent = |modes: &[Mode]| units.group(modes.iter().map(|mode| (mode, 0)));
        let bloom = BloomLayout::new(&bands, &chosen, &mut groups, silent);

        let slots = inverse(&order);
        let triads: Vec<_> =
            model.triads.iter().filter_map(|triad| TriadPatch::new(triad, &slots, level)).collect();
        let mut noise = NoisePatch::new(&model.noise, root_hz, level);
        let side_noise = stereo.filter(|image| !image.noise.bands.is_empty());
        let mut side_noise = side_noise.map(|image| NoisePatch::side(&image.noise, root_hz, level));
        if let Some(image) = stereo {
            noise.pan(&image.noise_pans);
            // Half width, the control's default, gives the recorded image.
            for (slot, [re, im]) in slots.iter().zip(&image.modes) {
                let (group, lane) = (&mut groups[slot / LANES], slot % LANES);
                (group.side[lane], group.side_im[lane]) = (-2.0 * re, -2.0 * im);
            }
        }
        for layer in &response.layers {
            add_layer(&mut groups[..struck_groups], &slots, layer.modes_db.db());
            let gains_db: Vec<f32> = layer.noise_db.db().collect();
            for noise in [&mut noise].into_iter().chain(&mut side_noise) {
                noise.add_layer(&model.noise, &gains_db);
            }
        }
        let cascade = (response.cascade.as_ref())
            .map(|cascade| CascadePatch::new(cascade, model, root_hz, &groups, &slots));
        let (mut noise_energies, mut lost_by_lines) = (noise.energies(LOUDNESS_SPAN_S as f32), 0.0);
        let side_noise_energy = stereo.map_or(0.0, |_| noise.side_energy(&noise_energies))
            + (side_noise.as_ref())
                .map_or(0.0, |side| side.side_energy(&side.energies(LOUDNESS_SPAN_S as f32)));
        if let Some(cascade) = &cascade {
            let preview = cascade.preview(LOUDNESS_SPAN_S as f32);
            for (energies, wash) in noise_energies.iter_mut().zip(preview.wash) {
                energies.iter_mut().zip(wash.0).for_each(|(energy, wash)| *energy += wash);
            }
            lost_by_lines = f64::from(preview.lost_by_lines) * lasting_energy;
            // The wash has no envelope of its own in the side signal, so that follows the mid's.
            side_noise = side_noise
                .map(|side| noise.as_side(&noise_energies, &side, LOUDNESS_SPAN_S as f32));
        }
        let noise_energy: f32 = noise_energies.iter().flat_map(|lanes| lanes.0).sum();
        let energies = Energies::new(modes, stereo.map_or(&[], |image| &image.modes));
        let response_energy = energies.whole.max(1e-4 * lasting_energy);
        let centre_octaves = audible_mean(modes, |mode| (mode.hz / f64::from(root_hz)).log2());
        let kept = (1.0 - lost_by_lines / energies.early.max(1e-300)).max(0.01);
        let side_energy =
            kept * energies.early_side.max(0.0) + f64::from(side_noise_energy) * lasting_energy;
        let early_energy = (kept * energies.early.max(0.0)
            + f64::from(noise_energy) * lasting_energy)
            .max(side_energy / MAX_SIDE_POWER);
        let drive = 2.0 * PROGRAMME_BANDWIDTH_HZ * lasting_energy / response_energy;
        Self {
            reference: Reference {
                root_hz,
                level,
                centre_octaves: centre_octaves as f32,
                is_stereo: stereo.is_some(),
                is_inverted: stereo.is_some_and(|image| image.inverted),
            },
            groups,
            struck_groups,
            slots,
            energy: (sum(|mode| (mode.amplitude / mode.pickup).powi(2)) / lasting_energy) as f32,
            drive_per_s: drive.sqrt() as f32,
            glide: model.glide,
            learned_bloom: model.bloom,
            triad_rate_per_s: triads.iter().map(|t| t.rate_per_s.abs()).fold(0.0, f32::max),
            triads,
            bloom,
            noise,
            side_noise,
            layer_octaves: response.layers.iter().map(|layer| layer.strength.log2()).collect(),
            cascade,
            loudness_rms: (early_energy / LOUDNESS_SPAN_S).sqrt() as f32,
            side_power: (side_energy / early_energy.max(1e-300)) as f32,
        }
    }

    /// The RMS of the first 0.3 s of the hardest strike, for matching instruments in loudness.
    pub fn loudness_rms(&self) -> f32 {
        self.loudness_rms
    }

    /// The power of the recorded side signal over the mid's, which [`Self::loudness_rms`] measures.
    pub(crate) fn side_power(&self) -> f32 {
        self.side_power
    }

    /// Multiplies the recorded side signal, if there is one.
    pub(crate) fn widen(&mut self, gain: f32) {
        if !self.reference.is_stereo {
            return;
        }
        let modes = self.groups.iter_mut().flat_map(|group| [&mut group.side, &mut group.side_im]);
        let noises = [&mut self.noise].into_iter().chain(&mut self.side_noise);
        for lanes in modes.chain(noises.flat_map(|noise| &mut noise.sides)) {
            lanes.0.iter_mut().for_each(|side| *side *= gain);
        }
        self.side_power *= gain * gain;
    }

    /// About how long a note at the root takes to fall silent if nothing damps it.
    pub fn ring_seconds(&self, shape: &Shape) -> f32 {
        let shape = shape.limited();
        let lifetimes = self.slots.iter().map(|slot| {
            let (group, i) = (&self.groups[slot / LANES], slot % LANES);
            (-shape.damping * group.octaves[i].max(0.0)).exp2() / group.decay_per_s[i].max(1e-3)
        });
        let wash_s = self.cascade.as_ref().map_or(0.0, |cascade| cascade.lifetime_s(shape.damping));
        let modes_s = -0.5 * SILENT_ENERGY.ln() * lifetimes.fold(wash_s, f32::max);
        let side_s = self.side_noise.as_ref().map_or(0.0, NoisePatch::seconds);
        shape.decay * modes_s.max(self.noise.seconds()).max(side_s)
    }
}

/// The modes in the order of their lanes, each mode's rank in audibility, and the bloom's groups.
/// The first `line_count` modes are a cascade's lines.
fn arrange(
    model: &ModalModel,
    bands: &Bands,
    line_count: usize,
) -> (Vec<usize>, Vec<usize>, [Vec<usize>; BANDS]) {
    let modes = &model.modes;
    let mut order: Vec<usize> = (0..modes.len().min(MAX_MODES)).collect();
    sort::falling(&mut order, |&it| audibility(&modes[it]));
    let (ranks, coupled) = (inverse(&order), model.coupled_modes());
    sort::falling(&mut order, |i| coupled.contains(i));
    let mut rest = order.split_off(LANES.min(order.len()));
    let chosen = bands.choose(modes, &rest);
    order.extend(chosen.iter().flatten());
    rest.retain(|i| !order.contains(i));
    sort::rising(&mut rest, |&it| modes[it].decay_per_s);
    sort::rising(&mut rest, |&i| i.min(line_count) as f64);
    order.extend(rest);
    (order, ranks, chosen)
}

/// Gives the modes in `slots` their gains in one more softer take.
fn add_layer(groups: &mut [Group], slots: &[usize], gains_db: impl Iterator<Item = f32>) {
    let mut gains = vec![Lanes::default(); groups.len()];
    for (slot, db) in slots.iter().zip(gains_db) {
        gains[slot / LANES][slot % LANES] = OCTAVES_PER_DB * db;
    }
    groups.iter_mut().zip(gains).for_each(|(group, gains)| group.softening.layers.push(gains));
}

fn inverse(permutation: &[usize]) -> Vec<usize> {
    let mut places = vec![0; permutation.len()];
    for (place, &item) in permutation.iter().enumerate() {
        places[item] = place;
    }
    places
}
