//! What a crash costs to learn from four takes, and to play.

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Result, ensure};
use cpu_time::ProcessTime;
use eigentone_dsp::play::{Engine, Prepared};
use eigentone_dsp::{Preset, Recording};
use eigentone_learn::{PresetOptions, Progress, learn_preset};
use eigentone_signals::cymbal::cymbal;

use crate::modal::{RATE_HZ, note_on, render};
use crate::report::{Report, Target, cpu_seconds};

const STRENGTHS: [f64; 4] = [0.12, 0.25, 0.5, 1.0];
const TURBULENCE: f64 = 25.0;
/// About the first second of a chord is timed, while the cascade is busiest.
const BLOCKS: usize = 190;

pub fn rows(report: &mut Report) -> Result<()> {
    let takes = STRENGTHS.map(|strength| {
        let samples = cymbal(strength, TURBULENCE, RATE_HZ.into(), 4.0);
        Recording::mono(RATE_HZ.into(), samples.iter().map(|&x| x as f32).collect())
    });
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build()?;
    let (start, cpu_start) = (Instant::now(), ProcessTime::now());
    let learned =
        pool.install(|| learn_preset(&takes, &PresetOptions::default(), &Progress::default()))?;
    let (seconds, cpu_s) = (start.elapsed().as_secs_f64(), cpu_start.elapsed().as_secs_f64());
    report.row("Learning a crash from four takes of 4 s", seconds, "s", Target::AtMost(4.0));
    report.row("The same, on both threads together", cpu_s, "s of CPU", Target::AtMost(8.0));

    let crash = learned.preset;
    ensure!(crash.middle().response.cascade.is_some(), "the crash was learned with no cascade");
    let mut linear = crash.clone();
    linear.zones.iter_mut().for_each(|zone| zone.response.cascade = None);
    let ratio = chord_s(&crash) / chord_s(&linear);
    report.row("Playing that crash", ratio, "× its linear self", Target::AtMost(1.6));
    Ok(())
}

/// The least processor time that the start of eight notes takes.
fn chord_s(preset: &Preset) -> f64 {
    let prepared = Arc::new(Prepared::of_preset(preset));
    let once = |_| {
        let mut engine = Engine::new(RATE_HZ, prepared.clone());
        (0..8).for_each(|k| engine.handle(note_on(preset.middle().key.saturating_sub(k))));
        cpu_seconds(|| render(&mut engine, BLOCKS))
    };
    (0..15).map(once).fold(f64::MAX, f64::min)
}
