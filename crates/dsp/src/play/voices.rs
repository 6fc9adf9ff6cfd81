//! The voices: which sound, and which gives way.

use super::context::Context;
use super::controls::Control;
use super::event::Notes;
use super::note::Note;
use super::prepared::Layers;
use super::sound::{Attack, SoundPool};
use super::voice::Voice;

/// Twice the highest voice limit, so that a whole chord can fade out under the next.
pub(super) const SLOTS: usize = 2 * Control::Voices.info().max as usize;

pub(super) struct Voices {
    /// In the order in which they started.
    pub sounding: Vec<Voice>,
    pub pool: SoundPool,
}

impl Voices {
    pub fn new(rate_hz: f32) -> Self {
        Self { sounding: Vec::with_capacity(SLOTS), pool: SoundPool::new(rate_hz, SLOTS) }
    }

    /// Begins a note. If no voice or sound is free, the quietest voices are cut off for it.
    pub fn start(&mut self, context: &Context, note: Note, layers: Layers, attack: Attack) {
        let (patch, needed) = (&context.instrument.parts[0].patch, layers.iter().flatten().count());
        while self.sounding.len() == SLOTS || self.pool.idle(patch).len() < needed {
            let quietest = self.quietest(Voice::is_fading).or_else(|| self.quietest(|_| true));
            let Some(quietest) = quietest else { return };
            self.sounding.remove(quietest).free(&mut self.pool);
        }
        self.sounding.push(Voice::start(note, layers, attack, context, &mut self.pool));
    }

    /// Fades the quietest notes until at most `limit` are left.
    pub fn limit(&mut self, limit: usize) {
        let counts = |voice: &Voice| !voice.is_fading() && voice.note.key().is_some();
        for _ in limit..self.sounding.iter().filter(|voice| counts(voice)).count() {
            if let Some(quietest) = self.quietest(counts) {
                self.sounding[quietest].fade();
            }
        }
    }

    /// Among equals, the oldest.
    fn quietest(&self, among: impl Fn(&Voice) -> bool) -> Option<usize> {
        let voices = self.sounding.iter().enumerate().filter(|(_, voice)| among(voice));
        voices.min_by(|a, b| a.1.prominence().total_cmp(&b.1.prominence())).map(|(index, _)| index)
    }

    /// The latest voice on the current instrument whose note passes `test`.
    pub fn find(&mut self, test: impl Fn(&Note) -> bool) -> Option<&mut Voice> {
        self.sounding.iter_mut().rev().find(|voice| voice.is_current() && test(&voice.note))
    }

    /// The voices that an event is meant for.
    pub fn among(&mut self, notes: Notes) -> impl Iterator<Item = &mut Voice> {
        let is_among =
            move |voice: &&mut Voice| voice.note.key().is_some_and(|key| key.is_among(notes));
        self.sounding.iter_mut().filter(is_among)
    }

    /// Moves time on, and frees the voices that have fallen silent.
    pub fn tick(&mut self, context: &Context, seconds: f32) {
        self.sounding.iter_mut().for_each(|voice| voice.advance(seconds));
        let done = self.sounding.extract_if(.., |voice| voice.is_done(context));
        done.for_each(|voice| voice.free(&mut self.pool));
    }

    pub fn clear(&mut self) {
        self.sounding.drain(..).for_each(|voice| voice.free(&mut self.pool));
    }
}
