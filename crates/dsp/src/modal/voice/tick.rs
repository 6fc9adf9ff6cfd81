//! A voice's control-rate work, and the strike that may fall on it.

use std::f32::consts::TAU;

use pulp::{Simd, WithSimd};

use super::{TickMode, Voice, limited};
use crate::Expression;
use crate::modal::bank::members;
use crate::modal::bloom::{BANDS, depth};
use crate::modal::exciter::{Blow, Strike};
use crate::modal::growl::Growl;
use crate::modal::lanes::{Vector, parts};
use crate::modal::math::{approach, limit};
use crate::modal::patch::{Patch, SILENT_ENERGY};
use crate::modal::tuning::Tuning;
use crate::modal::{MAX_TRIADS, Shape};

/// The time constant with which controls, gain and pan follow their targets.
const SMOOTHING_S: f32 = 0.008;
/// The same for pitch, which has no zipper noise to hide but must not lag.
const PITCH_SMOOTHING_S: f32 = 0.002;
/// Repeated strikes and the sidechain meet damping past this many times a strike's energy.
const MAX_ENERGY: f32 = 8.0;
/// Below this many radians a second at the present energy, a coupling is left out.
const IDLE_COUPLING_PER_S: f32 = 0.01;
/// Below this bloom times the root of the energy, nothing cascades and the bloom is left out.
const IDLE_BLOOM: f32 = 2e-4;

/// One tick. It is compiled for each instruction set.
pub struct Tick<'a> {
    pub voice: &'a mut Voice,
    pub patch: &'a Patch,
    pub shape: &'a Shape,
    pub note: &'a Expression,
    pub strike: Option<Strike>,
    pub driven: bool,
}

impl WithSimd for Tick<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { voice, patch, shape, note, strike, driven } = self;
        let (before, elapsed_s) = (voice.mode, voice.done as f32 / voice.rate_hz);
        let was_awake = voice.awake & ((1 << patch.groups.len()) - 1);
        let sounding = voice.survey(simd, patch, was_awake);
        let moved = voice.follow(shape, note, elapsed_s) || strike.is_some();
        if moved {
            voice.tuning = Tuning::new(patch, &voice.shape, &voice.note, voice.rate_hz);
        }
        let blow = strike.map(|strike| (Blow::new(patch, &shape.limited(), strike), strike.seed));
        let blow = blow.filter(|(blow, _)| blow.strength > 0.0);
        voice.plan(patch, sounding, driven, blow.map_or(0.0, |(blow, _)| blow.strength));

        let (fresh, fed) = (voice.awake & !was_awake, driven || voice.shape.bow > 0.0);
        let reshaped = moved || fresh != 0;
        for g in members(if reshaped { voice.awake } else { 0 }) {
            if fresh >> g & 1 == 1 {
                voice.rings[g].rest();
            }
            for p in parts(simd) {
                voice.rings[g].shape(p, &patch.groups[g], &voice.tuning);
            }
        }
        if reshaped || fed || voice.mode != before || before.ramping || before.restless {
            // A strike needs the poles, and if they depend on the state it changes them again.
            let mut pending = blow;
            loop {
                voice.tune(simd, patch, fresh);
                let Some((blow, _)) = pending.take() else { break };
                voice.strike(simd, patch, &blow);
                if voice.glide(patch) == 1.0 && !voice.mode.growls {
                    break;
                }
            }
            if fed && (reshaped || before.restless || driven != before.driven) {
                voice.open(simd, patch);
            }
            voice.couple(simd, patch);
        }

        if let Some((blow, seed)) = &blow {
            voice.noise.strike(simd, &patch.noise, blow, *seed);
        }
        if voice.noise.running {
            if moved {
                voice.noise.tune(simd, &patch.noise, &voice.tuning);
            }
            let elapsed_s = if blow.is_some() { 0.0 } else { elapsed_s };
            voice.noise.tick(simd, &patch.noise, &voice.tuning, elapsed_s, voice.silence());
        }
        if voice.jump[0].abs() + voice.jump[1].abs() < 1e-7 * voice.level() + 1e-20 {
            voice.jump = [0.0; 2];
        }
        voice.ticks = voice.ticks.wrapping_add(1);
    }
}

