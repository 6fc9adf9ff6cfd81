//! What a VST3 host sends, and how it turns MIDI into that.

use vst3::Steinberg::Vst::Event_::EventTypes_;
use vst3::Steinberg::Vst::{
    DataEvent, Event, Event__type0, NoteExpressionValueEvent, NoteOffEvent, NoteOnEvent, ParamID,
    PolyPressureEvent,
};

/// One thing that a host sends. Notes with an id are on channel 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Message {
    Midi([u8; 3]),
    SystemExclusive(&'static [u8]),
    NoteOn { key: i16, id: i32, cents: f32 },
    NoteOff { key: i16, id: i32 },
    Expression { id: i32, kind: u32, value: f64 },
    Param { id: ParamID, value: f64 },
}

/// Which of a parameter's values in a block a host passes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Keeps {
    /// Every one.
    All,
    /// The last on each frame, as Ardour does.
    LastOnFrame,
    /// The very last.
    LastInBlock,
}

pub(super) enum Carried {
    Event(Event),
    Param(ParamID, f64),
}

impl Message {
    /// `mapped` gives the parameter for a channel's controller.
    pub(super) fn carry(self, frame: i32, mapped: impl Fn(i16, i16) -> ParamID) -> Carried {
        let event = |kind: u32, body| {
            let (sample, kind) = (frame, kind as u16);
            Carried::Event(Event {
                busIndex: 0,
                sampleOffset: sample,
                ppqPosition: 0.0,
                flags: 0,
                r#type: kind,
                __field0: body,
            })
        };
        let on = |channel, pitch, id, tuning, velocity| {
            let note = NoteOnEvent { channel, pitch, tuning, velocity, length: 0, noteId: id };
            event(EventTypes_::kNoteOnEvent as _, Event__type0 { noteOn: note })
        };
        let off = |channel, pitch, id| {
            let note = NoteOffEvent { channel, pitch, velocity: 0.0, noteId: id, tuning: 0.0 };
            event(EventTypes_::kNoteOffEvent as _, Event__type0 { noteOff: note })
        };
        match self {
            Self::NoteOn { key, id, cents } => on(0, key, id, cents, 0.8),
            Self::NoteOff { key, id } => off(0, key, id),
            Self::Param { id, value } => Carried::Param(id, value),
            Self::Expression { id, kind, value } => {
                let change = NoteExpressionValueEvent { typeId: kind, noteId: id, value };
                let body = Event__type0 { noteExpressionValue: change };
                event(EventTypes_::kNoteExpressionValueEvent as _, body)
            }
            Self::SystemExclusive(bytes) => {
                let data = DataEvent { size: bytes.len() as u32, r#type: 0, bytes: bytes.as_ptr() };
                event(EventTypes_::kDataEvent as _, Event__type0 { data })
            }
            Self::Midi([status, first, second]) => {
                let (channel, number) = (i16::from(status & 0x0f), i16::from(first));
                let param = |number, value: u16, most: f64| {
                    Carried::Param(mapped(channel, number), f64::from(value) / most)
                };
                let value = f32::from(second) / 127.0;
                match status >> 4 {
                    0x8 => off(channel, number, -1),
                    0x9 => on(channel, number, -1, 0.0, value),
                    0xa => {
                        let touch = PolyPressureEvent {
                            channel,
                            pitch: number,
                            pressure: value,
                            noteId: -1,
                        };
                        event(
                            EventTypes_::kPolyPressureEvent as _,
                            Event__type0 { polyPressure: touch },
                        )
                    }
                    0xb => param(number, second.into(), 127.0),
                    0xc => param(130, first.into(), 127.0),
                    0xd => param(128, first.into(), 127.0),
                    _ => param(129, u16::from(second) << 7 | u16::from(first), 16_383.0),
                }
            }
        }
    }
}
