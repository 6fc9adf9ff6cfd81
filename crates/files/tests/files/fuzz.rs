//! Mutates good files, and checks that no parser panics and that whatever it accepts is sound.
//!
//! The run is seeded and short. `EIGENTONE_FUZZ=N` makes it `N` times as long.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

use eigentone_dsp::play::{Controls, Engine, Event, Prepared, Routes};
use eigentone_files::scala::Scala;
use eigentone_files::{audio, instrument, midi, samples, table};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

const NUMBERS: &[&str] = &[
    "0",
    "-1",
    "1",
    "7",
    "0.999",
    "1e-44",
    "1e38",
    "1e999",
    "-0",
    "65535",
    "4294967296",
    "9223372036854775807",
    "nan",
    "",
];
const PIECES: &[&[u8]] = &[
    b"\0\0\0\0",
    b"\xff\xff\xff\xff",
    b"\x7f\xff",
    b"\x80",
    b"\x01",
    b"\n",
    b"\r",
    b",",
    b";",
    b"\"",
    b"/",
    "é".as_bytes(),
];

fn mutate(bytes: &mut Vec<u8>, rng: &mut SmallRng) {
    // Half of the changes fall in the header.
    let reach = if rng.random() { bytes.len() } else { bytes.len().min(120) };
    let at = rng.random_range(0..=reach);
    let end = |length: usize| bytes.len().min(at + length);
    let piece = *PIECES.choose(rng).unwrap();
    let (range, new) = match rng.random_range(0..12) {
        0 => (at..bytes.len(), vec![]),
        1 => (at..end(rng.random_range(1..9)), vec![]),
        2 => (at..at, bytes[at..end(rng.random_range(1..99))].to_vec()),
        3 => (at..at, piece.to_vec()),
        4 | 5 => (at..end(piece.len()), piece.to_vec()),
        6 | 7 => (at..end(1), vec![rng.random()]),
        _ => {
            let from = at + bytes[at..].iter().take_while(|byte| !byte.is_ascii_digit()).count();
            let length =
                bytes[from..].iter().take_while(|byte| b"0123456789.e-".contains(byte)).count();
            (from..from + length, NUMBERS.choose(rng).unwrap().as_bytes().to_vec())
        }
    };
    bytes.splice(range, new);
}

/// `check` gives whether the file was accepted. A file that fails is kept, and named.
fn fuzz(seeds: &[Vec<u8>], cases: u64, check: impl Fn(&Path) -> bool) {
    let scale = std::env::var("EIGENTONE_FUZZ").map_or(1, |scale| scale.parse().unwrap());
    let (folder, mut accepted) = (tempfile::tempdir().unwrap(), 0);
    let path = folder.path().join("case");
    for case in 0..cases * scale {
        let mut rng = SmallRng::seed_from_u64(case);
        let mut bytes = seeds.choose(&mut rng).unwrap().clone();
        (0..rng.random_range(1..4)).for_each(|_| mutate(&mut bytes, &mut rng));
        std::fs::write(&path, bytes).unwrap();
        match catch_unwind(AssertUnwindSafe(|| check(&path))) {
            Ok(was_accepted) => accepted += u64::from(was_accepted),
            Err(_) => panic!("case {case} failed; it is in {}", folder.keep().display()),
        }
    }
    assert!((1..cases * scale).contains(&accepted), "the cases must reach both outcomes");
}

#[test]
fn audio_files() {
    let (folder, mut short) = (tempfile::tempdir().unwrap(), crate::audio::tones(2));
    short.channels.iter_mut().for_each(|channel| channel.truncate(600));
    let opus = ["ogg -c:a libopus -application voip -b:a 16k", "webm -c:a libopus"];
    let formats = crate::audio::FORMATS.iter().map(|it| it.0).chain(opus);
    let paths = crate::audio::convert(&short, folder.path(), formats);
    let seeds: Vec<_> = paths.iter().map(|path| std::fs::read(path).unwrap()).collect();
    fuzz(&seeds, 3000, |path| {
        let Ok(sound) = audio::read(path) else { return false };
        assert!(audio::RATE_HZ.contains(&sound.rate_hz));
        assert!(
            sound
                .channels
                .iter()
                .all(|c| c.len() == sound.frames() && c.iter().all(|x| x.is_finite()))
        );
        true
    });
}

