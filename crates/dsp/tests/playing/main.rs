//! The Synth's engine as a musician meets it, for both kinds of instrument.

mod everyday;
mod expression;
mod manual;
mod pedals;
mod rig;
mod shaping;
mod sidechain;
mod voices;
mod zones;
