//! How the morph shares a note between the instrument and the second one.

use std::f32::consts::FRAC_PI_2;

use super::controls::{Control, Controls};
use super::part::{Part, Patch};
use super::sound::{Body, Role};
use crate::cycle::Morph;
use crate::modal::MorphTable;

/// Whether one sound plays both parts. Two players would beat against each other, so they are blended
/// within one.
pub(super) fn is_one_sound(own: &Part, other: &Part) -> bool {
    matches!((&own.patch, &other.patch), (Patch::Cycle(_), Patch::Cycle(_)))
}

/// The roles of a note's own part and of the second instrument's. A note that `keeps_root` sounds
/// at a pitch between the two recordings'.
pub(super) fn roles<'a>(
    [own, other]: [&'a Part; 2],
    tables: Option<&'a [MorphTable; 2]>,
    controls: &Controls,
    keeps_root: bool,
) -> [Role<'a>; 2] {
    let share = controls[Control::Morph];
    let interval =
        other.detune / own.detune * if keeps_root { other.root_hz / own.root_hz } else { 1.0 };
    let plain = Role { pitch: interval.powf(share), ..Role::ALONE };
    match (&own.patch, &other.patch) {
        (Patch::Modal(_), Patch::Modal(_)) => [(0, share), (1, 1.0 - share)].map(|(side, gone)| {
            Role { gain: 1.0 - gone, slide: tables.map(|tables| (&tables[side], gone)), ..plain }
        }),
        (Patch::Cycle(first), Patch::Cycle(patch)) => {
            let pitch = plain.pitch * (patch.tuning() / first.tuning()).powf(share);
            [Role { pitch, blend: Some(Morph { patch, share }), ..plain }, plain]
        }
        (Patch::Cycle(_), Patch::Modal(_)) => player_and_object(plain, controls, share),
        (Patch::Modal(_), Patch::Cycle(_)) => {
            let [player, object] = player_and_object(plain, controls, 1.0 - share);
            [object, player]
        }
    }
}

/// From the player alone at 0 to the object alone at 1. As a body, the object is all there by
/// halfway, and is struck more as the player leaves it.
fn player_and_object<'a>(plain: Role<'a>, controls: &Controls, share: f32) -> [Role<'a>; 2] {
    if controls[Control::MorphMode] == 1.0 {
        return [1.0 - share, share].map(|share| Role { gain: (FRAC_PI_2 * share).sin(), ..plain });
    }
    [
        Role { gain: 1.0 - share, body: Body::Drives, ..plain },
        Role { gain: (2.0 * share).min(1.0), strike: share * share, body: Body::IsDriven, ..plain },
    ]
}
