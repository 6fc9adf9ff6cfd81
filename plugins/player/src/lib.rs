//! The Synth and the Resonator, which are one plugin in two roles.
//!
//! `audio` runs on the audio thread, and `eigentone_instruments` looks after the instrument on a
//! worker. `editor` reaches both through an [`EditorApi`]. This crate serves the plugins alone:
//! other callers use `eigentone_synth`.

mod api;
mod audio;
mod channels;
mod chord;
pub mod editor;
mod midi_learn;
mod note_ends;
mod own_capture;
mod params;
mod plugin;
mod released;
mod role;
#[cfg(test)]
mod tests;

pub use api::EditorApi;
pub use eigentone_instruments::{Folder, Item, Kind, Learning, Loaded, Origin};

/// The instrument plugin.
pub type Synth = plugin::Player<role::AsInstrument>;
/// The effect plugin.
pub type Resonator = plugin::Player<role::AsEffect>;
