//! The Analyzer in a window of its own, for listening and capturing without a DAW.

use std::process::ExitCode;

fn main() -> ExitCode {
    let ran = nice_plug::nice_export_standalone::<eigentone_analyzer::Analyzer>();
    if ran { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