impl Voice {
    /// Starts a new tick: measures the energy of the rings in `set`, and returns those still heard.
    #[inline(always)]
    fn survey<S: Simd>(&mut self, simd: S, patch: &Patch, set: u64) -> u64 {
        let (frames, zero) = (std::mem::take(&mut self.done) as f32, Vector::splat(simd, 0.0));
        let (mut sounding, silence, mut total, mut tension) = (0, self.silence(), 0.0, zero);
        for g in members(set) {
            let mut energies = zero;
            for p in parts(simd) {
                let part = self.rings[g].survey(p, frames);
                (energies, tension) =
                    (energies + part, tension.plus(part, p.get(&patch.groups[g].tension)));
            }
            let energy = energies.sum();
            sounding |= u64::from(energy > silence) << g;
            total += energy;
        }
        (self.energy, self.tension) = (total, tension.sum());
        // Nothing that is valid can overflow, but if it did the voice would fall silent and recover.
        if !total.is_finite() {
            members(set).for_each(|g| self.rings[g].rest());
            (self.energy, self.tension) = (0.0, 0.0);
        }
        sounding
    }

    fn silence(&self) -> f32 {
        SILENT_ENERGY * self.struck_energy.clamp(1e-6, 1.0)
    }

    /// Moves the controls and the note towards what is asked for. Returns whether any moved.
    #[inline(always)]
    fn follow(&mut self, shape: &Shape, note: &Expression, elapsed_s: f32) -> bool {
        if (shape, note) == (&self.shape, &self.note) {
            return false;
        }
        let (before, mut note) = ((self.shape, self.note), limited(note));
        if elapsed_s > 0.0 {
            let share = elapsed_s / (elapsed_s + SMOOTHING_S);
            self.shape.approach(&shape.limited(), share);
            note.gain = approach(self.note.gain, note.gain, share);
            note.pan = approach(self.note.pan, note.pan, share);
            let share = elapsed_s / (elapsed_s + PITCH_SMOOTHING_S);
            note.pitch_hz = approach(self.note.pitch_hz, note.pitch_hz, share);
        }
        self.note = note;
        before != (self.shape, self.note)
    }

    /// Decides which rings and terms run in this tick. `struck` is the strength of its strike.
    #[inline(always)]
    fn plan(&mut self, patch: &Patch, sounding: u64, driven: bool, struck: f32) {
        let amplitude = self.energy.sqrt() + struck;
        let blooms = self.bloom_depth(patch) * amplitude > IDLE_BLOOM;
        let coupled =
            patch.triad_rate_per_s * self.shape.coupling * amplitude > IDLE_COUPLING_PER_S;
        let excited = driven || self.shape.bow > 0.0 || struck > 0.0;
        self.awake = sounding
            | if excited { (1 << patch.struck_groups) - 1 } else { 0 }
            | if blooms { patch.bloom.all } else { 0 };
        let has_core = self.awake & 1 == 1;
        let growls = has_core && self.shape.growl > 0.0;
        if growls && !self.mode.growls {
            self.growl = Growl::default();
        }
        let triads = if has_core && coupled { patch.triads.len().min(MAX_TRIADS) } else { 0 };
        self.mode = TickMode { driven, growls, blooms, triads, ..self.mode };
    }

    fn bloom_depth(&self, patch: &Patch) -> f32 {
        depth(self.shape.bloom) + depth(patch.learned_bloom) * self.shape.coupling
    }

    /// How far the energy bends every frequency just now.
    fn glide(&self, patch: &Patch) -> f32 {
        let added = match self.shape.glide_cents {
            0.0 => 0.0,
            cents => (cents / 1200.0).exp2() - 1.0,
        };
        let rise = (patch.glide * self.shape.coupling + added) * self.tension;
        // Below a five-hundredth of a cent the glide is over, and the poles can rest.
        if rise.abs() < 1e-6 { 1.0 } else { limit(1.0 + rise, 0.4, 2.5) }
    }

