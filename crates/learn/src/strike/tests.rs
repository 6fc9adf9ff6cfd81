//! Learning strikes of known content, tidy and untidy.

use std::f64::consts::TAU;

use eigentone_dsp::modal::{Mode, Shape};

use super::*;
use crate::mixdown::mixdown;
use crate::signals::*;

fn struck_bar(strength: f64) -> Vec<f64> {
    sum(&bar(strength), RATE_HZ, 2.0)
}

/// Checks that `learned` has the bar's modes, each within `share` in amplitude, and nothing else
/// that lasts.
#[track_caller]
fn assert_is_the_bar(learned: &Learned, share: f64) {
    let modes = &model_of(learned).modes;
    let is = |mode: &Mode, tone: &Tone| {
        (mode.hz - tone.hz).abs() < 0.1
            && (f64::from(mode.decay_per_s) / tone.decay_per_s - 1.0).abs() < share
            && (f64::from(mode.amplitude) / tone.amplitude - 1.0).abs() < share
    };
    for tone in bar(1.0) {
        assert!(modes.iter().any(|mode| is(mode, &tone)), "{tone:?} is not in {modes:?}");
    }
    for mode in modes.iter().filter(|mode| !bar(1.0).iter().any(|tone| is(mode, tone))) {
        assert!(mode.amplitude * (-0.3 * mode.decay_per_s).exp() < 1e-3, "{mode:?}");
    }
    assert!((learned.instrument.root_hz - 440.0).abs() < 0.2);
}

fn says(learned: &Learned, word: &str) -> bool {
    learned.notes.iter().any(|note| note.contains(word))
}

#[test]
fn a_clean_bar_comes_back_linear_and_without_noise() {
    let learned = learn_modal(&[recording(&struck_bar(1.0))], false).unwrap();
    assert_is_the_bar(&learned, 0.01);
    assert!(model_of(&learned).is_linear() && says(&learned, "linear"));
    assert!(!says(&learned, "clipped") && !says(&learned, "hum") && !says(&learned, "strikes"));
    assert!(learned.instrument.mismatch_db.unwrap() < 0.2);
    assert!(match_db(&mixdown(&learned.heard), &mixdown(&learned.rendered)) > 35.0);
}

#[test]
fn room_noise_hum_and_dc_give_the_same_modes() {
    let padded = [vec![0.0; 3 * RATE_HZ as usize], struck_bar(1.0), vec![0.0; 8000]].concat();
    for (room, hum, dc) in
        [(1e-3, 0.0, 0.0), (1e-4, 0.01, 0.0), (0.0, 0.0, 0.2), (3e-4, 0.02, -0.1)]
    {
        let mains = |t: f64| (TAU * 50.03 * t).sin() + 0.5 * (TAU * 150.09 * t + 1.0).sin();
        let untidy = padded.iter().zip(noise(1)).zip(times_s(RATE_HZ, 6.0));
        let untidy: Vec<f64> =
            untidy.map(|((x, n), t)| x + room * n + hum * mains(t) + dc).collect();
        let learned = learn_modal(&[recording(&untidy)], false).unwrap();
        assert_is_the_bar(&learned, 0.02);
        assert_eq!(says(&learned, "hum"), hum > 0.0);
        // The room is not part of the instrument.
        let noise_only = |noise: f32| {
            render::shaped(
                model_of(&learned),
                &Shape { noise, ..Shape::default() },
                1.0,
                RATE_HZ,
                32_000,
            )
        };
        assert!(match_db(&noise_only(0.0)[16_000..], &noise_only(1.0)[16_000..]) > 40.0);
    }
}

#[test]
fn clipping_is_named_and_undone() {
    let clipped: Vec<f64> = struck_bar(1.0).iter().map(|x| x.clamp(-0.33, 0.33)).collect();
    let learned = learn_modal(&[recording(&clipped)], false).unwrap();
    assert!(says(&learned, "clipped") && model_of(&learned).is_linear());
    assert_is_the_bar(&learned, 0.05);
}

#[test]
fn a_reversed_microphone_does_not_cancel_the_sound() {
    let mut stereo = recording(&struck_bar(1.0));
    stereo.channels.push(stereo.channels[0].iter().map(|x| -x).collect());
    assert_is_the_bar(&learn_modal(&[stereo], false).unwrap(), 0.01);
}

