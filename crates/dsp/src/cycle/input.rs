//! What a voice is given each time that it is asked for sound.

use super::patch::{CyclePatch, Morph};
use super::shape::Shape;
use super::vowel::Vowel;
use crate::expression::Expression;
use crate::gesture::Gesture;

/// What one call gives the voice to read.
pub(crate) struct Input<'a> {
    pub patch: &'a CyclePatch,
    pub shape: &'a Shape,
    pub expression: &'a Expression,
    /// Without one, the advisor gives the gestures.
    pub gesture: Option<Gesture>,
    pub morph: Option<Morph<'a>>,
    /// The vowel of a table or of the sidechain.
    pub stated: Vowel,
    /// The vowel control.
    pub vowel: f32,
}

impl<'a> Input<'a> {
    /// With no morph and no vowel.
    pub fn new(
        patch: &'a CyclePatch,
        shape: &'a Shape,
        expression: &'a Expression,
        gesture: Option<Gesture>,
    ) -> Self {
        Self {
            patch,
            shape,
            expression,
            gesture,
            morph: None,
            stated: Vowel::default(),
            vowel: 0.0,
        }
    }
}
