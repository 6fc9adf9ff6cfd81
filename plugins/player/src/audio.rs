//! All that the plugin does on the audio thread.

use std::ops::Range;
use std::sync::Arc;

use eigentone_capture::CaptureAudio;
use eigentone_dsp::play::{Engine, Event, Snapshot};
use eigentone_instruments::EngineFeed;
use eigentone_plugin::{Input, MtsClient};
use nice_plug::prelude::{NoteEvent, Transport};
use ringbuf::traits::Consumer;

use crate::channels::AudioEnds;
use crate::chord;
use crate::note_ends::NoteEnds;
use crate::params::PlayerParams;

/// The host's input and output may be one buffer, so input is copied out in spans of this length.
const SPAN: usize = 256;
const SNAPSHOTS_PER_S: f32 = 60.0;

pub(crate) struct Audio {
    /// Whether only the first channel of the main buffer holds input.
    pub has_mono_input: bool,
    params: Arc<PlayerParams>,
    feed: EngineFeed,
    recorder: Option<CaptureAudio>,
    ends: AudioEnds,
    /// Made on activation.
    engine: Option<Engine>,
    mts: Option<MtsClient>,
    keys: Keys,
    rate_hz: f32,
    frames_since_snapshot: usize,
    shown: Snapshot,
}

/// The way of events and controls to the engine.
struct Keys {
    note_ends: NoteEnds,
    /// A bit for each key that the held chord keeps down.
    held: u128,
}

impl Keys {
    fn new() -> Self {
        Self { note_ends: NoteEnds::new(), held: 0 }
    }

    /// Gives the engine the present controls and chord.
    fn follow(&mut self, params: &PlayerParams, engine: &mut Engine) {
        let wanted = if params.hold.value() { params.chord.bits() } else { 0 };
        chord::hold(engine, std::mem::replace(&mut self.held, wanted), wanted);
        engine.set_controls(&params.played(engine.keys_down() != 0));
    }

    fn play(&mut self, params: &PlayerParams, engine: &mut Engine, event: Event) {
        if !(params.hold.value() && params.chord.takes(event)) {
            self.note_ends.count(event);
            engine.handle(event);
        }
        if params.role.is_effect && matches!(event, Event::NoteOn { .. } | Event::NoteOff(_)) {
            self.follow(params, engine);
        }
    }
}

impl Audio {
    pub fn new(
        params: Arc<PlayerParams>,
        feed: EngineFeed,
        recorder: Option<CaptureAudio>,
        ends: AudioEnds,
    ) -> Self {
        let shown = Snapshot::default();
        Self {
            has_mono_input: false,
            params,
            feed,
            recorder,
            ends,
            engine: None,
            mts: MtsClient::connect(),
            keys: Keys::new(),
            rate_hz: 0.0,
            frames_since_snapshot: 0,
            shown,
        }
    }

    /// The one call here that allocates, and that the audio thread never makes.
    pub fn start(&mut self, rate_hz: f32) {
        let store = &self.params.store;
        let mut engine = Engine::new(rate_hz, store.loaded().prepared.clone());
        engine.set_routes(&store.loaded().routes());
        engine.set_tuning(&store.scala().tuning().unwrap_or_default());
        engine.set_controls(&self.params.played(false));
        self.params.frontend.host.set_tail_s(engine.tail_s());
        (self.engine, self.rate_hz) = (Some(engine), rate_hz);
        self.keys = Keys::new();
        self.ends.events.clear();
        self.recorder.iter_mut().for_each(|recorder| recorder.start(rate_hz, 2));
    }

    pub fn reset(&mut self) {
        self.engine.iter_mut().for_each(Engine::reset);
        self.recorder.iter_mut().for_each(CaptureAudio::reset);
    }

    /// Hands over a recording in progress, since no more sound may come.
    pub fn stop(&mut self) {
        self.recorder.iter_mut().for_each(CaptureAudio::stop);
    }

    /// Gives synced LFOs the host's tempo, and while it plays its place in the song.
    pub fn follow(&mut self, transport: &Transport) {
        if let (Some(engine), Some(tempo)) = (&mut self.engine, transport.tempo) {
            engine.set_transport(tempo, transport.pos_beats().filter(|_| transport.playing));
        }
    }

