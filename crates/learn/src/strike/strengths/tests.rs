//! Learning how bars of known laws answer each strength.

use eigentone_dsp::Model;
use eigentone_dsp::modal::Shape;

use crate::signals::*;
use crate::strike::testing::{learned_zone, played};

/// A bar whose top mode follows no power law: it jumps by 12 dB between two strengths.
fn odd_bar(strength: f64) -> Vec<f64> {
    let mut tones = bar(strength);
    tones[2].amplitude = 0.1 * strength * if strength > 0.4 { 1.0 } else { 0.25 };
    sum(&tones, RATE_HZ, 1.5)
}

fn level(samples: &[f64]) -> f64 {
    samples.iter().take(8000).map(|x| x * x).sum::<f64>().sqrt()
}

fn gaps_db(truth: &[f64], guess: &[f64]) -> [f64; 3] {
    bar(1.0).map(|tone| 20.0 * (envelope(guess, tone.hz)[2] / envelope(truth, tone.hz)[2]).log10())
}

#[test]
fn every_take_comes_back_at_its_own_strength_with_no_step_between() {
    let takes = [1.0, 0.5, 0.3, 0.2, 0.06].map(odd_bar);
    let zone = learned_zone(&takes.each_ref().map(Vec::as_slice), false).zone;
    assert_eq!(zone.response.take_count(), 5);
    let at = |strength: f64| played(&zone, &Shape::default(), strength, 8000);
    for take in &takes {
        let gaps = gaps_db(take, &at(level(take) / level(&takes[0])));
        assert!(gaps.iter().all(|gap| gap.abs() < 0.7), "{gaps:?}");
    }
    let ladder: Vec<_> = (0..60).map(|step| at(2.0 * 0.93f64.powi(step))).collect();
    for pair in ladder.windows(2) {
        let steps = gaps_db(&pair[0], &pair[1]);
        assert!(steps.iter().all(|step| (-2.8..0.0).contains(step)), "{steps:?}");
    }
}

#[test]
fn a_soft_take_that_ends_early_dies_away_as_the_hard_one_does() {
    let tones = |strength: f64, quick: f64, slow: f64| {
        [Tone::new(300.0, 8.0, quick * strength), Tone::new(311.0, 1.0, slow * strength)]
    };
    let hard = sum(&tones(1.0, 0.5, 0.02), RATE_HZ, 2.0);
    let hiss = |(noise, time_s): (f64, f64)| 0.01 * noise * (-6.0 * time_s).exp();
    let hisses = noise(2).zip(times_s(RATE_HZ, 2.0)).map(hiss);
    let soft: Vec<f64> =
        sum(&tones(0.2, 0.5, 0.02), RATE_HZ, 2.0).iter().zip(hisses).map(|(a, b)| a + b).collect();
    let zone = learned_zone(&[&soft[..4000], &hard], true).zone;
    let ours = played(&zone, &Shape::default(), level(&soft) / level(&hard), soft.len());
    let excess_db = 20.0 * (level(&ours[16_000..]) / level(&soft[16_000..])).log10();
    assert!(excess_db.abs() < 3.0, "{excess_db}");
}

#[test]
fn a_short_soft_take_keeps_a_decay_that_is_faster_than_the_hard_ones() {
    let hat = |strength: f64, decay_per_s: f64, seconds: f64| {
        let hiss = |(noise, time_s): (f64, f64)| strength * noise * (-decay_per_s * time_s).exp();
        noise(2).zip(times_s(RATE_HZ, seconds)).map(hiss).collect::<Vec<f64>>()
    };
    let (hard, soft) = (hat(0.2, 6.0, 1.0), hat(0.05, 24.0, 0.19));
    let zone = learned_zone(&[&soft, &hard], true).zone;
    let ours = played(&zone, &Shape::default(), level(&soft) / level(&hard), soft.len());
    let end = soft.len() * 3 / 4;
    let excess_db = 20.0 * (level(&ours[end..]) / level(&soft[end..])).log10();
    assert!(excess_db.abs() < 3.0, "{excess_db}");
}

#[test]
fn linear_modes_keep_the_level_of_a_tom_that_glides() {
    let sample = |time_s: f64| {
        let cycles = 110.0 * time_s + 5.0 * (1.0 - (-6.0 * time_s).exp());
        0.5 * (-3.0 * time_s).exp() * (std::f64::consts::TAU * cycles).sin()
    };
    let tom: Vec<f64> = times_s(RATE_HZ, 2.0).map(sample).collect();
    let ours = played(&learned_zone(&[&tom], true).zone, &Shape::default(), 1.0, tom.len());
    let excess_db = 20.0 * (level(&ours) / level(&tom)).log10();
    assert!(excess_db.abs() < 3.0, "{excess_db}");
}

