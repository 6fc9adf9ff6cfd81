//! The framework's events, as the engine's.

use eigentone_dsp::play::{Event, NoteExpression, Notes};
use nice_plug::prelude::{NoteEvent, PluginApi};

/// VST3 carries controllers as hidden parameters, for which the framework always reports this
/// value. Some hosts send it back for all of them at once. No MIDI data byte maps to it.
const VST3_ECHO: f32 = 0.5;

pub(crate) fn translate(event: NoteEvent<()>, api: PluginApi) -> Option<Event> {
    use NoteExpression::*;
    let is_vst3 = api == PluginApi::Vst3;
    let notes = |key: nice_plug::midi::Key| Notes {
        channel: event.channel().and_then(|channel| channel.number()),
        key: key.number(),
        id: event.voice_id().and_then(|id| id.id()),
    };
    Some(match event {
        NoteEvent::NoteOn { key, velocity: 0.0, .. } if is_vst3 => Event::NoteOff(notes(key)),
        NoteEvent::NoteOn { key, velocity, .. } => {
            let Notes { channel, key, id } = notes(key);
            Event::NoteOn { channel: channel.unwrap_or(0), key: key?, id, velocity }
        }
        NoteEvent::NoteOff { key, .. } => Event::NoteOff(notes(key)),
        NoteEvent::Choke { key, .. } => Event::Choke(notes(key)),
        NoteEvent::PolyPressure { key, pressure, .. } => {
            Event::Note(notes(key), Pressure(pressure))
        }
        NoteEvent::PolyVolume { key, gain, .. } => Event::Note(notes(key), Gain(gain)),
        NoteEvent::PolyPan { key, pan, .. } => Event::Note(notes(key), Pan(pan)),
        NoteEvent::PolyTuning { key, tuning, .. } => Event::Note(notes(key), Tuning(tuning)),
        NoteEvent::PolyVibrato { key, vibrato, .. } => Event::Note(notes(key), Vibrato(vibrato)),
        // The framework's VST3 wrapper swaps these two.
        NoteEvent::PolyExpression { key, expression: value, .. } => {
            Event::Note(notes(key), if is_vst3 { Brightness(value) } else { Expression(value) })
        }
        NoteEvent::PolyBrightness { key, brightness: value, .. } => {
            Event::Note(notes(key), if is_vst3 { Expression(value) } else { Brightness(value) })
        }
        NoteEvent::MidiCC { value: VST3_ECHO, .. }
        | NoteEvent::MidiChannelPressure { pressure: VST3_ECHO, .. }
            if is_vst3 =>
        {
            return None;
        }
        NoteEvent::MidiCC { channel, cc, value, .. } => {
            Event::Controller { channel, number: cc, value }
        }
        NoteEvent::MidiChannelPressure { channel, pressure, .. } => {
            Event::Pressure { channel, amount: pressure }
        }
        NoteEvent::MidiPitchBend { channel, value, .. } => {
            let wheel = (value.clamp(0.0, 1.0) * 16_383.0).round() as u16;
            Event::from_midi([0xe0 | channel, wheel as u8 & 0x7f, (wheel >> 7) as u8])?
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use nice_plug::midi::{Channel, Key, VoiceID};

    use super::*;

    #[test]
    fn midi_means_the_same_as_in_a_file() {
        for status in [0x83, 0x93, 0xa3, 0xb3, 0xd3, 0xe3] {
            for data in [[0, 0], [0, 64], [60, 100], [127, 127]] {
                let bytes = [status, data[0], data[1]];
                for api in [PluginApi::Clap, PluginApi::Vst3] {
                    let event = NoteEvent::from_midi(0, &bytes).unwrap();
                    assert_eq!(translate(event, api), Event::from_midi(bytes), "{bytes:?}");
                }
            }
        }
    }

    #[test]
    fn the_vst3_swap_is_undone() {
        let (voice_id, channel, key) = (VoiceID::ID(7), Channel::Number(0), Key::Number(60));
        let event =
            NoteEvent::PolyExpression { timing: 0, voice_id, channel, key, expression: 1.0 };
        let notes = Notes { id: Some(7), ..Notes::key(0, 60) };
        let meant = |expression| Some(Event::Note(notes, expression));
        assert_eq!(translate(event, PluginApi::Vst3), meant(NoteExpression::Brightness(1.0)));
        assert_eq!(translate(event, PluginApi::Clap), meant(NoteExpression::Expression(1.0)));
    }
}
