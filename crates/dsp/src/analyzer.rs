//! All the live analysis in one place: sound in, MIDI and snapshots out.

mod attacks;
mod hindsight;
mod melody;
mod midi;
mod scale;
mod snapshot;
mod surroundings;
mod take;

use std::sync::Arc;

pub use hindsight::range_above_rumble;
pub use midi::{MidiMessage, MidiMode, MidiOut, MidiSettings};
pub use scale::{Key, Scale};
pub use snapshot::{Recent, Snapshot};
pub use take::Takes;

use crate::base::math::usable_rate;
use crate::follow::{
    Follower, FormantFollower, Formants, Frame, Harmony, HarmonyFollower, PitchRange, Spectrum,
    SpectrumFollower,
};
use crate::subspace::{Delays, Scope};

/// Snapshots come a little faster than a screen shows them.
const SNAPSHOTS_PER_S: f64 = 100.0;
/// The natural logarithm of the peak meter's fall in a second, which is 20 dB.
const PEAK_FALL_PER_S: f64 = -std::f64::consts::LN_10;

/// What the Analyzer listens for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// The pitches that a melody may have.
    pub range: PitchRange,
    /// How sound becomes MIDI.
    pub midi: MidiSettings,
    /// Whether anyone is looking. If not, only what MIDI needs is computed.
    pub shown: bool,
    /// The scope's embedding.
    pub delays: Delays,
    /// The scope's axes: 2 or 3.
    pub axes: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            range: PitchRange::FULL,
            midi: MidiSettings::default(),
            shown: false,
            delays: Delays::default(),
            axes: 2,
        }
    }
}

impl Settings {
    fn needs_gestures(&self) -> bool {
        self.shown || matches!(self.midi.mode, MidiMode::Mono | MidiMode::Mpe)
    }

    fn needs_harmony(&self) -> bool {
        self.shown || self.midi.mode == MidiMode::Poly
    }
}

/// Runs every follower. Only [`Analyzer::new`] allocates.
pub struct Analyzer {
    rate_hz: f64,
    settings: Settings,
    gestures: Follower,
    harmony: HarmonyFollower,
    formants: FormantFollower,
    spectrum: SpectrumFollower,
    scope: Scope,
    midi: MidiOut,
    takes: Option<Arc<Takes>>,
    readings: Box<Readings>,
    samples_since_snapshot: usize,
}

/// The followers' latest results.
#[derive(Default)]
struct Readings {
    frames: Recent<Frame, 32>,
    spectra: Recent<Spectrum, 12>,
    harmony: Harmony,
    formants: Formants,
    peak: f32,
}

impl Analyzer {
    /// An analyzer for sound at `rate_hz`, with the default settings.
    pub fn new(rate_hz: f64) -> Self {
        let settings = Settings::default();
        Self {
            rate_hz: usable_rate(rate_hz),
            gestures: Follower::new(rate_hz, settings.range),
            harmony: HarmonyFollower::new(rate_hz),
            formants: FormantFollower::new(rate_hz),
            spectrum: SpectrumFollower::new(rate_hz),
            scope: Scope::new(rate_hz, settings.delays, settings.axes),
            midi: MidiOut::new(settings.midi),
            takes: None,
            readings: Box::default(),
            samples_since_snapshot: 0,
            settings,
        }
    }

    /// Takes the settings, which is cheap while they stay the same. A change of MIDI mode ends the
    /// notes that sound.
    pub fn set(&mut self, settings: &Settings, send: impl FnMut(MidiMessage)) {
        if *settings == self.settings {
            return;
        }
        let old = std::mem::replace(&mut self.settings, *settings);
        if settings.needs_gestures() && !old.needs_gestures() {
            self.gestures.reset();
        }
        if settings.needs_harmony() && !old.needs_harmony() {
            self.harmony.reset();
        }
        if settings.shown && !old.shown {
            self.reset_pictures();
        }
        self.gestures.set_range(settings.range);
        self.scope.set_embedding(settings.delays, settings.axes);
        self.midi.set(settings.midi, send);
    }

    /// Moves the melody's notes into `key`, from the next one on.
    pub fn set_key(&mut self, key: Option<Key>) {
        self.midi.set_key(key);
    }

    /// Keeps the melody in `takes` whenever it is followed: while it is shown or sent as MIDI.
    /// Call it off the audio thread.
    pub fn keep_in(&mut self, takes: Arc<Takes>) {
        self.takes = Some(takes);
    }

    /// Listens to one channel, and calls `send` with each MIDI message and the index of its sample.
    pub fn process(&mut self, samples: &[f32], mut send: impl FnMut(usize, MidiMessage)) {
        let Self { midi, readings, takes, .. } = self;
        let gate_db = self.settings.midi.gate_db;
        if self.settings.needs_gestures() {
            self.gestures.process(samples, |index, frame| {
                midi.follow(&frame, |message| send(index, message));
                readings.frames.push(frame);
                takes.iter().for_each(|takes| takes.push(&frame, gate_db));
            });
        }
        if self.settings.needs_harmony() {
            self.harmony.process(samples, |index, _, harmony| {
                midi.harmonise(harmony, |message| send(index, message));
                readings.harmony = *harmony;
            });
        }
        if self.settings.shown {
            self.formants.process(samples, |_, formants| readings.formants = formants);
            self.spectrum.process(samples, |_, spectrum| readings.spectra.push(*spectrum));
            self.scope.process(samples);
            let fall = (PEAK_FALL_PER_S * samples.len() as f64 / self.rate_hz).exp() as f32;
            let magnitudes = samples.iter().filter(|x| x.is_finite()).map(|x| x.abs().min(2.0));
            readings.peak = magnitudes.fold((fall * readings.peak).max(1e-9), f32::max);
            self.samples_since_snapshot = self.samples_since_snapshot.saturating_add(samples.len());
        }
    }

    /// Ends every MIDI note, as at a stop or a bypass. A sound that goes on begins a new one.
    pub fn release(&mut self, send: impl FnMut(MidiMessage)) {
        self.midi.release(send);
    }

    /// Forgets all that was heard. Notes that still sound are not forgotten: call
    /// [`Analyzer::release`] as soon as messages can be sent.
    pub fn reset(&mut self) {
        self.gestures.reset();
        self.harmony.reset();
        self.midi.forget_surroundings();
        self.reset_pictures();
    }

    fn reset_pictures(&mut self) {
        self.formants.reset();
        self.spectrum.reset();
        self.scope.reset();
        self.readings.peak = 0.0;
    }

    /// Whether enough has been heard since the last snapshot for another.
    pub fn snapshot_due(&self) -> bool {
        self.samples_since_snapshot as f64 * SNAPSHOTS_PER_S >= self.rate_hz
    }

    /// Overwrites all of `snapshot`.
    pub fn write_snapshot(&mut self, snapshot: &mut Snapshot) {
        self.samples_since_snapshot = 0;
        self.scope.draw(&mut snapshot.figure);
        snapshot.frames = self.readings.frames;
        snapshot.spectra = self.readings.spectra;
        snapshot.harmony = self.readings.harmony;
        snapshot.formants = self.readings.formants;
        snapshot.peak = self.readings.peak;
        snapshot.midi_notes = self.midi.sounding().fold(0, |notes, note| notes | 1 << note);
        let sound = self.harmony.recent(snapshot.sound.len());
        snapshot.sound.iter_mut().zip(sound).for_each(|(to, &x)| *to = x);
    }
}
