//! The built bundles in a CLAP host, and the built command. `cargo xtask test` builds both first.

mod analyzer;
mod command;
#[cfg(target_os = "linux")]
mod editors;
mod main_job;
mod midi;
mod modulation;
mod promises;
mod resonator;
mod safety;
mod state;
mod studio;
mod synth;
mod vst3;
mod zones;
