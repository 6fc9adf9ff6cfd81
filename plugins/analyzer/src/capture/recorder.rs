//! The audio thread's side of a capture. What it records does not depend on the block size.

use std::sync::atomic::Ordering::Relaxed;

use ringbuf::traits::{Consumer, Observer, Producer};

use super::store::{Hatch, Return, Store, Tape};
use super::trigger::{STEP_S, Trigger, Verdict};
use super::{Gauge, Switch};

const MAX_S: f32 = 60.0;
/// The most on one tape, 128 MB. Only many channels at a high rate reach it before [`MAX_S`].
const MAX_SAMPLES: usize = 32_000_000;
/// The steps kept from before an onset was noticed: the attack, and some of the room.
const LEAD_IN_STEPS: usize = 6;
const MAX_CHANNELS: usize = 8;
/// Levels leave out what lies below this, so that DC and rumble start nothing.
const RUMBLE_HZ: f32 = 25.0;
/// +40 dBFS. Anything louder is a fault upstream.
const MAX_SAMPLE: f32 = 100.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Idle,
    Waiting,
    Recording,
}

pub(crate) struct Recorder {
    rate_hz: f32,
    channels: usize,
    tape_samples: usize,
    hatch: Hatch,
    tape: Option<Tape>,
    phase: Phase,
    seen: u32,
    trigger: Trigger,
    /// The last steps, interleaved. `frame` is where the next goes.
    lead_in: Vec<f32>,
    frame: usize,
    /// How many frames of it were heard since the last reset.
    lead_in_frames: usize,
    step_frames: usize,
    energy: f32,
    rumble: [f32; MAX_CHANNELS],
}

impl Recorder {
    /// Also gives the worker's side.
    pub fn new(rate_hz: f32, channels: usize) -> (Self, Store) {
        let channels = channels.clamp(1, MAX_CHANNELS);
        let step_frames = ((STEP_S * rate_hz) as usize).clamp(1, MAX_SAMPLES / 512);
        let most_frames = ((MAX_S * rate_hz) as usize).min(MAX_SAMPLES / channels);
        let tape_samples = most_frames.max(LEAD_IN_STEPS * step_frames) * channels;
        let (store, hatch) = Store::new(rate_hz.into(), channels, tape_samples);
        let recorder = Self {
            rate_hz,
            channels,
            tape_samples,
            hatch,
            tape: None,
            phase: Phase::Idle,
            seen: 0,
            trigger: Trigger::new(),
            lead_in: vec![0.0; LEAD_IN_STEPS * step_frames * channels],
            frame: 0,
            lead_in_frames: 0,
            step_frames,
            energy: 0.0,
            rumble: [0.0; MAX_CHANNELS],
        };
        (recorder, store)
    }

    /// Stays armed across a change of format, and does not take an old flip for a new one.
    pub fn take_over_from(&mut self, old: &Self) {
        self.seen = old.seen;
        self.phase = if old.phase == Phase::Waiting { Phase::Waiting } else { Phase::Idle };
    }

    fn is_armed(&self) -> bool {
        self.phase != Phase::Idle
    }

    /// Forgets what came before a jump in the input, unless it is being recorded.
    pub fn reset(&mut self) {
        if self.phase != Phase::Recording {
            (self.trigger, self.rumble) = (Trigger::new(), [0.0; MAX_CHANNELS]);
            (self.frame, self.lead_in_frames, self.energy) = (0, 0, 0.0);
        }
    }

    /// Ends a recording in progress. A capture that still waits stays armed.
    pub fn interrupt(&mut self, gauge: &Gauge) {
        if self.phase == Phase::Recording {
            self.finish(gauge);
            self.show(gauge);
        }
    }

