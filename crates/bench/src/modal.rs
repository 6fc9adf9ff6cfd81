//! The modal engine's throughput, as the Synth runs it: stereo, with the noise layer and limiter.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use anyhow::{Context, Result};
use eigentone_dsp::modal::{MAX_NOISE_BANDS, ModalModel, Mode, NoiseBand, NoiseLayer, Triad};
use eigentone_dsp::play::{Control, Controls, Engine, Event, Prepared};
use eigentone_dsp::{Instrument, Kernel, Model};

use crate::report::{Report, Target, best_of};
use crate::{peak, peers};

pub const RATE_HZ: f32 = 48_000.0;
/// The argument that makes the program print its two rates and stop.
pub const RATES_ONLY: &str = "--rates";
const BLOCK: usize = 256;
const TURNS: usize = 6;
/// Three operations advance a mode, and one adds it to each side.
const OPERATIONS_PER_MODE: f64 = 5.0;
/// So slow that no mode falls silent and is dropped while it is timed.
pub const STEADY_PER_S: f32 = 0.02;

/// A gong of `count` modes that all stay in range from key 40 to 103.
pub fn gong(count: usize, decay_per_s: f32, noisy: bool, coupled: bool) -> Instrument {
    let mode = |k: usize| {
        let multiple = 20f32.powf(k as f32 / count as f32);
        let (hz, phase) = (110.0 * f64::from(multiple), (k * k % 7) as f32);
        Mode {
            hz,
            decay_per_s: decay_per_s * multiple.sqrt(),
            amplitude: 0.02 / multiple,
            phase,
            ..Mode::default()
        }
    };
    let mut model = ModalModel { modes: (0..count).map(mode).collect(), ..ModalModel::default() };
    if noisy {
        let band = |b: usize| NoiseBand {
            hz: 110.0 * 1.1f32.powi(b as i32),
            width_hz: 15.0 * 1.1f32.powi(b as i32),
            levels_db: vec![-60.0],
            softening: vec![0.0],
            decay_per_s,
        };
        model.noise =
            NoiseLayer { times_s: vec![0.0], bands: (0..MAX_NOISE_BANDS).map(band).collect() };
    }
    if coupled {
        let triad =
            |[a, b, c]: [usize; 3]| Triad { a, b, c, rate_per_s: 300.0, phases: [1.0, 0.0, 0.0] };
        model.triads = [[2, 0, 0], [3, 1, 0], [4, 2, 1], [5, 2, 2]].map(triad).to_vec();
        (model.glide, model.bloom) = (0.02, 0.3);
    }
    Instrument::new(220.0, Model::Modal(model))
}

/// An engine that holds `voices` notes of `instrument`.
pub fn playing(instrument: &Instrument, voices: u8) -> Engine {
    playing_preset(&instrument.clone().into(), voices)
}

/// The same for a whole `preset`.
pub fn playing_preset(preset: &eigentone_dsp::Preset, voices: u8) -> Engine {
    let mut engine = Engine::new(RATE_HZ, Arc::new(Prepared::of_preset(preset)));
    let mut controls = Controls::default();
    controls.set(Control::Voices, 64.0);
    engine.set_controls(&controls);
    (0..voices).for_each(|k| engine.handle(note_on(40 + k)));
    engine
}

pub fn note_on(key: u8) -> Event {
    Event::NoteOn { channel: 0, key, id: None, velocity: 0.7 }
}

/// Renders `blocks` blocks, handing over the controls with each as the Synth does.
pub fn render(engine: &mut Engine, blocks: usize) {
    let (mut left, mut right, controls) =
        ([0.0; BLOCK], [0.0; BLOCK], engine.controls().to_owned());
    for _ in 0..blocks {
        engine.set_controls(&controls);
        engine.process(None, &mut left, &mut right);
        black_box((&left, &right));
    }
}

/// The processor time that one second of sound takes, from `blocks` blocks at a time.
pub fn load(engine: &mut Engine, blocks: usize) -> f64 {
    best_of(15, || render(engine, blocks)) * f64::from(RATE_HZ) / (blocks * BLOCK) as f64
}

fn mode_samples_per_s(modes: usize, voices: u8, noisy: bool, coupled: bool) -> f64 {
    let mut engine = playing(&gong(modes, STEADY_PER_S, noisy, coupled), voices);
    throughput(&mut engine, modes * usize::from(voices))
}

/// The mode-samples a second of an `engine` in which `count` modes ring.
fn throughput(engine: &mut Engine, count: usize) -> f64 {
    count as f64 * f64::from(RATE_HZ) / load(engine, (400_000 / count).min(400))
}

