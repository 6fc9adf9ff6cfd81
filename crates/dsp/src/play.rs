//! Events in, audio out: controls, voices, expression and tuning.
//!
//! A [`Prepared`] instrument is built off the audio thread and handed to the [`Engine`], which the
//! Synth and the command both run. To place an [`Event`] on a sample, process up to that sample,
//! hand it over, and go on.

mod channels;
mod controls;
mod engine;
mod event;
mod keyboard;
mod note;
mod output;
mod prepared;
mod sidechain;
mod snapshot;
mod sound;
mod tuning;
mod voices;

pub use controls::{Control, ControlInfo, Controls, Group, Scope, Taper, Unit};
pub use engine::Engine;
pub use event::{Event, NoteExpression, Notes};
pub use prepared::Prepared;
pub use snapshot::Snapshot;
pub use tuning::{Tuning, note_name};
