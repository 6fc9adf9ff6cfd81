//! Folders, SFZ files and loose recordings of known notes.

use std::path::PathBuf;

use eigentone_dsp::{Model, Recording};
use eigentone_files::audio::write_wav;
use eigentone_import::learn_from;
use eigentone_learn::{LearnedPreset, PresetOptions, Progress};
use eigentone_signals::strikes::{RATE_HZ, Tone, bar, noise, sum, times_s};
use eigentone_signals::tones::hz;
use tempfile::TempDir;

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn sound(&self, name: &str, samples: impl IntoIterator<Item = f64>) {
        let samples = samples.into_iter().map(|x| x as f32).collect();
        write_wav(&self.path(name), &Recording::mono(RATE_HZ, samples)).unwrap();
    }

    fn bar(&self, name: &str, key: f64, strength: f64, gain: f64) {
        let tuned =
            |t: Tone| Tone { hz: t.hz * hz(key) / 440.0, amplitude: gain * t.amplitude, ..t };
        self.sound(name, sum(&bar(strength).map(tuned), RATE_HZ, 1.0));
    }

    fn hiss(&self, name: &str, decay_per_s: f64, seed: u64) {
        let samples = noise(seed).zip(times_s(RATE_HZ, 0.6));
        self.sound(name, samples.map(|(x, t)| 0.1 * x * (-decay_per_s * t).exp()));
    }

    fn sfz(&self, text: &str) -> LearnedPreset {
        std::fs::write(self.path("map.sfz"), text).unwrap();
        self.learn("map.sfz")
    }

    fn learn(&self, name: &str) -> LearnedPreset {
        let mut options = PresetOptions::default();
        options.linear = true;
        learn_from(&[self.path(name)], &options, &Progress::default()).unwrap()
    }
}

fn keys(learned: &LearnedPreset) -> Vec<u8> {
    learned.preset.zones.iter().map(|zone| zone.key).collect()
}

#[test]
fn an_sfz_gives_a_zone_for_each_key_with_its_layers_at_their_true_levels() {
    let folder = Folder::new();
    for key in [60, 66] {
        folder.bar(&format!("{key} hard.wav"), f64::from(key) + 0.2, 1.0, 1.0);
        folder.bar(&format!("{key} soft.wav"), f64::from(key) + 0.2, 0.25, 4.0);
    }
    folder.sound("silent.wav", vec![0.0; 4000]);
    let learned = folder.sfz(
        "<group> hivel=63 <region> key=60 sample=60 soft.wav <region> key=66 sample=66 soft.wav
         <group> lovel=64 <region> key=60 sample=60 hard.wav <region> key=66 volume=-6 sample=66 hard.wav
         <region> key=70 sample=silent.wav <region> key=72 sample=lost.wav",
    );
    assert_eq!(keys(&learned), [60, 66]);
    let (zones, notes) = (&learned.preset.zones, learned.notes.join(" "));
    assert!(notes.contains("lost.wav") && notes.contains("silent was skipped"), "{notes}");
    assert!(!zones[0].pad && (f64::from(zones[0].root_hz) - hz(60.2)).abs() < 0.1);
    assert!((zones[1].level_db - zones[0].level_db + 6.0).abs() < 0.01);
    let [hard, soft] = learned.zones[0].strikes[..] else { panic!("each layer is a take") };
    assert!((hard.level_db - soft.level_db - 12.5).abs() < 1.0, "{hard:?} {soft:?}");
}

#[test]
fn notes_are_damped_at_key_up_as_the_sfz_damps_them() {
    let folder = Folder::new();
    folder.bar("a.wav", 60.0, 1.0, 1.0);
    for (opcodes, seconds) in [
        ("ampeg_release=0.25", Some(0.25)),
        ("ampeg_release=0.25 ampeg_release_oncc72=2", Some(1.25)),
        ("ampeg_release=0.25 loop_mode=one_shot", None),
        ("", None),
    ] {
        let text = format!("<control> set_hdcc72=0.5 <global> {opcodes} <region> sample=a.wav");
        assert_eq!(folder.sfz(&text).preset.settings.get("release").copied(), seconds, "{opcodes}");
    }
}

#[test]
fn a_folder_is_mapped_by_its_names_in_any_octave_or_else_by_ear() {
    for names in [["C3.wav", "E3.wav", "G3.wav"], ["one.wav", "two.wav", "three.wav"]] {
        let folder = Folder::new();
        names
            .iter()
            .zip([60.0, 64.0, 67.0])
            .for_each(|(name, key)| folder.bar(name, key, 1.0, 1.0));
        assert_eq!(keys(&folder.learn("")), [60, 64, 67], "{names:?}");
    }
}

#[test]
fn drums_keep_their_keys_and_hi_hats_stop_each_other() {
    let folder = Folder::new();
    for (seed, (name, decay)) in (0..).zip([("a.wav", 20.0), ("hh_1.wav", 30.0), ("hh_2.wav", 8.0)])
    {
        folder.hiss(name, decay, seed);
    }
    let regions = |closed: &str, open: &str| {
        format!(
            "<region> key=38 sample=a.wav <region> key=42 {closed} sample=hh_1.wav <region> key=46 {open} sample=hh_2.wav"
        )
    };
    for text in [regions("group=7", "group=8 off_by=7"), regions("", "")] {
        let zones = folder.sfz(&text).preset.zones;
        let found: Vec<_> = zones.iter().map(|zone| (zone.key, zone.pad, zone.choke)).collect();
        assert_eq!(found, [(38, true, 0), (42, true, 1), (46, true, 1)], "{text}");
    }
}

#[test]
fn a_sustained_library_becomes_a_cycle_instrument() {
    let folder = Folder::new();
    for (name, key) in [("A3.wav", 57.0), ("E4.wav", 64.0)] {
        let tones = [1.0, 2.0, 3.0].map(|k| Tone::new(k * hz(key), 0.0, 0.2 / k));
        folder.sound(name, sum(&tones, RATE_HZ, 1.2));
    }
    assert!(matches!(folder.learn("").preset.middle().model, Model::Cycle(_)));
}
