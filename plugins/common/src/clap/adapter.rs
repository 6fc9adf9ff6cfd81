//! One CLAP instance: the framework's, with some of its calls taken over.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{from_ref, null, null_mut};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use atomic_float::AtomicF32;
use atomic_refcell::AtomicRefCell;
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::ext::params::{CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_VALUES, clap_host_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail, clap_plugin_tail};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use nice_plug::prelude::{ClapPlugin, ProcessMode};
use nice_plug::wrapper::clap::Wrapper;

use super::events;
use crate::host::buffers::{self, InputCopies, PORTS, Port};
use crate::host::link::{Change, HostLink};

/// The rate that a tail is counted in until the host has named one.
const USUAL_RATE_HZ: f32 = 48_000.0;

static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

/// The host's pointer to `table` is also one to the whole. The framework finds its own data through
/// `table.plugin_data`, so the calls that are not taken over go straight to it.
#[repr(C)]
struct Adapter {
    table: clap_plugin,
    framework: clap_plugin,
    host: &'static clap_host,
    extensions: OnceLock<HostExtensions>,
    link: Arc<HostLink>,
    copies: AtomicRefCell<InputCopies>,
    rate_hz: AtomicF32,
    /// The tail that the host was last told of.
    tail_frames: AtomicU32,
}

#[derive(Default)]
struct HostExtensions {
    params: Option<clap_host_params>,
    state: Option<clap_host_state>,
    tail: Option<clap_host_tail>,
}

/// A new instance, which the host owns until it calls `destroy`.
///
/// # Safety
/// `host` stays valid until then.
pub(super) unsafe fn create<P: ClapPlugin>(host: &'static clap_host) -> *const clap_plugin {
    // SAFETY: The caller's promise.
    let (wrapper, link) = HostLink::connect::<P, _>(|| unsafe { Wrapper::<P>::new(host) });
    let framework = *wrapper.clap_plugin.borrow();
    // The framework's `destroy` takes this reference back from `plugin_data`.
    let _ = Arc::into_raw(wrapper);
    let table = clap_plugin {
        init: Some(init),
        destroy: Some(destroy),
        activate: Some(activate),
        process: Some(process::<P>),
        get_extension: Some(get_extension),
        on_main_thread: Some(on_main_thread),
        ..framework
    };
    let adapter = Adapter {
        table,
        framework,
        host,
        extensions: OnceLock::new(),
        link,
        copies: AtomicRefCell::default(),
        rate_hz: AtomicF32::new(USUAL_RATE_HZ),
        tail_frames: AtomicU32::new(0),
    };
    Box::into_raw(Box::new(adapter)).cast()
}

impl Adapter {
    /// # Safety
    /// `plugin` came from [`create`], and has not been destroyed.
    unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: The caller's promise.
        unsafe { &*plugin.cast() }
    }

    /// # Safety
    /// `T` is the host's side of the extension `id`.
    unsafe fn host_extension<T: Copy>(&self, id: &CStr) -> Option<T> {
        // SAFETY: The caller's promise.
        unsafe { self.host.get_extension?(self.host, id.as_ptr()).cast::<T>().as_ref().copied() }
    }

    fn present_tail(&self) -> u32 {
        self.link.tail_frames(self.rate_hz.load(Relaxed))
    }
}

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    // SAFETY: The host passes its own instance, and each extension is read as its own type.
    // `request_callback` may be called on any thread, and `destroy` takes the closure away.
    unsafe {
        let adapter = Adapter::of(plugin);
        adapter.extensions.get_or_init(|| HostExtensions {
            params: adapter.host_extension(CLAP_EXT_PARAMS),
            state: adapter.host_extension(CLAP_EXT_STATE),
            tail: adapter.host_extension(CLAP_EXT_TAIL),
        });
        let host = adapter.host;
        let wake = move || host.request_callback.into_iter().for_each(|request| request(host));
        adapter.link.set_wake(Some(Box::new(wake)));
        adapter.framework.init.is_some_and(|init| init(plugin))
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: The host gives up its instance, which `create` boxed.
    unsafe {
        let adapter = Box::from_raw(plugin.cast::<Adapter>().cast_mut());
        adapter.link.set_wake(None);
        adapter.framework.destroy.into_iter().for_each(|destroy| destroy(&adapter.framework));
    }
}

