//! The morph between two instruments of either kind.

use eigentone_dsp::cycle::Packed;
use eigentone_dsp::modal::{ModalModel, Mode};
use eigentone_dsp::play::Control;
use eigentone_dsp::{Instrument, Model};
use eigentone_signals::measure::*;

use crate::rig::{BELL, Cue, REED, Take};

const A3: u8 = 57;

/// A root and one overtone, with a phase of their own.
fn object(root_hz: f64, ratio: f64, overtone: f32, decay_per_s: f32, phase: f32) -> Instrument {
    let mode = |hz, amplitude| Mode { hz, amplitude, decay_per_s, phase, ..Mode::default() };
    let modes = vec![mode(root_hz, 0.3), mode(ratio * root_hz, overtone)];
    Instrument::new(root_hz as f32, Model::Modal(ModalModel { modes, ..ModalModel::default() }))
}

fn glass() -> Instrument {
    object(700.0, 2.5, 0.3, 0.5, 0.0)
}

fn gong() -> Instrument {
    object(110.0, 3.6, 0.15, 2.0, 3.0)
}

/// Asserts that nothing sounds but the root of A3 and one overtone.
#[track_caller]
fn assert_two_partials(sound: &[f32], ratio: f64) {
    let strays = |hz: f64| (hz - 220.0).abs().min((hz - 220.0 * ratio).abs()) > 14.0;
    assert!(share_db(sound, strays) < -50.0, "{}", share_db(sound, strays));
    assert_pitch(sound, 220.0 * ratio as f32);
}

#[test]
fn between_two_objects_one_partial_slides_in_pitch_decay_and_level() {
    let take = Take::between(&glass(), &gong()).on(0.001, 0, A3);
    let starts_db = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share: f32| {
        let sound = take.set(Control::Morph, share).sound(0.9);
        let ratio = 2.5 * (3.6f64 / 2.5).powf(share.into());
        assert_two_partials(during(&sound, 0.1..0.5), ratio);
        let [early_db, late_db] = [0.05..0.25, 0.55..0.75]
            .map(|span| partial_db(during(&sound, span), 220.0 * ratio as f32));
        let decay_per_s = (early_db - late_db) / (8.686 * 0.5);
        assert!(
            (decay_per_s / (0.5 * 4f64.powf(share.into())) - 1.0).abs() < 0.02,
            "{decay_per_s}"
        );
        early_db
    });
    assert!(starts_db.is_sorted_by(|louder, softer| louder > softer), "{starts_db:?}");
}

/// A glass has pairs of close modes, whose sum may start against the stronger one's phase.
#[test]
fn a_partial_of_several_modes_does_not_cancel_halfway() {
    let mode = |hz, amplitude, phase| Mode { hz, amplitude, phase, ..Mode::default() };
    let modes = vec![mode(440.0, 0.3, 3.1), mode(440.05, 0.28, 0.0), mode(439.95, 0.28, 0.0)];
    let instrument =
        |modes| Instrument::new(440.0, Model::Modal(ModalModel { modes, ..ModalModel::default() }));
    let take = Take::between(&instrument(modes), &instrument(vec![mode(440.0, 0.3, 0.0)]));
    let [first_db, halfway_db, second_db] = [0.0, 0.5, 1.0]
        .map(|share| rms_db(&take.set(Control::Morph, share).on(0.001, 0, 69).sound(0.3)));
    assert!((halfway_db - 0.5 * (first_db + second_db)).abs() < 0.5, "{halfway_db}");
}

