//! One plugin instance, as its host's audio thread sees it.

use clack_extensions::params::PluginParams;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::Match;
use clack_host::events::event_types::{
    MidiEvent, NoteChokeEvent, NoteExpressionEvent, NoteExpressionType, NoteOffEvent, NoteOnEvent,
    ParamModEvent, ParamValueEvent,
};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;

use crate::handlers::{Host, IN_AUDIO_CALL};
use crate::syscalls;

/// More than a plugin sends in one block, so that the host never allocates on its behalf.
const OUTPUT_EVENTS: usize = 1 << 14;

/// What a host sends. A note is named by its channel, key and id.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Event {
    Midi([u8; 3]),
    NoteOn { note: (u16, u16, u32), velocity: f64 },
    NoteOff { note: (u16, u16, u32) },
    Choke { id: u32 },
    Expression { id: u32, kind: NoteExpressionType, value: f64 },
    Param { id: u32, value: f64 },
    Modulation { id: u32, amount: f64 },
    NoteModulation { id: u32, note_id: u32, amount: f64 },
}

impl Event {
    /// A MIDI note-on, on channel 1 and as hard as the hardest take.
    pub const fn on(key: u8) -> Self {
        Self::Midi([0x90, key, 100])
    }

    /// Its note-off.
    pub const fn off(key: u8) -> Self {
        Self::Midi([0x80, key, 0])
    }

    fn push(self, time: u32, buffer: &mut EventBuffer) {
        let named = |(channel, key, id): (u16, u16, u32)| Pckn::new(0u16, channel, key, id);
        let by_id = |id: u32| Pckn::new(0u16, Match::All, Match::All, id);
        match self {
            Self::Midi(bytes) => buffer.push(&MidiEvent::new(time, 0, bytes)),
            Self::NoteOn { note, velocity } => {
                buffer.push(&NoteOnEvent::new(time, named(note), velocity))
            }
            Self::NoteOff { note } => buffer.push(&NoteOffEvent::new(time, named(note), 0.0)),
            Self::Choke { id } => buffer.push(&NoteChokeEvent::new(time, by_id(id))),
            Self::Expression { id, kind, value } => {
                buffer.push(&NoteExpressionEvent::new(time, by_id(id), kind, value));
            }
            Self::Param { id, value } => {
                buffer.push(&ParamValueEvent::new(time, ClapId::new(id), Pckn::match_all(), value));
            }
            Self::NoteModulation { id, note_id, amount } => {
                let note = Pckn { note_id: note_id.into(), ..Pckn::match_all() };
                buffer.push(&ParamModEvent::new(time, ClapId::new(id), note, amount));
            }
            Self::Modulation { id, amount } => {
                buffer.push(&ParamModEvent::new(time, ClapId::new(id), Pckn::match_all(), amount));
            }
        }
    }

    fn of(event: &UnknownEvent) -> Option<Self> {
        let name = |pckn: Pckn| Some((pckn.channel.into_specific()?, pckn.key.into_specific()?, 0));
        Some(match event.as_core_event()? {
            CoreEventSpace::Midi(midi) => Self::Midi(midi.data()),
            CoreEventSpace::NoteOn(on) => {
                Self::NoteOn { note: name(on.pckn())?, velocity: on.velocity() }
            }
            CoreEventSpace::NoteOff(off) => Self::NoteOff { note: name(off.pckn())? },
            CoreEventSpace::ParamValue(set) => {
                Self::Param { id: set.param_id()?.get(), value: set.value() }
            }
            _ => return None,
        })
    }
}

/// A channel, a key and perhaps an id.
type EndedNote = (u16, u16, Option<u32>);

fn ended_note(event: &UnknownEvent) -> Option<EndedNote> {
    let CoreEventSpace::NoteEnd(end) = event.as_core_event()? else { return None };
    let Pckn { channel, key, note_id, .. } = end.pckn();
    Some((channel.into_specific()?, key.into_specific()?, note_id.into_specific()))
}

/// What came out of a plugin.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Output {
    /// The main output.
    pub channels: Vec<Vec<f32>>,
    /// Its events, each with its frame.
    pub events: Vec<(usize, Event)>,
}

impl Output {
    /// The mean of the channels.
    pub fn mono(&self) -> Vec<f32> {
        let mean =
            |n: usize| self.channels.iter().map(|c| c[n]).sum::<f32>() / self.channels.len() as f32;
        (0..self.channels[0].len()).map(mean).collect()
    }
}

/// The calls that a host makes on its audio thread.
pub struct Player {
    processor: StartedPluginAudioProcessor<Host>,
    /// By port, then by channel. Every port has as many channels as the output.
    inputs: Vec<Vec<Vec<f32>>>,
    outputs: Vec<Vec<f32>>,
    ports: [AudioPorts; 2],
    events: [EventBuffer; 2],
    /// Whether to note system calls in [`Player::syscall`].
    pub traps_syscalls: bool,
    /// The number of the first system call that the plugin made in `process`.
    pub syscall: Option<i64>,
    /// Each note that the plugin has said is over, with its frame.
    pub ended: Vec<(usize, EndedNote)>,
}

