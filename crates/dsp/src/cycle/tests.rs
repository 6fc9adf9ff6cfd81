//! What a cycle voice plays, from a model whose sound is known.

mod extremes;

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::layout::*;
use super::*;
use crate::Expression;
use crate::follow::{self, Gesture, PitchRange};

const RATE: f32 = 48_000.0;
const SECOND: usize = RATE as usize;

/// A sawtooth with flat noise 30 dB down, whose player rises in 50 ms, then adds 30 cents of vibrato.
fn model() -> CycleModel {
    let body = (0..BANDS * BODY_PER_BAND).map(|n| hz_of(n as f32 / BODY_PER_BAND as f32).max(50.0));
    let body: Vec<f32> = body.map(|hz| -20.0 * (hz / 200.0).log10()).collect();
    let mut levels = [0.0; LEVELS];
    levels[NOISE].fill(-30.0 - 10.0 * (BANDS as f32).log10());
    let cluster = |loudness_db: f32, turn: f32| Cluster {
        weight: 0.5,
        centre: [7.8, loudness_db, -30.0, 0.0, 0.0, 0.0],
        spread: [0.1, 3.0, 10.0, 0.2, 0.2, 0.2],
        levels: Packed::from_db(&levels),
        phases: Packed::from_radians(&std::array::from_fn::<_, PHASES, _>(|k| {
            turn * (k * k) as f32
        })),
        variance: Packed::from_db(&[0.0; VARIANCES]),
        alpha: 0.5,
        haze_octaves: 0.0,
    };
    let curves =
        |db: fn(f32) -> f32| Curves { loudness_db: Curves::TIMES_S.map(db), ..Curves::default() };
    let manner = Manner {
        pitch_hz: 220.0,
        loudness_db: -20.0,
        noisiness_db: -30.0,
        attack: curves(|t| (400.0 * t - 20.0).min(0.0)),
        release: curves(|t| -100.0 * t),
        vibrato: Vibrato { rate_hz: 6.0, depth_cents: 30.0, onset_s: 0.3, ..Vibrato::default() },
        ..Manner::default()
    };
    CycleModel {
        pitch_hz: 220.0,
        body: Packed::from_db(&body),
        series: Packed::from_db(&[0.0; DETAILS]),
        pitched: Mixture {
            clusters: vec![cluster(-20.0, 0.1), cluster(-35.0, 0.7)],
            slopes: Vec::new(),
        },
        unpitched: Mixture::default(),
        advisor: Advisor {
            loud_db: -20.0,
            brightness_octaves_per_db: 0.04,
            noisiness_db_per_db: 0.0,
            wander: Wander { pitch_cents: 1.0, loudness_db: 0.5, brightness_octaves: 0.05 },
            manners: vec![manner],
        },
    }
}

fn patch() -> CyclePatch {
    assert_eq!(model().validate(), Ok(()));
    CyclePatch::new(&model(), 220.0)
}

fn tone(pitch_hz: f32, noisiness: f32, brightness: f32) -> Gesture {
    Gesture { pitch_hz, loudness_db: -20.0, noisiness, brightness }
}

/// The second second of a steady gesture.
fn held(shape: &Shape, gesture: Gesture, rate_hz: f32) -> Vec<f32> {
    let (mut left, mut right) = (vec![0.0; 2 * rate_hz as usize], vec![0.0; 2 * rate_hz as usize]);
    CycleVoice::new(rate_hz).render_gesture(
        &patch(),
        shape,
        &Expression::plain(0.0),
        gesture,
        &mut left,
        &mut right,
    );
    left.split_off(rate_hz as usize)
}

/// A note at 220 Hz, to which `act` does something before each 10 ms, given the step's number.
fn note(
    shape: &Shape,
    velocity: f32,
    steps: usize,
    mut act: impl FnMut(usize, &mut Expression, &mut CycleVoice),
) -> Vec<f32> {
    let (patch, mut voice, mut expression) =
        (patch(), CycleVoice::new(RATE), Expression::plain(220.0));
    let mut left = vec![0.0; steps * SECOND / 100];
    voice.start(&patch, &expression, velocity / 127.0, 1);
    for (step, left) in left.chunks_mut(SECOND / 100).enumerate() {
        act(step, &mut expression, &mut voice);
        voice.render(&patch, shape, &expression, left, &mut [0.0; SECOND / 100]);
    }
    left
}

fn followed(sound: &[f32]) -> Vec<Gesture> {
    follow::table(sound, RATE.into(), PitchRange::FULL).iter().map(|row| row.gesture).collect()
}

