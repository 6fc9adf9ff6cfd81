//! One VST3 instance: the framework's, with some of its calls taken over.
#![allow(non_snake_case, reason = "these are VST3's names")]

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use atomic_refcell::AtomicRefCell;
use nice_plug::prelude::{MidiConfig, Vst3Plugin};
use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::IRunLoop;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ChannelContext::IInfoListenerTrait;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::{
    FIDString, FUnknown, IBStream, IPlugView, IPluginBaseTrait, TBool, TUID, int16, int32,
    kInvalidArgument, kResultFalse, kResultOk, tresult, uint32,
};
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef};

use super::controllers::PROGRAM;
use super::notifier::Notifier;
use super::processor::Processor;
use super::programs::{self, FIRST_CONTROLLER_ID, LIST_ID, LISTED_ID, MAPPED_ID, RESTING};
use crate::host::link::HostLink;
use crate::lock::Lock;

/// The rate that a tail is counted in until the host has named one.
const USUAL_RATE_HZ: f32 = 48_000.0;
const ENDLESS_TAIL: uint32 = uint32::MAX;

pub(super) struct Adapter<P: Vst3Plugin> {
    /// Dropped before the plugin, whose worker may be using it.
    notifier: Lock<Option<Notifier>>,
    framework: Wrapper<P>,
    link: Arc<HostLink>,
    run_loop: Lock<Option<ComPtr<IRunLoop>>>,
    processor: AtomicRefCell<Processor>,
    rate_hz: AtomicF32,
}

impl<P: Vst3Plugin> Adapter<P> {
    const HAS_PROGRAMS: bool = matches!(P::MIDI_INPUT, MidiConfig::MidiCCs);

    pub fn new(run_loop: Option<ComPtr<IRunLoop>>) -> Self {
        let (framework, link) = HostLink::connect::<P, _>(Wrapper::new);
        Self {
            notifier: Lock::default(),
            framework,
            link,
            run_loop: Lock::new(run_loop),
            processor: Processor::new(P::INPUT_EVENT_CAPACITY).into(),
            rate_hz: AtomicF32::new(USUAL_RATE_HZ),
        }
    }
}

impl<P: Vst3Plugin> Class for Adapter<P> {
    type Interfaces = <Wrapper<P> as Class>::Interfaces;
}

/// Writes out the methods of an interface that go straight to the framework.
macro_rules! forward {
    ($interface:ident { $($method:ident($($name:ident: $kind:ty),*) -> $result:ty;)* }) => {$(
        unsafe fn $method(&self, $($name: $kind),*) -> $result {
            // SAFETY: The host keeps the same contract.
            unsafe { $interface::$method(&self.framework, $($name),*) }
        }
    )*};
}

/// Gives `value` to the host, if there is one.
///
/// # Safety
/// `out` is null, or may be written.
unsafe fn answer<T>(out: *mut T, value: Option<T>) -> tresult {
    let Some(value) = value.filter(|_| !out.is_null()) else { return kInvalidArgument };
    // SAFETY: The caller's promise.
    unsafe { out.write(value) };
    kResultOk
}

impl<P: Vst3Plugin> IPluginBaseTrait for Adapter<P> {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: The context is null or a live object of the host's.
        unsafe {
            if let Some(run_loop) = ComRef::from_raw(context).and_then(|it| it.cast()) {
                *self.run_loop.lock() = Some(run_loop);
            }
            self.framework.initialize(context)
        }
    }

    unsafe fn terminate(&self) -> tresult {
        (*self.notifier.lock(), *self.run_loop.lock()) = (None, None);
        // SAFETY: The host keeps the same contract.
        unsafe { self.framework.terminate() }
    }
}

impl<P: Vst3Plugin> IComponentTrait for Adapter<P> {
    forward!(IComponentTrait {
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, way: BusDirection) -> int32;
        getBusInfo(media: MediaType, way: BusDirection, index: int32, bus: *mut BusInfo) -> tresult;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, way: BusDirection, index: int32, is_on: TBool) -> tresult;
        setActive(is_on: TBool) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
    });
}

