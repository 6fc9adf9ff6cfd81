//! MIDI out.

use std::f64::consts::TAU;

use eigentone_dsp::analyzer::{Analyzer, MidiMessage, MidiMode, MidiSettings, Settings};

use eigentone_signals::tones::*;

fn settings(mode: MidiMode) -> Settings {
    Settings { midi: MidiSettings { mode, ..MidiSettings::default() }, ..Settings::default() }
}

fn analyzer(mode: MidiMode) -> Analyzer {
    let mut analyzer = Analyzer::new(RATE);
    analyzer.set(&settings(mode), |_| {});
    analyzer
}

/// Every message up to and including the release.
fn messages(mode: MidiMode, sound: &[f32]) -> Vec<MidiMessage> {
    let (mut analyzer, mut sent) = (analyzer(mode), Vec::new());
    analyzer.process(sound, |_, message| sent.push(message));
    analyzer.release(|message| sent.push(message));
    sent
}

/// The notes begun, after checking that each is ended once, on its own channel.
fn notes(messages: &[MidiMessage]) -> Vec<u8> {
    let (mut begun, mut held) = (Vec::new(), Vec::new());
    for &[status, note, velocity] in messages {
        assert!(note < 128 && velocity < 128);
        let key = (status & 15, note);
        if status >> 4 == 9 {
            assert!(velocity > 0 && !held.contains(&key));
            begun.push(note);
            held.push(key);
        } else if status >> 4 == 8 {
            held.remove(held.iter().position(|&held| held == key).expect("only held notes end"));
        }
    }
    assert_eq!(held, []);
    begun
}

fn melody(seconds: f64, contour: impl Fn(f64) -> (f64, f64)) -> Vec<u8> {
    let contour = |t| (hz(contour(t).0), contour(t).1);
    notes(&messages(MidiMode::Mono, &played(RATE, seconds, &saw(5, 0.2), contour)))
}

#[test]
fn vibrato_stays_one_note() {
    for (depth, speed_hz) in [(0.3, 4.5), (0.5, 5.0), (0.5, 7.0), (0.8, 6.0), (1.0, 5.5)] {
        for phase in [0.0, 1.0, 2.0, 3.5, 5.0] {
            let found = melody(1.2, |t| (64.0 + depth * (TAU * speed_hz * t + phase).sin(), 1.0));
            assert!(
                found == [64] || (depth > 0.5 && found.len() == 1),
                "±{depth} at {speed_hz} Hz from {phase}: {found:?}"
            );
        }
    }
}

#[test]
fn a_tongued_repeat_is_two_notes() {
    for (note, dip) in [(72.0, 1.0), (60.0, 0.8), (45.0, 0.9)] {
        let tongued = |t| (note, 1.0 - dip * (ramp(t, 0.29, 0.30) - ramp(t, 0.325, 0.335)));
        assert_eq!(melody(0.6, tongued), [note as u8; 2]);
    }
}

#[test]
fn a_scoop_is_named_after_where_it_lands() {
    assert_eq!(melody(0.6, |t| (68.35 + 0.6 * ramp(t, 0.0, 0.15), 1.0)), [69]);
}

#[test]
fn beats_in_a_tail_are_no_new_notes_and_a_soft_repeat_is_one() {
    assert_eq!(
        melody(2.0, |t| (
            71.0,
            (-2.5 * t).exp() * (1.0 - 0.95 * ramp(t, 1.0, 1.1) * (12.0 * t).cos().powi(8))
        )),
        [71]
    );
    assert_eq!(
        melody(1.0, |t| (71.0, if t < 0.4 { 1.0 } else { 0.05 * ramp(t, 0.5, 0.51) })),
        [71, 71]
    );
}

#[test]
fn a_harmonic_that_outlasts_its_note_is_no_new_note() {
    for note in [36, 54, 66] {
        let sound = second_apart(1.5, hz(note.into()), |t| [(-3.0 * t).exp(), (-6.5 * t).exp()]);
        assert_eq!(notes(&messages(MidiMode::Mono, &sound)), [note]);
    }
}

