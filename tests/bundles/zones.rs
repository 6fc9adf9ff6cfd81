//! Instruments of several zones, and the states that hold them.

use std::path::PathBuf;

use eigentone_dsp::modal::{Layer, StereoImage};
use eigentone_dsp::{Model, Preset, Zone};
use eigentone_files::instrument;
use eigentone_hosts::signals::{cents_from, key_hz, level_db, sound};
use eigentone_hosts::{Event, Instance, Kind, Plugin, captures, wait_for, wait_for_capture};
use serde_json::Value;

use crate::studio::*;

/// Each note's key, and the ratio of its overtone, by which its zone can be told in any other's place.
const NOTES: [(u8, f64); 3] = [(55, 2.76), (64, 3.93), (74, 5.4)];

/// The three notes in one take, each struck while the last still rings.
fn three_notes() -> Vec<f32> {
    let note = |t: f64, (key, ratio): (u8, f64)| {
        let mode = |ratio: f64, decay: f64| {
            (std::f64::consts::TAU * ratio * key_hz(key) * t).sin() * (-decay * t).exp()
        };
        if t < 0.0 { 0.0 } else { 0.25 * mode(1.0, 3.5) + 0.12 * mode(ratio, 6.0) }
    };
    sound(RATE_HZ, 5.0, |t| (0..3).map(|n| note(t - 1.2 * n as f64, NOTES[n])).sum())
}

/// Checks a note's root, and its overtone in the third difference, which lifts that above the root.
fn assert_plays(synth: &mut Plugin, key: u8, (root_key, ratio): (u8, f64)) -> Vec<f32> {
    synth.player().reset();
    let played = synth.play(SECOND / 2, &[(0, Event::on(key))]).mono();
    let treble: Vec<_> = played.windows(4).map(|x| x[3] - 3.0 * x[2] + 3.0 * x[1] - x[0]).collect();
    assert!(cents_from(key_hz(root_key), &played, RATE_HZ).abs() < 2.0, "key {key}");
    assert!(cents_from(ratio * key_hz(root_key), &treble, RATE_HZ).abs() < 2.0, "key {key}");
    played
}

#[test]
fn three_pitches_in_one_take_are_captured_played_saved_and_reopened() {
    let studio = Studio::new();
    let (mut synth, mut analyzer) = (studio.synth(), studio.analyzer());
    synth.set("Follow Captures", "On");
    record(&mut analyzer, &three_notes());
    let learned = instrument::read_preset(&wait_for_capture(studio.library(), 1)).unwrap();
    assert!(learned.zones.iter().map(|zone| zone.key).eq(NOTES.map(|note| note.0)));
    wait_for("the Synth to follow", || (synth.main.preset() == learned).then_some(()));
    let played = NOTES.map(|note| assert_plays(&mut synth, note.0, note));

    let project = synth.main.save();
    std::fs::remove_file(&captures(studio.library())[0]).unwrap();
    let mut reopened = Instance::new(Kind::Synth, studio.library());
    assert!(reopened.load(&project) && reopened.save() == project);
    let mut reopened = Plugin::from(reopened, RATE_HZ);
    assert!(NOTES.map(|note| assert_plays(&mut reopened, note.0, note)) == played);
    let as_vst3 = studio.as_vst3(&mut reopened).save_json();
    assert_eq!(as_vst3["fields"], reopened.main.save_json()["fields"]);
}

#[test]
fn with_the_kit_switch_each_object_gets_a_key_and_keeps_its_pitch() {
    let studio = Studio::new();
    let (mut synth, mut analyzer) = (studio.synth(), studio.analyzer());
    analyzer.set("Kit", "On");
    record(&mut analyzer, &three_notes());
    synth
        .main
        .load_preset(&instrument::read_preset(&wait_for_capture(studio.library(), 1)).unwrap());
    for (key, note) in (36..).zip(NOTES) {
        assert_plays(&mut synth, key, note);
    }
}

fn fixture() -> PathBuf {
    eigentone_hosts::root().join("tests/fixtures/synth-state-2.json")
}

/// Tuning forks that use what version 2 has added: a plain zone on A4, a retuned and softer one
/// with a soft take on A5, and a pad on C2 that lies on the left.
fn forks() -> Preset {
    let fork = |hz: f32| {
        let Model::Modal(mut model) = tuning_fork(3.0).model else { unreachable!() };
        model.modes[0].hz = hz.into();
        Zone::new(hz, Model::Modal(model))
    };
    let [plain, mut high, mut pad] = [440.0, 880.0, 1234.0].map(fork);
    (high.tune_cents, high.level_db) = (-20.0, -6.0);
    high.response.layers.push(Layer::new(0.25, &[-3.0], &[]));
    let mut image = StereoImage::default();
    image.modes.push([0.9, 0.0]);
    (pad.name, pad.key, pad.pad, pad.choke, pad.stereo) = ("Bell".into(), 36, true, 1, Some(image));
    let mut preset = Preset::new(vec![plain, high, pad]);
    preset.name = "Forks".into();
    preset
}

#[test]
fn a_state_of_version_2_opens_whole_and_sounds_as_it_says() {
    let (studio, text) = (Studio::new(), std::fs::read(fixture()).unwrap());
    let (mut synth, state): (_, Value) = (studio.synth(), serde_json::from_slice(&text).unwrap());
    assert!(synth.main.load_json(&state) && synth.main.preset() == forks());
    assert_eq!(synth.main.save_json()["fields"], state["fields"]);
    let [plain, high, pad] = [69, 81, 36].map(|key| {
        synth.player().reset();
        synth.play(SECOND / 2, &[(0, Event::on(key))])
    });
    assert!(cents_from(440.0, &plain.mono(), RATE_HZ).abs() < 0.5);
    assert!((cents_from(880.0, &high.mono(), RATE_HZ) + 20.0).abs() < 0.5);
    assert!((level_db(&plain.mono()) - level_db(&high.mono()) - 6.0).abs() < 0.3);
    assert!(cents_from(1234.0, &pad.mono(), RATE_HZ).abs() < 0.5);
    assert!(level_db(&pad.channels[0]) > level_db(&pad.channels[1]) + 20.0);
}

#[test]
#[ignore = "it wrote the fixture, which must never change"]
fn write_the_fixture_if_there_is_none() {
    let mut synth = Studio::new().synth();
    synth.main.load_preset(&forks());
    if !fixture().exists() {
        std::fs::write(fixture(), format!("{:#}\n", synth.main.save_json())).unwrap();
    }
}

#[test]
fn only_a_state_that_needs_version_2_has_it() {
    let studio = Studio::new();
    let mut synth = studio.synth();
    for (preset, version) in [(forks(), 2), (tuning_fork(1.0).into(), 1)] {
        synth.main.load_preset(&preset);
        let fields = &synth.main.save_json()["fields"];
        let file: Value = serde_json::from_str(fields["instrument"].as_str().unwrap()).unwrap();
        assert_eq!(fields["state_version"].as_str(), Some(&*version.to_string()));
        assert_eq!(file["version"], version);
    }
}

#[test]
fn the_largest_instrument_fits_in_a_state() {
    let studio = Studio::new();
    let mut synth = studio.synth();
    synth.main.load_preset(&eigentone_hosts::large_preset(Preset::MAX_ZONES));
    assert_eq!(synth.main.preset().zones.len(), Preset::MAX_ZONES);
}
