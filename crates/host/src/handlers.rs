//! What the host answers when a plugin calls it.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_host::prelude::*;

thread_local! {
    /// Set while this thread acts as the audio thread.
    pub(crate) static IN_AUDIO_CALL: Cell<bool> = const { Cell::new(false) };
}

pub(crate) struct Host;

pub(crate) struct Shared {
    main_thread: std::thread::ThreadId,
    pub wants_callback: AtomicBool,
    /// A packed [`GuiSize`], or 0.
    pub wanted_size: AtomicU64,
}

impl Shared {
    pub fn new() -> Self {
        let main_thread = std::thread::current().id();
        Self { main_thread, wants_callback: false.into(), wanted_size: 0.into() }
    }
}

#[derive(Default)]
pub(crate) struct MainThread {
    pub is_dirty: Cell<bool>,
    pub must_rescan: Cell<bool>,
}

impl HostHandlers for Host {
    type Shared<'a> = Shared;
    type MainThread<'a> = MainThread;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Shared) {
        builder.register::<HostGui>().register::<HostParams>().register::<HostThreadCheck>();
        builder.register::<HostState>();
    }
}

impl SharedHandler<'_> for Shared {
    fn request_restart(&self) {}

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.wants_callback.store(true, Ordering::Relaxed);
    }
}

impl HostThreadCheckImpl for Shared {
    fn is_main_thread(&self) -> bool {
        !IN_AUDIO_CALL.get() && std::thread::current().id() == self.main_thread
    }

    fn is_audio_thread(&self) -> bool {
        IN_AUDIO_CALL.get()
    }
}

impl HostGuiImpl for Shared {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        self.wanted_size.store(size.pack_to_u64(), Ordering::Relaxed);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

impl HostParamsImplShared for Shared {
    fn request_flush(&self) {}
}

impl MainThreadHandler<'_> for MainThread {}

impl HostStateImpl for MainThread {
    fn mark_dirty(&self) {
        self.is_dirty.set(true);
    }
}

impl HostParamsImplMainThread for MainThread {
    fn rescan(&self, _: ParamRescanFlags) {
        self.must_rescan.set(true);
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}
