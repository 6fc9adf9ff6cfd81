//! Zones, partials, sample folders and dimmed controls, as a user meets them.

use std::sync::Arc;

use egui::vec2;
use eigentone_dsp::modal::{ModalModel, Mode};
use eigentone_dsp::play::{Control, Event};
use eigentone_dsp::{Model, Preset, Recording, Zone};
use eigentone_files::{audio, instrument};

use super::rig::{RATE_HZ, Rig};
use crate::editor::session::Session;
use crate::editor::widgets::why_idle;

/// Zones on A3, A4 and A5. Each has a partial of two modes at its root, and one mode above.
fn with_three_zones() -> Rig {
    let zone = |hz: f32| {
        let mode = |hz: f32, amplitude| Mode {
            hz: hz.into(),
            amplitude,
            decay_per_s: 9.0,
            ..Mode::default()
        };
        let modes = vec![mode(hz, 0.3), mode(3.0 * hz, 0.1), mode(hz + 1.0, 0.2)];
        Zone::new(hz, Model::Modal(ModalModel { modes, ..ModalModel::default() }))
    };
    let (mut rig, mut preset) = (Rig::new(), Preset::new([220.0, 440.0, 880.0].map(zone).into()));
    preset.name = "Three".into();
    let path = rig.folder.path().join("three.eigentone");
    instrument::write_preset(&path, &preset).unwrap();
    rig.open(path);
    rig.wait_for("Playing Three");
    rig
}

fn session(rig: &Rig) -> &Session {
    &rig.window.state().1.as_ref().unwrap().session
}

fn preset(rig: &mut Rig) -> Arc<Preset> {
    rig.wait(|rig| !rig.api.instruments.is_editing());
    rig.steps(20);
    rig.api.instruments.loaded().preset.clone()
}

#[test]
fn a_zone_is_heard_moved_set_deleted_and_added_and_each_step_is_undone() {
    let mut rig = with_three_zones();
    let mut steps = vec![preset(&mut rig)];
    let [low, middle] = ["Zone A3", "Zone A4"].map(|zone| rig.place(zone).center());
    rig.click_at(low, 1);
    assert!(rig.peak > 1e-3 && rig.api.snapshot().sounding_zones == 0b001);

    rig.drag(low, (middle - low) * (2.0 / 7.0));
    steps.push(preset(&mut rig));
    assert_eq!(steps[1].zones[0].key, 60);
    for (knob, text) in [("Retune", "-14 ct"), ("Zone Level", "−3,5"), ("Pan", "40 left")] {
        rig.click(&format!("Type {knob}"));
        rig.enter(text);
        steps.push(preset(&mut rig));
    }
    let Zone { tune_cents, level_db, pan, .. } = steps[4].zones[0];
    assert_eq!([tune_cents, level_db, pan], [-14.0, -3.5, -0.4]);

    rig.click("Delete this zone");
    steps.push(preset(&mut rig));
    assert!(steps[5].zones == steps[0].zones[1..]);
    rig.click("Add from another…");
    rig.click("Pan lid");
    rig.wait_for("Add D4");
    rig.click("Add D4");
    assert_eq!(preset(&mut rig).zones.len(), 3);
    assert!(rig.shows("Zone D4 Pan lid") && session(&rig).zone().root_hz == 300.0);

    while let Some(before) = steps.pop() {
        rig.click("Undo");
        assert!(preset(&mut rig) == before, "step {}", steps.len());
    }
}

#[test]
fn the_picture_shows_the_zone_that_is_played() {
    let mut rig = with_three_zones();
    rig.window.remove_cursor();
    rig.steps(2);
    rig.api.play(Event::NoteOn { channel: 0, key: 80, id: None, velocity: 0.8 });
    rig.steps(4);
    assert_eq!(session(&rig).zone().key, 81);
    assert!(session(&rig).shown_snapshot().unwrap().mode_levels[0] > 0.01);
    for (key, zone_key) in [(55, 57), (83, 81)] {
        rig.api.play(Event::NoteOn { channel: 0, key, id: None, velocity: 0.8 });
        rig.steps(2);
        assert_eq!(session(&rig).zone().key, zone_key, "also one that still rings");
    }
}

#[test]
fn the_close_modes_of_a_partial_move_and_fall_silent_together() {
    let mut rig = with_three_zones();
    let heads = |rig: &Rig| -> Vec<_> {
        let editor = rig.window.state().1.as_ref().unwrap();
        let scene = editor.modal.scene(rig.place("Mode picture"), &editor.session);
        scene.stems.iter().map(|stem| stem.head).collect()
    };
    assert_eq!(heads(&rig).len(), 2);
    rig.drag(heads(&rig)[0], vec2(40.0, 30.0));
    let [first, other, second] = rig.modes()[..] else { panic!("three modes") };
    assert!(first.hz > 470.0 && (second.hz - first.hz - 1.0).abs() < 1e-3 && other.hz == 1320.0);
    assert!(first.amplitude < 0.2 && (first.amplitude / second.amplitude - 1.5).abs() < 1e-3);
    rig.click_at(heads(&rig)[0], 2);
    rig.wait(|rig| rig.modes().iter().map(|mode| mode.muted).eq([true, false, true]));
}

#[test]
fn a_control_is_dimmed_only_while_it_has_nothing_to_act_on() {
    let mut rig = with_three_zones();
    let idle = |rig: &Rig| {
        [Control::Coupling, Control::Mix, Control::Bloom]
            .map(|it| why_idle(it, session(rig)).is_some())
    };
    assert_eq!(idle(&rig), [true, true, false]);
    rig.api.instruments.open(crate::Origin::Factory("Tam-Tam".into()));
    rig.wait_for("Playing Tam-Tam");
    rig.api.set_control(Control::Input, 1.0);
    rig.steps(2);
    assert_eq!(idle(&rig), [false; 3]);
}

#[test]
fn a_folder_of_samples_is_learned_from_the_chooser() {
    let mut rig = Rig::new();
    let folder = rig.folder.path().join("Bars v1.2");
    std::fs::create_dir(&folder).unwrap();
    for (name, hz) in [("A3", 220.0), ("E4", 329.6), ("A4", 440.0)] {
        let ring = |n: i32| {
            let t = n as f32 / RATE_HZ;
            0.4 * (std::f32::consts::TAU * hz * t).sin() * (-6.0 * t).exp()
        };
        let sample = Recording::mono(RATE_HZ.into(), (0..48_000).map(ring).collect());
        audio::write_wav(&folder.join(format!("bar {name}.wav")), &sample).unwrap();
    }
    rig.open(folder.clone());
    rig.wait(|rig| rig.api.instruments.folder().is_some_and(|listed| listed.path == folder));
    rig.click("Learn this folder");
    rig.wait_for("Playing Bars v1.2");
    let mut keys: Vec<_> = preset(&mut rig).zones.iter().map(|zone| zone.key).collect();
    keys.sort();
    assert_eq!(keys, [57, 64, 69]);
}