impl<P: Vst3Plugin> IAudioProcessorTrait for Adapter<P> {
    forward!(IAudioProcessorTrait {
        setBusArrangements(
            inputs: *mut SpeakerArrangement, input_count: int32,
            outputs: *mut SpeakerArrangement, output_count: int32
        ) -> tresult;
        getBusArrangement(way: BusDirection, index: int32, out: *mut SpeakerArrangement) -> tresult;
        canProcessSampleSize(size: int32) -> tresult;
        getLatencySamples() -> uint32;
    });

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: The setup is null or the host's.
        let (Some(given), Ok(mut processor)) =
            (unsafe { setup.as_ref() }, self.processor.try_borrow_mut())
        else {
            return kInvalidArgument;
        };
        processor.set_max_frames(given.maxSamplesPerBlock.max(0) as usize);
        self.rate_hz.store(given.sampleRate as f32, Relaxed);
        self.link.set_offline(given.processMode == ProcessModes_::kOffline as int32);
        // SAFETY: The host keeps the same contract.
        unsafe { self.framework.setupProcessing(setup) }
    }

    unsafe fn setProcessing(&self, is_on: TBool) -> tresult {
        self.link.with_queue(|queue| queue.drop_note_ons());
        // SAFETY: The host keeps the same contract.
        unsafe { self.framework.setProcessing(is_on) }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: The data is null or the host's, and goes on with safer buffers.
        unsafe {
            let (Some(&given), Ok(mut processor)) =
                (data.as_ref(), self.processor.try_borrow_mut())
            else {
                return kInvalidArgument;
            };
            processor.process(given, &self.link, |data| self.framework.process(data))
        }
    }

    /// A VST3 plugin cannot wake a host that has suspended it. A bounce should still come to an end.
    unsafe fn getTailSamples(&self) -> uint32 {
        match self.link.stays_awake() && !self.link.is_offline() {
            true => ENDLESS_TAIL,
            false => self.link.tail_frames(self.rate_hz.load(Relaxed)),
        }
    }
}

impl<P: Vst3Plugin> IEditControllerTrait for Adapter<P> {
    forward!(IEditControllerTrait {
        setComponentState(state: *mut IBStream) -> tresult;
        setState(state: *mut IBStream) -> tresult;
        getState(state: *mut IBStream) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        createView(name: FIDString) -> *mut IPlugView;
    });

    unsafe fn getParameterCount(&self) -> int32 {
        let own = if Self::HAS_PROGRAMS { programs::parameters().len() } else { 0 };
        // SAFETY: The host keeps the same contract.
        unsafe { self.framework.getParameterCount() + own as int32 }
    }

    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        // SAFETY: The host gives room for the answer.
        unsafe {
            if let Ok(own) =
                usize::try_from(index.saturating_sub(self.framework.getParameterCount()))
            {
                let found = programs::parameters().get(own).copied();
                return answer(info, found.filter(|_| Self::HAS_PROGRAMS));
            }
            let result = self.framework.getParameterInfo(index, info);
            // A host that resets all parameters must not pull every wheel and volume down to 0.
            if result == kResultOk && (*info).id >= FIRST_CONTROLLER_ID {
                (*info).defaultNormalizedValue = RESTING;
            }
            result
        }
    }

    unsafe fn getParamStringByValue(
        &self,
        id: ParamID,
        value: ParamValue,
        text: *mut String128,
    ) -> tresult {
        // SAFETY: The host gives room for the answer.
        unsafe {
            match id {
                LISTED_ID => answer(text, programs::name(programs::entry(value))),
                _ => self.framework.getParamStringByValue(id, value, text),
            }
        }
    }

    unsafe fn normalizedParamToPlain(&self, id: ParamID, value: ParamValue) -> ParamValue {
        match id {
            LISTED_ID => programs::entry(value).into(),
            // SAFETY: The host keeps the same contract.
            _ => unsafe { self.framework.normalizedParamToPlain(id, value) },
        }
    }

    unsafe fn plainParamToNormalized(&self, id: ParamID, plain: ParamValue) -> ParamValue {
        match id {
            LISTED_ID => programs::value(plain),
            // SAFETY: The host keeps the same contract.
            _ => unsafe { self.framework.plainParamToNormalized(id, plain) },
        }
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        match id {
            LISTED_ID => 1.0,
            // SAFETY: The host keeps the same contract.
            _ => unsafe { self.framework.getParamNormalized(id) },
        }
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        match id {
            LISTED_ID | MAPPED_ID => kResultOk,
            // SAFETY: The host keeps the same contract.
            _ => unsafe { self.framework.setParamNormalized(id, value) },
        }
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        let mut notifier = self.notifier.lock();
        // The old one must let go of the link before the new one takes it.
        *notifier = None;
        // SAFETY: The handler is null or a live object of the host's.
        unsafe {
            *notifier = ComRef::from_raw(handler).map(|handler| {
                Notifier::new(&self.link, handler.to_com_ptr(), self.run_loop.lock().clone())
            });
            self.framework.setComponentHandler(handler)
        }
    }
}

