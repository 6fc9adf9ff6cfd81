//! Pitch where real instruments, voices and rooms mislead a correlation.

use eigentone_dsp::follow::{PitchRange, table};

use eigentone_signals::tones::*;

/// The share of the frames in `span_s` that lie within 50 cents of `truth`, which is 0 for no pitch.
fn share_right(sound: &[f32], span_s: std::ops::Range<f64>, truth: impl Fn(f64) -> f64) -> f64 {
    let mut frames = table(sound, RATE, PitchRange::FULL);
    frames.retain(|frame| span_s.contains(&frame.time_s));
    let right = frames.iter().filter(|frame| match (frame.gesture.pitch_hz, truth(frame.time_s)) {
        (found_hz, 0.0) => found_hz == 0.0,
        (found_hz, true_hz) => cents(found_hz, true_hz) < 50.0,
    });
    right.count() as f64 / frames.len() as f64
}

#[test]
fn a_note_keeps_its_octave_while_its_odd_harmonics_fade() {
    for note in [32.0, 45.0, 54.0, 70.0] {
        let sound = second_apart(1.5, hz(note), |t| [1.0, (-2.0 * t).exp()]);
        assert_eq!(share_right(&sound, 0.15..1.4, |_| hz(note)), 1.0, "note {note}");
    }
}

#[test]
fn a_flute_keeps_its_octave_while_the_room_cancels_its_fundamental() {
    let dip = |t: f64| 1.0 - 0.88 * (ramp(t, 0.5, 0.6) - ramp(t, 0.75, 0.85));
    for note in [72.0, 84.0] {
        let sound = second_apart(1.2, hz(note), |t| [1.0, 0.8 * dip(t)]);
        assert_eq!(share_right(&sound, 0.1..1.1, |_| hz(note)), 1.0, "note {note}");
    }
}

#[test]
fn a_slur_is_heard_over_the_echo_of_the_note_before() {
    for (from, step) in [(50.0, 12.0), (62.0, 12.0), (57.0, 7.0), (69.0, 5.0), (64.0, -5.0)] {
        let ringing = |t: f64| (1.0 - 0.8 * ramp(t, 0.5, 0.51)) * (-7.0 * (t - 0.5).max(0.0)).exp();
        let first = played(RATE, 1.0, &saw(6, 0.2), |t| (hz(from), ringing(t)));
        let second = played(RATE, 1.0, &saw(6, 0.2), |t| (hz(from + step), ramp(t, 0.5, 0.51)));
        let right = share_right(&mixed(&first, &second), 0.53..0.95, |_| hz(from + step));
        assert_eq!(right, 1.0, "{step} semitones from note {from}");
    }
}

#[test]
fn rumble_as_loud_as_a_note_does_not_hide_it() {
    for (seed, note) in (0..).zip([47.0, 52.0, 64.0, 75.0]) {
        let tone = with_rms(&tone(RATE, 2.0, hz(note), &saw(4, 1.0)), 0.02);
        let sound = mixed(&tone, &rumble(tone.len(), 0.02, seed));
        let right = share_right(&sound, 0.1..1.9, |_| hz(note));
        assert!(right > 0.98, "note {note}: {right}");
    }
}

#[test]
fn the_hiss_of_an_s_has_no_pitch() {
    for (seed, centre_hz) in (0..).zip([2500.0, 3200.0, 4000.0]) {
        let sound = with_rms(&resonated(&noise(48_000, 1.0, seed), centre_hz, 400.0), 0.05);
        let right = share_right(&sound, 0.0..1.0, |_| 0.0);
        assert!(right > 0.98, "{centre_hz} Hz: {right}");
    }
}

#[test]
fn a_breathy_whistle_above_the_range_has_no_pitch() {
    let sound = mixed(&tone(RATE, 1.0, 7600.0, &[0.1]), &noise(48_000, 0.04, 5));
    assert_eq!(share_right(&sound, 0.0..1.0, |_| 0.0), 1.0);
}

#[test]
fn a_low_voice_is_followed_through_a_quick_glide() {
    for (start_hz, octaves_per_s) in [(135.0, -3.0), (65.0, 3.0)] {
        let pitch = |t: f64| start_hz * (octaves_per_s * t).exp2();
        let source = played(RATE, 0.35, &saw(30, 1.0), |t| (pitch(t), 1.0));
        let vowel = resonated(&resonated(&source, 1200.0, 80.0), 1900.0, 100.0);
        let right = share_right(&with_rms(&vowel, 0.1), 0.04..0.29, pitch);
        assert!(right > 0.9, "from {start_hz} Hz: {right}");
    }
}
