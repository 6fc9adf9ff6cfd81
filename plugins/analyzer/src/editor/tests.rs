//! Drives the editor of a running Analyzer as a user would.

use std::f32::consts::TAU;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use eigentone_files::instrument;
use eigentone_files::library::Library;
use eigentone_plugin::{App, BareHost, GestureStep, wait_for};
use tempfile::TempDir;

use super::settings::{DelayChoice, Settings, View};
use super::{Editor, WINDOW};
use crate::{Analyzer, CaptureState, EditorApi, MidiOut};

const RATE_HZ: f32 = 48_000.0;
const BLOCK: usize = 1920;
const FRAME_S: f32 = BLOCK as f32 / RATE_HZ;

/// The editor is made in the first frame, as only then is there a context.
type Window = Harness<'static, (Option<EditorApi>, Option<Editor>)>;

struct Studio {
    window: Window,
    api: EditorApi,
    host: Arc<BareHost>,
    analyzer: Analyzer,
    folder: TempDir,
}

fn open(api: EditorApi) -> Window {
    let builder = Harness::builder().with_size(WINDOW.min_size).with_step_dt(FRAME_S);
    builder.allow_missing_glyphs().with_max_steps(60).build_ui_state(
        |ui, (api, editor): &mut (Option<EditorApi>, Option<Editor>)| match (api.take(), editor) {
            (Some(api), editor) => *editor = Some(Editor::new(ui.ctx(), api)),
            (None, editor) => editor.iter_mut().for_each(|editor| editor.ui(ui)),
        },
        (Some(api), None),
    )
}

fn sines(hz: &[f32], gain: f32) -> impl Fn(f32) -> f32 {
    move |t| gain * hz.iter().map(|hz| (TAU * hz * t).sin()).sum::<f32>()
}

impl Studio {
    fn new() -> Self {
        Self::with_library("library")
    }

    fn with_library(name: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("a file"), "").unwrap();
        let mut analyzer = Analyzer::with_library(Library::at(folder.path().join(name)));
        analyzer.start(RATE_HZ, 1);
        let host = Arc::new(BareHost::default());
        let (window, api) =
            (open(analyzer.editor_api(host.context())), analyzer.editor_api(host.context()));
        let mut studio = Self { window, api, host, analyzer, folder };
        studio.play(0.1, |_| 0.0);
        studio
    }

    /// Plays `sound` into the input, and gives the output's peak.
    fn play(&mut self, seconds: f32, sound: impl Fn(f32) -> f32) -> f32 {
        let mut peak = 0.0;
        for frame in 0..(seconds / FRAME_S).ceil() as usize {
            let mut block: [f32; BLOCK] =
                std::array::from_fn(|n| sound((frame * BLOCK + n) as f32 / RATE_HZ));
            self.analyzer.listen(&mut [&mut block]);
            peak = block.iter().fold(peak, |peak, x| x.abs().max(peak));
            self.window.step();
        }
        peak
    }

    /// Gives the worker the time that it needs.
    #[track_caller]
    fn wait(&mut self, sound: impl Fn(f32) -> f32, is_done: impl Fn(&Self) -> bool) {
        let began = Instant::now();
        while !is_done(self) {
            assert!(began.elapsed().as_secs() < 90, "{:?}", self.api.notices().latest());
            std::thread::sleep(Duration::from_millis(20));
            self.play(5.0 * FRAME_S, &sound);
        }
        self.window.step();
    }

    fn shows(&self, text: &str) -> bool {
        self.window.query_all_by_label_contains(text).next().is_some()
    }

    fn editor(&self) -> &Editor {
        self.window.state().1.as_ref().unwrap()
    }

    #[track_caller]
    fn place(&self, label: &str) -> Pos2 {
        let node = self.window.query_all_by_label(label).last();
        node.unwrap_or_else(|| panic!("there is no {label:?}")).rect().center()
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        let moves = [from.lerp(to, 0.5), to].map(Event::PointerMoved);
        for event in [Event::PointerMoved(from), button(from, true)]
            .into_iter()
            .chain(moves)
            .chain([button(to, false)])
        {
            self.window.event(event);
            self.window.step();
        }
        self.window.run_steps(10);
    }

    #[track_caller]
    fn click(&mut self, label: &str) {
        let place = self.place(label);
        self.drag(place, place);
    }

    /// Types over a text field.
    fn enter(&mut self, field: &str, text: &str) {
        self.click(field);
        self.window.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.window.event(Event::Text(text.into()));
        self.window.key_press(Key::Enter);
        self.window.run_steps(3);
    }

    /// Presses `button`, strikes a bar, and waits until it has been learned.
    fn capture(&mut self, button: &str, gain: f32) {
        self.click(button);
        self.play(0.3, |_| 0.0);
        assert!(self.shows("Waiting for a sound"));
        std::thread::sleep(Duration::from_millis(100));
        self.play(0.8, |t| sines(&[440.0, 1213.0], gain)(t) * (-7.0 * t).exp());
        assert!(self.shows("Let it ring out"));
        self.click("Stop recording");
        self.wait(|_| 0.0, |studio| studio.api.capture.state() == CaptureState::Idle);
    }

    fn stored_names(&self) -> Vec<String> {
        let entries = Library::at(self.folder.path().join("library")).entries();
        entries.iter().map(|entry| instrument::read(&entry.path).unwrap().name).collect()
    }
}

