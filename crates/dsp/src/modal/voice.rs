//! One struck copy of a modal instrument.
//!
//! Every [`TICK`] samples from its strike a voice ticks: it measures its energy, puts silent groups
//! to sleep, follows the controls and sets its coefficients. In between only the kernels run.

mod run;
mod state;
mod tick;

use super::bank::{MAX_GROUPS, Resonators};
use super::bloom::Bloom;
use super::bus::Bus;
use super::cascade::{CascadeActivity, CascadeState};
use super::exciter::Strike;
use super::growl::Growl;
use super::model::MAX_TRIADS;
use super::morph::MorphState;
use super::noise::Noise;
use super::patch::ModalPatch;
use super::settings::Settings;
use super::shape::Shape;
use super::triads::Rotation;
use crate::base::TICK;
use crate::base::lanes::LANES;
use crate::base::math::limit;
use crate::base::simd::Kernel;
use crate::expression::Expression;
use run::Run;
pub use state::ModalVoice;
use state::{TickMode, limited};
use tick::Tick;

impl ModalVoice {
    /// A silent voice.
    pub fn new(rate_hz: f32) -> Self {
        Self::with_kernel(rate_hz, Kernel::chosen())
    }

    pub(super) fn with_kernel(rate_hz: f32, kernel: Kernel) -> Self {
        Self {
            kernel,
            rate_hz: limit(rate_hz, 1000.0, 1e7),
            resonators: Box::new([Resonators::default(); MAX_GROUPS]),
            awake: 0,
            noise: Noise::default(),
            side_noise: Noise::default(),
            growl: Growl::default(),
            rotations: Box::new([Rotation::default(); MAX_TRIADS]),
            bloom: Bloom::default(),
            morph: MorphState::new(),
            cascade: CascadeState::default(),
            shape: Shape::default(),
            note: Expression::plain(440.0),
            settings: Settings::default(),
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
    pub fn start(&mut self, patch: &ModalPatch, shape: &Shape, note: &Expression, strike: Strike) {
        self.awake = 0;
        self.cascade = CascadeState::default();
        self.noise.stop();
        self.side_noise.stop();
        (self.shape, self.note) = (shape.limited(), limited(note));
        (self.mode, self.done, self.ticks) = (TickMode::default(), 0, strike.seed);
        (self.struck_energy, self.jump) = (0.0, [0.0; 2]);
        self.restrike(patch, shape, note, strike);
    }

    /// Its way to another instrument.
    pub(crate) fn morph(&mut self) -> &mut MorphState {
        &mut self.morph
    }

    /// Strikes the ringing object again.
    pub fn restrike(
        &mut self,
        patch: &ModalPatch,
        shape: &Shape,
        note: &Expression,
        strike: Strike,
    ) {
        let (voice, driven) = (&mut *self, false);
        Tick { voice, patch, shape, note, strike: Some(strike), driven }.run();
    }

    /// Adds `frames` frames, at most [`TICK`], to the bus. `drive` is the sidechain, which the
    /// instrument then filters as if each of its samples were a strike.
    pub fn render(
        &mut self,
        patch: &ModalPatch,
        shape: &Shape,
        note: &Expression,
        drive: Option<&[f32]>,
        bus: &mut Bus,
        frames: usize,
    ) {
        let (arch, frames, driven) = (self.kernel.arch(), frames.min(TICK), drive.is_some());
        let mut at = 0;
        while at < frames {
            // A release starts on its own sample, and so does the sidechain.
            let sudden = note.held != self.note.held || driven != self.mode.driven;
            if self.done == TICK || sudden {
                Tick { voice: self, patch, shape, note, strike: None, driven }.run();
            }
            let end = frames.min(at + TICK - self.done);
            let drive = drive.and_then(|drive| drive.get(at..end));
            arch.dispatch(Run { voice: self, patch, drive, out: &mut bus.frames[at..end] });
            self.done += end - at;
            at = end;
        }
        bus.filled_by = Some(self.kernel);
    }

    /// Whether the voice adds nothing, and will not until it is struck, bowed or driven.
    pub fn is_silent(&self) -> bool {
        self.awake == 0 && !self.noise.running && !self.side_noise.running
    }

    /// Raises each entry of `levels` to the heard amplitude of the model's mode with that index.
    pub fn mode_levels(&self, patch: &ModalPatch, levels: &mut [f32]) {
        for (level, &slot) in levels.iter_mut().zip(&patch.slots) {
            if self.awake >> (slot / LANES) & 1 == 1 {
                *level = level.max(self.resonators[slot / LANES].amplitude(slot % LANES));
            }
        }
    }

    /// Raises each entry of `activity` to what this voice's cascade is doing, if it has one.
    pub fn cascade_activity(&self, patch: &ModalPatch, activity: &mut CascadeActivity) {
        if let Some(cascade) = &patch.cascade {
            self.cascade.show(cascade, &self.settings, activity);
        }
    }

    /// Each mode's complex state just now, in the model's own units.
    #[cfg(test)]
    pub(super) fn states(&self, patch: &ModalPatch) -> Vec<num_complex::Complex64> {
        let state = |slot: &usize| {
            let (ring, i) = (&self.resonators[slot / LANES], slot % LANES);
            let state =
                num_complex::Complex64::new(ring.re[i].into(), (ring.quad[i] / ring.sin[i]).into());
            state * f64::from(patch.reference.level) * (self.awake >> (slot / LANES) & 1) as f64
        };
        patch.slots.iter().map(state).collect()
    }

    /// The energy of the cascade's wash just now.
    #[cfg(test)]
    pub(super) fn wash_energy(&self) -> f32 {
        self.cascade.energy
    }

    /// The energy of all the modes and the wash just now.
    #[cfg(test)]
    pub(super) fn energy(&self) -> f32 {
        let parts = |g: usize| {
            crate::base::lanes::parts(pulp::Scalar)
                .map(move |p| self.resonators[g].energies(p).sum())
        };
        super::bank::members(self.awake).flat_map(parts).sum::<f32>() + self.wash_energy()
    }
}
