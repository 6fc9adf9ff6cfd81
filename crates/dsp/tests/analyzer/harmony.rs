//! Chords and vowels.

use eigentone_dsp::follow::{FormantFollower, Harmony, HarmonyFollower};

use eigentone_signals::tones::*;

fn last_harmony(sound: &[f32]) -> Harmony {
    let mut last = Harmony::default();
    HarmonyFollower::new(RATE).process(sound, |_, _, harmony| last = *harmony);
    last
}

fn notes(sound: &[f32]) -> Vec<u8> {
    last_harmony(sound).notes().collect()
}

#[test]
fn chords_give_their_notes_in_every_key() {
    let shapes: [&[u8]; 8] = [
        &[0],
        &[0, 7],
        &[0, 4, 7],
        &[0, 3, 7],
        &[0, 3, 8],
        &[0, 7, 16],
        &[0, 4, 7, 11],
        &[0, 3, 6, 9],
    ];
    for (root, shape) in (43..80).zip(shapes.iter().cycle()) {
        let played: Vec<u8> = shape.iter().map(|step| root + step).collect();
        assert_eq!(notes(&mixed(&chord(&played, 0.4), &noise(20_000, 0.003, 5))), played);
    }
}

#[test]
fn pitch_classes_are_those_of_the_notes_and_not_of_their_harmonics() {
    let classes = last_harmony(&chord(&[48, 55, 64, 70], 0.5)).pitch_classes;
    for (class, strength) in classes.into_iter().enumerate() {
        let expected = if [0, 4, 7, 10].contains(&class) { 0.6..1.01 } else { 0.0..0.05 };
        assert!(expected.contains(&strength), "{classes:?}");
    }
}

#[test]
fn one_note_is_one_whatever_its_spectrum() {
    let hollow = [0.2, 0.004, 0.15, 0.01, 0.1, 0.02, 0.05];
    let nasal = [0.03, 0.1, 0.2, 0.15, 0.06, 0.03, 0.02];
    let rootless = [0.0, 0.2, 0.15, 0.1, 0.1, 0.06, 0.05, 0.04];
    for levels in [&[0.001][..], &hollow, &nasal, &rootless, &saw(40, 0.2)] {
        assert_eq!(notes(&tone(RATE, 0.4, hz(45.0), levels)), [45], "{levels:?}");
    }
}

#[test]
fn noise_dc_and_garbage_leave_no_notes() {
    for sound in [noise(24_000, 0.1, 6), vec![0.5; 24_000], [garbage(), silence(1.5)].concat()] {
        let heard = last_harmony(&sound);
        assert_eq!((heard.notes().count(), heard.pitch_classes), (0, [0.0; 12]));
    }
}

/// A voice source that falls by 6 dB an octave, through five resonances.
fn vowel(rate: f64, pitch_hz: f64, [first, second, third]: [f64; 3]) -> Vec<f32> {
    let resonances =
        [(first, 70.0), (second, 100.0), (third, 140.0), (3500.0, 200.0), (4500.0, 250.0)];
    let level = |number: u16| {
        let hz = f64::from(number) * pitch_hz;
        let gain = |(centre, width): (f64, f64)| {
            centre * centre / (centre * centre - hz * hz).hypot(width * hz)
        };
        0.02 / f64::from(number) * resonances.map(gain).iter().product::<f64>()
    };
    tone(rate, 0.15, pitch_hz, &(1..(5400.0 / pitch_hz) as u16).map(level).collect::<Vec<_>>())
}

#[test]
fn vowels_give_their_formants() {
    let vowels = [
        [270.0, 2290.0, 3010.0],
        [530.0, 1840.0, 2480.0],
        [730.0, 1090.0, 2440.0],
        [570.0, 840.0, 2410.0],
        [300.0, 870.0, 2240.0],
    ];
    for (rate, pitch_hz) in [(48_000.0, 100.0), (16_000.0, 130.0), (44_100.0, 180.0)] {
        for truth in vowels {
            let mut last = [0.0; 3];
            FormantFollower::new(rate)
                .process(&vowel(rate, pitch_hz, truth), |_, found| last = found);
            // Harmonics sample the resonance only so finely.
            let near =
                |(found, truth): (&f32, f64)| (f64::from(*found) - truth).abs() < 0.4 * pitch_hz;
            println!("{pitch_hz} Hz: {last:?} for {truth:?}");
            assert!(last.iter().zip(truth).all(near), "{last:?} for {truth:?} at {pitch_hz} Hz");
        }
    }
}
