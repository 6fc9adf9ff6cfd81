//! Turns keys and pedals into notes: repeated notes, mono legato, chokes and the mode messages.

use super::channels::{Channels, cc};
use super::context::Context;
use super::controls::Control;
use super::event::Notes;
use super::held::HeldKeys;
use super::key::Key;
use super::note::{Note, Source};
use super::prepared::Layers;
use super::sound::Attack;
use super::tuning::KEYS;
use super::voice::Voice;
use super::voices::{SLOTS, Voices};
use crate::preset::Preset;

/// A ringing note that is bent further than this from a new one is not the same object.
const SAME_PITCH_SEMITONES: f32 = 0.5;
/// The soft pedal, fully down, takes this share from the velocity: 3 dB.
const SOFT_PEDAL_VELOCITY: f32 = 0.2;
/// Room for every note that is held or sounds, and as many again whose end is yet to be reported.
const MAX_OPEN: usize = 2 * (KEYS + SLOTS);

pub(super) struct Keyboard {
    held: HeldKeys,
    /// The notes whose end has not been reported, the oldest first.
    open: Vec<Key>,
    presses: u32,
    /// How often each key was struck, so that its variation does not depend on the other keys.
    strikes: [u32; KEYS],
}

impl Keyboard {
    pub fn new() -> Self {
        Self {
            held: HeldKeys::new(),
            open: Vec::with_capacity(MAX_OPEN),
            presses: 0,
            strikes: [0; KEYS],
        }
    }

    pub fn reset(&mut self) {
        self.held.lift(|_| true);
        self.strikes.fill(0);
    }

    /// A bit for each key that is down.
    pub fn keys_down(&self) -> u128 {
        self.held.iter().fold(0, |bits, key| bits | 1 << key.number)
    }

    /// A note that is no longer held and has no voice. Each is given once.
    pub fn take_ended(&mut self, voices: &Voices) -> Option<Notes> {
        let sounding = || voices.sounding.iter().filter_map(|voice| voice.note.key());
        let has_ended =
            |key: &Key| sounding().chain(self.held.iter()).all(|k| k.serial != key.serial);
        let index = self.open.iter().position(has_ended)?;
        Some(self.open.remove(index).notes())
    }

    /// A key goes down. Its `serial` is set here.
    pub fn press(&mut self, context: &Context, voices: &mut Voices, key: Key, now_s: f64) {
        self.presses = self.presses.wrapping_add(1);
        let key = Key { serial: self.presses, ..key };
        if self.open.len() == MAX_OPEN {
            self.take_ended(voices);
        }
        self.open.push(key);
        let Some((note, layers)) = note_of(context, key) else { return };
        self.held.press(key, now_s);

        let count = &mut self.strikes[usize::from(key.number)];
        let seed = count.wrapping_mul(KEYS as u32) | u32::from(key.number);
        *count = count.wrapping_add(1);
        let attack = Attack::of_key(velocity(&note, key), seed);
        let is_mono = context.controls[Control::Mono] == 1.0;
        if is_mono && legato(context, voices, note, attack, |_| true) {
            return;
        }
        let again = same_note(&context.channels, voices, key, &note, layers);
        let restruck = again.filter(|_| context.instrument.rings_throughout());
        let groups = choke_groups(context, layers);
        for (index, voice) in voices.sounding.iter_mut().enumerate() {
            if Some(index) == restruck {
                let is_caught = voice.note.is_caught;
                voice.note = note;
                voice.note.is_caught = is_caught;
                voice.restart(context, attack);
            } else if Some(index) == again
                || (is_mono && voice.note.key().is_some())
                || groups.iter().flatten().any(|&group| is_choked(voice, group))
            {
                voice.end();
            }
        }
        if restruck.is_none() {
            voices.limit(context.controls[Control::Voices] as usize - 1);
            voices.start(context, note, layers, attack);
        }
    }

    /// A note-off arrives.
    pub fn release(&mut self, context: &Context, voices: &mut Voices, notes: Notes, now_s: f64) {
        if !self.held.take_late_off(notes, now_s) {
            self.lift(context, voices, notes);
        }
    }

    /// Lets up a key whose note-off never came.
    pub fn tick(&mut self, context: &Context, voices: &mut Voices, now_s: f64) {
        if let Some(key) = self.held.expired(now_s) {
            self.lift(context, voices, key.notes());
        }
    }

