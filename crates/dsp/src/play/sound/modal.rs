//! A struck object as a [`Sound`].

use super::interface::{Attack, Body, Cue, Sound, Span};
use crate::base::TICK;
use crate::base::slices::add_scaled;
use crate::expression::Expression;
use crate::modal::{ModalVoice, Shape, Strike};
use crate::play::controls::{Control, PressureMode};
use crate::play::part::Patch;
use crate::play::snapshot::Snapshot;

/// Full pressure stops a note by 60 dB in about a tenth of a second.
const PRESSURE_DAMPING_PER_S: f32 = 70.0;
/// The ends of CC 74 tilt a modal note by this much.
const TIMBRE_DB_PER_OCTAVE: f32 = 6.0;

pub struct ModalSound(pub ModalVoice);

/// The shape and expression of the note, with its slide and what fingers add.
fn played(cue: &Cue) -> (Shape, Expression) {
    let mut shape = cue.controls.modal_shape();
    let mut expression = cue.damped(cue.expression.held, cue.damper_lift, cue.controls.release_s());
    if cue.note.slide_semitones != 0.0 && cue.note.follows_key(cue.controls) {
        expression.pitch_hz *= (cue.note.slide_semitones / 12.0).exp2();
    }
    if cue.note.is_down && cue.controls.pressure_mode() == PressureMode::Damps {
        let pressure = expression.pressure.unwrap_or(0.0);
        expression.damping_per_s += PRESSURE_DAMPING_PER_S * pressure * pressure;
    }
    let timbre = expression.timbre.map_or(0.0, |timbre| 2.0 * timbre - 1.0);
    shape.brightness_db_per_octave += TIMBRE_DB_PER_OCTAVE * timbre;
    (shape, expression)
}

/// The blow, with the force that the controls give a key. Keys that tune the sidechain's resonator
/// do not strike it.
fn strike(cue: &Cue, Attack { strength, seed, .. }: Attack) -> Strike {
    let force = match cue.note.key() {
        Some(_) if cue.hears_sidechain() => 0.0,
        Some(_) => cue.controls[Control::Strike],
        None => 1.0,
    };
    Strike { strength: force * cue.role.strike * strength, seed }
}

impl Sound for ModalSound {
    fn start(&mut self, cue: &Cue, attack: Attack) {
        if let (Patch::Modal(patch), (shape, expression)) = (cue.patch, played(cue)) {
            self.0.morph().start(cue.role.slide);
            self.0.start(patch, &shape, &expression, strike(cue, attack));
        }
    }

    fn carry_on(&mut self, cue: &Cue, attack: Attack) {
        let (strike, (shape, expression)) = (strike(cue, attack), played(cue));
        if let Patch::Modal(patch) = cue.patch
            && strike.strength > 0.0
        {
            self.0.restrike(patch, &shape, &expression, strike);
        }
    }

    fn render(&mut self, cue: &Cue, span: &mut Span) {
        let Patch::Modal(patch) = cue.patch else { return };
        let ((shape, expression), frames) = (played(cue), span.left.len());
        let inputs = [
            span.drive.filter(|_| expression.held && cue.hears_sidechain()),
            span.sympathy
                .as_ref()
                .filter(|_| expression.held && cue.note.key().is_some())
                .map(|x| &x[..]),
            (cue.role.body == Body::IsDriven).then_some(&span.body[..]),
        ];
        let mut sum = None;
        for input in inputs.into_iter().flatten() {
            add_scaled(sum.get_or_insert([0.0; TICK]), 1.0, input);
        }
        self.0.morph().aim(cue.role.slide.map_or(0.0, |(_, share)| share));
        self.0.render(
            patch,
            &shape,
            &expression,
            sum.as_ref().map(|sum| &sum[..]),
            span.bus,
            frames,
        );
    }

    fn level(&self) -> f32 {
        self.0.level()
    }

    fn is_silent(&self) -> bool {
        self.0.is_silent()
    }

    fn show(&self, patch: &Patch, snapshot: &mut Snapshot) {
        if let Patch::Modal(patch) = patch {
            self.0.mode_levels(patch, &mut snapshot.mode_levels);
            self.0.cascade_activity(patch, &mut snapshot.cascade);
        }
    }
}
