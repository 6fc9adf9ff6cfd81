//! The controls that shape a modal instrument.

use super::model::MAX_MODES;
use crate::base::math::limit;
use crate::base::smoothing::approach;

/// Defines [`Shape`] from one list of its fields, each with its default and range.
macro_rules! shape {
    ($($(#[$doc:meta])* $field:ident = $default:expr, $low:expr, $high:expr;)*) => {
        /// How a modal instrument is shaped. The default gives the recording back.
        /// A value outside its range counts as the nearer end.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct Shape {
            $($(#[$doc])* pub $field: f32,)*
        }

        impl Default for Shape {
            fn default() -> Self {
                Self { $($field: $default,)* }
            }
        }

        impl Shape {
            /// Every field within its range.
            pub(super) fn limited(&self) -> Self {
                Self { $($field: limit(self.$field, $low, $high),)* }
            }

            /// Moves every field `share` of the way to `target`.
            pub(super) fn approach(&mut self, target: &Self, share: f32) {
                $(self.$field = approach(self.$field, target.$field, share);)*
            }
        }
    };
}

shape! {
    /// Multiplies every decay time, from 0.01 to 100.
    decay = 1.0, 0.01, 100.0;
    /// From −1 to 2: each octave above the root decays `2^damping` times faster than it did.
    damping = 0.0, -1.0, 2.0;
    /// Tilts the spectrum about its centre, from −12 to 12.
    brightness_db_per_octave = 0.0, -12.0, 12.0;
    /// From −0.5 to 0.5: each octave from the root is stretched by this many octaves.
    inharmonicity = 0.0, -0.5, 0.5;
    /// From −1 to 2: a note an octave up decays `2^decay_tracking` times faster.
    decay_tracking = 0.0, -1.0, 2.0;
    /// How far the modes spread to the sides, from 0 to 1. The mean of both sides stays the same.
    width = 0.5, 0.0, 1.0;
    /// How many of the most audible modes sound, from 1 to 512.
    modes = MAX_MODES as f32, 1.0, MAX_MODES as f32;
    /// The level of the noise layer, from 0 to 8.
    noise = 1.0, 0.0, 8.0;
    /// How much duller a softer strike is, from 0 (not at all) through 1 (as learned) to 4.
    softening = 1.0, 0.0, 4.0;
    /// The mallet, from −1 (wool) through 0 (as recorded) to 1 (metal).
    hardness = 0.0, -1.0, 1.0;
    /// Where it is struck, from 0 (as recorded) to 1 (the middle, where even partials are still).
    position = 0.0, 0.0, 1.0;
    /// How much one strike differs from the next, from 0 to 1.
    variation = 0.0, 0.0, 1.0;
    /// Scales the learned triads, glide, bloom and cascade, from 0 to 8.
    coupling = 1.0, 0.0, 8.0;
    /// Makes each band of modes drive the one above, as in a gong, from 0 to 1.
    bloom = 0.0, 0.0, 1.0;
    /// How much sharper the hardest strike starts than it did, from −1200 to 1200.
    glide_cents = 0.0, -1200.0, 1200.0;
    /// Makes the strongest modes modulate their own phase, from 0 to 1.
    growl = 0.0, 0.0, 1.0;
    /// How hard this note is bowed just now, from 0 to 2. At 1 it nears the hardest strike's level.
    bow = 0.0, 0.0, 2.0;
}
