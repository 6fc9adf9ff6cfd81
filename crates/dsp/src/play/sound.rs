//! Joins notes and controls to the two kinds of voice.

use super::controls::Control;
use super::controls::Controls;
use super::note::{Note, Source};
use super::prepared::{Patch, Prepared};
use super::sidechain::{Breath, Mode};
use super::snapshot::Snapshot;
use crate::cycle;
use crate::expression::Expression;
use crate::gesture::Gesture;
use crate::modal::{self, Strike};

/// The velocity that is as hard as the hardest recorded take.
const RECORDED_VELOCITY: f32 = 100.0 / 127.0;
/// Velocity 10 is 30 dB below velocity 100, as it is for a cycle instrument.
const VELOCITY_EXPONENT: f32 = 1.5;
/// Full pressure stops a note by 60 dB in about a tenth of a second.
const PRESSURE_DAMPING_PER_S: f32 = 70.0;
/// The ends of CC 74 tilt a modal note by this much.
const TIMBRE_DB_PER_OCTAVE: f32 = 6.0;
/// Full inharmonicity stretches each octave above the root by this much.
const MAX_STRETCH_OCTAVES: f32 = 0.25;
/// At full variation a held cycle note wanders this many times as far as its player's did.
const MAX_WANDER: f32 = 4.0;

/// How a note begins.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attack {
    pub velocity: f32,
    /// The blow to a modal instrument, against its hardest take.
    pub strength: f32,
    pub seed: u32,
}

impl Attack {
    pub const SILENT: Self = Self { velocity: 0.0, strength: 0.0, seed: 0 };

    /// Keys that tune the sidechain's resonator do not strike it.
    pub fn of_key(velocity: f32, seed: u32, controls: &Controls) -> Self {
        let force = if Mode::of(controls) == Mode::Keys { 0.0 } else { controls[Control::Strike] };
        let strength = force * (velocity / RECORDED_VELOCITY).powf(VELOCITY_EXPONENT);
        Self { velocity, strength, seed }
    }

    fn strike(self) -> Strike {
        Strike { strength: self.strength, seed: self.seed }
    }
}

/// All that a voice needs to know at one moment.
pub(super) struct Cue<'a> {
    pub instrument: &'a Prepared,
    pub controls: &'a Controls,
    pub note: &'a Note,
    pub expression: Expression,
}

impl Cue<'_> {
    /// The shape and expression of a modal note, with what fingers and controllers add to them.
    fn modal(&self) -> (modal::Shape, Expression) {
        let (mut shape, mut expression) = (self.controls.modal_shape(), self.expression);
        let pressure = expression.pressure.filter(|_| self.note.is_down).unwrap_or(0.0);
        match self.controls[Control::Pressure] as u8 {
            0 => shape.bow = shape.bow.max(pressure),
            1 => expression.damping_per_s += PRESSURE_DAMPING_PER_S * pressure * pressure,
            _ => {}
        }
        shape.bow = if self.note.key().is_some() {
            shape.bow.max(expression.breath.unwrap_or(0.0))
        } else {
            0.0
        };
        let timbre = expression.timbre.map_or(0.0, |timbre| 2.0 * timbre - 1.0);
        shape.brightness_db_per_octave += TIMBRE_DB_PER_OCTAVE * timbre;
        (shape, expression)
    }

    fn hears_sidechain(&self) -> bool {
        match self.note.source {
            Source::Key(_) => Mode::of(self.controls) == Mode::Keys,
            source => source == Source::Input,
        }
    }
}

impl Controls {
    /// What they ask of a modal instrument.
    pub fn modal_shape(&self) -> modal::Shape {
        modal::Shape {
            decay: self[Control::Decay],
            damping: self[Control::Damping],
            brightness_db_per_octave: self[Control::Brightness],
            inharmonicity: MAX_STRETCH_OCTAVES * self[Control::Inharmonicity],
            decay_tracking: self[Control::DecayTracking],
            width: self[Control::Width],
            modes: self[Control::Modes],
            noise: self[Control::Noise],
            softening: self[Control::Softening],
            hardness: self[Control::Hardness],
            position: self[Control::Position],
            variation: self[Control::Variation],
            coupling: self[Control::Coupling],
            bloom: self[Control::Bloom],
            glide_cents: self[Control::Glide],
            growl: self[Control::Growl],
            bow: self[Control::Bow],
        }
    }