#[test]
fn a_note_that_fades_into_rumble_is_not_struck_again() {
    for (seed, note) in (0..).zip(57..70) {
        let pluck = played(RATE, 1.2, &saw(4, 0.3), |t| (hz(note.into()), (-2.5 * t).exp()));
        let sound = mixed(&pluck, &rumble(pluck.len(), 0.06, seed));
        assert_eq!(notes(&messages(MidiMode::Mono, &sound)), [note]);
    }
}

#[test]
fn a_vibrato_that_sweeps_a_resonance_is_one_note() {
    let pitch = |t: f64| hz(62.0 + 0.3 * (TAU * 6.0 * t).sin());
    let string = played(RATE, 1.5, &[0.0, 0.0, 0.0, 0.0, 0.0, 1.0], |t| (pitch(t), 1.0));
    let body = with_rms(&resonated(&string, 6.0 * hz(62.3), 6.0), 0.08);
    let sound = mixed(&played(RATE, 1.5, &[0.1], |t| (pitch(t), 1.0)), &body);
    assert_eq!(notes(&messages(MidiMode::Mono, &sound)), [62]);
}

#[test]
fn a_faded_note_can_still_be_slurred_or_plucked_again() {
    let fading = |t: f64| (-2.0 * t).exp();
    assert_eq!(melody(1.3, |t| (57.0 + 2.0 * ramp(t, 1.0, 1.01), fading(t))), [57, 59]);
    assert_eq!(melody(1.6, |t| (57.0 + 12.0 * ramp(t, 1.0, 1.01), fading(t.min(1.0)))), [57, 69]);
    assert_eq!(melody(1.0, |t| (57.0, (-6.0 * (t % 0.25)).exp())), [57; 4]);
}

#[test]
fn a_gentle_repeat_after_a_long_release_is_a_note() {
    for gain in [0.25, 0.15, 0.06] {
        let released = |t: f64| (-9.0 * (t - 0.4).max(0.0)).exp() * (1.0 - ramp(t, 0.75, 0.8));
        let level = |t| released(t) + gain * ramp(t, 0.93, 1.18).powi(2);
        let sound = played(RATE, 1.4, &saw(5, 0.3), |t| (hz(60.0), level(t)));
        let sound = mixed(&sound, &noise(sound.len(), 1e-3, 6));
        assert_eq!(notes(&messages(MidiMode::Mono, &sound)), [60, 60], "{gain}");
    }
}

#[test]
fn slurred_runs_give_every_note() {
    let run = [60, 61, 62, 64, 65, 67, 72, 60, 59, 60, 59, 55, 67, 66];
    for (note_s, slur_s, vibrato) in [(0.08, 0.005, 0.0), (0.12, 0.03, 0.0), (0.4, 0.06, 0.3)] {
        let pitch = |t: f64| {
            let steps = (1..).zip(run.windows(2)).map(|(n, pair)| {
                let at = f64::from(n) * note_s;
                (f64::from(pair[1]) - f64::from(pair[0])) * ramp(t, at, at + slur_s)
            });
            (60.0 + steps.sum::<f64>() + vibrato * (TAU * 5.5 * t).sin(), 1.0)
        };
        assert_eq!(melody(note_s * 14.5, pitch), run, "{note_s} s a note");
    }
}