/// The released fixtures, which between them use every part of each version.
fn promised_instruments() -> Vec<Vec<u8>> {
    let promises = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/promises");
    let children = |folder: &Path| folder.read_dir().unwrap().map(|child| child.unwrap().path());
    let mut files: Vec<_> = children(&promises).flat_map(|version| children(&version)).collect();
    files.retain(|path| path.extension().is_some_and(|it| it == instrument::EXTENSION));
    files.sort();
    files.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

#[test]
fn instrument_files() {
    fuzz(&promised_instruments(), 400, |path| {
        let Ok(preset) = instrument::read_preset(path) else { return false };
        let (mut engine, mut controls) =
            (Engine::new(16_000.0, Arc::new(Prepared::of_preset(&preset))), Controls::default());
        controls.load_preset(&preset.settings);
        engine.set_controls(&controls);
        engine.set_routes(&Routes::new(&preset.routes).0);
        engine.handle(Event::NoteOn { channel: 0, key: 60, id: None, velocity: 0.4 });
        let [mut left, mut right] = [[0.0; 1000]; 2];
        engine.process(None, &mut left, &mut right);
        assert!(left.iter().chain(&right).all(|sample| sample.abs() <= 1.0));
        true
    });
}

#[test]
fn sfz_files() {
    let folder = tempfile::tempdir().unwrap();
    audio::write_wav(&folder.path().join("a c4.wav"), &crate::audio::tones(1)).unwrap();
    let text = format!(
        "#define $TOP 127\n<control> default_path={}/ octave_offset=0\n<global> volume=-3 // soft\n\
        <group> lovel=1 hivel=$TOP seq_length=2 group=1 off_by=1 amp_velcurve_64=0.5\n\
        <region> sample=a c4.wav key=c#4 tune=-12 offset=10 end=9000 /* long */ seq_position=1\n\
        <region> lokey=62 hikey=70 pitch_keycenter=64 transpose=2 sample=A C4.wav trigger=attack\n",
        folder.path().display()
    );
    fuzz(&[text.into()], 2000, |path| samples::read(path).is_ok());
}

#[test]
fn midi_files() {
    let track = b"\0\xff\x51\x03\x07\xa1\x20\0\x90\x3c\x64\x60\x3e\x64\0\xf0\x02\x7e\xf7\x81\0\xe0\0\x50\0\x80\x3c\0\0\xff\x2f\0";
    let track = [&b"MTrk"[..], &(track.len() as u32).to_be_bytes(), track].concat();
    let headers = [b"MThd\0\0\0\x06\0\x01\0\x02\0\x60", b"MThd\0\0\0\x06\0\x02\0\x02\xe7\x28"];
    fuzz(&headers.map(|header| [&header[..], &track, &track].concat()), 3000, |path| {
        let Ok(messages) = midi::read(path) else { return false };
        assert!(messages.is_sorted_by_key(|message| message.time_s));
        assert!(messages.iter().all(|message| message.time_s.is_finite()));
        true
    });
}

#[test]
fn scala_files() {
    let scale = "! just.scl\nJust\n 3\n 5/4 third\n 701.955\n 2\n";
    let map = "! map\n4\n0\n127\n60\n69\n440.0\n3\n0\n1\nx\n2\n";
    fuzz(&[scale.into(), map.into()], 3000, |path| {
        let mut scala = Scala::default();
        let is_accepted = scala.load_scale(path).is_ok() | scala.load_map(path).is_ok();
        let tuning = scala.tuning().unwrap();
        assert!(
            (0..128).filter_map(|key| tuning.pitch_hz(key)).all(|hz| hz > 0.0 && hz.is_finite())
        );
        is_accepted
    });
}

#[test]
fn tables() {
    let plain = "time,pitch_hz,loudness_db,noisiness,brightness\n0,220,-20,0.1,2\n0.01,221.5,-19,0,2.5\n0.02,0,-120,1,1\n";
    let german =
        format!("\u{feff}{}", plain.replace(',', ";").replace('.', ",").replace('\n', "\r\n"));
    let utf16 = german.encode_utf16().flat_map(u16::to_le_bytes).collect();
    fuzz(&[plain.into(), german.into(), utf16], 3000, |path| {
        if let Ok(series) = table::read_series(path, None) {
            assert!(series.values.iter().all(|value| value.is_finite()));
        }
        let Ok(rows) = table::read_gestures(path) else { return false };
        assert!(rows.is_sorted_by_key(|row| row.time_s));
        assert!(rows.iter().all(|row| row.time_s.is_finite() && row.gesture.pitch_hz.is_finite()));
        true
    });
}
