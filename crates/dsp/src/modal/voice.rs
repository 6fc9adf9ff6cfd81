//! One struck copy of a modal instrument.
//!
//! Every [`SPAN`] samples from its strike a voice ticks: it measures its energy, puts silent groups
//! to sleep, follows the controls and sets its coefficients. In between only the kernels run.

use std::f32::consts::TAU;

use pulp::{Simd, WithSimd};

use super::bank::{Core, MAX_GROUPS, Ring, Tuning, members};
use super::bloom::{BANDS, Bloom, depth};
use super::bus::{Bus, Frame};
use super::exciter::{Blow, Strike};
use super::kernel::{coupled, linear};
use super::lanes::{LANES, Lanes};
use super::math::{approach, limit};
use super::noise::{Noise, white};
use super::patch::{Patch, SILENT_ENERGY};
use super::triads::Rotation;
use super::{MAX_TRIADS, SPAN, Shape};
use crate::{Expression, Kernel};

/// The time constant with which controls, gain and pan follow their targets.
const SMOOTHING_S: f32 = 0.008;
/// The same for pitch, which has no zipper noise to hide but must not lag.
const PITCH_SMOOTHING_S: f32 = 0.002;
/// Repeated strikes and the sidechain meet damping past this many times a strike's energy.
const MAX_ENERGY: f32 = 8.0;
/// The sidechain is clipped here, 6 dB above full scale.
const MAX_INPUT: f32 = 2.0;
/// Below this many radians a second at the present energy, a coupling is left out.
const IDLE_COUPLING_PER_S: f32 = 0.01;
/// Below this bloom times the root of the energy, nothing cascades and the bloom is left out.
const IDLE_BLOOM: f32 = 2e-4;
/// The noise of a bow's friction, as a level at the sidechain.
const FRICTION: f32 = 0.08;

/// A note of a modal instrument. Only [`Voice::new`] allocates.
#[derive(Clone, Debug)]
pub struct Voice {
    kernel: Kernel,
    rate_hz: f32,
    rings: Box<[Ring; MAX_GROUPS]>,
    /// The rings that are running, as a set of bits. The others are at rest.
    awake: u64,
    noise: Noise,
    core: Core,
    rotations: Box<[Rotation; MAX_TRIADS]>,
    bloom: Bloom,
    /// The controls and the note, on their way to what was last asked for.
    shape: Shape,
    note: Expression,
    tuning: Tuning,
    mode: TickMode,
    /// Frames since the last tick.
    done: usize,
    ticks: u32,
    /// The square of the hardest strike so far, which sets the ceiling and the end of the tail.
    struck_energy: f32,
    energy: f32,
    /// The same with each mode counted by its tension.
    tension: f32,
    /// Cancels the jump that a strike would make in the output, and dies within a cycle.
    jump: [f32; 2],
    jump_decay: f32,
}

/// What runs during the present tick.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct TickMode {
    ramping: bool,
    driven: bool,
    /// Whether the poles depend on the state, so that the next tick must set them again.
    restless: bool,
    growls: bool,
    blooms: bool,
    triads: usize,
}

impl Voice {
    /// A silent voice.
    pub fn new(rate_hz: f32) -> Self {
        Self::with_kernel(rate_hz, Kernel::chosen())
    }

    pub(super) fn with_kernel(rate_hz: f32, kernel: Kernel) -> Self {
        Self {
            kernel,
            rate_hz: limit(rate_hz, 1000.0, 1e7),
            rings: Box::new([Ring::default(); MAX_GROUPS]),
            awake: 0,
            noise: Noise::default(),
            core: Core::default(),
            rotations: Box::new([Rotation::default(); MAX_TRIADS]),
            bloom: Bloom::default(),
            shape: Shape::default(),
            note: Expression::plain(440.0),
            tuning: Tuning::default(),
            mode: TickMode::default(),
            done: 0,
            ticks: 0,
            struck_energy: 0.0,
            energy: 0.0,
            tension: 0.0,
            jump: [0.0; 2],
            jump_decay: 0.0,
        }
    }

    /// Starts a note, and forgets whatever was sounding. The voice keeps to this `patch` until it
    /// is started again.
    pub fn start(&mut self, patch: &Patch, shape: &Shape, note: &Expression, strike: Strike) {
        (self.awake, self.noise.running, self.noise.power) = (0, false, 0.0);
        (self.shape, self.note) = (shape.limited(), limited(note));
        (self.mode, self.done, self.ticks) = (TickMode::default(), 0, strike.seed);
        (self.struck_energy, self.jump) = (0.0, [0.0; 2]);
        self.restrike(patch, shape, note, strike);
    }