    pub(super) fn cycle_shape(&self) -> cycle::Shape {
        cycle::Shape {
            noise: self[Control::Noise],
            feedback: self[Control::Feedback],
            brightness_db_per_octave: self[Control::Brightness],
            formant_semitones: self[Control::Formant],
            vibrato: self[Control::Vibrato],
            attack: self[Control::Attack],
            decay: self[Control::Decay],
            variation: 1.0 + (MAX_WANDER - 1.0) * self[Control::Variation],
            softening: self[Control::Softening],
            // One player is a point source, so the middle of the control stays narrow.
            width: self[Control::Width].powi(2),
            glide_s: self[Control::Portamento],
        }
    }
}

/// One span: what the sidechain gives the voices, and where they add their sound.
pub(super) struct Span<'a> {
    pub drive: Option<&'a [f32]>,
    pub breath: Breath,
    pub bus: &'a mut modal::Bus,
    pub left: &'a mut [f32],
    pub right: &'a mut [f32],
}

/// A voice of each kind, of which its instrument uses one.
pub(super) struct Sound {
    modal: Box<modal::ModalVoice>,
    cycle: Box<cycle::CycleVoice>,
    /// The point in gesture space that a note without a key plays.
    pub point: Gesture,
}

impl Sound {
    pub fn new(rate_hz: f32) -> Self {
        let (modal, cycle) = (modal::ModalVoice::new(rate_hz), cycle::CycleVoice::new(rate_hz));
        Self { modal: Box::new(modal), cycle: Box::new(cycle), point: Gesture::SILENT }
    }

    pub fn start(&mut self, cue: Cue, attack: Attack) {
        match &cue.instrument.patch {
            Patch::Modal(patch) => {
                let (shape, expression) = cue.modal();
                self.modal.start(patch, &shape, &expression, attack.strike());
            }
            Patch::Cycle(patch) if cue.note.key().is_some() => {
                self.cycle.start(patch, &cue.expression, attack.velocity, attack.seed.into());
            }
            Patch::Cycle(_) => self.cycle.reset(attack.seed.into()),
        }
    }

    /// Strikes a ringing object again, or slurs a player's note with no new attack.
    pub fn carry_on(&mut self, cue: Cue, attack: Attack) {
        match &cue.instrument.patch {
            Patch::Modal(_) if attack.strength == 0.0 => {}
            Patch::Modal(patch) => {
                let (shape, expression) = cue.modal();
                self.modal.restrike(patch, &shape, &expression, attack.strike());
            }
            Patch::Cycle(patch) => self.cycle.legato(patch, &cue.expression, attack.velocity),
        }
    }

    pub fn render(&mut self, cue: Cue, span: &mut Span) {
        match &cue.instrument.patch {
            Patch::Modal(patch) => {
                let (shape, expression) = cue.modal();
                let drive = span.drive.filter(|_| cue.hears_sidechain() && expression.held);
                self.modal.render(patch, &shape, &expression, drive, span.bus, span.left.len());
            }
            Patch::Cycle(patch) => {
                let (shape, mut expression) = (cue.controls.cycle_shape(), cue.expression);
                if cue.note.key().is_none() {
                    let point = self.point;
                    self.cycle.render_gesture(
                        patch,
                        &shape,
                        &expression,
                        point,
                        span.left,
                        span.right,
                    );
                    return;
                }
                if cue.hears_sidechain() {
                    let Breath { breath, timbre } = span.breath;
                    (expression.breath, expression.timbre) = (Some(breath), Some(timbre));
                }
                self.cycle.render(patch, &shape, &expression, span.left, span.right);
            }
        }
    }

    pub fn level(&self, instrument: &Prepared) -> f32 {
        if instrument.is_modal() { self.modal.level() } else { self.cycle.level() }
    }

    pub fn is_silent(&self, instrument: &Prepared) -> bool {
        if instrument.is_modal() { self.modal.is_silent() } else { self.cycle.is_silent() }
    }

    /// The frames by which a cycle voice trails the gestures that it is given.
    pub fn gesture_lag_frames(&self) -> usize {
        self.cycle.lag_frames()
    }

    /// Adds this voice to what an editor draws.
    pub fn show(&self, instrument: &Prepared, snapshot: &mut Snapshot) {
        if let Patch::Modal(patch) = &instrument.patch {
            self.modal.mode_levels(patch, &mut snapshot.mode_levels);
        } else {
            snapshot.gesture = Some(self.cycle.gesture());
            self.cycle.cycle(&mut snapshot.cycle);
        }
    }
}
