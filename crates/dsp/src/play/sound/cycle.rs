//! A player's note as a [`Sound`]. It slides to a new key by itself, as its player would.

use super::interface::{Attack, Body, Breath, Cue, Sound, Span};
use crate::base::TICK;
use crate::base::slices::add_scaled;
use crate::cycle::{CycleVoice, Input, Vowel};
use crate::expression::Expression;
use crate::play::controls::Control;
use crate::play::part::Patch;
use crate::play::snapshot::Snapshot;

/// How fast a note dies under a pedal that has only begun to lift.
const HALF_PEDAL_RELEASE_S: f32 = 0.25;
/// How hard the sum of its sides drives a body. A harmonic may sit right on a mode, so it is gentle.
const BODY_DRIVE: f32 = 0.3;

pub struct CycleSound {
    voice: CycleVoice,
    /// A pedal can catch a string that still rings, but not a player who has stopped.
    has_ended: bool,
}

impl CycleSound {
    pub fn new(voice: CycleVoice) -> Self {
        Self { voice, has_ended: false }
    }

    fn played(&mut self, cue: &Cue) -> Expression {
        self.has_ended = !cue.note.is_down && (self.has_ended || cue.damper_lift == 0.0);
        let lift = if self.has_ended { 0.0 } else { cue.damper_lift };
        match cue.controls.release_s() {
            None if self.has_ended => cue.damped(false, lift, None),
            // The player keeps playing under the fade, or the learned ending would cut it short.
            release_s => cue.damped(true, lift, release_s.or(Some(HALF_PEDAL_RELEASE_S))),
        }
    }
}

impl Sound for CycleSound {
    fn start(&mut self, cue: &Cue, attack: Attack) {
        let expression = self.played(cue);
        match (cue.patch, cue.note.key()) {
            (Patch::Cycle(patch), Some(_)) => {
                self.voice.start(patch, &expression, attack.velocity, attack.seed.into());
            }
            _ => self.voice.reset(attack.seed.into()),
        }
    }

    fn carry_on(&mut self, cue: &Cue, attack: Attack) {
        if let (Patch::Cycle(patch), expression) = (cue.patch, self.played(cue)) {
            self.voice.legato(patch, &expression, attack.velocity);
        }
    }

    fn render(&mut self, cue: &Cue, span: &mut Span) {
        let Patch::Cycle(patch) = cue.patch else { return };
        let (shape, mut expression) = (&cue.controls.cycle_shape(), self.played(cue));
        let gesture = cue.note.key().is_none().then_some(cue.point);
        if gesture.is_none() && cue.hears_sidechain() {
            let Breath { breath, timbre, .. } = span.breath;
            (expression.breath, expression.timbre) = (Some(breath), Some(timbre));
        }
        let (formants, share) = match cue.hears_sidechain() {
            true => (span.breath.formants, cue.controls[Control::InputVowels]),
            false => (cue.formants, 1.0),
        };
        let input = Input {
            morph: cue.role.blend,
            stated: Vowel { formants, share: if patch.has_vowels() { share } else { 0.0 } },
            vowel: cue.controls[Control::Vowel],
            ..Input::new(patch, shape, &expression, gesture)
        };
        if cue.role.body != Body::Drives {
            return self.voice.add(&input, span.left, span.right);
        }
        let ([mut left, mut right], frames) = ([[0.0; TICK]; 2], span.left.len());
        self.voice.add(&input, &mut left[..frames], &mut right[..frames]);
        add_scaled(span.left, 1.0, &left);
        add_scaled(span.right, 1.0, &right);
        span.body = std::array::from_fn(|n| BODY_DRIVE * (left[n] + right[n]));
    }

    fn level(&self) -> f32 {
        self.voice.level()
    }

    fn is_silent(&self) -> bool {
        self.voice.is_silent()
    }

    fn show(&self, _: &Patch, snapshot: &mut Snapshot) {
        snapshot.gesture = Some(self.voice.gesture());
        self.voice.cycle(&mut snapshot.cycle);
    }
}