#[test]
fn controllers_carry_the_gestures_and_precede_the_note() {
    // Harmonics 1 and 3 at one level have a brightness of 2, and these two a loudness of −20 dB.
    let sound = tone(RATE, 0.4, hz(57.25), &[0.1, 0.0, 0.1]);
    for (mode, channel, range) in [(MidiMode::Mono, 0, 2.0), (MidiMode::Mpe, 1, 48.0)] {
        let sent = messages(mode, &sound);
        let before = &sent[..sent.iter().position(|m| m[0] == 0x90 + channel).unwrap()];
        let last = |status: u8, control: Option<u8>| {
            let wanted =
                |m: &&MidiMessage| m[0] == status + channel && control.is_none_or(|c| m[1] == c);
            *before.iter().rfind(wanted).unwrap()
        };
        let [_, low, high] = last(0xE0, None).map(f64::from);
        assert!(((128.0 * high + low - 8192.0) / 8192.0 * range - 0.25).abs() < 0.01);
        assert_eq!(last(0xD0, None)[1], 94);
        assert_eq!(last(0xB0, Some(74))[2], 32);
        assert!(last(0xB0, Some(75))[2] < 8);
        let (parameter, value) = if mode == MidiMode::Mpe { (6, 15) } else { (0, 2) };
        assert_eq!(sent[..3], [[0xB0, 101, 0], [0xB0, 100, parameter], [0xB0, 6, value]]);
    }
}

#[test]
fn mpe_notes_take_turns_on_the_member_channels() {
    let scale = played(RATE, 1.7, &saw(3, 0.2), |t| (hz(60.0 + (10.0 * t).floor()), 1.0));
    let sent = messages(MidiMode::Mpe, &scale);
    assert_eq!(notes(&sent), (60..77).collect::<Vec<_>>());
    let channels = sent.iter().filter(|m| m[0] >> 4 == 9).map(|m| m[0] & 15);
    assert!(channels.eq((1..16).chain(1..3)));
}

#[test]
fn the_polyphonic_mode_sends_each_chord_once() {
    let sound =
        [chord(&[48, 52, 55], 0.5), chord(&[50, 53, 57], 0.5), silence(0.3), chord(&[50, 53], 0.4)];
    let mut found = notes(&messages(MidiMode::Poly, &sound.concat()));
    found.chunks_mut(3).for_each(<[u8]>::sort);
    assert_eq!(found, [48, 52, 55, 50, 53, 57, 50, 53]);
}

#[test]
fn no_note_hangs_whatever_comes_between() {
    let modes = [MidiMode::Mono, MidiMode::Mpe, MidiMode::Poly, MidiMode::Off];
    let sound = chord(&[57], 0.3);
    for (from, to) in modes[..3].iter().flat_map(|&from| modes.map(|to| (from, to))) {
        let (mut analyzer, mut sent) = (analyzer(from), Vec::new());
        analyzer.process(&sound, |_, message| sent.push(message));
        analyzer.reset();
        analyzer.release(|message| sent.push(message));
        assert_eq!(notes(&sent), [57]);
        analyzer.process(&sound, |_, message| sent.push(message));
        analyzer.set(&settings(to), |message| sent.push(message));
        analyzer.process(&[garbage(), silence(1.0)].concat(), |_, message| sent.push(message));
        assert_eq!(notes(&sent)[..2], [57, 57]);
    }
}

#[test]
fn the_gate_keeps_faint_sound_out() {
    assert_eq!(messages(MidiMode::Mono, &tone(RATE, 0.3, 220.0, &[1e-3])), [[0; 3]; 0]);
}

#[test]
fn messages_depend_on_neither_the_block_size_nor_the_editor() {
    let sound = played(RATE, 0.8, &saw(5, 0.2), |t| (hz(50.0 + 3.0 * (4.0 * t).floor()), 1.0));
    for mode in [MidiMode::Mpe, MidiMode::Poly] {
        let timed = |block: usize, shown| {
            let (mut analyzer, mut sent) = (Analyzer::new(RATE), Vec::new());
            analyzer.set(&Settings { shown, ..settings(mode) }, |_| {});
            for (n, samples) in sound.chunks(block).enumerate() {
                analyzer.process(samples, |index, message| sent.push((n * block + index, message)));
            }
            sent
        };
        assert!(timed(1, false).len() > 3);
        assert_eq!(timed(1, false), timed(16_384, true));
    }
}
