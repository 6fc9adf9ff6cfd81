//! Turns gestures and chords into MIDI channel messages.

use super::hindsight;
use super::melody::{Change, Melody, SLIP};
use super::scale::{Key, nearest_note};
use super::surroundings::Surroundings;
use crate::follow::{Frame, Gesture, HOP_S, Harmony, note_number};

const NOTE_OFF: u8 = 0x80;
const NOTE_ON: u8 = 0x90;
const CONTROL: u8 = 0xB0;
const PRESSURE: u8 = 0xD0;
const BEND: u8 = 0xE0;
const BRIGHTNESS_CC: u8 = 74;
/// Sound controller 6, the next after brightness.
const NOISINESS_CC: u8 = 75;
const BEND_RANGE_RPN: u8 = 0;
const MPE_ZONE_RPN: u8 = 6;
const MPE_MEMBERS: u8 = 15;
const MPE_BEND_RANGE: u8 = 48;
const UNBENT: u16 = 8192;
/// The loudness at which velocity and pressure are lowest and highest.
const DYNAMICS_DB: [f32; 2] = [-60.0, -6.0];
/// CC 74 spans this many octaves of brightness, from a sine up.
const BRIGHTNESS_OCTAVES: f32 = 4.0;
/// A chord's note is struck again when it rises this far above its quietest since it began to fade.
const RESTRIKE_DB: f32 = 7.0;

/// A status byte and two data bytes. Channel pressure has only one, and its second is 0.
pub type MidiMessage = [u8; 3];

/// What is sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MidiMode {
    /// Nothing.
    #[default]
    Off,
    /// One note at a time on channel 1, with bend, pressure, CC 74 and CC 75.
    Mono,
    /// The same in MPE's lower zone, each note on the next member channel.
    Mpe,
    /// The notes of chords on channel 1, with velocity alone.
    Poly,
}

/// How sound becomes MIDI.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MidiSettings {
    /// What is sent.
    pub mode: MidiMode,
    /// The semitones of a full bend in [`MidiMode::Mono`]. At 0 no bend is sent.
    pub bend_range: u8,
    /// No note begins below this loudness.
    pub gate_db: f32,
}

impl Default for MidiSettings {
    fn default() -> Self {
        Self { mode: MidiMode::Off, bend_range: 2, gate_db: -60.0 }
    }
}

/// The extremes of a chord note's loudness.
#[derive(Clone, Copy)]
struct Swell {
    peak_db: f32,
    dip_db: f32,
}

/// Keeps track of the notes that it has sent, and ends every one.
pub struct MidiOut {
    settings: MidiSettings,
    key: Option<Key>,
    announced: bool,
    surroundings: Surroundings,
    melody: Melody,
    /// The melody's channel, which stays after its note has ended.
    channel: u8,
    note: Option<u8>,
    /// The bend, pressure, brightness and noisiness last sent.
    sent: [Option<MidiMessage>; 4],
    chord: [Option<Swell>; 128],
}

impl MidiOut {
    /// A sender with no note sounding.
    pub fn new(settings: MidiSettings) -> Self {
        Self {
            settings,
            key: None,
            announced: false,
            surroundings: Surroundings::default(),
            melody: Melody::default(),
            channel: 0,
            note: None,
            sent: [None; 4],
            chord: [None; 128],
        }
    }

    /// Changes the settings. A new mode or bend range ends the notes that sound.
    pub(super) fn set(&mut self, settings: MidiSettings, mut send: impl FnMut(MidiMessage)) {
        if (settings.mode, settings.bend_range) != (self.settings.mode, self.settings.bend_range) {
            let had_zone = self.announced && self.settings.mode == MidiMode::Mpe;
            self.release(&mut send);
            if had_zone && settings.mode != MidiMode::Mpe {
                register(0, MPE_ZONE_RPN, 0, &mut send);
            }
        }
        self.settings = settings;
    }

    /// Moves the melody's notes into `key`, from the next one on. The bend then keeps the scoops and
    /// the vibrato, but no longer how far a whole note is off.
    pub fn set_key(&mut self, key: Option<Key>) {
        self.key = key;
    }

