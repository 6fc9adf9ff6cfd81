//! The built plugins in a host: a capture in the Analyzer, and notes on the Synth.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use eigentone_dsp::{Preset, Recording};
use eigentone_files::{audio, instrument};
use eigentone_host::{Event, Instance, Kind, Plugin, captures};
use eigentone_signals::measure;
use tempfile::TempDir;

pub const RATE_HZ: f64 = 48_000.0;
const FIT_PATIENCE: Duration = Duration::from_secs(120);
const TAIL_S: f64 = 3.0;

/// An empty library, which also holds the plugins' log.
pub struct Studio(TempDir);

impl Studio {
    /// Call this before any other thread has started.
    #[allow(unsafe_code, reason = "the framework finds its log through the environment")]
    pub fn new() -> Result<Self> {
        let library = tempfile::tempdir()?;
        // SAFETY: This program has no other thread yet.
        unsafe { std::env::set_var("NICE_LOG", library.path().join("log")) };
        Ok(Self(library))
    }

    pub fn library(&self) -> &Path {
        self.0.path()
    }

    pub fn synth(&self) -> Plugin {
        Plugin::new(Kind::Synth, self.library(), RATE_HZ)
    }

    pub fn capture(&self, recording: &Recording) -> Result<Preset> {
        let channels = match recording.channels.len() {
            1 | 2 | 4 | 8 => recording.channels.clone(),
            _ => vec![recording.mixed()],
        };
        if channels.iter().all(|channel| measure::peak(channel) < 1e-4) {
            bail!(
                "the recording is silent; check its level, or leave it out to hear the built-in one"
            );
        }
        let before = captures(self.library());
        let mut instance = Instance::new(Kind::Analyzer, self.library());
        instance.select_channels(channels.len());
        let mut analyzer = Plugin::from(instance, recording.rate_hz);
        analyzer.set("Capture", "On");
        let input: Vec<_> = channels.iter().map(Vec::as_slice).collect();
        analyzer.player().run(recording.frames(), &input, &[], 512);
        analyzer.set("Capture", "Off");
        analyzer.play(512, &[]);
        let began = Instant::now();
        while began.elapsed() < FIT_PATIENCE {
            if let Some(path) = captures(self.library()).iter().find(|it| !before.contains(it)) {
                return Ok(instrument::read_preset(path)?);
            }
            if let Some((_, problem)) = std::fs::read_to_string(self.library().join("log"))
                .unwrap_or_default()
                .split_once("Eigentone: ")
            {
                bail!("{}", problem.trim());
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        bail!("the Analyzer heard no sound begin; try a louder recording")
    }
}

/// The events of one note.
pub fn note(start_s: f64, seconds: f64, key: u8, velocity: u8) -> [(f64, Event); 2] {
    // It ends a moment early, so that the next may begin on the same key.
    [(start_s, Event::Midi([0x90, key, velocity])), (start_s + seconds - 1e-3, Event::off(key))]
}

/// Plays events at their times in seconds, and writes the sound with its tail.
pub fn record(
    synth: &mut Plugin,
    events: impl IntoIterator<Item = (f64, Event)>,
    path: &Path,
) -> Result<()> {
    let frame = |seconds: f64| (seconds * RATE_HZ) as usize;
    let mut events: Vec<_> = events.into_iter().map(|(at_s, event)| (frame(at_s), event)).collect();
    events.sort_by_key(|&(frame, _)| frame);
    let frames = events.last().map_or(0, |&(frame, _)| frame) + frame(TAIL_S);
    let played = Recording { rate_hz: RATE_HZ, channels: synth.play(frames, &events).channels };
    Ok(audio::write_wav(path, &played)?)
}
