//! Learning plates whose cascades are known, and objects that have none.

use eigentone_dsp::modal::{ModalModel, Mode, Shape};
use eigentone_dsp::{Model, Zone};
use eigentone_signals::cymbal::cymbal;

use crate::levels::{Analysis, gap_db, mean};
use crate::signals::*;
use crate::strike::testing::{learned_zone, played};
use crate::strike::wash::LongSpectra;
use crate::strike::{describe, object, render};

const SECONDS: f64 = 2.5;

fn frames() -> usize {
    (SECONDS * RATE_HZ) as usize
}

fn plate(strength: f64, turbulence: f64) -> Vec<f64> {
    cymbal(strength, turbulence, RATE_HZ, SECONDS)
}

/// The mean band, by amplitude, from 0.1 to 0.6 s.
fn brightness(samples: &[f64]) -> f64 {
    let powers = mean(&Analysis::for_comparing(RATE_HZ).levels(&samples[1600..9600]));
    let moment: f64 = powers.iter().enumerate().map(|(b, power)| b as f64 * power.sqrt()).sum();
    moment / powers.iter().map(|power| power.sqrt()).sum::<f64>()
}

/// The wash's share from 1 to 2 kHz, in the first second.
fn wash_share(samples: &[f64]) -> f64 {
    let take = object::all_takes(&[recording(samples)]).unwrap().remove(0);
    LongSpectra::new(&take).wash_shares(1000.0..2000.0)[1]
}

fn level(samples: &[f64]) -> f64 {
    samples[..8000].iter().map(|x| x * x).sum::<f64>().sqrt()
}

/// The gap from 200 Hz to 6 kHz over the spectra of half seconds, which averages out the beats.
fn contour_gap_db(truth: &[f64], guess: &[f64]) -> f64 {
    let contour = |samples: &[f64]| -> Vec<_> {
        let levels = Analysis::for_comparing(RATE_HZ).levels(samples);
        levels.chunks_exact(46).map(|frames| mean(frames)[4..29].to_vec()).collect()
    };
    gap_db(&contour(truth), &contour(guess))
}

fn at(zone: &Zone, shape: Shape, strength: f64) -> Vec<f64> {
    played(zone, &shape, strength, frames())
}

#[test]
fn two_takes_of_a_plate_give_a_cascade_that_plays_the_strength_between() {
    let [soft, middle, hard] = [0.12, 0.45, 1.0].map(|strength| plate(strength, 25.0));
    let zone = learned_zone(&[&soft, &hard], false).zone;
    let gaps = zone.response.prediction.unwrap();
    assert!(
        zone.response.cascade.is_some() && gaps.nonlinear_db < 0.8 * gaps.linear_db,
        "{gaps:?}"
    );
    let [tap, between, hit] =
        [&soft, &middle, &hard].map(|take| at(&zone, Shape::default(), level(take) / level(&hard)));
    for (take, ours) in [(&soft, &tap), (&hard, &hit)] {
        assert!(contour_gap_db(take, ours) < 1.5, "{}", contour_gap_db(take, ours));
    }
    let sampler_db = contour_gap_db(&middle, &soft).min(contour_gap_db(&middle, &hard));
    assert!(
        contour_gap_db(&middle, &between) < 0.8 * sampler_db,
        "{} {sampler_db}",
        contour_gap_db(&middle, &between)
    );
    assert!(wash_share(&hit) > 2.0 * wash_share(&tap), "{} {}", wash_share(&hit), wash_share(&tap));

    // With the mallet's part turned off, the brightening is left to the exchange.
    let scaled = Shape { softening: 0.0, ..Shape::default() };
    let by_exchange = brightness(&at(&zone, scaled, 1.0))
        - brightness(&at(&zone, scaled, level(&soft) / level(&hard)));
    assert!(by_exchange > 0.5 * (brightness(&hard) - brightness(&soft)), "{by_exchange}");
    let words = describe(&zone);
    assert!(words.found.contains("2 strengths") && words.invitation.is_none(), "{words:?}");
}

#[test]
fn one_hard_take_is_enough_unless_it_must_be_linear() {
    let (soft, hard) = (plate(0.3, 25.0), plate(1.0, 25.0));
    let zone = learned_zone(&[&hard], false).zone;
    assert!(zone.response.cascade.is_some() && describe(&zone).invitation.is_some());
    let guess = at(&zone, Shape::default(), level(&soft) / level(&hard));
    assert!(contour_gap_db(&soft, &guess) < 0.8 * contour_gap_db(&soft, &hard));

    let linear = learned_zone(&[&hard], true).zone;
    assert!(matches!(&linear.model, Model::Modal(model) if model.is_linear()));
    assert!(linear.response.cascade.is_none());
}

#[test]
fn a_linear_plate_and_a_bar_get_none() {
    let plates = [0.2, 1.0].map(|strength| plate(strength, 0.0));
    let bars = [0.2, 1.0].map(|strength| sum(&bar(strength), RATE_HZ, 2.0));
    for [soft, hard] in [plates, bars] {
        assert!(learned_zone(&[&soft, &hard], false).zone.response.cascade.is_none());
    }
}

#[test]
fn a_dense_knock_that_brightens_when_hard_gets_none() {
    let [soft, hard] = [0.2, 1.0].map(|strength| {
        let sound = plate(strength, 100.0).into_iter().zip(times_s(RATE_HZ, 1.0));
        sound.map(|(x, time_s)| x * ((-18.0 * time_s).exp() + 0.02)).collect::<Vec<f64>>()
    });
    assert!(learned_zone(&[&soft, &hard], false).zone.response.cascade.is_none());
}

#[test]
fn a_tam_tam_with_a_bloom_is_found_to_be_nonlinear() {
    let mode = |k: u16| {
        let place = f64::from(k) + 0.4 * f64::from(k).powi(2).sin();
        let hz = if k < 120 { 100.0 + 11.7 * place } else { 1500.0 + 23.0 * (place - 120.0) };
        let amplitude = (0.04 / (1.0 + (hz / 260.0).powi(2))) as f32;
        let (decay_per_s, phase) = ((0.35 + hz / 4000.0) as f32, f32::from(k).powi(2) % 6.0);
        Mode { hz, decay_per_s, amplitude, phase, ..Mode::default() }
    };
    let modes = (0..360).map(mode).collect();
    let tam_tam = ModalModel { modes, bloom: 0.75, ..ModalModel::default() };
    let zone = learned_zone(&[&render::strike(&tam_tam, 1.0, RATE_HZ, frames())], false).zone;
    let [with, without] = [1.0, 0.0]
        .map(|coupling| brightness(&at(&zone, Shape { coupling, ..Shape::default() }, 1.0)));
    assert!(zone.response.cascade.is_some() && with > without + 0.5, "{with} {without}");
}