fn audio_call<T>(call: impl FnOnce() -> T) -> T {
    IN_AUDIO_CALL.set(true);
    let result = call();
    IN_AUDIO_CALL.set(false);
    result
}

impl Player {
    pub(crate) fn new(
        stopped: StoppedPluginAudioProcessor<Host>,
        input_ports: usize,
        channels: usize,
        max_frames: usize,
    ) -> Self {
        let outputs = vec![vec![0.0; max_frames]; channels];
        Self {
            processor: audio_call(|| stopped.start_processing()).expect("it starts"),
            inputs: vec![outputs.clone(); input_ports],
            outputs,
            ports: [input_ports, 1].map(|ports| AudioPorts::with_capacity(ports * channels, ports)),
            events: [EventBuffer::new(), EventBuffer::with_capacity(OUTPUT_EVENTS)],
            traps_syscalls: false,
            syscall: None,
            ended: Vec::new(),
        }
    }

    pub(crate) fn stop(self) -> StoppedPluginAudioProcessor<Host> {
        audio_call(|| self.processor.stop_processing())
    }

    /// The channels of each port.
    pub fn channels(&self) -> usize {
        self.outputs.len()
    }

    /// What a host does when its playhead jumps.
    pub fn reset(&mut self) {
        audio_call(|| self.processor.reset());
    }

    /// The tail in frames that the plugin reports, unless it is endless.
    pub fn tail(&mut self) -> Option<u32> {
        let plugin = self.processor.plugin_handle();
        match plugin.get_extension::<PluginTail>()?.get(&plugin) {
            TailLength::Finite(frames) => Some(frames),
            TailLength::Infinite => None,
        }
    }

    /// Sends a parameter's change between two blocks.
    pub fn flush(&mut self, event: Event) {
        let ([sent, received], mut plugin) = (&mut self.events, self.processor.plugin_handle());
        sent.clear();
        event.push(0, sent);
        let params = plugin.get_extension::<PluginParams>().expect("it has parameters");
        audio_call(|| {
            params.flush_active(&mut plugin, &sent.as_input(), &mut received.as_output())
        });
    }

    /// Processes `frames` in blocks of `block`. `input` has the main input's channels and then the
    /// sidechain's; whatever it leaves out is silent. `events` are sorted by their frames.
    pub fn run(
        &mut self,
        frames: usize,
        input: &[&[f32]],
        mut events: &[(usize, Event)],
        block: usize,
    ) -> Output {
        let mut output = Output { channels: vec![Vec::new(); self.channels()], events: Vec::new() };
        for from in (0..frames.max(1)).step_by(block) {
            let count = block.min(frames - from);
            for (index, buffer) in self.inputs.iter_mut().flatten().enumerate() {
                let sound =
                    input.get(index).and_then(|sound| sound.get(from..)).unwrap_or_default();
                let known = sound.len().min(count);
                buffer[..known].copy_from_slice(&sound[..known]);
                buffer[known..count].fill(0.0);
            }
            let due = events.partition_point(|&(frame, _)| frame < from + count.max(1));
            self.events.iter_mut().for_each(EventBuffer::clear);
            for (frame, event) in events.split_off(..due).unwrap_or_default() {
                event.push((frame - from) as u32, &mut self.events[0]);
            }
            self.process(count);
            for (all, more) in output.channels.iter_mut().zip(&self.outputs) {
                all.extend_from_slice(&more[..count]);
            }
            let timed = |e: &UnknownEvent| Some((from + e.header().time() as usize, Event::of(e)?));
            output.events.extend(self.events[1].iter().filter_map(timed));
            let end = |e: &UnknownEvent| Some((from + e.header().time() as usize, ended_note(e)?));
            self.ended.extend(self.events[1].iter().filter_map(end));
        }
        output
    }

    fn process(&mut self, frames: usize) {
        let ([input_ports, output_ports], [sent, received]) = (&mut self.ports, &mut self.events);
        let inputs = input_ports.with_input_buffers(self.inputs.iter_mut().map(|port| {
            let channels =
                port.iter_mut().map(|buffer| InputChannel::variable(&mut buffer[..frames]));
            AudioPortBuffer { channels: AudioPortBufferType::f32_input_only(channels), latency: 0 }
        }));
        // Whatever the plugin fails to write shows up as NaN.
        self.outputs.iter_mut().for_each(|buffer| buffer[..frames].fill(f32::NAN));
        let channels = self.outputs.iter_mut().map(|buffer| &mut buffer[..frames]);
        let port = AudioPortBuffer {
            channels: AudioPortBufferType::f32_output_only(channels),
            latency: 0,
        };
        let (mut outputs, sent) = (output_ports.with_output_buffers([port]), sent.as_input());
        let (processor, mut received) = (&mut self.processor, received.as_output());
        let mut call = || {
            audio_call(|| {
                processor.process(&inputs, &mut outputs, &sent, &mut received, None, None)
            })
        };
        let (status, syscall) =
            if self.traps_syscalls { syscalls::trap(call) } else { (call(), None) };
        status.expect("it processes");
        self.syscall = self.syscall.or(syscall);
    }
}
