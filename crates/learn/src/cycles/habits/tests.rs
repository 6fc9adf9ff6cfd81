use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use eigentone_dsp::Preset;
use eigentone_dsp::follow::{self, Formants, Gesture, PitchRange};
use eigentone_dsp::play::{Control, Controls, Engine, Event, Prepared};
use eigentone_signals::measure::spectrum;

use super::jitter::unevenness;
use crate::cycles::listen::Take;
use crate::cycles::stats::{dot, mean};
use crate::cycles::tests::{RATE, level_db_at, mix, noise, recording, sawtooth, tone};
use crate::{PresetOptions, Progress, learn_preset};

const A3: u8 = 57;

fn learned(sounds: &[Vec<f32>]) -> Preset {
    let options = PresetOptions { engine: crate::Engine::Cycle, ..PresetOptions::default() };
    let recordings: Vec<_> = sounds.iter().map(|sound| recording(sound)).collect();
    learn_preset(&recordings, &options, &Progress::default()).unwrap().preset
}

fn key(key: u8, velocity: f32) -> Event {
    Event::NoteOn { channel: 0, key, id: None, velocity: velocity / 127.0 }
}

/// The left side of `preset` with these `settings`, timed `events` and `input`.
fn played(
    preset: &Preset,
    settings: &[(Control, f32)],
    events: &[(f32, Event)],
    input: &[f32],
) -> Vec<f32> {
    const BLOCK: usize = RATE as usize / 100;
    let mut engine = Engine::new(RATE, Arc::new(Prepared::of_preset(preset)));
    let mut controls = Controls::default();
    controls.load_preset(&preset.settings);
    controls.set(Control::Width, 0.0);
    settings.iter().for_each(|&(control, value)| controls.set(control, value));
    engine.set_controls(&controls);
    engine.reset();
    let mut left = vec![0.0; input.len()];
    for (block, (left, input)) in left.chunks_mut(BLOCK).zip(input.chunks(BLOCK)).enumerate() {
        let due = events.iter().filter(|event| (100.0 * event.0).round() as usize == block);
        due.for_each(|event| engine.handle(event.1));
        engine.process(Some([input; 2]), left, &mut [0.0; BLOCK][..input.len()]);
    }
    left
}

fn silence(seconds: f32) -> Vec<f32> {
    vec![0.0; (seconds * RATE) as usize]
}

fn held(preset: &Preset, note: Event, seconds: f32) -> Vec<f32> {
    played(preset, &[], &[(0.0, note)], &silence(seconds))
}

fn during(sound: &[f32], seconds: Range<f32>) -> &[f32] {
    &sound[(seconds.start * RATE) as usize..(seconds.end * RATE) as usize]
}

/// The share of the power that lies in `band`.
fn share_db(sound: &[f32], band: Range<f64>) -> f64 {
    let bins = spectrum(sound, RATE);
    let inside: f64 = bins.iter().filter(|bin| band.contains(&bin.0)).map(|bin| bin.1).sum();
    10.0 * (inside / bins.iter().map(|bin| bin.1).sum::<f64>()).log10()
}

/// The level of harmonic `k` against the first.
fn harmonic_db(sound: &[f32], pitch_hz: f32, k: f32) -> f32 {
    level_db_at(sound, k * pitch_hz) - level_db_at(sound, pitch_hz)
}

/// The same for an A3 in each 50 ms, less its mean.
fn course_db(sound: &[f32], k: f32) -> Vec<f32> {
    let levels: Vec<f32> =
        sound.chunks_exact(RATE as usize / 20).map(|part| harmonic_db(part, 220.0, k)).collect();
    levels.iter().map(|db| db - mean(&levels)).collect()
}

fn deviation(values: &[f32]) -> f32 {
    (dot(values, values) / values.len() as f32).sqrt()
}

fn correlation(a: &[f32], b: &[f32]) -> f32 {
    dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()
}

