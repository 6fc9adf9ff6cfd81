//! Pitch, bend, pressure and note expressions.

use eigentone_dsp::play::{Control, Event, NoteExpression, Notes, Tuning};
use eigentone_signals::measure::*;
use eigentone_signals::tones::key_hz;

use crate::rig::{BELL, Cue, RATE_HZ, Take, both};

#[track_caller]
fn assert_plays(take: &Take, key: f32) {
    assert_pitch(during(&take.sound(0.5), 0.2..0.5), key_hz(key));
}

#[test]
fn keys_are_in_tune_and_follow_the_tuning_controls() {
    for take in both() {
        [36, 69, 96].into_iter().for_each(|key| assert_plays(&take.on(0.0, 0, key), key.into()));
        assert_plays(
            &take.set(Control::Transpose, -12.0).set(Control::Tune, 30.0).on(0.0, 0, 69),
            57.3,
        );
        assert_pitch(
            during(&take.set(Control::Reference, 415.0).on(0.0, 0, 69).sound(0.5), 0.2..0.5),
            415.0,
        );
        assert_plays(&take.rpn(0, 2, 66).rpn(0, 1, 96).on(0.0, 0, 60), 62.5);
    }
    assert_pitch(&Take::new(&BELL).set(Control::Drum, 1.0).on(0.0, 0, 90).sound(0.3), BELL.root_hz);
}

#[test]
fn a_tuning_sets_each_key_and_leaves_unmapped_ones_silent() {
    let tuning =
        Tuning::from_fn(|key| (key != 61).then(|| 432.0 * ((f64::from(key) - 69.0) / 19.0).exp2()));
    for take in both().map(|take| take.cue(0.0, Cue::Tune(Box::new(tuning)))) {
        assert_pitch(during(&take.on(0.0, 0, 50).sound(0.5), 0.2..0.5), 216.0);
        assert_eq!(peak(&take.on(0.0, 0, 61).sound(0.1)), 0.0);
    }
}

#[test]
fn a_tuning_from_outside_moves_a_sounding_note_and_gives_it_back() {
    for take in both() {
        let mut engine = take.on(0.0, 0, 69).play(0.1).engine;
        for (tuning, hz) in [(Some(Tuning::from_fn(|_| Some(415.0))), 415.0), (None, 440.0)] {
            engine.set_outside_tuning(tuning.as_ref());
            let [mut left, mut right] = [vec![0.0; 24_000], vec![0.0; 24_000]];
            engine.process(None, &mut left, &mut right);
            assert_pitch(during(&left, 0.25..0.5), hz);
        }
    }
}

#[test]
fn the_bend_range_comes_from_the_control_until_an_rpn_overrides_it() {
    for take in both() {
        let bent = |take: Take| take.on(0.0, 0, 60).midi(0.05, [0xe0, 127, 127]);
        assert_plays(&bent(take.clone()), 62.0);
        assert_plays(&bent(take.set(Control::BendRange, 7.0)), 67.0);
        assert_plays(
            &bent(take.set(Control::BendRange, 7.0).rpn(0, 0, 12).cc(0.0, 0, 38, 50)),
            72.5,
        );
        assert_plays(&bent(take.rpn(1, 0, 12)), 62.0);
        assert_plays(&bent(take.rpn(0, 0, 5).cc(0.0, 0, 99, 0).cc(0.0, 0, 6, 20)), 65.0);
    }
}

#[test]
fn an_mpe_note_adds_its_own_bend_to_its_zones() {
    for take in both() {
        let lower = take.set(Control::Mpe, 1.0);
        assert_plays(
            &lower.on(0.0, 3, 60).bend(0.05, 3, 0.25).bend(0.05, 0, -1.0).bend(0.05, 4, 1.0),
            70.0,
        );
        assert_plays(&lower.rpn(5, 0, 12).on(0.0, 3, 60).bend(0.05, 3, 0.25), 63.0);
        assert_plays(&lower.rpn(0, 6, 0).on(0.0, 3, 60).bend(0.05, 3, 0.5), 61.0);
        assert_plays(
            &take.rpn(15, 6, 3).on(0.0, 12, 60).bend(0.05, 12, 0.25).bend(0.05, 15, 0.5),
            73.0,
        );
        let parted = lower.cc(0.0, 0, 64, 127).bend(0.0, 3, 0.125).on(0.0, 3, 60).off(0.05, 3, 60);
        assert_plays(&parted.bend(0.1, 3, 0.0), 66.0);
    }
}

#[test]
fn an_mpe_note_starts_with_the_bend_and_pressure_sent_before_it() {
    for take in both().map(|take| take.set(Control::Mpe, 1.0).set(Control::Strike, 0.0)) {
        let start = |pressure| {
            take.bend(0.0, 1, 0.25).midi(0.0, [0xd1, pressure, 0]).on(0.001, 1, 69).sound(0.1)
        };
        let (light, heavy) = (start(10), start(127));
        assert!(rms_db(&heavy) > rms_db(&light) + 3.0);
        assert!(
            partial_db(during(&heavy, 0.0..0.03), 880.0)
                > partial_db(during(&heavy, 0.0..0.03), 440.0) + 10.0
        );
    }
    let struck =
        Take::new(&BELL).set(Control::Mpe, 1.0).bend(0.0, 1, 0.25).on(0.0, 1, 69).sound(0.02);
    assert_pitch(&struck, 880.0);
}