#[test]
fn a_capture_is_heard_named_added_to_and_discarded() {
    let mut studio = Studio::new();
    studio.capture("Start capture", 0.3);
    assert!(
        studio.shows("Captured")
            && studio.shows("from one take")
            && studio.shows("soft")
            && studio.shows("dB apart")
    );
    assert_eq!(studio.stored_names().len(), 1);
    for sound in ["Hear the recording", "Hear the instrument"] {
        studio.click(sound);
        assert!(studio.play(0.2, |_| 0.0) > 0.1);
        studio.click("Stop");
        studio.play(0.1, |_| 0.0);
        assert_eq!(studio.play(0.1, |_| 0.0), 0.0);
    }

    studio.enter("Name", "鍋の蓋 #1");
    studio.wait(|_| 0.0, |studio| studio.shows("It is now called"));
    studio.capture("Add take", 0.1);
    assert!(studio.shows("from 2 takes"));
    assert_eq!(studio.stored_names(), ["鍋の蓋 #1"]);

    studio.click("Discard");
    studio.wait(|_| 0.0, |studio| !studio.shows("Result"));
    assert_eq!((studio.stored_names().len(), studio.editor().settings.view), (0, View::Scope));
}

#[test]
fn a_capture_that_the_library_cannot_take_is_saved_elsewhere() {
    let mut studio = Studio::with_library("a file/library");
    studio.capture("Start capture", 0.3);
    assert!(studio.shows("Only in memory"));
    studio.click("Save As");
    let path = studio.folder.path().join("bar v1.2");
    studio.enter("File", path.to_str().unwrap());
    studio.wait(|_| 0.0, |studio| studio.shows("ready for the Synth"));
    assert!(instrument::read(&path.with_file_name("bar v1.2.eigentone")).is_ok());
}

#[test]
fn a_problem_with_the_input_is_said_in_plain_words() {
    let mut studio = Studio::new();
    assert!(studio.shows("No signal"));
    studio.click("Tuner");
    studio.play(0.4, |_| 0.0);
    studio.play(0.3, sines(&[220.0], 1e-3));
    assert!(studio.shows("Too quiet"));
    studio.play(1.0, |t| 0.2 * (((t * RATE_HZ).sin() * 43_758.547).fract()));
    assert!(studio.shows("No pitch"));
    studio.play(0.1, sines(&[220.0], 1.0));
    assert!(studio.shows("Clipped"));
    studio.window.run_steps(60);
    assert!(studio.shows("No signal"), "the host has stopped sending sound");
}

