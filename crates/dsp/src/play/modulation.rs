//! The controls as one voice has them: the knobs' values, moved by what is done to its note.

use super::controls::{Control, Controls, PressureMode};
use super::note::Note;
use crate::expression::Expression;

/// The soft pedal, fully down, takes this much from the mallet's hardness.
const SOFT_PEDAL_HARDNESS: f32 = 0.1;

/// The controls for `note`, to which the player is doing `expression`.
pub(super) fn resolve(base: &Controls, note: &Note, expression: &Expression) -> Controls {
    let mut controls = *base;
    controls.set(Control::Bow, bow(base, note, expression));
    if note.soft_pedal > 0.0 {
        let hardness = base[Control::Hardness] - SOFT_PEDAL_HARDNESS * note.soft_pedal;
        controls.set(Control::Hardness, hardness);
    }
    controls
}

/// Scores send breath for dynamics and keyboards send pressure unasked, so neither bows an
/// instrument that is set up to be struck.
fn bow(base: &Controls, note: &Note, expression: &Expression) -> f32 {
    if note.key().is_none() || note.was_released {
        return 0.0;
    }
    let knob = base[Control::Bow];
    if knob == 0.0 && base[Control::Strike] > 0.0 && base[Control::Bowing] == 0.0 {
        return 0.0;
    }
    let bows = note.is_down && base.pressure_mode() == PressureMode::Bows;
    let pressure = expression.pressure.filter(|_| bows);
    pressure.into_iter().chain(expression.breath).fold(knob, f32::max)
}