    /// Strikes the ringing object again.
    pub fn restrike(&mut self, patch: &Patch, shape: &Shape, note: &Expression, strike: Strike) {
        let (voice, driven) = (&mut *self, false);
        let job = Tick { voice, patch, shape, note, strike: Some(strike), driven };
        job.voice.kernel.arch().dispatch(job);
    }

    /// Adds `frames` frames, at most [`SPAN`], to the bus. `drive` is the sidechain, which the
    /// instrument then filters as if each of its samples were a strike.
    pub fn render(
        &mut self,
        patch: &Patch,
        shape: &Shape,
        note: &Expression,
        drive: Option<&[f32]>,
        bus: &mut Bus,
        frames: usize,
    ) {
        let (arch, frames, driven) = (self.kernel.arch(), frames.min(SPAN), drive.is_some());
        let mut at = 0;
        while at < frames {
            // A release starts on its own sample, and so does the sidechain.
            let sudden = note.held != self.note.held || driven != self.mode.driven;
            if self.done == SPAN || sudden {
                arch.dispatch(Tick { voice: self, patch, shape, note, strike: None, driven });
            }
            let end = frames.min(at + SPAN - self.done);
            let drive = drive.and_then(|drive| drive.get(at..end));
            arch.dispatch(Run { voice: self, patch, drive, out: &mut bus.frames[at..end] });
            self.done += end - at;
            at = end;
        }
        bus.in_use = true;
    }

    /// About the RMS of what the voice is adding, as of its last tick.
    pub fn level(&self) -> f32 {
        0.5 * (self.tuning.gains[0] + self.tuning.gains[1])
            * (0.5 * self.energy + self.noise.power).sqrt()
    }

    /// Whether the voice adds nothing, and will not until it is struck, bowed or driven.
    pub fn is_silent(&self) -> bool {
        self.awake == 0 && !self.noise.running
    }

    /// Raises each entry of `levels` to the heard amplitude of the model's mode with that index.
    pub fn mode_levels(&self, patch: &Patch, levels: &mut [f32]) {
        for (level, &slot) in levels.iter_mut().zip(&patch.slots) {
            if self.awake >> (slot / LANES) & 1 == 1 {
                *level = level.max(self.rings[slot / LANES].amplitude(slot % LANES));
            }
        }
    }

    /// Each mode's complex state just now, in the model's own units.
    #[cfg(test)]
    pub(super) fn states(&self, patch: &Patch) -> Vec<num_complex::Complex64> {
        let state = |slot: &usize| {
            let (ring, i) = (&self.rings[slot / LANES], slot % LANES);
            let state =
                num_complex::Complex64::new(ring.re[i].into(), (ring.quad[i] / ring.sin[i]).into());
            state * f64::from(patch.level) * (self.awake >> (slot / LANES) & 1) as f64
        };
        patch.slots.iter().map(state).collect()
    }

    /// The energy of all the modes just now.
    #[cfg(test)]
    pub(super) fn energy(&self) -> f32 {
        members(self.awake).map(|g| self.rings[g].energies().sum()).sum()
    }

