//! The main job in a real host: capture a recording in the Analyzer, and play it on the Synth.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use eigentone_dsp::{Model, Recording};
use eigentone_files::{audio, instrument};
use eigentone_host::Event;
use eigentone_signals::sources;

use crate::studio::{RATE_HZ, Studio, note, record};
use crate::tour::tour;

/// The longest capture.
const MAX_RECORDING_S: f64 = 60.0;
const BEAT_S: f64 = 0.27;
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
    let (folder, studio, is_own) = (tidy(&folder)?, Studio::new()?, recording.is_some());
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
    let learned = studio.capture(&recording)?;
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

    let mut synth = studio.synth();
    synth.set("Follow Captures", "On");
    eigentone_host::wait_for("the Synth", || (synth.main.preset() == learned).then_some(()));
    record(&mut synth, tune(root_hz), &folder.join("tune.wav"))?;
    println!("The Synth played a tune on it: {}", folder.join("tune.wav").display());
    if is_own { Ok(()) } else { tour(&studio, &folder) }
}

/// `path` without `..`, and on Windows without the prefix that few programs take.
fn tidy(path: &Path) -> Result<PathBuf> {
    Ok(if cfg!(windows) { std::path::absolute(path)? } else { path.canonicalize()? })
}

/// The tune, in the key of the recording's own pitch.
fn tune(root_hz: f32) -> impl Iterator<Item = (f64, Event)> {
    let tonic = (69.0 + 12.0 * (root_hz / 440.0).log2()).round().clamp(48.0, 84.0) as u8;
    TUNE.into_iter().flat_map(move |(beat, beats, semitones, velocity)| {
        let [start_s, seconds] = [beat, beats].map(|count| f64::from(count) * BEAT_S);
        note(start_s, seconds, tonic.saturating_add_signed(semitones), velocity)
    })
}
