//! The whole Synth, without its plugin API.

use std::mem;
use std::sync::Arc;

use super::context::Context;
use super::controls::{Control, Controls, InputMode};
use super::event::{Event, Notes};
use super::key::Key;
use super::keyboard::Keyboard;
use super::meters::Meters;
use super::modulation::{InputFeatures, Modulator, Routes, Shared};
use super::note::Source;
use super::output::Output;
use super::prepared::Prepared;
use super::sidechain::Sidechain;
use super::snapshot::Snapshot;
use super::sound::Span;
use super::tuning::Tuning;
use super::voices::{SLOTS, Voices};
use crate::base::TICK;
use crate::base::math::{gain_of_db, limit_or_zero, usable_rate};
use crate::modal::Bus;
use crate::room::Room;

/// Events, controls and a sidechain in; stereo out.
///
/// Only [`Engine::new`] allocates, and only dropping the engine frees.
pub struct Engine {
    rate_hz: f32,
    context: Context,
    keyboard: Keyboard,
    voices: Voices,
    /// Earlier instruments, kept until no voice plays them and the caller takes them back.
    retiring: Vec<Arc<Prepared>>,
    sidechain: Sidechain,
    /// The controls of what all voices share: as the latest voice has them, if there is one.
    common: Modulator,
    input: InputFeatures,
    bus: Bus,
    room: Room,
    output: Output,
    /// Kept, because a host asks in every block and the answer takes every mode.
    tail_s: f32,
    /// Frames since the last reset.
    clock: u64,
    meters: Meters,
    watched_zone: Option<usize>,
}

impl Engine {
    /// An engine with default controls and equal temperament.
    pub fn new(rate_hz: f32, instrument: Arc<Prepared>) -> Self {
        let rate_hz = usable_rate(rate_hz.into()) as f32;
        Self {
            rate_hz,
            tail_s: instrument.tail_s(&Controls::default()),
            context: Context::new(instrument),
            common: Modulator::default(),
            input: InputFeatures::new(rate_hz),
            room: Room::new(rate_hz),
            keyboard: Keyboard::new(),
            voices: Voices::new(rate_hz),
            // Each of `SLOTS` voices can hold on to one, and one more is on its way out.
            retiring: Vec::with_capacity(SLOTS + 1),
            sidechain: Sidechain::new(rate_hz),
            bus: Bus::new(),
            output: Output::new(rate_hz),
            clock: 0,
            meters: Meters::default(),
            watched_zone: None,
        }
    }

    /// Plays at the level of the recording, not one matched across instruments, and leaves all up
    /// to full scale unlimited.
    pub fn keep_recorded_level(&mut self) {
        self.context.keeps_recorded_level = true;
        self.output.pass_full_scale();
    }

    /// Falls silent at once, and lets go of every key, wheel and pedal.
    pub fn reset(&mut self) {
        self.keyboard.reset();
        self.voices.clear();
        self.context.channels.reset_controllers();
        self.sidechain.reset();
        self.output.reset();
        self.input.reset();
        self.room.clear();
        self.context.sources = Shared::default();
        (self.clock, self.meters.read_s) = (0, 0.0);
        self.follow_controls();
    }

    /// The instrument that new notes play.
    pub fn instrument(&self) -> &Arc<Prepared> {
        &self.context.instrument
    }

    /// Plays new notes on `instrument`, and lets the sounding ones ring out as they are.
    /// Gives what [`Self::take_retired`] would.
    #[must_use = "dropping an instrument frees memory, so send it to another thread"]
    pub fn set_instrument(&mut self, instrument: Arc<Prepared>) -> Option<Arc<Prepared>> {
        self.voices.sounding.iter_mut().for_each(|voice| voice.freeze(&self.context));
        let old = mem::replace(&mut self.context.instrument, instrument);
        self.update_tail();
        // One reference is enough to keep it, so dropping a second frees nothing.
        if !self.retiring.iter().any(|kept| Arc::ptr_eq(kept, &old)) {
            self.retiring.push(old);
        }
        self.take_retired()
    }

