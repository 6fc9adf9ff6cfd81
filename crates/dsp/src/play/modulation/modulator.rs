//! One voice's sources, and its controls once they have acted.

use super::envelope::Envelope;
use super::lfo::Lfos;
use super::routes::Routes;
use super::source::ModSource;
use crate::base::math::limit_or_zero;
use crate::base::random::random;
use crate::play::channels::Inflection;
use crate::play::controls::{Control, Controls, PressureMode};
use crate::play::note::Note;

/// The soft pedal, fully down, takes this much from the mallet's hardness.
const SOFT_PEDAL_HARDNESS: f32 = 0.1;
/// How many controls a host can modulate on one note.
const MAX_OFFSETS: usize = 8;
/// Tune may be moved past the ends of its knob, by up to four octaves.
const MAX_TUNE_CENTS: f32 = 4800.0;

/// The sources that are the same for every voice.
#[derive(Clone, Copy, Debug)]
pub struct Shared {
    pub lfos: Lfos,
    pub beats_per_s: f64,
    /// The sidechain's loudness, brightness and noisiness.
    pub input: [f32; 3],
}

impl Default for Shared {
    fn default() -> Self {
        Self { lfos: Lfos::default(), beats_per_s: 2.0, input: [0.0; 3] }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Modulator {
    pub lfos: Lfos,
    envelope: Envelope,
    random: f32,
    /// What the host adds to controls for this note alone.
    offsets: [Option<(Control, f32)>; MAX_OFFSETS],
    /// The controls as they were last resolved.
    pub controls: Controls,
    /// What was added to Tune then.
    pub cents: f32,
}

impl Modulator {
    /// Begins a note, or the same note again.
    pub fn start(&mut self, base: &Controls, shared: &Shared, seed: u32) {
        (self.lfos, self.random) = (shared.lfos.for_note(base, seed), random(!seed));
        self.offsets = Default::default();
        self.envelope.start(base);
    }

    pub fn advance(&mut self, shared: &Shared, is_held: bool, tick_s: f32) {
        self.lfos.advance(&self.controls, shared.beats_per_s, tick_s, 1);
        self.envelope.advance(&self.controls, is_held, tick_s);
    }

    /// From now on adds `amount` to a control, in place of what the host added before.
    pub fn offset(&mut self, control: Control, amount: f32) {
        let slot = self.offsets.iter_mut().find(|slot| slot.is_none_or(|(own, _)| own == control));
        if let Some(slot) = slot.filter(|_| control.is_routable() && amount.is_finite()) {
            *slot = Some((control, amount));
        }
    }

    /// Sets [`Self::controls`] for `note`, to which the player is doing `played`.
    pub fn resolve(
        &mut self,
        base: &Controls,
        routes: &Routes,
        shared: &Shared,
        note: Option<&Note>,
        played: &Inflection,
    ) {
        (self.controls, self.cents) = (*base, 0.0);
        if !routes.is_empty() || self.offsets[0].is_some() {
            let mut sums = [0.0; Control::ALL.len()];
            for (source, control, amount) in routes.iter() {
                sums[control as usize] += amount * self.value(source, base, shared, note, played);
            }
            self.offsets
                .iter()
                .flatten()
                .for_each(|&(control, amount)| sums[control as usize] += amount);
            for (&control, sum) in Control::ALL.iter().zip(sums).filter(|(_, sum)| *sum != 0.0) {
                self.controls.set(control, base[control] + sum);
            }
            self.cents =
                limit_or_zero(sums[Control::Tune as usize], -MAX_TUNE_CENTS, MAX_TUNE_CENTS);
        }
        let Some(note) = note else { return };
        self.controls.set(Control::Bow, bow(&self.controls, note, played));
        if note.soft_pedal > 0.0 {
            let hardness = self.controls[Control::Hardness] - SOFT_PEDAL_HARDNESS * note.soft_pedal;
            self.controls.set(Control::Hardness, hardness);
        }
    }

    fn value(
        &self,
        source: ModSource,
        base: &Controls,
        shared: &Shared,
        note: Option<&Note>,
        played: &Inflection,
    ) -> f32 {
        let key = note.and_then(Note::key);
        match source {
            ModSource::Lfo1 => self.lfos.value(0, base),
            ModSource::Lfo2 => self.lfos.value(1, base),
            ModSource::Envelope => self.envelope.level,
            ModSource::Random => self.random,
            ModSource::Key => key.map_or(0.0, |key| (f32::from(key.number) / 60.0 - 1.0).min(1.0)),
            ModSource::Velocity => key.map_or(0.0, |key| key.velocity),
            ModSource::Bend => played.bend.clamp(-1.0, 1.0),
            ModSource::Pressure => played.pressure.unwrap_or(0.0),
            ModSource::Timbre => played.timbre.unwrap_or(0.0),
            ModSource::ModWheel => played.mod_wheel.unwrap_or(0.0),
            ModSource::Macro1 => base[Control::Macro1],
            ModSource::Macro2 => base[Control::Macro2],
            ModSource::Macro3 => base[Control::Macro3],
            ModSource::Macro4 => base[Control::Macro4],
            ModSource::InputLoudness => shared.input[0],
            ModSource::InputBrightness => shared.input[1],
            ModSource::InputNoisiness => shared.input[2],
        }
    }
}

/// Scores send breath for dynamics and keyboards send pressure unasked, so neither bows an
/// instrument that is set up to be struck.
fn bow(controls: &Controls, note: &Note, played: &Inflection) -> f32 {
    if note.key().is_none() || note.was_released {
        return 0.0;
    }
    let knob = controls[Control::Bow];
    if knob == 0.0 && controls[Control::Strike] > 0.0 && controls[Control::Bowing] == 0.0 {
        return 0.0;
    }
    let bows = note.is_down && controls.pressure_mode() == PressureMode::Bows;
    let pressure = played.pressure.filter(|_| bows);
    pressure.into_iter().chain(played.breath).fold(knob, f32::max)
}
