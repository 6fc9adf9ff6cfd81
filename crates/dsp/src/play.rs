//! Events in, audio out: controls, voices, expression and tuning.
//!
//! A [`Prepared`] instrument is built off the audio thread and handed to the [`Engine`], which the
//! Synth and the command both run. To place an [`Event`] on a sample, process up to that sample,
//! hand it over, and go on.
//!
//! Inside, the keyboard turns events into notes. Each note gets a voice, which owns one sound for
//! each part of the instrument that the note plays. The voices' sum goes through the room and the
//! output stage.

mod channels;
mod context;
mod controls;
mod engine;
mod event;
mod held;
mod key;
mod keyboard;
mod keyless;
mod meters;
mod modulation;
mod morph;
mod note;
mod output;
mod part;
mod prepared;
mod sidechain;
mod snapshot;
mod sound;
mod tuning;
mod voice;
mod voices;

pub use controls::{Control, ControlInfo, Controls, Group, Scope, Taper, Unit};
pub use engine::Engine;
pub use event::{Event, NoteExpression, Notes};
pub use modulation::{ModSource, Routes};
pub use prepared::Prepared;
pub use snapshot::Snapshot;
pub use tuning::{Tuning, note_name};
