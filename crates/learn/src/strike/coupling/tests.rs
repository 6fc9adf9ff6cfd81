//! Learning nonlinear objects whose laws are known.

use std::f64::consts::TAU;

use eigentone_dsp::modal::Mode;
use eigentone_dsp::{Model, Recording};
use eigentone_linalg::Mat;
use num_complex::Complex64;
use proptest::prelude::*;

use super::tensor::Tensor;
use super::*;
use crate::signals::*;
use crate::strike::object::all_takes;
use crate::strike::testing::{drum_through, learned_zone};

/// A strike that only scales the blow.
fn played(model: &ModalModel, strength: f64, frames: usize) -> Vec<f64> {
    render::shaped(
        model,
        &Shape { softening: 0.0, noise: 0.0, ..Shape::default() },
        strength,
        RATE_HZ,
        frames,
    )
}

/// A steelpan note: the fundamental's square drives a mode near its octave, which acts back.
fn pan(hz: [f64; 3], strength: f64) -> Vec<f64> {
    let poles = [0, 1, 2].map(|k| (Complex64::new(-1.5 - k as f64, TAU * hz[k]) / RATE_HZ).exp());
    let mut states = [1.0, 0.05, 0.3].map(|blow| Complex64::new(0.0, -strength * blow));
    let mut step = |_| {
        let turned = Complex64::new(states[0].re, states[1].re)
            * Complex64::cis(40.0 * states[0].re / RATE_HZ);
        (states[0].re, states[1].re) = (turned.re, turned.im);
        states = [0, 1, 2].map(|k| states[k] * poles[k]);
        0.3 * states[0].re + 0.4 * states[1].im + 0.2 * states[2].re
    };
    times_s(RATE_HZ, 2.0).map(&mut step).collect()
}

fn drum(root_hz: f64, stiffening: f64, strength: f64) -> Vec<f64> {
    drum_through([1.0; 3], root_hz, stiffening, strength)
}

proptest! {
    #![proptest_config(seeded!(3))]

    #[test]
    fn one_hard_strike_of_a_pan_predicts_a_soft_one(root_hz in 200.0..400.0, detuning_hz in -1.5..1.5) {
        let hz = [root_hz, 2.0 * root_hz + detuning_hz, 3.7 * root_hz];
        let [nonlinear, linear] = [false, true].map(|linear| {
            let learned = learn_modal(&[recording(&pan(hz, 1.0))], linear).unwrap();
            assert_eq!(model_of(&learned).triads.len(), usize::from(!linear));
            let [truth, guess] = [pan(hz, 0.3), played(model_of(&learned), 0.3, 32_000)];
            match_db(&hz.map(|hz| envelope(&truth, hz)).concat(), &hz.map(|hz| envelope(&guess, hz)).concat())
        });
        prop_assert!(nonlinear > 35.0 && linear < 10.0, "{} and {} dB", nonlinear, linear);
    }

    #[test]
    fn one_hard_strike_of_a_drum_predicts_a_soft_ones_pitch(root_hz in 90.0..200.0, stiffening in prop_oneof![-0.2..-0.1, 0.2..1.0]) {
        let learned = learn_modal(&[recording(&drum(root_hz, stiffening, 1.0))], false).unwrap();
        let model = model_of(&learned);
        prop_assert!((f64::from(model.glide) / (0.21 * stiffening) - 1.0).abs() < 0.1, "{}", model.glide);
        prop_assert!(model.nonlinearity.unwrap().e_delta_db > 6.0);
        let [truth, guess] = [drum(root_hz, stiffening, 0.5), played(model, 0.5, 32_000)].map(|x| phasors(&x, root_hz));
        let drift: Vec<Complex64> = truth.iter().zip(guess).map(|(a, b)| a * b.conj()).take(50).collect();
        let off_hz = drift.windows(2).map(|pair| (pair[1] * pair[0].conj()).arg().abs() / (TAU * 0.02));
        let (worst, glide) = (off_hz.fold(0.0, f64::max) / root_hz, (0.25 * 0.21 * stiffening).abs());
        prop_assert!(worst < 0.1 * glide, "{} of {}", worst, glide);
    }
}

#[test]
fn a_soft_take_beside_the_hard_one_keeps_the_terms() {
    let hz = [250.0, 500.8, 925.0];
    let learned =
        learn_modal(&[recording(&pan(hz, 0.3)), recording(&pan(hz, 1.0))], false).unwrap();
    assert_eq!(model_of(&learned).triads.len(), 1);
    let (truth, guess) = (pan(hz, 0.6), played(model_of(&learned), 0.6, 32_000));
    assert!(match_db(&envelope(&truth, hz[1]), &envelope(&guess, hz[1])) > 30.0);
}

