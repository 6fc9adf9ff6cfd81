//! `render`, `inspect` and `list`, run as a user runs them.

use std::f32::consts::TAU;
use std::process::{Command, Output};
use std::sync::{Arc, LazyLock};

use eigentone_dsp::modal::{ModalModel, Mode, StereoImage};
use eigentone_dsp::play::{Control, Controls, Engine, Event, Prepared};
use eigentone_dsp::{Instrument, Model, Preset, Recording, Route};
use eigentone_files::midi::{Message, Writer};
use eigentone_files::{audio, instrument};
use eigentone_learn::{Options, Progress, learn};
use eigentone_signals::measure::*;
use eigentone_signals::tones::{frames, reed};
use tempfile::TempDir;

const RATE_HZ: f32 = 48_000.0;

/// Four partials on 200 Hz, of which the first two are weakly coupled.
static BELL: LazyLock<Instrument> = LazyLock::new(|| {
    let mode =
        |(hz, amplitude)| Mode { hz, amplitude, decay_per_s: 1.0, phase: -1.0, ..Mode::default() };
    let modes = [(200.0, 0.5), (400.5, 0.15), (1080.0, 0.1), (1790.0, 0.05)].map(mode).into();
    Instrument::new(200.0, Model::Modal(ModalModel { modes, ..ModalModel::default() }))
});

/// Learned from three steady notes of five harmonics.
static REED: LazyLock<Instrument> = LazyLock::new(|| {
    let note = |hz| [reed(hz, 0.2, 0.8), vec![0.0; frames(0.2)]].concat();
    let phrase = Recording::mono(RATE_HZ.into(), [196.0, 247.0, 294.0].map(note).concat());
    let options = Options { engine: eigentone_learn::Engine::Cycle, ..Options::default() };
    learn(&[phrase], options, &Progress::default()).unwrap().instrument
});

/// A folder that holds `bell.eigentone` and `reed.eigentone`, and is the library too.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        instrument::write(&folder.path().join("bell.eigentone"), &BELL).unwrap();
        instrument::write(&folder.path().join("reed.eigentone"), &REED).unwrap();
        Self(folder)
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn run(&self, words: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_eigentone"));
        command.args(words.split(' ')).current_dir(&self.0).env("EIGENTONE_LIBRARY", self.0.path());
        command.output().unwrap()
    }

    fn json(&self, words: &str) -> serde_json::Value {
        serde_json::from_slice(&self.run(words).stdout).unwrap()
    }

    fn render(&self, words: &str) -> Vec<f32> {
        let output = self.run(&format!("render -o out.wav {words}"));
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        audio::read(&self.0.path().join("out.wav")).unwrap().mixed()
    }
}

#[test]
fn a_strike_gives_the_modes_back_at_their_level() {
    let sound = Folder::new().render("bell.eigentone --strike 1.1 --seconds 0.5");
    let Model::Modal(model) = &BELL.model else { unreachable!() };
    assert_eq!(sound.len(), frames(0.5));
    assert!(peak(&sound) > 0.82, "it must pass the usual limiter's knee");
    for (n, sample) in sound.into_iter().enumerate().skip(frames(0.01)) {
        let t = n as f32 / RATE_HZ;
        let modes = model.modes.iter().map(|m| {
            m.amplitude * (-m.decay_per_s * t).exp() * (TAU * m.hz as f32 * t + m.phase).cos()
        });
        assert!((sample - 1.1 * modes.sum::<f32>()).abs() < 2e-3, "at {t} s");
    }
}

