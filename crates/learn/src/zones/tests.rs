//! Whole instruments from strikes of known pitch, strength and time.

use eigentone_dsp::{Model, Recording};

use eigentone_signals::measure::phasor;

use super::keys::key_hz;
use super::*;
use crate::signals::*;
use crate::{Error, Progress};

/// A bar that is tuned to `key`.
fn note(key: u8, strength: f64, seconds: f64) -> Vec<f64> {
    let ratio = key_hz(key.into()) / 440.0;
    sum(&bar(strength).map(|tone| Tone { hz: tone.hz * ratio, ..tone }), RATE_HZ, seconds)
}

/// A burst of noise around `centre_hz`. Each `seed` is another strike of the same drum.
fn drum(centre_hz: f64, decay_per_s: f64, strength: f64, seed: u64) -> Vec<f64> {
    let tone = |(n, phase): (usize, f64)| {
        let hz = centre_hz * (0.6 + (n as f64 * centre_hz.sqrt()).fract());
        Tone { hz, decay_per_s, amplitude: 0.02 * strength, phase: 9.0 * phase }
    };
    sum(&noise(seed).take(80).enumerate().map(tone).collect::<Vec<_>>(), RATE_HZ, 0.8)
}

/// The sounds, each beginning `apart_s` after the last.
fn in_one_take(sounds: &[Vec<f64>], apart_s: f64) -> Recording {
    let mut take = Vec::new();
    for (index, sound) in sounds.iter().enumerate() {
        let start = ((0.2 + apart_s * index as f64) * RATE_HZ) as usize;
        take.resize(take.len().max(start + sound.len()), 0.0);
        take[start..].iter_mut().zip(sound).for_each(|(sum, x)| *sum += x);
    }
    recording(&take)
}

fn linear() -> PresetOptions {
    PresetOptions { linear: true, ..PresetOptions::default() }
}

fn learned(recordings: &[Recording], options: &PresetOptions) -> LearnedPreset {
    learn_preset(recordings, options, &Progress::default()).unwrap()
}

/// Each zone's key and its number of strikes.
fn layout(learned: &LearnedPreset) -> Vec<(u8, usize)> {
    let zones = learned.preset.zones.iter().zip(&learned.zones);
    zones.map(|(zone, report)| (zone.key, report.strikes.len())).collect()
}

#[test]
fn each_pitch_is_a_zone_and_each_strength_a_take() {
    let played = [(69, 1.0), (70, 0.8), (69, 0.2), (57, 0.5), (57, 0.1)];
    let found =
        learned(&played.map(|(key, strength)| recording(&note(key, strength, 1.5))), &linear());
    assert_eq!(layout(&found), [(57, 2), (69, 2), (70, 1)]);
    for zone in &found.preset.zones {
        assert!((f64::from(zone.root_hz) / key_hz(zone.key.into()) - 1.0).abs() < 1e-3);
    }
    assert!(found.advice[0].starts_with("Add a note near D"), "{:?}", found.advice);
    assert!(found.advice[1].starts_with("Strike A"), "{:?}", found.advice);
}

#[test]
fn notes_that_ring_over_each_other_are_learned_apart() {
    let played = [(60, 1.0), (67, 0.5), (62, 0.8), (64, 0.4)];
    let take = in_one_take(&played.map(|(key, strength)| note(key, strength, 3.5)), 0.6);
    let starts_s: Vec<f64> = find_strikes(&take).iter().map(|strike| strike.start_s).collect();
    assert_eq!(starts_s.len(), 4, "{starts_s:?}");
    for (index, start_s) in starts_s.iter().enumerate() {
        assert!((start_s - 0.2 - 0.6 * index as f64).abs() < 0.01, "{starts_s:?}");
    }
    let found = learned(&[take], &linear());
    assert_eq!(layout(&found), [(60, 1), (62, 1), (64, 1), (67, 1)]);
    for (zone, report) in found.preset.zones.iter().zip(&found.zones) {
        let rendered: Vec<f64> = report.rendered.channels[0].iter().map(|&x| x.into()).collect();
        for (key, strength) in played {
            let at =
                |sound: &[f64]| phasor(&sound[1600..9000], key_hz(key.into()) / RATE_HZ).norm();
            let share = at(&rendered) / at(&note(key, strength, 1.0));
            let is_right = if key == zone.key { (share - 1.0).abs() < 0.05 } else { share < 0.02 };
            assert!(is_right, "zone {} has {share} of note {key}", zone.key);
        }
    }
}

