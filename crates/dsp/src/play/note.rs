//! One note as the player holds it: key, pedals and expression, whatever instrument sounds it.

use super::channels::{Channels, Inflection, MEMBER_BEND_SEMITONES};
use super::controls::{Control, Controls};
use super::event::NoteExpression;
use super::key::Key;
use crate::base::math::limit_or_zero;
use crate::expression::Expression;

/// Wide enough for any key and bend to leave hearing, and narrow enough to stay finite.
const PITCH_HZ: (f32, f32) = (0.1, 1e6);
/// The time constant with which a sounding note follows the tuning controls, which jump by octaves.
const RETUNING_S: f32 = 0.015;
const RETUNED_SEMITONES: f32 = 1e-3;
/// A wheel may come to rest this far from its middle without counting as a bend.
const RESTING_BEND_SEMITONES: f32 = 0.05;

/// What started a note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source {
    Key(Key),
    /// A strike of the zone with this index, at its recorded pitch.
    Strike(usize),
    /// A point in gesture space.
    Point,
    /// The sidechain, playing freely.
    Input,
}

/// The pitches that a note may have, among which the controls choose.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pitch {
    /// The pitch of the recording that it plays.
    pub root_hz: f32,
    /// Its key's pitch in the tuning. A pad, or a note without a key, has none.
    pub tuned_hz: Option<f32>,
    /// How far the recorded instrument lay from equal temperament at this key.
    pub recorded_semitones: f32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Note {
    pub source: Source,
    pub pitch: Pitch,
    /// How far the soft pedal was down when it was played.
    pub soft_pedal: f32,
    /// Whether its key is down.
    pub is_down: bool,
    /// Whether it was held when the sostenuto pedal last went down.
    pub is_caught: bool,
    /// What note expressions have done to it.
    own: Inflection,
    /// Its MPE channel as it was when the key came up, since another note may take the channel.
    parted: Option<Inflection>,
    is_bent: bool,
    /// Whether keys and pedals have ever let go of it. A pedal may catch it again, but no bow does.
    pub was_released: bool,
    /// How far a legato still is from its pitch.
    pub slide_semitones: f32,
    slide_semitones_per_s: f32,
    /// The pitch and the shift that the tuning controls last gave it, and how far it trails them.
    tuned_to: Option<(f32, f32)>,
    lag_semitones: f32,
}

impl Note {
    pub fn new(source: Source, pitch: Pitch) -> Self {
        Self {
            source,
            pitch,
            soft_pedal: 0.0,
            is_down: true,
            is_caught: false,
            own: Inflection::NONE,
            parted: None,
            is_bent: false,
            was_released: false,
            slide_semitones: 0.0,
            slide_semitones_per_s: 0.0,
            tuned_to: None,
            lag_semitones: 0.0,
        }
    }

    pub fn key(&self) -> Option<Key> {
        if let Source::Key(key) = self.source { Some(key) } else { None }
    }

    pub fn lift_key(&mut self, channels: &Channels) {
        if let Some(Key { channel, .. }) = self.key().filter(|_| self.is_down) {
            self.parted =
                (channels.master(channel) != channel).then(|| channels.inflection(channel));
        }
        self.is_down = false;
    }

    /// How far it alone was bent when its key came up.
    pub fn own_semitones(&self) -> f32 {
        self.own.semitones + self.parted.map_or(0.0, |inflection| inflection.semitones)
    }

    pub fn express(&mut self, expression: NoteExpression) {
        let (own, share) = (&mut self.own, |value| Some(limit_or_zero(value, 0.0, 1.0)));
        match expression {
            NoteExpression::Pressure(value) => own.pressure = share(value),
            NoteExpression::Gain(gain) => own.gain = limit_or_zero(gain, 0.0, 4.0),
            NoteExpression::Pan(pan) => own.pan = limit_or_zero(pan, -1.0, 1.0),
            NoteExpression::Tuning(semitones) => {
                own.semitones = limit_or_zero(semitones, -120.0, 120.0);
                own.bend = own.semitones / MEMBER_BEND_SEMITONES;
            }
            NoteExpression::Vibrato(value) => own.mod_wheel = share(value),
            NoteExpression::Expression(value) => own.breath = share(value),
            NoteExpression::Brightness(value) => own.timbre = share(value),
        }
    }

