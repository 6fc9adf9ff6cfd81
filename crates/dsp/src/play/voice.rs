//! A note that is sounding, with the sounds that it owns.

use std::sync::Arc;

use super::context::Context;
use super::controls::{Control, Controls, InputMode};
use super::modulation::resolve;
use super::note::{Note, Source};
use super::part::Part;
use super::prepared::{Layers, Prepared};
use super::snapshot::Snapshot;
use super::sound::{Attack, Cue, Sound, SoundPool, Span};
use crate::gesture::Gesture;
use crate::preset::Preset;

/// A stolen or choked voice falls by 60 dB in this time.
const FADE_S: f32 = 0.008;
/// A player's note that gives way to the next, or is let go without a key, fades in this time.
const ENDING_S: f32 = 0.08;
/// A fading voice is freed at the latest after this many times its fade.
const FADE_LIMIT: f32 = 6.0;
/// A note this young may still be rising, so its level does not make it the one to steal.
const ATTACK_S: f32 = 0.05;

pub(super) struct Voice {
    pub note: Note,
    /// The engine keeps it alive for longer than the voice, so a voice never frees it.
    pub instrument: Arc<Prepared>,
    pub layers: Layers,
    /// A sound for each layer.
    sounds: [Option<Box<dyn Sound>>; Preset::MAX_LAYERS],
    /// The point in gesture space that a note without a key plays.
    pub point: Gesture,
    /// The controls as they were when its instrument was replaced, so that it rings out unchanged.
    frozen: Option<Controls>,
    /// The time since it was last struck, or since it began to fade.
    age_s: f32,
    /// Once it is fading out, the time in which it falls by 60 dB.
    fade_s: Option<f32>,
}

impl Voice {
    /// Begins a note on the present instrument, with sounds from `pool`.
    pub fn start(
        note: Note,
        layers: Layers,
        attack: Attack,
        context: &Context,
        pool: &mut SoundPool,
    ) -> Self {
        let instrument = Arc::clone(&context.instrument);
        let sounds = layers.map(|part| pool.idle(&instrument.parts[part?].patch).pop());
        let point = Gesture::SILENT;
        let mut voice = Self {
            note,
            instrument,
            layers,
            sounds,
            point,
            frozen: None,
            age_s: 0.0,
            fade_s: None,
        };
        voice.cue(context, |sound, cue| sound.start(cue, attack));
        voice
    }

    /// Gives its sounds back.
    pub fn free(self, pool: &mut SoundPool) {
        for (part, sound) in self.layers.into_iter().flatten().zip(self.sounds) {
            pool.idle(&self.instrument.parts[part].patch).extend(sound);
        }
    }

    /// Strikes it again, or slurs it to the note that it has just been given.
    pub fn carry_on(&mut self, context: &Context, attack: Attack) {
        self.age_s = 0.0;
        self.cue(context, |sound, cue| sound.carry_on(cue, attack));
    }

    pub fn render(&mut self, context: &Context, span: &mut Span) {
        self.cue(context, |sound, cue| sound.render(cue, span));
    }

    /// Runs `act` on each of its sounds, with all that the sound needs to know now.
    fn cue(&mut self, context: &Context, mut act: impl FnMut(&mut dyn Sound, &Cue)) {
        let base = self.frozen.as_ref().unwrap_or(&context.controls);
        let played = self.note.expression(base, &context.channels);
        let (note, fade_s, point) = (&self.note, self.fade_s, self.point);
        let controls = &resolve(base, note, &played);
        let damper_lift = note.damper_lift(&context.channels);
        for (&part, sound) in self.layers.iter().flatten().zip(&mut self.sounds) {
            let Part { patch, root_hz, detune, gain, pan, .. } = &self.instrument.parts[part];
            let mut expression = played;
            // Each of two pads on one key keeps its own pitch.
            expression.pitch_hz *= detune * (root_hz / note.pitch.root_hz);
            expression.gain *= gain * context.gain(&self.instrument);
            expression.pan = (expression.pan + pan).clamp(-1.0, 1.0);
            let cue = Cue { patch, controls, note, expression, damper_lift, fade_s, point };
            sound.iter_mut().for_each(|sound| act(&mut **sound, &cue));
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.layers.iter().flatten().map(|&part| &self.instrument.parts[part])
    }

    /// Adds it to what an editor draws.
    pub fn show(&self, snapshot: &mut Snapshot) {
        for (part, sound) in self.parts().zip(self.sounds.iter().flatten()) {
            snapshot.sounding_zones |= 1 << (part.zone % Preset::MAX_ZONES);
            if part.zone == snapshot.watched_zone {
                sound.show(&part.patch, snapshot);
            }
        }
    }

    /// Whether it may be struck again or slid to another key.
    pub fn is_current(&self) -> bool {
        !self.is_fading() && self.frozen.is_none()
    }

    pub fn is_fading(&self) -> bool {
        self.fade_s.is_some()
    }

    pub fn is_silent(&self) -> bool {
        self.sounds.iter().flatten().all(|sound| sound.is_silent())
    }

    /// How much it would be missed: its level, or the most there is while it may still be rising.
    pub fn prominence(&self) -> f32 {
        let is_rising = !self.is_fading() && self.age_s < ATTACK_S;
        if is_rising {
            f32::MAX
        } else {
            self.sounds.iter().flatten().map(|sound| sound.level()).sum()
        }
    }

    /// Gets it out of the way as fast as can be done without a click.
    pub fn fade(&mut self) {
        self.fade_over(FADE_S);
    }

    /// Ends it gently.
    pub fn end(&mut self) {
        self.fade_over(ENDING_S);
    }

    fn fade_over(&mut self, seconds: f32) {
        if self.fade_s.is_none_or(|fade_s| seconds < fade_s) {
            (self.fade_s, self.age_s, self.note.is_down) = (Some(seconds), 0.0, false);
        }
    }

    /// Lets go of a note that has no key: an object is left to ring, and a player ends.
    pub fn let_go(&mut self) {
        if self.instrument.rings() { self.note.is_down = false } else { self.end() }
    }

    /// Leaves it to ring out on the instrument and the controls that it has.
    pub fn freeze(&mut self, controls: &Controls) {
        self.frozen.get_or_insert(*controls);
        if matches!(self.note.source, Source::Point | Source::Input) {
            self.let_go();
        }
    }

    pub fn advance(&mut self, seconds: f32) {
        self.age_s += seconds;
        self.note.advance_slide(seconds);
    }

    pub fn is_done(&self, context: &Context) -> bool {
        if let Some(fade_s) = self.fade_s {
            return self.age_s > FADE_LIMIT * fade_s || self.is_silent();
        }
        // A finger, a bow or the sidechain may yet wake a note that is held.
        let controls = &context.controls;
        let is_driven = controls[Control::Bow] > 0.0 || controls.input_mode() != InputMode::Off;
        let is_held =
            self.note.is_down || (is_driven && self.note.damper_lift(&context.channels) == 1.0);
        let may_wake = is_held && !matches!(self.note.source, Source::Strike(_));
        !may_wake && self.is_silent()
    }
}