    /// Ends every note, and leaves channel 1 unbent.
    pub fn release(&mut self, mut send: impl FnMut(MidiMessage)) {
        if let Some(note) = self.note {
            send([NOTE_OFF | self.channel, note, 64]);
        }
        for note in (0..128).filter(|&note| self.chord[usize::from(note)].is_some()) {
            send([NOTE_OFF, note, 64]);
        }
        if self.channel == 0 && self.sent[0].is_some_and(|bend| bend != bend_message(0, UNBENT)) {
            send(bend_message(0, UNBENT));
        }
        let surroundings = self.surroundings.clone();
        *self = Self { key: self.key, surroundings, ..Self::new(self.settings) };
    }

    pub(super) fn forget_surroundings(&mut self) {
        self.surroundings = Surroundings::default();
    }

    /// The melody's note, or the notes of the chord.
    pub(super) fn sounding(&self) -> impl Iterator<Item = u8> {
        (0..128).filter(|&note| self.note == Some(note) || self.chord[usize::from(note)].is_some())
    }

    /// Takes the next frame of a melody. It does nothing unless the mode is mono or MPE.
    pub fn follow(&mut self, frame: &Frame, mut send: impl FnMut(MidiMessage)) {
        if !matches!(self.settings.mode, MidiMode::Mono | MidiMode::Mpe) {
            return;
        }
        let gesture = &frame.gesture;
        let gate_db =
            if self.surroundings.hear(gesture) { self.settings.gate_db } else { f32::MAX };
        match self.melody.step(frame, gate_db, f32::from(self.bend_range())) {
            Change::None => {}
            Change::Hold(centre) => self.express(centre, gesture, &mut send),
            Change::End => self.end(send),
            // Two pitches between the notes of a scale may come to the same one.
            Change::Begin(centre) if self.note == Some(nearest_note(centre, self.key)) => {
                self.express(centre, gesture, &mut send);
            }
            Change::Begin(centre) => self.begin(centre, gesture, gesture.loudness_db, send),
        }
    }

    /// Sends a whole melody, whose notes it chooses in hindsight. Each message comes with its time
    /// in seconds. It allocates, and does nothing unless the mode is mono or MPE.
    pub fn transcribe(&mut self, frames: &[Frame], mut send: impl FnMut(f64, MidiMessage)) {
        if !matches!(self.settings.mode, MidiMode::Mono | MidiMode::Mpe) {
            return;
        }
        let end_s = frames.last().map_or(0.0, |frame| frame.time_s + HOP_S);
        let mut notes = hindsight::notes(frames, self.settings.gate_db).into_iter().peekable();
        while let Some(note) = notes.next() {
            for (age, frame) in frames[note.frames.clone()].iter().enumerate() {
                let (gesture, mut send) = (&frame.gesture, |message| send(frame.time_s, message));
                if age == 0 {
                    self.begin(note.pitch, gesture, note.attack_db, send);
                } else {
                    self.express(note.pitch, gesture, &mut send);
                }
            }
            let is_slurred = notes.peek().is_some_and(|next| {
                next.frames.start == note.frames.end
                    && self.note != Some(nearest_note(next.pitch, self.key))
            });
            if !is_slurred {
                let off_s = frames.get(note.frames.end).map_or(end_s, |frame| frame.time_s);
                self.end(|message| send(off_s, message));
            }
        }
        self.release(|message| send(end_s, message));
    }

    /// Begins the note whose pitch lies about `centre`.
    fn begin(
        &mut self,
        centre: f32,
        gesture: &Gesture,
        db: f32,
        mut send: impl FnMut(MidiMessage),
    ) {
        let note = nearest_note(centre, self.key);
        let old = self.note.replace(note).map(|old| [NOTE_OFF | self.channel, old, 64]);
        self.announce(&mut send);
        if self.settings.mode == MidiMode::Mpe {
            (self.channel, self.sent) = (self.channel % MPE_MEMBERS + 1, [None; 4]);
        }
        self.express(centre, gesture, &mut send);
        send([NOTE_ON | self.channel, note, dynamic(db).max(1)]);
        // The old note ends after the new one has begun, which a synthesiser plays as a slur.
        old.into_iter().for_each(send);
    }

    fn end(&mut self, send: impl FnMut(MidiMessage)) {
        self.note.take().map(|note| [NOTE_OFF | self.channel, note, 64]).into_iter().for_each(send);
    }

