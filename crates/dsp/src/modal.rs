//! Modal instruments: ringing modes that trade energy, and a noise layer.
//!
//! A [`ModalModel`] is what a file stores, a [`ModalPatch`] is that model laid out for SIMD, and a
//! [`ModalVoice`] is one struck copy of it. Voices add into a [`Bus`].
//!
//! Beside the model a zone may hold a [`Response`], which is its softer takes as [`Layer`]s and its
//! [`Cascade`], and a [`StereoImage`].

mod audibility;
mod bank;
mod bloom;
mod bus;
mod cascade;
mod exciter;
mod group;
mod growl;
mod kernel;
mod model;
mod morph;
mod noise;
mod patch;
mod response;
mod settings;
mod shape;
mod softening;
mod stereo;
#[cfg(test)]
mod tests;
mod triads;
mod voice;

pub use bus::Bus;
#[doc(hidden)]
pub use cascade::{BandValues, Exchange};
pub use cascade::{Cascade, CascadeActivity, CascadeBand, MAX_CASCADE_BANDS};
pub use exciter::Strike;
pub use model::{
    MAX_COUPLED_MODES, MAX_MODES, MAX_NOISE_BANDS, MAX_TRIADS, ModalModel, Mode, NoiseBand,
    NoiseLayer, Nonlinearity, Triad,
};
pub(crate) use morph::{ModeShift, MorphTable};
pub use patch::ModalPatch;
pub use response::{Layer, MAX_LAYERS, Prediction, Response};
pub use shape::Shape;
pub use stereo::StereoImage;
pub use voice::ModalVoice;
#[doc(hidden)]
pub use {patch::ModalPatch as Patch, voice::ModalVoice as Voice};

/// The most frames that one call renders, and the period of a voice's control clock.
pub const SPAN: usize = crate::base::TICK;
