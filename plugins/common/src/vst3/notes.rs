//! Reads a VST3 host's notes and their expressions.

use eigentone_dsp::play::{Event, NoteExpression, Notes};
use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::Event_::EventTypes_::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::NoteExpressionTypeIDs_::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    self, IEventList, IEventListTrait, LegacyMIDICCOutEvent, NoteExpressionValueEvent, NoteOnEvent,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

use crate::host::events::{CHANNELS, EventQueue};

/// Twice the notes that can be held.
const MAX_TUNED_NOTES: usize = 256;
/// The span of the tuning expression, from 0 to 1.
const TUNING_SEMITONES: f32 = 240.0;
/// The gain of the volume expression at 1.
const MAX_GAIN: f32 = 4.0;
const NO_ID: i32 = -1;

/// A note that began with a tuning of its own, to which a tuning expression adds.
struct TunedNote {
    id: i32,
    semitones: f32,
    is_down: bool,
}

pub(super) struct NoteReader {
    /// The oldest first.
    tuned: Vec<TunedNote>,
}

impl NoteReader {
    pub fn new() -> Self {
        Self { tuned: Vec::with_capacity(MAX_TUNED_NOTES) }
    }

    /// Pushes all in `list` that the engine has a use for.
    ///
    /// # Safety
    /// `list` is the one that the host gave for the present call.
    pub unsafe fn read(&mut self, list: ComRef<IEventList>, queue: &mut EventQueue) {
        // SAFETY: The caller's promise. All zeros is a valid event, and an event's type says which
        // field of its union is set.
        unsafe {
            for index in 0..list.getEventCount() {
                let mut event: Vst::Event = std::mem::zeroed();
                if list.getEvent(index, &mut event) != kResultOk {
                    continue;
                }
                let (frame, body) = (event.sampleOffset.max(0) as u32, event.__field0);
                let push = |event| queue.push(frame, event);
                #[allow(non_upper_case_globals, reason = "these are VST3's names")]
                match event.r#type.into() {
                    kNoteOnEvent => self.begin(body.noteOn, push),
                    kNoteOffEvent => {
                        let note = body.noteOff;
                        queue.push(frame, self.end(notes(note.channel, note.pitch, note.noteId)));
                    }
                    kPolyPressureEvent => {
                        let note = body.polyPressure;
                        let notes = notes(note.channel, note.pitch, note.noteId);
                        queue.push(
                            frame,
                            Event::Note(notes, NoteExpression::Pressure(note.pressure)),
                        );
                    }
                    kNoteExpressionValueEvent => {
                        self.express(body.noteExpressionValue).into_iter().for_each(push);
                    }
                    kDataEvent => {
                        let message = std::ptr::slice_from_raw_parts(
                            body.data.bytes,
                            body.data.size as usize,
                        );
                        queue.push_midi(frame, message.as_ref().unwrap_or_default());
                    }
                    kLegacyMIDICCOutEvent => queue.push_midi(frame, &midi(body.midiCCOut)),
                    _ => {}
                }
            }
        }
    }

    fn begin(&mut self, note: NoteOnEvent, mut push: impl FnMut(Event)) {
        let notes = notes(note.channel, note.pitch, note.noteId);
        let Notes { channel, key: Some(key), id } = notes else { return };
        // Hosts pass on MIDI's note-off that is written as a note-on.
        if note.velocity == 0.0 {
            return push(self.end(notes));
        }
        push(Event::NoteOn { channel: channel.unwrap_or(0), key, id, velocity: note.velocity });
        self.tuned.retain(|old| Some(old.id) != id);
        let semitones = note.tuning / 100.0;
        if !semitones.is_normal() {
            return;
        }
        push(Event::Note(notes, NoteExpression::Tuning(semitones)));
        if let Some(id) = id {
            if self.tuned.len() == MAX_TUNED_NOTES {
                self.tuned.remove(self.tuned.iter().position(|old| !old.is_down).unwrap_or(0));
            }
            self.tuned.push(TunedNote { id, semitones, is_down: true });
        }
    }

    fn end(&mut self, notes: Notes) -> Event {
        if let Some(note) = self.tuned.iter_mut().find(|note| Some(note.id) == notes.id) {
            note.is_down = false;
        }
        Event::NoteOff(notes)
    }

    /// The engine finds the note by its id alone, however many have been played since.
    fn express(&self, event: NoteExpressionValueEvent) -> Option<Event> {
        let (id, value) = (event.noteId, event.value as f32);
        #[allow(non_upper_case_globals, reason = "these are VST3's names")]
        let expression = match event.typeId {
            _ if id == NO_ID => return None,
            kVolumeTypeID => NoteExpression::Gain(MAX_GAIN * value),
            kPanTypeID => NoteExpression::Pan(2.0 * value - 1.0),
            kTuningTypeID => {
                let own =
                    self.tuned.iter().find(|note| note.id == id).map_or(0.0, |it| it.semitones);
                NoteExpression::Tuning(own + TUNING_SEMITONES * (value - 0.5))
            }
            kVibratoTypeID => NoteExpression::Vibrato(value),
            kExpressionTypeID => NoteExpression::Expression(value),
            kBrightnessTypeID => NoteExpression::Brightness(value),
            _ => return None,
        };
        Some(Event::Note(Notes { id: Some(id), ..Notes::default() }, expression))
    }
}

fn notes(channel: i16, key: i16, id: i32) -> Notes {
    Notes {
        channel: u8::try_from(channel).ok().filter(|&channel| channel < CHANNELS),
        key: u8::try_from(key).ok(),
        id: (id != NO_ID).then_some(id),
    }
}

/// This event is meant for a plugin's output, but some hosts pass it on to the next plugin.
fn midi(event: LegacyMIDICCOutEvent) -> [u8; 3] {
    let [channel, first, second] = [event.channel, event.value, event.value2].map(|it| it as u8);
    let channel = channel % CHANNELS;
    match event.controlNumber {
        number @ 0..128 => [0xb0 | channel, number, first],
        128 => [0xd0 | channel, first, 0],
        129 => [0xe0 | channel, first, second],
        130 => [0xc0 | channel, first, 0],
        131 => [0xa0 | channel, first, second],
        _ => [0; 3],
    }
}
