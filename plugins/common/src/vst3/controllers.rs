//! Reads the MIDI controllers that a VST3 host sends as parameters, in the order that they meant.

use eigentone_dsp::play::Event;
use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait, ParamID,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;

use super::programs::{self, CONTROLLERS_PER_CHANNEL, FIRST_CONTROLLER_ID, RESTING};
use super::registered::{self, Message, Sequencer};
use crate::host::events::{CHANNELS, EventQueue, seven_bits};

/// VST3's numbers for what is not a control change.
const PRESSURE: u8 = 128;
const BEND: u8 = 129;
pub(super) const PROGRAM: u8 = 130;
const WHEEL_STEPS: f32 = 16_383.0;
/// The most messages of one channel's parameter settings in a block.
const MAX_SEQUENCE: usize = 512;

/// The order in which messages on one frame act. Notes come after all of these.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Reset,
    Parameter,
    Controller,
    Program,
}

#[derive(Clone, Copy)]
struct Point {
    stage: Stage,
    channel: u8,
    frame: u32,
    /// Its place among all that the host gave.
    order: u32,
    number: u8,
    value: f32,
}

pub(super) struct Controllers {
    points: Vec<Point>,
    sequence: Vec<Message>,
    sequencers: [Sequencer; CHANNELS as usize],
}

impl Controllers {
    pub fn with_capacity(capacity: usize) -> Self {
        Self {
            points: Vec::with_capacity(capacity),
            sequence: Vec::with_capacity(MAX_SEQUENCE),
            sequencers: Default::default(),
        }
    }

    /// Pushes the controllers among `changes`.
    ///
    /// # Safety
    /// `changes` is what the host gave for the present call.
    pub unsafe fn read(&mut self, changes: ComRef<IParameterChanges>, queue: &mut EventQueue) {
        self.points.clear();
        // SAFETY: The caller's promise. Each index is below the count that the host gave.
        unsafe {
            for index in 0..changes.getParameterCount() {
                let Some(points) = ComRef::from_raw(changes.getParameterData(index)) else {
                    continue;
                };
                let (id, count) = (points.getParameterId(), points.getPointCount());
                // In a flood, the last values are those that count.
                let room = (self.points.capacity() - self.points.len()).div_ceil(2) as i32;
                for point in count.saturating_sub(room).max(0)..count {
                    let (mut frame, mut value) = (0, 0.0);
                    if points.getPoint(point, &mut frame, &mut value) == kResultOk {
                        self.note(id, frame.max(0) as u32, value);
                    }
                }
            }
        }
        self.push_in_order(queue);
    }

    fn note(&mut self, id: ParamID, frame: u32, value: f64) {
        let Some((channel, number, value)) = decode(id, value) else { return };
        let stage = match number {
            120..=127 => Stage::Reset,
            PROGRAM => Stage::Program,
            _ if registered::is_part(number) => Stage::Parameter,
            _ => Stage::Controller,
        };
        let order = self.points.len() as u32;
        self.points.push(Point { stage, channel, frame, order, number, value });
    }

    fn push_in_order(&mut self, queue: &mut EventQueue) {
        // An MPE zone is set up on its master, the first or the last channel, before its members.
        let masters_first = |channel: u8| (channel + 1) % CHANNELS;
        let place = |it: &Point| (it.stage, masters_first(it.channel), it.frame, it.order);
        self.points.sort_unstable_by_key(place);
        for run in self.points.chunk_by(|a, b| (a.stage, a.channel) == (b.stage, b.channel)) {
            let Point { stage, channel, .. } = run[0];
            if stage != Stage::Parameter {
                run.iter().for_each(|point| push(point, queue));
                continue;
            }
            let message = |&Point { frame, number, value, .. }| Message {
                frame,
                number,
                byte: seven_bits(value),
            };
            self.sequence.clear();
            self.sequence.extend(run.iter().take(MAX_SEQUENCE).map(message));
            self.sequencers[usize::from(channel)].restore(channel, &self.sequence, |message| {
                queue.push_midi(message.frame, &[0xb0 | channel, message.number, message.byte]);
            });
        }
    }
}

/// The channel, the controller and the value that a parameter's value stands for.
fn decode(id: ParamID, value: f64) -> Option<(u8, u8, f32)> {
    let (channel, number) = match id {
        _ if !value.is_finite() => return None,
        programs::LISTED_ID => {
            return Some((0, PROGRAM, f32::from(programs::listed(value)?) / 127.0));
        }
        programs::MAPPED_ID => (0, PROGRAM),
        _ => {
            let index = id.checked_sub(FIRST_CONTROLLER_ID)?;
            let channel = u8::try_from(index / CONTROLLERS_PER_CHANNEL).ok()?;
            (channel, (index % CONTROLLERS_PER_CHANNEL) as u8)
        }
    };
    // Some hosts send every parameter its own value back, all at once.
    let is_echo = value == RESTING && number != BEND;
    (channel < CHANNELS && !is_echo).then_some((channel, number, value as f32))
}

fn push(&Point { channel, frame, number, value, .. }: &Point, queue: &mut EventQueue) {
    match number {
        PRESSURE => queue.push(frame, Event::Pressure { channel, amount: value }),
        BEND => {
            let wheel = (value.clamp(0.0, 1.0) * WHEEL_STEPS).round() as u16;
            queue.push_midi(frame, &[0xe0 | channel, wheel as u8 & 0x7f, (wheel >> 7) as u8]);
        }
        PROGRAM => queue.push_program(frame, channel, seven_bits(value)),
        _ => queue.push(frame, Event::Controller { channel, number, value }),
    }
}