    /// Takes the next frame of harmony. It does nothing unless the mode is polyphonic.
    pub fn harmonise(&mut self, harmony: &Harmony, mut send: impl FnMut(MidiMessage)) {
        if self.settings.mode != MidiMode::Poly {
            return;
        }
        for ((note, swell), &db) in (0..).zip(&mut self.chord).zip(&harmony.loudness_db) {
            if let Some(Swell { peak_db, dip_db }) = swell {
                if db > *peak_db && *dip_db > *peak_db - 0.5 * RESTRIKE_DB {
                    (*peak_db, *dip_db) = (db, db);
                }
                *dip_db = dip_db.min(db);
                if db > Gesture::SILENCE_DB && db < *dip_db + RESTRIKE_DB {
                    continue;
                }
                send([NOTE_OFF, note, 64]);
            }
            *swell = (db > self.settings.gate_db.max(Gesture::SILENCE_DB)).then(|| {
                send([NOTE_ON, note, dynamic(db).max(1)]);
                Swell { peak_db: db, dip_db: db }
            });
        }
    }

    fn bend_range(&self) -> u8 {
        if self.settings.mode == MidiMode::Mpe {
            MPE_BEND_RANGE
        } else {
            self.settings.bend_range.min(96)
        }
    }

    /// Tells the receiver the zone or the bend range, before the first note.
    fn announce(&mut self, send: &mut impl FnMut(MidiMessage)) {
        match (std::mem::replace(&mut self.announced, true), self.settings.mode) {
            (false, MidiMode::Mpe) => register(0, MPE_ZONE_RPN, MPE_MEMBERS, send),
            (false, _) if self.bend_range() > 0 => {
                register(0, BEND_RANGE_RPN, self.bend_range(), send)
            }
            _ => {}
        }
    }

    /// Sends whichever controllers have changed, for a note whose pitch lies about `centre`.
    fn express(&mut self, centre: f32, gesture: &Gesture, send: &mut impl FnMut(MidiMessage)) {
        let (channel, range) = (self.channel, f32::from(self.bend_range()));
        let pitch = note_number(gesture.pitch_hz.max(1.0));
        // A frame that has lost its pitch, or has slipped to another harmonic, stays on the note.
        let pitch = if (pitch - centre).abs() < SLIP { pitch } else { centre };
        let bend = self.note.filter(|_| range > 0.0).map(|note| {
            let unbent = if self.key.is_some() { centre } else { f32::from(note) };
            let steps = f32::from(UNBENT) * (1.0 + (pitch - unbent) / range);
            bend_message(channel, steps.round().clamp(0.0, 16_383.0) as u16)
        });
        let brightness = seven_bits(gesture.brightness.log2() / BRIGHTNESS_OCTAVES);
        let messages = [
            bend,
            Some([PRESSURE | channel, dynamic(gesture.loudness_db), 0]),
            Some([CONTROL | channel, BRIGHTNESS_CC, brightness]),
            Some([CONTROL | channel, NOISINESS_CC, seven_bits(gesture.noisiness.sqrt())]),
        ];
        for (sent, message) in self.sent.iter_mut().zip(messages).filter(|(sent, new)| *sent != new)
        {
            *sent = message;
            message.into_iter().for_each(&mut *send);
        }
    }
}

/// Sets a registered parameter, then deselects it.
fn register(channel: u8, parameter: u8, value: u8, send: &mut impl FnMut(MidiMessage)) {
    for (control, value) in
        [(101, 0), (100, parameter), (6, value), (38, 0), (101, 127), (100, 127)]
    {
        if control != 38 || parameter == BEND_RANGE_RPN {
            send([CONTROL | channel, control, value]);
        }
    }
}

fn bend_message(channel: u8, steps: u16) -> MidiMessage {
    [BEND | channel, (steps & 127) as u8, (steps >> 7) as u8]
}

fn dynamic(loudness_db: f32) -> u8 {
    seven_bits((loudness_db - DYNAMICS_DB[0]) / (DYNAMICS_DB[1] - DYNAMICS_DB[0]))
}

fn seven_bits(share: f32) -> u8 {
    (127.0 * share).round().clamp(0.0, 127.0) as u8
}
