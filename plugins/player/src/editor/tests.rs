//! Drives the editor of a running Synth as a user would.

mod dropping;
mod keys;
mod motion;
mod rig;
mod zones;

use egui::{Event, Modifiers, Pos2, Rect, Role, vec2};
use egui_kittest::kittest::{By, Queryable};
use eigentone_dsp::modal::Mode;
use eigentone_dsp::play::Control;
use eigentone_dsp::{Model, Recording};
use eigentone_files::library::Library;
use eigentone_files::{audio, instrument};

use super::WINDOW;
use rig::{RATE_HZ, Rig, lid};

#[test]
fn browsing_loads_an_instrument_with_its_settings_and_can_be_undone() {
    let mut rig = Rig::new();
    rig.choose_lid();
    assert_eq!(rig.control(Control::Decay), 2.0);
    rig.click("Undo");
    assert!(rig.shows("Playing Marimba") && rig.control(Control::Decay) == 1.0);
    rig.click("Redo");
    assert!(rig.shows("Playing Pan lid") && rig.control(Control::Decay) == 2.0);
    assert_eq!(rig.gestures(), 3);

    let second = rig.api.instruments.items()[1].name.clone();
    rig.click("Next instrument");
    rig.wait_for(&format!("Playing {second}"));
    rig.click("Previous instrument");
    rig.wait_for("Playing Pan lid");

    rig.click("Search");
    rig.enter("DULC strings");
    assert!(rig.shows("Dulcimer") && !rig.shows("Pan lid"));
    rig.click("Next instrument");
    rig.wait_for("Playing Dulcimer");
}

#[test]
fn each_way_of_turning_a_knob_is_one_closed_gesture_and_one_undo() {
    let mut rig = Rig::new();
    let knob = rig.place("Bloom").center();
    rig.click_at(knob, 1);
    assert_eq!(rig.gestures(), 0);
    rig.drag(knob, vec2(0.0, -110.0));
    assert_eq!((rig.control(Control::Bloom), rig.gestures()), (0.5, 1));
    rig.button(knob, true);
    rig.window.event_modifiers(Event::PointerMoved(knob - vec2(0.0, 110.0)), Modifiers::SHIFT);
    rig.button(knob - vec2(0.0, 110.0), false);
    rig.steps(20);
    assert_eq!((rig.control(Control::Bloom), rig.gestures()), (0.55, 1));
    rig.click("Type Bloom");
    assert!(rig.window.ctx.text_edit_focused());
    rig.enter("80");
    assert_eq!((rig.control(Control::Bloom), rig.gestures()), (0.8, 1));
    assert!(!rig.window.ctx.text_edit_focused(), "the keys go back to the host");
    rig.steps(20);
    rig.click_at(knob, 2);
    assert_eq!((rig.control(Control::Bloom), rig.gestures()), (0.0, 1));
    for before in [0.8, 0.55, 0.5, 0.0] {
        rig.click("Undo");
        assert_eq!((rig.control(Control::Bloom), rig.gestures()), (before, 1));
    }
}

#[test]
fn closing_the_window_lets_go_of_a_knob_and_of_a_key() {
    let mut rig = Rig::new();
    let knob = rig.place("Decay").center();
    rig.button(knob, true);
    rig.button(knob - vec2(0.0, 30.0), true);
    rig.window.state_mut().1 = None;
    assert_eq!(rig.gestures(), 1);

    let mut rig = Rig::new();
    rig.button(rig.place("Keyboard").center(), true);
    rig.steps(3);
    assert!(rig.peak > 0.01 && rig.api.snapshot().keys_down.count_ones() == 1);
    rig.window.state_mut().1 = None;
    rig.steps(3);
    assert_eq!(rig.api.snapshot().keys_down, 0);
}

