//! One note as the player holds it: key, pedals and expression, whatever instrument sounds it.

use super::channels::{Channels, Touch};
use super::controls::Control;
use super::controls::Controls;
use super::event::{NoteExpression, Notes};
use crate::base::math::{FALL_60_DB, limit_or_zero};
use crate::expression::Expression;

/// How fast a player's note dies under a pedal that has only begun to lift.
const HALF_PEDAL_RELEASE_S: f32 = 0.25;
/// Wide enough for any key and bend to leave hearing, and narrow enough to stay finite.
const PITCH_HZ: (f32, f32) = (0.1, 1e6);
/// The time constant with which a sounding note follows the tuning controls, which jump by octaves.
const RETUNING_S: f32 = 0.015;
const RETUNED_SEMITONES: f32 = 1e-3;

/// A key that was pressed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Key {
    pub channel: u8,
    pub number: u8,
    pub id: Option<i32>,
    pub velocity: f32,
}

impl Key {
    pub fn is_among(&self, notes: Notes) -> bool {
        notes.channel.is_none_or(|channel| channel == self.channel)
            && notes.key.is_none_or(|number| number == self.number)
            && match (notes.id, self.id) {
                (Some(wanted), Some(own)) => wanted == own,
                (Some(_), None) => notes.key.is_some(),
                (None, _) => true,
            }
    }
}

/// What started a note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source {
    Key(Key),
    /// A strike at the recorded pitch.
    Strike,
    /// A point in gesture space.
    Point,
    /// The sidechain, playing freely.
    Input,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Note {
    pub source: Source,
    /// Its pitch in the tuning, before any control or bend.
    pub tuned_hz: f32,
    /// Whether its key is down.
    pub is_down: bool,
    /// Whether it was held when the sostenuto pedal last went down.
    pub is_caught: bool,
    /// What note expressions have done to it.
    own: Touch,
    /// Its MPE channel as it was when the key came up, since another note may take the channel.
    parted: Option<Touch>,
    is_bent: bool,
    /// A player cannot take up a note again once it has ended, as a pedal can a string's.
    has_ended: bool,
    /// How far a legato still is from its pitch.
    slide_semitones: f32,
    slide_semitones_per_s: f32,
    /// The pitch and the shift that the tuning controls last gave it, and how far it trails them.
    tuned_to: Option<(f32, f32)>,
    lag_semitones: f32,
}

/// What a note needs to know of its instrument and the controls.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub controls: &'a Controls,
    pub channels: &'a Channels,
    pub root_hz: f32,
    pub is_modal: bool,
}

impl Note {
    pub fn new(source: Source, tuned_hz: f32) -> Self {
        Self {
            source,
            tuned_hz,
            is_down: true,
            is_caught: false,
            own: Touch::NONE,
            parted: None,
            is_bent: false,
            has_ended: false,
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
            self.parted = (channels.master(channel) != channel).then(|| channels.touch(channel));
        }
        self.is_down = false;
    }

    /// How far it alone was bent when its key came up.
    pub fn own_semitones(&self) -> f32 {
        self.own.semitones + self.parted.map_or(0.0, |touch| touch.semitones)
    }

    pub fn express(&mut self, expression: NoteExpression) {
        let (own, share) = (&mut self.own, |value| Some(limit_or_zero(value, 0.0, 1.0)));
        match expression {
            NoteExpression::Pressure(value) => own.pressure = share(value),
            NoteExpression::Gain(gain) => own.gain = limit_or_zero(gain, 0.0, 4.0),
            NoteExpression::Pan(pan) => own.pan = limit_or_zero(pan, -1.0, 1.0),
            NoteExpression::Tuning(semitones) => {
                own.semitones = limit_or_zero(semitones, -120.0, 120.0)
            }
            NoteExpression::Vibrato(value) => own.mod_wheel = share(value),
            NoteExpression::Expression(value) => own.breath = share(value),
            NoteExpression::Brightness(value) => own.timbre = share(value),
        }
    }

