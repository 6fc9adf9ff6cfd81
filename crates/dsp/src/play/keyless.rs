//! Notes without a key: a strike at the recorded pitch, a point in gesture space, and the sidechain
//! playing freely. Each source has one voice.

use super::context::Context;
use super::note::{Note, Source};
use super::sound::Attack;
use super::voices::Voices;
use crate::base::math::limit_or_zero;
use crate::follow::Formants;
use crate::gesture::Gesture;

/// Far past what a fit can vouch for, and still finite.
const MAX_STRENGTH: f32 = 100.0;

impl Voices {
    pub fn strike(&mut self, context: &Context, zone: usize, strength: f32) {
        let attack =
            Attack { strength: limit_or_zero(strength, 0.0, MAX_STRENGTH), ..Attack::SILENT };
        if let Some(voice) = self.find(|note| note.source == Source::Strike(zone)) {
            voice.carry_on(context, attack);
        } else if context.instrument.rings() && zone < context.instrument.zones {
            self.start_keyless(context, Source::Strike(zone), zone, attack);
        }
    }

    /// Moves the voice of `source` to a point in gesture space.
    pub fn point(&mut self, context: &Context, source: Source, gesture: Gesture) {
        if !context.instrument.rings() {
            self.hold(context, source);
            self.find(|note| note.source == source)
                .into_iter()
                .for_each(|voice| voice.point = gesture);
        }
    }

    /// Gives the voice that plays points in gesture space its vowel.
    pub fn set_formants(&mut self, formants: Formants) {
        if let Some(voice) = self.find(|note| note.source == Source::Point) {
            voice.formants = formants;
        }
    }

    /// Sees to it that `source` has a voice, and holds it.
    pub fn hold(&mut self, context: &Context, source: Source) {
        match self.find(|note| note.source == source) {
            Some(voice) => voice.note.is_down = true,
            None => {
                self.start_keyless(context, source, context.instrument.middle_zone, Attack::SILENT)
            }
        }
    }

    pub fn let_go(&mut self, source: Source) {
        if let Some(voice) = self.find(|note| note.source == source) {
            voice.let_go();
        }
    }

    fn start_keyless(&mut self, context: &Context, source: Source, zone: usize, attack: Attack) {
        let (mut layers, pitch) = context.instrument.zone(zone);
        // No gesture comes with a blow or a resonator's input, so a player would have nothing to play.
        if context.instrument.rings() && !context.instrument.rings_throughout() {
            layers.second = None;
        }
        self.start(context, Note::new(source, pitch), layers, attack);
    }
}
