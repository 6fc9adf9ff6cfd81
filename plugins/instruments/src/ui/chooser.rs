//! A file chooser inside the window. A system dialog would block the host's thread, and the
//! worker lists the folders here, so a slow disk never holds up a frame.

use std::path::{Path, PathBuf};

use egui::{Context, Id, Key, RichText, ScrollArea, Sense, Ui, vec2};
use eigentone_files::audio::has_audio_name;
use eigentone_files::instrument::EXTENSION;
use eigentone_ui::theme::{self, AMBER, MUTED, ROSE, TEAL};
use eigentone_ui::{Button, Icon, dialog_footer, layout, list_line};

use crate::instruments::Instruments;
use crate::listing::Folder;
use crate::loaded::Origin;

const WIDTH: f32 = 600.0;
const LIST_HEIGHT: f32 = 330.0;
const LINE_HEIGHT: f32 = 25.0;

/// What a file is chosen for.
#[non_exhaustive]
pub enum Purpose {
    /// An instrument to play, or something to learn one from.
    Sound,
    /// A Scala scale or keyboard map.
    Tuning,
    /// Saves under this name.
    Export(String),
}

pub(super) struct Chooser {
    purpose: Purpose,
    /// The path that the user sees and may type over, and the folder that it was last set to.
    typed: String,
    shown: Option<PathBuf>,
    shows_all: bool,
    as_kit: bool,
    is_done: bool,
}

impl Chooser {
    /// Starts in the folder that was listed last.
    pub fn new(purpose: Purpose, instruments: &Instruments) -> Self {
        instruments.notices().dismiss();
        instruments
            .list_folder(instruments.folder().map_or_else(home, |folder| folder.path.clone()));
        Self {
            purpose,
            typed: String::new(),
            shown: None,
            shows_all: false,
            as_kit: false,
            is_done: false,
        }
    }

    /// Gives whether it is over.
    pub fn show(&mut self, egui: &Context, instruments: &Instruments) -> bool {
        let folder = instruments.folder().unwrap_or_default();
        if self.shown.as_ref() != Some(&folder.path) {
            (self.typed, self.shown) =
                (folder.path.display().to_string(), Some(folder.path.clone()));
        }
        let title = match self.purpose {
            Purpose::Sound => "Open an instrument, a recording or a sample library",
            Purpose::Tuning => "Open a Scala scale or keyboard map",
            Purpose::Export(_) => "Save to a file",
        };
        let is_closed = eigentone_ui::dialog(egui, title, WIDTH, |ui| {
            ui.horizontal(|ui| self.path_bar(ui, &folder, instruments));
            self.list(ui, &folder, instruments);
            if let Some(notice) = instruments.notices().latest().filter(|notice| notice.is_trouble)
            {
                ui.label(RichText::new(notice.text).color(ROSE));
            }
            dialog_footer(ui, |ui| self.foot(ui, &folder, instruments));
        });
        is_closed || self.is_done
    }

