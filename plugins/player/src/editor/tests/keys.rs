//! The editor without a mouse.

use std::collections::BTreeSet;

use egui::{Key, Modifiers};
use egui_kittest::kittest::{NodeT, Queryable};
use eigentone_dsp::play::Control;
use eigentone_ui::focus;

use super::rig::Rig;

impl Rig {
    fn press(&mut self, key: Key) {
        self.window.key_press(key);
        self.steps(3);
    }

    fn focused(&self) -> Option<String> {
        self.window
            .query_all_by(|node| node.is_focused())
            .find_map(|it| it.accesskit_node().label())
    }

    /// The labels that Tab passes on its way round.
    fn stops(&mut self) -> BTreeSet<String> {
        let next = |_| {
            self.window.key_press(Key::Tab);
            self.window.step();
            self.focused()
        };
        (0..90).filter_map(next).collect()
    }

    #[track_caller]
    fn tab_to(&mut self, label: &str) {
        let is_there = (0..120).any(|_| {
            self.press(Key::Tab);
            self.focused().as_deref() == Some(label)
        });
        assert!(is_there, "Tab never comes to {label:?}");
    }
}

#[test]
fn tab_reaches_every_widget_of_every_page() {
    let mut rig = Rig::new();
    for page in ["Sound", "Space", "Mod", "Routes", "Play", "Tuning", "Zone"] {
        rig.tab_to(page);
        rig.press(Key::Enter);
        let stops = rig.stops();
        let is_control = |role| {
            matches!(role, egui::Role::Slider | egui::Role::RadioButton | egui::Role::CheckBox)
        };
        for node in rig.window.query_all_by(|node| is_control(node.role()) && !node.is_disabled()) {
            let label = node.accesskit_node().label().unwrap_or_default();
            assert!(stops.contains(&label), "{page}: {label}");
        }
    }
}

#[test]
fn keys_turn_a_knob_reset_it_and_route_to_it() {
    let mut rig = Rig::new();
    let usual = rig.control(Control::Decay);
    rig.tab_to("Decay");
    [Key::ArrowUp, Key::ArrowUp].into_iter().for_each(|key| rig.press(key));
    assert!(rig.control(Control::Decay) > usual && rig.gestures() == 2);
    rig.press(Key::Enter);
    rig.enter("3");
    assert_eq!((rig.control(Control::Decay), rig.focused()), (3.0, Some("Decay".into())));
    rig.press(Key::Delete);
    assert_eq!(rig.control(Control::Decay), 1.0);

    rig.window.key_press_modifiers(Modifiers::SHIFT, Key::F10);
    rig.steps(5);
    assert_eq!(rig.focused().as_deref(), Some("MIDI learn"));
    rig.tab_to("Vel");
    rig.press(Key::Enter);
    let is_new =
        |route: &eigentone_dsp::Route| (&*route.source, &*route.control) == ("velocity", "decay");
    rig.wait(|rig| rig.api.instruments.loaded().preset.routes.iter().any(is_new));
}

#[test]
fn keys_choose_an_instrument_and_edit_its_partials() {
    let mut rig = Rig::new();
    rig.choose_lid();
    let before = rig.modes();
    rig.tab_to("Mode picture");
    [Key::ArrowRight, Key::ArrowRight, Key::ArrowDown, Key::PageUp]
        .into_iter()
        .for_each(|key| rig.press(key));
    rig.wait(|rig| !rig.api.instruments.is_editing());
    let after = rig.modes();
    assert_eq!(after[0], before[0]);
    assert!(
        after[1].amplitude < before[1].amplitude && after[1].decay_per_s < before[1].decay_per_s
    );

    rig.tab_to("Instruments");
    rig.press(Key::ArrowDown);
    rig.wait(|rig| rig.api.instruments.loaded().preset.name != "Pan lid");
}

#[test]
fn letters_play_only_on_the_keyboard_and_the_space_bar_stays_with_the_host() {
    let mut rig = Rig::new();
    let wants = |rig: &Rig, key| focus::wants(&rig.window.ctx, Some(key), Some(key));
    assert_eq!(
        [Key::Tab, Key::ArrowUp, Key::A, Key::Space].map(|key| wants(&rig, key)),
        [true, false, false, false]
    );
    rig.tab_to("Keyboard");
    assert_eq!([Key::ArrowUp, Key::A, Key::Space].map(|key| wants(&rig, key)), [true, true, false]);
    rig.press(Key::X);
    [Key::A, Key::E].into_iter().for_each(|key| rig.window.key_down(key));
    rig.steps(6);
    assert_eq!(rig.api.snapshot().keys_down, 1 << 72 | 1 << 75);
    rig.press(Key::Escape);
    rig.steps(3);
    assert_eq!(rig.api.snapshot().keys_down, 0);
    assert!(!wants(&rig, Key::A));
}
