//! The notes of a singer: in hindsight, live, in a key, and kept as a take.

use std::f64::consts::TAU;
use std::sync::Arc;

use eigentone_dsp::analyzer::{
    Analyzer, Key, MidiMessage, MidiMode, MidiOut, MidiSettings, Scale, Settings, Takes,
    range_above_rumble,
};
use eigentone_dsp::follow::{Frame, PitchRange, table};

use eigentone_signals::tones::*;

const TUNE: [u8; 8] = [57, 60, 60, 62, 64, 62, 59, 57];
const MONO: MidiSettings = MidiSettings { mode: MidiMode::Mono, bend_range: 2, gate_db: -60.0 };

type Timed = Vec<(f64, MidiMessage)>;

fn frames(sound: &[f32]) -> Vec<Frame> {
    table(sound, RATE, PitchRange::FULL)
}

fn in_hindsight(frames: &[Frame], key: Option<Key>) -> Timed {
    let (mut out, mut sent) = (MidiOut::new(MONO), Vec::new());
    out.set_key(key);
    out.transcribe(frames, |time_s, message| sent.push((time_s, message)));
    sent
}

fn live(frames: &[Frame], key: Option<Key>) -> Timed {
    let (mut out, mut sent) = (MidiOut::new(MONO), Vec::new());
    out.set_key(key);
    for frame in frames {
        out.follow(frame, |message| sent.push((frame.time_s, message)));
    }
    out.release(|message| sent.push((f64::MAX, message)));
    sent
}

/// The notes begun, after checking that time runs forward and that each is ended once.
fn notes(sent: &Timed) -> Vec<u8> {
    assert!(sent.is_sorted_by_key(|(time_s, _)| *time_s));
    let of = |status: u8| sent.iter().filter(move |it| it.1[0] == status).map(|it| it.1[1]);
    assert!(of(0x90).eq(of(0x80)));
    of(0x90).collect()
}

fn starts_s(sent: &Timed) -> impl Iterator<Item = f64> {
    sent.iter().filter(|it| it.1[0] == 0x90).map(|it| it.0)
}

/// A second of rest, then a note every half second, which scoops up by so many semitones and wavers.
fn sung(tune: &[u8], scoop: f64) -> Vec<f32> {
    let note = |&key: &u8| {
        played(RATE, 0.5, &saw(6, 0.12), |t| {
            let waver = 0.3 * ramp(t, 0.1, 0.3) * (TAU * 5.5 * t).sin();
            let pitch = f64::from(key) - scoop * (-(t / 0.055).powi(2)).exp() + waver;
            (hz(pitch), ramp(t, 0.0, 0.03) - ramp(t, 0.33, 0.38))
        })
    };
    silence(1.0).into_iter().chain(tune.iter().flat_map(note)).chain(silence(1.0)).collect()
}

/// With a drone at 55 Hz that is narrow enough to have a pitch, 15 dB under the singer.
fn in_a_rumbling_room(sound: &[f32], seed: u64) -> Vec<f32> {
    let drone = resonated(&resonated(&noise(sound.len(), 1e-3, seed), 55.0, 25.0), 55.0, 25.0);
    mixed(sound, &with_rms(&drone, 0.018))
}

fn slurred(seconds: f64, contour: impl Fn(f64) -> (f64, f64)) -> Vec<u8> {
    let sound = played(RATE, seconds, &saw(5, 0.2), |t| (hz(contour(t).0), contour(t).1));
    notes(&in_hindsight(&frames(&sound), None))
}

#[test]
fn scooped_notes_are_named_by_where_they_go_and_begin_on_time() {
    for scoop in [-0.7, 1.0, 2.0] {
        let frames = frames(&sung(&TUNE, scoop));
        assert_eq!(notes(&live(&frames, None)), TUNE, "live, from {scoop} below");
        let sent = in_hindsight(&frames, None);
        assert_eq!(notes(&sent), TUNE, "from {scoop} below");
        for (n, start_s) in (0..).zip(starts_s(&sent)) {
            assert!((start_s - 1.0 - 0.5 * f64::from(n)).abs() < 0.025, "{start_s}");
        }
    }
}