    /// Sets the poles and gains of every ring that is awake. The `fresh` ones were at rest.
    #[inline(always)]
    fn tune<S: Simd>(&mut self, simd: S, patch: &Patch, fresh: u64) {
        let ceiling = MAX_ENERGY * patch.energy.max(1.0) * self.struck_energy.max(1.0);
        self.tuning.glide = self.glide(patch);
        let mut tuning = self.tuning;
        tuning.damping_per_s += 200.0 * limit(self.energy / ceiling - 1.0, 0.0, 5.0);
        let mut distance = Vector::splat(simd, 0.0);
        for g in members(self.awake) {
            let (ring, group) = (&mut self.rings[g], &patch.groups[g]);
            for p in parts(simd) {
                let growls = g == 0 && self.mode.growls;
                let sharpening =
                    if growls { self.growl.aim(p, ring, &tuning) } else { distance.all(1.0) };
                ring.tune(p, group, &tuning, sharpening);
                if growls {
                    self.growl.follow(p, ring);
                }
                distance = distance + ring.aim(p, group, &tuning, fresh >> g & 1 == 1);
            }
        }
        self.mode.ramping = distance.sum() > 0.0;
        self.mode.restless = tuning.glide != 1.0
            || self.energy > ceiling
            || self.mode.growls
            || self.shape.bow > 0.0;
    }

    /// Lets the sidechain or a bow's friction into every ring.
    #[inline(always)]
    fn open<S: Simd>(&mut self, simd: S, patch: &Patch) {
        let blow = Blow::new(patch, &self.shape, Strike { strength: 1.0, seed: 0 });
        let scale = patch.drive_per_s * self.tuning.haste.sqrt() * self.tuning.sample_s;
        for g in members(self.awake) {
            for p in parts(simd) {
                self.rings[g].open(p, &patch.groups[g], &blow, scale);
            }
        }
    }

    /// Fits the triads and the bloom to the present poles.
    #[inline(always)]
    fn couple<S: Simd>(&mut self, simd: S, patch: &Patch) {
        let (core, tuning) = (&self.rings[0], &self.tuning);
        let seconds = tuning.sample_s * tuning.transposition * tuning.glide;
        for (rotation, triad) in self.rotations[..self.mode.triads].iter_mut().zip(&patch.triads) {
            *rotation = triad.tuned(&core.sin, &core.presence, seconds * self.shape.coupling);
        }
        if !self.mode.blooms {
            return;
        }
        for band in 0..BANDS {
            let mut squares = Vector::splat(simd, 0.0);
            for p in parts(simd) {
                squares = squares
                    .plus(p.get(&patch.bloom.core[band]) * p.get(&core.bloom), p.get(&core.bloom));
                for g in members(patch.bloom.groups[band]) {
                    squares =
                        squares.plus(p.get(&self.rings[g].bloom), p.get(&self.rings[g].bloom));
                }
            }
            let norm = squares.sum().sqrt();
            self.bloom.scales[band] = if norm > 0.1 { 1.0 / norm } else { 0.0 };
        }
        // Energy flows as the square of the rate over the bandwidth, so this keeps the swell's timing.
        let half_step = 0.5 * seconds * self.bloom_depth(patch) / tuning.transposition.sqrt();
        for (low, rate_per_s) in patch.bloom.rates_per_s.iter().enumerate() {
            let open = self.bloom.scales[low + 1] > 0.0;
            self.bloom.half_angles[low] = if open { half_step * rate_per_s } else { 0.0 };
        }
    }

    /// Strikes the rings, which must be tuned.
    #[inline(always)]
    fn strike<S: Simd>(&mut self, simd: S, patch: &Patch, blow: &Blow) {
        let (mut left, mut right) = (Vector::splat(simd, 0.0), Vector::splat(simd, 0.0));
        for g in members(self.awake) {
            let ring = &mut self.rings[g];
            for p in parts(simd) {
                let jump = ring.strike(p, &patch.groups[g], &self.tuning, blow);
                (left, right) = (
                    left.plus(p.get(&ring.gains[0]), jump),
                    right.plus(p.get(&ring.gains[1]), jump),
                );
            }
        }
        self.struck_energy = self.struck_energy.max(blow.strength.powi(2));
        self.survey(simd, patch, self.awake);
        self.jump = [self.jump[0] - left.sum(), self.jump[1] - right.sum()];
        let centre_hz = self.note.pitch_hz * patch.centre_octaves.exp2();
        self.jump_decay = (-TAU * centre_hz.clamp(100.0, 2000.0) * self.tuning.sample_s).exp();
    }
}
