//! A voice's control-rate work, and the strike that may fall on it.

use std::f32::consts::TAU;

use pulp::{Simd, WithSimd};

use super::state::{ModalVoice, TickMode, limited};
use crate::base::lanes::{Vector, parts};
use crate::base::math::limit;
use crate::base::smoothing::approach;
use crate::expression::Expression;
use crate::modal::bank::{each_of, members};
use crate::modal::bloom::depth;
use crate::modal::cascade::CascadeTick;
use crate::modal::exciter::{Blow, Strike};
use crate::modal::group::SILENT_ENERGY;
use crate::modal::growl::Growl;
use crate::modal::kernel::blooming;
use crate::modal::model::MAX_TRIADS;
use crate::modal::noise::{NoiseBands, NoiseTick};
use crate::modal::patch::ModalPatch;
use crate::modal::settings::Settings;
use crate::modal::shape::Shape;

/// The time constant with which controls, gain and pan follow their targets.
const SMOOTHING_S: f32 = 0.008;
/// The same for pitch, which has no zipper noise to hide but must not lag.
const PITCH_SMOOTHING_S: f32 = 0.002;
/// Repeated strikes and the sidechain meet damping past this many times a strike's energy.
const MAX_ENERGY: f32 = 8.0;
/// Below this many radians a second at the present energy, a coupling is left out.
const IDLE_COUPLING_PER_S: f32 = 0.01;
/// Below this bloom times the root of the energy, the bloom moves nothing and is left out.
const IDLE_BLOOM: f32 = 2e-4;

/// One tick. It is compiled for each instruction set.
pub struct Tick<'a> {
    pub voice: &'a mut ModalVoice,
    pub patch: &'a ModalPatch,
    pub shape: &'a Shape,
    pub note: &'a Expression,
    pub strike: Option<Strike>,
    pub driven: bool,
}

impl Tick<'_> {
    /// Not inlined, so that the scalar form is compiled only once.
    #[inline(never)]
    pub fn run(self) {
        self.voice.kernel.arch().dispatch(self);
    }
}

impl WithSimd for Tick<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { voice, patch, shape, note, strike, driven } = self;
        let (before, elapsed_s) = (voice.mode, voice.done as f32 / voice.rate_hz);
        let was_awake = voice.awake & ((1 << patch.groups.len()) - 1);
        let wash = voice.cascade(simd, patch, was_awake, elapsed_s);
        let sounding = voice.measure(simd, patch, was_awake);
        let moved =
            voice.follow(shape, note, elapsed_s) | voice.morph.follow(elapsed_s) | strike.is_some();
        if moved {
            voice.settings =
                Settings::new(&patch.reference, &voice.shape, &voice.note, voice.rate_hz);
        }
        let blow = strike.map(|strike| {
            (
                Blow::new(&patch.reference, &patch.layer_octaves, &shape.limited(), strike),
                strike.seed,
            )
        });
        let blow = blow.filter(|(blow, _)| blow.strength > 0.0);
        voice.plan(patch, sounding, driven, blow.map_or(0.0, |(blow, _)| blow.strength));

        let (fresh, fed) = (voice.awake & !was_awake, driven || voice.shape.bow > 0.0);
        let reshaped = moved || fresh != 0;
        if reshaped {
            voice.reshape(simd, patch, fresh);
        }
        if reshaped || fed || voice.mode != before || before.ramping || before.state_dependent {
            // The poles may depend on the state, so a strike is followed by a tuning. One on an
            // object that still rings needs the poles first as well.
            let (mut pending, mut heard) = (blow, None);
            loop {
                if was_awake != 0 || pending.is_none() {
                    voice.tune(simd, patch, fresh);
                }
                let Some((blow, _)) = pending.take() else { break };
                heard = Some(if voice.energy > 0.0 { voice.output(simd) } else { (0.0, 0.0) });
                voice.strike(simd, patch, &blow);
                if was_awake != 0 && voice.glide(patch) == 1.0 && !voice.mode.growls {
                    break;
                }
            }
            if let Some(before) = heard {
                voice.cancel_jump(simd, patch, before);
            }
            if fed && (reshaped || before.state_dependent || driven != before.driven) {
                voice.admit_input(simd, patch);
            }
            voice.couple(simd, patch);
        }

        let silence = voice.silence();
        let mut wash_power = 0.0;
        for p in parts(simd) {
            wash_power += (p.get(&wash[0]) + p.get(&wash[1])).sum();
        }
        let mut tick = NoiseTick {
            settings: &voice.settings,
            blow,
            moved,
            elapsed_s,
            silence,
            wash,
            wash_power,
        };
        voice.noise.update(simd, &patch.noise, &tick);
        if let Some(side_noise) = &patch.side_noise {
            tick.blow = blow.map(|(blow, seed)| (blow, !seed));
            voice.side_noise.update(simd, side_noise, &tick);
        }
        if voice.jump[0].abs() + voice.jump[1].abs() < 1e-7 * voice.level() + 1e-20 {
            voice.jump = [0.0; 2];
        }
        voice.ticks = voice.ticks.wrapping_add(1);
    }
}

