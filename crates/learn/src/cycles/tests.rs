use std::f32::consts::TAU;

use eigentone_dsp::cycle::{Curves, CycleModel, perform};
use eigentone_dsp::follow::{Gesture, HOP_S};
use num_complex::Complex64;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;

use super::*;

pub const RATE: f32 = 32_000.0;

/// A tone whose pitch, and the amplitude of each of whose 24 harmonics, are functions of time.
pub fn tone(
    seconds: f32,
    pitch_hz: impl Fn(f32) -> f32,
    amplitude: impl Fn(f32, f32) -> f32,
) -> Vec<f32> {
    let mut turns = 0.0f64;
    let sample = |n: usize| {
        let t = n as f32 / RATE;
        turns = (turns + f64::from(pitch_hz(t) / RATE)).fract();
        let heard = (1..=24u8).map(f32::from).take_while(|k| k * pitch_hz(t) < 0.4 * RATE);
        heard.map(|k| amplitude(t, k) * (TAU * k * turns as f32 + k * k).sin()).sum()
    };
    (0..(seconds * RATE) as usize).map(sample).collect()
}

pub fn sawtooth(seconds: f32, pitch_hz: f32) -> Vec<f32> {
    tone(seconds, |_| pitch_hz, |_, k| 0.1 / k)
}

pub fn noise(seconds: f32, rms: f32) -> Vec<f32> {
    let draws = SmallRng::seed_from_u64(1).sample_iter::<f32, _>(StandardNormal);
    draws.take((seconds * RATE) as usize).map(|x| rms * x).collect()
}

pub fn mix(sounds: &[Vec<f32>]) -> Vec<f32> {
    (0..sounds[0].len()).map(|n| sounds.iter().map(|sound| sound[n]).sum()).collect()
}

pub fn recording(sound: &[f32]) -> Recording {
    Recording::mono(RATE.into(), sound.to_vec())
}

fn learned(sounds: &[Vec<f32>]) -> Result<Learned, Error> {
    learn(&sounds.iter().map(|sound| recording(sound)).collect::<Vec<_>>(), &Progress::default())
}

fn model(sounds: &[Vec<f32>]) -> CycleModel {
    let instrument = learned(sounds).unwrap().instrument;
    assert_eq!(instrument.validate(), Ok(()));
    let Model::Cycle(model) = instrument.model else { unreachable!() };
    model
}

/// The steady second of `model` at a pitch, played as its player would.
fn held(model: &CycleModel, pitch_hz: f32) -> Vec<f32> {
    let patch = fit::patch(model);
    let gesture = patch.usual(pitch_hz, model.advisor.loud_db);
    perform(&patch, &[gesture], HOP_S, RATE, 2 * RATE as usize).split_off(RATE as usize)
}

pub fn level_db_at(sound: &[f32], hz: f32) -> f32 {
    let term = |(n, &x): (usize, &f32)| {
        let window = 1.0 - (TAU * n as f32 / sound.len() as f32).cos();
        Complex64::cis(f64::from(TAU * hz / RATE) * n as f64) * f64::from(x * window)
    };
    20.0 * (2.0 * sound.iter().enumerate().map(term).sum::<Complex64>().norm() as f32
        / sound.len() as f32)
        .log10()
}

/// Seven semitones, up and down.
fn slide(t: f32) -> f32 {
    200.0 * (0.3 * (TAU * t / 1.3).sin()).exp2()
}

