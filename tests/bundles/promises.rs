//! What a release promises to all later ones: its ids and ranges, and that its files and projects
//! open and sound the same. Each folder in `tests/promises` holds one version's fixtures.

use std::fs;
use std::path::PathBuf;

use eigentone_dsp::cycle::Packed;
use eigentone_dsp::{Preset, Route};
use eigentone_files::instrument;
use eigentone_hosts::{Event, Instance, Kind, Plugin, captures, signals, wait_for_capture};
use eigentone_signals::cymbal::cymbal;
use serde_json::{Value, json};

use crate::studio::*;

const KINDS: [Kind; 3] = [Kind::Analyzer, Kind::Synth, Kind::Resonator];
/// What rounding on another processor, or a better kernel, may change of a level.
const TOLERANCE_DB: f64 = 0.5;

fn folder() -> PathBuf {
    eigentone_hosts::root().join("tests/promises")
}

fn versions() -> Vec<PathBuf> {
    let versions: Vec<_> = folder().read_dir().unwrap().map(|it| it.unwrap().path()).collect();
    assert!(!versions.is_empty());
    versions
}

fn read_json(path: PathBuf) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// Each parameter's number, with its name, its default and its values along its travel.
fn parameters(instance: &mut Instance) -> Value {
    let params = instance.params();
    let describe = |param: eigentone_hosts::Param| {
        let travel =
            [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| instance.text(param.id, share * param.max));
        let default = instance.text(param.id, param.default);
        (
            param.id.to_string(),
            format!("{}: {default} in {}", param.name, travel.join(" | ")).into(),
        )
    };
    Value::Object(params.into_iter().map(describe).collect())
}

/// The level of each tenth of a second of two notes, and of their treble.
fn fingerprint(synth: &mut Plugin) -> Vec<f64> {
    let events = [
        (0, Event::on(57)),
        (SECOND / 5, Event::Midi([0x90, 64, 60])),
        (SECOND / 2, Event::off(57)),
    ];
    let sound = synth.play(SECOND * 7 / 10, &events).mono();
    let treble: Vec<_> = sound.windows(2).map(|x| x[1] - x[0]).collect();
    let tenths = sound.chunks(SECOND / 10).chain(treble.chunks(SECOND / 10));
    tenths.map(|tenth| (100.0 * signals::level_db(tenth)).round() / 100.0).collect()
}

fn assert_sounds_like(promised: &Value, synth: &mut Plugin, what: &str) {
    let (promised, now) = (promised.as_array().unwrap(), fingerprint(synth));
    let holds = promised
        .iter()
        .zip(&now)
        .all(|(then, now)| (then.as_f64().unwrap() - now).abs() < TOLERANCE_DB);
    assert!(
        holds && promised.len() == now.len(),
        "{what} sounded like {promised:?}, and now {now:?}"
    );
}

#[test]
fn ids_and_ranges_stay() {
    let studio = Studio::new();
    for (version, kind) in
        versions().into_iter().flat_map(|version| KINDS.map(|kind| (version.clone(), kind)))
    {
        let promised = &read_json(version.join("ids.json"))[format!("{kind:?}")];
        if promised.is_null() {
            assert!(kind == Kind::Resonator && version.ends_with("0.1.0"), "it was released later");
            continue;
        }
        let mut instance = Instance::new(kind, studio.library());
        assert_eq!(promised["clap_id"], kind.id().to_str().unwrap());
        let now = parameters(&mut instance);
        for (id, description) in promised["parameters"].as_object().unwrap() {
            assert_eq!(&now[id], description);
        }
    }
}

#[test]
fn old_files_and_projects_open_and_sound_the_same() {
    let studio = Studio::new();
    for version in versions() {
        let levels = read_json(version.join("levels.json"));
        let files = levels.as_object().unwrap().keys();
        for name in files.filter_map(|file| file.strip_suffix(".eigentone")) {
            let (file, project) = (format!("{name}.eigentone"), format!("synth-{name}.json"));
            let preset = instrument::read_preset(&version.join(&file)).unwrap();
            assert_sounds_like(&levels[&file], &mut synth_with(&studio, &preset), &file);
            let mut synth = studio.synth();
            assert_restores(&mut synth.main, &read_json(version.join(&project)));
            assert_sounds_like(&levels[&project], &mut synth, &project);
        }
        assert_restores(&mut studio.analyzer().main, &read_json(version.join("analyzer.json")));
        if version.join("resonator.json").exists() {
            let mut resonator = Instance::new(Kind::Resonator, studio.library());
            assert_restores(&mut resonator, &read_json(version.join("resonator.json")));
        }
    }
}

fn synth_with(studio: &Studio, preset: &Preset) -> Plugin {
    let mut synth = studio.synth();
    synth.main.load_preset(preset);
    synth
}