unsafe extern "C" fn activate(
    plugin: *const clap_plugin,
    rate_hz: f64,
    min_frames: u32,
    max_frames: u32,
) -> bool {
    // SAFETY: The host passes its own instance.
    unsafe {
        let adapter = Adapter::of(plugin);
        let Ok(mut copies) = adapter.copies.try_borrow_mut() else { return false };
        *copies = InputCopies::new(max_frames as usize);
        adapter.rate_hz.store(rate_hz as f32, Relaxed);
        adapter.link.with_queue(|queue| queue.drop_note_ons());
        let activate = adapter.framework.activate;
        let is_active = activate.is_some_and(|it| it(plugin, rate_hz, min_frames, max_frames));
        adapter.tail_frames.store(adapter.present_tail(), Relaxed);
        is_active
    }
}

/// # Safety
/// `ports` and `count` come from the host's `clap_process`, which outlives the result.
unsafe fn port<'a>(ports: *const clap_audio_buffer, count: u32, index: usize) -> Port<'a> {
    if ports.is_null() || index >= count as usize {
        return &[];
    }
    // SAFETY: The caller's promise.
    unsafe { buffers::port((*ports.add(index)).data32, (*ports.add(index)).channel_count as usize) }
}

unsafe extern "C" fn process<P: ClapPlugin>(
    plugin: *const clap_plugin,
    process: *const clap_process,
) -> clap_process_status {
    // SAFETY: All pointers are the host's, valid for this call, and checked for null. The
    // instance's `plugin_data` is the framework's wrapper.
    unsafe {
        let adapter = Adapter::of(plugin);
        let (Some(&given), Some(render), Ok(mut copies)) =
            (process.as_ref(), adapter.framework.process, adapter.copies.try_borrow_mut())
        else {
            return CLAP_PROCESS_ERROR;
        };
        // A host may begin or end a bounce without activating the plugin anew.
        let wrapper = &*adapter.framework.plugin_data.cast::<Wrapper<P>>();
        adapter.link.set_offline(wrapper.current_process_mode.load() == ProcessMode::Offline);
        adapter.link.with_queue(|queue| {
            queue.begin_block(given.frames_count, |queue| {
                given.in_events.as_ref().into_iter().for_each(|list| events::read(list, queue));
            });
        });
        let output = port(given.audio_outputs, given.audio_outputs_count, 0);
        let inputs = std::array::from_fn(|n| port(given.audio_inputs, given.audio_inputs_count, n));
        let mut inputs = copies.protect(inputs, output, given.frames_count as usize);
        let inputs = inputs.each_mut().map(|port| clap_audio_buffer {
            data32: port.pointer(),
            data64: null_mut(),
            channel_count: port.count as u32,
            latency: 0,
            constant_mask: 0,
        });
        if !output.is_empty() {
            (*given.audio_outputs).constant_mask = 0;
        }
        let checked = clap_process {
            audio_inputs: inputs.as_ptr(),
            audio_inputs_count: PORTS as u32,
            audio_outputs_count: u32::from(!output.is_empty()),
            ..given
        };
        let (status, tail) = (render(plugin, &checked), adapter.present_tail());
        if adapter.tail_frames.swap(tail, Relaxed) != tail
            && let Some(changed) = adapter.extensions.get().and_then(|host| host.tail?.changed)
        {
            changed(adapter.host);
        }
        status
    }
}

unsafe extern "C" fn get_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: The host passes its own instance, and a C string.
    unsafe {
        if !id.is_null() && CStr::from_ptr(id) == CLAP_EXT_TAIL {
            return from_ref(&TAIL).cast();
        }
        Adapter::of(plugin).framework.get_extension.map_or(null(), |get| get(plugin, id))
    }
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: The host passes its own instance.
    unsafe { Adapter::of(plugin) }.present_tail()
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: The host passes its own instance on its main thread, where these calls belong.
    unsafe {
        let adapter = Adapter::of(plugin);
        adapter.framework.on_main_thread.into_iter().for_each(|call| call(plugin));
        let Some(HostExtensions { params, state, .. }) = adapter.extensions.get() else { return };
        for change in adapter.link.take_changes() {
            match (change, params.and_then(|it| it.rescan), state.and_then(|it| it.mark_dirty)) {
                (Change::Parameters, Some(rescan), _) => {
                    rescan(adapter.host, CLAP_PARAM_RESCAN_VALUES);
                }
                (Change::State, _, Some(mark_dirty)) => mark_dirty(adapter.host),
                _ => {}
            }
        }
    }
}