#[test]
fn a_hollow_harmonic_moves_with_the_pitch_and_a_resonance_stays() {
    let resonance = |hz: f32| 1.0 + 5.0 / (1.0 + ((hz - 2000.0) / 200.0).powi(2));
    let amplitude =
        |t, k: f32| 0.1 / k * resonance(k * slide(t)) * if k == 3.0 { 0.1 } else { 1.0 };
    let model = model(&[tone(3.0, slide, amplitude)]);
    for (pitch_hz, on_resonance) in [(200.0, 10.0), (100.0, 20.0), (400.0, 5.0)] {
        let sound = held(&model, pitch_hz);
        let level = |k: f32| level_db_at(&sound, k * pitch_hz) + 20.0 * k.log10();
        let hollow_db = 0.5 * (level(2.0) + level(4.0)) - level(3.0);
        let peak_db =
            level(on_resonance) - 0.5 * (level(0.8 * on_resonance) + level(1.2 * on_resonance));
        assert!((hollow_db - 20.0).abs() < 4.0, "{hollow_db} at {pitch_hz}");
        assert!((peak_db - 9.5).abs() < 3.0, "{peak_db} at {pitch_hz}");
    }
}

#[test]
fn breath_keeps_its_level_its_colour_and_its_place_in_the_cycle() {
    // Differenced noise rises by 6 dB an octave. It comes in one puff a cycle.
    let white = noise(2.1, 0.004);
    let puff = |n: usize| 1.0 + 0.8 * (TAU * (n % 160) as f32 / 160.0).cos();
    let breath: Vec<f32> =
        white.array_windows().enumerate().map(|(n, [a, b])| (b - a) * puff(n)).collect();
    let original = mix(&[sawtooth(2.0, 200.0), breath]);
    let played = held(&model(std::slice::from_ref(&original)), 200.0);
    let between_db = |sound: &[f32], from_hz: f32| {
        let gaps =
            (0..60).map(|n| from_hz + 200.0 * (n / 12) as f32 + 40.0 + 10.0 * (n % 12) as f32);
        stats::decibels(
            gaps.map(|hz| 10f32.powf(0.1 * level_db_at(&sound[..RATE as usize], hz))).sum(),
        )
    };
    for from_hz in [1000.0, 4000.0, 10_000.0] {
        let gap_db = between_db(&played, from_hz) - between_db(&original, from_hz);
        assert!(gap_db.abs() < 2.5, "{gap_db} dB at {from_hz} Hz");
    }
    let mut around = [0.0; 8];
    (160..played.len()).for_each(|n| around[n % 160 / 20] += (played[n] - played[n - 160]).powi(2));
    around.sort_by(f32::total_cmp);
    assert!(around[7] > 4.0 * around[0], "{around:?}");
}

#[test]
fn the_advisor_learns_attack_vibrato_and_release() {
    // Each note rises by 250 dB/s, is held for a second, and falls by 150 dB/s.
    let level_db = |t: f32| (250.0 * (t - 0.3)).min(0.0).min(150.0 * (1.3 - t));
    let vibrato = |t: f32| 330.0 * (25.0 / 1200.0 * (TAU * 6.2 * t).sin()).exp2();
    let model = model(&[tone(3.6, vibrato, |t, k| 0.1 / k * 10f32.powf(0.05 * level_db(t % 1.8)))]);
    let manner = model.advisor.manner(330.0, model.advisor.loud_db);
    assert!((model.pitch_hz - 330.0).abs() < 2.0 && (model.advisor.loud_db + 21.0).abs() < 0.5);
    assert!((manner.vibrato.rate_hz - 6.2).abs() < 0.2, "{:?}", manner.vibrato);
    assert!((manner.vibrato.depth_cents - 25.0).abs() < 3.0, "{:?}", manner.vibrato);
    for (point, t) in Curves::TIMES_S.into_iter().enumerate().take(9) {
        assert!(
            (manner.attack.loudness_db[point] - (250.0 * t - 20.0).min(0.0)).abs() < 2.0,
            "{manner:?}"
        );
        assert!((manner.release.loudness_db[point] + 150.0 * t).abs() < 3.0, "{manner:?}");
    }
}

