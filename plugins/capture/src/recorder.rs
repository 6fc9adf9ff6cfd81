//! The audio thread's side of a capture. What it records does not depend on the block size.

#[cfg(test)]
mod tests;

use ringbuf::traits::{Consumer, Observer, Producer};

use crate::buffers::{Buffer, BufferPool, CHUNK_SAMPLES, RecorderEnds, RecordingId, Return};
use crate::status::{RecorderStatus, Switch};
use crate::trigger::{STEP_S, Trigger, Verdict};

const MAX_S: f32 = 60.0;
/// The most in one buffer, 128 MB. Only many channels at a high rate reach it before [`MAX_S`].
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
    /// Whether it waits for the next sound after each one, and lets the worker follow along.
    pub keeps_listening: bool,
    rate_hz: f32,
    channels: usize,
    buffer_samples: usize,
    ends: RecorderEnds,
    buffer: Option<Buffer>,
    phase: Phase,
    id: RecordingId,
    /// Whether the latest press of Capture has given a recording.
    has_recorded: bool,
    /// How much of the buffer has gone to the worker in chunks.
    sent_samples: usize,
    trigger: Trigger,
    /// The last steps, interleaved. `frame` is where the next goes.
    lead_in: Vec<f32>,
    frame: usize,
    /// How many frames of it have come in since the last reset.
    lead_in_frames: usize,
    step_frames: usize,
    energy: f32,
    rumble: [f32; MAX_CHANNELS],
}

impl Recorder {
    /// Also gives the worker's side.
    pub fn new(rate_hz: f32, channels: usize) -> (Self, BufferPool) {
        let channels = channels.clamp(1, MAX_CHANNELS);
        let step_frames = ((STEP_S * rate_hz) as usize).clamp(1, MAX_SAMPLES / 512);
        let most_frames = ((MAX_S * rate_hz) as usize).min(MAX_SAMPLES / channels);
        let buffer_samples = most_frames.max(LEAD_IN_STEPS * step_frames) * channels;
        let (pool, ends) = BufferPool::new(rate_hz.into(), channels, buffer_samples);
        let recorder = Self {
            keeps_listening: false,
            rate_hz,
            channels,
            buffer_samples,
            ends,
            buffer: None,
            phase: Phase::Idle,
            id: RecordingId::default(),
            has_recorded: false,
            sent_samples: 0,
            trigger: Trigger::new(),
            lead_in: vec![0.0; LEAD_IN_STEPS * step_frames * channels],
            frame: 0,
            lead_in_frames: 0,
            step_frames,
            energy: 0.0,
            rumble: [0.0; MAX_CHANNELS],
        };
        (recorder, pool)
    }

    /// Stays armed across a change of format, and does not take an old flip for a new one.
    pub fn take_over_from(&mut self, old: &Self) {
        (self.id, self.has_recorded) = (old.id, old.has_recorded);
        self.phase = if old.phase == Phase::Waiting { Phase::Waiting } else { Phase::Idle };
    }

    /// Forgets what came before a jump in the input, unless it is being recorded.
    pub fn reset(&mut self) {
        if self.phase != Phase::Recording {
            (self.trigger, self.rumble) = (Trigger::new(), [0.0; MAX_CHANNELS]);
            (self.frame, self.lead_in_frames, self.energy) = (0, 0, 0.0);
        }
    }

    /// Ends a recording in progress. A capture that still waits stays armed.
    pub fn interrupt(&mut self, status: &RecorderStatus) {
        if self.phase == Phase::Recording {
            self.finish(status);
            self.publish(status);
        }
    }

    pub fn process(&mut self, channels: &[&mut [f32]], switch: &Switch, status: &RecorderStatus) {
        let mut press = self.id.press;
        if let Some(on) = switch.flipped_since(&mut press) {
            if self.phase == Phase::Recording || !on {
                self.finish(status);
            }
            (self.id.press, self.has_recorded) = (press, false);
            if on {
                self.wait_for_onset();
            }
        }
        self.swap_buffers();
        let (frames, mut done) = (channels.first().map_or(0, |channel| channel.len()), 0);
        while done < frames {
            let count = (self.step_frames - self.frame % self.step_frames).min(frames - done);
            self.record(channels, done, count);
            done += count;
            if self.frame.is_multiple_of(self.step_frames) {
                self.step(status);
            }
        }
        if self.keeps_listening && self.phase == Phase::Recording {
            self.send_chunks();
        }
        self.publish(status);
    }

