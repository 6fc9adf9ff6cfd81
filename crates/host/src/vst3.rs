//! A small VST3 host, for what the hosts that others wrote cannot be made to send.
#![allow(unsafe_code, reason = "VST3 is a C++ interface")]

mod messages;
mod objects;

use std::ffi::c_void;
use std::io::Cursor;
use std::path::Path;
use std::ptr::null_mut;
use std::thread::ThreadId;

use libloading::Library;
use serde_json::Value;
use vst3::Steinberg::Linux::ITimerHandlerTrait;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use crate::plugin::{Kind, use_library};
use messages::Carried;
pub use messages::{Keeps, Message};
use objects::{Changes, Events, Handler, Points, RunLoop, Stream, lend};

/// The largest block that a [`Vst3Host`] sends.
const MAX_FRAMES: usize = 4096;

/// The memory of one block: two channels of output, and each input's two places among the four.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Buffers {
    /// The output is written to the first two.
    pub memory: [Vec<f32>; 4],
    /// The main input and the sidechain, unless they are switched off.
    pub inputs: [Option<[usize; 2]>; 2],
}

impl Buffers {
    /// Silence, with both inputs switched off.
    pub fn new(frames: usize) -> Self {
        Self { memory: std::array::from_fn(|_| vec![0.0; frames]), inputs: [None; 2] }
    }
}

/// One stereo instance in its host.
pub struct Vst3Host {
    /// What the host makes of a parameter's values.
    pub keeps: Keeps,
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    controller: ComPtr<IEditController>,
    handler: ComWrapper<Handler>,
    run_loop: ComWrapper<RunLoop>,
    /// Dropped last.
    _code: Library,
}

impl Vst3Host {
    /// An inactive instance that uses `library`. Some hosts offer no run loop.
    pub fn new(kind: Kind, library: &Path, has_run_loop: bool) -> Self {
        // The CLAP bundle's one file holds both formats.
        let mut path = kind.bundle("clap");
        if path.is_dir() {
            path.push(format!("Contents/MacOS/Eigentone {kind:?}"));
        }
        let _only_one = use_library(library);
        let (handler, run_loop) =
            (ComWrapper::new(Handler::default()), ComWrapper::new(RunLoop::default()));
        // SAFETY: This is the project's own bundle, called as VST3 lays down.
        unsafe {
            let code = Library::new(path).expect("the bundle loads");
            let entry =
                code.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory");
            let factory = ComPtr::from_raw(entry.unwrap()()).unwrap();
            if has_run_loop {
                factory.cast::<IPluginFactory3>().unwrap().setHostContext(lend(&run_loop));
            }
            let (mut class, mut object): (PClassInfo, *mut c_void) =
                (std::mem::zeroed(), null_mut());
            factory.getClassInfo(0, &mut class);
            factory.createInstance(
                class.cid.as_ptr(),
                IComponent::IID.as_ptr().cast(),
                &mut object,
            );
            let component = ComPtr::<IComponent>::from_raw(object.cast()).expect("an instance");
            component.initialize(null_mut());
            let controller: ComPtr<IEditController> = component.cast().unwrap();
            controller.setComponentHandler(lend(&handler));
            let (keeps, processor) = (Keeps::All, component.cast().unwrap());
            Self { keeps, component, processor, controller, handler, run_loop, _code: code }
        }
    }

    /// Sets it up and starts processing, in real time or as a bounce.
    pub fn start(&mut self, rate_hz: f64, is_offline: bool) {
        let mode = if is_offline { ProcessModes_::kOffline } else { ProcessModes_::kRealtime };
        let mut setup = ProcessSetup {
            processMode: mode as int32,
            symbolicSampleSize: 0,
            maxSamplesPerBlock: MAX_FRAMES as int32,
            sampleRate: rate_hz,
        };
        // SAFETY: The instance is alive.
        unsafe {
            self.processor.setupProcessing(&mut setup);
            assert_eq!(self.component.setActive(1), kResultOk);
            self.processor.setProcessing(1);
        }
    }

    /// The tail in frames that the plugin reports, unless it is endless.
    pub fn tail(&self) -> Option<u32> {
        // SAFETY: The instance is alive.
        Some(unsafe { self.processor.getTailSamples() }).filter(|&frames| frames != u32::MAX)
    }

    /// Every parameter.
    pub fn params(&self) -> Vec<ParameterInfo> {
        // SAFETY: The instance is alive, and all zeros is a valid description.
        unsafe {
            let describe = |index| {
                let mut info = std::mem::zeroed();
                assert_eq!(self.controller.getParameterInfo(index, &mut info), kResultOk);
                info
            };
            (0..self.controller.getParameterCount()).map(describe).collect()
        }
    }

    /// The value that the plugin reports for a parameter.
    pub fn value(&self, id: ParamID) -> f64 {
        // SAFETY: The instance is alive.
        unsafe { self.controller.getParamNormalized(id) }
    }

    /// The state.
    pub fn save_json(&self) -> Value {
        let stream = ComWrapper::new(Stream(Cursor::new(Vec::new()).into()));
        // SAFETY: The instance and the stream are alive.
        unsafe { IComponentTrait::getState(&self.component, lend(&stream)) };
        serde_json::from_slice(stream.0.borrow().get_ref()).expect("the state is JSON")
    }

