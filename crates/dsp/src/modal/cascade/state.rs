//! One voice's cascade, moved on once a tick.

use pulp::Simd;

use super::exchange::{BandValues, MAX_CASCADE_BANDS};
use super::patch::CascadePatch;
use crate::base::lanes::{Lanes, Vector, parts};
use crate::base::math::limit;
use crate::modal::bank::{Resonators, members};
use crate::modal::model::MAX_NOISE_BANDS;
use crate::modal::noise::NoiseBands;
use crate::modal::settings::Settings;

/// A wash with less energy than this is cleared, long before it could turn denormal.
const NEGLIGIBLE_ENERGY: f32 = 1e-20;

/// What a cascade is doing, for a picture of it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CascadeActivity {
    /// The RMS of the wash in each of the model's noise bands, before the `noise` control.
    pub wash: [f32; MAX_NOISE_BANDS],
    /// The share of the cascade's energy that climbs from each band to the next in a second.
    pub flow: [f32; MAX_CASCADE_BANDS],
}

/// What a cascade is told at a tick.
pub struct CascadeTick<'a> {
    pub settings: &'a Settings,
    /// The groups that are running, as a set of bits.
    pub awake: u64,
    pub elapsed_s: f32,
    /// Past this energy the wash meets damping, as the modes do.
    pub ceiling: f32,
}

/// The wash of one voice. Its lines are the voice's resonators.
#[derive(Clone, Debug, Default)]
pub struct CascadeState {
    wash: Lanes,
    /// The energy in the wash, in all.
    pub energy: f32,
    /// The same with that of the lines.
    total: f32,
}

impl CascadeState {
    /// Trades energy between the `resonators` and the wash, for the time since the last tick.
    #[inline(always)]
    pub fn update<S: Simd>(
        &mut self,
        simd: S,
        patch: &CascadePatch,
        resonators: &mut [Resonators],
        tick: &CascadeTick,
    ) {
        let coupling = tick.settings.shape.coupling;
        if coupling > 0.0 {
            let before = line_energies(simd, patch, resonators, tick.awake);
            let mut after = before;
            self.total = before.iter().sum::<f32>() + self.energy;
            patch.exchange.step(
                patch.drive(self.total),
                coupling * tick.elapsed_s,
                &mut after,
                &mut self.wash,
            );
            let mut growth = [0.0; MAX_CASCADE_BANDS];
            for b in 0..MAX_CASCADE_BANDS {
                growth[b] = if before[b] > 0.0 { (after[b] / before[b]).sqrt() - 1.0 } else { 0.0 };
            }
            grow_lines(simd, patch, resonators, tick.awake, &growth);
        }
        if coupling > 0.0 || self.energy > 0.0 {
            self.damp(simd, patch, tick);
        }
    }

    #[inline(always)]
    fn damp<S: Simd>(&mut self, simd: S, patch: &CascadePatch, tick: &CascadeTick) {
        let (settings, zero) = (tick.settings, Vector::splat(simd, 0.0));
        let excess = limit(self.energy / tick.ceiling - 1.0, 0.0, 5.0);
        let (damping_per_s, mut energy) = (settings.damping_per_s + 200.0 * excess, zero);
        for p in parts(simd) {
            let factor = settings.decay_factor * settings.damping_factor(p.get(&patch.octaves));
            let decay_per_s = factor * p.get(&patch.wash_decay_per_s) + damping_per_s;
            let wash = p.get(&self.wash) * (1.0 - (2.0 * tick.elapsed_s * decay_per_s).loss());
            let wash = wash.above(zero.all(NEGLIGIBLE_ENERGY), wash, zero);
            p.set(&mut self.wash, wash);
            energy = energy + wash;
        }
        self.energy = energy.sum();
        // Nothing that is valid can overflow, but if it did the wash would fall silent and recover.
        if !self.energy.is_finite() {
            *self = Self::default();
        }
    }

    /// The power that the wash gives each noise band.
    #[inline(always)]
    pub fn noise_powers(&self, patch: &CascadePatch) -> NoiseBands {
        patch.noise_powers(&self.wash)
    }

    /// Raises each entry of `activity` to this cascade's.
    pub fn show(&self, patch: &CascadePatch, settings: &Settings, activity: &mut CascadeActivity) {
        let gain = 0.5 * (settings.gains[0] + settings.gains[1].abs());
        let powers = self.noise_powers(patch).into_iter().flat_map(|lanes| lanes.0);
        for (level, power) in activity.wash.iter_mut().zip(powers) {
            *level = level.max(gain * power.sqrt());
        }
        let speed =
            settings.shape.coupling * patch.drive(self.total) / (self.total + NEGLIGIBLE_ENERGY);
        for (b, flow) in activity.flow.iter_mut().enumerate() {
            *flow = flow.max(speed * patch.exchange.climb_per_s[b] * self.wash[b]);
        }
    }
}

/// The energy of each band's lines.
#[inline(always)]
fn line_energies<S: Simd>(
    simd: S,
    patch: &CascadePatch,
    resonators: &[Resonators],
    awake: u64,
) -> BandValues {
    let mut sums = [Vector::splat(simd, 0.0); MAX_CASCADE_BANDS];
    for g in members(awake) {
        for p in parts(simd) {
            let energies = resonators[g].energies(p);
            for membership in &patch.memberships[g] {
                let sum = &mut sums[membership.band % MAX_CASCADE_BANDS];
                *sum = sum.plus(energies, p.get(&membership.lanes));
            }
        }
    }
    let mut energies = [0.0; MAX_CASCADE_BANDS];
    for (energy, sum) in energies.iter_mut().zip(&sums) {
        *energy = sum.sum();
    }
    energies
}

/// Lengthens the states of each band's lines by that band's share, and keeps their phases.
#[inline(always)]
fn grow_lines<S: Simd>(
    simd: S,
    patch: &CascadePatch,
    resonators: &mut [Resonators],
    awake: u64,
    growth: &BandValues,
) {
    for g in members(awake) {
        let group = &mut resonators[g];
        for p in parts(simd) {
            let mut share = Vector::splat(simd, 0.0);
            for membership in &patch.memberships[g] {
                let growth = share.all(growth[membership.band % MAX_CASCADE_BANDS]);
                share = share.plus(growth, p.get(&membership.lanes));
            }
            let (re, quad) = (p.get(&group.re), p.get(&group.quad));
            p.set(&mut group.re, re.plus(re, share));
            p.set(&mut group.quad, quad.plus(quad, share));
        }
    }
}
