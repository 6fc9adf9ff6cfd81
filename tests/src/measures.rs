//! Measures of the built plugins that need a process to themselves.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use cpu_time::ThreadTime;
use eigentone_files::library::Library;
use eigentone_files::{factory, instrument};
use eigentone_hosts::{
    Event, Instance, Kind, Plugin, large_preset, process_figure, signals, syscalls, torture,
    wait_for,
};

const RATE_HZ: f64 = 48_000.0;
/// Instances are made this many at a time, so that the allocator's slack averages out.
const INSTANCES: usize = 16;
const MEMORY_TARGETS_MB: [(Kind, f64); 2] = [(Kind::Synth, 20.0), (Kind::Analyzer, 10.0)];
/// What the second half of a soak may hold on to beyond the first, once every instance is gone.
const MAX_LEAK_KB: u64 = 1024;

/// Prints what the plugins cost their host, beside the audio.
pub fn costs() -> Result<()> {
    memory()?;
    [200, 2000, 20_000].into_iter().try_for_each(follow_delay)?;
    [30, 128].into_iter().for_each(state_times);
    removal()
}

/// Prints the processor time that a host spends on a state of this many zones, at the median.
fn state_times(zones: usize) {
    let mut synth = Instance::new(Kind::Synth, &std::env::temp_dir().join("no library"));
    let small = synth.save();
    synth.load_preset(&large_preset(zones));
    let large = synth.save();
    let timed = |work: &mut dyn FnMut()| {
        let began = ThreadTime::now();
        work();
        began.elapsed().as_millis()
    };
    let (mut saves, mut loads) = (Vec::new(), Vec::new());
    for _ in 0..9 {
        synth.load(&small);
        loads.push(timed(&mut || assert!(synth.load(&large))));
        saves.push(timed(&mut || drop(synth.save())));
    }
    let [save_ms, load_ms] = [saves, loads].map(|mut times| *times.select_nth_unstable(4).1);
    let size_mb = large.len() as f64 / 1e6;
    println!(
        "A state of {zones} zones, {size_mb:.1} MB: saved in {save_ms} ms, loaded in {load_ms} ms"
    );
}

/// Prints the longest that `Follow Captures` takes to notice a file, in a library of `count`.
fn follow_delay(count: usize) -> Result<()> {
    let (library, mut instrument) = (tempfile::tempdir()?, factory::default_instrument());
    let bytes = instrument::to_bytes(&instrument)?;
    for number in 0..count {
        std::fs::write(library.path().join(format!("{number}.eigentone")), &bytes)?;
    }
    let mut synth = Plugin::new(Kind::Synth, library.path(), RATE_HZ);
    synth.set("Follow Captures", "On");
    let mut longest = Duration::ZERO;
    for number in 0..4 {
        instrument.name = format!("New {number}");
        Library::at(library.path()).add(&mut instrument)?;
        let began = Instant::now();
        wait_for("the Synth", || (synth.main.instrument() == instrument).then_some(()));
        longest = longest.max(began.elapsed());
    }
    println!(
        "Following a capture among {count} instruments: {} ms at worst (target 1000 ms)",
        longest.as_millis()
    );
    Ok(())
}

/// Prints the longest that removing an Analyzer takes, at several moments of a fit.
fn removal() -> Result<()> {
    let (library, mut longest) = (tempfile::tempdir()?, Duration::ZERO);
    let takes = signals::framed(RATE_HZ, &signals::plate(RATE_HZ, 2.0).repeat(4));
    for pause_ms in [80, 150, 250, 400, 650, 1000] {
        let mut analyzer = Plugin::new(Kind::Analyzer, library.path(), RATE_HZ);
        analyzer.set("Capture", "On");
        analyzer.feed(&takes);
        std::thread::sleep(Duration::from_millis(pause_ms));
        let began = Instant::now();
        drop(analyzer);
        longest = longest.max(began.elapsed());
    }
    println!("Removing an Analyzer in the middle of a fit: {} ms at worst", longest.as_millis());
    Ok(())
}

/// Prints the resident memory of one more instance that has worked, with its editor closed.
fn memory() -> Result<()> {
    let library = tempfile::tempdir()?;
    let phrase = signals::phrase(RATE_HZ, &[57]);
    let chord: Vec<_> = (0..64).map(|n| (0, Event::on(30 + n))).collect();
    let mut kept = Vec::new();
    for (kind, target_mb) in MEMORY_TARGETS_MB {
        let mut add = || {
            let mut plugin = Plugin::new(kind, library.path(), RATE_HZ);
            plugin.restart(RATE_HZ, 1024);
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
#[allow(unsafe_code, reason = "the framework finds its log through the environment")]
pub fn soak(minutes: u64, seed: u64) -> Result<()> {
    ensure!(minutes > 0, "a soak lasts at least a minute");
    // Every damaged state is logged, which would bury the report.
    // SAFETY: This program has no other thread yet.
    unsafe { std::env::set_var("NICE_LOG", eigentone_hosts::target().join("soak.log")) };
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