#[test]
fn overlapping_notes_keep_their_own_places_between_left_and_right() {
    let side = |gains: [f64; 2]| {
        let scaled =
            |(key, gain): (u8, f64)| note(key, 1.0, 2.5).iter().map(|x| gain * x).collect();
        in_one_take(&[(60, gains[0]), (67, gains[1])].map(scaled), 0.7).channels.remove(0)
    };
    let channels = vec![side([1.0, 0.25]), side([0.25, 1.0])];
    let found = learned(&[Recording { rate_hz: RATE_HZ, channels }], &linear());
    for (zone, truth) in found.preset.zones.iter().zip([0.6, -0.6]) {
        let Model::Modal(model) = &zone.model else { panic!("strikes give modes") };
        let pairs = model.modes.iter().zip(&zone.stereo.as_ref().unwrap().modes);
        let strong = pairs.filter(|(mode, _)| mode.amplitude > 0.05 && mode.decay_per_s < 10.0);
        let ratios: Vec<f32> = strong.map(|(_, ratio)| ratio[0]).collect();
        assert!(
            ratios.len() >= 3 && ratios.iter().all(|it| (it - truth).abs() < 0.05),
            "{ratios:?}"
        );
    }
}

#[test]
fn a_note_that_is_struck_again_while_it_rings_stays_one_zone() {
    let take = in_one_take(&[0.15, 0.4, 1.0].map(|strength| note(69, strength, 3.0)), 0.7);
    assert_eq!(learned(&[take], &linear()).preset.zones.len(), 1);
}

#[test]
fn a_kit_has_its_pads_in_the_order_first_heard() {
    let drums = [(3000.0, 9.0), (150.0, 25.0), (700.0, 14.0)];
    let hits = [(0, 0.3), (1, 0.4), (2, 1.0), (1, 1.0), (0, 1.0)].into_iter().zip(0..);
    let hits = hits
        .map(|((n, strength), seed): ((usize, _), _)| drum(drums[n].0, drums[n].1, strength, seed));
    let take = [in_one_take(&hits.collect::<Vec<_>>(), 0.9)];
    for kit in [true, false] {
        let found = learned(&take, &PresetOptions { kit, ..linear() });
        assert_eq!(layout(&found), [(36, 2), (37, 2), (38, 1)]);
        assert!(found.preset.zones.iter().all(|zone| zone.pad));
    }
}

#[test]
fn an_unpitched_sound_lies_on_middle_c_as_recorded() {
    let found = learned(&[recording(&drum(2000.0, 12.0, 1.0, 1))], &linear());
    let zone = found.preset.middle();
    assert!(zone.key == 60 && !zone.pad && (zone.root_hz - 261.63).abs() < 0.01);
}

#[test]
fn a_stray_noise_and_a_bad_hit_are_left_out_and_named() {
    let sounds = [note(60, 1.0, 3.0), drum(900.0, 20.0, 0.12, 1), note(72, 1.0, 3.0)];
    let take = [in_one_take(&sounds, 4.0)];
    let found = learned(&take, &linear());
    assert_eq!(layout(&found), [(60, 1), (72, 1)]);
    assert!(
        matches!(&found.left_out[..], [it] if it.reason.contains("faint")),
        "{:?}",
        found.left_out
    );
    let options = PresetOptions { skip: found.zones[0].strikes.clone(), ..linear() };
    let without = learned(&take, &options);
    assert_eq!((layout(&without), &*without.left_out[0].reason), (vec![(72, 1)], "thrown out"));
}

