//! `learn`, run as a user runs it.

use std::process::{Command, Output};

use eigentone_dsp::{Preset, Recording};
use eigentone_files::{audio, instrument};
use eigentone_signals::strikes::{RATE_HZ, Tone, bar, sum};
use eigentone_signals::tones::hz;

/// Learns from one take of three notes.
fn learn(flags: &str) -> (Output, Option<Preset>) {
    let note = |key: f64| {
        let tones = bar(1.0).map(|t| Tone { hz: t.hz * hz(key) / 440.0, decay_per_s: 9.0, ..t });
        sum(&tones, RATE_HZ, 0.8)
    };
    let samples = [67.0, 60.0, 64.0].into_iter().flat_map(note).map(|x| x as f32).collect();
    let folder = tempfile::tempdir().unwrap();
    audio::write_wav(&folder.path().join("in.wav"), &Recording::mono(RATE_HZ, samples)).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_eigentone"));
    command
        .current_dir(folder.path())
        .args(format!("learn --linear -o out in.wav {flags}").split_whitespace());
    (command.output().unwrap(), instrument::read_preset(&folder.path().join("out")).ok())
}

fn keys(preset: Option<Preset>) -> Vec<(u8, u8)> {
    preset.unwrap().zones.iter().map(|zone| (zone.key, zone.choke)).collect()
}

#[test]
fn the_summary_lists_the_zones_and_the_root_moves_them_all() {
    let (output, preset) = learn("");
    let said = String::from_utf8(output.stdout).unwrap();
    assert!(said.contains("3 zones, from 3 strikes") && said.contains("329.6 Hz (E4)"), "{said}");
    assert_eq!(keys(preset), [(60, 0), (64, 0), (67, 0)]);
    assert_eq!(keys(learn("--root 659.3").1), [(72, 0), (76, 0), (79, 0)]);
}

#[test]
fn a_kit_s_pads_can_be_choked() {
    let (output, preset) = learn("--kit --choke 37,38,50");
    assert!(String::from_utf8(output.stderr).unwrap().contains("key 50 has no pad"));
    assert_eq!(keys(preset), [(36, 0), (37, 1), (38, 1)]);
}

#[test]
fn flags_that_contradict_each_other_write_nothing() {
    for flags in ["--kit --engine cycle", "--kit --root 440", "--choke 200", "."] {
        let (output, preset) = learn(flags);
        assert!(output.status.code() == Some(2) && preset.is_none(), "{flags}");
    }
}
