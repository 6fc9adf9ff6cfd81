//! What the tests share: an empty library with plugins on it, and instruments of known sound.

use std::path::Path;
use std::process::{Command, Output};

use eigentone_dsp::{Instrument, Recording};
use eigentone_files::{audio, factory, instrument};
use eigentone_hosts::vst3::Vst3Host;
use eigentone_hosts::{Kind, Plugin, captures, signals, wait_for, wait_for_capture};
use tempfile::TempDir;

pub const RATE_HZ: f64 = 48_000.0;
pub const SECOND: usize = RATE_HZ as usize;

/// An empty library, and the plugins that use it.
pub struct Studio(TempDir);

impl Studio {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn library(&self) -> &Path {
        self.0.path()
    }

    pub fn synth(&self) -> Plugin {
        Plugin::new(Kind::Synth, self.library(), RATE_HZ)
    }

    pub fn analyzer(&self) -> Plugin {
        Plugin::new(Kind::Analyzer, self.library(), RATE_HZ)
    }

    /// A Synth with this instrument.
    pub fn synth_with(&self, instrument: &Instrument) -> Plugin {
        let mut synth = self.synth();
        synth.main.load_instrument(instrument);
        synth
    }

    /// A VST3 Synth that is processing, with the state of a CLAP one.
    pub fn as_vst3(&self, synth: &mut Plugin) -> Vst3Host {
        let mut host = Vst3Host::new(Kind::Synth, self.library(), true);
        host.load_json(&synth.main.save_json());
        host.start(RATE_HZ, false);
        host
    }

    /// Captures `sound` as a new instrument.
    pub fn capture(&self, analyzer: &mut Plugin, sound: &[f32]) -> Instrument {
        let count = captures(self.library()).len();
        record(analyzer, sound);
        instrument::read(&wait_for_capture(self.library(), count + 1)).unwrap()
    }

    /// The built command, working in the library.
    pub fn command(&self) -> Command {
        Kind::Synth.bundle("clap");
        let mut command = Command::new(eigentone_hosts::target().join("release/eigentone"));
        command.current_dir(self.library()).env("EIGENTONE_LIBRARY", self.library());
        command
    }

    /// Runs the command, which must succeed.
    pub fn run(&self, args: &[&str]) -> Output {
        let output = self.command().args(args).output().unwrap();
        assert!(output.status.success(), "{args:?}: {}", String::from_utf8_lossy(&output.stderr));
        output
    }

    pub fn write_wav(&self, name: &str, sound: Vec<f32>) {
        audio::write_wav(&self.library().join(name), &Recording::mono(RATE_HZ, sound)).unwrap();
    }
}

/// Presses Capture and plays `sound`, far faster than real time.
pub fn record(analyzer: &mut Plugin, sound: &[f32]) {
    analyzer.set("Capture", "Off");
    analyzer.set("Capture", "On");
    analyzer.feed(&signals::framed(RATE_HZ, sound));
}

pub fn wait_until_playing(synth: &mut Plugin, instrument: &Instrument) {
    wait_for("the Synth to follow", || (synth.main.instrument() == *instrument).then_some(()));
}

/// A modal and a cycle instrument.
pub fn both_engines() -> [Instrument; 2] {
    let cycle = eigentone_hosts::root().join("tests/promises/0.1.0/cycle.eigentone");
    [factory::default_instrument(), instrument::read(&cycle).unwrap()]
}

/// A modal instrument that is one plain mode at 440 Hz.
pub fn tuning_fork(decay_per_s: f32) -> Instrument {
    use eigentone_dsp::modal::{ModalModel, Mode};
    let phase = -std::f32::consts::FRAC_PI_2;
    let mode = Mode { hz: 440.0, decay_per_s, amplitude: 0.3, phase, ..Mode::default() };
    let model =
        eigentone_dsp::Model::Modal(ModalModel { modes: vec![mode], ..ModalModel::default() });
    Instrument { name: "Fork".into(), ..Instrument::new(440.0, model) }
}