#[test]
fn each_key_that_was_heard_has_its_own_attack_and_its_own_spectrum() {
    // One note's third harmonic starts 12 dB up, and the other's is always 14 dB down.
    let biting = |t: f32, k: f32| 0.1 / k * if k == 3.0 && t < 0.15 { 4.0 } else { 1.0 };
    let hollow = |_, k: f32| 0.07 / k * if k == 3.0 { 0.2 } else { 1.0 };
    let notes = [tone(1.5, |_| 220.0, biting), tone(1.5, |_| 277.18, hollow)];
    let preset = learned(&notes);
    for (note, (number, hz)) in notes.iter().zip([(A3, 220.0), (A3 + 4, 277.18)]) {
        let sound = held(&preset, key(number, 100.0), 1.2);
        for seconds in [0.03..0.11, 0.5..1.2] {
            let [wanted, got] =
                [note, &sound].map(|it| harmonic_db(during(it, seconds.clone()), hz, 3.0));
            assert!((got - wanted).abs() < 1.5, "{hz} Hz, {seconds:?} s: {got} for {wanted}");
        }
    }
}

/// Steady notes a major third apart from A3 up, whose harmonics lie `above_db` a sawtooth's. That
/// is given the note's place in the row, and the harmonic's number.
fn thirds(count: usize, above_db: impl Fn(usize, f32) -> f32) -> Preset {
    let note = |place: usize| {
        let hz = 220.0 * (place as f32 / 3.0).exp2();
        tone(1.0, |_| hz, |_, k| 0.1 / k * 10f32.powf(above_db(place, k) / 20.0))
    };
    learned(&(0..count).map(note).collect::<Vec<_>>())
}

/// How far each of the harmonics 2 to 12 lies above a sawtooth's, `semitones` above A3.
fn above_sawtooth_db(preset: &Preset, semitones: u8) -> Vec<f32> {
    let sound = held(preset, key(A3 + semitones, 100.0), 0.9);
    let hz = 220.0 * (f32::from(semitones) / 12.0).exp2();
    let above = |k: f32| harmonic_db(during(&sound, 0.4..0.9), hz, k) + 20.0 * k.log10();
    (2..=12u8).map(|k| above(k.into())).collect()
}

#[test]
fn the_chance_of_a_take_stays_on_its_own_key() {
    // Each harmonic but the first is off by its own draw, with a standard deviation of 4 dB.
    let draws = noise(0.1, 4.0);
    let chance_db =
        |place: usize, k: f32| if k > 1.0 { draws[200 * place + k as usize] } else { 0.0 };
    let preset = thirds(4, chance_db);
    let spread = |db: Vec<f32>| deviation(&db.iter().map(|it| it - mean(&db)).collect::<Vec<_>>());
    let mean_spread = |preset: &Preset, keys: &[u8]| {
        mean(&keys.iter().map(|&key| spread(above_sawtooth_db(preset, key))).collect::<Vec<_>>())
    };
    let (heard, between) =
        (mean_spread(&preset, &[0, 4, 8, 12]), mean_spread(&preset, &[2, 6, 10]));
    // The mean of two neighbours would leave 0.71 of it, and that of all four notes 0.5.
    assert!(heard > 3.0 && between < 0.6 * heard, "{between} dB between, {heard} dB heard");

    let mut plain = preset.clone();
    plain.zones[0].habits.notes.iter_mut().for_each(|note| note.typical = Default::default());
    let smoothed = mean_spread(&plain, &[2, 6, 10]);
    assert!(between < smoothed, "{between} dB, and {smoothed} dB with smoothing alone");
}

#[test]
fn harmonics_that_are_hollow_in_every_note_are_hollow_between_them() {
    let preset = thirds(3, |_, k| if k % 2.0 == 0.0 { -25.0 } else { 0.0 });
    for semitones in [2, 6] {
        let levels = above_sawtooth_db(&preset, semitones);
        let is_right = |(db, wanted): (&f32, &f32)| (db - wanted).abs() < 3.0;
        assert!(levels.iter().zip([-25.0, 0.0].iter().cycle()).all(is_right), "{levels:?}");
    }
}

