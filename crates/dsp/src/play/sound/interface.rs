//! The interface through which a voice plays a sound of either kind.

use crate::base::TICK;
use crate::base::math::FALL_60_DB;
use crate::cycle::Morph;
use crate::expression::Expression;
use crate::follow::Formants;
use crate::gesture::Gesture;
use crate::modal::{Bus, MorphTable};
use crate::play::controls::{Controls, InputMode};
use crate::play::note::{Note, Source};
use crate::play::part::Patch;
use crate::play::snapshot::Snapshot;

/// The velocity that is as hard as the hardest recorded take.
const RECORDED_VELOCITY: f32 = 100.0 / 127.0;
/// Velocity 10 is 30 dB below velocity 100, as it is for a cycle instrument.
const VELOCITY_EXPONENT: f32 = 1.5;

/// One running copy of a model. Between two starts it is always given the same patch.
pub trait Sound: Send + Sync {
    /// Begins a note, and forgets whatever was sounding.
    fn start(&mut self, cue: &Cue, attack: Attack);

    /// Takes a further note without starting afresh: an object is struck again, and a player slurs.
    fn carry_on(&mut self, cue: &Cue, attack: Attack);

    /// Adds one span of the sound.
    fn render(&mut self, cue: &Cue, span: &mut Span);

    /// About the RMS of what it is adding.
    fn level(&self) -> f32;

    /// Whether it adds nothing, and will not until it is played again.
    fn is_silent(&self) -> bool;

    /// Adds its state to what an editor draws.
    fn show(&self, patch: &Patch, snapshot: &mut Snapshot);
}

/// How a note begins.
#[derive(Clone, Copy, Debug)]
pub struct Attack {
    pub velocity: f32,
    /// The blow to a modal instrument, against its hardest take.
    pub strength: f32,
    pub seed: u32,
}

impl Attack {
    pub const SILENT: Self = Self { velocity: 0.0, strength: 0.0, seed: 0 };

    pub fn of_key(velocity: f32, seed: u32) -> Self {
        Self { velocity, strength: (velocity / RECORDED_VELOCITY).powf(VELOCITY_EXPONENT), seed }
    }
}

/// A sound's part in the morph.
#[derive(Clone, Copy)]
pub struct Role<'a> {
    /// These multiply its level, its pitch and its blow.
    pub gain: f32,
    pub pitch: f32,
    pub strike: f32,
    /// Where an object's modes slide to, and how far they have gone.
    pub slide: Option<(&'a MorphTable, f32)>,
    /// The player that a player is blended with.
    pub blend: Option<Morph<'a>>,
    pub body: Body,
}

impl Role<'_> {
    /// That of a sound with no second instrument.
    pub const ALONE: Self =
        Self { gain: 1.0, pitch: 1.0, strike: 1.0, slide: None, blend: None, body: Body::None };
}

/// Whether a sound writes or reads [`Span::body`].
#[derive(Clone, Copy, PartialEq)]
pub enum Body {
    None,
    Drives,
    IsDriven,
}

/// All that a sound needs to know at one moment.
pub struct Cue<'a> {
    pub patch: &'a Patch,
    /// The controls as this voice has them.
    pub controls: &'a Controls,
    pub note: &'a Note,
    pub role: Role<'a>,
    pub expression: Expression,
    /// How far the dampers are off the note, from 0 to 1.
    pub damper_lift: f32,
    /// If the voice is fading out, the time in which it falls by 60 dB.
    pub fade_s: Option<f32>,
    /// The point in gesture space that a note without a key plays.
    pub point: Gesture,
    pub formants: Formants,
}

impl Cue<'_> {
    /// The expression of a note that is `held` or not, with dampers at `lift` that would stop it in
    /// `release_s`. A fade overrides all three.
    pub(super) fn damped(&self, held: bool, lift: f32, release_s: Option<f32>) -> Expression {
        // Cubed, so that a pedal half down makes the release eight times as long.
        let release = release_s.map_or(0.0, |seconds| FALL_60_DB / seconds * (1.0 - lift).powi(3));
        let (held, damping_per_s) =
            self.fade_s.map_or((held, release), |seconds| (false, FALL_60_DB / seconds));
        Expression { held, damping_per_s, ..self.expression }
    }

    pub(super) fn hears_sidechain(&self) -> bool {
        match self.note.source {
            Source::Key(_) => self.controls.input_mode() == InputMode::Keys,
            source => source == Source::Input,
        }
    }
}

/// The sidechain as a breath controller and CC 74 for the held notes of a cycle instrument, and
/// its vowel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Breath {
    pub breath: f32,
    pub timbre: f32,
    pub formants: Formants,
}

/// One span: what drives the sounds, and where they add their sound.
pub struct Span<'a> {
    pub drive: Option<&'a [f32]>,
    pub breath: Breath,
    /// The sound of the notes played later, at the level at which a held note hears it.
    pub sympathy: Option<[f32; TICK]>,
    /// The player of the note that is being rendered, as its body hears it.
    pub body: [f32; TICK],
    pub bus: &'a mut Bus,
    pub left: &'a mut [f32],
    pub right: &'a mut [f32],
}
