//! The objects that a VST3 host lends to its plugin.
#![allow(non_snake_case, reason = "these are VST3's names")]

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;
use std::thread::ThreadId;

use vst3::Steinberg::Linux::{
    FileDescriptor, IEventHandler, IRunLoop, IRunLoopTrait, ITimerHandler, TimerInterval,
};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};

/// The address of one interface of `object`, valid while that lives.
pub(super) fn lend<I: Interface, C: Class>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref::<I>().expect("it has that interface").as_ptr()
}

#[derive(Default)]
pub(super) struct Events(pub RefCell<Vec<Event>>);

impl Class for Events {
    type Interfaces = (IEventList,);
}

impl IEventListTrait for Events {
    unsafe fn getEventCount(&self) -> int32 {
        self.0.borrow().len() as int32
    }

    unsafe fn getEvent(&self, index: int32, event: *mut Event) -> tresult {
        // SAFETY: The plugin gives room for the answer.
        unsafe { event.write(self.0.borrow()[index as usize]) };
        kResultOk
    }

    unsafe fn addEvent(&self, event: *mut Event) -> tresult {
        // SAFETY: The plugin gives an event.
        self.0.borrow_mut().push(unsafe { *event });
        kResultOk
    }
}

/// The values of one parameter in a block, each with its frame.
pub(super) struct Points(pub ParamID, pub Vec<(int32, f64)>);

impl Class for Points {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Points {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.1.len() as int32
    }

    unsafe fn getPoint(&self, index: int32, frame: *mut int32, value: *mut f64) -> tresult {
        // SAFETY: The plugin gives room for the answer.
        unsafe { (*frame, *value) = self.1[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, _: int32, _: f64, _: *mut int32) -> tresult {
        kResultFalse
    }
}

pub(super) struct Changes(pub Vec<ComWrapper<Points>>);

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        lend(&self.0[index as usize])
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        std::ptr::null_mut()
    }
}

pub(super) struct Stream(pub RefCell<Cursor<Vec<u8>>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

/// # Safety
/// `out` is null, or may be written.
unsafe fn report<T>(out: *mut T, value: T) -> tresult {
    // SAFETY: The caller's promise.
    unsafe { out.as_mut() }.into_iter().zip([value]).for_each(|(out, value)| *out = value);
    kResultOk
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, size: int32, done: *mut int32) -> tresult {
        // SAFETY: The plugin gives a buffer of that size.
        unsafe {
            let buffer = std::slice::from_raw_parts_mut(buffer.cast(), size as usize);
            report(done, self.0.borrow_mut().read(buffer).unwrap() as int32)
        }
    }

    unsafe fn write(&self, buffer: *mut c_void, size: int32, done: *mut int32) -> tresult {
        // SAFETY: The plugin gives a buffer of that size.
        unsafe {
            let buffer = std::slice::from_raw_parts(buffer.cast(), size as usize);
            report(done, self.0.borrow_mut().write(buffer).unwrap() as int32)
        }
    }

    unsafe fn seek(&self, to: int64, mode: int32, place: *mut int64) -> tresult {
        let to = [SeekFrom::Start(to as u64), SeekFrom::Current(to), SeekFrom::End(to)];
        // SAFETY: The plugin gives room for the answer, or none.
        unsafe { report(place, self.0.borrow_mut().seek(to[mode as usize]).unwrap() as int64) }
    }

    unsafe fn tell(&self, place: *mut int64) -> tresult {
        // SAFETY: The plugin gives room for the answer.
        unsafe { report(place, self.0.borrow().position() as int64) }
    }
}

/// Notes the thread of each `setDirty`.
#[derive(Default)]
pub(super) struct Handler(pub Mutex<Vec<ThreadId>>);

impl Class for Handler {
    type Interfaces = (IComponentHandler, IComponentHandler2);
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn performEdit(&self, _: ParamID, _: f64) -> tresult {
        kResultOk
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        kResultOk
    }

    unsafe fn restartComponent(&self, _: int32) -> tresult {
        kResultOk
    }
}

impl IComponentHandler2Trait for Handler {
    unsafe fn setDirty(&self, is_dirty: TBool) -> tresult {
        self.0.lock().unwrap().extend((is_dirty != 0).then(|| std::thread::current().id()));
        kResultOk
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kResultFalse
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kResultOk
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kResultOk
    }
}

/// A run loop with room for one timer.
#[derive(Default)]
pub(super) struct RunLoop(pub Cell<Option<ComPtr<ITimerHandler>>>);

impl Class for RunLoop {
    type Interfaces = (IRunLoop,);
}

impl IRunLoopTrait for RunLoop {
    unsafe fn registerEventHandler(&self, _: *mut IEventHandler, _: FileDescriptor) -> tresult {
        kResultFalse
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kResultFalse
    }

    unsafe fn registerTimer(&self, timer: *mut ITimerHandler, _: TimerInterval) -> tresult {
        // SAFETY: The plugin gives a live object.
        self.0.set(unsafe { ComRef::from_raw(timer) }.map(|timer| timer.to_com_ptr()));
        kResultOk
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        self.0.set(None);
        kResultOk
    }
}
