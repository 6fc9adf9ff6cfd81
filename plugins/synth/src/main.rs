//! The Synth in a window of its own, for playing without a DAW.

fn main() -> std::process::ExitCode {
    eigentone_plugin::standalone::run::<eigentone_synth::Synth>()
}