/// The rate of 32 voices of 256 modes, with the Bloom control up.
fn blooming_rate(noisy: bool) -> f64 {
    let mut engine = playing(&gong(256, STEADY_PER_S, noisy, false), 32);
    let mut controls = *engine.controls();
    controls.set(Control::Bloom, 0.5);
    engine.set_controls(&controls);
    throughput(&mut engine, 32 * 256)
}

/// The linear and the nonlinear rate of 32 voices of 256 modes.
fn rates() -> [f64; 2] {
    [false, true].map(|coupled| mode_samples_per_s(256, 32, true, coupled))
}

pub fn print_rates() {
    rates().iter().for_each(|rate| println!("{rate}"));
}

/// Our rates against the plain loop's. Only ours without a noise layer do the same work as it does.
fn plain_rows(report: &mut Report, kernel: &str) -> Result<()> {
    let kinds: [(_, fn() -> f64, _); 5] = [
        ("linear", || mode_samples_per_s(256, 32, false, false), Target::AtLeast(1.0)),
        ("with bloom", || blooming_rate(false), Target::AtLeast(0.5)),
        ("with noise", || mode_samples_per_s(256, 32, true, false), Target::None),
        ("with noise and bloom", || blooming_rate(true), Target::None),
        (
            "with noise, bloom, triads, glide",
            || mode_samples_per_s(256, 32, true, true),
            Target::None,
        ),
    ];
    // They take turns, so that a busy spell of the machine cannot fall on one of them alone.
    let (mut plain, mut ours) = (0.0f64, [0.0f64; 5]);
    for _ in 0..TURNS {
        plain = plain.max(peers::plain_mode_samples_per_s()?);
        ours.iter_mut().zip(&kinds).for_each(|(best, kind)| *best = best.max(kind.1()));
    }
    let name = "A plain C++ loop across 256 modes, stereo";
    report.row(name, plain / 1e9, "G mode-samples/s", Target::None);
    for ((kind, _, target), rate) in kinds.into_iter().zip(ours) {
        let name = format!("32 × 256 modes, {kind}, {kernel}");
        report.row(&name, rate / plain, "× that loop", target);
    }
    Ok(())
}

pub fn rows(report: &mut Report) -> Result<()> {
    let (kernel, ours) = (Kernel::chosen().name(), rates());
    plain_rows(report, kernel)?;

    let faust = peers::faust_mode_samples_per_s()?;
    report.row("Faust's linear bank, 256 modes", faust / 1e9, "G mode-samples/s", Target::None);
    let mut compare = |kernel: &str, rates: [f64; 2], targets: [f64; 2]| {
        for ((kind, rate), least) in
            ["linear", "bloom, triads and glide"].iter().zip(rates).zip(targets)
        {
            let name = format!("32 × 256 modes and noise, {kind}, {kernel}");
            report.row(&name, rate / faust, "× Faust", Target::AtLeast(least));
        }
    };
    compare(kernel, ours, if kernel == "avx512" { [7.0, 3.0] } else { [4.0, 1.7] });
    if kernel == "avx512" {
        let mut forced = Command::new(std::env::current_exe()?);
        let printed =
            peers::output(Path::new("."), forced.arg(RATES_ONLY).env("EIGENTONE_SIMD", "avx2"))?;
        let (linear, coupled) =
            printed.trim().split_once('\n').context("two rates were expected")?;
        compare("avx2", [linear.trim().parse()?, coupled.parse()?], [4.0, 1.7]);
    }

    let peak = peak::operations_per_s();
    let share = OPERATIONS_PER_MODE * mode_samples_per_s(512, 32, false, false) / peak;
    report.row("Peak rate of multiply-adds", peak / 1e9, "G/s", Target::None);
    report.row(
        "32 × 512 linear modes, at five operations a mode",
        100.0 * share,
        "% of that peak",
        Target::None,
    );

    // Each size against a straight line: the engine's fixed cost, then so much for each mode.
    let sizes = [(64, 1), (256, 1), (256, 4), (512, 4), (256, 16), (512, 16), (512, 32), (512, 64)];
    let cost = |(modes, voices): (usize, u8)| {
        let count = (modes * usize::from(voices)) as f64;
        (count, count / mode_samples_per_s(modes, voices, false, false))
    };
    let costs = sizes.map(cost);
    let (first, last) = (costs[0], costs[costs.len() - 1]);
    let slope = (last.1 - first.1) / (last.0 - first.0);
    let off = costs
        .iter()
        .map(|(count, cost)| (cost / (first.1 + slope * (count - first.0)) - 1.0).abs());
    report.row(
        "64 to 32,768 modes: furthest from a straight line",
        100.0 * off.fold(0.0, f64::max),
        "%",
        Target::AtMost(25.0),
    );
    report.row("That line's fixed cost", first.1 / slope - first.0, "modes' worth", Target::None);
    Ok(())
}