    /// Becomes the `next` note, and slides there from where it is in `seconds`.
    pub fn slide_to(&mut self, next: Self, seconds: f32) {
        let octaves = |pitch: Pitch| pitch.tuned_hz.unwrap_or(pitch.root_hz).log2();
        let gap = self.slide_semitones + 12.0 * (octaves(self.pitch) - octaves(next.pitch));
        // It goes on playing the same recording.
        *self = Self { pitch: Pitch { root_hz: self.pitch.root_hz, ..next.pitch }, ..next };
        if seconds > 0.0 {
            (self.slide_semitones, self.slide_semitones_per_s) = (gap, gap.abs() / seconds);
        }
    }

    pub fn advance_slide(&mut self, seconds: f32) {
        let step = self.slide_semitones_per_s * seconds;
        self.slide_semitones -= self.slide_semitones.max(-step).min(step);
        let is_there = self.lag_semitones.abs() < RETUNED_SEMITONES;
        self.lag_semitones *= if is_there { 0.0 } else { RETUNING_S / (RETUNING_S + seconds) };
    }

    /// How far the dampers are off this note, from 0 to 1.
    pub fn damper_lift(&self, channels: &Channels) -> f32 {
        match self.key() {
            _ if self.is_down => 1.0,
            Some(key) if self.is_caught && channels.sostenuto(key.channel) => 1.0,
            Some(key) => channels.damper_lift(key.channel),
            None => 0.0,
        }
    }

    /// What the player is doing to it now. The slide and the release are left to each sound.
    pub fn expression(
        &mut self,
        inflection: &Inflection,
        controls: &Controls,
        channels: &Channels,
    ) -> Expression {
        self.is_bent |= inflection.semitones.abs() > RESTING_BEND_SEMITONES;
        let held = self.damper_lift(channels) == 1.0;
        self.was_released |= !held;
        Expression {
            pitch_hz: self.pitch_hz(inflection.semitones, controls, channels),
            gain: inflection.gain,
            pan: inflection.pan,
            held,
            damping_per_s: 0.0,
            pressure: inflection.pressure,
            breath: inflection.breath,
            mod_wheel: inflection.mod_wheel,
            timbre: inflection.timbre,
            bent: self.is_bent,
        }
    }

    /// Whether it sounds at its key's pitch, and not at the recording's.
    pub fn follows_key(&self, controls: &Controls) -> bool {
        self.pitch.tuned_hz.is_some() && controls[Control::Drum] == 0.0
    }

    pub fn inflection(&self, channels: &Channels) -> Inflection {
        let Some(Key { channel, .. }) = self.key() else { return Inflection::NONE };
        let inflection = self.own.over(self.parted.unwrap_or_else(|| channels.inflection(channel)));
        match channels.master(channel) {
            master if master == channel => inflection,
            master => inflection.over(channels.inflection(master)),
        }
    }

    fn pitch_hz(&mut self, bend_semitones: f32, controls: &Controls, channels: &Channels) -> f32 {
        let mut shift = controls[Control::Transpose] + controls[Control::Tune] / 100.0;
        let mut semitones = bend_semitones;
        let plain_hz = match (self.key(), self.pitch.tuned_hz) {
            (Some(key), Some(tuned_hz)) if self.follows_key(controls) => {
                semitones += channels.tuning_semitones(key.channel);
                shift += controls[Control::RecordedPitch] * self.pitch.recorded_semitones;
                tuned_hz * (controls[Control::Reference] / Control::Reference.info().default)
            }
            _ => self.pitch.root_hz,
        };
        if self.source == Source::Input {
            shift += 12.0 * controls[Control::InputOctave];
        }
        let before = self.tuned_to.replace((plain_hz, shift));
        if let Some((old_hz, old_shift)) = before.filter(|_| before != self.tuned_to) {
            self.lag_semitones += 12.0 * (old_hz.log2() - plain_hz.log2()) + old_shift - shift;
        }
        semitones += shift + self.lag_semitones;
        (plain_hz * (semitones / 12.0).exp2()).max(PITCH_HZ.0).min(PITCH_HZ.1)
    }
}
