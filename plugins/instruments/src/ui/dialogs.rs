//! The questions that the editor asks: a name, tags or a file.

use std::path::{Path, PathBuf};

use egui::{Context, Key, RichText, Ui};
use eigentone_ui::theme::TEAL;
use eigentone_ui::{Button, Icon, dialog_footer};

use super::chooser::{Chooser, Purpose};
use crate::instruments::Instruments;
use crate::loaded::Origin;
use crate::marks::Mark;

const WIDTH: f32 = 380.0;

/// One question, over the dimmed window.
pub struct Dialog(Question);

enum Question {
    /// Renames the file, or without one saves the loaded instrument.
    Name {
        name: String,
        file: Option<PathBuf>,
        is_new: bool,
    },
    Tags {
        origin: Origin,
        text: String,
        is_new: bool,
    },
    Choose(Chooser),
}

impl Dialog {
    /// Asks for a name to save the instrument under.
    pub fn save_as(name: &str) -> Self {
        Self(Question::Name { name: name.into(), file: None, is_new: true })
    }

    pub(super) fn rename(path: &Path, name: &str) -> Self {
        Self(Question::Name { name: name.into(), file: Some(path.into()), is_new: true })
    }

    pub(super) fn tags(origin: &Origin, text: &str) -> Self {
        Self(Question::Tags { origin: origin.clone(), text: text.into(), is_new: true })
    }

    /// Asks for a file.
    pub fn choose(purpose: Purpose, instruments: &Instruments) -> Self {
        Self(Question::Choose(Chooser::new(purpose, instruments)))
    }

    /// Gives whether it is over.
    pub fn show(&mut self, egui: &Context, instruments: &Instruments) -> bool {
        let (name, file, is_new) = match &mut self.0 {
            Question::Choose(chooser) => return chooser.show(egui, instruments),
            Question::Tags { origin, text, is_new } => {
                return ask_for_tags(egui, instruments, origin, text, is_new);
            }
            Question::Name { name, file, is_new } => (name, &*file, is_new),
        };
        let (title, action) =
            if file.is_some() { ("Rename", "Rename it") } else { ("Save As", "Save in library") };
        let (mut is_done, mut goes_elsewhere) = (false, false);
        let is_closed = eigentone_ui::dialog(egui, title, WIDTH, |ui| {
            let is_entered = field(ui, name, "Name", is_new);
            if file.is_none() {
                ui.label(
                    RichText::new("Its edits and controls are saved with it. Nothing is replaced.")
                        .small()
                        .weak(),
                );
            }
            dialog_footer(ui, |ui| {
                let is_named = !name.trim().is_empty();
                is_done = ui.add_enabled(is_named, Button::new(action).primary(TEAL)).clicked()
                    || (is_entered && is_named);
                goes_elsewhere = file.is_none()
                    && ui.add(Button::new("Save to a file…").with_icon(Icon::Folder)).clicked();
            });
        });
        match file {
            Some(path) if is_done => instruments.rename(path.clone(), name.trim()),
            None if is_done => instruments.save_as(name),
            None if goes_elsewhere => {
                *self = Self::choose(Purpose::Export(name.clone()), instruments)
            }
            _ => {}
        }
        is_closed || is_done
    }
}

/// A dialog's text field, which takes the focus while it `is_new`. Gives whether Enter ended it.
fn field(ui: &mut Ui, text: &mut String, hint: &str, is_new: &mut bool) -> bool {
    let field = eigentone_ui::text_field(ui, text, hint, WIDTH, *is_new);
    // A dialog is measured unseen in its first frame, and a field that is unseen loses the focus.
    *is_new &= ui.is_sizing_pass() || !field.has_focus();
    field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
}

/// Gives whether it is over.
fn ask_for_tags(
    egui: &Context,
    instruments: &Instruments,
    origin: &Origin,
    text: &mut String,
    is_new: &mut bool,
) -> bool {
    let mut is_done = false;
    let is_closed = eigentone_ui::dialog(egui, "Tags", WIDTH, |ui| {
        is_done = field(ui, text, "Words, with commas between them", is_new);
        dialog_footer(ui, |ui| {
            is_done |= ui.add(Button::new("Keep the tags").primary(TEAL)).clicked()
        });
    });
    if is_done {
        instruments.mark(Mark::Tags(origin.clone(), text.clone()));
    }
    is_closed || is_done
}