impl ModalVoice {
    /// Starts a new tick: measures the energy of the resonators in `set`, and returns those still heard.
    #[inline(always)]
    fn measure<S: Simd>(&mut self, simd: S, patch: &ModalPatch, set: u64) -> u64 {
        let (frames, zero) = (std::mem::take(&mut self.done) as f32, Vector::splat(simd, 0.0));
        let (mut sounding, silence, mut total, mut tension) = (0, self.silence(), 0.0, zero);
        for (g, ring, group) in each_of(set, &mut self.resonators, &patch.groups) {
            let mut energies = zero;
            for p in parts(simd) {
                let part = ring.measure(p, frames);
                (energies, tension) = (energies + part, tension.plus(part, p.get(&group.tension)));
            }
            let energy = energies.sum();
            sounding |= u64::from(energy > silence) << g;
            total += energy;
        }
        (self.energy, self.tension) = (total, tension.sum());
        // Nothing that is valid can overflow, but if it did the voice would fall silent and recover.
        if !total.is_finite() {
            members(set).for_each(|g| self.resonators[g].rest());
            (self.energy, self.tension) = (0.0, 0.0);
        }
        sounding
    }

    /// Moves the cascade on, if there is one. Returns the power that it gives each noise band.
    #[inline(always)]
    fn cascade<S: Simd>(
        &mut self,
        simd: S,
        patch: &ModalPatch,
        awake: u64,
        elapsed_s: f32,
    ) -> NoiseBands {
        let Some(cascade) = &patch.cascade else { return NoiseBands::default() };
        let ceiling = self.ceiling(patch);
        let tick = CascadeTick { settings: &self.settings, awake, elapsed_s, ceiling };
        self.cascade.update(simd, cascade, &mut self.resonators[..], &tick);
        self.cascade.noise_powers(cascade)
    }

