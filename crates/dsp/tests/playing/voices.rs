//! Starting, repeating, stealing and ending notes.

use std::sync::Arc;

use eigentone_dsp::play::{Control, Event, Notes, Prepared};
use eigentone_signals::measure::*;
use eigentone_signals::tones::{frames, key_hz, reed};

use crate::rig::{BELL, BELL_DECAY_PER_S, Cue, GONG, REED, Take, both};

#[test]
fn ten_notes_at_once_are_the_sum_of_the_ten_alone() {
    for take in both().map(|take| take.set(Control::Variation, 0.5).set(Control::Level, -6.0)) {
        let keys = [48, 52, 55, 59, 62, 65, 69, 72, 76, 79];
        let mut rest =
            keys.iter().fold(take.clone(), |take, &key| take.on(0.01, 0, key)).sound(0.3);
        for key in keys {
            let alone = take.on(0.01, 0, key).sound(0.3);
            assert!(peak(&alone) > 0.02);
            rest.iter_mut().zip(alone).for_each(|(rest, x)| *rest -= x);
        }
        assert!(peak(&rest) < 1e-5, "{}", peak(&rest));
    }
}

#[test]
fn a_note_starts_on_its_own_sample() {
    for take in both() {
        let first = take.on(0.0, 0, 60).sound(0.1);
        assert!(peak(during(&first, 0.0..0.003)) > 0.0);
        for delay in [1, 63, 777] {
            let mut late = take.on(0.0, 0, 60);
            late.cues[0].0 = delay;
            let late = late.sound(0.1);
            assert_eq!(peak(&late[..delay]), 0.0);
            assert!(late[delay..] == first[..first.len() - delay]);
        }
    }
}

#[test]
fn the_block_size_changes_no_sample() {
    for take in [Take::new(&GONG), Take::new(&REED)] {
        let other = Arc::new(Prepared::new(if take.is_modal { &REED } else { &GONG }));
        let mut take =
            (take.set(Control::Voices, 3.0).set(Control::Release, 0.05).set(Control::Bloom, 0.5))
                .on(0.0013, 0, 60)
                .on(0.02, 0, 64)
                .bend(0.031, 0, 0.4)
                .on(0.04, 1, 67)
                .on(0.0917, 0, 71)
                .off(0.1, 0, 64)
                .on(0.11, 0, 60)
                .midi(0.12, [0xd0, 90, 0])
                .cue(0.13, Cue::Set(Control::Mono, 1.0))
                .on(0.15, 0, 55)
                .cue(0.16, Cue::Set(Control::Level, 12.0))
                .cue(0.17, Cue::Set(Control::Input, 1.0))
                .cue(0.2, Cue::Set(Control::Mix, 0.6))
                .cue(0.35, Cue::Load(other))
                .on(0.36, 0, 50)
                .cc(0.45, 0, 120, 0)
                .fed([vec![0.0; frames(0.1831)], reed(300.0, 0.3, 0.25)].concat());
        let whole = take.play(0.6).sides;
        for block in [1, 37, 64, 16_384] {
            take.block = block;
            assert!(take.play(0.6).sides == whole, "blocks of {block}, modal: {}", take.is_modal);
        }
    }
}

#[test]
fn a_note_struck_twenty_times_a_second_stays_one_bounded_voice() {
    for take in both() {
        let again =
            |take: Take, n| take.on(0.05 * n as f32, 0, 57).off(0.05 * n as f32 + 0.03, 0, 57);
        let once = take.on(0.0, 0, 57).sound(0.5);
        let mut played = (0..60).fold(take, again).play(3.0);
        assert_eq!(played.voices(), 1);
        assert!(peak(&played.sound) < 5.0 * peak(&once));
        assert!(rms_db(during(&played.sound, 2.5..3.0)) > rms_db(&once) - 9.0);
        let (clicks_db, attack_db) =
            (click_db(&played.sound), click_db(&[&[0.0; 9], &once[..]].concat()));
        assert!(clicks_db < (attack_db + 3.0).max(-60.0), "{clicks_db} against {attack_db}");
    }
}

#[test]
fn a_second_strike_adds_to_what_still_rings() {
    let take = Take::new(&BELL);
    let [first, second] = [0.0, 0.1234].map(|at_s| take.on(at_s, 0, 60).sound(0.3));
    let twice = take.on(0.0, 0, 60).on(0.1234, 0, 60).sound(0.3);
    let rest: Vec<_> = (0..twice.len()).map(|n| twice[n] - first[n] - second[n]).collect();
    assert!(peak(&rest) < 0.01 * peak(&twice));
}