fn level_db(sound: &[f32]) -> f32 {
    10.0 * (sound.iter().map(|x| x * x).sum::<f32>() / sound.len() as f32).log10()
}

fn swing_cents(gestures: &[Gesture]) -> f32 {
    let cents = gestures.iter().map(|g| 1200.0 * g.pitch_hz.log2());
    0.5 * (cents.clone().fold(f32::MIN, f32::max) - cents.fold(f32::MAX, f32::min))
}

/// The power in each hertz of one second, through a Blackman-Harris window.
fn spectrum(second: &[f32]) -> Vec<f64> {
    let window = |x: f64| {
        0.35875 - 0.48829 * x.cos() + 0.14128 * (2.0 * x).cos() - 0.01168 * (3.0 * x).cos()
    };
    let weighed = second
        .iter()
        .zip(0..)
        .map(|(&x, n)| f64::from(x) * window(TAU * f64::from(n) / second.len() as f64));
    let mut bins = vec![Complex64::ZERO; second.len() / 2 + 1];
    crate::base::fft::forward(second.len())
        .process(&mut weighed.collect::<Vec<_>>(), &mut bins)
        .unwrap();
    bins.iter().map(Complex64::norm_sqr).collect()
}

/// The share of the power that lies more than 6 Hz from every harmonic.
fn stray_db(second: &[f32], pitch_hz: f32) -> f64 {
    let power = spectrum(second);
    let strays = |hz: f32| (hz - (hz / pitch_hz).round().max(1.0) * pitch_hz).abs() > 6.0;
    let stray: f64 =
        power.iter().enumerate().filter(|(hz, _)| strays(*hz as f32)).map(|bin| bin.1).sum();
    10.0 * (stray / power.iter().sum::<f64>()).log10()
}

#[test]
fn a_pure_gesture_is_in_tune_and_free_of_aliases_at_any_pitch_and_rate() {
    for rate_hz in [16_000.0, 44_100.0, 96_000.0] {
        for pitch_hz in [31.7, 55.3, 221.1, 883.0, 3519.0] {
            let sound =
                held(&Shape::default(), tone(pitch_hz, 0.0, (2000.0 / pitch_hz).max(1.5)), rate_hz);
            let stray_db = stray_db(&sound, pitch_hz);
            assert!(stray_db < -70.0, "{stray_db} dB at {pitch_hz} Hz and {rate_hz}");
        }
    }
}

#[test]
fn a_follower_hears_the_gesture_that_was_played() {
    for asked in [
        tone(220.0, 0.0, 1.5),
        tone(220.0, 0.0, 4.0),
        tone(110.0, 0.0, 30.0),
        tone(880.0, 0.01, 2.0),
    ] {
        let sound = held(&Shape::default(), asked, RATE);
        let rows = &followed(&sound)[10..90];
        let mean =
            |value: fn(&Gesture) -> f32| rows.iter().map(value).sum::<f32>() / rows.len() as f32;
        assert!((level_db(&sound) - asked.loudness_db).abs() < 0.3, "{asked:?}");
        assert!((mean(|g| g.pitch_hz) / asked.pitch_hz - 1.0).abs() < 5e-4, "{asked:?}");
        assert!((mean(|g| g.brightness) / asked.brightness - 1.0).abs() < 0.1, "{asked:?}");
    }
}

#[test]
fn noise_has_its_learned_share_and_follows_its_control() {
    let stray = |noise| {
        stray_db(&held(&Shape { noise, ..Shape::default() }, tone(220.0, 0.001, 15.0), RATE), 220.0)
    };
    assert!((stray(1.0) + 30.0).abs() < 1.5, "{}", stray(1.0));
    assert!((stray(2.0) - stray(1.0) - 6.0).abs() < 0.3 && stray(0.0) < -70.0);
    let breath = held(&Shape::default(), tone(0.0, 1.0, 5.0), RATE);
    assert!((level_db(&breath) + 20.0).abs() < 1.0, "{}", level_db(&breath));
}

#[test]
fn feedback_runs_from_steady_to_unruly_and_keeps_its_pitch_and_level() {
    for pitch_hz in [82.0, 220.0, 880.0] {
        let sounds = [0.0, 0.25, 0.5, 0.75, 1.0].map(|feedback| {
            held(&Shape { feedback, ..Shape::default() }, tone(pitch_hz, 0.0, 4.0), RATE)
        });
        let strays = sounds.each_ref().map(|sound| stray_db(sound, pitch_hz));
        assert!(
            strays.is_sorted() && strays[0] < -70.0 && strays[1] < -18.0 && strays[4] > -10.0,
            "{strays:?}"
        );
        for sound in &sounds {
            let power = spectrum(sound);
            let strongest =
                (0..power.len()).max_by(|&a, &b| power[a].total_cmp(&power[b])).unwrap();
            assert!((strongest as f32 - pitch_hz).abs() <= 1.0, "{strongest} for {pitch_hz}");
            assert!((level_db(sound) + 20.0).abs() < 2.5, "{}", level_db(sound));
        }
    }
}

