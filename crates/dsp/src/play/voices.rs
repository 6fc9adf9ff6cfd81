//! The voices: which sound, and which gives way.

use super::context::Context;
use super::controls::Control;
use super::event::Notes;
use super::note::Note;
use super::prepared::Layers;
use super::sound::{Attack, SoundPool, Span};
use super::voice::{Voice, parts};
use crate::base::TICK;

/// Twice the highest voice limit, so that a whole chord can fade out under the next.
pub(super) const SLOTS: usize = 2 * Control::Voices.info().max as usize;
/// At full sympathy, a partial rings a mode of its own pitch and decay to about a third of its level.
const SYMPATHY_DRIVE: f32 = 0.08;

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
        let parts = parts(&context.instrument, layers);
        let lacks_sounds = |pool: &mut SoundPool| {
            let needed = parts.iter().flatten().count();
            parts.iter().flatten().any(|part| pool.idle(&part.patch).len() < needed)
        };
        while self.sounding.len() == SLOTS || lacks_sounds(&mut self.pool) {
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

    /// Adds every voice to the span. With `sympathy`, the latest comes first and each hears the sum
    /// so far. None hears itself or an earlier one, so nothing can feed back.
    pub fn render(&mut self, context: &Context, sympathy: f32, span: &mut Span) {
        if sympathy == 0.0 {
            self.sounding.iter_mut().for_each(|voice| voice.render(context, span));
            return span.bus.drain_into(span.left, span.right);
        }
        for voice in self.sounding.iter_mut().rev() {
            voice.render(context, span);
            span.bus.drain_into(span.left, span.right);
            if voice.was_silent && span.sympathy.is_none() {
                continue;
            }
            let sums = span.left.iter().zip(&*span.right);
            for (drive, (left, right)) in span.sympathy.insert([0.0; TICK]).iter_mut().zip(sums) {
                *drive = SYMPATHY_DRIVE * sympathy * (left + right);
            }
        }
    }

    /// Moves time on, and frees the voices that have fallen silent.
    pub fn tick(&mut self, context: &Context, seconds: f32) {
        self.sounding.iter_mut().for_each(|voice| voice.advance(context, seconds));
        let done = self.sounding.extract_if(.., |voice| voice.is_done(context));
        done.for_each(|voice| voice.free(&mut self.pool));
    }

    pub fn clear(&mut self) {
        self.sounding.drain(..).for_each(|voice| voice.free(&mut self.pool));
    }
}
