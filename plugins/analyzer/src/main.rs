//! The Analyzer in a window of its own, for listening and capturing without a DAW.

fn main() -> std::process::ExitCode {
    eigentone_plugin::standalone::run::<eigentone_analyzer::Analyzer>()
}
