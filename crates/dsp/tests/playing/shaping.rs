//! Controls in motion, the limiter, and values that no player should send.

use eigentone_dsp::follow::Gesture;
use eigentone_dsp::play::{Control, Event, NoteExpression, Notes};
use eigentone_signals::measure::*;

use crate::rig::{BELL, Cue, GONG, REED, Take, both};

/// Throws `controls` from end to end in every block of 256, and leaves them at their defaults.
fn thrown(mut take: Take, controls: &[Control]) -> Take {
    for block in 20..120 {
        for &control in controls {
            let info = control.info();
            take.cues.push((256 * block, Cue::Set(control, [info.min, info.max][block % 2])));
        }
    }
    take.cues.extend(controls.iter().map(|&c| (256 * 120, Cue::Set(c, c.info().default))));
    take
}

fn coupled() -> [Take; 2] {
    let held =
        |take: Take| take.set(Control::Coupling, 4.0).set(Control::Noise, 0.0).on(0.0, 0, 45);
    [Take::new(&GONG), Take::new(&REED)].map(held)
}

#[test]
fn every_control_can_be_thrown_in_every_block_without_zipper_noise() {
    // These four add highs of their own, so they are held against themselves at rest.
    let rough = [Control::Noise, Control::Bloom, Control::Feedback, Control::Growl];
    let mut faults = Vec::new();
    for take in coupled() {
        for &control in Control::ALL {
            let heard = |take: &Take| click_db(during(&take.sound(0.7), 0.09..0.7));
            let at_rest_db = if rough.contains(&control) {
                heard(&take.set(control, control.info().max))
            } else {
                -200.0
            };
            let moving_db = heard(&thrown(take.clone(), &[control]));
            if moving_db > (at_rest_db + 6.0).max(-60.0) {
                faults.push((take.is_modal, control, moving_db));
            }
        }
    }
    assert_eq!(faults, []);
}

#[test]
fn all_controls_thrown_at_once_leave_a_finite_and_bounded_sound() {
    for take in coupled() {
        let chord = (0..12).fold(take, |take, n| take.on(0.05 * n as f32, n, 30 + 7 * n));
        assert!(rms_db(&thrown(chord, Control::ALL).sound(0.8)) > -50.0);
    }
}

#[test]
fn the_limiter_holds_a_loud_chord_below_full_scale_without_distorting_a_tone() {
    for take in both().map(|take| take.set(Control::Level, 12.0)) {
        let chord = (0..16).fold(take.clone(), |take, n| take.midi(0.0, [0x90, 48 + 2 * n, 127]));
        assert!(peak(&chord.sound(0.3)) > 0.85);
    }
    let loud = Event::Note(Notes::default(), NoteExpression::Gain(4.0));
    let sine = Take::new(&BELL).set(Control::Modes, 1.0).set(Control::Level, 12.0).on(0.0, 0, 45);
    let sound = sine.event(0.0, loud).sound(0.4);
    let late = during(&sound, 0.1..0.4);
    assert!(peak(late) > 0.85 && partial_db(late, 330.0) < -55.0, "{}", partial_db(late, 330.0));
}

#[test]
fn wild_values_leave_the_engine_able_to_play() {
    for take in both() {
        for wild in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -1.0] {
            let gesture =
                Gesture { pitch_hz: wild, loudness_db: wild, noisiness: wild, brightness: wild };
            let expressions = [
                NoteExpression::Gain,
                NoteExpression::Pan,
                NoteExpression::Tuning,
                NoteExpression::Pressure,
            ];
            let events = [
                Event::NoteOn { channel: 255, key: 255, id: None, velocity: wild },
                Event::NoteOn { channel: 16, key: 60, id: None, velocity: wild },
                Event::Bend { channel: 241, amount: wild },
                Event::Controller { channel: 241, number: 255, value: wild },
                Event::Strike(wild),
                Event::Gesture(Some(gesture)),
            ];
            let events = events
                .into_iter()
                .chain(expressions.map(|of| Event::Note(Notes::default(), of(wild))));
            let wrecked = events.fold(take.on(0.0, 0, 50), |take, event| take.event(0.01, event));
            let sound = wrecked.cc(0.1, 0, 120, 0).on(0.2, 0, 69).sound(0.7);
            assert_pitch(during(&sound, 0.5..0.7), 440.0);
        }
    }
}
