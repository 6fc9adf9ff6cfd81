//! Drives the editor of a running Synth as a user would.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Role, Vec2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{By, Queryable};
use eigentone_dsp::modal::{ModalModel, Mode};
use eigentone_dsp::play::Control;
use eigentone_dsp::{Instrument, Model, Recording};
use eigentone_files::library::Library;
use eigentone_files::{audio, instrument};
use eigentone_plugin::{App, BareHost, GestureStep};
use tempfile::TempDir;

use super::{Editor, WINDOW};
use crate::{Handle, Synth};

const RATE_HZ: f32 = 48_000.0;
const FRAME_S: f32 = 0.02;

struct Desk {
    /// The editor is made in the first frame, as only then is there a context.
    window: Harness<'static, (Option<Handle>, Option<Editor>)>,
    handle: Handle,
    host: Arc<BareHost>,
    synth: Synth,
    folder: TempDir,
    /// The highest sample of the last frame.
    peak: f32,
}

fn lid() -> Instrument {
    let mode = |hz, amplitude| Mode { hz, amplitude, decay_per_s: 3.0, ..Mode::default() };
    let model =
        ModalModel { modes: vec![mode(300.0, 0.5), mode(1900.0, 0.05)], ..ModalModel::default() };
    let settings = [("decay".to_owned(), 2.0)].into();
    Instrument { name: "Pan lid".into(), settings, ..Instrument::new(300.0, Model::Modal(model)) }
}

impl Desk {
    fn new() -> Self {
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
            |ui, (handle, editor): &mut (Option<Handle>, Option<Editor>)| match (
                handle.take(),
                editor,
            ) {
                (Some(handle), editor) => *editor = Some(Editor::new(ui.ctx(), handle)),
                (None, editor) => editor.iter_mut().for_each(|editor| editor.ui(ui)),
            },
            (Some(synth.handle(host.context())), None),
        );
        let handle = synth.handle(host.context());
        let mut desk = Self { window, handle, host, synth, folder, peak: 0.0 };
        desk.wait_for("Pan lid");
        desk
    }

    fn step(&mut self) {
        let mut sides = [[0.0; (FRAME_S * RATE_HZ) as usize]; 2];
        let [left, right] = &mut sides;
        self.synth.render(left, right);
        self.peak = left.iter().fold(0.0, |peak, x| x.abs().max(peak));
        self.window.step();
    }

    fn steps(&mut self, count: usize) {
        (0..count).for_each(|_| self.step());
    }

    /// Gives the worker the time that it needs.
    #[track_caller]
    fn wait(&mut self, is_done: impl Fn(&Self) -> bool) {
        let began = Instant::now();
        while !is_done(self) {
            assert!(began.elapsed().as_secs() < 120, "{:?}", self.handle.notices().latest());
            std::thread::sleep(Duration::from_millis(10));
            self.step();
        }
        self.steps(3);
    }

    fn shows(&self, label: &str) -> bool {
        self.window.query_all_by_label(label).next().is_some()
    }

    #[track_caller]
    fn wait_for(&mut self, label: &str) {
        self.wait(|desk| desk.shows(label));
    }

    #[track_caller]
    fn place(&self, label: &str) -> Rect {
        self.window
            .query_all_by_label(label)
            .last()
            .unwrap_or_else(|| panic!("no {label:?}"))
            .rect()
    }

    fn button(&mut self, pos: Pos2, pressed: bool) {
        self.window.event(Event::PointerMoved(pos));
        self.window.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
        self.step();
    }

    fn click_at(&mut self, at: Pos2, times: usize) {
        (0..2 * times).for_each(|n| self.button(at, n % 2 == 0));
        // Long enough that the next click is not the second of a pair.
        self.steps(20);
    }

    #[track_caller]
    fn click(&mut self, label: &str) {
        self.click_at(self.place(label).center(), 1);
    }

    fn drag(&mut self, from: Pos2, by: Vec2) {
        self.button(from, true);
        for n in 1..=4 {
            self.window.event(Event::PointerMoved(from + by * n as f32 / 4.0));
            self.step();
        }
        self.button(from + by, false);
        self.wait(|desk| !desk.handle.is_editing());
        self.steps(20);
    }

    /// Types over the field that has the focus.
    fn enter(&mut self, text: &str) {
        self.window.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.window.event(Event::Text(text.into()));
        self.window.key_press(Key::Enter);
        self.steps(3);
    }

    fn open(&mut self, path: PathBuf) {
        self.handle.list_folder(self.folder.path().into());
        self.wait(|desk| desk.handle.folder().is_some());
        self.click("Open");
        self.click("Path");
        self.enter(path.to_str().unwrap());
    }

    fn file(&self, name: &str, text: &str) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        path
    }

    fn choose_lid(&mut self) {
        self.click("Pan lid");
        self.wait_for("Playing Pan lid");
    }

    fn modes(&self) -> Vec<Mode> {
        let Model::Modal(model) = &self.handle.loaded().instrument.model else {
            panic!("not modal")
        };
        model.modes.clone()
    }

    fn control(&self, control: Control) -> f32 {
        (1e3 * self.handle.controls()[control]).round() / 1e3
    }

    /// The gestures since the last call, each of which must be closed before the next begins.
    fn gestures(&self) -> usize {
        let mut steps: Vec<_> = self.host.take_steps().into_iter().map(|step| step.1).collect();
        steps.retain(|&step| step != GestureStep::Set);
        assert!(
            steps.chunks(2).all(|pair| pair == [GestureStep::Begin, GestureStep::End]),
            "{steps:?}"
        );
        steps.len() / 2
    }
}