    fn publish(&self, status: &RecorderStatus) {
        let frames = self.buffer.as_ref().map_or(0, Vec::len) / self.channels;
        status.publish(self.phase != Phase::Idle, frames as f32 / self.rate_hz, self.id.press);
    }

    /// Copies to the worker what it lacks of the recording in progress, as far as there is room.
    fn send_chunks(&mut self) {
        let unsent = self.buffer.as_ref().and_then(|buffer| buffer.get(self.sent_samples..));
        let chunks = unsent.unwrap_or_default().as_chunks().0.iter().map(|&chunk| (self.id, chunk));
        self.sent_samples += CHUNK_SAMPLES * self.ends.chunks.push_iter(chunks);
    }

    /// A buffer is taken only while there is room to send it back, so none is ever freed here.
    fn swap_buffers(&mut self) {
        if self.ends.returns.vacant_len() < 2 {
            return;
        }
        let (mut spare, is_waiting) = (self.ends.paged_in.try_pop(), self.phase == Phase::Waiting);
        if is_waiting && spare.is_some() {
            std::mem::swap(&mut spare, &mut self.buffer);
        } else if is_waiting && self.buffer.is_none() {
            self.buffer = self.ends.spare.try_pop();
        }
        self.ends.returns.push_iter(spare.map(Return::Unused).into_iter());
    }

    /// Takes `count` frames, which all lie in one step.
    fn record(&mut self, channels: &[&mut [f32]], from: usize, count: usize) {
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
        if let (Phase::Recording, Some(buffer)) = (self.phase, &mut self.buffer) {
            buffer.extend_from_slice(&span[..span.len().min(self.buffer_samples - buffer.len())]);
        }
        let capacity = LEAD_IN_STEPS * self.step_frames;
        self.frame = (self.frame + count) % capacity;
        self.lead_in_frames = capacity.min(self.lead_in_frames + count);
    }

    fn step(&mut self, status: &RecorderStatus) {
        let samples = (self.step_frames * self.channels) as f32;
        self.trigger.push(std::mem::take(&mut self.energy) / samples);
        let Some(buffer) = &mut self.buffer else { return };
        match self.phase {
            Phase::Waiting if self.trigger.starts() => {
                let (newer, older) = self.lead_in.split_at(self.frame * self.channels);
                let missing = self.lead_in.len() - self.lead_in_frames * self.channels;
                buffer.extend(older.iter().chain(newer).skip(missing));
                (self.phase, self.sent_samples) = (Phase::Recording, 0);
                self.id.serial += 1;
            }
            Phase::Recording => match self.trigger.judge() {
                Verdict::GoesOn if buffer.len() < self.buffer_samples => {}
                Verdict::GoesOn | Verdict::Ended => {
                    self.finish(status);
                    if self.keeps_listening {
                        self.wait_for_onset();
                        self.swap_buffers();
                    }
                }
                Verdict::FalseStart => {
                    buffer.clear();
                    self.phase = Phase::Waiting;
                }
            },
            Phase::Idle | Phase::Waiting => {}
        }
    }

    fn finish(&mut self, status: &RecorderStatus) {
        self.phase = Phase::Idle;
        let Some(buffer) = self.buffer.take() else { return };
        let returned = match (buffer.is_empty(), self.has_recorded) {
            (true, true) => Return::Unused(buffer),
            (true, false) => Return::Silent(buffer),
            (false, _) => {
                status.sent();
                self.has_recorded = true;
                Return::Recorded(self.id, buffer)
            }
        };
        self.ends.returns.push_iter([returned].into_iter());
    }

    fn wait_for_onset(&mut self) {
        self.phase = Phase::Waiting;
        self.trigger.arm();
    }
}