    fn lift(&mut self, context: &Context, voices: &mut Voices, notes: Notes) {
        self.held.lift(|key| key.is_among(notes));
        if context.controls[Control::Mono] == 1.0
            && let Some(earlier) = self.held.iter().next_back()
            && let Some((note, _)) = note_of(context, earlier)
        {
            let attack = Attack { velocity: velocity(&note, earlier), ..Attack::SILENT };
            legato(context, voices, note, attack, |key| key.is_among(notes));
        }
        voices.among(notes).for_each(|voice| voice.note.lift_key(&context.channels));
    }

    pub fn choke(&mut self, voices: &mut Voices, notes: Notes) {
        self.held.lift(|key| key.is_among(notes));
        voices.among(notes).for_each(Voice::fade);
    }

    /// A control change on the channel `sender`.
    pub fn control(
        &mut self,
        channels: &mut Channels,
        voices: &mut Voices,
        sender: u8,
        number: u8,
        value: f32,
    ) {
        let had_sostenuto = channels.controllers(sender).sostenuto;
        channels.control(sender, number, value);
        let catches = channels.controllers(sender).sostenuto && !had_sostenuto;
        let silences = number == cc::ALL_SOUND_OFF;
        let lifts = (cc::ALL_NOTES_OFF..=127).contains(&number);
        if silences || lifts {
            self.held.lift(|key| channels.reaches(sender, key.channel));
        } else if !catches {
            return;
        }
        for voice in &mut voices.sounding {
            match voice.note.key().map(|key| channels.reaches(sender, key.channel)) {
                Some(true) | None if silences => voice.fade(),
                Some(true) if lifts => voice.note.lift_key(channels),
                Some(true) => voice.note.is_caught = voice.note.is_down,
                _ => {}
            }
        }
    }
}

/// The note that a key plays now, unless it is silent.
fn note_of(context: &Context, key: Key) -> Option<(Note, Layers)> {
    let (layers, pitch) =
        context.instrument.key(key.number, context.tuning(), &context.controls)?;
    let mut note = Note::new(Source::Key(key), pitch);
    note.soft_pedal = context.channels.soft_pedal(key.channel);
    Some((note, layers))
}

fn velocity(note: &Note, key: Key) -> f32 {
    key.velocity * (1.0 - SOFT_PEDAL_VELOCITY * note.soft_pedal)
}

/// The choke group of each of these `layers` that has one.
fn choke_groups(context: &Context, layers: Layers) -> [Option<u8>; Preset::MAX_LAYERS] {
    layers.own.map(|part| Some(context.instrument.parts[part?].choke).filter(|&group| group != 0))
}

/// Whether a new note of this choke `group` stops `voice`.
fn is_choked(voice: &Voice, group: u8) -> bool {
    voice.is_current() && voice.parts().any(|part| part.choke == group)
}

/// The voice that already sounds this key. MPE gives a repeated note another channel, but two
/// fingers on one key are two notes.
fn same_note(
    channels: &Channels,
    voices: &Voices,
    key: Key,
    new: &Note,
    layers: Layers,
) -> Option<usize> {
    let is_member = channels.master(key.channel) != key.channel;
    let bend = if is_member { channels.inflection(key.channel).semitones } else { 0.0 };
    voices.sounding.iter().rposition(|voice| {
        let note = &voice.note;
        let Some(old) = note.key().filter(|old| old.number == key.number) else { return false };
        let same_player = match note.is_down {
            true => old.channel == key.channel,
            false => channels.master(old.channel) == channels.master(key.channel),
        };
        let same_bend = note.is_down || (note.own_semitones() - bend).abs() < SAME_PITCH_SEMITONES;
        let same_sound = (note.pitch, voice.layers) == (new.pitch, layers);
        voice.is_current() && same_player && same_bend && same_sound
    })
}

/// Slides a note that is down on a key that passes `test` to `next`, and says if there was one.
/// Pads do not slide.
fn legato(
    context: &Context,
    voices: &mut Voices,
    next: Note,
    attack: Attack,
    test: impl Fn(Key) -> bool,
) -> bool {
    let slides = |note: &Note| note.pitch.tuned_hz.is_some();
    let found = voices.find(|note| note.is_down && slides(note) && note.key().is_some_and(&test));
    let Some(voice) = found.filter(|_| slides(&next)) else { return false };
    voice.note.slide_to(next, voice.modulator.controls[Control::Portamento]);
    voice.carry_on(context, attack);
    true
}