#[test]
fn it_moves_a_ringing_note_without_a_click_and_each_voice_for_itself() {
    let take = Take::between(&glass(), &gong());
    let sound = take.on(0.0, 0, A3).cue(0.2, Cue::Set(Control::Morph, 0.5)).sound(0.8);
    assert_two_partials(during(&sound, 0.4..0.8), 3.0);
    assert!(click_db(during(&sound, 0.1..0.8)) < -70.0);

    let pressed = take
        .routed(&[("pressure", "morph", 1.0)])
        .on(0.0, 0, A3)
        .on(0.0, 0, 69)
        .midi(0.0, [0xa0, 69, 127]);
    let sound = pressed.sound(0.6);
    let sounds =
        [550.0, 792.0, 1100.0, 1584.0].map(|hz| partial_db(during(&sound, 0.2..0.6), hz) > -60.0);
    assert_eq!(sounds, [true, false, false, true]);
}

#[test]
fn the_ends_are_the_two_instruments_themselves() {
    let play = |take: Take| take.on(0.001, 0, A3).off(0.3, 0, A3).sound(0.5);
    for (first, second) in [(&glass(), &gong()), (&BELL, &REED), (&REED, &BELL), (&REED, &REED)] {
        for mode in [0.0, 1.0] {
            let take = Take::between(first, second).set(Control::MorphMode, mode);
            for (share, alone) in [(0.0, first), (1.0, second)] {
                let gap_db =
                    difference_db(&play(Take::new(alone)), &play(take.set(Control::Morph, share)));
                assert!(gap_db < -60.0, "{gap_db} at {share}");
            }
        }
    }
}

#[test]
fn between_two_players_the_spectrum_and_the_vibrato_blend_in_one_voice() {
    let mut other = REED.clone();
    let Model::Cycle(model) = &mut other.model else { unreachable!() };
    let lowered = model.series.db().enumerate().map(|(k, db)| if k == 1 { db - 20.0 } else { db });
    model.series = Packed::from_db(&lowered.collect::<Vec<_>>());
    let second_db = |take: Take| {
        let sound = take.on(0.001, 0, A3).sound(0.6);
        partial_db(during(&sound, 0.2..0.6), 440.0) - partial_db(during(&sound, 0.2..0.6), 220.0)
    };
    let [from, half, to] = [0.0, 0.5, 1.0]
        .map(|share| second_db(Take::between(&REED, &other).set(Control::Morph, share)));
    assert!(
        from - 4.0 > half && half > to + 4.0 && (to - second_db(Take::new(&other))).abs() < 1.0,
        "{from} {half} {to}"
    );

    let Model::Cycle(model) = &mut other.model else { unreachable!() };
    for manner in &mut model.advisor.manners {
        (manner.vibrato.depth_cents, manner.vibrato.onset_s) = (80.0, 0.0);
    }
    let take = Take::between(&REED, &other).set(Control::Morph, 0.5).on(0.0, 0, A3);
    let sound = take.sound(2.0);
    let cents = during(&sound, 1.0..2.0)
        .chunks(1200)
        .map(|chunk| 1200.0 * (pitch_near(chunk, 220.0) / 220.0).log2());
    let depth = cents.fold(0.0, |most, cents| cents.abs().max(most));
    assert!((32.0..50.0).contains(&depth), "{depth}");
}

#[test]
fn a_player_rings_an_object_as_its_body_which_then_dies_away() {
    for take in [Take::between(&REED, &BELL), Take::between(&BELL, &REED)] {
        let take = take.set(Control::Morph, 0.5).set(Control::Strike, 0.0).set(Control::Decay, 0.3);
        let take = take.on(0.001, 0, A3).off(0.5, 0, A3);
        let (body, layered) = (take.play(6.0), take.set(Control::MorphMode, 1.0).sound(1.2));
        let after_db = |sound: &[f32]| partial_db(during(sound, 0.9..1.1), 220.0);
        assert!(
            after_db(&body.sound) > -50.0 && after_db(&layered) < -90.0,
            "{}",
            after_db(&body.sound)
        );
        let louder_db = rms_db(during(&body.sound, 0.3..0.5)) - rms_db(during(&layered, 0.3..0.5));
        assert!(louder_db < 12.0 && body.engine.is_silent(), "{louder_db}");
    }
}