    /// Becomes another key's note, and slides there from where it is in `seconds`.
    pub fn slide_to(&mut self, key: Key, tuned_hz: f32, seconds: f32) {
        let gap = self.slide_semitones + 12.0 * (self.tuned_hz.log2() - tuned_hz.log2());
        *self = Self::new(Source::Key(key), tuned_hz);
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
            _ if self.has_ended => 0.0,
            Some(key) if self.is_caught && channels.sostenuto(key.channel) => 1.0,
            Some(key) => channels.damper_lift(key.channel),
            None => 0.0,
        }
    }

    /// What the player is doing to it now.
    pub fn expression(&mut self, setting: Setting) -> Expression {
        let touch = self.touch(setting.channels);
        self.is_bent |= touch.semitones != 0.0;
        let lift = self.damper_lift(setting.channels);
        self.has_ended = !setting.is_modal && lift == 0.0;
        let (held, damping_per_s) = release(lift, setting);
        Expression {
            pitch_hz: self.pitch_hz(touch.semitones, setting),
            gain: touch.gain,
            pan: touch.pan,
            held,
            damping_per_s,
            pressure: touch.pressure,
            breath: touch.breath,
            mod_wheel: touch.mod_wheel,
            timbre: touch.timbre,
            bent: self.is_bent,
        }
    }

    fn touch(&self, channels: &Channels) -> Touch {
        let Some(Key { channel, .. }) = self.key() else { return Touch::NONE };
        let touch = self.own.over(self.parted.unwrap_or_else(|| channels.touch(channel)));
        match channels.master(channel) {
            master if master == channel => touch,
            master => touch.over(channels.touch(master)),
        }
    }

    fn pitch_hz(&mut self, bend_semitones: f32, setting: Setting) -> f32 {
        let controls = setting.controls;
        let mut shift = controls[Control::Transpose] + controls[Control::Tune] / 100.0;
        let mut semitones = bend_semitones;
        let plain_hz = match self.source {
            Source::Key(_) if controls[Control::Drum] == 1.0 => setting.root_hz,
            Source::Key(key) => {
                semitones += self.slide_semitones + setting.channels.tuning_semitones(key.channel);
                self.tuned_hz * (controls[Control::Reference] / Control::Reference.info().default)
            }
            Source::Input => {
                shift += 12.0 * controls[Control::InputOctave];
                setting.root_hz
            }
            Source::Strike | Source::Point => setting.root_hz,
        };
        let before = self.tuned_to.replace((plain_hz, shift));
        if let Some((old_hz, old_shift)) = before.filter(|_| before != self.tuned_to) {
            self.lag_semitones += 12.0 * (old_hz.log2() - plain_hz.log2()) + old_shift - shift;
        }
        semitones += shift + self.lag_semitones;
        (plain_hz * (semitones / 12.0).exp2()).max(PITCH_HZ.0).min(PITCH_HZ.1)
    }
}

/// Whether the voice should go on sustaining, and the damping on top of its own.
fn release(lift: f32, setting: Setting) -> (bool, f32) {
    let release_s = setting.controls[Control::Release];
    let is_natural = release_s == Control::Release.info().max;
    // Cubed, so that a pedal half down makes the release eight times as long.
    let damping_per_s = |seconds: f32| FALL_60_DB / seconds * (1.0 - lift).powi(3);
    match (setting.is_modal, is_natural) {
        (true, true) => (lift == 1.0, 0.0),
        (true, false) => (lift == 1.0, damping_per_s(release_s)),
        (false, true) if lift == 0.0 => (false, 0.0),
        (false, true) => (true, damping_per_s(HALF_PEDAL_RELEASE_S)),
        // The player keeps playing under the fade, or the learned ending would cut it short.
        (false, false) => (true, damping_per_s(release_s)),
    }
}
