//! Tells a CLAP host when each of its notes is over, so that it can end the note's modulators.

use eigentone_dsp::play::{Event, Notes};
use nice_plug::midi::{Channel, Key, NoteEvent, VoiceID};

/// How many notes without an id are alive on each channel and key.
///
/// A host cannot tell such notes apart, and would end a new one along with the one that it repeats.
/// So only the last of them is reported.
pub(crate) struct NoteEnds([[u16; 128]; 16]);

impl NoteEnds {
    pub fn new() -> Self {
        Self([[0; 128]; 16])
    }

    /// Notes an event that the engine is given.
    pub fn count(&mut self, event: Event) {
        if let Event::NoteOn { channel, key, id: None, .. } = event
            && let Some(alive) = self.alive(channel, key)
        {
            *alive = alive.saturating_add(1);
        }
    }

    /// What the host should hear of a note that the engine has ended.
    pub fn end(&mut self, notes: Notes, frame: usize) -> Option<NoteEvent<()>> {
        let (channel, key) = notes.channel.zip(notes.key)?;
        if notes.id.is_none() {
            let alive = self.alive(channel, key)?;
            *alive = alive.saturating_sub(1);
            if *alive > 0 {
                return None;
            }
        }
        Some(NoteEvent::VoiceTerminated {
            timing: frame as u32,
            voice_id: notes.id.map_or(VoiceID::Wildcard, VoiceID::ID),
            channel: Channel::Number(channel),
            key: Key::Number(key),
        })
    }

    fn alive(&mut self, channel: u8, key: u8) -> Option<&mut u16> {
        self.0.get_mut(usize::from(channel))?.get_mut(usize::from(key))
    }
}
