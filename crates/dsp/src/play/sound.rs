//! The sounds that a note owns. Each kind of model plays through one interface, [`Sound`].

mod cycle;
mod interface;
mod modal;
mod pool;

pub(super) use interface::{Attack, Body, Breath, Cue, Role, Sound, Span};
pub(super) use pool::SoundPool;