    pub fn process(&mut self, channels: &[&mut [f32]], switch: &Switch, gauge: &Gauge) {
        if let Some(on) = switch.news(&mut self.seen) {
            if self.phase == Phase::Recording || !on {
                self.finish(gauge);
            }
            if on {
                self.phase = Phase::Waiting;
                self.trigger.arm();
            }
        }
        self.change_tapes();
        let (frames, mut done) = (channels.first().map_or(0, |channel| channel.len()), 0);
        while done < frames {
            let count = (self.step_frames - self.frame % self.step_frames).min(frames - done);
            self.take_in(channels, done, count);
            done += count;
            if self.frame.is_multiple_of(self.step_frames) {
                self.step(gauge);
            }
        }
        self.show(gauge);
    }

    fn show(&self, gauge: &Gauge) {
        let frames = self.tape.as_ref().map_or(0, Vec::len) / self.channels;
        gauge.recorded_s.store(frames as f32 / self.rate_hz, Relaxed);
        gauge.armed.store(self.is_armed(), Relaxed);
        gauge.seen.store(self.seen, Relaxed);
    }

    /// A tape is taken only while there is room to send it back, so none is ever freed here.
    fn change_tapes(&mut self) {
        if self.hatch.returns.vacant_len() < 2 {
            return;
        }
        let (mut spare, is_waiting) = (self.hatch.warm.try_pop(), self.phase == Phase::Waiting);
        if is_waiting && spare.is_some() {
            std::mem::swap(&mut spare, &mut self.tape);
        } else if is_waiting && self.tape.is_none() {
            self.tape = self.hatch.blanks.try_pop();
        }
        self.hatch.returns.push_iter(spare.map(Return::Unused).into_iter());
    }

    /// Takes `count` frames, which all lie in one step.
    fn take_in(&mut self, channels: &[&mut [f32]], from: usize, count: usize) {
        let span = &mut self.lead_in[self.frame * self.channels..][..count * self.channels];
        let tracking = std::f32::consts::TAU * RUMBLE_HZ / self.rate_hz.max(1000.0);
        for (frame, slots) in span.chunks_exact_mut(self.channels).enumerate() {
            for ((slot, rumble), channel) in slots.iter_mut().zip(&mut self.rumble).zip(channels) {
                let sample = channel.get(from + frame).copied().unwrap_or(0.0);
                *slot = if sample.abs() <= MAX_SAMPLE { sample } else { 0.0 };
                let sound = *slot - *rumble;
                *rumble += tracking * sound;
                self.energy += sound * sound;
            }
        }
        if let (Phase::Recording, Some(tape)) = (self.phase, &mut self.tape) {
            tape.extend_from_slice(&span[..span.len().min(self.tape_samples - tape.len())]);
        }
        let capacity = LEAD_IN_STEPS * self.step_frames;
        self.frame = (self.frame + count) % capacity;
        self.lead_in_frames = capacity.min(self.lead_in_frames + count);
    }

    fn step(&mut self, gauge: &Gauge) {
        let samples = (self.step_frames * self.channels) as f32;
        self.trigger.push(std::mem::take(&mut self.energy) / samples);
        let Some(tape) = &mut self.tape else { return };
        match self.phase {
            Phase::Waiting if self.trigger.starts() => {
                let (newer, older) = self.lead_in.split_at(self.frame * self.channels);
                let unheard = self.lead_in.len() - self.lead_in_frames * self.channels;
                tape.extend(older.iter().chain(newer).skip(unheard));
                self.phase = Phase::Recording;
            }
            Phase::Recording => match self.trigger.judge() {
                Verdict::GoesOn if tape.len() < self.tape_samples => {}
                Verdict::GoesOn | Verdict::Ended => self.finish(gauge),
                Verdict::FalseStart => {
                    tape.clear();
                    self.phase = Phase::Waiting;
                }
            },
            Phase::Idle | Phase::Waiting => {}
        }
    }

    fn finish(&mut self, gauge: &Gauge) {
        self.phase = Phase::Idle;
        let Some(tape) = self.tape.take() else { return };
        let returned = if tape.is_empty() { Return::Silent(tape) } else { Return::Recorded(tape) };
        gauge.in_transit.fetch_add(u32::from(matches!(returned, Return::Recorded(_))), Relaxed);
        self.hatch.returns.push_iter([returned].into_iter());
    }
}