#[test]
fn past_the_limit_the_new_note_sounds_and_the_quietest_fades() {
    for take in both().map(|take| take.set(Control::Voices, 2.0)) {
        let two = take.on(0.0, 0, 57).midi(0.01, [0x90, 64, 50]);
        let mut played = two.on(0.3, 0, 73).play(0.6);
        assert_eq!(played.voices(), 2);
        let others = take.on(0.0, 0, 57).on(0.3, 0, 73).sound(0.6);
        let stolen: Vec<_> =
            played.sound.iter().zip(others).map(|(all, others)| all - others).collect();
        let before = peak(during(&stolen, 0.28..0.3));
        assert!(before > 0.01 && peak(during(&stolen, 0.312..0.6)) < 2e-3 * before);
        assert!(
            click_db(during(&stolen, 0.28..0.33)) < -45.0,
            "{}",
            click_db(during(&stolen, 0.28..0.33))
        );
    }
}

#[test]
fn a_flood_of_notes_keeps_the_latest() {
    for take in both().map(|take| take.set(Control::Voices, 64.0).set(Control::Level, -24.0)) {
        let flood =
            (0..400).fold(take, |take, n| take.on(0.0, (n / 40) as u8, 30 + (n % 40) as u8));
        let mut played = flood.on(0.0, 15, 110).play(0.15);
        assert_eq!(played.voices(), 64);
        assert!(partial_db(during(&played.sound, 0.05..0.15), key_hz(110.0)) > -60.0);
    }
}

#[test]
fn a_tail_reaches_true_silence_within_the_time_that_is_reported() {
    for take in both().map(|take| take.set(Control::Decay, 0.2)) {
        let take = take.on(0.0, 0, 55).off(0.2, 0, 55);
        let tail_s = take.play(0.1).engine.tail_s();
        let mut played = take.play(0.3 + tail_s);
        assert_eq!((played.voices(), played.engine.is_silent()), (0, true));
        let last = played.sound.iter().rposition(|&x| x != 0.0).unwrap();
        assert!(last < frames(0.21 + tail_s) && played.sound[last].abs() < 1e-5);
        assert!(!played.sound.iter().any(|x| x.is_subnormal()));
    }
}

#[test]
fn release_is_the_time_to_fall_by_sixty_decibels() {
    for take in both() {
        let held = take.on(0.0, 0, 69).sound(1.0);
        for release_s in [0.1, 0.8] {
            let released =
                take.set(Control::Release, release_s).on(0.0, 0, 69).off(0.3, 0, 69).sound(1.0);
            let half_way = 0.295 + 0.5 * release_s..0.305 + 0.5 * release_s;
            let fall_db =
                rms_db(during(&held, half_way.clone())) - rms_db(during(&released, half_way));
            assert!((fall_db - 30.0).abs() < 2.0, "{fall_db} dB");
        }
    }
    let rung = Take::new(&BELL).on(0.0, 0, 69).off(0.1, 0, 69).sound(1.2);
    let fall_db = rms_db(during(&rung, 0.0..0.2)) - rms_db(during(&rung, 1.0..1.2));
    assert!(
        (fall_db - 8.686 * f64::from(BELL_DECAY_PER_S)).abs() < 0.2,
        "at its maximum the note rings on"
    );
}

#[test]
fn a_choke_ends_only_the_note_with_that_id() {
    for take in both() {
        let note = |key, id| Event::NoteOn { channel: 0, key, id: Some(id), velocity: 0.8 };
        let choke = Event::Choke(Notes { id: Some(7), ..Notes::default() });
        let sound =
            take.event(0.0, note(60, 7)).event(0.0, note(69, 8)).event(0.1, choke).sound(0.4);
        assert!(partial_db(during(&sound, 0.15..0.4), key_hz(60.0)) < -80.0);
        assert_pitch(during(&sound, 0.15..0.4), 440.0);
    }
}

#[test]
fn sounding_notes_ring_out_unchanged_under_a_new_instrument() {
    for take in both() {
        let other = Arc::new(Prepared::new(if take.is_modal { &REED } else { &BELL }));
        let note = take.on(0.0, 0, 60).off(0.3, 0, 60);
        let changed =
            note.cue(0.1, Cue::Load(other.clone())).cue(0.1, Cue::Set(Control::Transpose, 5.0));
        assert!(changed.sound(0.5) == note.sound(0.5));

        let mut engine = changed.play(0.2).engine;
        assert!(Arc::ptr_eq(engine.instrument(), &other) && engine.take_retired().is_none());
        engine.reset();
        assert!(engine.take_retired().is_some_and(|old| !Arc::ptr_eq(&old, &other)));
    }
}

#[test]
fn a_mono_legato_glides_and_falls_back_to_the_key_still_held() {
    for take in both().map(|take| take.set(Control::Mono, 1.0).set(Control::Portamento, 0.2)) {
        let mut played = take.on(0.0, 0, 57).on(0.3, 0, 69).off(0.9, 0, 69).play(1.5);
        assert_eq!(played.voices(), 1);
        let half_way = during(&played.sound, 0.39..0.41);
        assert!(
            partial_db(half_way, key_hz(63.0))
                > partial_db(half_way, 440.0).max(partial_db(half_way, 220.0))
        );
        assert_pitch(during(&played.sound, 0.6..0.9), 440.0);
        assert_pitch(during(&played.sound, 1.2..1.5), 220.0);
        assert!(click_db(during(&played.sound, 0.8..1.2)) < -60.0);
    }
}
