//! One struck copy of a modal instrument.
//!
//! Every [`SPAN`] samples from its strike a voice ticks: it measures its energy, puts silent groups
//! to sleep, follows the controls and sets its coefficients. In between only the kernels run.

mod run;
mod tick;

use super::bank::{MAX_GROUPS, Ring};
use super::bloom::Bloom;
use super::bus::Bus;
use super::exciter::Strike;
use super::growl::Growl;
use super::lanes::LANES;
use super::math::limit;
use super::noise::Noise;
use super::patch::Patch;
use super::triads::Rotation;
use super::tuning::Tuning;
use super::{MAX_TRIADS, SPAN, Shape};
use crate::{Expression, Kernel};
use run::Run;
use tick::Tick;

/// A note of a modal instrument. Only [`Voice::new`] allocates.
#[derive(Clone, Debug)]
pub struct Voice {
    kernel: Kernel,
    rate_hz: f32,
    rings: Box<[Ring; MAX_GROUPS]>,
    /// The rings that are running, as a set of bits. The others are at rest.
    awake: u64,
    noise: Noise,
    growl: Growl,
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
            growl: Growl::default(),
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
        bus.filled_by = Some(self.kernel);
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
        let parts = |g: usize| {
            super::lanes::parts(pulp::Scalar).map(move |p| self.rings[g].energies(p).sum())
        };
        super::bank::members(self.awake).flat_map(parts).sum()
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
