use proptest::prelude::*;

use super::parts::select;
use super::read::parse;
use super::*;

const END: &[u8] = b"\0\xff\x2f\0";
/// A note-on at once, and a note-off by running status a beat of 96 ticks later.
const NOTE: &[u8] = b"\0\x90\x3c\x64\x60\x3c\0";

fn file(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
    let mut bytes =
        [b"MThd\0\0\0\x06", &[0, format, 0, tracks.len() as u8][..], &division].concat();
    for track in tracks {
        let length = ((track.len() + END.len()) as u32).to_be_bytes();
        bytes.extend([b"MTrk", &length[..], track, END].concat());
    }
    bytes
}

fn times_ms(bytes: &[u8]) -> Vec<u32> {
    parse(bytes).unwrap().iter().map(|(_, message)| (1e3 * message.time_s).round() as u32).collect()
}

#[test]
fn time_follows_the_format_the_division_and_the_tempo_map() {
    let twice_as_slow_from_half_a_beat = b"\x30\xff\x51\x03\x0f\x42\x40";
    assert_eq!(times_ms(&file(1, [0, 96], &[twice_as_slow_from_half_a_beat, NOTE])), [0, 750]);
    assert_eq!(times_ms(&file(1, [0, 96], &[NOTE, NOTE])), [0, 0, 500, 500]);
    assert_eq!(times_ms(&file(2, [0, 96], &[NOTE, NOTE])), [0, 500, 500, 1000]);
    assert_eq!(times_ms(&file(0, [-25i8 as u8, 40], &[NOTE])), [0, 96]);
}

#[test]
fn files_that_bend_the_standard_still_play() {
    let status_through_a_marker = b"\0\x90\x3c\x64\0\xff\x06\x01A\x60\x3c\0";
    assert_eq!(times_ms(&file(0, [0, 96], &[status_through_a_marker])), [0, 500]);
    let plain = file(0, [0, 96], &[NOTE]);
    assert_eq!(times_ms(&[&plain[..], b"\x1a\x1a"].concat()), [0, 500]);
    assert_eq!(times_ms(&plain[..plain.len() - 1]), [0, 500]);
    let length = |extra: usize| ((plain.len() + extra) as u32).to_le_bytes();
    let riff = [b"RIFF", &length(12)[..], b"RMIDdata", &length(0), &plain].concat();
    assert_eq!(times_ms(&riff), [0, 500]);
}

#[test]
fn each_fault_is_named() {
    let whole = file(1, [0, 96], &[NOTE, NOTE]);
    for end in 4..whole.len() - 1 {
        assert!(parse(&whole[..end]).unwrap_err().contains("cut off"), "at byte {end}");
    }
    let problem = |bytes: &[u8]| parse(bytes).unwrap_err();
    assert!(problem(b"RIFF\0\0\0\0WAVE").contains("not a Standard MIDI file"));
    assert!(problem(&file(0, [0, 0], &[NOTE])).contains("header"));
    assert!(problem(&file(0, [0x80, 1], &[NOTE])).contains("header"));
    assert!(problem(&file(0, [0, 96], &[b"\0\x3c\x64"])).contains("track 1 is damaged at byte 22"));
}

#[test]
fn what_is_written_is_read_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("notes.mid");
    let kinds = [[0x91, 60, 100], [0xd1, 5, 0], [0xe1, 1, 64]];
    let message = |n: usize| Message { time_s: 1e-5 * (n * n) as f64, bytes: kinds[n % 3] };
    let mut writer = Writer::create(&path).unwrap();
    (0..30_000).try_for_each(|n| writer.push(message(n))).unwrap();
    writer.finish().unwrap();
    let back = read(&path).unwrap();
    assert_eq!(back.len(), 30_000);
    for (n, back) in back.iter().enumerate() {
        assert_eq!(back.bytes, message(n).bytes);
        assert!((back.time_s - message(n).time_s).abs() < 0.26e-3);
    }
}

