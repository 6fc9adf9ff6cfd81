//! Modal instruments: ringing modes that trade energy, and a noise layer.
//!
//! A [`ModalModel`] is what a file stores, a [`Patch`] is that model laid out for SIMD, and a
//! [`Voice`] is one struck copy of it. Voices add into a [`Bus`].

mod bank;
mod bloom;
mod bus;
mod exciter;
mod growl;
mod kernel;
mod lanes;
mod math;
mod model;
mod noise;
mod patch;
mod shape;
#[cfg(test)]
mod tests;
mod triads;
mod tuning;
mod voice;

pub use bus::Bus;
pub use exciter::Strike;
pub use model::{
    MAX_COUPLED_MODES, MAX_MODES, MAX_NOISE_BANDS, MAX_TRIADS, ModalModel, Mode, NoiseBand,
    NoiseLayer, Nonlinearity, Triad,
};
pub use patch::Patch;
pub use shape::Shape;
pub use voice::Voice;

/// The most frames that one call renders, and the period of a voice's control clock.
pub const SPAN: usize = 64;