#[test]
fn pressure_bows_or_damps_a_ringing_note() {
    let take = Take::new(&BELL).set(Control::Decay, 0.3).set(Control::Bowing, 1.0).on(0.0, 0, 57);
    let level_db = |take: Take| rms_db(during(&take.sound(1.5), 1.3..1.5));
    let plain_db = level_db(take.clone());
    for pressed in [take.midi(0.1, [0xd0, 100, 0]), take.midi(0.1, [0xa0, 57, 100])] {
        assert!(level_db(pressed.clone()) > plain_db + 20.0);
        assert!(level_db(pressed.set(Control::Pressure, 1.0)) < plain_db - 20.0);
        assert!((level_db(pressed.set(Control::Pressure, 2.0)) - plain_db).abs() < 0.1);
        assert!(level_db(pressed.off(0.2, 0, 57)) < plain_db + 9.0);
    }
    assert_eq!(level_db(take.midi(0.1, [0xa0, 58, 100])), plain_db);
}

#[test]
fn note_expressions_reach_the_note_with_their_id() {
    for take in both() {
        let note =
            take.event(0.0, Event::NoteOn { channel: 0, key: 60, id: Some(5), velocity: 0.8 });
        let with = |id, expression| {
            note.event(0.05, Event::Note(Notes { id: Some(id), ..Notes::default() }, expression))
        };
        assert_plays(&with(5, NoteExpression::Tuning(3.5)), 63.5);
        assert_plays(&with(6, NoteExpression::Tuning(3.5)), 60.0);
        let late_db = |sound: &[f32]| rms_db(during(sound, 0.2..0.4));
        let quieter_db =
            late_db(&note.sound(0.4)) - late_db(&with(5, NoteExpression::Gain(0.5)).sound(0.4));
        assert!((quieter_db - 6.02).abs() < 0.1);
        let [left, right] = with(5, NoteExpression::Pan(-1.0)).play(0.4).sides;
        assert!(late_db(&left) > late_db(&right) + 40.0);
        let [dull, bright] = [0.0, 1.0].map(|amount| {
            let sound = with(5, NoteExpression::Brightness(amount)).sound(0.4);
            let sound = during(&sound, 0.2..0.4);
            partial_db(sound, 2.0 * key_hz(60.0)) - partial_db(sound, key_hz(60.0))
        });
        assert!(bright > dull + 3.0);
    }
}

#[test]
fn velocity_spans_thirty_decibels_a_decade_and_instruments_match() {
    let levels_db = both().map(|take| {
        let take = take.set(Control::Softening, 0.0);
        let [soft, loud] =
            [10, 100].map(|v| rms_db(during(&take.midi(0.0, [0x90, 57, v]).sound(0.4), 0.1..0.4)));
        assert!((loud - soft - 30.0).abs() < 1.0, "{soft} and {loud}");
        loud
    });
    assert!((levels_db[0] - levels_db[1]).abs() < 3.0, "{levels_db:?}");
}

#[test]
fn the_lowest_key_bent_down_leaves_no_rumble_and_no_click() {
    for take in both().map(|take| take.set(Control::BendRange, 48.0)) {
        let sweep = |take: Take, n| take.bend(0.3 + 0.005 * n as f32, 0, 1.0 - n as f32 / 50.0);
        let sound = (0..=100).fold(take.bend(0.0, 0, 1.0).on(0.0, 0, 0), sweep).sound(2.0);
        assert!(click_db(during(&sound, 0.1..2.0)) < -60.0);
        let unbent = take.on(0.0, 0, 0).sound(1.2);
        for hz in 0..=17 {
            assert!(partial_db(during(&sound, 1.0..2.0), hz as f32) < -70.0, "bent, at {hz} Hz");
            assert!(partial_db(during(&unbent, 0.2..1.2), hz as f32) < -70.0, "at {hz} Hz");
        }
    }
}

#[test]
fn the_highest_key_bent_up_fades_and_never_aliases() {
    for take in both().map(|take| take.set(Control::BendRange, 24.0).set(Control::Noise, 0.0)) {
        let sound = take.on(0.0, 0, 127).bend(0.3, 0, 1.0).sound(0.6);
        let (before, hz) = (during(&sound, 0.1..0.3), key_hz(127.0));
        assert_pitch(before, hz);
        let aliases = [2.0, 2.0025, 3.0, 5.4].map(|ratio| (ratio * hz - RATE_HZ).abs());
        assert!(aliases.iter().all(|&alias| partial_db(before, alias) < -90.0));
        assert!(peak(during(&sound, 0.4..0.6)) < 1e-4, "{}", peak(during(&sound, 0.4..0.6)));
    }
}
