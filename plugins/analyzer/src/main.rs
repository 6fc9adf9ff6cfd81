//! The Analyzer in a window of its own, for listening and capturing without a DAW.

use eigentone_plugin::standalone::{self, Microphone};

fn main() -> std::process::ExitCode {
    standalone::run::<eigentone_analyzer::Analyzer>(Microphone::Default)
}