    /// Measures the energy, and returns the rings that can still be heard.
    #[inline(always)]
    fn survey(&mut self, patch: &Patch) -> u64 {
        let (mut sounding, silence, mut tension) = (0, self.silence(), Lanes::default());
        self.energy = 0.0;
        for g in members(self.awake) {
            let energies = self.rings[g].survey(self.done as f32);
            let energy = energies.sum();
            if energy > silence && energy.is_finite() {
                sounding |= 1 << g;
                self.energy += energy;
                for i in 0..LANES {
                    tension[i] += energies[i] * patch.groups[g].tension[i];
                }
            }
        }
        self.tension = tension.sum();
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

    /// How far the energy bends every frequency just now.
    fn glide(&self, patch: &Patch) -> f32 {
        let added = match self.shape.glide_cents {
            0.0 => 0.0,
            cents => (cents / 1200.0).exp2() - 1.0,
        };
        let rise = (patch.glide * self.shape.coupling + added) * self.tension;
        // Past a ten-thousandth of a cent the glide is over, and the poles can rest.
        if rise.abs() < 1e-7 { 1.0 } else { limit(1.0 + rise, 0.4, 2.5) }
    }

    /// Sets the poles and gains of every ring that is awake. The `fresh` ones were at rest.
    #[inline(always)]
    fn tune(&mut self, patch: &Patch, fresh: u64) {
        let (glide, ceiling) =
            (self.glide(patch), MAX_ENERGY * patch.energy.max(1.0) * self.struck_energy.max(1.0));
        let mut tuning = self.tuning;
        tuning.bend *= glide;
        tuning.damping_per_s += 200.0 * limit(self.energy / ceiling - 1.0, 0.0, 5.0);
        self.mode.growls = self.shape.growl > 0.0 && self.awake & 1 == 1;
        self.mode.restless =
            glide != 1.0 || self.energy > ceiling || self.mode.growls || self.shape.bow > 0.0;
        self.mode.ramping = false;
        for g in members(self.awake) {
            let (ring, group) = (&mut self.rings[g], &patch.groups[g]);
            let growls = g == 0 && self.mode.growls;
            let sharpening =
                if growls { self.core.set_growl(ring, &tuning) } else { Lanes([1.0; LANES]) };
            ring.tune(group, &tuning, &sharpening);
            self.mode.ramping |= ring.aim(group, &tuning, fresh >> g & 1 == 1);
        }
    }

    /// Lets the sidechain or a bow's friction into every ring.
    #[inline(always)]
    fn open(&mut self, patch: &Patch) {
        let blow = Blow::new(patch, &self.shape, Strike { strength: 1.0, seed: 0 });
        let scale = patch.drive_per_s * self.tuning.haste.sqrt() * self.tuning.sample_s;
        for g in members(self.awake) {
            self.rings[g].open(&patch.groups[g], patch.root_hz, &blow, scale);
        }
    }

    /// Fits the triads and the bloom to the present poles.
    #[inline(always)]
    fn couple(&mut self, patch: &Patch, bloom: f32) {
        let (core, seconds) = (&self.rings[0], self.tuning.sample_s * self.tuning.transposition);
        self.core.follow(core);
        for (rotation, triad) in self.rotations.iter_mut().zip(&patch.triads) {
            *rotation = triad.tuned(&core.sin, &core.presence, seconds * self.shape.coupling);
        }
        if !self.mode.blooms {
            return;
        }
        for band in 0..BANDS {
            let mut squares = Lanes::default();
            for i in 0..LANES {
                squares[i] = patch.bloom.core[band][i] * core.bloom[i].powi(2);
            }
            for g in members(patch.bloom.groups[band]) {
                for i in 0..LANES {
                    squares[i] += self.rings[g].bloom[i].powi(2);
                }
            }
            let norm = squares.sum().sqrt();
            self.bloom.scales[band] = if norm > 0.1 { 1.0 / norm } else { 0.0 };
        }
        for low in 0..BANDS - 1 {
            let open = self.bloom.scales[low + 1] > 0.0;
            let rate_per_s = if open { bloom * patch.bloom.rates_per_s[low] } else { 0.0 };
            self.bloom.half_angles[low] = 0.5 * rate_per_s * seconds;
        }
    }

    /// Strikes the rings, which must be tuned, and the noise.
    #[inline(always)]
    fn strike(&mut self, patch: &Patch, blow: &Blow) {
        let mut jumps = [Lanes::default(); 2];
        for g in members(self.awake) {
            let ring = &mut self.rings[g];
            let jump = ring.strike(&patch.groups[g], patch.root_hz, blow, self.shape.modes);
            for i in 0..LANES {
                jumps[0][i] += jump[0][i];
                jumps[1][i] += jump[1][i];
            }
        }
        self.struck_energy = self.struck_energy.max(blow.strength.powi(2));
        self.done = 0;
        self.survey(patch);
        self.jump = [self.jump[0] - jumps[0].sum(), self.jump[1] - jumps[1].sum()];
        let centre_hz = self.note.pitch_hz * patch.centre_octaves.exp2();
        self.jump_decay = (-TAU * centre_hz.clamp(100.0, 2000.0) * self.tuning.sample_s).exp();
    }
}

/// The note with every value in a range where the voice stays finite.
fn limited(note: &Expression) -> Expression {
    Expression {
        pitch_hz: limit(note.pitch_hz, 0.01, 1e6),
        gain: limit(note.gain, 0.0, 1e12),
        pan: limit(note.pan, -1.0, 1.0),
        damping_per_s: limit(note.damping_per_s, 0.0, 1e6),
        ..*note
    }
}

/// A tick, with the strike that falls on it, compiled for each instruction set.
struct Tick<'a> {
    voice: &'a mut Voice,
    patch: &'a Patch,
    shape: &'a Shape,
    note: &'a Expression,
    strike: Option<Strike>,
    driven: bool,
}