#[test]
fn neither_an_idle_room_nor_a_loud_sounds_tail_is_too_quiet() {
    let mut studio = Studio::new();
    let room = |t: f32| 3e-4 * ((t * RATE_HZ).sin() * 43_758.547).fract();
    studio.play(3.5, room);
    assert!(!studio.shows("Too quiet") && !studio.shows("No signal"));
    let strike = |gain: f32| move |t: f32| room(t) + sines(&[440.0], gain)(t) * (-4.0 * t).exp();
    studio.play(0.5, strike(2.5e-3));
    assert!(studio.shows("Too quiet"));
    studio.play(2.5, strike(0.3));
    assert!(studio.editor().input.peak() < 3e-3 && !studio.shows("Too quiet"));
}

#[test]
fn a_hum_under_a_wash_is_given_no_pitch() {
    let mut studio = Studio::new();
    let hum = sines(&[116.5], 0.1);
    studio.play(1.0, &hum);
    assert!(studio.shows("A#2"));
    studio.play(1.5, |t| hum(t) + sines(&[307.0, 431.0, 587.0, 811.0], 0.045)(t));
    assert!(!studio.shows("A#2"));
}

#[test]
fn each_view_shows_what_is_played() {
    let mut studio = Studio::new();
    studio.click("Tuner");
    studio.play(0.5, sines(&[445.0], 0.2));
    assert!(studio.shows("A4") && studio.shows("20 cents sharp"));
    studio.click("Gestures");
    assert!(studio.shows("−17"));
    studio.click("Harmony");
    studio.play(0.5, sines(&[220.0, 261.6, 329.6], 0.2));
    assert!(studio.shows("Am") && studio.shows("A3 C4 E4"));

    assert_eq!(studio.editor().analyses.partials(), []);
    studio.click("Spectrum");
    studio.wait(sines(&[300.0, 850.0], 0.2), |studio| {
        studio
            .editor()
            .analyses
            .partials()
            .iter()
            .map(|partial| partial.hz.round())
            .eq([300.0, 850.0])
    });
}

#[test]
fn the_scope_takes_its_settings_and_keeps_them_when_reopened() {
    let (mut studio, tone) = (Studio::new(), sines(&[200.0, 600.0], 0.2));
    let rows = |studio: &Studio| studio.editor().input.snapshot.figure.rows().len();
    studio.click("96");
    studio.wait(&tone, |studio| rows(studio) == 96);
    studio.click("Auto");
    studio.wait(&tone, |studio| rows(studio) < 96);
    studio.click("Custom");
    studio.enter("Delays in samples", "7 19 40 77 90 300");
    studio.wait(&tone, |studio| rows(studio) == 7);
    studio.enter("Delays in samples", "many");
    assert!(studio.shows("Not yet"));

    studio.click("3D");
    studio.drag([300.0, 300.0].into(), [400.0, 300.0].into());
    studio.click("Fill the window");
    assert!(!studio.shows("Start capture"));
    let before = studio.editor().settings.clone();
    assert!(before.in_3d && before.delays == DelayChoice::Custom);
    assert!(before.attitude_radians[0] > Settings::default().attitude_radians[0] + 0.3);
    studio.window = open(studio.analyzer.editor_api(studio.host.context()));
    studio.window.run_steps(2);
    assert_eq!(studio.editor().settings, before);
    studio.drag([300.0, 300.0].into(), [310.0, 300.0].into());
    studio.click("Show the controls");
    assert!(studio.shows("Start capture"));
}

#[test]
fn each_change_is_one_closed_gesture() {
    let mut studio = Studio::new();
    studio.click("Mono");
    assert_eq!(studio.api.params().midi_out.value(), MidiOut::Mono);
    let steps = |studio: &Studio| {
        let mut steps: Vec<_> = studio.host.take_steps().into_iter().map(|step| step.1).collect();
        steps.dedup();
        steps
    };
    assert_eq!(steps(&studio), [GestureStep::Begin, GestureStep::Set, GestureStep::End]);
    studio.play(0.3, sines(&[220.0], 0.2));
    assert!(studio.shows("Sending  A3"));
    let gate = studio.place("Gate");
    studio.drag(gate, gate - vec2(0.0, 50.0));
    assert!(studio.api.params().gate_db.value() > -58.0);
    assert_eq!(steps(&studio), [GestureStep::Begin, GestureStep::Set, GestureStep::End]);
}