#[test]
fn strikes_in_one_file_or_several_are_takes_of_one_object() {
    let strengths = [0.3, 1.0, 0.6];
    let apart = strengths.map(|strength| recording(&struck_bar(strength)));
    let together = [recording(&strengths.map(struck_bar).concat())];
    for takes in [&apart[..], &together] {
        let learned = learn_modal(takes, false).unwrap();
        assert!(says(&learned, "3 strikes"));
        assert_is_the_bar(&learned, 0.02);
        let level = |samples: &[f64]| samples[..8000].iter().map(|x| x * x).sum::<f64>().sqrt();
        let truth = struck_bar(0.45);
        let played = render::strike(
            model_of(&learned),
            level(&truth) / level(&struck_bar(1.0)),
            RATE_HZ,
            truth.len(),
        );
        for Tone { hz, .. } in bar(1.0) {
            assert!(match_db(&envelope(&truth, hz), &envelope(&played, hz)) > 20.0, "{hz}");
        }
    }
}

#[test]
fn from_one_take_a_softer_strike_is_duller_and_in_step_with_its_strength() {
    let learned = learn_modal(&[recording(&struck_bar(1.0))], false).unwrap();
    let [soft, hard] =
        [0.4, 1.0].map(|strength| render::strike(model_of(&learned), strength, RATE_HZ, 8000));
    let gain = |hz: f64| envelope(&soft, hz)[0] / envelope(&hard, hz)[0];
    assert!(gain(2377.8) < 0.7 * gain(440.0) && gain(2377.8) > 0.25 * gain(440.0));
    let energy = |samples: &[f64]| samples.iter().map(|x| x * x).sum::<f64>();
    assert!(((energy(&soft) / energy(&hard)).sqrt() - 0.4).abs() < 0.01);
}

#[test]
fn a_click_does_not_ring_on() {
    for (seed, decay_per_s) in [(1, 150.0), (2, 200.0), (3, 300.0)] {
        let sample = |(noise, t): (f64, f64)| 0.3 * noise * ((-decay_per_s * t).exp() + 1e-4);
        let click: Vec<f64> = noise(seed).zip(times_s(RATE_HZ, 0.5)).map(sample).collect();
        let zone = testing::learned_zone(&[&click], true).zone;
        let ours = testing::played(&zone, &Shape::default(), 1.0, click.len());
        // By this time the click has fallen by 35 dB.
        let tail = (4.0 / decay_per_s * RATE_HZ) as usize;
        let energy = |x: &[f64]| x[tail..].iter().map(|x| x * x).sum::<f64>();
        let excess_db = 10.0 * (energy(&ours) / energy(&click)).log10();
        assert!(excess_db < 4.0, "{excess_db} dB at {decay_per_s}");
    }
}

#[test]
fn a_wash_is_played_by_the_noise_layer() {
    let hiss: Vec<f64> = noise(2).take(24_001).collect();
    let wash = hiss
        .windows(2)
        .zip(times_s(RATE_HZ, 1.5))
        .map(|(n, t)| 0.05 * (n[1] - n[0]) * (-4.0 * t).exp());
    let cymbal: Vec<f64> = wash.zip(struck_bar(0.3)).map(|(a, b)| a + b).collect();
    let learned = learn_modal(&[recording(&cymbal)], false).unwrap();
    let without = render::shaped(
        model_of(&learned),
        &Shape { noise: 0.0, ..Shape::default() },
        1.0,
        RATE_HZ,
        cymbal.len(),
    );
    let with_db = f64::from(learned.instrument.mismatch_db.unwrap());
    assert!(with_db < 2.0 && with_db < 0.7 * mismatch_db(&cymbal, &without, RATE_HZ), "{with_db}");
}

/// A slow rise can only be made of modes that cancel at first.
#[test]
fn modes_that_cancel_do_not_burst_out_under_other_decays() {
    let swell = |t: f64| {
        0.5 * (1.0 - (-t / 0.1).exp()).powi(3)
            * (-3.0 * t).exp()
            * (TAU * 330.0 * t + (9.0 * t).sin()).sin()
    };
    let samples: Vec<f64> = times_s(RATE_HZ, 2.0).map(swell).collect();
    let learned = learn_modal(&[recording(&samples)], true).unwrap();
    let peak = |samples: &[f64]| samples.iter().fold(0.0, |peak: f64, x| peak.max(x.abs()));
    for decay in [0.1, 10.0] {
        let played = render::shaped(
            model_of(&learned),
            &Shape { decay, ..Shape::default() },
            1.0,
            RATE_HZ,
            80_000,
        );
        assert!(
            peak(&played) < 5.0 * peak(&samples),
            "{} at {decay}",
            peak(&played) / peak(&samples)
        );
    }
}