    fn path_bar(&mut self, ui: &mut Ui, folder: &Folder, instruments: &Instruments) {
        let parent = folder.path.parent();
        let mut next = None;
        if ui.add_enabled(parent.is_some(), Button::icon(Icon::Up, "Up one folder")).clicked() {
            next = parent.map(Path::to_owned);
        }
        for (name, place) in
            [("Home", home()), ("Library", instruments.library_folder().to_owned())]
        {
            next = ui.add(Button::new(name)).clicked().then_some(place).or(next);
        }
        let field =
            eigentone_ui::text_field(ui, &mut self.typed, "Path", ui.available_width(), false);
        if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            // File managers put quotes round a path that they copy.
            let typed = Path::new(self.typed.trim().trim_matches('"'));
            let path = typed
                .strip_prefix("~")
                .map_or_else(|_| folder.path.join(typed), |rest| home().join(rest));
            match self.takes(&path) && !folder.folders.contains(&path) {
                true => self.choose(&path, instruments),
                false => next = Some(path),
            }
        }
        if let Some(next) = next {
            enter(next, instruments);
        }
    }

    fn list(&mut self, ui: &mut Ui, folder: &Folder, instruments: &Instruments) {
        let files = folder.files.iter().filter(|path| self.shows_all || self.takes(path));
        let paths: Vec<_> = folder.folders.iter().chain(files).collect();
        let (_, rect) = ui.allocate_space(vec2(WIDTH, LIST_HEIGHT));
        ui.painter().rect_filled(rect, theme::RADIUS, theme::SUNKEN);
        if paths.is_empty() {
            eigentone_ui::paint::label(
                ui.painter(),
                rect.center(),
                egui::Align2::CENTER_CENTER,
                "This folder holds no file of that kind.",
            );
        }
        let mut list = layout::column(ui, rect.shrink(4.0));
        list.spacing_mut().item_spacing.y = 0.0;
        let area = ScrollArea::vertical().id_salt(&folder.path).auto_shrink(false);
        area.show_rows(&mut list, LINE_HEIGHT, paths.len(), |ui, shown| {
            for at in shown {
                let (path, is_folder) = (paths[at], at < folder.folders.len());
                let (_, rect) = ui.allocate_space(vec2(ui.available_width(), LINE_HEIGHT));
                let response = ui.interact(rect, Id::unique(("chooser", path)), Sense::click());
                let icon = match is_folder {
                    true => (Icon::Folder, MUTED),
                    false => (
                        if has_extension(path, &[EXTENSION]) { Icon::Modes } else { Icon::Wave },
                        TEAL,
                    ),
                };
                list_line(
                    ui,
                    &response,
                    rect,
                    icon,
                    &path.file_name().unwrap_or_default().to_string_lossy(),
                    false,
                );
                // The second half of a double-click would land in the folder that the first opened.
                match response.clicked() && !response.double_clicked() {
                    true if is_folder => enter(path.clone(), instruments),
                    true => self.choose(path, instruments),
                    false => {}
                }
            }
        });
    }

    fn foot(&mut self, ui: &mut Ui, folder: &Folder, instruments: &Instruments) {
        let Purpose::Export(name) = &mut self.purpose else {
            if matches!(self.purpose, Purpose::Sound) {
                self.learning_choices(ui, folder, instruments);
            }
            eigentone_ui::toggle(ui, "Show all files", &mut self.shows_all);
            return;
        };
        let stem = name.trim().replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), "_");
        let path = folder.path.join(format!("{stem}.{EXTENSION}"));
        // Some disks do not tell capitals from small letters.
        let lowercase = |path: &Path| path.to_string_lossy().to_lowercase();
        let replaces =
            folder.files.iter().map(|file| lowercase(file)).any(|file| file == lowercase(&path));
        let (action, colour) = if replaces { ("Replace", AMBER) } else { ("Save", TEAL) };
        let is_ready = !stem.is_empty() && folder.path.is_absolute();
        if ui.add_enabled(is_ready, Button::new(action).primary(colour).min_width(80.0)).clicked() {
            instruments.export(path);
            self.is_done = true;
        }
        eigentone_ui::text_field(ui, name, "File name", ui.available_width(), false);
    }

    fn learning_choices(&mut self, ui: &mut Ui, folder: &Folder, instruments: &Instruments) {
        let may_hold_samples =
            !folder.folders.is_empty() || folder.files.iter().any(|it| self.takes(it));
        let learn =
            ui.add_enabled(may_hold_samples, Button::new("Learn this folder").primary(TEAL));
        if learn.on_hover_text("Learn one instrument from all the samples in it.").clicked() {
            self.choose(&folder.path, instruments);
        }
        eigentone_ui::toggle(ui, "As a kit", &mut self.as_kit)
            .on_hover_text("Give each object that is learned a key of its own.");
        ui.add_space(theme::GAP);
    }

    fn takes(&self, path: &Path) -> bool {
        match self.purpose {
            Purpose::Sound => has_extension(path, &[EXTENSION, "sfz"]) || has_audio_name(path),
            Purpose::Tuning => has_extension(path, &["scl", "kbm"]),
            Purpose::Export(_) => has_extension(path, &[EXTENSION]),
        }
    }

    fn choose(&mut self, path: &Path, instruments: &Instruments) {
        if let Purpose::Export(name) = &mut self.purpose {
            *name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            path.parent().into_iter().for_each(|folder| enter(folder.into(), instruments));
            return;
        }
        match self.as_kit {
            true => instruments.open_as_kit(Origin::File(path.into())),
            false => instruments.open(Origin::File(path.into())),
        }
        self.is_done = true;
    }
}

fn enter(folder: PathBuf, instruments: &Instruments) {
    instruments.notices().dismiss();
    instruments.list_folder(folder);
}

fn home() -> PathBuf {
    std::env::home_dir().unwrap_or_else(std::env::temp_dir)
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|found| extensions.iter().any(|one| found.eq_ignore_ascii_case(one)))
}
