//! All that the Synth does on the audio thread.

use std::ops::Range;
use std::sync::Arc;

use eigentone_dsp::play::{Engine, Event, Snapshot};
use ringbuf::traits::{Consumer, Observer, Producer};

use crate::params::SynthParams;
use crate::shared::AudioEnds;

/// The host's input and output may be one buffer, so input is copied out in spans of this length.
const SPAN: usize = 256;
const SNAPSHOTS_PER_S: f32 = 60.0;

pub(crate) struct Audio {
    params: Arc<SynthParams>,
    ends: AudioEnds,
    /// Made on activation.
    engine: Option<Engine>,
    rate_hz: f32,
    frames_since_snapshot: usize,
    shown: Snapshot,
}

impl Audio {
    pub fn new(params: Arc<SynthParams>, ends: AudioEnds) -> Self {
        let shown = Snapshot::default();
        Self { params, ends, engine: None, rate_hz: 0.0, frames_since_snapshot: 0, shown }
    }

    /// The one call here that allocates, and that the audio thread never makes.
    pub fn start(&mut self, rate_hz: f32) {
        let shared = &self.params.shared;
        let mut engine = Engine::new(rate_hz, shared.loaded().prepared.clone());
        engine.set_tuning(&shared.scala().tuning().unwrap_or_default());
        (self.engine, self.rate_hz) = (Some(engine), rate_hz);
        self.ends.events.clear();
    }

    pub fn reset(&mut self) {
        self.engine.iter_mut().for_each(Engine::reset);
    }

    /// Replaces the input in `main` with the output, and gives the length of the tail in frames.
    /// `next_event` gives each event with its frame.
    pub fn process(
        &mut self,
        main: &mut [&mut [f32]],
        sidechain: &[&mut [f32]],
        mut next_event: impl FnMut() -> Option<(usize, Event)>,
    ) -> u32 {
        let Some(engine) = &mut self.engine else { return 0 };
        take_news(engine, &mut self.ends);
        engine.set_controls(&self.params.heard());
        self.ends.events.pop_iter().for_each(|event| engine.handle(event));

        let (frames, mut done) = (main.first().map_or(0, |channel| channel.len()), 0);
        while let Some((frame, event)) = next_event() {
            let until = frame.clamp(done, frames);
            render(engine, main, sidechain, done..until);
            engine.handle(event);
            done = until;
        }
        render(engine, main, sidechain, done..frames);

        self.frames_since_snapshot = self.frames_since_snapshot.saturating_add(frames);
        let is_due = self.frames_since_snapshot as f32 >= self.rate_hz / SNAPSHOTS_PER_S;
        if is_due && self.params.shared.is_watched() {
            self.frames_since_snapshot = 0;
            let snapshot = self.ends.snapshots.input_buffer_mut();
            engine.snapshot(snapshot);
            if *snapshot != self.shown {
                self.shown = *snapshot;
                self.ends.snapshots.publish();
                self.params.shared.window.request_repaint();
            }
        }
        // The greatest value means an endless tail to a host.
        ((engine.tail_s() * self.rate_hz) as u32).min(i32::MAX as u32 - 1)
    }
}

/// Swaps in a new instrument or tuning, and sends an old instrument away to be freed.
fn take_news(engine: &mut Engine, ends: &mut AudioEnds) {
    if let Some(Some(tuning)) = ends.tunings.fresh() {
        engine.set_tuning(tuning);
    }
    if ends.retired.is_full() {
        return;
    }
    let slot = ends.instruments.fresh();
    let old = match slot.and_then(|slot| slot.take_if(|new| !Arc::ptr_eq(new, engine.instrument())))
    {
        Some(new) => engine.set_instrument(new),
        None => engine.take_retired(),
    };
    ends.retired.push_iter(old.into_iter());
}

fn render(
    engine: &mut Engine,
    main: &mut [&mut [f32]],
    sidechain: &[&mut [f32]],
    at: Range<usize>,
) {
    for from in at.clone().step_by(SPAN) {
        let span = from..at.end.min(from + SPAN);
        let input = [0, 1].map(|side| {
            let mut sum = [0.0; SPAN];
            for port in [&*main, sidechain] {
                let channel = port.get(side).or(port.first()).and_then(|c| c.get(span.clone()));
                sum.iter_mut().zip(channel.unwrap_or_default()).for_each(|(sum, x)| *sum += x);
            }
            sum
        });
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