#[test]
fn the_root_is_the_pitch_that_is_heard() {
    let root = |partials: &[(f64, f32)]| {
        let mode = |&(hz, amplitude): &(f64, f32)| Mode { hz, amplitude, ..Mode::default() };
        root::root_hz(&partials.iter().map(mode).collect::<Vec<_>>())
    };
    let string_with_a_weak_fundamental = [(110.0, 0.1), (220.0, 0.5), (330.0, 0.4), (440.0, 0.2)];
    let bar_with_a_loud_overtone = [(880.0, 0.2), (2425.0, 0.3), (4755.0, 0.3)];
    let tubular_bell = [(405.0, 0.1), (660.0, 0.3), (980.0, 0.5), (1335.0, 0.5), (1750.0, 0.3)];
    assert_eq!(root(&string_with_a_weak_fundamental), 110.0);
    assert_eq!(root(&bar_with_a_loud_overtone), 880.0);
    assert!((root(&tubular_bell) - 330.0).abs() < 4.0);
}

#[test]
fn a_bass_string_is_rooted_on_its_faint_fundamental() {
    for (fundamental_hz, stiffness, loudest) in [(41.2, 0.0, 2), (55.0, 2.5e-4, 2), (73.4, 1e-4, 3)]
    {
        let partial = |number: u8| {
            let n = f64::from(number);
            let hz = fundamental_hz * n * (1.0 + stiffness * n * n).sqrt();
            let gain = if number.is_multiple_of(loudest) { 0.3 } else { 0.05 };
            Mode { hz, amplitude: if number == 1 { 0.001 } else { gain }, ..Mode::default() }
        };
        let root_hz = root::root_hz(&(1..=18).map(partial).collect::<Vec<_>>());
        assert!((f64::from(root_hz) / fundamental_hz - 1.0).abs() < 0.003, "{root_hz}");
    }
}

#[test]
fn a_lower_string_that_rings_in_sympathy_is_not_the_root() {
    let partial = |number: u8| {
        let amplitude = if number.is_multiple_of(3) { 0.9 / f32::from(number) } else { 0.001 };
        Mode { hz: 110.0 * f64::from(number), amplitude, ..Mode::default() }
    };
    assert_eq!(root::root_hz(&(1..=15).map(partial).collect::<Vec<_>>()), 330.0);
}

#[test]
fn a_loud_knock_is_not_the_root() {
    let tones = [(140.0, 22.0, 0.6), (2093.0, 4.0, 0.15)];
    let mode =
        |(hz, decay_per_s, amplitude)| Mode { hz, decay_per_s, amplitude, ..Mode::default() };
    assert!((root::root_hz(&tones.map(mode)) - 2093.0).abs() < 0.01);
}

#[test]
fn unusable_recordings_are_refused_with_their_cause() {
    let refusal = |samples: &[f64]| learn_modal(&[recording(samples)], false).unwrap_err();
    for silent in [vec![], vec![0.0; 16_000], vec![0.3; 16_000], vec![f64::NAN; 16_000]] {
        assert_eq!(refusal(&silent), Error::Silent);
    }
    let blip = &struck_bar(1.0)[..80];
    assert!(matches!(refusal(blip), Error::TooShort { .. }));
    assert!(matches!(
        refusal(&[&[0.0; 8000], blip, &[0.0; 8000]].concat()),
        Error::TooShort { .. }
    ));
}

#[test]
fn short_and_odd_sounds_never_panic() {
    let sounds = [0.021, 0.029, 0.04, 0.09, 0.16, 0.4].into_iter().flat_map(|seconds: f64| {
        let hiss: Vec<f64> = noise(3).take((seconds * RATE_HZ) as usize).collect();
        let square = hiss
            .iter()
            .enumerate()
            .map(|(n, _)| if n / 40 % 2 == 0 { 1.0 } else { -1.0 })
            .collect();
        [sum(&bar(1.0), RATE_HZ, seconds), square, hiss]
    });
    for (samples, rate_hz) in sounds.zip([RATE_HZ, 4000.0, 96_000.0, 1000.0].into_iter().cycle()) {
        let channels = vec![recording(&samples).channels.remove(0), vec![0.01; samples.len()]];
        if let Ok(learned) = learn_modal(&[Recording { rate_hz, channels }], false) {
            assert!(mixdown(&learned.rendered).iter().any(|&x| x != 0.0));
        }
    }
}

#[test]
fn a_cancelled_fit_stops() {
    let progress = Progress::default();
    progress.cancel();
    assert_eq!(
        learn(&[recording(&struck_bar(1.0))], false, &progress).unwrap_err(),
        Error::Cancelled
    );
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let samples: Vec<f64> =
        struck_bar(1.0).iter().zip(noise(4)).map(|(x, n)| x * (1.0 + 0.05 * n)).collect();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| learn_modal(&[recording(&samples)], false).unwrap().instrument)
    });
    assert_eq!(one, three);
}