#[test]
fn a_plain_note_gets_the_players_attack_vibrato_and_release() {
    let mut silent_at = None;
    let sound = note(&Shape::default(), 100.0, 420, |step, expression, voice| {
        expression.held = step < 300;
        silent_at = silent_at.or(voice.is_silent().then_some(step));
    });
    let rows = followed(&sound);
    assert!((rows[2].loudness_db + 32.0).abs() < 2.5 && (rows[8].loudness_db + 20.0).abs() < 1.0);
    assert!(swing_cents(&rows[3..8]) < 5.0 && (swing_cents(&rows[50..290]) - 33.0).abs() < 7.0);
    assert!((rows[320].loudness_db + 40.0).abs() < 2.0);
    let ended_s = silent_at.unwrap() as f32 / 100.0 - 3.0;
    assert!((ended_s - patch().release_seconds(&Shape::default())).abs() < 0.03);
    assert!(sound[SECOND * 41 / 10..].iter().all(|&x| x == 0.0));
}

#[test]
fn a_softer_note_is_quieter_and_duller() {
    let [soft, loud] = [30.0, 100.0]
        .map(|velocity| followed(&note(&Shape::default(), velocity, 40, |_, _, _| ()))[20]);
    assert!((loud.loudness_db - soft.loudness_db - 30.0 * (100.0f32 / 30.0).log10()).abs() < 0.5);
    assert!(soft.brightness < 0.8 * loud.brightness, "{soft:?} {loud:?}");
}

#[test]
fn a_long_note_stays_alive_and_in_tune() {
    let (patch, plain, mut voice) = (patch(), Expression::plain(440.0), CycleVoice::new(8000.0));
    voice.start(&patch, &plain, 100.0 / 127.0, 7);
    let gestures: Vec<Gesture> = (0..30_000)
        .map(|_| {
            voice.render(&patch, &Shape::default(), &plain, &mut [0.0; 80], &mut [0.0; 80]);
            voice.gesture()
        })
        .collect();
    let late = &gestures[24_000..];
    let cents =
        late.iter().map(|g| 1200.0 * (g.pitch_hz / 440.0).log2()).sum::<f32>() / late.len() as f32;
    let drift_db = (late.iter().map(|g| (g.loudness_db + 20.0).powi(2)).sum::<f32>()
        / late.len() as f32)
        .sqrt();
    assert!(cents.abs() < 0.5 && (drift_db - 0.5).abs() < 0.15, "{cents} {drift_db}");
}

#[test]
fn controllers_take_over_from_the_advisor() {
    let shape = Shape { variation: 0.0, ..Shape::default() };
    let with = |send: fn(&mut Expression)| {
        followed(&note(&shape, 100.0, 100, |_, e, _| send(e)))[50..90].to_vec()
    };
    let plain = with(|_| ());
    assert!(swing_cents(&with(|e| e.bent = true)) < 2.0);
    assert_eq!(with(|e| e.mod_wheel = Some(0.0)), plain, "a wheel at rest leaves the vibrato");
    assert!((swing_cents(&with(|e| e.mod_wheel = Some(1.0))) - 60.0).abs() < 6.0);
    assert!((with(|e| e.pressure = Some(1.0))[0].loudness_db + 14.0).abs() < 0.5);
    assert!((with(|e| e.breath = Some(0.5))[0].loudness_db + 26.0).abs() < 0.5);
    assert_eq!(with(|e| e.breath = Some(0.0))[0].loudness_db, Gesture::SILENCE_DB);
    assert!(with(|e| e.timbre = Some(0.0))[0].brightness < 0.6 * plain[0].brightness);
}

#[test]
fn legato_glides_with_no_new_attack() {
    let shape = Shape { glide_s: 0.2, vibrato: 0.0, ..Shape::default() };
    let rows = followed(&note(&shape, 100.0, 100, |step, expression, voice| {
        if step == 50 {
            expression.pitch_hz = 440.0;
            voice.legato(&patch(), expression, 100.0 / 127.0);
        }
    }));
    assert!(
        (rows[60].pitch_hz / 311.0 - 1.0).abs() < 0.04 && (rows[74].pitch_hz - 440.0).abs() < 1.0
    );
    assert!(rows[45..80].iter().all(|row| (row.loudness_db + 20.0).abs() < 1.5));
}