#[test]
fn a_bad_file_gets_its_message_and_changes_nothing() {
    let mut rig = Rig::new();
    for (name, text, said) in
        [("cut.eigentone", "{\"format\":", "cut off"), ("words.wav", "no sound", "words.wav")]
    {
        rig.open(rig.file(name, text));
        rig.wait(|rig| {
            rig.window
                .query_all(By::new().role(Role::Label).value(
                    &rig.api.instruments.notices().latest().map_or("none".into(), |n| n.text),
                ))
                .next()
                .is_some()
        });
        assert!(rig.api.instruments.notices().latest().unwrap().text.contains(said));
        assert!(rig.shows("Playing Marimba"));
        rig.click("Dismiss");
        assert!(!rig.shows("Dismiss"));
    }
}

#[test]
fn a_scale_is_loaded_from_the_chooser_and_a_bad_one_leaves_it() {
    let mut rig = Rig::new();
    rig.file("fifths.scl", "Fifths\n1\n3/2\n");
    rig.file("broken.scl", "Broken\n1\nthree\n");
    rig.api.instruments.list_folder(rig.folder.path().into());
    rig.wait(|rig| rig.api.instruments.folder().is_some());
    rig.click("Tuning");
    for (file, sign) in [("fifths.scl", "Clear the scale"), ("broken.scl", "Dismiss")] {
        rig.click("Load a scale");
        rig.click(file);
        rig.wait_for(sign);
        assert_eq!(rig.api.instruments.scala().scale.unwrap().name, "fifths.scl");
    }
    rig.click("Undo");
    assert_eq!(rig.api.instruments.scala().scale, None);
    rig.click("Type Root");
    rig.enter("a3");
    rig.wait(|rig| rig.api.instruments.loaded().preset.middle().root_hz == 220.0);
}

#[test]
fn a_mode_is_dragged_muted_and_saved_under_a_name_in_any_script() {
    let mut rig = Rig::new();
    rig.choose_lid();
    let head = |rig: &Rig| {
        let editor = rig.window.state().1.as_ref().unwrap();
        editor.modal.scene(rig.place("Mode picture"), &editor.session).stems[1].head
    };
    let from = head(&rig);
    rig.drag(from, vec2(-80.0, -20.0));
    let moved = rig.modes()[1];
    assert!(moved.hz < 1700.0 && moved.amplitude > 0.06 && rig.modes()[0].hz == 300.0);
    assert!(head(&rig).distance(from + vec2(-80.0, -20.0)) < 1.0);
    rig.click_at(head(&rig), 2);
    rig.wait(|rig| rig.modes()[1].muted);

    rig.click("Save As");
    rig.enter("鍋の蓋 №2");
    rig.wait_for("鍋の蓋 №2");
    let saved = instrument::read(
        &Library::at(rig.api.instruments.library_folder()).find("鍋の蓋 №2").unwrap(),
    )
    .unwrap();
    assert!(
        matches!(saved.model, Model::Modal(model) if model.modes[1] == Mode { muted: true, ..moved })
    );
    rig.click("Undo");
    assert_eq!(rig.modes()[1], moved);
    rig.click("Undo");
    assert_eq!(rig.api.instruments.loaded().preset.to_instrument(), lid());
}

#[test]
fn an_instrument_is_renamed_deleted_and_brought_back() {
    let mut rig = Rig::new();
    rig.choose_lid();
    rig.click("Rename");
    rig.enter("Wok");
    rig.wait(|rig| rig.shows("Playing Wok") && rig.shows("Wok"));
    rig.click("Delete");
    rig.wait(|rig| !rig.shows("Wok"));
    assert!(rig.shows("Playing Wok"));
    rig.click("Undo delete");
    rig.wait_for("Wok");
}

