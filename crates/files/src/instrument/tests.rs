use eigentone_dsp::modal::{MAX_MODES, ModalModel, Mode, StereoImage};
use eigentone_dsp::{Model, Zone};
use proptest::prelude::*;

use super::*;

fn bell(count: usize) -> Instrument {
    let mut model = ModalModel::default();
    model.modes.extend((1..=count).map(|k| Mode {
        hz: 100.0 + 31.7 * (k as f64).powf(1.01),
        decay_per_s: (k as f32).sqrt(),
        amplitude: 0.1 / k as f32,
        phase: (k as f32).sin(),
        ..Mode::default()
    }));
    let mut bell = Instrument::new(131.7, Model::Modal(model));
    bell.name = "鐘 \"bell\" {1}, [2]\n".into();
    bell.settings.insert("decay".into(), 0.3);
    bell
}

fn text(instrument: &Instrument) -> String {
    String::from_utf8(to_bytes(instrument).unwrap()).unwrap()
}

#[test]
fn the_largest_bank_comes_back_exactly_with_a_line_for_each_mode() {
    let text = text(&bell(MAX_MODES));
    assert!(text.starts_with("{\n \"format\": \"eigentone\",\n \"version\": 1,\n"), "{text}");
    assert_eq!(text.lines().filter(|line| line.contains("\"phase\"")).count(), MAX_MODES);
    assert_eq!(from_bytes(text.as_bytes()), Ok(bell(MAX_MODES)));
}

#[test]
fn a_file_saved_by_another_editor_is_the_same_instrument() {
    let saved = format!("\u{feff}{}", text(&bell(3)).replace('\n', "\r\n"));
    let utf16: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let indented = saved.replace('\r', &" ".repeat(MAX_BYTES / 10));
    for bytes in [saved.as_bytes(), &utf16, indented.as_bytes()] {
        assert_eq!(from_bytes(bytes), Ok(bell(3)));
    }
}

#[test]
fn a_name_in_a_legacy_code_page_is_read_and_the_guess_is_told() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old.eigentone");
    for (name, encoding) in [
        ("Glöckchen", encoding_rs::WINDOWS_1252),
        ("Piano à queue – “été”", encoding_rs::WINDOWS_1252),
        ("Dzwon kościelny żółty", encoding_rs::WINDOWS_1250),
        ("Большой колокол", encoding_rs::WINDOWS_1251),
        // The second byte of ソ is that of a backslash.
        ("お寺の鐘のソロ", encoding_rs::SHIFT_JIS),
    ] {
        let named = Instrument { name: name.into(), ..bell(3) };
        write(&path, &named).unwrap();
        assert_eq!(encoding_note(&path), None);
        std::fs::write(&path, encoding.encode(&text(&named)).0).unwrap();
        assert_eq!(read(&path).unwrap(), named);
        assert!(encoding_note(&path).unwrap().contains(encoding.name()));
    }
}

#[test]
fn every_cut_is_called_a_cut() {
    let bytes = to_bytes(&bell(3)).unwrap();
    assert_eq!(from_bytes(&[]), Err(FormatError::Empty));
    for end in 1..bytes.len() - 1 {
        assert_eq!(from_bytes(&bytes[..end]), Err(FormatError::CutOff), "at byte {end}");
    }
}

#[test]
fn each_fault_is_named() {
    let edited = |from, to| from_bytes(text(&bell(3)).replace(from, to).as_bytes()).unwrap_err();
    let newer = br#"{"format": "eigentone", "version": 3, "model": 7}"#;
    assert_eq!(from_bytes(newer), Err(FormatError::Newer(3)));
    assert_eq!(from_bytes(b"RIFF\0\0\0\0WAVE"), Err(FormatError::Foreign));
    assert_eq!(from_bytes(b"{}"), Err(FormatError::Foreign));
    assert_eq!(from_bytes(&vec![b'{'; MAX_READ_BYTES + 1]), Err(FormatError::TooLarge));
    assert!(edited("131.7,", "-1,").to_string().contains("root_hz is -1"));
    assert!(edited("131.7,", "x,").to_string().contains("line 5"));
}

#[test]
fn a_bad_instrument_replaces_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("glöckchen.eigentone");
    write(&path, &Instrument { name: String::new(), ..bell(2) }).unwrap();
    assert!(write(&path, &Instrument { root_hz: f32::NAN, ..bell(1) }).is_err());
    assert!(write(&path, &Instrument { credit: "x".repeat(MAX_BYTES), ..bell(1) }).is_err());
    assert_eq!(read(&path).unwrap(), Instrument { name: "glöckchen".into(), ..bell(2) });
}

fn bells(count: u8) -> Preset {
    let mut preset = Preset::from(bell(4));
    let mut image = StereoImage::default();
    image.modes = vec![[0.25, -1.5]; 4];
    let zone = |key| {
        let mut zone = Zone::new(131.7, bell(4).model);
        (zone.key, zone.pan, zone.stereo) = (key, -0.5, Some(image.clone()));
        zone
    };
    preset.zones = (0..count).map(zone).collect();
    preset
}

#[test]
fn zones_come_back_whole_as_version_two_and_a_plain_one_stays_version_one() {
    for count in [1, 128] {
        let bytes = preset_to_bytes(&bells(count)).unwrap();
        assert!(bytes.starts_with(b"{\n \"format\": \"eigentone\",\n \"version\": 2,\n"));
        assert_eq!(preset_from_bytes(&bytes), Ok(bells(count)));
        assert_eq!(from_bytes(&bytes), Ok(bell(4)));
    }
    assert_eq!(preset_to_bytes(&bell(4).into()), to_bytes(&bell(4)));
}

#[test]
fn a_fault_among_the_zones_is_named() {
    let text = String::from_utf8(preset_to_bytes(&bells(3)).unwrap()).unwrap();
    for (from, to, cause) in [
        ("\"key\": 2", "\"key\": 0", "key 0 has 2 zones"),
        ("\"key\": 1", "\"key\": 128", "in zone 1, key is 128"),
        ("[[0.25,-1.5],", "[", "in zone 0, in the stereo image, the number of modes is 3"),
    ] {
        let error = preset_from_bytes(text.replace(from, to).as_bytes()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(preset_to_bytes(&bells(0)).is_err() && preset_to_bytes(&bells(129)).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn what_survives_damage_is_valid(edits in prop::collection::vec((0..9999usize, 32..127u8), 1..4)) {
        for preset in [bell(3).into(), bells(2)] {
            let mut bytes = preset_to_bytes(&preset).unwrap();
            for &(at, byte) in &edits {
                let at = at % bytes.len();
                bytes[at] = byte;
            }
            if let Ok(preset) = preset_from_bytes(&bytes) {
                prop_assert_eq!(preset_from_bytes(&preset_to_bytes(&preset).unwrap()), Ok(preset));
            }
        }
    }
}