#[test]
fn a_term_is_judged_on_the_soft_take_and_says_how_well_it_predicted_it() {
    let zone = learned_zone(&[&drum(120.0, 1.5, 0.3), &drum(120.0, 1.5, 1.0)], false).zone;
    let gaps = zone.response.prediction.unwrap();
    assert!(gaps.nonlinear_db < 0.5 * gaps.linear_db, "{gaps:?}");

    // This octave swells as much after a tap, so no exchange of energy is behind it.
    let hard = pan([250.0, 500.8, 925.0], 1.0);
    let soft: Vec<f64> = hard.iter().map(|x| 0.3 * x).collect();
    let learned = learned_zone(&[&soft, &hard], false);
    assert!(matches!(&learned.zone.model, Model::Modal(model) if model.is_linear()));
    assert!(learned.notes.iter().any(|note| note.contains("A triad")), "{:?}", learned.notes);
}

#[test]
fn a_gongs_swelling_octave_is_found_although_its_tail_beats() {
    let late =
        [(501.9, 0.3, 0.04), (501.0, 0.3, -0.04)].map(|(hz, decay, a)| Tone::new(hz, decay, a));
    let beats = sum(&late, RATE_HZ, 2.0).into_iter().zip(times_s(RATE_HZ, 2.0));
    let rising = beats.map(|(x, t)| x * (t / 1.2).powi(6).min(1.0));
    let gong: Vec<f64> =
        pan([250.0, 500.4, 925.0], 0.4).iter().zip(rising).map(|(a, b)| a + b).collect();
    let learned = learn_modal(&[recording(&gong)], false).unwrap();
    assert!(!model_of(&learned).triads.is_empty(), "{:?}", learned.notes);
}

#[test]
fn beats_and_harmonics_are_not_taken_for_couplings() {
    let doublets = [(300.0, 6.0, 0.4), (303.0, 1.5, 0.15), (811.0, 3.0, 0.1), (812.5, 4.0, 0.1)];
    let string = [(200.0, 1.0, 0.3), (400.2, 1.5, 0.2), (400.9, 4.0, 0.15), (600.7, 2.0, 0.1)];
    for tones in [doublets, string] {
        let samples =
            sum(&tones.map(|(hz, decay, amplitude)| Tone::new(hz, decay, amplitude)), RATE_HZ, 2.0);
        assert!(
            model_of(&learn_modal(&[recording(&samples)], false).unwrap()).is_linear(),
            "{tones:?}"
        );
    }
}

#[test]
fn a_swell_is_explained_by_a_bloom_of_about_its_strength() {
    let mode = |k: i32| {
        let multiple = 1.02f64.powi(k) * (1.0 + 0.004 * f64::from(k * k).sin());
        Mode {
            hz: 150.0 * multiple,
            amplitude: (0.05 / multiple.powi(3)) as f32,
            phase: (k * k) as f32 % 6.0,
            ..Mode::default()
        }
    };
    let gong =
        ModalModel { modes: (0..180).map(mode).collect(), bloom: 0.6, ..ModalModel::default() };
    let recordings = [recording(&played(&gong, 1.0, 24_000))];
    let object =
        Object::new(all_takes(&recordings).unwrap(), &recordings, &mut Vec::new()).unwrap();
    let modes =
        linear::fit(&object.hardest().samples, None, RATE_HZ, MAX_MODES, &Progress::default())
            .unwrap();
    let evidence = bloom::find(&object, &modes, &Progress::default()).unwrap().unwrap();
    let model = &evidence.term;
    assert!(
        (0.4..0.9).contains(&model.bloom) && evidence.e_delta_db > 3.0,
        "{} {}",
        model.bloom,
        evidence.e_delta_db
    );
}

/// Measurements as in Mariglio's chapter 4: `x ← R·exp(Σ M_c x_c)·x + noise`, through a random mix.
struct Bench {
    poles: Vec<Complex64>,
    tensor: Tensor,
    /// One row for each channel.
    mix: Mat<f64>,
}

impl Bench {
    fn new(states: usize, size: f64, seed: u64) -> Self {
        let random: Vec<f64> = noise(seed).take(states.pow(3) + states.pow(2)).collect();
        let entry = |a: usize, b: usize, c: usize| {
            size * (random[(a * states + b) * states + c] - random[(b * states + a) * states + c])
        };
        // Only the part that meets the cyclic constraint can be identified.
        let tensor = Tensor::from_fn(states, |a, b, c| {
            entry(a, b, c) - (entry(a, b, c) + entry(b, c, a) + entry(c, a, b)) / 3.0
        });
        let poles = (0..states / 2)
            .map(|m| Complex64::from_polar(0.9998, 0.11 + 0.137 * m as f64))
            .collect();
        Self {
            poles,
            tensor,
            mix: Mat::from_fn(states, states, |c, a| 0.1 * random[states.pow(3) + c * states + a]),
        }
    }

