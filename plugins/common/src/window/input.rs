//! Gathers a window's events as the input of `egui`'s next frame.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use baseview::{DropData, MouseButton, MouseEvent, ScrollDelta};
use egui::{
    DroppedFile, Event, HoveredFile, Key, Modifiers, MouseWheelSource, MouseWheelUnit,
    PointerButton, Pos2, RawInput, TouchPhase, pos2, vec2,
};
use keyboard_types::{Code, KeyState, KeyboardEvent};

use super::clipboard::Clipboard;

#[derive(Default)]
pub(super) struct Input {
    pub raw: RawInput,
    pub clipboard: Clipboard,
    pointer: Pos2,
    modifiers: Modifiers,
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|cause| cause.to_string())
    }
}

impl Input {
    /// Gives whether files are being dragged or were dropped.
    pub fn mouse(&mut self, event: MouseEvent, pixels_per_point: f32) -> bool {
        match event {
            MouseEvent::CursorMoved { position, modifiers } => {
                self.hold(modifiers);
                self.pointer = pos2(position.x as f32, position.y as f32) / pixels_per_point;
                self.raw.events.push(Event::PointerMoved(self.pointer));
            }
            MouseEvent::ButtonPressed { button, modifiers } => self.button(button, true, modifiers),
            MouseEvent::ButtonReleased { button, modifiers } => {
                self.button(button, false, modifiers);
            }
            MouseEvent::WheelScrolled { delta, modifiers } => {
                let (unit, delta) = match delta {
                    ScrollDelta::Lines { x, y } => (MouseWheelUnit::Line, vec2(x, y)),
                    ScrollDelta::Pixels { x, y } => (MouseWheelUnit::Point, vec2(x, y)),
                };
                let (phase, source) = (TouchPhase::Move, MouseWheelSource::Unknown);
                let modifiers = self.hold(modifiers);
                self.raw.events.push(Event::MouseWheel { unit, delta, phase, source, modifiers });
            }
            MouseEvent::CursorLeft => self.raw.events.push(Event::PointerGone),
            MouseEvent::DragEntered { data: DropData::Files(paths), .. }
            | MouseEvent::DragMoved { data: DropData::Files(paths), .. } => {
                let hovered = |path| HoveredFile { path: Some(path), mime: String::new() };
                self.raw.hovered_files = paths.into_iter().map(hovered).collect();
                return true;
            }
            MouseEvent::DragDropped { data: DropData::Files(paths), .. } => {
                self.raw.hovered_files.clear();
                self.raw
                    .dropped_files
                    .extend(paths.into_iter().map(|it| Arc::new(Dropped(it)) as _));
                return true;
            }
            MouseEvent::DragLeft => self.raw.hovered_files.clear(),
            _ => {}
        }
        false
    }

    fn button(&mut self, button: MouseButton, pressed: bool, held: keyboard_types::Modifiers) {
        let button = match button {
            MouseButton::Left => PointerButton::Primary,
            MouseButton::Right => PointerButton::Secondary,
            _ => return,
        };
        let (pos, modifiers) = (self.pointer, self.hold(held));
        self.raw.events.push(Event::PointerButton { pos, button, pressed, modifiers });
    }

    /// Gives whether the key is the editor's, which `is_wanted` decides.
    pub fn key(
        &mut self,
        event: &KeyboardEvent,
        is_wanted: impl FnOnce(Option<Key>, Option<Key>) -> bool,
    ) -> bool {
        let (mut modifiers, pressed) = (self.hold(event.modifiers), event.state == KeyState::Down);
        let place = event.code.to_string();
        let physical_key = Key::from_name(place.trim_start_matches("Key"));
        // In a layout of another script, shortcuts go by the key's place.
        let mut key = Key::from_name(&event.key.to_string()).or(physical_key);
        if event.code == Code::ContextMenu {
            (key, modifiers) = (Some(Key::F10), Modifiers::SHIFT);
        }
        // A shortcut is never the host's too, or one press would undo in both.
        let is_ours = modifiers.command || is_wanted(key, physical_key);
        // Every release is passed on, so that no key stays down when the focus moves meanwhile.
        if let Some(key) = key.filter(|_| is_ours || !pressed) {
            let repeat = event.repeat;
            self.raw.events.push(Event::Key { key, physical_key, pressed, repeat, modifiers });
        }
        if is_ours && pressed {
            // AltGr, which types letters, arrives as Ctrl and Alt.
            let typed = match (modifiers.command && !modifiers.alt, key, &event.key) {
                (true, Some(Key::C), _) => Some(Event::Copy),
                (true, Some(Key::X), _) => Some(Event::Cut),
                (true, Some(Key::V), _) => self.clipboard.text().map(Event::Paste),
                (false, _, keyboard_types::Key::Character(text)) => Some(Event::Text(text.clone())),
                _ => None,
            };
            self.raw.events.extend(typed);
        }
        is_ours
    }

    pub fn focus(&mut self, is_focused: bool) {
        self.raw.focused = is_focused;
        self.raw.events.push(Event::WindowFocused(is_focused));
    }

    /// Notes which modifier keys are down, and gives them.
    fn hold(&mut self, held: keyboard_types::Modifiers) -> Modifiers {
        let (alt, ctrl, shift) = (held.alt(), held.ctrl(), held.shift());
        let mac_cmd = cfg!(target_os = "macos") && held.meta();
        let command = if cfg!(target_os = "macos") { mac_cmd } else { ctrl };
        let now = Modifiers { alt, ctrl, shift, mac_cmd, command };
        if std::mem::replace(&mut self.modifiers, now) != now {
            self.raw.events.push(Event::ModifiersChanged(now));
        }
        now
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn events(letter: &str, code: Code, is_wanted: bool, state: KeyState) -> Vec<Event> {
        let (mut input, key) = (Input::default(), keyboard_types::Key::Character(letter.into()));
        let event = KeyboardEvent { key, code, state, ..KeyboardEvent::default() };
        assert_eq!(input.key(&event, |_, _| is_wanted), is_wanted);
        input.raw.events
    }

    #[test]
    fn a_key_of_any_script_has_its_place_and_its_letter() {
        let typed = events("ф", Code::KeyA, true, KeyState::Down);
        assert!(matches!(typed[0], Event::Key { key: Key::A, physical_key: Some(Key::A), .. }));
        assert_eq!(typed[1], Event::Text("ф".into()));
    }

    #[test]
    fn the_hosts_key_reaches_the_editor_only_as_it_comes_up() {
        assert_eq!(events(" ", Code::Space, false, KeyState::Down), []);
        assert_eq!(events(" ", Code::Space, false, KeyState::Up).len(), 1);
    }
}
