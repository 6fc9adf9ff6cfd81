//! Small libraries, written as people ship them.

use std::fs;

use eigentone_dsp::Recording;
use eigentone_signals::seeded;
use proptest::prelude::*;
use tempfile::TempDir;

use super::*;
use crate::audio::write_wav;

/// A folder of text files, and of recordings that count up from 1 in steps of a thousandth.
fn library(texts: &[(&str, &str)], recordings: &[&str]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let place = |name: &str| {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    };
    texts.iter().for_each(|(name, text)| fs::write(place(name), text).unwrap());
    let ramp = Recording::mono(48_000.0, (1..=100).map(|n| n as f32 * 1e-3).collect());
    recordings.iter().for_each(|name| write_wav(&place(name), &ramp).unwrap());
    folder
}

fn of_sfz(text: &str, recordings: &[&str]) -> (TempDir, SampleList) {
    let folder = library(&[("main.sfz", text)], recordings);
    let list = read(&folder.path().join("main.sfz")).unwrap();
    (folder, list)
}

fn keys(list: &SampleList) -> Vec<Option<u8>> {
    list.samples.iter().map(|sample| sample.key).collect()
}

#[test]
fn regions_inherit_until_their_header_comes_again() {
    let text = "<global>tune=5 volume=-3 <master>group_volume=1 <group>lovel=20 hivel=64 // soft\n\
        <region>sample=a.wav key=c#4 /* key=1\n */ <region>sample=b b.wav lokey=Bb3 hikey=70 pitch_keycenter=eb4 tune=9\n\
        <curve>volume=9 <master><region>key=40 transpose=2 sample=a.wav";
    let (_, list) = of_sfz(text, &["a.wav", "b b.wav"]);
    let rows = list
        .samples
        .iter()
        .map(|s| (s.key, s.is_fixed, s.velocities.clone(), s.gain_db, s.tune_cents));
    assert_eq!(
        rows.collect::<Vec<_>>(),
        [
            (Some(61), true, 20..=64, -2.0, 5.0),
            (Some(63), false, 20..=64, -2.0, 9.0),
            (Some(38), true, 1..=127, -3.0, 5.0)
        ]
    );
    assert!((list.samples[0].velocity_db + 11.9).abs() < 0.1 && list.notes.is_empty());
}

#[test]
fn definitions_and_includes_work_within_a_line_and_names_need_not_match_exactly() {
    let main = "#define $V 1\r\n#define $VEL Flügel\r\n<control>default_path=samples\\\r\n\
        <region> #define $KEY 60 #include \"data\\one.txt\"\r\n<region> #define $KEY 64 #include \"Data/one.txt\" hivel=$V0";
    let texts = [("main.SFZ", main), ("Data/One.txt", "sample=$VEL D#$KEY.WAV key=$KEY")];
    let folder = library(&texts, &["Samples/flu\u{308}gel d#60.wav", "Samples/Flügel D#64.wav"]);
    let list = read(folder.path()).unwrap();
    assert_eq!(
        (keys(&list), list.samples[1].velocities.clone()),
        (vec![Some(60), Some(64)], 1..=10)
    );
}

#[test]
fn what_a_plain_key_does_not_play_is_left_out_and_said_once() {
    let text = "<control>set_cc20=64 <global>sw_default=25 ampeg_attack=1 lfo01_freq=2 lfo02_freq=3\n\
        <group>sample=a.wav ampeg_attack=2 <region>key=1 locc20=60 <region>key=2 locc64=64\n\
        <region>key=3 trigger=release <region>key=4 trigger=legato <region>key=5 sw_last=24\n\
        <region>key=6 sw_last=25 <region>key=7 sample=*silence <region>key=8 sample=gone.wav";
    let (_, list) = of_sfz(text, &["a.wav"]);
    assert_eq!(keys(&list), [Some(1), Some(6)]);
    let beginnings = [
        "gone.wav is missing",
        "1 release",
        "3 regions",
        "These opcodes were ignored: ampeg_attack, lfoN_freq.",
    ];
    assert!(
        list.notes.len() == 4
            && list.notes.iter().zip(beginnings).all(|(note, start)| note.starts_with(start)),
        "{:?}",
        list.notes
    );
}

#[test]
fn round_robins_stay_apart_and_microphones_are_mixed() {
    let text = "<global>key=38 offset=10 end=19 <region>sample=a.wav pan=100 volume=-6.0206 \
        <region>sample=b.wav pan=-100 <region>sample=a.wav seq_position=2";
    let (_folder, list) = of_sfz(text, &["a.wav", "b.wav"]);
    let [mixed, single] = [0, 1].map(|index| list.samples[index].read(1.0).unwrap());
    assert_eq!(single.channels, [(11..=20).map(|n| n as f32 * 1e-3).collect::<Vec<_>>()]);
    let gains = [0, 1].map(|side| mixed.channels[side][0] / single.channels[0][0] / 2f32.sqrt());
    assert!((gains[0] - 1.0).abs() < 1e-4 && (gains[1] - 0.5).abs() < 1e-4, "{gains:?}");
}

#[test]
fn loops_floods_and_empty_libraries_are_refused_with_their_cause() {
    let doubling: String =
        (0..40).map(|n| format!("#define $x{}_ $x{n}_$x{n}_\n", n + 1)).collect();
    let flood = "<region>".repeat(60_000);
    for (text, cause) in [
        ("#include \"other.sfz\"", "in other.sfz makes a loop"),
        (&doubling, "MB of text"),
        (&flood, "regions"),
        ("<region>sample=gone.wav", "such as gone.wav"),
        ("", "main SFZ"),
    ] {
        let folder = library(&[("main.sfz", text), ("other.sfz", "#include \"MAIN.sfz\"")], &[]);
        let error = read(&folder.path().join("main.sfz")).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(
        read(library(&[("notes.txt", "")], &[]).path())
            .unwrap_err()
            .to_string()
            .contains("no recordings")
    );
}

#[test]
fn a_folders_keys_come_from_its_file_names_where_they_tell() {
    for (names, wanted) in [
        (["a/PianoC4_v1.wav", "b/gb4mp.WAV", "b/x_027-D#1.wav"], [Some(60), Some(66), Some(27)]),
        (
            ["level1 close 102.wav", "level2 close 21.wav", "level3 close 39.wav"],
            [Some(102), Some(21), Some(39)],
        ),
        (["hit 1.wav", "hit 2.wav", "kick22.wav"], [None; 3]),
    ] {
        let folder = library(&[("._a.wav", "")], &[&names[..], &["Release/C4.wav"]].concat());
        let list = read(folder.path()).unwrap();
        assert_eq!((keys(&list), list.notes.len()), (wanted.into(), 1));
    }
}

proptest! {
    #![proptest_config(seeded!(300))]

    #[test]
    fn any_text_is_read_or_refused(words in prop::collection::vec(prop::sample::select(vec![
        "<region>", "<group", ">", "sample=a.wav", "key=", "hivel=", "offset=", "transpose=", "amp_velcurve_200=", "1e38", "-9e9",
        "c", "♭", "4", "é", "#define", "#include", "$", "$a", "\"", "/*", "*/", "//", "=", " ", " ", "\n",
    ]), 0..40)) {
        let folder = library(&[("main.sfz", &format!("<region>sample=a.wav {}", words.concat()))], &["a.wav"]);
        for sample in read(&folder.path().join("main.sfz")).into_iter().flat_map(|list| list.samples) {
            prop_assert!(sample.gain_db.is_finite() && sample.velocity_db.is_finite() && sample.read(1.0).is_ok());
        }
    }
}