#[test]
fn a_leap_does_not_click_and_is_over_in_one_tick() {
    let (low, high) = (tone(100.0, 0.0, 40.0), tone(6400.0, 0.0, 1.0));
    let quiet = Shape { noise: 0.0, ..Shape::default() };
    let (patch, plain, mut voice) = (patch(), Expression::plain(0.0), CycleVoice::new(RATE));
    let mut sound = vec![0.0; SECOND];
    for (n, left) in sound.chunks_mut(256).enumerate() {
        let gesture = tone(if n % 20 < 10 { 200.0 } else { 300.0 }, 0.0, 1.0);
        voice.render_gesture(&patch, &quiet, &plain, gesture, left, &mut [0.0; 256][..left.len()]);
    }
    let power = spectrum(&sound);
    assert!(power[3000..].iter().sum::<f64>() < 1e-6 * power.iter().sum::<f64>());
    voice.reset(0);
    sound.fill(0.0);
    for (n, left) in sound.chunks_mut(256).enumerate() {
        voice.render_gesture(
            &patch,
            &quiet,
            &plain,
            if n < 94 { low } else { high },
            left,
            &mut [0.0; 256][..left.len()],
        );
    }
    assert!((level_db(&sound[95 * 256..][..240]) + 20.0).abs() < 0.5);
}

#[test]
fn the_lowest_and_highest_notes_put_nothing_outside_hearing() {
    let low = spectrum(&held(&Shape::default(), tone(8.0, 0.0, 30.0), RATE));
    assert!(low[..20].iter().sum::<f64>() < 1e-6 * low.iter().sum::<f64>());
    assert!(level_db(&held(&Shape::default(), tone(14_000.0, 0.0, 1.0), 22_050.0)) < -120.0);
}

#[test]
fn the_output_does_not_depend_on_the_block_size_or_the_voices_past() {
    let (patch, plain) = (patch(), Expression::plain(330.0));
    let (shape, mut voice) =
        (Shape { feedback: 0.6, width: 0.5, ..Shape::default() }, CycleVoice::new(44_100.0));
    let sounds = [9000, 1, 64, 101].map(|block| {
        let (mut left, mut right) = (vec![0.0; 9000], vec![0.0; 9000]);
        voice.start(&patch, &plain, 0.8, 5);
        for (left, right) in left.chunks_mut(block).zip(right.chunks_mut(block)) {
            voice.render(&patch, &shape, &plain, left, right);
        }
        (left, right)
    });
    assert!(sounds[0].0 != sounds[0].1 && sounds.iter().all(|sound| *sound == sounds[0]));
}

#[test]
fn a_reshaped_manner_is_played_on_its_note_and_not_far_from_it() {
    let mut advisor = model().advisor;
    let mut manner = advisor.manner(880.0, -20.0);
    manner.attack.pitch_cents[3] = -200.0;
    (0..3).for_each(|_| advisor.reshape(manner));
    assert_eq!((advisor.manners.len(), advisor.validate()), (2, Ok(())));
    assert!((advisor.manner(880.0, -20.0).attack.pitch_cents[3] + 200.0).abs() < 0.1);
    assert!(advisor.manner(230.0, -20.0).attack.pitch_cents[3].abs() < 1.0);
}

#[test]
fn transfer_moves_any_source_into_the_instruments_range() {
    let patch = patch();
    let answers = [(-6.0, 2.0), (-36.0, 12.0)].map(|(loudness_db, brightness)| {
        let (mut transfer, source) =
            (Transfer::default(), Gesture { loudness_db, ..tone(150.0, 0.01, brightness) });
        let settled = (0..4000).map(|_| transfer.map(&patch, source, 0.01, 1.0)).last().unwrap();
        let softer =
            Gesture { loudness_db: loudness_db - 10.0, brightness: 0.7 * brightness, ..source };
        (
            settled,
            transfer.map(&patch, softer, 0.01, 1.0),
            transfer.map(&patch, Gesture::SILENT, 0.01, 1.0),
        )
    });
    for (settled, softer, silent) in answers {
        assert!(settled.pitch_hz == 300.0 && (settled.loudness_db + 20.0).abs() < 0.5);
        assert!((settled.brightness / answers[0].0.brightness - 1.0).abs() < 0.01);
        assert!(
            (softer.loudness_db + 30.0).abs() < 0.5 && softer.brightness < 0.9 * settled.brightness
        );
        assert_eq!(silent.loudness_db, Gesture::SILENCE_DB);
    }
}
