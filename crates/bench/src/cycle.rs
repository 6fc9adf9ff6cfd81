//! Cycle voices, and learning a phrase.

use std::f64::consts::TAU;
use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use eigentone_dsp::{Preset, Recording};
use eigentone_learn::{PresetOptions, Progress, learn_preset};

use crate::modal::{RATE_HZ, load, playing_preset};
use crate::report::{Report, Target};

const VOICES: u8 = 16;
const SMALL_BLOCK: usize = 64;

pub fn rows(report: &mut Report) -> Result<()> {
    let (pool, takes) = (rayon::ThreadPoolBuilder::new().num_threads(2).build()?, [phrase()]);
    let start = Instant::now();
    let learned =
        pool.install(|| learn_preset(&takes, &PresetOptions::default(), &Progress::default()))?;
    let took_s = start.elapsed().as_secs_f64();
    report.row("Learning a 10-second phrase", took_s, "s", Target::AtMost(2.0));

    let share = load(&mut playing_preset(&learned.preset, VOICES), 200);
    let name = "16 cycle voices from E2 up, with noise and vibrato";
    report.row(name, 100.0 * share, "% of a core", Target::AtMost(5.0));
    let name = "Their 99.9th-percentile block of 64 samples";
    report.row(name, unevenness(&learned.preset), "× the median", Target::AtMost(3.0));
    Ok(())
}

/// Each block counts with its least time in five runs, which leaves out interruptions.
fn unevenness(preset: &Preset) -> f64 {
    let mut times = vec![f64::MAX; 4000];
    for _ in 0..5 {
        let mut engine = playing_preset(preset, VOICES);
        let (mut left, mut right) = ([0.0; SMALL_BLOCK], [0.0; SMALL_BLOCK]);
        for time in &mut times {
            let start = Instant::now();
            engine.process(None, &mut left, &mut right);
            black_box((&left, &right));
            *time = time.min(start.elapsed().as_secs_f64());
        }
    }
    times.sort_by(f64::total_cmp);
    times[times.len() * 999 / 1000] / times[times.len() / 2]
}

/// Ten swelling notes of a second each, with vibrato and breath: enough to fill every cluster.
fn phrase() -> Recording {
    const SEMITONES: [f64; 10] = [0.0, 4.0, 7.0, 12.0, 9.0, 5.0, 2.0, -5.0, -1.0, 14.0];
    let (rate_hz, mut turns, mut random) = (f64::from(RATE_HZ), 0.0, 1u32);
    let sample = |n: usize| {
        let t = n as f64 / rate_hz;
        let semitones = SEMITONES[t as usize] + 0.2 * (TAU * 5.5 * t).sin();
        turns += 130.8 * (semitones / 12.0).exp2() / rate_hz;
        let swell = (0.5 * TAU * t.fract()).sin();
        let harmonic = |k: f64| k.powf(0.8 * swell - 2.0) * (TAU * k * turns + k * k).sin();
        random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let breath = 0.05 * (f64::from(random) / f64::from(u32::MAX) - 0.5);
        (0.2 * swell * ((1..=60).map(f64::from).map(harmonic).sum::<f64>() + breath)) as f32
    };
    Recording::mono(rate_hz, (0..SEMITONES.len() * RATE_HZ as usize).map(sample).collect())
}
