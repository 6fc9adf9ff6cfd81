//! The questions that the editor asks: a name, or a file.

use std::path::{Path, PathBuf};

use egui::{Align, Context, Key, Layout, RichText, Ui};
use eigentone_ui::theme::TEAL;
use eigentone_ui::{Button, Icon};

use super::chooser::{Chooser, Purpose};
use crate::Handle;

const WIDTH: f32 = 380.0;

pub enum Dialog {
    /// Renames the file, or without one saves the loaded instrument.
    Name {
        name: String,
        file: Option<PathBuf>,
        is_new: bool,
    },
    Choose(Chooser),
}

impl Dialog {
    pub fn save_as(name: &str) -> Self {
        Self::Name { name: name.into(), file: None, is_new: true }
    }

    pub fn rename(path: &Path, name: &str) -> Self {
        Self::Name { name: name.into(), file: Some(path.into()), is_new: true }
    }

    pub fn choose(purpose: Purpose, handle: &Handle) -> Self {
        Self::Choose(Chooser::new(purpose, handle))
    }

    /// Gives whether it is over.
    pub fn show(&mut self, egui: &Context, handle: &Handle) -> bool {
        let (name, file, is_new) = match self {
            Self::Choose(chooser) => return chooser.show(egui, handle),
            Self::Name { name, file, is_new } => (name, &*file, is_new),
        };
        let (title, action) =
            if file.is_some() { ("Rename", "Rename it") } else { ("Save As", "Save in library") };
        let (mut is_done, mut goes_elsewhere) = (false, false);
        let is_closed = eigentone_ui::dialog(egui, title, WIDTH, |ui| {
            let field = eigentone_ui::text_field(ui, name, "Name", WIDTH, *is_new);
            // A dialog is measured unseen in its first frame, and a field that is unseen loses the focus.
            *is_new &= ui.is_sizing_pass() || !field.has_focus();
            if file.is_none() {
                ui.label(
                    RichText::new("Its edits and controls are saved with it. Nothing is replaced.")
                        .small()
                        .weak(),
                );
            }
            footer(ui, |ui| {
                let is_named = !name.trim().is_empty();
                let is_entered =
                    field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
                is_done = ui.add_enabled(is_named, Button::new(action).primary(TEAL)).clicked()
                    || (is_entered && is_named);
                goes_elsewhere = file.is_none()
                    && ui.add(Button::new("Save to a file…").with_icon(Icon::Folder)).clicked();
            });
        });
        match file {
            Some(path) if is_done => handle.rename(path.clone(), name.trim()),
            None if is_done => handle.save_as(name),
            None if goes_elsewhere => *self = Self::choose(Purpose::Export(name.clone()), handle),
            _ => {}
        }
        is_closed || is_done
    }
}

/// A dialog's last row, filled from the right.
pub fn footer(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ui.add_space(4.0);
    let size = egui::vec2(ui.available_width(), eigentone_ui::theme::ROW);
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), contents);
}
