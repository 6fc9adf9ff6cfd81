//! Turns events into notes: repeated notes, mono legato, pedals and the channel mode messages.

use std::sync::Arc;

use super::channels::cc;
use super::controls::Control;
use super::event::{Event, Notes};
use super::note::{Key, Note, Source};
use super::prepared::Prepared;
use super::sound::Attack;
use super::tuning::{KEYS, Tuning};
use super::voices::{Stage, Voice, Voices};
use crate::base::math::limit_or_zero;
use crate::gesture::Gesture;

/// A ringing note that is bent further than this from a new one is not the same object.
const SAME_PITCH_SEMITONES: f32 = 0.5;
/// Far past what a fit can vouch for, and still finite.
const MAX_STRENGTH: f32 = 100.0;

pub(super) struct Keyboard {
    pub stage: Stage,
    pub voices: Voices,
    pub instrument: Arc<Prepared>,
    pub tuning: Tuning,
    /// The keys that are down, the latest last.
    down: Vec<Key>,
    /// How often each key was struck, so that its variation does not depend on the other keys.
    strikes: [u32; KEYS],
}

impl Keyboard {
    pub fn new(rate_hz: f32, instrument: Arc<Prepared>) -> Self {
        Self {
            stage: Stage::default(),
            voices: Voices::new(rate_hz),
            instrument,
            tuning: Tuning::default(),
            down: Vec::with_capacity(KEYS),
            strikes: [0; KEYS],
        }
    }

    pub fn reset(&mut self) {
        self.voices.clear();
        self.stage.channels.reset_controllers();
        self.down.clear();
        self.strikes.fill(0);
    }

    /// A bit for each key that is down.
    pub fn keys_down(&self) -> u128 {
        self.down.iter().fold(0, |bits, key| bits | 1 << key.number)
    }

    pub fn handle(&mut self, event: Event) {
        let channels = &mut self.stage.channels;
        match event {
            Event::NoteOn { channel, key: number, id, velocity } => {
                let velocity = limit_or_zero(velocity, 0.0, 1.0);
                self.press(Key { channel: channel % 16, number, id, velocity });
            }
            Event::NoteOff(notes) => self.lift(notes),
            Event::Choke(notes) => {
                self.down.retain(|key| !key.is_among(notes));
                among(&mut self.voices, notes).for_each(Voice::fade);
            }
            Event::Note(notes, expression) => {
                among(&mut self.voices, notes).for_each(|voice| voice.note.express(expression));
            }
            Event::Bend { channel, amount } => {
                channels.controllers(channel).bend = limit_or_zero(amount, -1.0, 1.0);
            }
            Event::Pressure { channel, amount } => {
                channels.controllers(channel).pressure = Some(limit_or_zero(amount, 0.0, 1.0));
            }
            Event::Controller { channel, number, value } => {
                self.control(channel % 16, number, limit_or_zero(value, 0.0, 1.0));
            }
            Event::Strike(strength) => self.strike(limit_or_zero(strength, 0.0, MAX_STRENGTH)),
            Event::Gesture(Some(gesture)) => self.point(Source::Point, gesture),
            Event::Gesture(None) => self.let_go(Source::Point),
        }
    }

    fn press(&mut self, key: Key) {
        let Some(tuned_hz) = self.tuning.pitch_hz(key.number) else { return };
        self.down.retain(|other| (other.channel, other.number) != (key.channel, key.number));
        if self.down.len() == KEYS {
            self.down.remove(0);
        }
        self.down.push(key);

        let count = &mut self.strikes[usize::from(key.number)];
        let seed = count.wrapping_mul(KEYS as u32) | u32::from(key.number);
        *count = count.wrapping_add(1);
        let attack = Attack::of_key(key.velocity, seed, &self.stage.controls);
        let is_mono = self.stage.controls[Control::Mono] == 1.0;
        if is_mono && self.legato(key, attack, |note| note.key().is_some() && note.is_down) {
            return;
        }
        let note = Note::new(Source::Key(key), tuned_hz);
        let again = self.same_note(key, tuned_hz);
        for (index, voice) in self.voices.sounding.iter_mut().enumerate() {
            if Some(index) == again && self.instrument.is_modal() {
                let is_caught = voice.note.is_caught;
                voice.note = note;
                voice.note.is_caught = is_caught;
                voice.attack(&self.stage, |sound, cue| sound.carry_on(cue, attack));
            } else if Some(index) == again || (is_mono && voice.note.key().is_some()) {
                voice.end();
            }
        }
        if again.is_none() || !self.instrument.is_modal() {
            self.voices.limit(self.stage.controls[Control::Voices] as usize - 1);
            self.start(note, attack);
        }
    }

