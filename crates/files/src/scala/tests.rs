use proptest::prelude::*;

use super::*;

const JUST: &str = "! just.scl\n!\nA just triad\n 3\n!\n 5/4 major third\n 701.955 cents\n 2\n";
const WHITE_KEYS: &str = "12\n21\n108\n60\n64\n330.0\n3\n! pattern\n0\nx\nx\nx\n1\nx\nx\n2\n";

fn tuning(scale: &str, map: Option<&str>) -> Result<Tuning, Error> {
    let source = |text: &str| Source { name: "file".into(), text: text.into() };
    Scala { scale: Some(source(scale)), map: map.map(source) }.tuning()
}

#[track_caller]
fn assert_pitch(tuning: &Tuning, key: u8, hz: f32) {
    let found = tuning.pitch_hz(key).unwrap();
    assert!((found / hz - 1.0).abs() < 1e-6, "key {key} is at {found} Hz, not {hz}");
}

#[test]
fn no_files_give_equal_temperament() {
    let tuning = Scala::default().tuning().unwrap();
    (0..128).for_each(|key| assert_pitch(&tuning, key, Tuning::default().pitch_hz(key).unwrap()));
}

#[test]
fn a_scale_alone_starts_on_middle_c() {
    let tuning = tuning(JUST, None).unwrap();
    for (key, ratio) in [(60, 1.0), (61, 1.25), (62, 1.5), (63, 2.0), (59, 0.75), (54, 0.25)] {
        assert_pitch(&tuning, key, 261.625_58 * ratio);
    }
}

#[test]
fn nineteen_tones_hang_from_the_reference_key() {
    let steps: String =
        (1..=19).map(|n| format!("{:.6}\n", f64::from(n) * 1200.0 / 19.0)).collect();
    let tuning =
        tuning(&format!("19-EDO\n19\n{steps}"), Some("0\n0\n127\n60\n69\n432\n19\n")).unwrap();
    for (key, hz) in [(69, 432.0), (88, 864.0), (50, 216.0), (70, 448.050_9)] {
        assert_pitch(&tuning, key, hz);
    }
}

#[test]
fn a_map_places_degrees_and_silences_keys() {
    let tuning = tuning(JUST, Some(WHITE_KEYS)).unwrap();
    for (key, hz) in [(64, 330.0), (60, 264.0), (67, 396.0), (72, 528.0), (55, 198.0)] {
        assert_pitch(&tuning, key, hz);
    }
    assert_eq!([61, 71, 12, 120].map(|key| tuning.pitch_hz(key)), [None; 4]);
}

#[test]
fn untidy_files_give_the_same_tuning() {
    for untidy in [
        "\n3\n5/4\n701.955\n2/1",
        "\n\n12 is no count\n\n3\n\n5 / 4\n701,955\t! fifth\n+1200.\nthe end",
        "  ! comment\n5\n3!notes\n5/4;;\n701.955c\n2,",
    ] {
        assert_eq!(tuning(untidy, None).unwrap(), tuning(JUST, None).unwrap(), "{untidy}");
    }
}

#[test]
fn a_fault_is_named_by_its_line() {
    let problem = |scale: &str, map: Option<&str>| tuning(scale, map).unwrap_err().to_string();
    for bad in ["-5/4", "5/0", "0", "five", "5.0/4", "1.2.3", "5/4/3"] {
        assert!(problem(&JUST.replace("5/4", bad), None).contains("line 6"), "{bad}");
    }
    assert!(problem(&JUST.replace(" 3\n", "4\n"), None).contains("3 of its 4 notes"));
    assert!(problem(&JUST.replace(" 3\n", "0\n"), None).contains("line 4"));
    assert!(problem(JUST, Some(&WHITE_KEYS.replace("330.0", "-1"))).contains("line 6"));
    assert!(problem(JUST, Some(&WHITE_KEYS.replace("64", "65"))).contains("reference key, 65"));
    assert!(problem(JUST, Some("12\n0\n127\n")).contains("ends before the middle key"));
}

#[test]
fn a_bad_file_leaves_the_tuning_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut scala) = (folder.path().join("just.scl"), Scala::default());
    let windows = format!("\u{feff}{}", JUST.replace('\n', "\r\n"));
    std::fs::write(&path, windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
        .unwrap();
    scala.load_scale(&path).unwrap();
    std::fs::write(&path, "broken").unwrap();
    assert!(scala.load_scale(&path).is_err() && scala.load_map(&path).is_err());
    assert_eq!(scala.tuning().unwrap(), tuning(JUST, None).unwrap());
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_tuning_that_loads_is_finite(
        scale in "x\n[1-3]\n(-?[0-9]{1,25}[./]?[0-9]{0,3}\n){3}",
        map in "[0-3]\n0\n127\n(-?[0-9]{1,3}\n){2}[1-9]{1,5}\n((-?[0-9]{1,5}|x)\n){1,4}",
    ) {
        if let Ok(tuning) = tuning(&scale, Some(&map)) {
            prop_assert!((0..128).filter_map(|key| tuning.pitch_hz(key)).all(f32::is_normal));
        }
    }
}
