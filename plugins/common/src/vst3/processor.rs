//! What the adapter does before the framework renders a block.

use nice_plug::wrapper::vst3::vst3::ComRef;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    AudioBusBuffers, AudioBusBuffers__type0, ProcessData,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::{int32, kInvalidArgument, tresult};

use super::controllers::Controllers;
use super::notes::NoteReader;
use crate::host::buffers::{self, InputCopies, PORTS, Port};
use crate::host::link::HostLink;

pub(super) struct Processor {
    copies: InputCopies,
    controllers: Controllers,
    notes: NoteReader,
}

impl Processor {
    pub fn new(event_capacity: usize) -> Self {
        Self {
            copies: InputCopies::default(),
            controllers: Controllers::with_capacity(event_capacity),
            notes: NoteReader::new(),
        }
    }

    /// The one call here that allocates.
    pub fn set_max_frames(&mut self, max_frames: usize) {
        self.copies = InputCopies::new(max_frames);
    }

    /// Queues the events of `given`, and calls `render` with buffers that are safe to use.
    ///
    /// # Safety
    /// `given` is what the host gave for the present call.
    pub unsafe fn process(
        &mut self,
        given: ProcessData,
        link: &HostLink,
        render: impl FnOnce(&mut ProcessData) -> tresult,
    ) -> tresult {
        let Ok(frames) = u32::try_from(given.numSamples) else { return kInvalidArgument };
        // SAFETY: The caller's promise. All pointers are checked for null.
        unsafe {
            link.with_queue(|queue| {
                queue.begin_block(frames, |queue| {
                    if let Some(changes) = ComRef::from_raw(given.inputParameterChanges) {
                        self.controllers.read(changes, queue);
                    }
                    if let Some(events) = ComRef::from_raw(given.inputEvents) {
                        self.notes.read(events, queue);
                    }
                });
            });
            let output = bus(given.outputs, given.numOutputs, 0);
            let inputs = std::array::from_fn(|index| bus(given.inputs, given.numInputs, index));
            let mut inputs = self.copies.protect(inputs, output, frames as usize);
            let mut inputs = inputs.each_mut().map(|port| AudioBusBuffers {
                numChannels: port.count as int32,
                silenceFlags: 0,
                __field0: AudioBusBuffers__type0 { channelBuffers32: port.pointer() },
            });
            if !output.is_empty() {
                // A host may have copied these from a silent input, and would then skip our sound.
                (*given.outputs).silenceFlags = 0;
            }
            render(&mut ProcessData {
                numInputs: PORTS as int32,
                inputs: inputs.as_mut_ptr(),
                numOutputs: int32::from(!output.is_empty()),
                ..given
            })
        }
    }
}

/// A host that has switched a bus off may give null pointers for it, or leave it out.
///
/// # Safety
/// `buses` and `count` come from the host's `ProcessData`, which outlives the result.
unsafe fn bus<'a>(buses: *mut AudioBusBuffers, count: int32, index: usize) -> Port<'a> {
    if buses.is_null() || index as int32 >= count {
        return &[];
    }
    // SAFETY: The caller's promise, and only 32-bit samples are offered.
    unsafe {
        let bus = &*buses.add(index);
        buffers::port(bus.__field0.channelBuffers32, bus.numChannels.max(0) as usize)
    }
}