#[test]
fn a_midi_file_gives_the_engines_samples_and_runs_until_they_have_died_away() {
    let folder = Folder::new();
    let mut writer = Writer::create(&folder.0.path().join("tune.mid")).unwrap();
    for (time_s, bytes) in [(0.1, [0x90, 60, 100]), (0.4, [0x80, 60, 0])] {
        writer.push(Message { time_s, bytes }).unwrap();
    }
    writer.finish().unwrap();
    for (name, instrument) in [("bell", &BELL), ("reed", &REED)] {
        let sound = folder.render(&format!("{name} --midi tune.mid --set release=0.2"));
        assert!((frames(0.6)..frames(1.0)).contains(&sound.len()) && sound.last() == Some(&0.0));
        let mut engine = Engine::new(RATE_HZ, Arc::new(Prepared::new(instrument)));
        let mut controls = Controls::default();
        controls.set(Control::Release, 0.2);
        engine.set_controls(&controls);
        let mut sides = vec![vec![0.0; frames(0.6)]; 2];
        for (seconds, bytes) in
            [(0.0..0.1, [0x90, 60, 100]), (0.1..0.4, [0x80, 60, 0]), (0.4..0.6, [0; 3])]
        {
            let span = frames(seconds.start)..frames(seconds.end);
            let [left, right] = &mut sides[..] else { unreachable!() };
            engine.process(None, &mut left[span.clone()], &mut right[span]);
            Event::from_midi(bytes).into_iter().for_each(|event| engine.handle(event));
        }
        assert!(
            Recording { rate_hz: RATE_HZ.into(), channels: sides }.mixed() == sound[..frames(0.6)]
        );
    }
}

#[test]
fn gestures_are_played_time_for_time_at_their_loudness() {
    let folder = Folder::new();
    let row =
        |n| format!("{},{},{},0,1.6\n", n as f32 / 100.0, 300, if n < 50 { -40 } else { -10 });
    folder.write(
        "g.csv",
        &format!(
            "time,pitch_hz,loudness_db,noisiness,brightness\n{}",
            (0..100).map(row).collect::<String>()
        ),
    );
    let sound = folder.render("reed --gestures g.csv");
    assert_pitch(during(&sound, 0.6..0.9), 300.0);
    assert!((rms_db(during(&sound, 0.465..0.485)) + 40.0).abs() < 1.0);
    assert!((rms_db(during(&sound, 0.505..0.525)) + 10.0).abs() < 1.0);
    assert!((frames(1.0)..frames(1.3)).contains(&sound.len()));
}

#[test]
fn the_reference_note_of_a_nineteen_tone_map_sits_at_its_frequency() {
    let folder = Folder::new();
    let steps: String = (1..=19).map(|n| format!("{:.5}\n", n as f32 * 1200.0 / 19.0)).collect();
    folder.write("19.scl", &format!("! 19.scl\nNineteen\n19\n{steps}"));
    folder.write("19.kbm", "0\n0\n127\n60\n64\n333.0\n19\n");
    for (name, key, hz) in [("bell", 64, 333.0), ("reed", 64, 333.0), ("bell", 83, 666.0)] {
        let sound =
            folder.render(&format!("{name} --note {key} --scl 19.scl --kbm 19.kbm --seconds 0.5"));
        assert_pitch(during(&sound, 0.2..0.5), hz);
    }
}

#[test]
fn audio_of_another_rate_plays_the_sidechain_at_its_own_pitch() {
    let folder = Folder::new();
    let recording = Recording::mono(32_000.0, reed(450.0, 0.2, 0.5));
    audio::write_wav(&folder.0.path().join("voice.wav"), &recording).unwrap();
    let dry = folder.render("reed --from voice.wav --rate 48000 --set mix=0");
    assert!((partial_db(during(&dry, 0.2..0.6), 300.0) - db(0.2)).abs() < 0.01);
    assert!(click_db(during(&dry, 0.2..0.6)) < -90.0);
    assert_pitch(during(&folder.render("reed --from voice.wav --rate 48000"), 0.3..0.6), 300.0);
    let tuned = folder.render("bell --from voice.wav --rate 48000 --note 69 --seconds 1.5");
    assert_pitch(during(&tuned, 1.0..1.5), 440.0);
}

