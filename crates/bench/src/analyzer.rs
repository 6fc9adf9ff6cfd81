//! The follower and the whole Analyzer.

use std::f64::consts::TAU;
use std::hint::black_box;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use eigentone_dsp::Recording;
use eigentone_dsp::analyzer::{Analyzer, MidiMode, MidiSettings, Settings, Snapshot};
use eigentone_dsp::follow::{Follower, PitchRange};
use eigentone_dsp::subspace::Delays;
use eigentone_files::audio::write_wav;

use crate::report::{Report, Target, best_of};

const RATE_HZ: f64 = 48_000.0;
const SECONDS: f64 = 60.0;
const BLOCK: usize = 128;
const RUNS: usize = 3;
/// The follower's hop, and the least power of two that holds two periods of its lowest note.
const AUBIO: &str = "aubiopitch -p yinfast -H 480 -B 4096";

pub fn rows(report: &mut Report) -> Result<()> {
    let sound = melody();
    let percent = |seconds: f64| 100.0 * seconds / SECONDS;
    let follow = |range| {
        let mut follower = Follower::new(RATE_HZ, range);
        best_of(RUNS, || {
            sound
                .chunks(BLOCK)
                .for_each(|block| follower.process(block, |_, frame| _ = black_box(frame)));
        })
    };
    let (ours, theirs) = (follow(PitchRange::FULL), aubio_seconds(&sound)?);
    report.row("aubiopitch -p yinfast", percent(theirs), "% of a core", Target::None);
    report.row("the follower, from 27 Hz", percent(ours), "% of a core", Target::None);
    let narrow = follow(PitchRange::new(150.0, 4200.0));
    report.row("the follower, from 150 Hz", percent(narrow), "% of a core", Target::None);
    report.row("the follower against aubiopitch", ours / theirs, "times", Target::AtMost(0.4));

    let delays = Delays::preset(96).context("there is no set of 96 delays")?;
    let midi = MidiSettings { mode: MidiMode::Mpe, ..MidiSettings::default() };
    let settings = Settings { midi, shown: true, delays, axes: 3, ..Settings::default() };
    let (mut analyzer, mut snapshot) = (Analyzer::new(RATE_HZ), Box::<Snapshot>::default());
    analyzer.set(&settings, |_| {});
    let whole = best_of(RUNS, || {
        for block in sound.chunks(BLOCK) {
            analyzer.process(block, |_, message| _ = black_box(message));
            if analyzer.snapshot_due() {
                analyzer.write_snapshot(black_box(&mut snapshot));
            }
        }
    });
    let name = "the whole Analyzer: 96 delays, 3 axes, MPE, snapshots";
    report.row(name, percent(whole), "% of a core", Target::AtMost(2.0));
    Ok(())
}

/// Four notes a second from all over a bass's and a flute's range, with vibrato and breath.
fn melody() -> Vec<f32> {
    let (mut phase, mut random) = (0.0, 1_u32);
    let sample = |n: usize| {
        let time_s = n as f64 / RATE_HZ;
        let note = 28.0 + (4.0 * time_s).floor() * 17.0 % 66.0 + 0.2 * (TAU * 5.5 * time_s).sin();
        phase += TAU * 440.0 * ((note - 69.0) / 12.0).exp2() / RATE_HZ;
        random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let tone: f64 = (1..=8).map(f64::from).map(|k| (k * phase).sin() / k).sum();
        (0.2 * tone + 0.004 * (f64::from(random) / f64::from(u32::MAX) - 0.5)) as f32
    };
    (0..(SECONDS * RATE_HZ) as usize).map(sample).collect()
}

/// What aubio spends on `sound`, less what it spends on starting, reading and printing, which is
/// taken from its cheapest method.
fn aubio_seconds(sound: &[f32]) -> Result<f64> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("melody.wav");
    write_wav(&path, &Recording::mono(RATE_HZ, sound.to_vec()))?;
    let least = |command| {
        (0..RUNS)
            .try_fold(f64::MAX, |least, _| program_seconds(command, &path).map(|s| s.min(least)))
    };
    Ok(least(AUBIO)? - least("aubiopitch -p schmitt -H 480 -B 480")?)
}

/// The user and system time of a program, as the shell's `times` gives it.
fn program_seconds(command: &str, input: &Path) -> Result<f64> {
    let script = format!("{command} -i \"$0\" > /dev/null && times");
    let output = Command::new("sh").arg("-c").arg(script).arg(input).output()?;
    ensure!(output.status.success(), "aubiopitch did not run; install the aubio-tools package");
    let seconds = |time: &str| {
        let (minutes, seconds) = time.trim_end_matches('s').split_once('m')?;
        Some(60.0 * minutes.parse::<f64>().ok()? + seconds.replace(',', ".").parse::<f64>().ok()?)
    };
    let text = String::from_utf8_lossy(&output.stdout);
    text.split_whitespace()
        .skip(2)
        .map(seconds)
        .sum::<Option<f64>>()
        .context("the shell gave no times")
}