    /// An earlier instrument that no voice plays any more, to be dropped on another thread.
    #[must_use = "dropping an instrument frees memory, so send it to another thread"]
    pub fn take_retired(&mut self) -> Option<Arc<Prepared>> {
        let voices = &self.voices.sounding;
        let is_unused = |old| !voices.iter().any(|voice| Arc::ptr_eq(&voice.instrument, old));
        let index = self.retiring.iter().position(is_unused)?;
        Some(self.retiring.swap_remove(index))
    }

    /// Tunes the notes that start from now on.
    pub fn set_tuning(&mut self, tuning: &Tuning) {
        self.context.tuning = *tuning;
    }

    /// Lets a tuning from outside, such as that of an MTS-ESP master, stand in for the engine's own,
    /// or with `None` ends that. Notes that already sound follow it.
    pub fn set_outside_tuning(&mut self, tuning: Option<&Tuning>) {
        if self.context.outside_tuning.as_ref() == tuning {
            return;
        }
        self.context.outside_tuning = tuning.copied();
        for note in self.voices.sounding.iter_mut().map(|voice| &mut voice.note) {
            let new_hz = note.key().and_then(|key| self.context.tuning().pitch_hz(key.number));
            note.pitch.tuned_hz = note.pitch.tuned_hz.map(|old_hz| new_hz.unwrap_or(old_hz));
        }
    }

    /// The controls as they were last set.
    pub fn controls(&self) -> &Controls {
        &self.context.controls
    }

    /// Glides to these controls. It is cheap when nothing has changed.
    pub fn set_controls(&mut self, controls: &Controls) {
        let context = &mut self.context;
        if context.controls == *controls {
            return;
        }
        let before = mem::replace(&mut context.controls, *controls);
        let changed = |control| (before[control] != controls[control]).then(|| controls[control]);
        if let Some(zone) = changed(Control::Mpe) {
            context.channels.set_zones(zone == 1.0, zone == 2.0);
        }
        if let Some(semitones) = changed(Control::BendRange) {
            context.channels.set_bend_range(semitones);
        }
        if let Some(limit) = changed(Control::Voices) {
            self.voices.limit(limit as usize);
        }
        let ringing = [
            Control::Decay,
            Control::Damping,
            Control::DecayTracking,
            Control::Release,
            Control::Room,
            Control::RoomTime,
        ];
        if ringing.into_iter().any(|control| changed(control).is_some()) {
            self.update_tail();
        }
        self.follow_controls();
    }

    /// Lets these routes move the controls from now on.
    pub fn set_routes(&mut self, routes: &Routes) {
        if mem::replace(&mut self.context.routes, *routes) != *routes {
            self.update_tail();
            self.follow_controls();
        }
    }

    /// Gives synced LFOs the host's tempo, and while it plays the place in its song, in beats.
    pub fn set_transport(&mut self, beats_per_minute: f64, beat: Option<f64>) {
        let Context { controls, sources, .. } = &mut self.context;
        if (1.0..=2000.0).contains(&beats_per_minute) {
            sources.beats_per_s = beats_per_minute / 60.0;
        }
        let Some(beat) = beat.filter(|beat| beat.is_finite()) else { return };
        // The LFOs stand at the start of the present tick.
        let since_tick_s = (self.clock % TICK as u64) as f64 / f64::from(self.rate_hz);
        let beat = beat - since_tick_s * sources.beats_per_s;
        let of_voices = self.voices.sounding.iter_mut().map(|voice| &mut voice.modulator.lfos);
        of_voices.chain([&mut sources.lfos]).for_each(|lfos| lfos.locate(controls, beat));
    }

    fn update_tail(&mut self) {
        let Context { instrument, controls, routes, .. } = &self.context;
        self.tail_s = instrument.tail_s(&routes.longest_tail(controls));
    }

