//! The resonator, and timbre transfer.

use eigentone_dsp::play::Control;
use eigentone_signals::measure::*;
use eigentone_signals::tones::{frames, reed};

use crate::rig::{BELL, RATE_HZ, REED, Take, both};

const FREE: f32 = 1.0;
const KEYS: f32 = 2.0;

fn click_at(seconds: f32) -> Vec<f32> {
    [vec![0.0; frames(seconds)], vec![1.0]].concat()
}

#[test]
fn switched_off_it_is_not_heard() {
    for take in both() {
        assert_eq!(peak(&take.set(Control::Mix, 0.0).fed(reed(200.0, 0.5, 0.2)).sound(0.3)), 0.0);
    }
}

#[test]
fn a_click_rings_the_object_at_its_recorded_pitch_or_at_the_keys_held() {
    let take = Take::new(&BELL).fed(click_at(0.1003));
    let free = take.set(Control::Input, FREE).sound(0.8);
    assert_eq!(peak(during(&free, 0.0..0.1)), 0.0);
    assert_pitch(during(&free, 0.5..0.8), BELL.root_hz);

    let keys = take.set(Control::Input, KEYS);
    assert_eq!(peak(&keys.sound(0.3)), 0.0);
    let held = keys.on(0.0, 0, 69).sound(0.5);
    assert_eq!(peak(during(&held, 0.0..0.1)), 0.0);
    assert_pitch(during(&held, 0.2..0.5), 440.0);
}

#[test]
fn the_mix_runs_from_the_input_itself_to_the_instrument() {
    for take in both().map(|take| take.set(Control::Input, FREE).fed(reed(310.0, 0.2, 0.3))) {
        let [dry, half, wet] = [0.0, 0.5, 1.0].map(|mix| take.set(Control::Mix, mix).sound(0.3));
        assert!(dry.iter().zip(&take.sidechain).all(|(out, input)| (out - input).abs() < 1e-7));
        assert!((0..dry.len()).all(|n| (2.0 * half[n] - dry[n] - wet[n]).abs() < 1e-5));
    }
}

#[test]
fn a_loud_sine_on_a_mode_is_loud_but_limited() {
    let sine = (0..frames(3.0))
        .map(|n| (std::f32::consts::TAU * (n % 240) as f32 * 200.0 / RATE_HZ).sin());
    let sound = Take::new(&BELL).set(Control::Input, FREE).fed(sine.collect()).sound(3.0);
    assert!(rms_db(during(&sound, 2.0..3.0)) > -20.0);
}

#[test]
fn a_cycle_instrument_follows_the_inputs_pitch_at_its_own_level() {
    let take = Take::new(&REED).set(Control::Input, FREE);
    let [quiet_db, loud_db] = [0.02, 0.5].map(|amplitude| {
        let played =
            take.set(Control::InputOctave, -1.0).fed(reed(500.0, amplitude, 1.0)).play(2.0);
        assert_pitch(during(&played.sound, 0.6..0.9), 250.0);
        assert!(played.engine.is_silent());
        rms_db(during(&played.sound, 0.6..0.9))
    });
    assert!(loud_db - quiet_db < 16.0 && (loud_db + 23.0).abs() < 4.0, "{quiet_db} and {loud_db}");
}

#[test]
fn held_cycle_notes_speak_only_while_the_input_does() {
    let input = [vec![0.0; frames(0.3)], reed(150.0, 0.2, 0.6)].concat();
    let sound = Take::new(&REED).set(Control::Input, KEYS).on(0.0, 0, 69).fed(input).sound(1.5);
    assert_pitch(during(&sound, 0.5..0.8), 440.0);
    assert!(rms_db(during(&sound, 0.5..0.8)) > -30.0);
    assert!(rms_db(during(&sound, 0.0..0.3)).max(rms_db(during(&sound, 1.3..1.5))) < -90.0);
}

#[test]
fn it_recovers_from_nan_infinity_and_a_burst_within_a_tenth_of_a_second() {
    let dry_and_wet =
        |take: Take| [0.0, 1.0].map(|mix| take.set(Control::Input, FREE).set(Control::Mix, mix));
    for take in both().into_iter().flat_map(dry_and_wet) {
        let heard = |fault: f32| {
            let mut input = reed(310.0, 0.2, 1.0);
            input[frames(0.4)..frames(0.45)].iter_mut().for_each(|x| *x *= fault / 0.2);
            during(&take.fed(input).sound(0.7), 0.55..0.65).to_vec()
        };
        // Any gap in its input sets a resonator ringing, and a fault may do no more than that.
        let (clean, gap) = (heard(0.2), heard(0.0));
        for fault in [f32::NAN, f32::INFINITY, 100.0] {
            let after = heard(fault);
            assert!((partial_db(&after, 310.0) - partial_db(&clean, 310.0)).abs() < 3.0, "{fault}");
            assert!(
                rms_db(&after) < rms_db(&gap) + 3.0,
                "{fault}: {}",
                rms_db(&after) - rms_db(&gap)
            );
        }
    }
}
