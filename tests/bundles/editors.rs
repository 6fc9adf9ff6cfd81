//! The real windows, under Xvfb.

use eigentone_hosts::screen::{Frame, Screen};
use eigentone_hosts::{Event, Instance, Kind, Plugin, signals, wait_for};

use crate::studio::*;

/// X11's usual code for the space bar.
const SPACE: u8 = 65;
/// In a window 1000 wide: the zoom menu in the header, and a step above 100% in it.
const ZOOM_CLICKS: [[i16; 2]; 2] = [[964, 26], [964, 160]];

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

    fn close(mut self) -> Plugin {
        self.screen.close(&mut self.plugin.main, self.frame);
        self.plugin
    }
}

fn zoom(instance: &mut Instance) -> f64 {
    let window = instance.save_json()["fields"]["window"].as_str().unwrap().to_owned();
    serde_json::from_str::<serde_json::Value>(&window).unwrap()["zoom"].as_f64().unwrap()
}

/// One test, as there can be only one screen.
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
