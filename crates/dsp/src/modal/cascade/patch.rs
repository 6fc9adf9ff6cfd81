//! A cascade laid out for a voice.

use super::exchange::{BandValues, Exchange, MAX_CASCADE_BANDS};
use super::model::Cascade;
use crate::base::lanes::{LANES, Lanes};
use crate::modal::group::{Group, SILENT_ENERGY};
use crate::modal::model::ModalModel;
use crate::modal::noise::NoiseBands;

/// The rates stop growing at this many times the hardest strike's energy.
const MAX_OVERLOAD: f32 = 1e4;

/// The lanes of one group that are lines of one band.
#[derive(Clone, Debug)]
pub(super) struct Membership {
    pub band: usize,
    /// 1 in those lanes, and 0 in the others.
    pub lanes: Lanes,
}

/// A cascade in the patch's units.
#[derive(Clone, Debug)]
pub struct CascadePatch {
    pub(super) exchange: Exchange,
    /// For each group, the bands that it has lines of.
    pub(super) memberships: Vec<Vec<Membership>>,
    /// The energy of each band's lines just after the hardest strike, and their sum.
    struck: BandValues,
    struck_energy: f32,
    exponent: f32,
    /// The mean decay rate of each band's lines.
    line_decay_per_s: BandValues,
    pub(super) wash_decay_per_s: Lanes,
    /// Each band's distance from the root.
    pub(super) octaves: Lanes,
    /// Each noise band's power for a unit of wash.
    wash_gains: NoiseBands,
}

/// What the cascade does to the start of the hardest strike, as integrals of power.
pub struct Preview {
    /// What it adds to each noise band.
    pub wash: NoiseBands,
    /// What it takes from the modes.
    pub lost_by_lines: f32,
}

impl CascadePatch {
    /// `slots` holds the place of each of the model's modes in `groups`, counted in lanes.
    pub fn new(
        cascade: &Cascade,
        model: &ModalModel,
        root_hz: f32,
        groups: &[Group],
        slots: &[usize],
    ) -> Self {
        let mut patch = Self {
            exchange: cascade.exchange(),
            memberships: vec![Vec::new(); groups.len()],
            struck: Default::default(),
            struck_energy: 0.0,
            exponent: cascade.exponent,
            line_decay_per_s: Default::default(),
            wash_decay_per_s: Lanes([1.0; LANES]),
            octaves: Lanes::default(),
            wash_gains: Default::default(),
        };
        let bands = cascade.bands.iter().zip(cascade.lines()).zip(model.noise.bands.chunks(2));
        for (b, ((band, lines), noise)) in bands.take(MAX_CASCADE_BANDS).enumerate() {
            for &slot in slots.get(lines).unwrap_or_default() {
                patch.add_line(b, &groups[slot / LANES], slot);
            }
            patch.line_decay_per_s[b] /= patch.struck[b].max(f32::MIN_POSITIVE);
            patch.wash_decay_per_s[b] = band.decay_per_s;
            patch.octaves[b] = (noise[0].hz / root_hz).log2();
            for (index, db) in (2 * b..).zip(&band.wash_db[..noise.len()]) {
                patch.wash_gains[index / LANES][index % LANES] = 10f32.powf(0.1 * db);
            }
        }
        patch.struck_energy = patch.struck.iter().sum::<f32>().max(SILENT_ENERGY);
        patch
    }

    fn add_line(&mut self, band: usize, group: &Group, slot: usize) {
        let (memberships, lane) = (&mut self.memberships[slot / LANES], slot % LANES);
        match memberships.last_mut().filter(|last| last.band == band) {
            Some(last) => last.lanes[lane] = 1.0,
            None => {
                let lanes = Lanes(std::array::from_fn(|other| f32::from(other == lane)));
                memberships.push(Membership { band, lanes });
            }
        }
        let energy = group.strike_re[lane].powi(2) + group.strike_im[lane].powi(2);
        self.struck[band] += energy;
        self.line_decay_per_s[band] += energy * group.decay_per_s[lane];
    }

    /// What scattering and climbing are multiplied by, with this much `energy` in lines and wash.
    #[inline(always)]
    pub(super) fn drive(&self, energy: f32) -> f32 {
        (energy / self.struck_energy).min(MAX_OVERLOAD).powf(self.exponent)
    }

    /// The power that `wash` gives each noise band.
    #[inline(always)]
    pub(super) fn noise_powers(&self, wash: &BandValues) -> NoiseBands {
        let mut powers = self.wash_gains;
        for (g, powers) in powers.iter_mut().enumerate() {
            for (lane, power) in powers.iter_mut().enumerate() {
                *power *= wash[(g * LANES + lane) / 2];
            }
        }
        powers
    }

    /// Follows the first `seconds` of the hardest strike, band by band.
    pub fn preview(&self, seconds: f32) -> Preview {
        const STEPS: usize = 50;
        let step_s = seconds / STEPS as f32;
        let kept = |decay_per_s: f32| (-2.0 * decay_per_s * step_s).exp();
        let (lines_kept, wash_kept) =
            (self.line_decay_per_s.map(kept), self.wash_decay_per_s.map(kept));
        let (mut lines, mut linear, mut lost_by_lines) = (self.struck, self.struck, 0.0);
        let (mut wash, mut wash_sums) = (BandValues::default(), BandValues::default());
        for _ in 0..STEPS {
            self.exchange.step(
                self.drive(lines.iter().chain(&wash).sum()),
                step_s,
                &mut lines,
                &mut wash,
            );
            for b in 0..MAX_CASCADE_BANDS {
                lines[b] *= lines_kept[b];
                linear[b] *= lines_kept[b];
                wash[b] *= wash_kept[b];
                wash_sums[b] += wash[b] * step_s;
                lost_by_lines += 0.5 * (linear[b] - lines[b]) * step_s;
            }
        }
        Preview { wash: self.noise_powers(&wash_sums), lost_by_lines }
    }

    /// The longest that a band's wash takes to fall by a neper. `damping` is the control.
    pub fn lifetime_s(&self, damping: f32) -> f32 {
        let bands = self.octaves.iter().zip(self.wash_decay_per_s.iter());
        let lifetimes = bands.map(|(octaves, decay)| (-damping * octaves.max(0.0)).exp2() / decay);
        lifetimes.fold(0.0, f32::max)
    }
}