    /// Passes the controls on to what all voices share.
    fn follow_controls(&mut self) {
        let Context { controls: base, routes, sources, channels, .. } = &self.context;
        let latest = self.voices.sounding.last();
        self.common = latest.map_or_else(Modulator::default, |voice| voice.modulator);
        self.common.lfos = latest.map_or(sources.lfos, |voice| voice.modulator.lfos);
        let played =
            latest.map_or_else(|| channels.inflection(0), |voice| voice.note.inflection(channels));
        self.common.resolve(base, routes, sources, latest.map(|voice| &voice.note), &played);

        let controls = &self.common.controls;
        let mix =
            if controls.input_mode() == InputMode::Off { 1.0 } else { controls[Control::Mix] };
        // What routes add to the level, each voice adds for itself.
        let level = gain_of_db(base[Control::Level]);
        self.output.wet.aim(level * mix);
        self.output.dry.aim(level * (1.0 - mix));
        self.sidechain.set_controls(controls);
        self.room.set(
            controls[Control::Room],
            controls[Control::RoomTime],
            controls[Control::RoomDamping],
        );
        if self.clock == 0 {
            self.output.reset();
            self.sidechain.arrive();
            self.room.arrive();
        }
    }

    /// Acts on an event before the next sample.
    pub fn handle(&mut self, event: Event) {
        let now_s = self.now_s();
        let Self { context, keyboard, voices, .. } = self;
        let share = |value: f32| limit_or_zero(value, 0.0, 1.0);
        match event {
            Event::NoteOn { channel, key: number, id, velocity } => {
                let key =
                    Key { channel: channel % 16, number, id, velocity: share(velocity), serial: 0 };
                keyboard.press(context, voices, key, now_s);
            }
            Event::NoteOff(notes) => keyboard.release(context, voices, notes, now_s),
            Event::Choke(notes) => keyboard.choke(voices, notes),
            Event::Note(notes, expression) => {
                voices.among(notes).for_each(|voice| voice.note.express(expression));
            }
            Event::Modulate { notes, control, amount } => {
                voices.among(notes).for_each(|voice| voice.modulator.offset(control, amount));
            }
            Event::Bend { channel, amount } => {
                context.channels.controllers(channel).bend = limit_or_zero(amount, -1.0, 1.0);
            }
            Event::Pressure { channel, amount } => {
                context.channels.controllers(channel).pressure = Some(share(amount));
            }
            Event::Controller { channel, number, value } => {
                keyboard.control(&mut context.channels, voices, channel % 16, number, share(value));
            }
            Event::Strike(strength) => {
                voices.strike(context, context.instrument.middle_zone, strength)
            }
            Event::StrikeZone { zone, strength } => voices.strike(context, zone, strength),
            Event::Gesture(Some(gesture)) => voices.point(context, Source::Point, gesture),
            Event::Formants(formants) => voices.set_formants(formants),
            Event::Gesture(None) => voices.let_go(Source::Point),
        }
    }

    /// A note that has come to its end, for hosts that want to know. Every [`Event::NoteOn`] is
    /// given once, as long as this is called until it gives `None` after each block.
    pub fn take_ended(&mut self) -> Option<Notes> {
        self.keyboard.take_ended(&self.voices)
    }

    fn now_s(&self) -> f64 {
        self.clock as f64 / f64::from(self.rate_hz)
    }

    /// Overwrites `left` and `right`, as far as the shorter goes. A mono sidechain is given twice,
    /// and one that is too short is followed by silence.
    pub fn process(&mut self, sidechain: Option<[&[f32]; 2]>, left: &mut [f32], right: &mut [f32]) {
        let (frames, input) = (left.len().min(right.len()), sidechain.unwrap_or_default());
        self.sidechain.meter(input);
        let mut done = 0;
        while done < frames {
            if self.is_at_rest() {
                left[done..].fill(0.0);
                right[done..].fill(0.0);
                let before = self.clock / TICK as u64;
                self.clock += (frames - done) as u64;
                self.advance_lfos(self.clock / TICK as u64 - before);
                return;
            }
            let to_tick = TICK - (self.clock % TICK as u64) as usize;
            let input = input.map(|channel| channel.get(done..).unwrap_or_default());
            let span = self.sidechain.listen(
                input,
                to_tick.min(frames - done),
                &self.context,
                &mut self.voices,
            );
            if self.follows_input() {
                self.input.listen(input, span);
            }
            self.render(&mut left[done..][..span], &mut right[done..][..span]);
            (done, self.clock) = (done + span, self.clock + span as u64);
            if span == to_tick {
                self.tick();
            }
        }
    }

    /// Whether nothing sounds, and no input could make it.
    fn is_idle(&self) -> bool {
        self.voices.sounding.is_empty() && self.sidechain.is_at_rest() && self.room.is_silent()
    }

