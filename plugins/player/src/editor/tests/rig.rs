//! A running Synth with its editor, and a mouse and a keyboard for it.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use eigentone_dsp::modal::{ModalModel, Mode};
use eigentone_dsp::play::Control;
use eigentone_dsp::{Instrument, Model};
use eigentone_files::library::Library;
use eigentone_plugin::{App, BareHost, GestureStep};
use tempfile::TempDir;

use crate::editor::{Editor, WINDOW};
use crate::{EditorApi, Synth};

pub const RATE_HZ: f32 = 48_000.0;
pub const FRAME_S: f32 = 0.02;

pub struct Rig {
    /// The editor is made in the first frame, as only then is there a context.
    pub window: Harness<'static, (Option<EditorApi>, Option<Editor>)>,
    pub api: EditorApi,
    host: Arc<BareHost>,
    synth: Synth,
    pub folder: TempDir,
    /// The highest sample of the last frame.
    pub peak: f32,
}

pub fn lid() -> Instrument {
    let mode = |hz, amplitude| Mode { hz, amplitude, decay_per_s: 3.0, ..Mode::default() };
    let model =
        ModalModel { modes: vec![mode(300.0, 0.5), mode(1900.0, 0.05)], ..ModalModel::default() };
    let settings = [("decay".to_owned(), 2.0)].into();
    Instrument { name: "Pan lid".into(), settings, ..Instrument::new(300.0, Model::Modal(model)) }
}

impl Rig {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let library = Library::at(folder.path().join("library"));
        library.add(&mut lid()).unwrap();
        let (mut synth, host) = (Synth::with_library(library), Arc::new(BareHost::default()));
        synth.start(RATE_HZ);
        let builder = Harness::builder()
            .with_size(WINDOW.min_size)
            .with_step_dt(FRAME_S)
            .allow_missing_glyphs();
        let window = builder.with_max_steps(60).build_ui_state(
            |ui, (api, editor): &mut (Option<EditorApi>, Option<Editor>)| match (api.take(), editor)
            {
                (Some(api), editor) => *editor = Some(Editor::new(ui.ctx(), api)),
                (None, editor) => editor.iter_mut().for_each(|editor| editor.ui(ui)),
            },
            (Some(synth.editor_api(host.context())), None),
        );
        let api = synth.editor_api(host.context());
        let mut rig = Self { window, api, host, synth, folder, peak: 0.0 };
        rig.wait_for("Pan lid");
        rig
    }

    pub fn step(&mut self) {
        let mut sides = [[0.0; (FRAME_S * RATE_HZ) as usize]; 2];
        let [left, right] = &mut sides;
        self.synth.render(left, right);
        self.peak = left.iter().fold(0.0, |peak, x| x.abs().max(peak));
        self.window.step();
    }

    /// Plays a sound into the Synth's input.
    pub fn feed(&mut self, mut sound: Vec<f32>) {
        self.synth.render(&mut sound.clone(), &mut sound);
    }

    pub fn steps(&mut self, count: usize) {
        (0..count).for_each(|_| self.step());
    }

    /// Gives the worker the time that it needs.
    #[track_caller]
    pub fn wait(&mut self, is_done: impl Fn(&Self) -> bool) {
        let began = Instant::now();
        while !is_done(self) {
            assert!(
                began.elapsed().as_secs() < 120,
                "{:?}",
                self.api.instruments.notices().latest()
            );
            std::thread::sleep(Duration::from_millis(10));
            self.step();
        }
        self.steps(3);
    }

    pub fn shows(&self, label: &str) -> bool {
        self.window.query_all_by_label(label).next().is_some()
    }

    #[track_caller]
    pub fn wait_for(&mut self, label: &str) {
        self.wait(|rig| rig.shows(label));
    }

    #[track_caller]
    pub fn place(&self, label: &str) -> Rect {
        self.window
            .query_all_by_label(label)
            .last()
            .unwrap_or_else(|| panic!("no {label:?}"))
            .rect()
    }

    pub fn button(&mut self, pos: Pos2, pressed: bool) {
        self.window.event(Event::PointerMoved(pos));
        self.window.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
        self.step();
    }

    pub fn click_at(&mut self, at: Pos2, times: usize) {
        (0..2 * times).for_each(|n| self.button(at, n % 2 == 0));
        // Long enough that the next click is not the second of a pair.
        self.steps(20);
    }

    /// Opens the menu of what has this label.
    #[track_caller]
    pub fn right_click(&mut self, label: &str) {
        let (pos, button, modifiers) =
            (self.place(label).center(), PointerButton::Secondary, Modifiers::NONE);
        self.window.event(Event::PointerMoved(pos));
        for pressed in [true, false] {
            self.window.event(Event::PointerButton { pos, button, pressed, modifiers });
            self.steps(3);
        }
    }

    #[track_caller]
    pub fn click(&mut self, label: &str) {
        self.click_at(self.place(label).center(), 1);
    }

    pub fn drag(&mut self, from: Pos2, by: Vec2) {
        self.button(from, true);
        for n in 1..=4 {
            self.window.event(Event::PointerMoved(from + by * n as f32 / 4.0));
            self.step();
        }
        self.button(from + by, false);
        self.wait(|rig| !rig.api.instruments.is_editing());
        self.steps(20);
    }

    /// Types over the field that has the focus.
    pub fn enter(&mut self, text: &str) {
        self.window.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.window.event(Event::Text(text.into()));
        self.window.key_press(Key::Enter);
        self.steps(3);
    }

    pub fn open(&mut self, path: PathBuf) {
        self.api.instruments.list_folder(self.folder.path().into());
        self.wait(|rig| rig.api.instruments.folder().is_some());
        self.click("Open");
        self.click("Path");
        self.enter(path.to_str().unwrap());
    }

    pub fn file(&self, name: &str, text: &str) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        path
    }

    pub fn choose_lid(&mut self) {
        self.click("Pan lid");
        self.wait_for("Playing Pan lid");
    }

    pub fn modes(&self) -> Vec<Mode> {
        let loaded = self.api.instruments.loaded();
        let Model::Modal(model) = &loaded.preset.middle().model else { panic!("not modal") };
        model.modes.clone()
    }

    pub fn control(&self, control: Control) -> f32 {
        (1e3 * self.api.controls()[control]).round() / 1e3
    }

    /// The gestures since the last call, each of which must be closed before the next begins.
    pub fn gestures(&self) -> usize {
        let mut steps: Vec<_> = self.host.take_steps().into_iter().map(|step| step.1).collect();
        steps.retain(|&step| step != GestureStep::Set);
        assert!(
            steps.chunks(2).all(|pair| pair == [GestureStep::Begin, GestureStep::End]),
            "{steps:?}"
        );
        steps.len() / 2
    }
}