#[test]
fn browsing_loads_an_instrument_with_its_settings_and_can_be_undone() {
    let mut desk = Desk::new();
    desk.choose_lid();
    assert_eq!(desk.control(Control::Decay), 2.0);
    desk.click("Undo");
    assert!(desk.shows("Playing Dulcimer") && desk.control(Control::Decay) == 1.0);
    desk.click("Redo");
    assert!(desk.shows("Playing Pan lid") && desk.control(Control::Decay) == 2.0);
    assert_eq!(desk.gestures(), 3);

    let second = desk.handle.items()[1].name.clone();
    desk.click("Next instrument");
    desk.wait_for(&format!("Playing {second}"));
    desk.click("Previous instrument");
    desk.wait_for("Playing Pan lid");

    desk.click("Search");
    desk.enter("DULC strings");
    assert!(desk.shows("Dulcimer") && !desk.shows("Pan lid"));
    desk.click("Next instrument");
    desk.wait_for("Playing Dulcimer");
}

#[test]
fn each_way_of_turning_a_knob_is_one_closed_gesture_and_one_undo() {
    let mut desk = Desk::new();
    let knob = desk.place("Bloom").center();
    desk.click_at(knob, 1);
    assert_eq!(desk.gestures(), 0);
    desk.drag(knob, vec2(0.0, -110.0));
    assert_eq!((desk.control(Control::Bloom), desk.gestures()), (0.5, 1));
    desk.button(knob, true);
    desk.window.event_modifiers(Event::PointerMoved(knob - vec2(0.0, 110.0)), Modifiers::SHIFT);
    desk.button(knob - vec2(0.0, 110.0), false);
    desk.steps(20);
    assert_eq!((desk.control(Control::Bloom), desk.gestures()), (0.55, 1));
    desk.click("Type Bloom");
    assert!(desk.window.ctx.text_edit_focused());
    desk.enter("80");
    assert_eq!((desk.control(Control::Bloom), desk.gestures()), (0.8, 1));
    assert!(!desk.window.ctx.text_edit_focused(), "the keys go back to the host");
    desk.steps(20);
    desk.click_at(knob, 2);
    assert_eq!((desk.control(Control::Bloom), desk.gestures()), (0.0, 1));
    for before in [0.8, 0.55, 0.5, 0.0] {
        desk.click("Undo");
        assert_eq!((desk.control(Control::Bloom), desk.gestures()), (before, 1));
    }
}