/// Instruments that between them use all of the format.
fn instruments(studio: &Studio) -> [(&'static str, Preset); 5] {
    let (mut analyzer, mut count) = (studio.analyzer(), 0);
    let mut capture = |sides: [Vec<f32>; 2]| {
        let before = captures(studio.library());
        let sides = sides.map(|side| signals::framed(RATE_HZ, &side));
        ["Off", "On"].into_iter().for_each(|text| analyzer.set("Capture", text));
        analyzer.player().run(sides[0].len(), &[&sides[0], &sides[1]], &[], 256);
        count += 1;
        wait_for_capture(studio.library(), count);
        let new = captures(studio.library()).into_iter().find(|it| !before.contains(it));
        instrument::read_preset(&new.unwrap()).unwrap()
    };
    let mut mono = |sound: Vec<f32>| capture([sound.clone(), sound]);
    let (modal, cycle) =
        (mono(signals::plate(RATE_HZ, 1.5)), mono(signals::phrase(RATE_HZ, &[55, 62, 59])));
    let alone = |key| [signals::phrase(RATE_HZ, &[key]), vec![0.0; SECOND / 2]].concat();
    let held = mono([53, 60, 67].map(alone).concat());
    let notes = &held.middle().habits.notes;
    assert!(notes.len() == 3 && notes[0].typical != Packed::default());
    let strike = |strength| cymbal(strength, 25.0, RATE_HZ, 3.0).into_iter().map(|x| x as f32);
    let crash = mono([0.15, 1.0].into_iter().flat_map(strike).collect());
    assert!(crash.middle().response.cascade.is_some());

    let left: Vec<_> =
        [0.5, 1.2].into_iter().flat_map(|pitch| signals::strike(RATE_HZ, pitch)).collect();
    let right = [0.0; 9].iter().chain(&left).take(left.len()).map(|x| 0.6 * x).collect();
    let mut whole = capture([left, right]);
    assert!(whole.zones.len() == 2 && whole.middle().stereo.is_some());
    whole.morph_to(cycle.clone());
    whole.routes =
        vec![Route::new("lfo1", "brightness", 3.0), Route::new("velocity", "morph", 0.4)];
    [("modal", modal), ("cycle", cycle), ("held", held), ("cymbal", crash), ("whole", whole)]
}

fn assert_restores(instance: &mut Instance, project: &Value) {
    assert!(instance.load_json(project));
    let now = instance.save_json();
    for (id, value) in project["params"].as_object().unwrap() {
        assert_eq!(&now["params"][id], value, "{id}");
    }
}

#[test]
#[ignore = "`cargo xtask promise` runs this"]
fn record() {
    let (studio, version) = (Studio::new(), folder().join(env!("CARGO_PKG_VERSION")));
    fs::create_dir(&version).expect("a release is recorded once; raise the version first");
    let write =
        |name: &str, value: &Value| fs::write(version.join(name), format!("{value:#}\n")).unwrap();
    let (mut analyzer, mut levels) = (studio.analyzer(), json!({}));
    for (name, preset) in instruments(&studio) {
        let (file, project) = (format!("{name}.eigentone"), format!("synth-{name}.json"));
        instrument::write_preset(&version.join(&file), &preset).unwrap();
        levels[&file] = fingerprint(&mut synth_with(&studio, &preset)).into();

        let mut synth = synth_with(&studio, &preset);
        for (name, text) in [
            ("Decay", "2"),
            ("Brightness", "-2"),
            ("Release", "0.5"),
            ("Level", "-3"),
            ("Room", "30%"),
        ] {
            synth.set(name, text);
        }
        let mut state = synth.main.save_json();
        let scale = json!({ "scale": { "name": "7-edo.scl", "text": "7-edo\n1\n171.42857\n" } });
        state["fields"]["tuning"] = scale.to_string().into();
        let mut synth = studio.synth();
        assert_restores(&mut synth.main, &state);
        write(&project, &synth.main.save_json());
        levels[&project] = fingerprint(&mut synth).into();
    }
    write("levels.json", &levels);
    for (name, text) in [("MIDI Out", "MPE"), ("Capture As", "Phrase"), ("Gate", "-45")] {
        analyzer.set(name, text);
    }
    write("analyzer.json", &analyzer.main.save_json());
    let mut resonator = Plugin::new(Kind::Resonator, studio.library(), RATE_HZ);
    resonator.main.load_instrument(&tuning_fork(2.0));
    resonator.set("Mix", "60%");
    write("resonator.json", &resonator.main.save_json());
    let ids = KINDS.map(|kind| {
        let parameters = parameters(&mut Instance::new(kind, studio.library()));
        (
            format!("{kind:?}"),
            json!({ "clap_id": kind.id().to_str().unwrap(), "parameters": parameters }),
        )
    });
    write("ids.json", &Value::Object(ids.into_iter().collect()));
}
