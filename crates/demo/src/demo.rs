//! The main job in a real host: capture a recording in the Analyzer, and play it on the Synth.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use eigentone_dsp::{Model, Recording};
use eigentone_files::{audio, instrument};
use eigentone_host::{Event, Instance, Kind, Plugin, captures};
use eigentone_signals::{measure, sources};

const RATE_HZ: f64 = 48_000.0;
/// The longest capture.
const MAX_RECORDING_S: f64 = 60.0;
const FIT_PATIENCE: Duration = Duration::from_secs(60);
const BEAT_S: f64 = 0.27;
const TAIL_S: f64 = 3.0;
/// Each note's first beat, its length in beats, its semitones above the tonic, and its velocity.
#[rustfmt::skip]
const TUNE: [(u8, u8, i8, u8); 20] = [
    (0, 4, -12, 80), (0, 1, 0, 50), (1, 1, 4, 60), (2, 1, 7, 75), (3, 1, 12, 95),
    (4, 4, -7, 80), (4, 2, 9, 100), (6, 1, 7, 60), (7, 1, 5, 55),
    (8, 4, -5, 85), (8, 1, 2, 45), (9, 1, 7, 65), (10, 1, 11, 85), (11, 1, 14, 105),
    (12, 6, -12, 110), (12, 6, 4, 80), (12, 6, 7, 80), (12, 6, 12, 115),
    (16, 2, 19, 35), (17, 2, 24, 30),
];

pub fn demo(recording: Option<PathBuf>) -> Result<()> {
    let folder = eigentone_host::target().join("demo");
    std::fs::create_dir_all(&folder)?;
    let (folder, library) = (tidy(&folder)?, tempfile::tempdir()?);
    let recording = match recording {
        Some(path) => {
            let excerpt =
                audio::read_excerpt(&path, MAX_RECORDING_S, |_| ControlFlow::Continue(()))?;
            let excerpt = excerpt.context("reading was stopped")?;
            excerpt.note().inspect(|note| eprintln!("{note}"));
            excerpt.recording
        }
        None => {
            let plate = Recording::mono(RATE_HZ, sources::plate(RATE_HZ, 4.0));
            audio::write_wav(&folder.join("recording.wav"), &plate)?;
            println!("Struck a simulated steel plate: {}", folder.join("recording.wav").display());
            plate
        }
    };

    let began = Instant::now();
    let learned = instrument::read_preset(&capture(&recording, library.path())?)?;
    let kept = folder.join("capture.eigentone");
    instrument::write_preset(&kept, &learned)?;
    let what = match &learned.middle().model {
        _ if learned.zones.len() > 1 => format!("{} zones, the middle one", learned.zones.len()),
        Model::Modal(modal) => format!("{} modes", modal.modes.len()),
        Model::Cycle(_) => "a phrase".into(),
    };
    let (root_hz, seconds) = (learned.middle().root_hz, began.elapsed().as_secs_f32());
    println!(
        "The Analyzer learned {what} at {root_hz:.1} Hz in {seconds:.1} s: {}",
        kept.display()
    );

    let mut synth = Plugin::new(Kind::Synth, library.path(), RATE_HZ);
    synth.set("Follow Captures", "On");
    eigentone_host::wait_for("the Synth", || (synth.main.preset() == learned).then_some(()));
    let events = tune(root_hz);
    let frames = events.last().map_or(0, |&(frame, _)| frame) + (TAIL_S * RATE_HZ) as usize;
    let played = Recording { rate_hz: RATE_HZ, channels: synth.play(frames, &events).channels };
    audio::write_wav(&folder.join("tune.wav"), &played)?;
    println!("The Synth played a tune on it: {}", folder.join("tune.wav").display());
    Ok(())
}

/// `path` without `..`, and on Windows without the prefix that few programs take.
fn tidy(path: &Path) -> Result<PathBuf> {
    Ok(if cfg!(windows) { std::path::absolute(path)? } else { path.canonicalize()? })
}

#[allow(unsafe_code, reason = "the framework finds its log through the environment")]
fn capture(recording: &Recording, library: &Path) -> Result<PathBuf> {
    let channels = match recording.channels.len() {
        1 | 2 | 4 | 8 => recording.channels.clone(),
        _ => vec![recording.mixed()],
    };
    if channels.iter().all(|channel| measure::peak(channel) < 1e-4) {
        bail!("the recording is silent; check its level, or leave it out to hear the built-in one");
    }
    let log = library.join("log");
    // SAFETY: This program has no other thread yet.
    unsafe { std::env::set_var("NICE_LOG", &log) };
    let mut instance = Instance::new(Kind::Analyzer, library);
    instance.select_channels(channels.len());
    let mut analyzer = Plugin::from(instance, recording.rate_hz);
    analyzer.set("Capture", "On");
    let input: Vec<_> = channels.iter().map(Vec::as_slice).collect();
    analyzer.player().run(recording.frames(), &input, &[], 512);
    analyzer.set("Capture", "Off");
    analyzer.play(512, &[]);
    let began = Instant::now();
    while began.elapsed() < FIT_PATIENCE {
        if let Some(path) = captures(library).pop() {
            return Ok(path);
        }
        if let Some((_, problem)) =
            std::fs::read_to_string(&log).unwrap_or_default().split_once("Eigentone: ")
        {
            bail!("{}", problem.trim());
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    bail!("the Analyzer heard no sound begin; try a louder recording")
}

/// The tune, in the key of the recording's own pitch.
fn tune(root_hz: f32) -> Vec<(usize, Event)> {
    let tonic = (69.0 + 12.0 * (root_hz / 440.0).log2()).round().clamp(48.0, 84.0) as u8;
    let frame = |beat: u8| (f64::from(beat) * BEAT_S * RATE_HZ) as usize;
    let mut events = Vec::new();
    for (beat, beats, semitones, velocity) in TUNE {
        let key = tonic.saturating_add_signed(semitones);
        events.push((frame(beat), Event::Midi([0x90, key, velocity])));
        events.push((frame(beat + beats) - 1, Event::off(key)));
    }
    events.sort_by_key(|&(frame, _)| frame);
    events
}
