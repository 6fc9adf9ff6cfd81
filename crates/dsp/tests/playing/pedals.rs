//! Pedals, MPE zones and the messages that end notes.

use eigentone_dsp::play::Control;
use eigentone_signals::measure::*;
use eigentone_signals::tones::key_hz;

use crate::rig::{Take, both};

const SUSTAIN: u8 = 64;
const SOSTENUTO: u8 = 66;

fn damped() -> [Take; 2] {
    both().map(|take| take.set(Control::Release, 0.05))
}

/// Which of `keys` still sound from 0.5 s on.
fn sounding<const N: usize>(take: &Take, keys: [u8; N]) -> [bool; N] {
    let sound = take.sound(0.8);
    keys.map(|key| partial_db(during(&sound, 0.5..0.8), key_hz(key.into())) > -45.0)
}

#[test]
fn the_sustain_pedal_holds_its_own_channel() {
    for take in damped() {
        let held = take
            .on(0.0, 2, 60)
            .on(0.0, 3, 65)
            .cc(0.05, 2, SUSTAIN, 127)
            .off(0.1, 2, 60)
            .off(0.1, 3, 65);
        assert_eq!(sounding(&held, [60, 65]), [true, false]);
        assert_eq!(sounding(&held.cc(0.3, 2, SUSTAIN, 0), [60, 65]), [false, false]);
        assert_eq!(sounding(&held.cc(0.3, 2, 121, 0), [60, 65]), [false, false]);
    }
}

#[test]
fn a_master_channels_pedal_holds_its_whole_zone_and_no_other() {
    for take in damped() {
        let notes = |take: Take| {
            [(1, 60), (4, 65), (14, 70)]
                .iter()
                .fold(take, |take, &(c, key)| take.on(0.0, c, key).off(0.1, c, key))
        };
        let one_zone = notes(take.set(Control::Mpe, 1.0).cc(0.0, 0, SUSTAIN, 127));
        assert_eq!(sounding(&one_zone, [60, 65, 70]), [true; 3]);
        let two_zones = take.rpn(0, 6, 7).rpn(15, 6, 7);
        assert_eq!(
            sounding(&notes(two_zones.cc(0.0, 0, SUSTAIN, 127)), [60, 65, 70]),
            [true, true, false]
        );
        assert_eq!(
            sounding(&notes(two_zones.cc(0.0, 15, SUSTAIN, 127)), [60, 65, 70]),
            [false, false, true]
        );
    }
}

#[test]
fn a_half_pedal_lets_a_note_die_slowly() {
    for take in damped() {
        let levels_db = [0, 50, 64, 80, 127].map(|pedal| {
            let sound = take.cc(0.0, 0, SUSTAIN, pedal).on(0.0, 0, 60).off(0.1, 0, 60).sound(0.25);
            rms_db(during(&sound, 0.2..0.25))
        });
        assert!(levels_db.is_sorted_by(|less, more| less + 1.5 < *more), "{levels_db:?}");
    }
}

#[test]
fn sostenuto_holds_only_the_notes_that_were_down() {
    for take in damped() {
        let held = take
            .on(0.0, 0, 60)
            .cc(0.05, 0, SOSTENUTO, 127)
            .on(0.1, 0, 65)
            .cc(0.15, 0, SOSTENUTO, 126);
        let held = held.off(0.2, 0, 60).off(0.2, 0, 65);
        assert_eq!(sounding(&held, [60, 65]), [true, false]);
        assert_eq!(sounding(&held.cc(0.3, 0, SOSTENUTO, 0), [60, 65]), [false, false]);
    }
}

#[test]
fn all_notes_off_respects_the_pedal_and_all_sound_off_does_not() {
    for take in damped() {
        let notes = take.on(0.0, 0, 60).on(0.0, 1, 65);
        assert_eq!(sounding(&notes.cc(0.2, 0, 123, 0), [60, 65]), [false, true]);
        let pedalled = notes.cc(0.1, 0, SUSTAIN, 127);
        assert_eq!(sounding(&pedalled.cc(0.2, 0, 123, 0), [60, 65]), [true, true]);
        assert_eq!(sounding(&pedalled.cc(0.2, 0, 120, 0), [60, 65]), [false, true]);
    }
}

#[test]
fn overlapping_mpe_notes_end_in_any_order() {
    let notes = [(1, 60), (2, 60), (3, 64)];
    for take in damped().map(|take| take.set(Control::Mpe, 1.0)) {
        for (mono, voices) in [(0.0, 3), (1.0, 1)] {
            let down = (0..3).fold(take.set(Control::Mono, mono), |take, n| {
                take.on(0.02 * n as f32, notes[n].0, notes[n].1)
            });
            assert_eq!(down.play(0.1).voices(), voices);
            for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
                let up = |take: Take, n: usize| {
                    take.off([0.1, 0.12, 0.3][n], notes[order[n]].0, notes[order[n]].1)
                };
                let played = (0..3).fold(down.clone(), up).play(0.5);
                assert_pitch(during(&played.sound, 0.21..0.3), key_hz(notes[order[2]].1.into()));
                assert!(played.engine.is_silent(), "order {order:?}");
            }
        }
    }
}
