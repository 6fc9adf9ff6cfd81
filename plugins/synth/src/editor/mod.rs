//! The Synth's editor.

use eigentone_plugin::{App, WindowSpec};

use crate::Handle;

pub(crate) const WINDOW: WindowSpec =
    WindowSpec { title: "Eigentone Synth", size: [1100.0, 720.0], min_size: [860.0, 580.0] };

/// All that the window shows.
pub struct Editor {
    handle: Handle,
}

impl Editor {
    /// An editor that draws in `egui`.
    pub fn new(_egui: &egui::Context, handle: Handle) -> Self {
        Self { handle }
    }
}

impl App for Editor {
    fn ui(&mut self, ui: &mut egui::Ui) {
        self.handle.apply_preset();
        ui.heading(&self.handle.loaded().instrument.name);
        if let Some(notice) = self.handle.notices().latest() {
            ui.label(notice.text);
        }
    }
}