#[test]
fn a_soft_key_between_is_as_dull_as_its_soft_neighbours() {
    let note = |hz: f32, gain: f32, fall: f32| tone(1.0, |_| hz, |_, k| gain / k.powf(fall));
    let [low, high] = [220.0, 277.18].map(|hz| [note(hz, 0.2, 1.0), note(hz, 0.043, 2.0)]);
    let preset = learned(&[low, high].concat());
    for (velocity, wanted) in [(100.0, -18.0), (32.0, -36.0)] {
        let sound = held(&preset, key(A3 + 2, velocity), 0.9);
        let got = harmonic_db(during(&sound, 0.4..0.9), 246.94, 8.0);
        assert!((got - wanted).abs() < 3.0, "velocity {velocity}: {got} for {wanted}");
    }
}

#[test]
fn harmonics_move_as_far_and_as_fast_as_they_did_and_never_repeat() {
    let swing_db = |t: f32| 2.0 * ((TAU * 1.7 * t).sin() + (TAU * 2.6 * t).sin());
    let amplitude = |t: f32, k: f32| {
        let sign = [0.0, 0.0, 0.0, 0.0, 1.0, -1.0].get(k as usize).unwrap_or(&0.0);
        0.1 / k * 10f32.powf(sign * swing_db(t) / 20.0)
    };
    let sound = held(&learned(&[tone(3.0, |_| 220.0, amplitude)]), key(A3, 100.0), 24.0);
    let late = during(&sound, 4.0..24.0);
    let [still, rising, falling] = [2.0, 4.0, 5.0].map(|k| course_db(late, k));
    assert!((deviation(&rising) - 2.0).abs() < 0.5, "{}", deviation(&rising));
    assert!(deviation(&still) < 0.4, "{}", deviation(&still));
    assert!(correlation(&rising, &falling) < -0.8);
    let again = |lag: usize| correlation(&rising[lag..], &rising[..rising.len() - lag]);
    assert!(again(1) > 0.4 && again(5) < 0.1, "{} {}", again(1), again(5));
    assert!((20..200).all(|lag| again(lag) < 0.4));
}

#[test]
fn a_steady_tone_stays_steady() {
    let sound = held(&learned(&[sawtooth(1.5, 220.0)]), key(A3, 100.0), 6.0);
    assert!(deviation(&course_db(during(&sound, 0.5..6.0), 5.0)) < 0.2);
}

#[test]
fn a_soft_note_is_as_airy_as_it_was_played() {
    let note =
        |gain: f32, air: f32| mix(&[tone(1.5, |_| 220.0, |_, k| gain / k), noise(1.5, gain * air)]);
    let notes = [note(0.2, 0.01), note(0.2 / 5.6, 0.15)];
    let preset = learned(&notes);
    // Velocity 32 is 15 dB below velocity 100.
    for (note, velocity) in notes.iter().zip([100.0, 32.0]) {
        let sound = held(&preset, key(A3, velocity), 1.4);
        let [wanted, got] =
            [note, &sound].map(|it| share_db(during(it, 0.4..1.4), 6000.0..16_000.0));
        assert!((got - wanted).abs() < 2.0, "velocity {velocity}: {got} for {wanted}");
    }
}

#[test]
fn cycles_jitter_as_the_player_s_did_and_stay_in_tune() {
    // Each period is drawn anew, with a standard deviation of 0.5%.
    let draws = noise(1.0, 0.005);
    let rough = tone(2.0, |t| 220.0 * (1.0 + draws[(220.0 * t) as usize]), |_, k| 0.1 / k);
    let sound = held(&learned(std::slice::from_ref(&rough)), key(A3, 100.0), 6.0);
    let takes =
        [rough, sound].map(|it| Take::follow(it, RATE.into(), &Progress::default()).unwrap());
    let [wanted, got] = takes.each_ref().map(|take| unevenness(take, 40..180)[0].sqrt());
    assert!(
        (0.002..0.005).contains(&wanted) && (got / wanted - 1.0).abs() < 0.35,
        "{got} for {wanted}"
    );
    let cents =
        takes[1].rows[50..550].iter().map(|row| 1200.0 * (row.gesture.pitch_hz / 220.0).log2());
    assert!(mean(&cents.collect::<Vec<_>>()).abs() < 2.0);
}

