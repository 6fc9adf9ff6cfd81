//! A note that is sounding, with the sounds that it owns.

use std::sync::Arc;

use super::context::Context;
use super::controls::{Control, Controls, InputMode};
use super::modulation::{Modulator, Routes};
use super::morph::{is_one_sound, roles};
use super::note::{Note, Source};
use super::part::Part;
use super::prepared::{Layers, Prepared};
use super::snapshot::Snapshot;
use super::sound::{Attack, Body, Cue, Role, Sound, SoundPool, Span};
use crate::base::math::gain_of_db;
use crate::follow::Formants;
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

const SECOND: usize = Preset::MAX_LAYERS;
const SOUNDS: usize = SECOND + 1;

/// The part that each of a note's sounds plays.
pub(super) fn parts(instrument: &Prepared, layers: Layers) -> [Option<&Part>; SOUNDS] {
    let own = layers.own.map(|part| Some(&instrument.parts[part?]));
    let second = second_part(instrument, layers)
        .filter(|other| own[0].is_some_and(|own| !is_one_sound(own, other)));
    std::array::from_fn(|sound| *own.get(sound).unwrap_or(&second))
}

fn second_part(instrument: &Prepared, layers: Layers) -> Option<&Part> {
    Some(&instrument.second.as_ref()?.parts[layers.second?])
}

pub(super) struct Voice {
    pub note: Note,
    /// The engine keeps it alive for longer than the voice, so a voice never frees it.
    pub instrument: Arc<Prepared>,
    pub layers: Layers,
    /// A sound for each of its own parts, and then one for the second instrument's.
    sounds: [Option<Box<dyn Sound>>; SOUNDS],
    pub modulator: Modulator,
    /// Whether its player, if it has one, was silent at the last tick and so drives no body.
    is_undriven: bool,
    /// Whether it was all silent at the last tick, and has not been played since.
    pub was_silent: bool,
    /// The point in gesture space that a note without a key plays.
    pub point: Gesture,
    pub formants: Formants,
    /// The controls and routes from when its instrument was replaced, so that it rings out unchanged.
    frozen: Option<(Controls, Routes)>,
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
        let mut voice = Self {
            note,
            instrument: Arc::clone(&context.instrument),
            layers,
            sounds: parts(&context.instrument, layers).map(|part| pool.idle(&part?.patch).pop()),
            modulator: Modulator::default(),
            is_undriven: false,
            was_silent: false,
            point: Gesture::SILENT,
            formants: Formants::default(),
            frozen: None,
            age_s: 0.0,
            fade_s: None,
        };
        voice.modulator.start(&context.controls, &context.sources, attack.seed);
        voice.cue(context, |sound, cue| sound.start(cue, attack));
        voice
    }

    /// Gives its sounds back.
    pub fn free(self, pool: &mut SoundPool) {
        for (part, sound) in parts(&self.instrument, self.layers).into_iter().zip(self.sounds) {
            if let (Some(part), Some(sound)) = (part, sound) {
                pool.idle(&part.patch).push(sound);
            }
        }
    }

    /// Strikes it again as a new note, with its modulation from the start.
    pub fn restart(&mut self, context: &Context, attack: Attack) {
        self.modulator.start(&context.controls, &context.sources, attack.seed);
        self.carry_on(context, attack);
    }

    /// Strikes it again, or slurs it to the note that it has just been given.
    pub fn carry_on(&mut self, context: &Context, attack: Attack) {
        (self.age_s, self.was_silent) = (0.0, false);
        self.cue(context, |sound, cue| sound.carry_on(cue, attack));
    }

    pub fn render(&mut self, context: &Context, span: &mut Span) {
        self.cue(context, |sound, cue| sound.render(cue, span));
    }

    /// Runs `act` on each of its sounds, with all that the sound needs to know now.
    fn cue(&mut self, context: &Context, mut act: impl FnMut(&mut dyn Sound, &Cue)) {
        let (base, routes) =
            self.frozen.as_ref().map_or((&context.controls, &context.routes), |(a, b)| (a, b));
        let inflection = self.note.inflection(&context.channels);
        let mut played = self.note.expression(&inflection, base, &context.channels);
        self.modulator.resolve(base, routes, &context.sources, Some(&self.note), &inflection);
        let (note, controls, instrument) =
            (&self.note, &self.modulator.controls, &*self.instrument);
        if self.modulator.cents != 0.0 {
            played.pitch_hz *= (self.modulator.cents / 1200.0).exp2();
        }
        if controls[Control::Level] != base[Control::Level] {
            played.gain *= gain_of_db(controls[Control::Level] - base[Control::Level]);
        }

        let parts = parts(instrument, self.layers);
        let (Some(first), Some(index)) = (parts[0], self.layers.own[0]) else { return };
        let roles = second_part(instrument, self.layers).map_or([Role::ALONE; 2], |other| {
            let tables =
                self.layers.second.and_then(|second| instrument.morphs.get(&[index, second]));
            roles([first, other], tables, controls, !note.follows_key(base))
        });
        let (damper_lift, fade_s, point, formants) =
            (note.damper_lift(&context.channels), self.fade_s, self.point, self.formants);
        // A player must come before the body that it drives.
        let start = if roles[1].body == Body::Drives { SECOND } else { 0 };
        for slot in (start..start + SOUNDS).map(|slot| slot % SOUNDS) {
            let (Some(part), Some(sound)) = (parts[slot], &mut self.sounds[slot]) else { continue };
            let (mut role, owner, pitch) = match (slot, &instrument.second) {
                (0, _) => (roles[0], instrument, first.detune),
                (SECOND, Some(second)) => (roles[1], &**second, first.detune),
                // A further pad on the key keeps its own pitch, and only fades with the morph.
                _ => (
                    Role { gain: roles[0].gain, ..Role::ALONE },
                    instrument,
                    part.detune * part.root_hz / first.root_hz,
                ),
            };
            role.body = if self.is_undriven { Body::None } else { role.body };
            let mut expression = played;
            expression.pitch_hz *= pitch * role.pitch;
            expression.gain *= role.gain * part.gain * context.gain(owner);
            expression.pan = (expression.pan + part.pan).clamp(-1.0, 1.0);
            let patch = &part.patch;
            act(
                &mut **sound,
                &Cue {
                    patch,
                    controls,
                    note,
                    role,
                    expression,
                    damper_lift,
                    fade_s,
                    point,
                    formants,
                },
            );
        }
    }

    /// Its own instrument's parts.
    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.layers.own.iter().flatten().map(|&part| &self.instrument.parts[part])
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
    pub fn freeze(&mut self, context: &Context) {
        self.frozen.get_or_insert((context.controls, context.routes));
        if matches!(self.note.source, Source::Point | Source::Input) {
            self.let_go();
        }
    }

    pub fn advance(&mut self, context: &Context, seconds: f32) {
        let is_held = self.note.damper_lift(&context.channels) == 1.0;
        self.modulator.advance(&context.sources, is_held, seconds);
        self.was_silent = self.is_silent();
        let player = if self.instrument.rings() { SECOND } else { 0 };
        self.is_undriven = self.sounds[player].as_ref().is_some_and(|sound| sound.is_silent());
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
