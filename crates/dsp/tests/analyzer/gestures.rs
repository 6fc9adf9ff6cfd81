//! Pitch, loudness, noisiness, brightness and onsets.

use std::f64::consts::TAU;

use eigentone_dsp::follow::{Follower, Frame, Gesture, PitchRange, table};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use eigentone_signals::tones::*;

fn follow(sound: &[f32]) -> Vec<Frame> {
    table(sound, RATE, PitchRange::FULL)
}

fn onsets(sound: &[f32]) -> Vec<f64> {
    follow(sound).iter().filter(|frame| frame.onset).map(|frame| frame.time_s).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 120, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_steady_tone_reads_true_at_any_pitch_rate_and_level(
        note in 21.0..107.9,
        rate in prop::sample::select(vec![11_025.0, 16_000.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0]),
        gain_db in -90.0..0.0_f64,
        harmonics in 1..12_u8,
        fundamental: bool,
    ) {
        let mut levels = saw(harmonics.min((0.45 * rate / hz(note)).min(99.0) as u8), 10_f64.powf(gain_db / 20.0));
        if !fundamental && levels.len() > 4 {
            levels[0] = 0.0;
        }
        let loudness_db = 10.0 * (levels.iter().map(|a| a * a).sum::<f64>() / 2.0).log10();
        let moment: f64 = (1..).zip(&levels).map(|(k, a)| f64::from(k) * a).sum();
        let brightness = moment / levels.iter().sum::<f64>();
        for frame in &table(&tone(rate, 0.35, hz(note), &levels), rate, PitchRange::FULL)[18..25] {
            let heard = frame.gesture;
            prop_assert!(cents(heard.pitch_hz, hz(note)) < 1.0, "{heard:?}");
            prop_assert!((f64::from(heard.loudness_db) - loudness_db).abs() < 0.05, "{heard:?}");
            prop_assert!((f64::from(heard.brightness) / brightness - 1.0).abs() < 0.01, "{heard:?}");
            prop_assert!(heard.noisiness < 0.005, "{heard:?}");
        }
    }

    #[test]
    fn the_block_size_changes_nothing(block in 1..3000_usize) {
        let sound = mixed(&played(44_100.0, 0.2, &saw(4, 0.2), |t| (110.0 + 900.0 * t, 1.0)), &noise(9000, 0.01, 1));
        let (mut follower, mut frames) = (Follower::new(44_100.0, PitchRange::FULL), Vec::new());
        sound.chunks(block).for_each(|block| follower.process(block, |_, frame| frames.push(frame)));
        follower.finish(|frame| frames.push(frame));
        prop_assert_eq!(frames, table(&sound, 44_100.0, PitchRange::FULL));
    }
}

#[test]
fn noisiness_is_the_share_of_noise_which_leaves_brightness_alone() {
    for share in [0.001, 0.03, 0.1, 0.3_f64] {
        let sine = tone(RATE, 1.0, 200.0, &[0.1 * (2.0 * (1.0 - share)).sqrt()]);
        let frames = follow(&mixed(&sine, &noise(sine.len(), 0.1 * share.sqrt() as f32, 2)));
        let mean = |of: fn(&Gesture) -> f32| {
            frames[10..90].iter().map(|f| f64::from(of(&f.gesture))).sum::<f64>() / 80.0
        };
        assert!((mean(|g| g.noisiness) - share).abs() < 0.01, "{share}");
        assert!(
            mean(|g| g.brightness) < 1.0 + 3.0 * share.sqrt(),
            "{share} {}",
            mean(|g| g.brightness)
        );
    }
}

#[test]
fn a_vibrato_is_followed_on_time() {
    for centre in [45.0, 64.0, 90.0] {
        let pitch = |t: f64| hz(centre + 0.5 * (TAU * 6.0 * t).sin());
        for frame in &follow(&played(RATE, 0.7, &saw(8, 0.2), |t| (pitch(t), 1.0)))[10..60] {
            assert!(cents(frame.gesture.pitch_hz, pitch(frame.time_s)) < 3.0, "{frame:?}");
        }
    }
}