#[test]
fn closing_the_window_lets_go_of_a_knob_and_of_a_key() {
    let mut desk = Desk::new();
    let knob = desk.place("Decay").center();
    desk.button(knob, true);
    desk.button(knob - vec2(0.0, 30.0), true);
    desk.window.state_mut().1 = None;
    assert_eq!(desk.gestures(), 1);

    let mut desk = Desk::new();
    desk.button(desk.place("Keyboard").center(), true);
    desk.steps(3);
    assert!(desk.peak > 0.01 && desk.handle.snapshot().keys_down.count_ones() == 1);
    desk.window.state_mut().1 = None;
    desk.steps(3);
    assert_eq!(desk.handle.snapshot().keys_down, 0);
}

#[test]
fn a_bad_file_gets_its_message_and_changes_nothing() {
    let mut desk = Desk::new();
    for (name, text, said) in
        [("cut.eigentone", "{\"format\":", "cut off"), ("words.wav", "no sound", "words.wav")]
    {
        desk.open(desk.file(name, text));
        desk.wait(|desk| {
            desk.window
                .query_all(
                    By::new()
                        .role(Role::Label)
                        .value(&desk.handle.notices().latest().map_or("none".into(), |n| n.text)),
                )
                .next()
                .is_some()
        });
        assert!(desk.handle.notices().latest().unwrap().text.contains(said));
        assert!(desk.shows("Playing Dulcimer"));
        desk.click("Dismiss");
        assert!(!desk.shows("Dismiss"));
    }
}

#[test]
fn a_scale_is_loaded_from_the_chooser_and_a_bad_one_leaves_it() {
    let mut desk = Desk::new();
    desk.file("fifths.scl", "Fifths\n1\n3/2\n");
    desk.file("broken.scl", "Broken\n1\nthree\n");
    desk.handle.list_folder(desk.folder.path().into());
    desk.wait(|desk| desk.handle.folder().is_some());
    desk.click("Play");
    for (file, sign) in [("fifths.scl", "Clear the scale"), ("broken.scl", "Dismiss")] {
        desk.click("Load a scale");
        desk.click(file);
        desk.wait_for(sign);
        assert_eq!(desk.handle.scala().scale.unwrap().name, "fifths.scl");
    }
    desk.click("Undo");
    assert_eq!(desk.handle.scala().scale, None);
    desk.click("Type Root");
    desk.enter("a3");
    desk.wait(|desk| desk.handle.loaded().instrument.root_hz == 220.0);
}

#[test]
fn a_mode_is_dragged_muted_and_saved_under_a_name_in_any_script() {
    let mut desk = Desk::new();
    desk.choose_lid();
    let head = |desk: &Desk| {
        let session = &desk.window.state().1.as_ref().unwrap().session;
        let model = ModalModel { modes: desk.modes(), ..ModalModel::default() };
        super::modal::Scene::new(desk.place("Mode picture"), &model, session).stems[1].head
    };
    let from = head(&desk);
    desk.drag(from, vec2(-80.0, -20.0));
    let moved = desk.modes()[1];
    assert!(moved.hz < 1700.0 && moved.amplitude > 0.06 && desk.modes()[0].hz == 300.0);
    assert!(head(&desk).distance(from + vec2(-80.0, -20.0)) < 1.0);
    desk.click_at(head(&desk), 2);
    desk.wait(|desk| desk.modes()[1].muted);

    desk.click("Save As");
    desk.enter("鍋の蓋 №2");
    desk.wait_for("鍋の蓋 №2");
    let saved =
        instrument::read(&Library::at(desk.handle.library_folder()).find("鍋の蓋 №2").unwrap())
            .unwrap();
    assert!(
        matches!(saved.model, Model::Modal(model) if model.modes[1] == Mode { muted: true, ..moved })
    );
    desk.click("Undo");
    assert_eq!(desk.modes()[1], moved);
    desk.click("Undo");
    assert_eq!(desk.handle.loaded().instrument, lid());
}

