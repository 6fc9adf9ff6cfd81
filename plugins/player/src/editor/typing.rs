//! The computer's keyboard as a piano. The keys go by their places, whatever the layout.

use egui::{Context, Event, Key};
use eigentone_ui::focus;

/// The two middle rows are the semitones from C up. Z and X change the octave.
#[rustfmt::skip]
const KEYS: [Key; 18] = [
    Key::A, Key::W, Key::S, Key::E, Key::D, Key::F, Key::T, Key::G, Key::Y, Key::H, Key::U, Key::J,
    Key::K, Key::O, Key::L, Key::P, Key::Z, Key::X,
];
const NOTES: usize = KEYS.len() - 2;
const MIDDLE_C: i8 = 60;
const MOST_OCTAVES: i8 = 4;

#[derive(Default)]
pub struct Typing {
    octave: i8,
    /// The note that each key holds.
    held: [Option<u8>; NOTES],
}

impl Typing {
    /// The notes that are held after this frame's keys, as bits.
    pub fn notes(&mut self, egui: &Context, is_wanted: bool) -> u128 {
        if !is_wanted || egui.text_edit_focused() || !egui.input(|input| input.focused) {
            self.held = [None; NOTES];
            return 0;
        }
        focus::claim(egui, &KEYS);
        egui.input(|input| input.events.iter().for_each(|event| self.take(event)));
        self.held.iter().flatten().fold(0, |bits, note| bits | 1 << note)
    }

    fn take(&mut self, event: &Event) {
        let &Event::Key { key, physical_key, pressed, modifiers, .. } = event else { return };
        let (place, is_down) = (physical_key.unwrap_or(key), pressed && !modifiers.command);
        match (place, KEYS[..NOTES].iter().position(|&key| key == place)) {
            (_, Some(semitone)) => {
                let note = (MIDDLE_C + 12 * self.octave) as u8 + semitone as u8;
                self.held[semitone] = is_down.then(|| self.held[semitone].unwrap_or(note));
            }
            (Key::Z, _) if is_down => self.octave = (self.octave - 1).max(-MOST_OCTAVES),
            (Key::X, _) if is_down => self.octave = (self.octave + 1).min(MOST_OCTAVES),
            _ => {}
        }
    }
}