#[test]
fn a_legato_dips_and_glides_as_the_player_s_did() {
    // Notes of half a second a third apart, joined by a glide of 100 ms and a dip of 8 dB.
    let from_join = |t: f32| t - (2.0 * t).round() / 2.0;
    let pitch_hz = |t: f32| {
        let way = (0.5 + from_join(t) / 0.1).clamp(0.0, 1.0);
        let way = way * way * (3.0 - 2.0 * way);
        220.0 * ((if (2.0 * t).round() % 2.0 == 1.0 { way } else { 1.0 - way }) / 3.0).exp2()
    };
    let dip_db = |t: f32| -4.0 - 4.0 * (TAU * (from_join(t) / 0.12).clamp(-0.5, 0.5)).cos();
    let preset = learned(&[tone(3.0, pitch_hz, |t, k| 0.1 / k * 10f32.powf(dip_db(t) / 20.0))]);
    assert!((preset.settings["portamento"] - 0.1).abs() < 0.03, "{:?}", preset.settings);
    let events = [(0.0, key(A3, 100.0)), (1.5, key(A3 + 4, 100.0))];
    let sound = played(&preset, &[(Control::Mono, 1.0)], &events, &silence(2.0));
    let rows = follow::table(&sound, RATE.into(), PitchRange::FULL);
    let lowest_db =
        |rows: &[follow::Frame]| rows.iter().map(|row| row.gesture.loudness_db).fold(0.0, f32::min);
    let dip_db = lowest_db(&rows[150..165]) - lowest_db(&rows[135..148]);
    assert!((-9.5..-5.0).contains(&dip_db), "{dip_db}");
}

const A: Formants = [730.0, 1150.0, 2550.0];
const I: Formants = [290.0, 2250.0, 2950.0];

/// Pulses at `pitch_hz` through three resonators.
fn sung(formants: Formants, pitch_hz: f32) -> Vec<f32> {
    let mut sound = tone(1.0, |_| pitch_hz, |_, k| 0.01 / k);
    for hz in formants {
        let (radius, mut last) = ((-0.5 * TAU * 90.0 / RATE).exp(), [0.0; 2]);
        let (pull, loss) = (2.0 * radius * (TAU * hz / RATE).cos(), radius * radius);
        for x in &mut sound {
            *x = (1.0 - pull + loss) * *x + pull * last[0] - loss * last[1];
            last = [*x, last[0]];
        }
    }
    sound
}

/// How much more of a sound lies where an a is strong than where an i is.
fn openness_db(sound: &[f32]) -> f64 {
    let share = |band: Range<f64>| share_db(during(sound, 0.4..0.9), band);
    share(600.0..1300.0) - 0.5 * (share(200.0..400.0) + share(2000.0..3200.0))
}

#[test]
fn a_table_the_sidechain_and_the_control_all_change_the_vowel() {
    let preset = learned(&[[sung(A, 130.81), sung(I, 130.81)].concat()]);
    let wanted = openness_db(&sung(A, 130.81)) - openness_db(&sung(I, 130.81));
    let gesture = Gesture { pitch_hz: 130.81, loudness_db: -30.0, noisiness: 0.0, brightness: 7.0 };
    let stated = |preset: &Preset, formants| {
        let events = [(0.0, Event::Gesture(Some(gesture))), (0.0, Event::Formants(formants))];
        played(preset, &[], &events, &silence(1.0))
    };
    let followed = |preset: &Preset, formants, share| {
        let settings = [(Control::Input, 1.0), (Control::InputVowels, share)];
        played(preset, &settings, &[], &sung(formants, 146.83))
    };
    let chosen = |vowel| {
        played(&preset, &[(Control::Vowel, vowel)], &[(0.0, key(48, 100.0))], &silence(1.0))
    };
    let ways = [
        [A, I].map(|formants| stated(&preset, formants)),
        [A, I].map(|formants| followed(&preset, formants, 1.0)),
        [3.0, 5.0].map(chosen),
    ];
    for (way, [a, i]) in ways.iter().enumerate() {
        let got = openness_db(a) - openness_db(i);
        assert!((0.6..1.3).contains(&(got / wanted)), "way {way}: {got} for {wanted}");
    }

    let plain = Preset::from(preset.to_instrument());
    assert_eq!(stated(&plain, A), stated(&plain, I));
    assert_eq!(followed(&plain, A, 1.0), followed(&plain, A, 0.0));
}