#[test]
fn alpha_is_how_fast_a_cycle_forgets() {
    let alphas = [0.0, 0.7].map(|kept: f32| {
        let (draws, mut size) = (noise(0.1, 0.05), 0.0);
        let sizes: Vec<f32> = draws
            .iter()
            .map(|draw| {
                size = kept * size + draw;
                1.0 + size
            })
            .collect();
        let model = model(&[tone(2.0, |_| 200.0, |t, k| 0.1 / k * sizes[(200.0 * t) as usize])]);
        model.pitched.clusters.iter().map(|c| c.weight * c.alpha).sum::<f32>()
    });
    assert!(alphas[0] > 0.7 && alphas[0] > alphas[1] + 0.2, "{alphas:?}");
}

#[test]
fn several_takes_make_one_instrument_that_plays_each() {
    let odd = tone(1.0, |_| 150.0, |_, k| if k % 2.0 == 1.0 { 0.1 / k } else { 0.003 / k });
    let model = model(&[odd, sawtooth(1.0, 600.0)]);
    for (pitch_hz, second_db) in [(150.0, -36.5), (600.0, -6.0)] {
        let sound = held(&model, pitch_hz);
        let found_db = level_db_at(&sound, 2.0 * pitch_hz) - level_db_at(&sound, pitch_hz);
        assert!((found_db - second_db).abs() < 1.5, "{found_db} at {pitch_hz}");
    }
}

#[test]
fn of_a_long_recording_the_pitched_part_is_used_and_named() {
    let (period, mut sound) = (sawtooth(0.004, 250.0), vec![0.0; 8000 * 140]);
    sound[8000 * 70..8000 * 130]
        .iter_mut()
        .zip(period.iter().cycle())
        .for_each(|(out, x)| *out = *x);
    let learned = learn(&[Recording::mono(8000.0, sound)], &Progress::default()).unwrap();
    assert!(learned.notes[0].contains("70.0 s to 130.0 s"), "{:?}", learned.notes);
    assert_eq!((learned.heard.frames(), learned.rendered.frames()), (8000 * 60, 8000 * 60));
}

#[test]
fn what_is_not_a_melody_is_refused_by_name() {
    let refusal = |sound: Vec<f32>| learned(&[sound]).map(drop).unwrap_err().to_string();
    let chord = |notes: &[f32]| {
        mix(&notes.iter().map(|n| sawtooth(1.5, 220.0 * (n / 12.0).exp2())).collect::<Vec<_>>())
    };
    for silence in [Vec::new(), vec![0.0; 32_000], vec![0.5; 32_000], vec![f32::NAN; 32_000]] {
        assert!(refusal(silence).contains("silent"));
    }
    assert!(refusal(sawtooth(0.005, 440.0)).contains("only 5 ms"));
    assert!(refusal(sawtooth(0.4, 440.0)).contains("at least 500 ms"));
    assert!(refusal(noise(2.0, 0.1)).contains("noise"));
    for notes in
        [&[0.0, 4.0, 7.0][..], &[0.0, 3.0, 7.0], &[0.0, 7.0], &[0.0, 4.0, 7.0, 10.0], &[0.0, 5.0]]
    {
        let refusal = learned(&[chord(notes)]).err().map(|error| error.to_string());
        assert!(refusal.is_some_and(|text| text.contains("chord")), "{notes:?}");
    }
    assert!(learned(&[tone(1.0, |_| 110.0, |_, k| if k == 1.0 { 0.0 } else { 0.1 / k })]).is_ok());
    assert!(learned(&[tone(1.0, |_| 1000.0, |_, k| if k == 1.0 { 0.5 } else { 0.0 })]).is_ok());
}

#[test]
fn clipping_is_named_and_a_fit_can_be_cancelled() {
    let clipped: Vec<f32> = sawtooth(1.0, 220.0).iter().map(|x| x.clamp(-0.1, 0.1)).collect();
    assert!(learned(&[clipped]).unwrap().notes[0].contains("clipping"));
    let progress = Progress::default();
    progress.cancel();
    assert_eq!(learn(&[recording(&sawtooth(1.0, 220.0))], &progress).err(), Some(Error::Cancelled));
}

