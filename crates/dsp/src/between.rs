//! The keys that have no zone of their own.
//!
//! Mixing two transposed neighbours would beat. So a key takes the modes of the nearer zone alone,
//! and moves them towards the farther one: matched partials slide in frequency, and each band
//! changes its level and its decay. Halfway, both neighbours arrive at the same sound. Beyond the
//! outermost zones, the broad trend of the last octave carries on.

mod blender;
mod contour;
mod correction;
mod partials;
mod place;
#[cfg(test)]
mod tests;

pub(crate) use blender::Blender;
pub(crate) use place::{Place, places};
