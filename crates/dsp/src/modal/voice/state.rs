//! All that a modal voice remembers from one sample to the next.

use crate::base::math::limit;
use crate::base::simd::Kernel;
use crate::expression::Expression;
use crate::modal::bank::{MAX_GROUPS, Resonators};
use crate::modal::bloom::Bloom;
use crate::modal::cascade::CascadeState;
use crate::modal::growl::Growl;
use crate::modal::model::MAX_TRIADS;
use crate::modal::morph::MorphState;
use crate::modal::noise::Noise;
use crate::modal::settings::Settings;
use crate::modal::shape::Shape;
use crate::modal::triads::Rotation;

/// A note of a modal instrument. Only [`ModalVoice::new`] allocates.
#[derive(Clone, Debug)]
pub struct ModalVoice {
    pub(super) kernel: Kernel,
    pub(super) rate_hz: f32,
    pub(super) resonators: Box<[Resonators; MAX_GROUPS]>,
    /// The resonators that are running, as a set of bits. The others are at rest.
    pub(super) awake: u64,
    pub(super) noise: Noise,
    pub(super) side_noise: Noise,
    pub(super) growl: Growl,
    pub(super) rotations: Box<[Rotation; MAX_TRIADS]>,
    pub(super) bloom: Bloom,
    pub(super) morph: MorphState,
    pub(super) cascade: CascadeState,
    /// The controls and the note, on their way to what was last asked for.
    pub(super) shape: Shape,
    pub(super) note: Expression,
    pub(super) settings: Settings,
    pub(super) mode: TickMode,
    /// Frames since the last tick.
    pub(super) done: usize,
    pub(super) ticks: u32,
    /// The square of the hardest strike so far, which sets the ceiling and the end of the tail.
    pub(super) struck_energy: f32,
    pub(super) energy: f32,
    /// The same with each mode counted by its tension.
    pub(super) tension: f32,
    /// Cancels the jump that a strike would make in the output, and dies within a cycle.
    pub(super) jump: [f32; 2],
    pub(super) jump_decay: f32,
}

/// What runs during the present tick.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct TickMode {
    pub(super) ramping: bool,
    pub(super) driven: bool,
    /// Whether the poles depend on the state, so that the next tick must set them again.
    pub(super) state_dependent: bool,
    pub(super) growls: bool,
    pub(super) blooms: bool,
    pub(super) triads: usize,
}

/// The note with every value in a range where the voice stays finite.
pub(super) fn limited(note: &Expression) -> Expression {
    Expression {
        pitch_hz: limit(note.pitch_hz, 0.01, 1e6),
        gain: limit(note.gain, 0.0, 1e12),
        pan: limit(note.pan, -1.0, 1.0),
        damping_per_s: limit(note.damping_per_s, 0.0, 1e6),
        ..*note
    }
}

impl ModalVoice {
    /// About the RMS of what the voice is adding, as of its last tick.
    pub fn level(&self) -> f32 {
        0.5 * (self.settings.gains[0] + self.settings.gains[1].abs())
            * (0.5 * self.energy + self.noise.power).sqrt()
    }
}
