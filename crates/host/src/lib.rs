//! Small CLAP and VST3 hosts, which drive the built bundles for the tests, the soak, the demo and
//! the manual's pictures.

#[cfg(target_os = "linux")]
mod dragging;
mod environment;
mod handlers;
mod player;
mod plugin;
#[cfg(target_os = "linux")]
pub mod screen;
pub mod syscalls;
pub mod vst3;

pub use environment::{PATIENCE, captures, root, target, wait_for, wait_for_capture};
pub use player::{Event, Output, Player};
pub use plugin::{Instance, Kind, Param, Plugin};
