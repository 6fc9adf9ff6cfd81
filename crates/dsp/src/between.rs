//! Sounds between two others: the keys that have no zone of their own, and the morph.
//!
//! Mixing two transposed neighbours would beat. So a key takes the modes of the nearer zone alone,
//! and moves them towards the farther one: matched partials slide in frequency, and each band
//! changes its level and its decay. Halfway, both neighbours arrive at the same sound. Beyond the
//! outermost zones, the broad trend of the last octave carries on.

mod blender;
mod contour;
mod correction;
mod morph;
mod partials;
mod place;
#[cfg(test)]
mod tests;

pub(crate) use blender::Blender;
pub(crate) use morph::morph_tables;
pub(crate) use partials::{Partial, partials};
pub(crate) use place::{Place, places};
