//! The VST3 entry points: the framework's wrapper, with a guard before its `process`.
//!
//! A host that has switched a bus off may give null pointers for its channels, or leave the bus out.
//! JUCE does so for a sidechain. The wrapper of `nice-plug` 0.4.2 reads through them and crashes the
//! host, and its export macro leaves no way in between. So the factory is written out here.
#![allow(unsafe_code, reason = "VST3 is a C++ interface")]

use std::ffi::c_void;
use std::marker::PhantomData;
use std::ptr::null_mut;
use std::sync::OnceLock;

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    AudioBusBuffers, AudioBusBuffers__type0, IAudioProcessor, IAudioProcessorVtbl, ProcessData,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};
use nice_plug::wrapper::vst3::{PluginInfo, Wrapper};

/// Exports one plugin as VST3. A library may hold only one.
#[macro_export]
macro_rules! export_vst3 {
    ($plugin:ty) => {
        #[unsafe(no_mangle)]
        pub extern "system" fn GetPluginFactory() -> *mut std::ffi::c_void {
            $crate::vst3::factory::<$plugin>()
        }

        #[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
        #[cfg_attr(windows, unsafe(export_name = "InitDll"))]
        #[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleEntry"))]
        pub extern "system" fn enter_vst3(#[cfg(unix)] _library: *mut std::ffi::c_void) -> bool {
            nice_plug::wrapper::setup_logger::<$plugin>();
            true
        }

        #[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
        #[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
        #[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleExit"))]
        pub extern "system" fn exit_vst3() -> bool {
            true
        }
    };
}

/// A new `IPluginFactory` for `P`, which the caller owns.
pub fn factory<P: Vst3Plugin>() -> *mut c_void {
    let factory = ComWrapper::new(Factory::<P>(PluginInfo::for_plugin::<P>(), PhantomData));
    factory.to_com_ptr::<IPluginFactory>().map_or(null_mut(), |pointer| pointer.into_raw().cast())
}

struct Factory<P>(PluginInfo, PhantomData<fn() -> P>);

impl<P: Vst3Plugin> Class for Factory<P> {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Gives `value` to a host that asks about the first and only class.
///
/// # Safety
/// `out` is null, or may be written.
unsafe fn answer<T>(index: int32, out: *mut T, value: T) -> tresult {
    if index != 0 || out.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: The caller's promise.
    unsafe { out.write(value) };
    kResultOk
}

impl<P: Vst3Plugin> IPluginFactoryTrait for Factory<P> {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: The host gives room for the answer.
        unsafe { answer(0, info, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: The host gives room for the answer.
        unsafe { answer(index, info, self.0.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        id: FIDString,
        out: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: A class id has 16 bytes.
        let class = unsafe { class.cast::<[u8; 16]>().as_ref() };
        if id.is_null() || out.is_null() || class != Some(self.0.cid) {
            return kInvalidArgument;
        }
        let wrapper = ComWrapper::new(Wrapper::<P>::new());
        let Some(processor) = wrapper.as_com_ref::<IAudioProcessor>() else { return kNoInterface };
        let processor = processor.as_ptr();
        // SAFETY: The object is on the heap and nobody else has it yet. The new table lives for
        // ever, and differs only in a function of the same signature.
        unsafe {
            let original = *(*processor).vtbl;
            let tables = TABLES.get_or_init(|| Tables {
                original,
                guarded: IAudioProcessorVtbl { process, ..original },
            });
            (*processor).vtbl = &tables.guarded;
            (original.base.queryInterface)(processor.cast(), id.cast(), out)
        }
    }
}

impl<P: Vst3Plugin> IPluginFactory2Trait for Factory<P> {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: The host gives room for the answer.
        unsafe { answer(index, info, self.0.create_class_info_2()) }
    }
}

impl<P: Vst3Plugin> IPluginFactory3Trait for Factory<P> {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: The host gives room for the answer.
        unsafe { answer(index, info, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

struct Tables {
    original: IAudioProcessorVtbl,
    guarded: IAudioProcessorVtbl,
}

static TABLES: OnceLock<Tables> = OnceLock::new();

/// The only form of a missing bus that the wrapper understands.
const ABSENT: AudioBusBuffers = AudioBusBuffers {
    numChannels: 0,
    silenceFlags: 0,
    __field0: AudioBusBuffers__type0 { channelBuffers32: null_mut() },
};

/// Bus `index` and its channels, if it has some and all are there.
///
/// # Safety
/// `buses` and `count` come from a host's `ProcessData`, and the result lives no longer than that.
unsafe fn usable<'a>(
    buses: *mut AudioBusBuffers,
    count: int32,
    index: usize,
) -> Option<(AudioBusBuffers, &'a [*mut f32])> {
    // SAFETY: Each array is as long as the count beside it, and only 32-bit samples are offered.
    unsafe {
        let bus = (!buses.is_null() && (index as int32) < count).then(|| *buses.add(index))?;
        let first = bus.__field0.channelBuffers32;
        let channels = (!first.is_null() && bus.numChannels > 0)
            .then(|| std::slice::from_raw_parts(first, bus.numChannels as usize))?;
        channels.iter().all(|channel| !channel.is_null()).then_some((bus, channels))
    }
}

unsafe extern "system" fn process(this: *mut IAudioProcessor, data: *mut ProcessData) -> tresult {
    // SAFETY: All pointers are the host's, valid for this call, and checked for null.
    unsafe {
        let (Some(&given), Some(tables)) = (data.as_ref(), TABLES.get()) else {
            return kInvalidArgument;
        };
        let output = usable(given.outputs, given.numOutputs, 0);
        // The main input and the sidechain.
        let mut inputs =
            [0, 1].map(|bus| usable(given.inputs, given.numInputs, bus).map_or(ABSENT, |it| it.0));
        if let (0, Some((_, channels))) = (inputs[0].numChannels, output) {
            // The wrapper would pass off what is left in the output as input.
            channels
                .iter()
                .for_each(|channel| channel.write_bytes(0, given.numSamples.max(0) as usize));
        }
        let outputs = output.is_some().into();
        let mut checked =
            ProcessData { numInputs: 2, inputs: inputs.as_mut_ptr(), numOutputs: outputs, ..given };
        (tables.original.process)(this, &mut checked)
    }
}
