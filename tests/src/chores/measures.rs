//! Measures of the built plugins that need a process to themselves.

use anyhow::{Result, ensure};
use eigentone_hosts::{Event, Kind, Plugin, process_figure, signals, syscalls, torture};

/// Instances are made this many at a time, so that the allocator's slack averages out.
const INSTANCES: usize = 16;
const MEMORY_TARGETS_MB: [(Kind, f64); 2] = [(Kind::Synth, 20.0), (Kind::Analyzer, 10.0)];
/// What the second half of a soak may hold on to beyond the first, once every instance is gone.
const MAX_LEAK_KB: u64 = 1024;

/// Prints the resident memory of one more instance that has worked, with its editor closed.
pub fn memory() -> Result<()> {
    let (library, rate_hz) = (tempfile::tempdir()?, 48_000.0);
    let phrase = signals::phrase(rate_hz, &[57]);
    let chord: Vec<_> = (0..64).map(|n| (0, Event::on(30 + n))).collect();
    let mut kept = Vec::new();
    for (kind, target_mb) in MEMORY_TARGETS_MB {
        let mut add = || {
            let mut plugin = Plugin::new(kind, library.path(), rate_hz);
            plugin.restart(rate_hz, 1024);
            let settings = [("Voices", "64"), ("MIDI Out", "Mono")];
            let (name, text) = settings[usize::from(kind == Kind::Analyzer)];
            plugin.set(name, text);
            plugin.player().run(phrase.len(), &[&phrase], &chord, 256);
            kept.push(plugin);
            process_figure("VmRSS")
        };
        let (Some(before), Some(after)) = (add(), (0..INSTANCES).filter_map(|_| add()).last())
        else {
            println!("Memory for one more instance is measured only on Linux.");
            return Ok(());
        };
        let each_mb = after.saturating_sub(before) as f64 / 1000.0 / INSTANCES as f64;
        let verdict = if each_mb < target_mb { "met" } else { "MISSED" };
        println!(
            "Memory for one more {kind:?}: {each_mb:.1} MB (target under {target_mb} MB: {verdict})"
        );
    }
    Ok(())
}

/// Tortures the plugins with `minutes` of audio in two halves, and checks that the second leaves
/// no more memory, threads or files behind than the first.
pub fn soak(minutes: u64, seed: u64) -> Result<()> {
    ensure!(minutes > 0, "a soak lasts at least a minute");
    if !syscalls::can_trap() {
        eprintln!("This system cannot trap system calls, so they are not checked.");
    }
    let mut left = Vec::new();
    for half in 0..2 {
        let (library, mut told) = (tempfile::tempdir()?, 0);
        torture::run(2 * seed + half, 30.0 * minutes as f64, library.path(), |seconds| {
            if std::mem::replace(&mut told, seconds as u64 / 60) < seconds as u64 / 60 {
                eprintln!("half {} of 2: {told} min", half + 1);
            }
        });
        println!("{} captures were stored.", eigentone_hosts::captures(library.path()).len());
        left.push(torture::Footprint::now());
    }
    println!("Left after each half: {left:?}");
    if let [Some(first), Some(second)] = left[..] {
        ensure!(second.heap_kb <= first.heap_kb + MAX_LEAK_KB, "memory leaked");
        ensure!(
            second.threads <= first.threads && second.files <= first.files,
            "threads or files leaked"
        );
    }
    println!("{minutes} min of audio went through each plugin without a fault (seed {seed}).");
    Ok(())
}
