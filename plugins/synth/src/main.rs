//! The Synth in a window of its own, for playing without a DAW.

use std::process::ExitCode;

fn main() -> ExitCode {
    let ran = nice_plug::nice_export_standalone::<eigentone_synth::Synth>();
    if ran { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