    /// The energy past which the voice meets damping.
    fn ceiling(&self, patch: &ModalPatch) -> f32 {
        MAX_ENERGY * patch.energy.max(1.0) * self.struck_energy.max(1.0)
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

    /// Decides which resonators and terms run in this tick. `struck` is the strength of its strike.
    #[inline(always)]
    fn plan(&mut self, patch: &ModalPatch, sounding: u64, driven: bool, struck: f32) {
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

    fn bloom_depth(&self, patch: &ModalPatch) -> f32 {
        depth(self.shape.bloom) + depth(patch.learned_bloom) * self.shape.coupling
    }

    /// How far the energy bends every frequency just now.
    fn glide(&self, patch: &ModalPatch) -> f32 {
        let added = match self.shape.glide_cents {
            0.0 => 0.0,
            cents => (cents / 1200.0).exp2() - 1.0,
        };
        let rise = (patch.glide * self.shape.coupling + added) * self.tension;
        // Below a five-hundredth of a cent the glide is over, and the poles can rest.
        if rise.abs() < 1e-6 { 1.0 } else { limit(1.0 + rise, 0.4, 2.5) }
    }

    /// Applies the controls and the morph to every group that is awake, and stills the `fresh` ones.
    #[inline(always)]
    fn reshape<S: Simd>(&mut self, simd: S, patch: &ModalPatch, fresh: u64) {
        let settings = self.settings;
        for (g, ring, group) in each_of(self.awake, &mut self.resonators, &patch.groups) {
            if fresh >> g & 1 == 1 {
                ring.rest();
            }
            for p in parts(simd) {
                ring.shape(p, group, &settings);
                self.morph.slide(p, g, ring);
            }
        }
    }

    /// Sets the poles and gains of every group that is awake. The `fresh` ones were at rest.
    #[inline(always)]
    fn tune<S: Simd>(&mut self, simd: S, patch: &ModalPatch, fresh: u64) {
        let ceiling = self.ceiling(patch);
        self.settings.glide = self.glide(patch);
        let mut settings = self.settings;
        settings.damping_per_s += 200.0 * limit(self.energy / ceiling - 1.0, 0.0, 5.0);
        // Each step is one long chain of operations. In a loop of its own, several groups overlap.
        for (g, ring, _) in each_of(self.awake, &mut self.resonators, &patch.groups) {
            for p in parts(simd) {
                let mut hz = p.get(&ring.hz) * settings.glide;
                if g == 0 && self.mode.growls {
                    hz = hz * self.growl.aim(p, ring, &settings);
                }
                ring.begin_tuning(p, &settings, hz);
            }
        }
        for (_, ring, group) in each_of(self.awake, &mut self.resonators, &patch.groups) {
            for p in parts(simd) {
                ring.tune(p, group, &settings);
            }
        }
        if self.mode.growls {
            for p in parts(simd) {
                self.growl.follow(p, &self.resonators[0]);
            }
        }
        let mut distance = Vector::splat(simd, 0.0);
        for (g, ring, group) in each_of(self.awake, &mut self.resonators, &patch.groups) {
            for p in parts(simd) {
                distance = distance + ring.aim(p, group, &settings, fresh >> g & 1 == 1);
            }
        }
        self.mode.ramping = distance.sum() > 0.0;
        self.mode.state_dependent = settings.glide != 1.0
            || self.energy > ceiling
            || self.mode.growls
            || self.shape.bow > 0.0;
    }

    /// Lets the sidechain or a bow's friction into every group.
    #[inline(always)]
    fn admit_input<S: Simd>(&mut self, simd: S, patch: &ModalPatch) {
        let blow = Blow::new(
            &patch.reference,
            &patch.layer_octaves,
            &self.shape,
            Strike { strength: 1.0, seed: 0 },
        );
        let scale = patch.drive_per_s * self.settings.decay_factor.sqrt() * self.settings.sample_s;
        for (_, ring, group) in each_of(self.awake, &mut self.resonators, &patch.groups) {
            for p in parts(simd) {
                ring.admit_input(p, group, &blow, scale);
            }
        }
    }

    /// Fits the triads and the bloom to the present poles.
    #[inline(always)]
    fn couple<S: Simd>(&mut self, simd: S, patch: &ModalPatch) {
        let (core, settings) = (&self.resonators[0], &self.settings);
        let seconds = settings.sample_s * settings.transposition * settings.glide;
        for (rotation, triad) in self.rotations[..self.mode.triads].iter_mut().zip(&patch.triads) {
            *rotation = triad.tuned(&core.sin, &core.in_range, seconds * self.shape.coupling);
        }
        if !self.mode.blooms {
            return;
        }
        let has_modes = blooming::normalise(simd, &mut self.resonators[..], &patch.bloom);
        // Energy flows as the square of the rate over the bandwidth, so this keeps the swell's timing.
        let half_step = 0.5 * seconds * self.bloom_depth(patch) / settings.transposition.sqrt();
        for (low, rate_per_s) in patch.bloom.rates_per_s.iter().enumerate() {
            self.bloom.half_angles[low] =
                if has_modes[low + 1] { half_step * rate_per_s } else { 0.0 };
        }
    }

    /// The next sample of the modes, left and right.
    #[inline(always)]
    fn output<S: Simd>(&self, simd: S) -> (f32, f32) {
        let (mut left, mut right) = (Vector::splat(simd, 0.0), Vector::splat(simd, 0.0));
        let is_stereo = self.settings.is_stereo;
        for g in members(self.awake) {
            for p in parts(simd) {
                left = left + self.resonators[g].output(p, 0, is_stereo);
                right = right + self.resonators[g].output(p, 1, is_stereo);
            }
        }
        (left.sum(), right.sum())
    }

    /// Whether `blow`, added to what still rings, would be quieter than on an object at rest.
    #[inline(always)]
    fn would_cancel<S: Simd>(&self, simd: S, patch: &ModalPatch, blow: &Blow) -> bool {
        let mut gain = Vector::splat(simd, 0.0);
        for g in members(self.awake) {
            for p in parts(simd) {
                gain = gain
                    + self.resonators[g].ringing_adds(p, &patch.groups[g], &self.settings, blow);
            }
        }
        gain.sum() < 0.0
    }

    /// Strikes the resonators. The blow adds to what still rings, unless that swings against the
    /// mallet and would cancel it: then the mallet stops the object first.
    #[inline(always)]
    fn strike<S: Simd>(&mut self, simd: S, patch: &ModalPatch, blow: &Blow) {
        self.morph.turn(simd, self.awake, &mut self.resonators, -1.0);
        // No mallet stops a plate whose energy is spread over a cascade: a roll builds on it.
        let is_stopped =
            self.energy > 0.0 && patch.cascade.is_none() && self.would_cancel(simd, patch, blow);
        let (settings, blow) = (self.settings, *blow);
        for (_, ring, group) in each_of(self.awake, &mut self.resonators, &patch.groups) {
            for p in parts(simd) {
                ring.strike(p, group, &settings, &blow, is_stopped);
            }
        }
        self.morph.turn(simd, self.awake, &mut self.resonators, 1.0);
        self.struck_energy = self.struck_energy.max(blow.strength.powi(2));
        self.measure(simd, patch, self.awake);
    }

    /// Makes the output go on from where it was before a strike.
    #[inline(always)]
    fn cancel_jump<S: Simd>(
        &mut self,
        simd: S,
        patch: &ModalPatch,
        (left_before, right_before): (f32, f32),
    ) {
        let (left, right) = self.output(simd);
        self.jump = [self.jump[0] - (left - left_before), self.jump[1] - (right - right_before)];
        let centre_hz = self.note.pitch_hz * patch.reference.centre_octaves.exp2();
        self.jump_decay = (-TAU * centre_hz.clamp(100.0, 2000.0) * self.settings.sample_s).exp();
    }
}
