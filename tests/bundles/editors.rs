//! The real windows, under Xvfb.

use eigentone_files::instrument;
use eigentone_hosts::screen::{Frame, Screen};
use eigentone_hosts::{Event, Instance, Kind, Plugin, captures, signals, wait_for};

use crate::studio::*;

/// X11's usual codes for two keys.
const SPACE: u8 = 65;
const TAB: u8 = 23;
/// In a Synth's window of the first size.
const CAPTURE_BUTTON: [i16; 2] = [760, 26];
/// In a window 1000 wide: the zoom menu in the header, and a step above 100% in it.
const ZOOM_CLICKS: [[i16; 2]; 2] = [[964, 26], [964, 160]];
const BELL_HZ: f32 = 617.0;

/// A plugin with its editor open.
struct Open<'a> {
    screen: &'a Screen,
    plugin: Plugin,
    frame: Frame,
}

impl<'a> Open<'a> {
    fn new(screen: &'a Screen, mut plugin: Plugin, left: i16) -> Self {
        let frame = screen.open(&mut plugin.main, left);
        Self { screen, plugin, frame }
    }

    /// Keeps the host going until `done`.
    fn wait(&mut self, what: &str, mut done: impl FnMut(&mut Self) -> bool) {
        wait_for(what, || {
            self.screen.idle(&mut self.plugin.main, &self.frame);
            self.plugin.play(64, &[]);
            done(self).then_some(())
        });
    }

    fn wait_for_size(&mut self, size: [u32; 2]) {
        let what = format!("a size of {size:?}");
        self.wait(&what, |open| open.screen.sizes(&mut open.plugin.main, &open.frame) == [size; 2]);
    }

    fn plays_the_bell(&mut self) -> bool {
        let saved = self.plugin.main.preset();
        saved.zones.len() == 1 && (saved.middle().root_hz - BELL_HZ).abs() < 1.0
    }

    fn close(mut self) -> Plugin {
        self.screen.close(&mut self.plugin.main, self.frame);
        self.plugin
    }
}

fn bell() -> Vec<f32> {
    let ring = |t: f32| 0.4 * (std::f32::consts::TAU * BELL_HZ * t).sin() * (-6.0 * t).exp();
    (0..SECOND).map(|n| ring(n as f32 / RATE_HZ as f32)).collect()
}

fn zoom(instance: &mut Instance) -> f64 {
    let window = instance.save_json()["fields"]["window"].as_str().unwrap().to_owned();
    serde_json::from_str::<serde_json::Value>(&window).unwrap()["zoom"].as_f64().unwrap()
}

#[test]
fn one_click_leads_from_a_new_synth_to_a_played_capture() {
    let (screen, studio) = (Screen::start(), Studio::new());
    let mut open = Open::new(&screen, studio.synth(), 0);
    screen.point(&open.frame, CAPTURE_BUTTON, &["click", "1"]);
    // The window takes the click in its own time, so the bell is struck until it has been heard.
    let sound = signals::framed(RATE_HZ, &bell());
    open.wait("a capture", |open| {
        open.plugin.player().run(sound.len(), &[&sound, &sound], &[], 256);
        !captures(studio.library()).is_empty()
    });
    open.wait("the capture to be played", |open| open.plays_the_bell());
    open.close();
}

#[test]
fn a_recording_that_is_dropped_on_either_window_is_learned() {
    let (screen, desk) = (Screen::start(), Studio::new());
    desk.write_wav("Großes Glöckchen #1.wav", signals::framed(RATE_HZ, &bell()));
    for kind in [Kind::Analyzer, Kind::Synth, Kind::Resonator] {
        let studio = Studio::new();
        let mut open = Open::new(&screen, Plugin::new(kind, studio.library(), RATE_HZ), 0);
        screen.drop_file(&open.frame, &desk.library().join("Großes Glöckchen #1.wav"));
        open.wait("an instrument", |_| !captures(studio.library()).is_empty());
        let learned = instrument::read(&captures(studio.library())[0]).unwrap();
        assert_eq!(learned.name, "Großes Glöckchen #1");
        if kind != Kind::Analyzer {
            open.wait("it to be played", |open| open.plays_the_bell());
        }
        open.close();
    }
}

#[test]
fn keys_turn_a_knob_and_the_host_gets_only_the_others() {
    let (screen, studio) = (Screen::start(), Studio::new());
    let mut open = Open::new(&screen, studio.analyzer(), 0);
    let before = open.plugin.main.save_json()["params"].clone();
    screen.point(&open.frame, [3, 3], &["click", "1"]);
    open.wait("a knob to turn", |open| {
        screen.point(&open.frame, [3, 3], &["key", "--delay", "100", "Tab", "Prior", "space"]);
        open.plugin.main.save_json()["params"] != before
    });
    let keys = screen.keys();
    assert!(keys.contains(&SPACE) && !keys.contains(&TAB), "{keys:?}");
    open.close();
}

#[test]
fn two_editors_open_resize_close_and_reopen() {
    let (screen, studio) = (Screen::start(), Studio::new());
    let both = [(Kind::Analyzer, 0), (Kind::Synth, 2100)].map(|(kind, left)| {
        (kind, left, Open::new(&screen, Plugin::new(kind, studio.library(), RATE_HZ), left))
    });
    for (kind, left, mut open) in both {
        // The real-time checks also cover the snapshots, which are made only for an open editor.
        let sound = signals::phrase(RATE_HZ, &[60]);
        open.plugin.player().run(sound.len(), &[&sound], &[(0, Event::on(60))], 256);

        screen.keys();
        screen.point(&open.frame, [3, 3], &["click", "1", "key", "space"]);
        open.wait("the space bar to reach the host", |_| screen.keys().contains(&SPACE));

        screen.resize(&mut open.plugin.main, &open.frame, [1000, 680]);
        open.wait_for_size([1000, 680]);
        open.wait("a click in the zoom menu", |open| {
            let is_zoomed = zoom(&mut open.plugin.main) > 1.0;
            for place in ZOOM_CLICKS.into_iter().filter(|_| !is_zoomed) {
                screen.point(&open.frame, place, &["sleep", "0.2", "click", "1", "sleep", "1"]);
            }
            is_zoomed
        });
        let zoomed = zoom(&mut open.plugin.main);
        let size = [1000.0, 680.0].map(|side| (side * zoomed).round() as u32);
        open.wait_for_size(size);

        let mut open = Open::new(&screen, open.close(), left);
        open.wait_for_size(size);
        let project = open.close().main.save();
        let mut reopened = Plugin::new(kind, studio.library(), RATE_HZ);
        assert!(reopened.main.load(&project));
        let mut open = Open::new(&screen, reopened, left);
        open.wait_for_size(size);
        assert_eq!(zoom(&mut open.close().main), zoomed);
    }
}