#[test]
fn an_instrument_is_renamed_deleted_and_brought_back() {
    let mut desk = Desk::new();
    desk.choose_lid();
    desk.click("Rename");
    desk.enter("Wok");
    desk.wait(|desk| desk.shows("Playing Wok") && desk.shows("Wok"));
    desk.click("Delete");
    desk.wait(|desk| !desk.shows("Wok"));
    assert!(desk.shows("Playing Wok"));
    desk.click("Undo delete");
    desk.wait_for("Wok");
}

#[test]
fn a_phrase_is_learned_played_by_dragging_and_reshaped() {
    let mut desk = Desk::new();
    let sample = |n: i32| {
        let phase = std::f32::consts::TAU * (n % 200) as f32 / 200.0;
        (0.2 * phase.sin() + 0.1 * (2.0 * phase).sin())
            * (n.min(96_000 - n) as f32 / 4000.0).clamp(0.0, 1.0)
    };
    let path = desk.folder.path().join("Hum.wav");
    audio::write_wav(
        &path,
        &Recording::mono(RATE_HZ.into(), (-4800..100_800).map(sample).collect()),
    )
    .unwrap();
    desk.open(path);
    desk.wait_for("Cluster picture");
    assert!(desk.shows("Playing Hum") && desk.shows("Vibrato") && !desk.shows("Bloom"));

    let middle = desk.place("Cluster picture").center();
    desk.button(middle, true);
    desk.steps(5);
    assert!(desk.peak > 0.02);
    desk.button(middle, false);
    desk.steps(30);
    assert_eq!(desk.peak, 0.0);

    desk.click("Note curves");
    desk.click("Pitch");
    let plot = desk.place("Key down");
    desk.drag(plot.left_top() + vec2(8.0, 2.0), vec2(0.5 * plot.width(), 0.0));
    let Model::Cycle(model) = &desk.handle.loaded().instrument.model else { panic!("not cycles") };
    let drawn = model.advisor.manner(246.94, model.advisor.loud_db).attack.pitch_cents;
    assert!(drawn[..6].iter().all(|&cents| cents > 180.0) && drawn[11].abs() < 20.0, "{drawn:?}");
}

#[test]
fn a_window_forced_far_below_its_least_size_still_draws() {
    let mut desk = Desk::new();
    for size in [vec2(460.0, 310.0), vec2(30.0, 20.0), WINDOW.size.into()] {
        desk.window.set_size(size);
        desk.drag((0.5 * size).to_pos2(), vec2(5.0, 5.0));
        assert!(desk.place("Mode picture").size().min_elem() > 150.0);
    }
}

#[test]
fn every_control_has_its_place_in_the_smallest_window_and_an_idle_editor_rests() {
    let mut desk = Desk::new();
    let window = Rect::from_min_size(Pos2::ZERO, WINDOW.min_size.into());
    let mut knobs = 0;
    for page in ["Sound", "Play"] {
        desk.click(page);
        let places: Vec<_> = desk
            .window
            .query_all_by_role(Role::Slider)
            .map(|knob| knob.rect().shrink(0.5))
            .collect();
        for (n, place) in places.iter().enumerate() {
            assert!(window.contains_rect(*place) && place.size().min_elem() > 44.0, "{place:?}");
            assert!(!places[..n].iter().any(|other| other.intersects(*place)));
        }
        knobs += places.len();
    }
    let is_knob = |control: &&Control| {
        let info = control.info();
        info.scope != eigentone_dsp::play::Scope::Cycle
            && !matches!(info.taper, eigentone_dsp::play::Taper::Choice(_))
    };
    assert_eq!(knobs, Control::ALL.iter().filter(is_knob).count() + 1, "and the root");
    desk.window.remove_cursor();
    desk.window.run();
    assert_eq!(desk.window.run(), 1);
}
