//! The VST3 entry points, whose factory makes the framework's plugin behind an adapter.
#![allow(unsafe_code, reason = "VST3 is a C++ interface")]

mod adapter;
mod controllers;
mod notes;
mod notifier;
mod processor;
mod programs;
mod registered;

use std::ffi::c_void;
use std::marker::PhantomData;
use std::ptr::null_mut;

use nice_plug::prelude::Vst3Plugin;
use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::IRunLoop;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

use crate::lock::Lock;
use adapter::Adapter;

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
    let factory = ComWrapper::new(Factory::<P> {
        info: PluginInfo::for_plugin::<P>(),
        run_loop: Lock::default(),
        plugin: PhantomData,
    });
    factory.to_com_ptr::<IPluginFactory>().map_or(null_mut(), |pointer| pointer.into_raw().cast())
}

struct Factory<P> {
    info: PluginInfo,
    /// The host's main thread under Linux, if it offers one.
    run_loop: Lock<Option<ComPtr<IRunLoop>>>,
    plugin: PhantomData<fn() -> P>,
}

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
        unsafe { answer(0, info, self.info.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: The host gives room for the answer.
        unsafe { answer(index, info, self.info.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        id: FIDString,
        out: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: A class id has 16 bytes.
        let class = unsafe { class.cast::<[u8; 16]>().as_ref() };
        if id.is_null() || out.is_null() || class != Some(self.info.cid) {
            return kInvalidArgument;
        }
        let adapter = ComWrapper::new(Adapter::<P>::new(self.run_loop.lock().clone()));
        let Some(object) = adapter.as_com_ref::<FUnknown>() else { return kNoInterface };
        // SAFETY: The object is alive, an interface id has 16 bytes, and `out` is the host's.
        unsafe { ((*(*object.as_ptr()).vtbl).queryInterface)(object.as_ptr(), id.cast(), out) }
    }
}

impl<P: Vst3Plugin> IPluginFactory2Trait for Factory<P> {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: The host gives room for the answer.
        unsafe { answer(index, info, self.info.create_class_info_2()) }
    }
}

impl<P: Vst3Plugin> IPluginFactory3Trait for Factory<P> {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: The host gives room for the answer.
        unsafe { answer(index, info, self.info.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: The context is null or a live object of the host's.
        *self.run_loop.lock() = unsafe { ComRef::from_raw(context) }.and_then(|it| it.cast());
        kResultOk
    }
}