    fn record(&self, blow: f64, drive: f64, frames: usize) -> Recording {
        let states = self.mix.nrows();
        let (mut x, mut input) =
            ((0..states).map(|a| blow / (1 + a) as f64).collect::<Vec<_>>(), noise(9));
        let mut channels = vec![Vec::new(); states];
        for _ in 0..frames {
            for (channel, row) in channels.iter_mut().zip(self.mix.row_iter()) {
                channel.push(row.iter().zip(&x).map(|(w, x)| w * x).sum::<f64>() as f32);
            }
            let turned = self.tensor.turn(&x);
            let next = turned
                .chunks(2)
                .zip(&self.poles)
                .map(|(x, pole)| pole * Complex64::new(x[0], x[1]));
            x = next
                .flat_map(|z| [z.re, z.im])
                .zip(&mut input)
                .map(|(x, n)| x + drive * n)
                .collect();
        }
        Recording { rate_hz: RATE_HZ, channels }
    }

    /// The fit's tensor's distance from the true one, as a share of that.
    fn error(&self, fit: &block::BlockFit) -> f64 {
        // The fit turns each mode so that the mean of the channels holds only its real part.
        let states = self.mix.nrows();
        let pickup = |m: usize| {
            Complex64::new(self.mix.col(2 * m).sum(), self.mix.col(2 * m + 1).sum()) / states as f64
        };
        let turn = Mat::from_fn(states, states, |a, i| {
            let axis = Complex64::cis(pickup(a / 2).arg()) * [Complex64::ONE, Complex64::I][a % 2];
            if a / 2 == i / 2 { [axis.re, axis.im][i % 2] } else { 0.0 }
        });

        let indices =
            || (0..states.pow(3)).map(|n| (n / states / states, n / states % states, n % states));
        let turned = |(a, b, c): (usize, usize, usize)| -> f64 {
            indices()
                .map(|(i, j, k)| {
                    turn[(a, i)] * turn[(b, j)] * turn[(c, k)] * self.tensor.at(i, j, k)
                })
                .sum()
        };
        let truth: Vec<f64> = indices().map(turned).collect();
        let found: Vec<f64> =
            indices().map(|(a, b, c)| fit.tensor.at(a, b, c) * pickup(0).norm()).collect();
        10f64.powf(-match_db(&truth, &found) / 20.0)
    }
}

#[test]
fn the_block_fit_recovers_a_known_tensor() {
    for (states, seed) in [(2, 1), (4, 2), (4, 3), (8, 4)] {
        let bench = Bench::new(states, 0.006, seed);
        let fit = block::fit(&bench.record(1.0, 0.005, 10_000)).unwrap();
        assert!(bench.error(&fit) < 0.1, "{} with {states} states", bench.error(&fit));
        assert!(fit.poles.iter().zip(&bench.poles).all(|(a, b)| (a - b).norm() < 1e-3));
        assert!(fit.phi_db < -20.0 && fit.e_delta_db > 0.1, "{} {}", fit.e_delta_db, fit.phi_db);
    }
}

#[test]
fn what_the_block_fit_finds_plays_a_softer_strike() {
    let bench = Bench::new(4, 0.002, 5);
    let learned = learn_modal(&[bench.record(1.0, 0.0, 24_000)], false).unwrap();
    let model = model_of(&learned);
    assert!(
        model.triads.len() > 6 && model.nonlinearity.unwrap().e_delta_db > 20.0,
        "{:?}",
        learned.notes
    );
    let (truth, guess) =
        (crate::mixdown::mixdown(&bench.record(0.4, 0.0, 8000)), played(model, 0.4, 8000));
    assert!(match_db(&truth, &guess) > 20.0, "{}", match_db(&truth, &guess));
}

#[test]
fn an_object_that_was_kept_ringing_becomes_a_playable_one() {
    let learned = learn_modal(&[Bench::new(4, 0.01, 6).record(0.0, 0.01, 24_000)], false).unwrap();
    let model = model_of(&learned);
    assert!(model.modes.len() == 2 && !model.triads.is_empty(), "{:?}", learned.notes);
    assert!(played(model, 1.0, 8000).iter().any(|x| x.abs() > 0.01));
}

#[test]
fn channels_that_show_no_coupling_say_so() {
    let mut stereo = recording(&sum(&bar(1.0), RATE_HZ, 1.0));
    let other = bar(1.0).map(|tone| Tone { phase: tone.hz, ..tone });
    stereo.channels.extend(recording(&sum(&other, RATE_HZ, 1.0)).channels);
    let learned = learn_modal(&[stereo], false).unwrap();
    assert!(model_of(&learned).is_linear());
    assert!(learned.notes.iter().any(|note| note.contains("e_Δ")), "{:?}", learned.notes);
}