    /// Replaces the input in `main` with the output. Each of `inputs` comes with its frame.
    pub fn process(
        &mut self,
        main: &mut [&mut [f32]],
        sidechain: &[&mut [f32]],
        inputs: &mut dyn Iterator<Item = (usize, Input)>,
    ) {
        let Some(engine) = &mut self.engine else { return };
        if let (true, [left, right]) = (self.has_mono_input, &mut *main) {
            right.copy_from_slice(left);
        }
        let frontend = &self.params.frontend;
        self.feed.update(engine);
        self.keys.follow(&self.params, engine);
        engine.set_outside_tuning(self.mts.as_ref().and_then(MtsClient::tuning).as_ref());
        for event in self.ends.events.pop_iter() {
            self.keys.play(&self.params, engine, event);
        }

        let (frames, mut done) = (main.first().map_or(0, |channel| channel.len()), 0);
        if let Some(recorder) = &mut self.recorder {
            for from in (0..frames).step_by(SPAN) {
                let span = from..frames.min(from + SPAN);
                let mut input = summed_input(main, sidechain, span.clone());
                recorder.record(&input.each_mut().map(|side| &mut side[..span.len()]), false);
            }
        }
        for (frame, input) in inputs {
            let until = frame.clamp(done, frames);
            render(engine, main, sidechain, done..until);
            match input {
                Input::Play(Event::Controller { number, value, .. })
                    if let Some(control) = self.params.midi_learn.moved(number) =>
                {
                    self.params.put(control, control.info().value_at(value));
                    self.keys.follow(&self.params, engine);
                }
                Input::Modulation { notes, parameter, travel } => {
                    let event = self.params.note_modulation(notes, parameter, travel);
                    event.into_iter().for_each(|event| engine.handle(event));
                }
                Input::Play(event) => self.keys.play(&self.params, engine, event),
                Input::Program(number) if self.params.program_change.value() => {
                    self.feed.ask_for_program(number);
                    if frontend.host.is_offline() {
                        self.feed.wait_for_program();
                        self.feed.update(engine);
                        self.keys.follow(&self.params, engine);
                    }
                }
                _ => {}
            }
            done = until;
        }
        render(engine, main, sidechain, done..frames);

        self.frames_since_snapshot = self.frames_since_snapshot.saturating_add(frames);
        let is_due = self.frames_since_snapshot as f32 >= self.rate_hz / SNAPSHOTS_PER_S;
        if is_due && frontend.has_editor() {
            self.frames_since_snapshot = 0;
            self.ends.watched_zone.fresh();
            self.ends.watched_zone.current().into_iter().for_each(|&zone| engine.watch_zone(zone));
            let snapshot = self.ends.snapshots.input_buffer_mut();
            engine.snapshot(snapshot);
            if *snapshot != self.shown {
                self.shown = *snapshot;
                self.ends.snapshots.publish();
                frontend.window.request_repaint();
            }
        }
        frontend.host.set_tail_s(engine.tail_s());
    }

    /// Gives `send` the end of each note that is over, at this frame.
    pub fn report_ended(&mut self, frame: usize, send: impl FnMut(NoteEvent<()>)) {
        let ended = std::iter::from_fn(|| self.engine.as_mut()?.take_ended());
        ended.filter_map(|notes| self.keys.note_ends.end(notes, frame)).for_each(send);
    }
}

/// Both sides of the main input and the sidechain together, over at most [`SPAN`] frames.
fn summed_input(
    main: &[&mut [f32]],
    sidechain: &[&mut [f32]],
    span: Range<usize>,
) -> [[f32; SPAN]; 2] {
    [0, 1].map(|side| {
        let mut sum = [0.0; SPAN];
        for port in [main, sidechain] {
            let channel = port.get(side).or(port.first()).and_then(|c| c.get(span.clone()));
            sum.iter_mut().zip(channel.unwrap_or_default()).for_each(|(sum, x)| *sum += x);
        }
        sum
    })
}

fn render(
    engine: &mut Engine,
    main: &mut [&mut [f32]],
    sidechain: &[&mut [f32]],
    at: Range<usize>,
) {
    for from in at.clone().step_by(SPAN) {
        let span = from..at.end.min(from + SPAN);
        let input = summed_input(main, sidechain, span.clone());
        let input = Some([&input[0][..span.len()], &input[1][..span.len()]]);
        match main {
            [left, right, ..] => engine.process(input, &mut left[span.clone()], &mut right[span]),
            [mono] => {
                let (mono, mut right) = (&mut mono[span], [0.0; SPAN]);
                engine.process(input, mono, &mut right);
                mono.iter_mut().zip(right).for_each(|(left, right)| *left = 0.5 * (*left + right));
            }
            [] => {}
        }
    }
}
