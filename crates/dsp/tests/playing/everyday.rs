//! What controllers, hosts and exported scores really send.

use eigentone_dsp::play::{Control, Controls, Event, Notes};
use eigentone_signals::measure::*;
use eigentone_signals::seeded;
use proptest::prelude::*;

use crate::rig::{BELL, GONG, Take, both};

const BREATH: u8 = 2;
const SUSTAIN: u8 = 64;
const SOFT_PEDAL: u8 = 67;

fn level_db(take: &Take, from_s: f32, to_s: f32) -> f64 {
    rms_db(during(&take.sound(to_s), from_s..to_s))
}

#[test]
fn a_bow_leaves_the_note_with_the_key_and_no_pedal_or_breath_brings_it_back() {
    let take = Take::new(&BELL).set(Control::Decay, 0.1).on(0.0, 0, 57).off(0.5, 0, 57);
    for bowed in
        [take.set(Control::Bow, 0.5), take.set(Control::Bowing, 1.0).cc(0.0, 0, BREATH, 90)]
    {
        let held_db = level_db(&bowed, 0.4, 0.5);
        assert!(held_db > level_db(&take, 0.4, 0.5) + 15.0);
        for later in [bowed.clone(), bowed.cc(0.6, 0, SUSTAIN, 127), bowed.cc(0.6, 0, BREATH, 127)]
        {
            assert!(level_db(&later, 1.4, 1.5) < held_db - 60.0);
        }
        assert!(level_db(&bowed.cc(0.1, 0, SUSTAIN, 127), 1.4, 1.5) > held_db - 3.0);
    }
}

#[test]
fn breath_and_pressure_bow_only_what_is_set_up_for_it() {
    let take = Take::new(&BELL).set(Control::Decay, 0.1).on(0.0, 0, 57);
    for message in [[0xb0, BREATH, 100], [0xd0, 100, 0], [0xa0, 57, 100]] {
        assert!(take.midi(0.1, message).sound(0.6) == take.sound(0.6));
        for (control, value) in
            [(Control::Bow, 0.05), (Control::Strike, 0.0), (Control::Bowing, 1.0)]
        {
            let take = take.set(control, value);
            assert!(
                level_db(&take.midi(0.1, message), 0.5, 0.6) > level_db(&take, 0.5, 0.6) + 10.0
            );
        }
    }
    let mut controls = Controls::default();
    controls.choose(Control::Pressure, 0.0);
    assert_eq!(controls[Control::Bowing], 1.0);
}

#[test]
fn a_late_note_off_leaves_the_repeated_note_and_its_own_ends_it() {
    for take in both().map(|take| take.set(Control::Release, 0.05).on(0.0, 0, 69)) {
        let in_order = take.off(0.3, 0, 69).on(0.3, 0, 69);
        let in_two_tracks =
            take.on(0.0, 0, 69).on(0.3, 0, 69).on(0.3, 0, 69).off(0.3, 0, 69).off(0.3, 0, 69);
        let late = [0.3, 0.302, 0.325].map(|at_s| take.on(0.3, 0, 69).off(at_s, 0, 69));
        for repeated in late.into_iter().chain([in_two_tracks]) {
            assert!(level_db(&repeated, 0.5, 0.6) > level_db(&in_order, 0.5, 0.6) - 3.0);
            assert!(repeated.off(0.6, 0, 69).play(0.8).engine.is_silent());
        }
    }
}

#[test]
fn a_missing_note_off_leaves_no_note_hanging() {
    for take in both().map(|take| take.set(Control::Release, 0.05).set(Control::Bow, 0.5)) {
        let twice = take.on(0.0, 0, 69).on(0.3, 0, 69);
        assert!(twice.off(0.4, 0, 69).play(0.6).engine.is_silent());
        assert!(take.on(0.0, 0, 69).on(0.0, 0, 69).off(0.01, 0, 69).play(0.2).engine.is_silent());
        assert!(twice.cc(0.301, 0, 123, 0).play(0.5).engine.is_silent());
        assert!(twice.off(0.301, 0, 69).play(8.5).engine.is_silent());
    }
}

#[test]
fn an_equal_second_blow_is_never_softer_and_a_soft_one_never_stops_the_note() {
    for take in [Take::new(&BELL), Take::new(&GONG)].map(|take| take.on(0.0, 0, 57)) {
        let first_db = level_db(&take, 0.01, 0.1);
        // These times cover a whole period of the fundamental.
        for at_s in (0..12).map(|step| 0.1 + 0.0004 * step as f32) {
            let after = |take: &Take| level_db(take, at_s + 0.01, at_s + 0.1);
            assert!(after(&take.on(at_s, 0, 57)) > first_db - 1.0, "at {at_s} s");
            assert!(after(&take.midi(at_s, [0x90, 57, 20])) > after(&take) - 1.5, "at {at_s} s");
        }
    }
}

