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

/// The frames from one tick of the engine's clock to the next. Whatever changes by itself changes
/// on a tick, and ticks count from the last reset, so the output is the same in blocks of any size.
const TICK: usize = 64;

fn gain_of_db(db: f32) -> f32 {
    10f32.powf(db / 20.0)
}
