//! The voices: which sound, which are free, and which gives way.

use std::sync::Arc;

use super::channels::Channels;
use super::controls::Control;
use super::controls::Controls;
use super::note::{Note, Setting, Source};
use super::prepared::Prepared;
use super::sound::{Cue, Sound, Span};
use crate::base::math::FALL_60_DB;

/// Twice the highest voice limit, so that a whole chord can fade out under the next.
pub(super) const SLOTS: usize = 2 * Control::Voices.info().max as usize;
/// A stolen or choked voice falls by 60 dB in this time.
const FADE_S: f32 = 0.008;
/// A player's note that gives way to the next, or is let go without a key, fades in this time.
const ENDING_S: f32 = 0.08;
/// A fading voice is freed at the latest after this many times its fade.
const FADE_LIMIT: f32 = 6.0;
/// A note this young may still be rising, so its level does not make it the one to steal.
const ATTACK_S: f32 = 0.05;

pub(super) struct Voice {
    pub note: Note,
    pub sound: Sound,
    pub instrument: Arc<Prepared>,
    /// The controls as they were when its instrument was replaced, so that it rings out unchanged.
    frozen: Option<Controls>,
    /// The time since it was last struck, or since it began to fade.
    age_s: f32,
    /// Once it is fading out, the time in which it falls by 60 dB.
    fade_s: Option<f32>,
}

impl Voice {
    /// Whether it may be struck again or slid to another key.
    pub fn is_current(&self) -> bool {
        !self.is_fading() && self.frozen.is_none()
    }

    pub fn is_fading(&self) -> bool {
        self.fade_s.is_some()
    }

    pub fn is_silent(&self) -> bool {
        self.sound.is_silent(&self.instrument)
    }

    pub fn level(&self) -> f32 {
        self.sound.level(&self.instrument)
    }

    /// Gets it out of the way as fast as can be done without a click.
    pub fn fade(&mut self) {
        self.fade_over(FADE_S);
    }

    /// Ends it gently.
    pub fn end(&mut self) {
        self.fade_over(ENDING_S);
    }

    fn fade_over(&mut self, seconds: f32) {
        if self.fade_s.is_none_or(|fade_s| seconds < fade_s) {
            (self.fade_s, self.age_s, self.note.is_down) = (Some(seconds), 0.0, false);
        }
    }

    /// Runs `act` on its sound with all that the sound needs to know now.
    pub fn cue(&mut self, stage: &Stage, act: impl FnOnce(&mut Sound, Cue)) {
        let instrument = &*self.instrument;
        let controls = self.frozen.as_ref().unwrap_or(&stage.controls);
        let mut expression = self.note.expression(Setting {
            controls,
            channels: &stage.channels,
            root_hz: instrument.root_hz(),
            is_modal: instrument.is_modal(),
        });
        expression.gain *= stage.gain(instrument);
        if let Some(fade_s) = self.fade_s {
            (expression.held, expression.damping_per_s) = (false, FALL_60_DB / fade_s);
        }
        act(&mut self.sound, Cue { instrument, controls, expression, note: &self.note });
    }

    /// Like [`Self::cue`], for a new attack.
    pub fn attack(&mut self, stage: &Stage, act: impl FnOnce(&mut Sound, Cue)) {
        self.age_s = 0.0;
        self.cue(stage, act);
    }

    fn is_done(&self, stage: &Stage) -> bool {
        if let Some(fade_s) = self.fade_s {
            return self.age_s > FADE_LIMIT * fade_s || self.is_silent();
        }
        // A finger, a bow or the sidechain may yet wake a note that is held.
        let is_driven = stage.controls[Control::Bow] > 0.0 || stage.controls[Control::Input] > 0.0;
        let is_held =
            self.note.is_down || (is_driven && self.note.damper_lift(&stage.channels) == 1.0);
        let may_wake = is_held && self.note.source != Source::Strike;
        !may_wake && self.is_silent()
    }
}

/// What all voices share.
#[derive(Debug, Default)]
pub(super) struct Stage {
    pub controls: Controls,
    pub channels: Channels,
    pub keeps_recorded_level: bool,
}

impl Stage {
    /// The gain from an instrument's recorded level to the one at which it is played.
    pub fn gain(&self, instrument: &Prepared) -> f32 {
        if self.keeps_recorded_level { 1.0 } else { instrument.matching_gain() }
    }
}

pub(super) struct Voices {
    /// In the order in which they started.
    pub sounding: Vec<Voice>,
    idle: Vec<Sound>,
    pub gesture_lag_frames: usize,
}

impl Voices {
    pub fn new(rate_hz: f32) -> Self {
        let idle: Vec<_> = (0..SLOTS).map(|_| Sound::new(rate_hz)).collect();
        let gesture_lag_frames = idle[0].gesture_lag_frames();
        Self { sounding: Vec::with_capacity(SLOTS), idle, gesture_lag_frames }
    }

    /// Finds a voice for a new note. The engine keeps `instrument` alive for longer than the voice,
    /// so a voice never frees it.
    pub fn take(&mut self, note: Note, instrument: &Arc<Prepared>) -> Option<&mut Voice> {
        let sound = self.idle.pop().or_else(|| {
            let quietest = self.quietest(Voice::is_fading).or_else(|| self.quietest(|_| true))?;
            Some(self.sounding.remove(quietest).sound)
        })?;
        let instrument = Arc::clone(instrument);
        let voice = Voice { note, sound, instrument, frozen: None, age_s: 0.0, fade_s: None };
        self.sounding.push(voice);
        self.sounding.last_mut()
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

    /// Among equals, and among notes still in their attack, the oldest.
    fn quietest(&self, among: impl Fn(&Voice) -> bool) -> Option<usize> {
        let is_rising = |voice: &Voice| !voice.is_fading() && voice.age_s < ATTACK_S;
        let level = |voice: &Voice| if is_rising(voice) { f32::MAX } else { voice.level() };
        let voices = self.sounding.iter().enumerate().filter(|(_, voice)| among(voice));
        voices.min_by(|a, b| level(a.1).total_cmp(&level(b.1))).map(|(index, _)| index)
    }

    /// The latest voice on the current instrument whose note passes `test`.
    pub fn find(&mut self, test: impl Fn(&Note) -> bool) -> Option<&mut Voice> {
        self.sounding.iter_mut().rev().find(|voice| voice.is_current() && test(&voice.note))
    }

    /// Leaves every voice to ring out on the instrument and the controls that it has.
    pub fn freeze(&mut self, controls: &Controls) {
        for voice in &mut self.sounding {
            voice.frozen.get_or_insert(*controls);
            match voice.note.source {
                Source::Key(_) | Source::Strike => {}
                _ if voice.instrument.is_modal() => voice.note.is_down = false,
                _ => voice.end(),
            }
        }
    }

    pub fn render(&mut self, stage: &Stage, span: &mut Span) {
        for voice in &mut self.sounding {
            voice.cue(stage, |sound, cue| sound.render(cue, span));
        }
    }

    /// Moves time on, and frees the voices that have fallen silent.
    pub fn tick(&mut self, stage: &Stage, seconds: f32) {
        for voice in &mut self.sounding {
            voice.age_s += seconds;
            voice.note.advance_slide(seconds);
        }
        let done = self.sounding.extract_if(.., |voice| voice.is_done(stage));
        self.idle.extend(done.map(|voice| voice.sound));
    }

    pub fn clear(&mut self) {
        self.idle.extend(self.sounding.drain(..).map(|voice| voice.sound));
    }
}