    /// The voice that already sounds this key. MPE gives a repeated note another channel, but two
    /// fingers on one key are two notes.
    fn same_note(&self, key: Key, tuned_hz: f32) -> Option<usize> {
        let channels = &self.stage.channels;
        let is_member = channels.master(key.channel) != key.channel;
        let bend = if is_member { channels.touch(key.channel).semitones } else { 0.0 };
        self.voices.sounding.iter().rposition(|voice| {
            let note = &voice.note;
            let Some(old) = note.key().filter(|old| old.number == key.number) else { return false };
            let same_player = match note.is_down {
                true => old.channel == key.channel,
                false => channels.master(old.channel) == channels.master(key.channel),
            };
            let same_bend =
                note.is_down || (note.own_semitones() - bend).abs() < SAME_PITCH_SEMITONES;
            voice.is_current() && same_player && same_bend && note.tuned_hz == tuned_hz
        })
    }

    /// Slides the note that passes `test` to `key`, if there is one.
    fn legato(&mut self, key: Key, attack: Attack, test: impl Fn(&Note) -> bool) -> bool {
        let Some(tuned_hz) = self.tuning.pitch_hz(key.number) else { return false };
        let Some(voice) = self.voices.find(test) else { return false };
        // A cycle voice slides by itself, as its player would.
        let slide_s = self.stage.controls[Control::Portamento];
        voice.note.slide_to(key, tuned_hz, if self.instrument.is_modal() { slide_s } else { 0.0 });
        voice.attack(&self.stage, |sound, cue| sound.carry_on(cue, attack));
        true
    }

    fn lift(&mut self, notes: Notes) {
        self.down.retain(|key| !key.is_among(notes));
        if let (1.0, Some(&earlier)) = (self.stage.controls[Control::Mono], self.down.last()) {
            let is_lifted = |note: &Note| note.key().is_some_and(|key| key.is_among(notes));
            let attack = Attack { velocity: earlier.velocity, ..Attack::SILENT };
            self.legato(earlier, attack, |note| note.is_down && is_lifted(note));
        }
        among(&mut self.voices, notes).for_each(|voice| voice.note.lift_key(&self.stage.channels));
    }

    fn control(&mut self, sender: u8, number: u8, value: f32) {
        let channels = &mut self.stage.channels;
        let had_sostenuto = channels.controllers(sender).sostenuto;
        channels.control(sender, number, value);
        let catches = channels.controllers(sender).sostenuto && !had_sostenuto;
        let silences = number == cc::ALL_SOUND_OFF;
        let lifts = (cc::ALL_NOTES_OFF..=127).contains(&number);
        if silences || lifts {
            self.down.retain(|key| !channels.reaches(sender, key.channel));
        } else if !catches {
            return;
        }
        for voice in &mut self.voices.sounding {
            match voice.note.key().map(|key| channels.reaches(sender, key.channel)) {
                Some(true) | None if silences => voice.fade(),
                Some(true) if lifts => voice.note.lift_key(channels),
                Some(true) => voice.note.is_caught = voice.note.is_down,
                _ => {}
            }
        }
    }

    fn strike(&mut self, strength: f32) {
        let attack = Attack { strength, ..Attack::SILENT };
        if let Some(voice) = self.voices.find(|note| note.source == Source::Strike) {
            voice.attack(&self.stage, |sound, cue| sound.carry_on(cue, attack));
        } else if self.instrument.is_modal() {
            self.start(Note::new(Source::Strike, self.instrument.root_hz()), attack);
        }
    }

    /// Moves the one voice of `source` to a point in gesture space.
    pub fn point(&mut self, source: Source, gesture: Gesture) {
        if self.instrument.is_modal() {
            return;
        }
        self.hold(source);
        if let Some(voice) = self.voices.find(|note| note.source == source) {
            voice.sound.point = gesture;
        }
    }

    /// Leaves an object to ring, and ends a player's note.
    pub fn let_go(&mut self, source: Source) {
        match self.voices.find(|note| note.source == source) {
            Some(voice) if self.instrument.is_modal() => voice.note.is_down = false,
            Some(voice) => voice.end(),
            None => {}
        }
    }

    /// Sees to it that `source` has a voice, and holds it.
    pub fn hold(&mut self, source: Source) {
        match self.voices.find(|note| note.source == source) {
            Some(voice) => voice.note.is_down = true,
            None => self.start(Note::new(source, self.instrument.root_hz()), Attack::SILENT),
        }
    }

    fn start(&mut self, note: Note, attack: Attack) {
        if let Some(voice) = self.voices.take(note, &self.instrument) {
            voice.attack(&self.stage, |sound, cue| sound.start(cue, attack));
        }
    }
}

fn among(voices: &mut Voices, notes: Notes) -> impl Iterator<Item = &mut Voice> {
    let is_among = move |key: Key| key.is_among(notes);
    voices.sounding.iter_mut().filter(move |voice| voice.note.key().is_some_and(is_among))
}
