//! Projects and presets.

use eigentone_hosts::signals::{cents_from, level_db, roughness};
use eigentone_hosts::{Event, Instance, Kind, Plugin, signals};
use serde_json::json;

use crate::studio::*;

#[test]
fn every_control_of_each_plugin_keeps_its_value() {
    let studio = Studio::new();
    for kind in [Kind::Synth, Kind::Analyzer, Kind::Resonator] {
        let mut plugin = Plugin::new(kind, studio.library(), RATE_HZ);
        let params = plugin.main.params();
        for param in &params {
            let share = if param.default > 0.5 * param.max { 0.13 } else { 0.87 };
            plugin.player().flush(Event::Param { id: param.id, value: share * param.max });
        }
        let (project, mut reopened) = (plugin.main.save(), Instance::new(kind, studio.library()));
        assert!(reopened.load(&project));
        for param in &params {
            assert_eq!(reopened.shown(&param.name), plugin.main.shown(&param.name));
            assert_ne!(reopened.shown(&param.name), reopened.text(param.id, param.default));
        }
        assert!(reopened.save() == project);
    }
}

#[test]
fn loading_a_state_while_notes_sound_makes_no_click() {
    let studio = Studio::new();
    let mut other = studio.synth_with(&both_engines()[1]);
    for (name, text) in
        [("Level", "-20"), ("Brightness", "6"), ("Transpose", "7"), ("Decay", "0.5")]
    {
        other.set(name, text);
    }
    let mut synth = studio.synth_with(&tuning_fork(0.5));
    let before = synth.play(SECOND / 4 + 13, &[(0, Event::on(57)), (0, Event::on(64))]).mono();
    assert!(synth.main.load(&other.main.save()));
    let after = synth.play(SECOND / 4, &[]).mono();
    let steady = roughness(&before[SECOND / 10..]);
    assert!(roughness(&[&before[SECOND / 10..], &after].concat()) < 1.5 * steady);
    assert!(level_db(&after[SECOND / 8..]) > level_db(&before) - 30.0, "the old note rings on");
    assert!(synth.main.save() == other.main.save());
}

#[test]
fn a_bad_state_changes_nothing() {
    let studio = Studio::new();
    let mut other = studio.synth();
    other.set("Decay", "5");
    let (good, bytes) = (other.main.save_json(), other.main.save());
    let text = good["fields"]["instrument"].as_str().unwrap();
    let with = |field: &str, value: &str| {
        let mut state = good.clone();
        state["fields"][field] = value.into();
        state
    };
    let too_large = |version: &str, megabytes: usize| {
        let mut state = with("padding", &" ".repeat(megabytes << 20));
        state["fields"]["state_version"] = version.into();
        state
    };
    let mut synth = studio.synth_with(&tuning_fork(2.0));
    let kept = synth.main.save();
    for bad in [&[], &bytes[..4], &bytes[..8], &bytes[..bytes.len() / 2], &[0xff; 64]] {
        assert!(!synth.main.load(bad));
    }
    for bad in [
        json!({ "params": {}, "fields": {} }),
        studio.analyzer().main.save_json(),
        with("state_version", "99"),
        with("instrument", ""),
        with("instrument", &text[..text.len() / 2]),
        with("instrument", r#"{"format": "eigentone", "version": 99}"#),
        with("tuning", r#"{"scale": {"name": "x", "text": "no scale"}}"#),
        too_large("1", 9),
        too_large("2", 65),
    ] {
        synth.main.load_json(&bad);
        assert!(synth.main.save() == kept);
    }
}

#[test]
fn the_tuning_is_in_the_state() {
    let studio = Studio::new();
    let mut synth = studio.synth_with(&tuning_fork(1.0));
    let scale = json!({ "scale": { "name": "fifths.scl", "text": "Fifths\n1\n3/2\n" } });
    let mut state = synth.main.save_json();
    state["fields"]["tuning"] = scale.to_string().into();
    assert!(synth.main.load_json(&state));
    let mut reopened = Instance::new(Kind::Synth, studio.library());
    assert!(reopened.load(&synth.main.save()));
    for synth in [&mut synth, &mut Plugin::from(reopened, RATE_HZ)] {
        let sound = synth.play(SECOND / 2, &[(0, Event::on(62))]).mono();
        assert!(cents_from(2.25 * signals::key_hz(60), &sound, RATE_HZ).abs() < 1.0);
    }
}

#[test]
fn the_host_hears_of_a_followed_capture_but_not_of_its_own_state() {
    let studio = Studio::new();
    let mut synth = studio.synth_with(&tuning_fork(1.0));
    synth.set("Follow Captures", "On");
    std::thread::sleep(std::time::Duration::from_millis(100));
    assert!(!synth.main.take_dirty());
    let path = studio.library().join("new.eigentone");
    eigentone_files::instrument::write(&path, &tuning_fork(2.0)).unwrap();
    eigentone_hosts::wait_for("mark_dirty", || synth.main.take_dirty().then_some(()));
    assert_eq!(synth.main.instrument(), tuning_fork(2.0));
}
