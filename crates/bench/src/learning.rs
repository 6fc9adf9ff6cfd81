//! How long a strike takes to learn, on two threads.

use std::f64::consts::TAU;
use std::time::Instant;

use anyhow::Result;
use eigentone_dsp::Recording;
use eigentone_learn::{Options, Progress, learn};

use crate::report::{Report, Target};

const RATE_HZ: f64 = 48_000.0;

pub fn rows(report: &mut Report) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build()?;
    for (name, count, top_hz, glide) in
        [("drum that glides", 300, 5000.0, 0.08), ("cymbal", 3000, 18_000.0, 0.0)]
    {
        let takes = [strike(count, top_hz, glide)];
        let start = Instant::now();
        pool.install(|| learn(&takes, Options::default(), &Progress::default()))?;
        let name = format!("Learning a 4-second {name}, {count} modes");
        report.row(&name, start.elapsed().as_secs_f64(), "s", Target::AtMost(2.0));
    }
    Ok(())
}

/// `count` modes spread from 90 Hz to `top_hz`, the higher ones weaker and briefer.
fn strike(count: u32, top_hz: f64, glide: f64) -> Recording {
    let mut samples = vec![0.0; 4 * RATE_HZ as usize];
    for k in (0..count).map(f64::from) {
        let hz = 90.0 + (top_hz - 90.0) * (k + 0.4 * (k * k).sin().abs()) / f64::from(count);
        let (decay_per_s, weakening) =
            (1.0 + hz / top_hz * 4.0, (90.0 / hz).powf(0.3 + 12.0 * glide));
        let (fall, settling) = ((-decay_per_s / RATE_HZ).exp(), (-2.5 / RATE_HZ).exp());
        let (mut level, mut rise, mut turns) = (0.02 * weakening, glide, k * k * 0.37);
        for sample in &mut samples {
            *sample += level as f32 * ((TAU * turns.fract()) as f32).sin();
            (level, rise, turns) =
                (level * fall, rise * settling, turns + hz * (1.0 + rise) / RATE_HZ);
        }
    }
    Recording::mono(RATE_HZ, samples)
}
