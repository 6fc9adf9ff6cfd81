//! The button and the dialog with which a standalone program's devices are chosen.

use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::Ordering;

use egui::{Label, Popup, Rect, RichText, ScrollArea, Ui, ViewportCommand};
use eigentone_ui::theme::{ROSE, ROW, TEAL};
use eigentone_ui::{Button, Icon, dialog, dialog_footer, layout};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::PluginState;

use super::devices::{Choice, Present};
use super::watchdog::{LOOK_S, Watchdog};
use crate::lock::Lock;
use crate::realtime::SECTIONS;

const WIDTH: f32 = 420.0;
const STOPPED: &str =
    "The sound has stopped, as a device failed or was unplugged. Check it, and press Use these.";
/// Each kind's title, and what no choice means.
const KINDS: [(&str, &str); 3] = [
    ("Microphone", "The system's input"),
    ("Speakers", "The system's output"),
    ("MIDI keyboard", "The first one found"),
];

/// What the window of a standalone program shares with its `main`.
pub(super) struct Program {
    /// Where the choice is remembered.
    pub file: PathBuf,
    pub list: fn() -> Present,
    /// The state from before a change of devices, until the window has loaded it.
    pub carried_in: Lock<Option<PluginState>>,
    /// The state to start again with.
    pub carried_out: Lock<Option<PluginState>>,
}

pub(super) static PROGRAM: OnceLock<Program> = OnceLock::new();

/// Whether there is no host.
pub fn is_standalone() -> bool {
    PROGRAM.get().is_some()
}

/// Shows nothing in a host.
pub struct DevicePanel {
    program: Option<&'static Program>,
    host: GuiContext,
    open: Option<Question>,
    watchdog: Watchdog,
}

struct Question {
    present: Present,
    choice: Choice,
    problem: Option<String>,
}

impl DevicePanel {
    /// One for an editor that has just opened.
    pub fn new(host: GuiContext) -> Self {
        Self { program: PROGRAM.get(), host, open: None, watchdog: Watchdog::default() }
    }

    /// Cuts the room for its button from the right of `bar`.
    pub fn show(&mut self, ui: &mut Ui, bar: &mut Rect) {
        let Some(program) = self.program else { return };
        let carried = program.carried_in.lock().take();
        carried.into_iter().for_each(|state| self.host.set_state(state));
        let mut row = layout::row(ui, layout::cut_right(bar, ROW + 2.0));
        let button = Button::icon(Icon::Speaker, "Devices");
        let button = if self.watchdog.is_stopped() { button.primary(ROSE) } else { button };
        let is_asked = row.add(button).clicked();
        ui.ctx().request_repaint_after_secs(LOOK_S as f32);
        let has_failed =
            self.watchdog.barks(SECTIONS.load(Ordering::Relaxed), ui.input(|it| it.time));
        if is_asked || has_failed {
            let (present, choice) = ((program.list)(), Choice::read(&program.file));
            self.open = Some(Question { present, choice, problem: None });
        }
        let Some(question) = &mut self.open else { return };
        let mut is_chosen = false;
        let contents = |ui: &mut Ui| {
            if self.watchdog.is_stopped() {
                ui.add(Label::new(RichText::new(STOPPED).color(ROSE)).wrap());
            }
            is_chosen = question.ask(ui);
        };
        if dialog(ui.ctx(), "Audio and MIDI devices", WIDTH, contents) {
            self.open = None;
        } else if is_chosen {
            question.problem = question.choice.write(&program.file).err().map(|it| it.to_string());
            if question.problem.is_none() {
                *program.carried_out.lock() = Some(self.host.get_state());
                ui.ctx().send_viewport_cmd(ViewportCommand::Close);
            }
        }
    }
}

impl Question {
    /// Gives whether the user has confirmed the choice.
    fn ask(&mut self, ui: &mut Ui) -> bool {
        let kinds = KINDS.into_iter().zip(self.present.each()).zip(self.choice.each_mut());
        for (((title, usual), present), chosen) in kinds {
            ui.weak(title);
            let shown = match chosen {
                Some(name) if present.contains(name) => name.clone(),
                Some(name) => format!("{name} (not connected)"),
                None => usual.into(),
            };
            let button = ui.add(Button::new(&shown).with_icon(Icon::Down).min_width(WIDTH));
            let list = |ui: &mut Ui| {
                for name in [None].into_iter().chain(present.iter().map(Some)) {
                    let line = Button::new(name.map_or(usual, String::as_str));
                    let line = line.selected(name == chosen.as_ref()).min_width(WIDTH - 16.0);
                    if ui.add(line).clicked() {
                        *chosen = name.cloned();
                    }
                }
            };
            Popup::menu(&button).show(|ui| ScrollArea::vertical().max_height(220.0).show(ui, list));
        }
        ui.label(RichText::new("The window opens again, with the same sound.").small().weak());
        self.problem.iter().for_each(|problem| _ = ui.colored_label(ROSE, problem));
        let mut is_chosen = false;
        dialog_footer(ui, |ui| {
            is_chosen = ui.add(Button::new("Use these").primary(TEAL)).clicked();
        });
        is_chosen
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;
    use std::sync::Arc;

    use egui_kittest::Harness;
    use egui_kittest::kittest::Queryable;

    use super::*;
    use crate::bare_host::BareHost;

    /// A program whose audio never runs, and its window.
    fn window(folder: &Path) -> (&'static Program, Harness<'static>) {
        let program: &Program = Box::leak(Box::new(Program {
            file: folder.join("new/devices.json"),
            list: || Present { midi: vec!["Pads".into(), "Keys".into()], ..Present::default() },
            carried_in: Lock::default(),
            carried_out: Lock::default(),
        }));
        let host = Arc::new(BareHost::default()).context();
        let mut panel = DevicePanel { program: Some(program), ..DevicePanel::new(host) };
        let mut is_styled = false;
        let window = Harness::new_ui(move |ui| match std::mem::replace(&mut is_styled, true) {
            true => panel.show(ui, &mut ui.max_rect()),
            false => eigentone_ui::theme::install(ui.ctx()),
        });
        (program, window)
    }

    #[test]
    fn a_device_is_chosen_and_remembered_and_the_sound_is_carried_over() {
        let folder = tempfile::tempdir().unwrap();
        let (program, mut window) = window(folder.path());
        for label in ["Devices", "The first one found", "Keys", "Use these"] {
            window.run_steps(4);
            window.get_by_label(label).click();
        }
        window.run_steps(4);
        assert_eq!(
            Choice::read(&program.file).each().map(Option::as_deref),
            [None, None, Some("Keys")]
        );
        assert!(program.carried_out.lock().is_some());
    }

    #[test]
    fn when_audio_stops_the_window_says_so_and_one_click_starts_it_again() {
        let folder = tempfile::tempdir().unwrap();
        let (program, mut window) = window(folder.path());
        assert!(window.query_by_label(STOPPED).is_none());
        window.run_steps(20);
        assert!(window.query_by_label(STOPPED).is_some());
        window.get_by_label("Use these").click();
        window.run_steps(4);
        assert!(program.carried_out.lock().is_some());
    }
}