#[test]
fn harder_than_any_take_goes_part_of_the_way() {
    let [soft, hard, harder] = [0.2, 0.5, 1.0].map(|strength| sum(&bar(strength), RATE_HZ, 1.5));
    let zone = learned_zone(&[&soft, &hard], false).zone;
    let strength = level(&harder) / level(&hard);
    let turned_up: Vec<f64> = hard.iter().map(|x| x * strength).collect();
    let ours_db = gaps_db(&harder, &played(&zone, &Shape::default(), strength, 8000))[2];
    let sampler_db = gaps_db(&harder, &turned_up)[2];
    assert!((0.0..0.7).contains(&(ours_db / sampler_db)), "{ours_db} {sampler_db}");
}

#[test]
fn from_one_take_a_sticks_click_stays_and_the_file_needs_nothing_new() {
    let clicks = noise(5).zip(times_s(RATE_HZ, 1.0)).map(|(n, t)| 0.5 * n * (-150.0 * t).exp());
    let tone = sum(&[Tone::new(200.0, 25.0, 0.2)], RATE_HZ, 1.0);
    let take: Vec<f64> = clicks.zip(tone).map(|(a, b)| a + b).collect();
    let zone = learned_zone(&[&take], false).zone;
    assert_eq!(zone.response, Default::default());
    let click = |strength: f64| {
        let samples = played(&zone, &Shape::default(), strength, 480);
        samples.windows(2).map(|x| (x[1] - x[0]).powi(2)).sum::<f64>().sqrt() / strength
    };
    assert!(click(0.1) > 0.6 * click(1.0), "{}", click(0.1) / click(1.0));
}

#[test]
fn from_one_take_a_snares_wires_stay_under_a_soft_blow() {
    // A running mean gives the wires a spectrum that falls, as a mallet's roll-off would.
    let hiss: Vec<f64> = noise(7).take(RATE_HZ as usize + 8).collect();
    let wires = hiss.windows(8).zip(times_s(RATE_HZ, 1.0));
    let wires = wires.map(|(hiss, t)| 0.1 * hiss.iter().sum::<f64>() * (-15.0 * t).exp());
    let head = sum(&[Tone::new(190.0, 3.0, 0.02)], RATE_HZ, 1.0);
    let take: Vec<f64> = wires.zip(head).map(|(a, b)| a + b).collect();
    let zone = learned_zone(&[&take], false).zone;
    let treble = |strength: f64| {
        let samples = played(&zone, &Shape::default(), strength, 3200);
        let bends: Vec<f64> = samples.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2]).collect();
        level(&bends) / strength
    };
    let loss_db = 20.0 * (treble(1.0) / treble(0.1)).log10();
    assert!((0.0..2.5).contains(&loss_db), "{loss_db}");
}

#[test]
fn chance_between_two_close_takes_is_no_trend() {
    let hard = sum(&bar(1.0), RATE_HZ, 1.5);
    let mut tones = bar(0.8);
    // The mallet fell elsewhere, which gave the top mode 9 dB more.
    tones[2].amplitude *= 2.8;
    let zone = learned_zone(&[&sum(&tones, RATE_HZ, 1.5), &hard], true).zone;
    assert_eq!(zone.response.take_count(), 2);
    let at = |strength: f64| played(&zone, &Shape::default(), strength, 8000);
    let [low_db, _, top_db] = gaps_db(&at(1.0), &at(2.0));
    assert!(top_db - low_db > -1.0, "{top_db} {low_db}");
}

#[test]
fn takes_of_like_strength_teach_the_variation() {
    let variation = |spread: f64| {
        let takes = [-1.0, 0.0, 1.0].map(|way: f64| {
            let mut tones = bar(1.0);
            tones[1].amplitude *= (spread * way).exp();
            tones[2].amplitude *= (-spread * way).exp();
            sum(&tones, RATE_HZ, 1.0)
        });
        let learned = learned_zone(&takes.each_ref().map(Vec::as_slice), true);
        assert!(learned.zone.response.layers.is_empty());
        learned.variation
    };
    assert_eq!(variation(0.0), None);
    let [slight, wide] = [0.1, 0.3].map(|spread| variation(spread).unwrap());
    assert!(slight > 0.05 && wide > 2.0 * slight, "{slight} {wide}");
}

#[test]
fn a_recording_that_was_cut_rings_on_as_the_object_did() {
    let tones = [(220.0, 0.3, 0.3), (221.1, 0.5, 0.1), (610.0, 0.8, 0.2), (1190.0, 1.6, 0.1)]
        .map(|(hz, decay, amplitude)| Tone::new(hz, decay, amplitude));
    let whole = sum(&tones, RATE_HZ, 4.0);
    let cut: Vec<f64> =
        whole.iter().zip(noise(6)).take(16_000).map(|(x, n)| x + 1e-4 * n).collect();
    let zone = learned_zone(&[&cut], false).zone;
    assert!(matches!(&zone.model, Model::Modal(model) if model.is_linear()));
    let ours = played(&zone, &Shape::default(), 1.0, whole.len());
    for hz in [220.0, 610.0, 1190.0] {
        let [truth, guess] = [&whole, &ours].map(|x| envelope(&x[32_000..], hz));
        assert!(match_db(&truth, &guess) > 15.0, "{hz} Hz: {}", match_db(&truth, &guess));
    }
}