#[test]
fn a_phrase_is_learned_played_by_dragging_and_reshaped() {
    let mut rig = Rig::new();
    let sample = |n: i32| {
        let phase = std::f32::consts::TAU * (n % 200) as f32 / 200.0;
        (0.2 * phase.sin() + 0.1 * (2.0 * phase).sin())
            * (n.min(96_000 - n) as f32 / 4000.0).clamp(0.0, 1.0)
    };
    let path = rig.folder.path().join("Hum.wav");
    audio::write_wav(
        &path,
        &Recording::mono(RATE_HZ.into(), (-4800..100_800).map(sample).collect()),
    )
    .unwrap();
    rig.open(path);
    rig.wait_for("Cluster picture");
    assert!(rig.shows("Playing Hum") && rig.shows("Vibrato") && !rig.shows("Bloom"));

    let middle = rig.place("Cluster picture").center();
    rig.button(middle, true);
    rig.steps(5);
    assert!(rig.peak > 0.02);
    rig.button(middle, false);
    rig.steps(30);
    assert_eq!(rig.peak, 0.0);

    rig.click("Note curves");
    rig.click("Pitch");
    let plot = rig.place("Key down");
    rig.drag(plot.left_top() + vec2(8.0, 2.0), vec2(0.5 * plot.width(), 0.0));
    let loaded = rig.api.instruments.loaded();
    let Model::Cycle(model) = &loaded.preset.middle().model else { panic!("not cycles") };
    let drawn = model.advisor.manner(246.94, model.advisor.loud_db).attack.pitch_cents;
    assert!(drawn[..6].iter().all(|&cents| cents > 180.0) && drawn[11].abs() < 20.0, "{drawn:?}");
}

#[test]
fn a_window_forced_far_below_its_least_size_still_draws() {
    let mut rig = Rig::new();
    for size in [vec2(460.0, 310.0), vec2(30.0, 20.0), WINDOW.size.into()] {
        rig.window.set_size(size);
        rig.drag((0.5 * size).to_pos2(), vec2(5.0, 5.0));
        assert!(rig.place("Mode picture").size().min_elem() > 150.0);
    }
}

#[test]
fn every_control_has_its_place_in_the_smallest_window_and_an_idle_editor_rests() {
    let mut rig = Rig::new();
    let window = Rect::from_min_size(Pos2::ZERO, WINDOW.min_size.into());
    let mut knobs = 0;
    for page in ["Sound", "Space", "Mod", "Routes", "Play", "Tuning", "Zone"] {
        rig.click(page);
        let places: Vec<_> = rig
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
    let routes = rig.api.instruments.loaded().preset.routes.len();
    assert_eq!(
        knobs,
        Control::ALL.iter().filter(is_knob).count() + routes + 6,
        "and each route's amount, the root and a zone's five"
    );
    rig.window.remove_cursor();
    rig.window.run();
    assert_eq!(rig.window.run(), 1);
}

/// A strike whose one partial turns by `radians` a sample, and the silence that ends a capture.
fn ring(radians: f32) -> Vec<f32> {
    let ring = (0..48_000).map(|n| 0.4 * (radians * n as f32).sin() * (-1.5e-4 * n as f32).exp());
    ring.chain(vec![0.0; 100_000]).collect()
}

#[test]
fn one_click_captures_the_input_and_plays_it() {
    let mut rig = Rig::new();
    rig.click("Capture");
    assert!(rig.shows("No sound reaches the Synth"));
    rig.feed(ring(0.0576));
    rig.wait_for("Playing Ring A4");
    rig.click("Undo");
    assert!(rig.shows("Playing Marimba"));
}

#[test]
fn its_own_capture_is_not_offered_once_another_sound_plays() {
    let mut rig = Rig::new();
    for (radians, name) in [(0.0576, "Ring A4"), (0.1152, "Ring A5")] {
        rig.click("Capture");
        rig.feed(ring(radians));
        rig.wait_for(&format!("Playing {name}"));
        rig.wait(|rig| rig.api.instruments.items().iter().any(|item| item.name == name));
        // The waveform covers the place of the offer, so the second capture arrives unseen.
        if rig.shows("Waveform") {
            rig.click("Waveform");
        }
    }
    rig.click("Undo");
    rig.wait_for("Playing Ring A4");
    assert!(rig.api.instruments.offered().is_none());
}

#[test]
fn a_new_capture_in_the_library_is_offered_and_played_with_one_click() {
    let mut rig = Rig::new();
    let mut wok = eigentone_dsp::Instrument { name: "Wok".into(), ..lid() };
    Library::at(rig.api.instruments.library_folder()).add(&mut wok).unwrap();
    let offer = "Play the new capture “Wok”";
    rig.wait_for(offer);
    assert!(rig.shows("Playing Marimba"));
    rig.click(offer);
    rig.wait(|rig| rig.shows("Playing Wok") && !rig.shows(offer));
}