#[test]
fn learning_again_gives_the_same_and_fits_only_what_has_changed() {
    let recordings = [60, 67, 72].map(|key| recording(&note(key, 1.0, 1.0)));
    let mut learner = Learner::default();
    learner.learn(&recordings[..2], &linear(), &Progress::default()).unwrap();
    // A fit that is reused keeps this mark.
    learner.fits.values_mut().for_each(|fit| fit.zone.name = "kept".into());
    let mut again = learner.learn(&recordings, &linear(), &Progress::default()).unwrap().preset;
    let names: Vec<_> = again.zones.iter_mut().map(|zone| std::mem::take(&mut zone.name)).collect();
    assert_eq!(names, ["kept", "kept", ""]);
    assert_eq!(again, learned(&recordings, &linear()).preset);
}

#[test]
fn a_melody_of_held_notes_is_one_player() {
    let held = |key: u8| {
        let hz = key_hz(key.into());
        let tone = sum(&[1.0, 2.0, 3.0].map(|k| Tone::new(k * hz, 0.0, 0.2 / k)), RATE_HZ, 0.6);
        let gain = |t: f64| (t / 0.03).min((0.6 - t) / 0.05).min(1.0);
        tone.iter().zip(times_s(RATE_HZ, 0.6)).map(|(x, t)| x * gain(t)).collect()
    };
    let found = learned(&[in_one_take(&[57, 60, 64, 62].map(held), 0.75)], &linear());
    assert!(matches!(&found.preset.zones[..], [zone] if matches!(zone.model, Model::Cycle(_))));
}

#[test]
fn neighbours_overrule_a_sympathetic_note_below_the_root() {
    use eigentone_dsp::modal::Mode;

    use crate::strike::root::Pitches;
    let pitches = |root_hz: f64, below: f32| {
        let partials = [(0.5, below), (1.0, 0.5), (2.76, 0.1), (5.4, 0.05)];
        let mode = |(ratio, amplitude)| Mode { hz: ratio * root_hz, amplitude, ..Mode::default() };
        Pitches::of(&partials.map(mode))
    };
    let notes =
        [pitches(400.0, 1e-5), pitches(470.0, 1e-5), pitches(560.0, 0.1), pitches(630.0, 1e-5)];
    assert!((notes[2].root_hz() - 280.0).abs() < 0.1, "alone, it is heard an octave low");
    let roots_hz = roots::among_neighbours(&notes.each_ref());
    assert!(roots_hz.iter().zip([400.0, 470.0, 560.0, 630.0]).all(|(a, b)| (a - b).abs() < 0.1));
}

#[test]
fn normalised_layers_get_their_levels_back() {
    let layer = |top: u8, gain_db: f32| LibrarySample {
        velocities: 1..=top,
        gain_db,
        ..LibrarySample::new("")
    };
    let (hard, soft, quiet) = (layer(127, 0.0), layer(40, 0.0), layer(40, -14.0));
    assert_eq!(layers::true_gains_db(&[(&hard, -10.0), (&quiet, -28.0)]), [0.0, 0.0]);
    assert_eq!(layers::true_gains_db(&[(&hard, -10.0), (&quiet, -9.0)]), [0.0, -14.0]);
    assert!((layers::true_gains_db(&[(&hard, -10.0), (&soft, -10.0)])[1] + 20.07).abs() < 0.01);
}

#[test]
fn a_cancelled_fit_stops() {
    let (progress, sound) = (Progress::default(), recording(&note(60, 1.0, 1.0)));
    progress.cancel();
    let samples = [LibrarySample::new("bar")];
    let of_library = learn_library(&samples, |_, _| Ok(sound.clone()), &linear(), &progress);
    assert_eq!(of_library.unwrap_err(), Error::Cancelled);
    assert_eq!(learn_preset(&[sound], &linear(), &progress).unwrap_err(), Error::Cancelled);
}