#[test]
fn frames_come_within_25_ms_and_two_periods() {
    for pitch_hz in [27.5, 55.0, 110.0, 220.0, 440.0, 1760.0, 4186.0] {
        let sound = [silence(0.2), tone(RATE, 0.5, pitch_hz, &saw(4, 0.2))].concat();
        let (mut longest_s, mut first_s) = (0.0_f64, f64::MAX);
        Follower::new(RATE, PitchRange::FULL).process(&sound, |index, frame| {
            if cents(frame.gesture.pitch_hz, pitch_hz) < 50.0 {
                let now_s = (index + 1) as f64 / RATE;
                (longest_s, first_s) =
                    (longest_s.max(now_s - frame.time_s), first_s.min(now_s - 0.2));
            }
        });
        println!("{pitch_hz} Hz: delay {longest_s:.4} s, first pitch after {first_s:.4} s");
        assert!(longest_s <= 0.025 + 2.0 / pitch_hz, "{pitch_hz} Hz: {longest_s}");
        assert!(first_s <= 0.035 + 2.0 / pitch_hz, "{pitch_hz} Hz: {first_s}");
    }
}

#[test]
fn a_note_begins_and_ends_without_a_blip() {
    for note in [28.0, 33.0, 40.0, 52.0, 69.0, 93.0] {
        for levels in [saw(8, 0.2), vec![0.04, 0.2, 0.05, 0.1], vec![0.05, 0.03, 0.2, 0.02]] {
            let swell = |t| (hz(note), ramp(t, 0.1, 0.12) - ramp(t, 0.5, 0.53));
            let sound = mixed(&played(RATE, 0.7, &levels, swell), &noise(40_000, 1e-4, 3));
            for Frame { gesture, time_s, .. } in follow(&sound) {
                let right = cents(gesture.pitch_hz, hz(note)) < 50.0;
                let may_lack = gesture.pitch_hz == 0.0 && !(0.19..0.48).contains(&time_s);
                assert!(right || may_lack, "note {note} of {levels:?} at {time_s} s: {gesture:?}");
            }
        }
    }
}

#[test]
fn silence_dc_and_noise_have_no_pitch() {
    for level in [0.0, 0.3, -1.0] {
        assert_eq!(
            follow(&[level; 24_000])
                .iter()
                .filter(|f| f.gesture == Gesture::SILENT && !f.onset)
                .count(),
            50
        );
    }
    assert!(follow(&noise(96_000, 0.1, 4)).iter().all(|frame| frame.gesture.pitch_hz == 0.0));
    assert!(follow(&[]).is_empty());
}

#[test]
fn garbage_is_forgotten_within_100_ms() {
    let sound = tone(RATE, 0.4, 220.0, &saw(6, 0.01));
    let overload = tone(RATE, 0.1, 330.0, &[100.0]);
    let clean = follow(&sound)[20].gesture;
    for insult in [garbage(), overload] {
        let frames = follow(&[&sound[..], &insult, &sound].concat());
        for Frame { gesture: g, .. } in &frames {
            assert!(
                [g.pitch_hz, g.loudness_db, g.noisiness, g.brightness]
                    .iter()
                    .all(|x| x.is_finite())
            );
        }
        for Frame { gesture, .. } in &frames[60..80] {
            assert!(cents(gesture.pitch_hz, 220.0) < 5.0, "{gesture:?}");
            assert!((gesture.loudness_db - clean.loudness_db).abs() < 0.1);
        }
    }
}

#[test]
fn a_raised_floor_hears_through_hum() {
    let sound = mixed(&tone(RATE, 0.5, 440.0, &saw(4, 0.05)), &tone(RATE, 0.5, 50.0, &[0.1]));
    for frame in &table(&sound, RATE, PitchRange::new(200.0, 2000.0))[10..40] {
        assert!(cents(frame.gesture.pitch_hz, 440.0) < 2.0, "{frame:?}");
    }
}

#[test]
fn each_pluck_is_an_onset_and_tremolo_is_none() {
    let plucks = played(RATE, 1.0, &saw(8, 0.3), |t| (110.0, (-6.0 * (t % 0.25)).exp()));
    let found = onsets(&plucks);
    assert_eq!(found.len(), 4, "{found:?}");
    assert!((0..).zip(&found).all(|(n, t)| (t - 0.25 * f64::from(n)).abs() < 0.015), "{found:?}");
    let tremolo = |t: f64| (220.0, 10_f64.powf(0.15 * (TAU * 7.0 * t).sin()));
    assert_eq!(onsets(&played(RATE, 1.0, &saw(8, 0.1), tremolo)), [0.0]);
}