impl WithSimd for Tick<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { voice, patch, shape, note, strike, driven } = self;
        let (before, was_awake) = (voice.mode, voice.awake);
        let elapsed_s = voice.done as f32 / voice.rate_hz;
        voice.awake &= (1 << patch.groups.len()) - 1;
        let sounding = voice.survey(patch);
        let moved = voice.follow(shape, note, elapsed_s) || strike.is_some();
        if moved {
            voice.tuning = Tuning::new(patch, &voice.shape, &voice.note, voice.rate_hz);
        }
        let blow = strike.map(|strike| Blow::new(patch, &shape.limited(), strike));

        let fed = driven || voice.shape.bow > 0.0;
        let struck = blow.map_or(0.0, |blow| blow.strength);
        let amplitude = voice.energy.sqrt() + struck;
        let bloom = depth(voice.shape.bloom) + depth(patch.learned_bloom) * voice.shape.coupling;
        let blooms = bloom * amplitude > IDLE_BLOOM;
        let coupled =
            patch.triad_rate_per_s * voice.shape.coupling * amplitude > IDLE_COUPLING_PER_S;
        let excited = if fed || struck > 0.0 { (1 << patch.struck_groups) - 1 } else { 0 };
        voice.awake = sounding | excited | if blooms { patch.bloom.all } else { 0 };
        let triads = if coupled && voice.awake & 1 == 1 { patch.triads.len() } else { 0 };
        voice.mode = TickMode { driven, blooms, triads: triads.min(MAX_TRIADS), ..before };

        let fresh = voice.awake & !was_awake;
        for g in members(voice.awake) {
            if fresh >> g & 1 == 1 || !voice.rings[g].re[0].is_finite() {
                voice.rings[g].rest();
            }
            if moved || fresh != 0 {
                voice.rings[g].shape(&patch.groups[g], &voice.tuning);
            }
        }
        let retune = moved || fresh != 0 || fed || voice.mode != before;
        if retune || before.ramping || before.restless {
            voice.tune(patch, fresh);
            if let Some(blow) = &blow {
                voice.strike(patch, blow);
                if voice.glide(patch) != 1.0 || voice.mode.growls {
                    voice.tune(patch, fresh);
                }
            }
            if fed && (moved || fresh != 0 || before.restless || driven != before.driven) {
                voice.open(patch);
            }
            if blooms || triads > 0 || voice.mode.growls {
                voice.couple(patch, bloom);
            }
        }

        if let (Some(blow), Some(strike)) = (&blow, strike) {
            voice.noise.strike(&patch.noise, blow, strike.seed);
        }
        if voice.noise.running {
            if moved {
                voice.noise.tune(&patch.noise, &voice.tuning);
            }
            let elapsed_s = if struck > 0.0 { 0.0 } else { elapsed_s };
            voice.noise.tick(&patch.noise, &voice.tuning, elapsed_s, voice.silence());
        }
        if voice.jump[0].abs() + voice.jump[1].abs() < 1e-7 * voice.level() + 1e-20 {
            voice.jump = [0.0; 2];
        }
        (voice.done, voice.ticks) = (0, voice.ticks.wrapping_add(1));
    }
}

/// The samples up to the next tick or the end of the span, compiled for each instruction set.
struct Run<'a> {
    voice: &'a mut Voice,
    patch: &'a Patch,
    drive: Option<&'a [f32]>,
    out: &'a mut [Frame],
}

impl WithSimd for Run<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        static SILENCE: [f32; SPAN] = [0.0; SPAN];
        let voice = &*self.voice;
        if voice.mode.ramping || voice.mode.driven || voice.shape.bow > 0.0 {
            let friction = FRICTION * voice.shape.bow * (voice.rate_hz / 48_000.0).sqrt();
            let mut input = [0.0; SPAN];
            for (input, noise) in input.iter_mut().zip(&white(voice.ticks, SPAN)[voice.done..]) {
                *input = friction * noise;
            }
            for (input, &x) in input.iter_mut().zip(self.drive.unwrap_or_default()) {
                *input += if x.abs() > 1e-12 { limit(x, -MAX_INPUT, MAX_INPUT) } else { 0.0 };
            }
            self.modes::<S, true>(simd, &input);
        } else {
            self.modes::<S, false>(simd, &SILENCE);
        }
        let Self { voice, out, .. } = self;
        voice.noise.render(simd, voice.done, out);
        if voice.jump != [0.0; 2] {
            for frame in out {
                frame.left[0] += voice.jump[0];
                frame.right[0] += voice.jump[1];
                voice.jump = voice.jump.map(|jump| jump * voice.jump_decay);
            }
        }
    }
}

impl Run<'_> {
    #[inline(always)]
    fn modes<S: Simd, const BUSY: bool>(&mut self, simd: S, input: &[f32]) {
        let Voice { rings, awake, mode, core, rotations, bloom, .. } = &mut *self.voice;
        let (rotations, layout) = (&rotations[..mode.triads], &self.patch.bloom);
        let terms = coupled::Terms { core, growls: mode.growls, rotations, bloom, layout };
        let mut apart = 0;
        if mode.blooms {
            apart = layout.all;
            coupled::run::<S, BUSY, true>(simd, &mut rings[..], &terms, input, self.out);
        } else if mode.growls || mode.triads > 0 {
            apart = 1;
            coupled::run::<S, BUSY, false>(simd, &mut rings[..], &terms, input, self.out);
        }
        linear::run::<S, BUSY>(simd, &mut rings[..], *awake & !apart, input, self.out);
    }
}