fn played(tracks: &[&[u8]], selection: &Selection) -> Result<(Vec<[u8; 3]>, String), String> {
    let parts = select(parse(&file(1, [0, 96], tracks))?, selection)?;
    Ok((parts.messages.iter().map(|message| message.bytes).collect(), parts.notes.join(" ")))
}

#[test]
fn a_repeated_note_begins_after_the_earlier_one_ends() {
    let (on, off, other) = ([0x90, 60, 100], [0x90, 60, 0], [0x90, 64, 100]);
    let order = |tracks: &[&[u8]]| played(tracks, &Selection::default()).unwrap().0;
    let again = b"\x60\x90\x3c\x64\x60\x3c\0";
    assert_eq!(order(&[again, NOTE]), [on, off, on, off]);
    assert_eq!(order(&[NOTE, again]), [on, off, on, off]);
    assert_eq!(order(&[b"\0\x90\x3c\x64\x60\x3c\x64\0\x3c\0\x60\x3c\0"]), [on, off, on, off]);
    let ends_after_another_begins = b"\0\x90\x3c\x64\x60\x40\x64\0\x3c\0";
    assert_eq!(order(&[again, ends_after_another_begins]), [on, off, on, other, off]);
    assert_eq!(order(&[ends_after_another_begins]), [on, other, off], "legato stays legato");
    assert_eq!(order(&[b"\0\x90\x3c\x64\0\x3c\0"]), [on, off], "a note of no length must end");
    assert_eq!(order(&[NOTE, b"\0\xb0\x07\x20"]), [[0xb0, 7, 32], on, off]);
}

#[test]
fn drums_are_never_played_as_pitches_without_a_word() {
    let drums = b"\0\x99\x24\x64\x60\x24\0";
    let count = |tracks: &[&[u8]], selection: Selection| {
        let (messages, said) = played(tracks, &selection).unwrap();
        (messages.iter().filter(|bytes| bytes[0] >> 4 == 9).count(), said)
    };
    let all = Selection::default;
    assert!(matches!(count(&[NOTE, drums], all()), (2, said) if said.contains("left out")));
    assert!(matches!(count(&[drums], all()), (2, said) if said.contains("as pitches")));
    let kit_on_3 = b"\0\xb2\0\x78\0\x92\x24\x64\x60\x24\0";
    assert!(matches!(count(&[NOTE, kit_on_3], all()), (2, said) if said.contains("channel 3")));
    let mpe = b"\0\xb0\x65\0\0\x64\x06\0\x06\x0f";
    assert_eq!(count(&[mpe, NOTE, drums], all()), (4, String::new()));
    for selection in [
        Selection { channels: vec![1, 10], ..all() },
        Selection { plays_drums: true, ..all() },
        Selection { mpe: true, ..all() },
    ] {
        assert_eq!(count(&[NOTE, drums], selection), (4, String::new()));
    }
}

#[test]
fn a_chosen_track_keeps_the_pedal_that_another_sends_to_its_channel() {
    let left_hand = b"\0\xc0\x05\0\xb0\x40\x7f\0\x90\x30\x64\x10\x30\0\0\xb1\x40\x7f";
    let track = |number| Selection { tracks: vec![number], ..Selection::default() };
    let (messages, said) = played(&[NOTE, left_hand], &track(1)).unwrap();
    assert_eq!(messages, [[0xc0, 5, 0], [0xb0, 64, 127], [0x90, 60, 100], [0x90, 60, 0]]);
    assert!(said.starts_with("Program changes are ignored"));
    let problem = played(&[NOTE, left_hand], &track(3)).unwrap_err();
    assert_eq!(problem, "track 3 has no notes to play; choose from 1, 2");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn what_survives_damage_runs_forwards(edits in prop::collection::vec((0..52usize, any::<u8>()), 1..5)) {
        let mut bytes = file(1, [0, 96], &[NOTE, NOTE]);
        edits.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        let times: Vec<f64> = parse(&bytes).unwrap_or_default().iter().map(|m| m.1.time_s).collect();
        prop_assert!(times.is_sorted() && times.iter().all(|time| time.is_finite()));
    }
}
