//! The Synth's engine as a musician meets it, for both kinds of instrument.

mod everyday;
mod expression;
mod manual;
mod modulation;
mod morph;
mod pedals;
mod rig;
mod room;
mod shaping;
mod sidechain;
mod voices;
mod zones;
