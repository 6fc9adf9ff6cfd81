use std::f64::consts::TAU;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::*;

fn henon(count: usize) -> Vec<f64> {
    let states =
        std::iter::successors(Some((0.1, 0.1)), |&(x, y)| Some((1.0 - 1.4 * x * x + y, 0.3 * x)));
    states.skip(100).take(count).map(|state| state.0).collect()
}

fn report(series: &[f64]) -> Report {
    analyse(series, Options::default(), &Progress::default()).unwrap()
}

#[test]
fn the_henon_map_is_a_quadratic_in_two_dimensions() {
    // The thesis has 0.43 for the hyperplane and 5.9e-5 for the polynomial, on 16-bit values.
    let rounded: Vec<f64> = henon(2000).iter().map(|x| (x / 1.3 * 32768.0).round()).collect();
    let Report { embedding, predictors, local_linear, .. } = report(&rounded);
    assert_eq!((embedding.lag, embedding.dimension), (1, 2));
    assert!((predictors.linear.mean_error - 0.43).abs() < 0.04, "{predictors:?}");
    assert!(predictors.polynomial.mean_error < 5.9e-5, "{predictors:?}");
    assert!(predictors.cluster_constant.mean_error < 0.05, "{predictors:?}");
    assert!(predictors.cluster_linear.mean_error < 0.2 * predictors.cluster_constant.mean_error);
    let (small, all) = (local_linear[0].miss, local_linear[local_linear.len() - 1].miss);
    assert!(small.mean_error < 0.01 * all.mean_error);
}

#[test]
fn known_systems_get_their_lag_and_dimension() {
    let found = |series: Vec<f64>| embedding(&series).map(|e| (e.lag, e.dimension)).unwrap();
    let logistic = std::iter::successors(Some(0.3), |x| Some(3.99 * x * (1.0 - x)));
    assert_eq!(found(logistic.take(5000).collect()), (1, 1));
    assert_eq!(found(henon(20_000)), (1, 2));
    for period in [37.3, 100.9, 411.7] {
        let (lag, dimension) =
            found((0..20_000).map(|n| (TAU * f64::from(n) / period).sin()).collect());
        assert!((lag as f64 / period - 0.25).abs() < 0.03, "{lag} of {period}");
        assert_eq!(dimension, 2, "{period}");
    }
    // Lorenz's flow has its first minimum of information near 0.17 time units.
    let step = |&[x, y, z]: &[f64; 3]| {
        Some([
            x + 0.01 * (y - x),
            y + 1e-3 * (x * (28.0 - z) - y),
            z + 1e-3 * (x * y - 8.0 / 3.0 * z),
        ])
    };
    let lorenz = std::iter::successors(Some([1.0, 1.0, 20.0]), step).step_by(10).skip(500);
    let (lag, dimension) = found(lorenz.take(30_000).map(|state| state[0]).collect());
    assert!((14..=20).contains(&lag) && (2..=3).contains(&dimension), "{lag} {dimension}");
}

#[test]
fn nothing_predicts_noise() {
    let mut random = SmallRng::seed_from_u64(1);
    let report = report(&(0..3000).map(|_| random.random()).collect::<Vec<f64>>());
    assert!(report.embedding.redundancy_bits.iter().all(|&bits| bits < 0.05));
    let Predictors { linear, polynomial, cluster_constant, cluster_linear, .. } = report.predictors;
    for miss in [linear, polynomial, cluster_constant, cluster_linear] {
        assert!((miss.mean_error - 0.5).abs() < 0.04, "{miss:?}");
    }
}

#[test]
fn a_free_run_keeps_the_pitch_and_level_of_a_noisy_sawtooth() {
    let (mut random, period) = (SmallRng::seed_from_u64(2), 178.6);
    let tone = |n: usize| {
        (1..=12).map(|k| (TAU * f64::from(k) * n as f64 / period).sin() / f64::from(k)).sum::<f64>()
    };
    let series: Vec<f64> =
        (0..6000).map(|n| tone(n) + 0.02 * (random.random::<f64>() - 0.5)).collect();
    let embedding = embedding(&series).unwrap();
    let run =
        extend(&series, &embedding, Options::default(), 20_000, &Progress::default()).unwrap();
    let end = &run.values[20_000 - 5358..];
    let turns = |n: usize| num_complex::Complex64::cis(TAU * n as f64 / period);
    let fundamental =
        end.iter().enumerate().map(|(n, x)| x * turns(n)).sum::<num_complex::Complex64>();
    assert!((2.0 * fundamental.norm() / end.len() as f64 - 1.0).abs() < 0.05);
    assert!(
        (run.values[0] - tone(6000)).abs() < 0.1 && run.mismatch_db < 2.0,
        "{}",
        run.mismatch_db
    );
}

#[test]
fn a_series_with_nothing_to_find_is_refused() {
    let refusal = |series: &[f64], lag| {
        analyse(series, Options { lag, ..Options::default() }, &Progress::default())
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(&henon(50), None).contains("only 50 values"));
    assert!(refusal(&[0.3; 500], None).contains("never change"));
    assert!(refusal(&[f64::NAN; 500], None).contains("not a finite number"));
    assert!(refusal(&henon(500), Some(400)).contains("too few for that lag"));
}

#[test]
fn odd_series_give_finite_errors() {
    let spike = (0..400).map(|n| f64::from(n == 350)).collect();
    let (ramp, square) = (
        (0..200).map(|n| 1e305 * f64::from(n)).collect(),
        (0..999).map(|n| f64::from(n % 2)).collect(),
    );
    for series in [spike, ramp, square] as [Vec<f64>; 3] {
        let report = report(&series);
        assert!(!format!("{report:?}").contains("NaN"), "{report:?}");
        let run = extend(&series, &report.embedding, Options::default(), 100, &Progress::default())
            .unwrap();
        assert!(run.values.iter().all(|value| value.is_finite()));
    }
}
