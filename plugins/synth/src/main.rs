//! The Synth in a window of its own, for playing without a DAW.

use eigentone_plugin::standalone::{self, Microphone};

fn main() -> std::process::ExitCode {
    standalone::run::<eigentone_synth::Synth>(Microphone::None)
}
