//! Reads a CLAP host's notes and MIDI.

use clap_sys::events::*;
use eigentone_dsp::play::{Event, NoteExpression, Notes};

use crate::host::events::{CHANNELS, EventQueue, Input};

/// Pushes all in `list` that the engine has a use for.
///
/// # Safety
/// `list` is the one that the host gave for the present call.
pub(super) unsafe fn read(list: &clap_input_events, queue: &mut EventQueue) {
    let (Some(size), Some(get)) = (list.size, list.get) else { return };
    // SAFETY: The caller's promise. An event's type says which struct its header begins.
    unsafe {
        for pointer in (0..size(list)).map(|index| get(list, index)) {
            let Some(header) = pointer.as_ref() else { continue };
            let event = match header.type_ {
                _ if header.space_id != CLAP_CORE_EVENT_SPACE_ID => None,
                CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE => {
                    note(&*pointer.cast())
                }
                CLAP_EVENT_NOTE_EXPRESSION => expression(&*pointer.cast()),
                CLAP_EVENT_PARAM_MOD => {
                    let clap_event_param_mod { param_id: parameter, note_id, amount, .. } =
                        *pointer.cast();
                    // The framework applies that for all notes.
                    if note_id >= 0 {
                        let (notes, travel) = (notes(-1, -1, note_id), amount as f32);
                        queue.add(header.time, Input::Modulation { notes, parameter, travel });
                    }
                    None
                }
                CLAP_EVENT_MIDI => {
                    queue.push_midi(header.time, &(*pointer.cast::<clap_event_midi>()).data);
                    None
                }
                CLAP_EVENT_MIDI_SYSEX => {
                    let clap_event_midi_sysex { buffer, size, .. } = *pointer.cast();
                    let message = std::ptr::slice_from_raw_parts(buffer, size as usize);
                    queue.push_midi(header.time, message.as_ref().unwrap_or_default());
                    None
                }
                _ => None,
            };
            event.into_iter().for_each(|event| queue.push(header.time, event));
        }
    }
}

/// A negative number matches every note.
fn notes(channel: i16, key: i16, id: i32) -> Notes {
    Notes {
        channel: u8::try_from(channel).ok().filter(|&channel| channel < CHANNELS),
        key: u8::try_from(key).ok(),
        id: (id >= 0).then_some(id),
    }
}

fn note(event: &clap_event_note) -> Option<Event> {
    let notes @ Notes { channel, key, id } = notes(event.channel, event.key, event.note_id);
    Some(match event.header.type_ {
        CLAP_EVENT_NOTE_ON => {
            let velocity = event.velocity as f32;
            Event::NoteOn { channel: channel.unwrap_or(0), key: key?, id, velocity }
        }
        CLAP_EVENT_NOTE_OFF => Event::NoteOff(notes),
        _ => Event::Choke(notes),
    })
}

fn expression(event: &clap_event_note_expression) -> Option<Event> {
    let value = event.value as f32;
    let expression = match event.expression_id {
        CLAP_NOTE_EXPRESSION_VOLUME => NoteExpression::Gain(value),
        CLAP_NOTE_EXPRESSION_PAN => NoteExpression::Pan(2.0 * value - 1.0),
        CLAP_NOTE_EXPRESSION_TUNING => NoteExpression::Tuning(value),
        CLAP_NOTE_EXPRESSION_VIBRATO => NoteExpression::Vibrato(value),
        CLAP_NOTE_EXPRESSION_EXPRESSION => NoteExpression::Expression(value),
        CLAP_NOTE_EXPRESSION_BRIGHTNESS => NoteExpression::Brightness(value),
        CLAP_NOTE_EXPRESSION_PRESSURE => NoteExpression::Pressure(value),
        _ => return None,
    };
    Some(Event::Note(notes(event.channel, event.key, event.note_id), expression))
}