#[test]
fn the_soft_pedal_softens_the_notes_played_under_it() {
    for take in both() {
        let plain = take.on(0.01, 0, 57);
        let fall_db =
            level_db(&plain, 0.1, 0.3) - level_db(&plain.cc(0.0, 0, SOFT_PEDAL, 127), 0.1, 0.3);
        assert!((2.0..4.5).contains(&fall_db), "{fall_db}");
        let (too_late, elsewhere) =
            (plain.cc(0.05, 0, SOFT_PEDAL, 127), plain.cc(0.0, 1, SOFT_PEDAL, 127));
        for same in [too_late, elsewhere, plain.cc(0.0, 0, SOFT_PEDAL, 127).cc(0.0, 0, 121, 0)] {
            assert!(same.sound(0.3) == plain.sound(0.3));
        }
    }
}

#[test]
fn a_general_midi_set_up_and_resting_controllers_change_nothing() {
    let set_up = [
        (121, 0),
        (123, 0),
        (0, 0),
        (32, 0),
        (1, 0),
        (2, 0),
        (4, 0),
        (7, 100),
        (10, 64),
        (11, 127),
    ];
    let pedals = [(64, 12), (65, 0), (66, 0), (67, 12), (91, 40), (93, 0)];
    for take in both() {
        let sent =
            set_up.into_iter().chain(pedals).fold(take.clone(), |t, (cc, x)| t.cc(0.0, 0, cc, x));
        let sent = sent
            .rpn(0, 0, 2)
            .rpn(0, 1, 64)
            .rpn(0, 2, 64)
            .midi(0.0, [0xd0, 0, 0])
            .midi(0.0, [0xe0, 0, 64]);
        let play = |take: &Take| take.on(0.01, 0, 57).off(0.5, 0, 57).sound(0.7);
        assert!(difference_db(&play(&take), &play(&sent)) < -100.0);
    }
}

#[test]
fn every_note_on_is_reported_ended_once() {
    for take in both().map(|take| take.set(Control::Release, 0.02).set(Control::Voices, 2.0)) {
        for mono in [0.0, 1.0] {
            let on = |take: Take, (id, key): (i32, u8)| {
                take.event(
                    0.01 * id as f32,
                    Event::NoteOn { channel: 0, key, id: Some(id), velocity: 0.8 },
                )
            };
            let take = (0..).zip([60, 60, 64, 67, 200, 72]).fold(take.set(Control::Mono, mono), on);
            let mut engine = take.play(0.1).engine;
            let mut ids: Vec<_> = std::iter::from_fn(|| engine.take_ended()?.id).collect();
            assert!(!ids.contains(&5), "the last note still sounds");
            engine.handle(Event::NoteOff(Notes::default()));
            engine.process(None, &mut [0.0; 9600], &mut [0.0; 9600]);
            ids.extend(std::iter::from_fn(|| engine.take_ended()?.id));
            ids.sort();
            assert_eq!(ids, [0, 1, 2, 3, 4, 5]);
        }
    }
}

const CHANNELS: u8 = 3;
const KEYS: std::ops::Range<u8> = 57..61;

fn message() -> impl Strategy<Value = [u8; 3]> {
    let controllers = vec![1, 2, 6, 7, 11, 64, 64, 66, 67, 74, 100, 101, 120, 121, 123, 126];
    let value = || prop_oneof![Just(0), Just(127), 0..128u8];
    let body = prop_oneof![
        4 => (KEYS, 1..128u8).prop_map(|(key, velocity)| [0x90, key, velocity]),
        2 => KEYS.prop_map(|key| [0x80, key, 0]),
        4 => (prop::sample::select(controllers), value()).prop_map(|(cc, value)| [0xb0, cc, value]),
        1 => (KEYS, value()).prop_map(|(key, value)| [0xa0, key, value]),
        1 => value().prop_map(|value| [0xd0, value, 0]),
        1 => value().prop_map(|value| [0xe0, 0, value]),
    ];
    (body, 0..CHANNELS)
        .prop_map(|([status, first, second], channel)| [status | channel, first, second])
}

proptest! {
    #![proptest_config(seeded!(150))]

    #[test]
    fn once_every_key_and_pedal_is_up_it_falls_silent_in_its_release_time(
        messages in prop::collection::vec((0..60u8, message()), 1..60),
        switches in prop::array::uniform4(0..2u8),
    ) {
        const RELEASE_S: f32 = 0.05;
        for mut take in both().map(|take| take.set(Control::Release, RELEASE_S)) {
            for (control, on) in [Control::Mono, Control::Mpe, Control::Bow, Control::Bowing].into_iter().zip(switches) {
                take = take.set(control, on.into());
            }
            take = messages.iter().fold(take, |take, &(at, bytes)| take.midi(0.005 * f32::from(at), bytes));
            for channel in 0..CHANNELS {
                take = KEYS.fold(take, |take, key| take.off(0.35, channel, key));
                take = take.cc(0.35, channel, SUSTAIN, 0).cc(0.35, channel, 66, 0);
            }
            let played = take.play(0.35 + 3.0 * RELEASE_S);
            let after = peak(during(&played.sound, 0.355 + RELEASE_S..0.35 + 3.0 * RELEASE_S));
            prop_assert!(db(after) < -60.0 && played.engine.is_silent(), "{after}");
        }
    }
}
