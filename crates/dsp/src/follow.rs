//! The gesture follower: pitch, loudness, noisiness, brightness and onsets, causally (Métois 1996,
//! "Musical Sound Information", chapter 3). Beside it are followers of the harmony, the formants
//! and the spectrum.

mod band;
mod candidates;
mod correlation;
mod follower;
mod formants;
mod grouping;
mod harmony;
mod onset;
mod path;
mod peaks;
mod range;
mod refine;
mod room;
mod search;
mod spectrum;
mod timbre;

pub use follower::{Follower, Frame, HOP_S, table};
pub use formants::{FormantFollower, Formants};
pub use harmony::{Harmony, HarmonyFollower};
pub use range::PitchRange;
pub use spectrum::{Spectrum, SpectrumFollower};

pub use crate::base::math::{note_number, pitch_class_name};
pub use crate::gesture::Gesture;
