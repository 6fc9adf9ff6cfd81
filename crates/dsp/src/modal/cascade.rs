//! The cascade of a cymbal or a tam-tam: energy that climbs from band to band.
//!
//! A hard-hit plate is in wave turbulence (Humbert, Josserand, Touzé and Cadot 2016). Most of its
//! modes are too dense to resolve, so each band has *lines*, which are modes of the bank, and a
//! *wash*, which stands for all the others and is heard through two bands of the noise layer.
//!
//! ```text
//!  wash    band 0 ──climb──▶ band 1 ──climb──▶ band 2 …
//!           ▲   │             ▲   │
//!    scatter│   │settle       │   │
//!           │   ▼             │   ▼
//!  lines   band 0            band 1
//! ```
//!
//! Scattering and climbing speed up with the object's energy, and settling does not. So a tap
//! stays in its lines, a hard hit turns to wash and comes back, and a roll builds on itself.
//!
//! Each arrow is a rotation in the plane of two state vectors: one shrinks and the other grows,
//! and their squared lengths keep their sum. Only the lengths change, so the angles are worked out
//! on energies, once a tick. Between ticks the modes run on the linear kernel.

mod exchange;
mod model;
mod patch;
mod state;

pub use exchange::{BandValues, Exchange, MAX_CASCADE_BANDS};
pub use model::{Cascade, CascadeBand};
pub(super) use patch::CascadePatch;
pub use state::CascadeActivity;
pub(super) use state::{CascadeState, CascadeTick};
