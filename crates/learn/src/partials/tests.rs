use eigentone_dsp::subspace::{Delays, Figure, Scope};
use eigentone_linalg::{Mat, complex, real};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;

use super::*;

fn sines(rate_hz: f64, len: usize, partials: &[(f64, f64)], noise: f64) -> Vec<f32> {
    let mut random = SmallRng::seed_from_u64(1);
    let sample = |n: usize| {
        let sine =
            |&(hz, amplitude): &(f64, f64)| amplitude * (TAU * hz * n as f64 / rate_hz + hz).sin();
        partials.iter().map(sine).sum::<f64>() + noise * random.sample::<f64, _>(StandardNormal)
    };
    (0..len).map(sample).map(|x| x as f32).collect()
}

/// The error of each of `truth`, in Hz at 48 kHz.
fn errors_hz(poles: &[c64], truth: &[f64]) -> Vec<f64> {
    let nearest = |radians: &f64| {
        poles.iter().map(|z| (z * c64::cis(-radians)).arg().abs()).fold(PI, f64::min)
    };
    truth.iter().map(|radians| nearest(radians) * 48_000.0 / TAU).collect()
}

#[test]
fn thirty_random_frequencies_come_back_from_480_delays() {
    let mut errors = [Vec::new(), Vec::new(), Vec::new()];
    for seed in 0..10 {
        let mut random = SmallRng::seed_from_u64(seed);
        let truth: Vec<f64> = (0..30).map(|_| random.random_range(-PI..PI)).collect();
        let vandermonde = Mat::from_fn(480, 30, |delay, k| c64::cis(-truth[k] * delay as f64));
        let exact = complex::left_singular(vandermonde.as_ref()).unwrap().1;
        errors[0].extend(errors_hz(&shift_eigenvalues(exact.as_ref()).unwrap(), &truth));
        for (errors, noise) in errors[1..].iter_mut().zip([0.0, 0.01]) {
            let mut hiss = || noise * random.sample::<f64, _>(StandardNormal);
            let sample = |n: u16| {
                truth.iter().map(|w| c64::cis(w * (f64::from(n) + 1e3))).sum::<c64>() + hiss()
            };
            errors.extend(errors_hz(
                &poles(&(0..4800).map(sample).collect::<Vec<_>>(), 30).unwrap(),
                &truth,
            ));
        }
    }
    for (mut errors, (median_hz, worst_hz)) in
        errors.into_iter().zip([(1e-10, 1e-9), (1e-9, 1e-6), (0.004, 2.0)])
    {
        errors.sort_by(f64::total_cmp);
        println!("median {:e} Hz, worst {:e} Hz", errors[150], errors[299]);
        assert!(errors[150] < median_hz && errors[299] < worst_hz, "{errors:?}");
    }
}

#[test]
fn twelve_live_partials_are_found_at_any_level_after_any_other_sound() {
    let mut tracker = PartialTracker::new(12_000.0);
    for (lowest_hz, gain) in [(82.0, 0.3), (197.0, 1e-4), (131.0, 0.01)] {
        let partial = |k: f64| (lowest_hz * k.powf(1.1), gain / k);
        let truth: Vec<_> = (1..=12).map(f64::from).map(partial).collect();
        let sound = sines(12_000.0, 2000, &truth, 1e-3 * gain);
        assert_eq!(tracker.hear(&[0.0; WINDOW]), []);
        tracker.hear(&[f32::NAN; WINDOW]);
        let found = (0..3)
            .map(|step| tracker.hear(&sound[..WINDOW + 400 * step]))
            .reduce(|_, last| last)
            .unwrap();
        assert_eq!(found.len(), truth.len(), "{found:?}");
        for (found, (hz, amplitude)) in found.iter().zip(truth) {
            assert!((f64::from(found.hz) - hz).abs() < 0.05, "{found:?} for {hz}");
            assert!((f64::from(found.amplitude) / amplitude - 1.0).abs() < 0.02, "{found:?}");
        }
    }
}

#[test]
fn noise_has_no_partials() {
    let (mut tracker, noise) =
        (PartialTracker::new(12_000.0), sines(12_000.0, 8 * WINDOW, &[], 0.1));
    assert!(noise.chunks(WINDOW).all(|block| tracker.hear(block).is_empty()));
}

#[test]
fn the_scope_captures_as_much_as_the_singular_vectors_of_the_same_data() {
    let sound = sines(
        48_000.0,
        240_000,
        &[(233.0, 0.3), (466.0, 0.2), (1165.0, 0.15), (1907.0, 0.05)],
        0.01,
    );
    for (size, axes) in
        Delays::PRESETS.into_iter().flat_map(|size| [(size, 2), (size, size.min(3))])
    {
        let delays = Delays::preset(size).unwrap();
        let (mut scope, mut figure) = (Scope::new(48_000.0, delays, axes), Figure::default());
        scope.process(&sound);
        scope.draw(&mut figure);
        let entry = |row: usize, n: usize| {
            f64::from(sound[239_999 - 7 * n - usize::from(delays.samples()[row])])
        };
        let data = Mat::from_fn(size, 3000, entry);
        let best: f64 =
            real::left_singular(data.as_ref()).unwrap().0[..axes].iter().map(|s| s * s).sum();
        let frame = Mat::from_fn(size, axes, |row, axis| f64::from(figure.rows()[row][axis]));
        let captured =
            real::adjoint_product(frame.as_ref(), data.as_ref()).squared_norm_l2() / best;
        println!("{size} delays, {axes} axes: {captured}");
        assert!((0.998..1.00001).contains(&captured), "{size} delays, {axes} axes: {captured}");
    }
}