    /// Loads a state of either format.
    pub fn load_json(&mut self, state: &Value) {
        let stream = ComWrapper::new(Stream(Cursor::new(state.to_string().into_bytes()).into()));
        // SAFETY: The instance and the stream are alive.
        assert_eq!(unsafe { IComponentTrait::setState(&self.component, lend(&stream)) }, kResultOk);
    }

    /// Runs the plugin's timer, and gives the thread of each `setDirty` since the last call.
    pub fn take_dirty(&mut self) -> Vec<ThreadId> {
        let timer = self.run_loop.0.take();
        // SAFETY: The timer is alive.
        timer.iter().for_each(|timer| unsafe { timer.onTimer() });
        self.run_loop.0.set(timer);
        std::mem::take(&mut self.handler.0.lock().unwrap())
    }

    /// Plays `messages`, which are sorted by their frames, and gives both channels of the output.
    pub fn play(&mut self, frames: usize, mut messages: &[(usize, Message)]) -> Vec<Vec<f32>> {
        let mut output = vec![Vec::new(); 2];
        for from in (0..frames.max(1)).step_by(MAX_FRAMES) {
            let mut buffers = Buffers::new(MAX_FRAMES.min(frames - from));
            let count = messages.partition_point(|&(frame, _)| frame < from + MAX_FRAMES);
            let due = messages.split_off(..count).unwrap_or_default();
            let due: Vec<_> = due.iter().map(|&(frame, message)| (frame - from, message)).collect();
            self.process(&mut buffers, &due);
            output.iter_mut().zip(buffers.memory).for_each(|(all, more)| all.extend(more));
        }
        output
    }

    /// Processes one block, and gives the events that the plugin sent.
    pub fn process(&mut self, buffers: &mut Buffers, messages: &[(usize, Message)]) -> Vec<Event> {
        let (events, changes) = self.carry(messages);
        let sent = ComWrapper::new(Events(Vec::with_capacity(MAX_FRAMES).into()));
        let frames = buffers.memory[0].len() as int32;
        let memory = buffers.memory.each_mut().map(Vec::as_mut_ptr);
        let mut places = [buffers.inputs[0], buffers.inputs[1], Some([0, 1])]
            .map(|port| port.map_or([null_mut(); 2], |port| port.map(|place| memory[place])));
        let mut buses = places.each_mut().map(|channels| AudioBusBuffers {
            numChannels: 2,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
        });
        buses[2].silenceFlags = 0b11;
        let (inputs, outputs) = buses.split_at_mut(2);
        let mut data = ProcessData {
            processMode: 0,
            symbolicSampleSize: 0,
            numSamples: frames,
            numInputs: 2,
            numOutputs: 1,
            inputs: inputs.as_mut_ptr(),
            outputs: outputs.as_mut_ptr(),
            inputParameterChanges: lend(&changes),
            outputParameterChanges: null_mut(),
            inputEvents: lend(&events),
            outputEvents: lend(&sent),
            processContext: null_mut(),
        };
        // SAFETY: All that `data` points to outlives the call.
        assert_eq!(unsafe { self.processor.process(&mut data) }, kResultOk);
        assert_eq!(outputs[0].silenceFlags, 0, "a flag left over would mute the plugin");
        sent.0.take()
    }

    fn carry(&self, messages: &[(usize, Message)]) -> (ComWrapper<Events>, ComWrapper<Changes>) {
        let mapping: ComPtr<IMidiMapping> = self.controller.cast().unwrap();
        let mapped = |channel, number| {
            let mut id = 0;
            // SAFETY: The instance is alive.
            let result =
                unsafe { mapping.getMidiControllerAssignment(0, channel, number, &mut id) };
            assert_eq!(result, kResultOk, "controller {number} is not mapped");
            id
        };
        let (mut events, mut queues) = (Vec::new(), Vec::<Points>::new());
        for &(frame, message) in messages {
            let frame = frame as int32;
            match message.carry(frame, mapped) {
                Carried::Event(event) => events.push(event),
                Carried::Param(id, value) => match queues.iter_mut().find(|queue| queue.0 == id) {
                    Some(Points(_, points)) => {
                        points.retain(|point| match self.keeps {
                            Keeps::All => true,
                            Keeps::LastOnFrame => point.0 != frame,
                            Keeps::LastInBlock => false,
                        });
                        points.push((frame, value));
                    }
                    None => queues.push(Points(id, vec![(frame, value)])),
                },
            }
        }
        let queues = queues.into_iter().map(ComWrapper::new).collect();
        (ComWrapper::new(Events(events.into())), ComWrapper::new(Changes(queues)))
    }
}

impl Drop for Vst3Host {
    fn drop(&mut self) {
        // SAFETY: The instance is alive.
        unsafe {
            self.processor.setProcessing(0);
            self.component.setActive(0);
            self.component.terminate();
        }
        assert!(self.run_loop.0.take().is_none(), "the plugin has left its timer running");
    }
}