#[test]
fn the_last_take_is_saved_in_the_chosen_key() {
    let mut studio = Studio::new();
    for label in ["Key", "D", "Major", "Close"] {
        studio.click(label);
    }
    for hz in [220.0, 265.0] {
        studio.play(0.4, sines(&[hz], 0.2));
    }
    studio.click("Save Notes");
    studio.wait(|_| 0.0, |studio| studio.api.notices().latest().is_some());
    let file = studio.folder.path().join("library/Notes/Take 1.mid");
    let messages = eigentone_files::midi::read(&file).unwrap();
    let begun = messages.iter().filter(|message| message.bytes[0] == 0x90);
    assert_eq!(begun.map(|message| message.bytes[1]).collect::<Vec<_>>(), [57, 61]);
}

#[test]
fn an_idle_editor_asks_for_no_frames() {
    let mut studio = Studio::new();
    studio.play(0.2, sines(&[220.0], 1.0));
    studio.window.run_steps(80);
    assert_eq!(studio.window.run(), 1);
}

#[test]
fn zones_appear_as_they_are_played_and_a_bad_hit_is_thrown_out() {
    let mut studio = Studio::new();
    studio.click("Keep Listening");
    studio.click("Start capture");
    studio.play(0.3, |_| 0.0);
    // Each note still rings when the next comes, so this is one unbroken recording.
    let notes = [(220.0, "Zone A3"), (329.6, "Zone E4"), (523.3, "Zone C5")];
    for (hz, zone) in notes {
        studio.play(1.8, |t| sines(&[hz, 2.76 * hz], 0.2)(t) * (-4.0 * t).exp());
        wait_for(|| {
            studio.analyzer.listen(&mut [&mut []]);
            studio.window.step();
            studio.shows(zone).then_some(())
        });
        assert!(matches!(studio.api.capture.state(), CaptureState::Recording(_)));
    }
    studio.click("Stop recording");
    let settle = |studio: &mut Studio, zones: &str| {
        studio.wait(|_| 0.0, |it| it.api.capture.state() == CaptureState::Idle && it.shows(zones));
    };
    settle(&mut studio, "Zone C5");
    let keys = |studio: &Studio| -> Vec<u8> {
        let [entry] = &Library::at(studio.folder.path().join("library")).entries()[..] else {
            panic!("one file")
        };
        instrument::read_preset(&entry.path).unwrap().zones.iter().map(|zone| zone.key).collect()
    };
    assert_eq!(keys(&studio), [57, 64, 72]);
    let name = |studio: &Studio| studio.api.capture.result().unwrap().learned.preset.name.clone();
    assert_eq!(name(&studio), "Ring A3 to C5");
    studio.api.capture.rename("Bars");
    wait_for(|| (name(&studio) == "Bars").then_some(()));
    studio.api.notices().dismiss();

    let click_on = |studio: &mut Studio, words: &str| {
        let place = studio.window.get_by_label_contains(words).rect().center();
        studio.drag(place, place);
    };
    studio.window.set_size(WINDOW.size.into());
    studio.window.run_steps(10);
    studio.click("Zone E4");
    click_on(&mut studio, "Throw out");
    settle(&mut studio, "Bring back");
    assert_eq!((keys(&studio), name(&studio)), (vec![57, 72], "Bars".into()));
    click_on(&mut studio, "Bring back");
    settle(&mut studio, "Zone E4");

    studio.click("Kit");
    settle(&mut studio, "Pad C2");
    assert_eq!(keys(&studio), [36, 37, 38]);
}
