//! The CLAP entry point, whose factory makes the framework's plugin behind an adapter.
#![allow(unsafe_code, reason = "CLAP is a C interface")]

mod adapter;
mod events;

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::OnceLock;

pub use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::prelude::ClapPlugin;
use nice_plug::wrapper::clap::PluginDescriptor;

/// Exports one plugin as CLAP. A library may hold only one.
#[macro_export]
macro_rules! export_clap {
    ($plugin:ty) => {
        #[unsafe(export_name = "clap_entry")]
        #[used]
        pub static CLAP_ENTRY: $crate::clap::clap_plugin_entry = $crate::clap::entry::<$plugin>();
    };
}

/// What a host looks up first in the library of `P`.
pub const fn entry<P: ClapPlugin>() -> clap_plugin_entry {
    clap_plugin_entry {
        clap_version: CLAP_VERSION,
        init: Some(init::<P>),
        deinit: Some(deinit),
        get_factory: Some(get_factory::<P>),
    }
}

extern "C" fn init<P: ClapPlugin>(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<P>();
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn get_factory<P: ClapPlugin>(id: *const c_char) -> *const c_void {
    let factory: &'static clap_plugin_factory = &const {
        clap_plugin_factory {
            get_plugin_count: Some(count),
            get_plugin_descriptor: Some(describe::<P>),
            create_plugin: Some(create::<P>),
        }
    };
    // SAFETY: An id is a C string.
    match !id.is_null() && unsafe { CStr::from_ptr(id) } == CLAP_PLUGIN_FACTORY_ID {
        true => std::ptr::from_ref(factory).cast(),
        false => null(),
    }
}

fn descriptor<P: ClapPlugin>() -> &'static PluginDescriptor {
    static DESCRIPTOR: OnceLock<PluginDescriptor> = OnceLock::new();
    DESCRIPTOR.get_or_init(PluginDescriptor::for_plugin::<P>)
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe<P: ClapPlugin>(
    _: *const clap_plugin_factory,
    index: u32,
) -> *const clap_plugin_descriptor {
    if index == 0 { descriptor::<P>().clap_plugin_descriptor() } else { null() }
}

unsafe extern "C" fn create<P: ClapPlugin>(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: An id is a C string, and the host outlives its plugin.
    unsafe {
        if host.is_null() || id.is_null() || CStr::from_ptr(id) != descriptor::<P>().clap_id() {
            return null();
        }
        adapter::create::<P>(&*host)
    }
}