impl<P: Vst3Plugin> IMidiMappingTrait for Adapter<P> {
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: int32,
        channel: int16,
        number: CtrlNumber,
        id: *mut ParamID,
    ) -> tresult {
        // SAFETY: The host gives room for the answer.
        unsafe {
            match Self::HAS_PROGRAMS && bus == 0 && number == CtrlNumber::from(PROGRAM) {
                true => answer(id, Some(MAPPED_ID)),
                false => self.framework.getMidiControllerAssignment(bus, channel, number, id),
            }
        }
    }
}

impl<P: Vst3Plugin> IUnitInfoTrait for Adapter<P> {
    forward!(IUnitInfoTrait {
        getProgramInfo(list: ProgramListID, entry: int32, key: CString, out: *mut String128)
            -> tresult;
        hasProgramPitchNames(list: ProgramListID, entry: int32) -> tresult;
        getProgramPitchName(list: ProgramListID, entry: int32, key: int16, out: *mut String128)
            -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(unit: UnitID) -> tresult;
        setUnitProgramData(list: int32, entry: int32, data: *mut IBStream) -> tresult;
    });

    unsafe fn getUnitCount(&self) -> int32 {
        // SAFETY: The host keeps the same contract.
        unsafe { self.framework.getUnitCount() + int32::from(Self::HAS_PROGRAMS) }
    }

    unsafe fn getUnitInfo(&self, index: int32, info: *mut UnitInfo) -> tresult {
        // SAFETY: The host gives room for the answer.
        unsafe {
            match index.saturating_sub(Self::HAS_PROGRAMS.into()) {
                -1 if index == 0 => answer(info, Some(programs::root_unit())),
                index => self.framework.getUnitInfo(index, info),
            }
        }
    }

    unsafe fn getProgramListCount(&self) -> int32 {
        Self::HAS_PROGRAMS.into()
    }

    unsafe fn getProgramListInfo(&self, index: int32, info: *mut ProgramListInfo) -> tresult {
        // SAFETY: The host gives room for the answer.
        unsafe { answer(info, (Self::HAS_PROGRAMS && index == 0).then(programs::list)) }
    }

    unsafe fn getProgramName(
        &self,
        list: ProgramListID,
        entry: int32,
        name: *mut String128,
    ) -> tresult {
        // SAFETY: The host gives room for the answer.
        unsafe { answer(name, programs::name(entry).filter(|_| list == LIST_ID)) }
    }

    unsafe fn getUnitByBus(
        &self,
        media: MediaType,
        way: BusDirection,
        bus: int32,
        _channel: int32,
        unit: *mut UnitID,
    ) -> tresult {
        let note_input = (MediaTypes_::kEvent as _, BusDirections_::kInput as _, 0);
        match Self::HAS_PROGRAMS && (media, way, bus) == note_input {
            // SAFETY: The host gives room for the answer.
            true => unsafe { answer(unit, Some(kRootUnitId)) },
            false => kResultFalse,
        }
    }
}

impl<P: Vst3Plugin> INoteExpressionControllerTrait for Adapter<P> {
    forward!(INoteExpressionControllerTrait {
        getNoteExpressionCount(bus: int32, channel: int16) -> int32;
        getNoteExpressionInfo(
            bus: int32, channel: int16, index: int32, info: *mut NoteExpressionTypeInfo
        ) -> tresult;
        getNoteExpressionStringByValue(
            bus: int32, channel: int16, id: NoteExpressionTypeID,
            value: NoteExpressionValue, text: *mut String128
        ) -> tresult;
        getNoteExpressionValueByString(
            bus: int32, channel: int16, id: NoteExpressionTypeID,
            text: *const TChar, value: *mut NoteExpressionValue
        ) -> tresult;
    });
}

impl<P: Vst3Plugin> IProcessContextRequirementsTrait for Adapter<P> {
    forward!(IProcessContextRequirementsTrait { getProcessContextRequirements() -> uint32; });
}

impl<P: Vst3Plugin> IInfoListenerTrait for Adapter<P> {
    forward!(IInfoListenerTrait { setChannelContextInfos(list: *mut IAttributeList) -> tresult; });
}