    /// Whether there is nothing to compute.
    fn is_at_rest(&self) -> bool {
        self.is_idle()
            && self.output.is_at_rest()
            && self.room.is_at_rest()
            && !self.follows_input()
    }

    fn follows_input(&self) -> bool {
        self.context.routes.iter().any(|(source, ..)| source.is_input())
    }

    fn tick(&mut self) {
        let now_s = self.now_s();
        self.advance_lfos(1);
        self.context.sources.input = self.input.values;
        self.sidechain.tick(&self.context, &mut self.voices);
        self.keyboard.tick(&self.context, &mut self.voices, now_s);
        self.voices.tick(&self.context, TICK as f32 / self.rate_hz);
        if !self.is_idle() {
            self.follow_controls();
        }
        self.room.tick();
    }

    fn advance_lfos(&mut self, ticks: u64) {
        let Context { controls, sources, .. } = &mut self.context;
        sources.lfos.advance(controls, sources.beats_per_s, TICK as f32 / self.rate_hz, ticks);
    }

    fn render(&mut self, left: &mut [f32], right: &mut [f32]) {
        left.fill(0.0);
        right.fill(0.0);
        let (drive, breath) = (self.sidechain.drive(), self.sidechain.breath());
        let mut span = Span {
            drive,
            breath,
            sympathy: None,
            body: [0.0; TICK],
            bus: &mut self.bus,
            left,
            right,
        };
        self.voices.render(&self.context, self.common.controls[Control::Sympathy], &mut span);
        if !left.iter().chain(&*right).fold(true, |finite, sample| finite & sample.is_finite()) {
            self.voices.clear();
            left.fill(0.0);
            right.fill(0.0);
        }
        self.room.process(left, right);
        self.output.process(self.sidechain.dry(), left, right);
    }

    /// Whether no voice or echo can be heard. A held key may still be woken by pressure or the sidechain.
    pub fn is_silent(&self) -> bool {
        self.room.is_silent() && self.voices.sounding.iter().all(|voice| voice.is_silent())
    }

    /// A bit for each key that is down, the lowest for key 0.
    pub fn keys_down(&self) -> u128 {
        self.keyboard.keys_down()
    }

    /// How long the sound may go on once every key and pedal is up and the sidechain is quiet.
    pub fn tail_s(&self) -> f32 {
        self.tail_s
    }

    /// A stream of [`Event::Gesture`] is read once in this many frames from its start, and each
    /// point is reached at the next reading.
    pub fn gesture_lag_frames(&self) -> usize {
        self.voices.pool.gesture_lag_frames
    }

    /// Chooses the zone whose modes a snapshot shows. Until then, and if the instrument has no such
    /// zone, it is the middle one.
    pub fn watch_zone(&mut self, index: usize) {
        self.watched_zone = Some(index);
    }

    /// Overwrites `snapshot`. It reads every mode of every voice, so call it about as often as an
    /// editor draws, and not at all while none is open.
    pub fn snapshot(&mut self, snapshot: &mut Snapshot) {
        let [left, right] = mem::take(&mut self.output.peaks);
        let peaks = [left, right, mem::take(&mut self.sidechain.peak)];
        let [left, right, input_peak] = self.meters.read(peaks, self.now_s());
        let voices = || self.voices.sounding.iter().filter(|voice| !voice.is_silent());
        let instrument = &self.context.instrument;
        *snapshot = Snapshot {
            voices: voices().filter(|voice| !voice.is_fading()).count(),
            keys_down: self.keys_down(),
            output_peaks: [left, right],
            input_peak,
            modulated: self.common.controls,
            is_limiting: self.output.is_limiting(),
            watched_zone: self
                .watched_zone
                .filter(|&zone| zone < instrument.zones)
                .unwrap_or(instrument.middle_zone),
            ..Snapshot::default()
        };
        for voice in voices().filter(|voice| voice.is_current()) {
            voice.show(snapshot);
        }
        let gain = self.context.gain(instrument) * instrument.parts[snapshot.watched_zone].gain;
        snapshot.mode_levels.iter_mut().for_each(|level| *level /= gain);
    }
}