#[test]
fn the_model_does_not_depend_on_the_number_of_threads() {
    let sound = [mix(&[tone(1.5, slide, |_, k| 0.1 / k), noise(1.5, 0.002)])];
    let with = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| model(&sound))
    };
    assert_eq!(with(1), with(3));
}

#[test]
fn a_gesture_without_a_pitch_plays_the_breaths_that_were_heard() {
    let hiss: Vec<f32> =
        noise(0.5, 0.02).array_windows().map(|[a, b, c]| a - 2.0 * b + c).collect();
    let patch = fit::patch(&model(&[[sawtooth(1.0, 200.0), hiss].concat()]));
    let breath = Gesture { pitch_hz: 0.0, loudness_db: -26.0, noisiness: 1.0, brightness: 50.0 };
    let sound = perform(&patch, &[breath], HOP_S, RATE, RATE as usize);
    let band_db = |hz: f32| {
        stats::mean(
            &(0..40u8).map(|n| level_db_at(&sound, hz + 5.0 * f32::from(n))).collect::<Vec<_>>(),
        )
    };
    assert!((band_db(4000.0) - band_db(1000.0) - 22.5).abs() < 4.0);
}

#[test]
fn fed_sounds_are_phrases_and_ringing_ones_are_not() {
    let phrase = |sound: Vec<f32>| is_phrase(&recording(&sound));
    let pluck = |decay_per_s: f32, pitch_hz: f32, seconds: f32| {
        tone(seconds, |_| pitch_hz, |t, k| 0.1 / k * (-decay_per_s * k.sqrt() * t).exp())
    };
    assert!(phrase(sawtooth(2.0, 220.0)));
    assert!(phrase(tone(2.0, |_| 220.0, |t, k| 0.1 / k * (t / 0.3).min(1.0) * (-t).exp())));
    assert!(phrase([220.0, 247.0, 277.0, 330.0].map(|hz| pluck(8.0, hz, 0.3)).concat()));
    assert!(!phrase(pluck(0.4, 220.0, 4.0)) && !phrase(pluck(8.0, 220.0, 1.0)));
    assert!(!phrase([noise(3.0, 1e-4), pluck(3.0, 220.0, 1.5), pluck(3.0, 220.0, 1.5)].concat()));
    assert!(!phrase(noise(1.0, 0.1)) && !phrase(Vec::new()) && !phrase(vec![0.0; 9000]));
}

#[test]
fn a_tune_on_short_syllables_is_a_phrase() {
    for (sung_s, slide_octaves_per_s, keys) in
        [(0.13, -0.8, [0, 7, 3, 10, 5, 1]), (0.1, 0.0, [0; 6]), (0.25, 0.3, [0, 12, 0, 12, 0, 12])]
    {
        let syllable = |key: u8| {
            let gain = |t: f32| (t / 0.012).min(1.0 - 0.3 * t / sung_s).min((sung_s - t) / 0.04);
            let pitch_hz =
                |t: f32| 140.0 * (f32::from(key) / 12.0 + slide_octaves_per_s * t).exp2();
            tone(sung_s + 0.1, pitch_hz, |t, k| 0.2 * gain(t).max(0.0) / k.powf(1.5))
        };
        let song = keys.map(syllable).concat().repeat(2);
        assert!(is_phrase(&recording(&mix(&[song, noise(5.0, 5e-3)]))), "{sung_s} s");
    }
    let tap = tone(0.3, |_| 440.0, |t, k| 0.1 / k * (-14.0 * t).exp());
    assert!(!is_phrase(&recording(&tap.repeat(12))));
}

#[test]
fn an_inverted_channel_changes_nothing() {
    let sound = sawtooth(1.0, 220.0);
    let channels = vec![sound.clone(), sound.iter().map(|x| -x).collect()];
    let inverted = Recording { rate_hz: RATE.into(), channels };
    assert!(is_phrase(&inverted));
    let found = learn(&[inverted], &Progress::default()).unwrap().instrument;
    assert_eq!(found, learned(&[sound]).unwrap().instrument);
}
