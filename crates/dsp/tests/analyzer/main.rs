//! The live analysis, on signals whose content is known.

mod gestures;
mod harmony;
mod midi;
mod misleading;
mod notes;
mod pictures;