#[test]
fn a_files_routes_and_second_instrument_play_as_the_flags_do_and_unknown_routes_are_named() {
    let folder = Folder::new();
    let mut preset = Preset::from(BELL.clone());
    preset.morph_to(REED.clone().into());
    preset.routes = vec![Route::new("lfo9", "morph", 1.0), Route::new("velocity", "morph", 0.5)];
    instrument::write_preset(&folder.0.path().join("both.eigentone"), &preset).unwrap();
    let by_flags =
        folder.render("bell --with reed --route velocity:morph=0.5 --note 57 --seconds 0.3");
    assert!(by_flags == folder.render("both --note 57 --seconds 0.3"));
    assert!(by_flags != folder.render("bell --note 57 --seconds 0.3"));
    let said = folder.run("render both --note 57 --seconds 0.1 -o out.wav").stderr;
    assert!(String::from_utf8_lossy(&said).contains("\"lfo9\" to \"morph\" was passed over"));
}

#[test]
fn a_zone_is_struck_by_its_key_and_in_stereo_if_it_was_learned_so() {
    let folder = Folder::new();
    let mut preset = Preset::from(BELL.clone());
    let mut high = preset.zones[0].clone();
    let mut image = StereoImage::default();
    image.modes = vec![[1.0, 0.0]; 4];
    (high.key, high.stereo) = (80, Some(image));
    preset.zones.insert(0, high);
    instrument::write_preset(&folder.0.path().join("two.eigentone"), &preset).unwrap();
    let zones = &folder.json("inspect two --json")["zones"];
    assert_eq!([&zones[0]["key"], &zones[1]["key"]], [55, 80]);
    for (key, right_db) in [(55, -20.0..0.0), (80, -301.0..-100.0)] {
        folder.render(&format!("two --strike 0.5 --key {key} --seconds 0.1"));
        let sides = audio::read(&folder.0.path().join("out.wav")).unwrap().channels;
        assert!(right_db.contains(&rms_db(&sides[1])), "on key {key}");
    }
}

#[test]
fn a_fault_gets_its_message_and_status_and_replaces_nothing() {
    let folder = Folder::new();
    folder.write("out.wav", "kept");
    folder.write("bad.scl", "Broken\n2\n3/2\ntwo\n");
    for (words, status, message) in [
        ("nothing --note 60", 1, "eigentone list"),
        ("reed --strike 1", 1, "cannot be struck"),
        ("bell --note 60 --scl bad.scl", 1, "bad.scl: line 4"),
        ("bell --midi bad.scl", 1, "not a Standard MIDI file"),
        ("bell --note 60 --seconds 80000", 1, "4 GB"),
        ("bell --note 60 --set decay=0", 2, "0.1 to 10"),
        ("bell --note 60 --set colour=1", 2, "no control"),
        ("bell --note 60 --seconds nan", 2, "give a number"),
        ("bell --note 60 --strike 1", 2, "cannot be used with"),
        ("bell --from out.wav", 2, "is an input"),
        ("bell --note 60 --route lfo9:tune=1", 2, "no source"),
        ("bell --note 60 --route lfo1:voices=1", 2, "cannot be modulated"),
        ("bell --note 60 --with nothing", 1, "eigentone list"),
        ("bell", 2, "required"),
    ] {
        let output = folder.run(&format!("render -o out.wav {words}"));
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(status) && said.contains(message), "{words}: {said}");
        assert_eq!(std::fs::read(folder.0.path().join("out.wav")).unwrap(), b"kept");
    }
}

#[test]
fn inspect_and_list_tell_what_there_is_despite_a_damaged_file() {
    let folder = Folder::new();
    folder.write("cut.eigentone", "{\"format\": \"eig");
    let bell = folder.json("inspect bell.eigentone --json");
    assert_eq!((bell["engine"].as_str(), bell["root_hz"].as_f64()), (Some("modal"), Some(200.0)));
    assert_eq!(
        bell["modes"][1],
        serde_json::json!({"hz": 400.5, "decay_per_s": 1.0, "amplitude": 0.15, "phase": -1.0})
    );
    assert_eq!(folder.json("inspect reed --json")["engine"], "cycle");
    let listing = folder.json("list --json");
    assert_eq!(listing["library"].as_array().unwrap().len(), 2);
    assert!(listing["factory"].as_array().unwrap().iter().any(|row| row["name"] == "Dulcimer"));
    assert!(
        String::from_utf8_lossy(&folder.run("list").stderr)
            .contains("cut.eigentone: it is cut off")
    );
}
