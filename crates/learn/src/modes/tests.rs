//! The estimators, on sums of known sinusoids.

use std::f64::consts::TAU;

use proptest::prelude::*;

use super::*;
use crate::signals::{Tone, noise, seeded, sum};

const METHODS: [Method; 5] =
    [Method::Esprit, Method::RootMusic, Method::SpectralMusic, Method::Prony, Method::Pisarenko];

fn found(samples: &[f64], rate_hz: f64, method: Method, count: Option<usize>) -> Vec<Mode> {
    let recording = Recording::mono(rate_hz, samples.iter().map(|&x| x as f32).collect());
    estimate(&recording, method, count, &Progress::default()).unwrap()
}

/// Checks that the modes are the tones, each value within `share` of its own scale.
#[track_caller]
fn assert_are(modes: &[Mode], tones: &[Tone], hz: f64, share: f64) {
    assert_eq!(modes.len(), tones.len(), "{modes:?}");
    for (mode, tone) in modes.iter().zip(tones) {
        let amplitude =
            Sinusoid::from(mode).amplitude / Complex64::from_polar(tone.amplitude, tone.phase);
        assert!((mode.hz - tone.hz).abs() < hz, "{mode:?} is not {tone:?}");
        assert!(
            (f64::from(mode.decay_per_s) - tone.decay_per_s).abs() < TAU * hz,
            "{mode:?} is not {tone:?}"
        );
        assert!((amplitude - 1.0).norm() < share, "{mode:?} is not {tone:?}");
    }
}

proptest! {
    #![proptest_config(seeded!(6))]

    /// Badeau's example: a semitone in 16 ms, which is less than half a bin of the FFT.
    #[test]
    fn every_method_resolves_a_semitone(phases in prop::array::uniform2(-3.0..3.0), decay_per_s in 0.0..10.0) {
        let tones = [(415.3, phases[0]), (440.0, phases[1])].map(|(hz, phase)| Tone { hz, decay_per_s, amplitude: 0.4, phase });
        for (method, count) in METHODS.into_iter().flat_map(|method| [(method, Some(2)), (method, None)]) {
            assert_are(&found(&sum(&tones, 8000.0, 0.016), 8000.0, method, count), &tones, 0.05, 0.02);
        }
    }

    #[test]
    fn esprit_counts_the_modes_and_splits_doublets_in_noise(seed in 0..1000u64, shift_hz in 0.0..100.0) {
        let places = [60.0, 60.3, 250.0, 777.0, 777.4, 1500.0, 3333.0, 3850.0];
        let tone = |(k, hz): (usize, f64)| Tone { hz: hz + shift_hz, decay_per_s: 1.0 + 0.4 * k as f64, amplitude: 0.05, phase: k as f64 };
        let tones: Vec<Tone> = places.into_iter().enumerate().map(tone).collect();
        let samples: Vec<f64> = sum(&tones, 8000.0, 2.0).iter().zip(noise(seed)).map(|(x, n)| x + 1e-4 * n).collect();
        assert_are(&found(&samples, 8000.0, Method::Esprit, None), &tones, 0.02, 0.05);
    }
}

#[test]
fn every_method_works_band_by_band_on_a_long_sound() {
    let tones =
        [(220.0, 2.0), (563.0, 3.0), (1871.0, 6.0)].map(|(hz, decay)| Tone::new(hz, decay, 0.2));
    for method in METHODS.into_iter().chain([Method::Subspace]) {
        assert_are(&found(&sum(&tones, 8000.0, 1.0), 8000.0, method, None), &tones, 0.05, 0.02);
    }
}

#[test]
fn a_count_keeps_the_strongest() {
    let tones = [(220.0, 0.01), (563.0, 0.3), (1871.0, 0.1)]
        .map(|(hz, amplitude)| Tone::new(hz, 2.0, amplitude));
    assert_are(
        &found(&sum(&tones, 8000.0, 1.0), 8000.0, Method::Esprit, Some(2)),
        &tones[1..],
        0.01,
        0.01,
    );
}

#[test]
fn noise_alone_has_next_to_no_modes() {
    for frames in [500, 16_000] {
        let samples: Vec<f64> = noise(1).take(frames).collect();
        assert!(found(&samples, 8000.0, Method::Esprit, None).len() <= 2);
    }
}

#[test]
fn silence_and_a_few_samples_are_refused() {
    let refusal = |samples: Vec<f32>| {
        estimate(&Recording::mono(8000.0, samples), Method::Esprit, None, &Progress::default())
    };
    assert_eq!(refusal(vec![0.25; 800]), Err(Error::Silent));
    assert!(matches!(refusal(vec![0.0, 1.0]), Err(Error::TooShort { .. })));
}