#[test]
fn rumble_makes_no_notes_and_narrows_the_range() {
    for seed in 0..3 {
        let sound = in_a_rumbling_room(&sung(&TUNE, 0.5), seed);
        let heard = frames(&sound);
        assert!(heard.iter().any(|frame| (30.0..80.0).contains(&frame.gesture.pitch_hz)));
        assert_eq!(notes(&in_hindsight(&heard, None)), TUNE);
        // Live, the room takes a moment to be known.
        let sent = live(&heard, None);
        let early = starts_s(&sent).filter(|&start_s| start_s < 0.4).count();
        assert_eq!(notes(&sent)[early..], TUNE);
        let lowest_hz = range_above_rumble(&heard, PitchRange::FULL).unwrap().lowest_hz();
        assert!((80.0..110.0).contains(&lowest_hz));
    }
}

#[test]
fn a_clear_bass_note_counts_after_any_melody() {
    let tune = [69, 72, 76, 74, 33, 72];
    let sound = sung(&tune, 0.0);
    for room_rms in [0.0, 0.005] {
        let heard = frames(&mixed(&sound, &noise(sound.len(), room_rms, 1)));
        assert_eq!(notes(&in_hindsight(&heard, None)), tune);
        assert_eq!(notes(&live(&heard, None)), tune);
        assert_eq!(range_above_rumble(&heard, PitchRange::FULL), None);
    }
}

#[test]
fn in_hindsight_a_vibrato_is_one_note_and_a_run_is_many() {
    for (depth, speed_hz) in [(0.3, 4.5), (0.5, 5.0), (0.8, 6.0), (1.0, 5.5)] {
        assert_eq!(slurred(1.2, |t| (64.0 + depth * (TAU * speed_hz * t).sin(), 1.0)), [64]);
    }
    let run = [60, 61, 62, 64, 65, 67, 72, 60, 59, 60, 59, 55, 67, 66];
    let pitch = |t: f64| f64::from(run[((t / 0.12) as usize).min(13)]);
    assert_eq!(slurred(0.12 * 14.0, |t| (pitch(t), 1.0)), run);
}

#[test]
fn in_hindsight_a_repeat_is_a_note_and_a_beating_tail_is_none() {
    let tongued = |t| 1.0 - 0.8 * (ramp(t, 0.29, 0.30) - ramp(t, 0.325, 0.335));
    assert_eq!(slurred(0.6, |t| (60.0, tongued(t))), [60, 60]);
    assert_eq!(slurred(1.0, |t| (57.0, (-6.0 * (t % 0.25)).exp())), [57; 4]);
    let beats = |t: f64| 1.0 - 0.95 * ramp(t, 1.0, 1.1) * (12.0 * t).cos().powi(8);
    assert_eq!(slurred(2.0, |t| (71.0, (-2.5 * t).exp() * beats(t))), [71]);
    assert_eq!(in_hindsight(&[], None), []);
}

#[test]
fn a_key_moves_each_note_to_its_scale_and_the_bend_leaves_it_there() {
    let steady = |pitch: f64| [tone(RATE, 0.3, hz(pitch), &saw(4, 0.2)), silence(0.1)].concat();
    let frames = frames(&[60.3, 63.4, 65.2, 69.7].map(steady).concat());
    for send in [in_hindsight, live] {
        assert_eq!(notes(&send(&frames, None)), [60, 63, 65, 70]);
        let sent = send(&frames, Some(Key::new(2, Scale::Major)));
        assert_eq!(notes(&sent), [61, 64, 66, 69]);
        let bends: Vec<_> = sent.iter().filter(|it| it.1[0] == 0xE0).collect();
        // The high byte of a bend has 32 steps to a semitone.
        let held = bends.iter().filter(|it| (0.05..0.25).contains(&(it.0 % 0.4)));
        assert!(!bends.is_empty() && held.into_iter().all(|it| it.1[2].abs_diff(64) <= 2));
    }
}

#[test]
fn the_last_take_is_kept_however_long_the_rest_after_it() {
    let (mut analyzer, takes) = (Analyzer::new(RATE), Arc::new(Takes::default()));
    analyzer.keep_in(takes.clone());
    analyzer.set(&Settings { midi: MONO, ..Settings::default() }, |_| {});
    analyzer.process(&silence(1.0), |_, _| {});
    assert!(takes.is_empty() && takes.last(-60.0).is_empty());
    let sound = [sung(&[50, 52], 0.0), silence(3.0), sung(&TUNE, 1.0), silence(10.0)].concat();
    analyzer.process(&sound, |_, _| {});
    let sent = in_hindsight(&takes.last(-60.0), None);
    assert_eq!((notes(&sent), starts_s(&sent).next()), (TUNE.into(), Some(0.0)));
}
