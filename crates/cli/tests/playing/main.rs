//! The Synth's engine as a musician meets it, for both kinds of instrument, and the commands that
//! run it.

mod commands;
mod expression;
mod measure;
mod pedals;
mod rig;
mod shaping;
mod sidechain;
mod voices;
