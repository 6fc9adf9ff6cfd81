//! What a player, a host or a MIDI file tells the engine.

use super::controls::Control;
use crate::follow::Formants;
use crate::gesture::Gesture;

/// One thing that happens. Channels count from 0, and values run from 0 to 1 unless stated.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A key goes down.
    NoteOn {
        /// Its MIDI channel.
        channel: u8,
        /// Its MIDI note number.
        key: u8,
        /// The host's id for the note, if it gives one.
        id: Option<i32>,
        /// 100/127 is as hard as the hardest recorded take.
        velocity: f32,
    },
    /// Keys come up.
    NoteOff(Notes),
    /// Notes fade out at once, whatever holds them.
    Choke(Notes),
    /// Polyphonic pressure, or a CLAP or VST3 note expression.
    Note(Notes, NoteExpression),
    /// The host modulates a control for single notes, as CLAP can.
    Modulate {
        /// The notes.
        notes: Notes,
        /// The control.
        control: Control,
        /// What is added to it from now on, in its plain unit.
        amount: f32,
    },
    /// The pitch wheel moves.
    Bend {
        /// Its MIDI channel.
        channel: u8,
        /// From −1 to 1, with 0 at rest.
        amount: f32,
    },
    /// Channel pressure.
    Pressure {
        /// Its MIDI channel.
        channel: u8,
        /// How hard.
        amount: f32,
    },
    /// A MIDI control change.
    Controller {
        /// Its MIDI channel.
        channel: u8,
        /// The controller's number.
        number: u8,
        /// The data byte over 127.
        value: f32,
    },
    /// Strikes a modal instrument at its recorded pitch, this many times as hard as its hardest
    /// take, and lets it ring.
    Strike(f32),
    /// The same for one zone. [`Self::Strike`] strikes the middle one.
    StrikeZone {
        /// Its index among the preset's zones.
        zone: usize,
        /// How many times as hard as its hardest take.
        strength: f32,
    },
    /// Plays a cycle instrument at this point of gesture space until the next one. `None` ends it.
    Gesture(Option<Gesture>),
    /// Gives the gestures that are being played a vowel, until the next one. All zeros are none.
    Formants(Formants),
}

/// The notes that an event is meant for. `None` matches every note.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Notes {
    /// Their MIDI channel.
    pub channel: Option<u8>,
    /// Their MIDI note number.
    pub key: Option<u8>,
    /// The host's id for the note.
    pub id: Option<i32>,
}

/// Something done to single notes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum NoteExpression {
    /// From 0 to 1.
    Pressure(f32),
    /// A linear gain, from 0 to 4.
    Gain(f32),
    /// From −1 (left) to 1 (right).
    Pan(f32),
    /// A bend in semitones, from −120 to 120.
    Tuning(f32),
    /// From 0 to 1. It acts as the mod wheel.
    Vibrato(f32),
    /// From 0 to 1. It acts as the breath controller.
    Expression(f32),
    /// From 0 to 1. It acts as CC 74.
    Brightness(f32),
}

impl Notes {
    /// The note with this number on this channel.
    pub const fn key(channel: u8, key: u8) -> Self {
        Self { channel: Some(channel), key: Some(key), id: None }
    }
}

/// The middle of the 14-bit pitch wheel.
const BEND_CENTRE: f32 = 8192.0;

impl Event {
    /// The event that a MIDI 1.0 channel message stands for, if the engine has a use for it.
    pub fn from_midi([status, first, second]: [u8; 3]) -> Option<Self> {
        let (channel, first, second) = (status & 0x0f, first & 0x7f, second & 0x7f);
        let (notes, value) = (Notes::key(channel, first), f32::from(second) / 127.0);
        Some(match status >> 4 {
            0x9 if second > 0 => Self::NoteOn { channel, key: first, id: None, velocity: value },
            0x8 | 0x9 => Self::NoteOff(notes),
            0xa => Self::Note(notes, NoteExpression::Pressure(value)),
            0xb => Self::Controller { channel, number: first, value },
            0xd => Self::Pressure { channel, amount: f32::from(first) / 127.0 },
            0xe => {
                let offset = f32::from(u16::from(second) << 7 | u16::from(first)) - BEND_CENTRE;
                // The wheel has one step fewer upwards, and must still reach its full range.
                let reach = if offset > 0.0 { BEND_CENTRE - 1.0 } else { BEND_CENTRE };
                Self::Bend { channel, amount: offset / reach }
            }
            _ => return None,
        })
    }
}
