//! Tells a VST3 host of the plugin's own changes, on its main thread wherever that can be reached.

use std::sync::Arc;

use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::{
    IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::RestartFlags_::kParamValuesChanged;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandler2, IComponentHandler2Trait, IComponentHandlerTrait,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::kResultOk;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};

use crate::host::link::{Change, HostLink};
use crate::lock::Lock;

const TIMER_MS: u64 = 50;

/// Passes changes on until it is dropped.
pub(super) struct Notifier {
    sender: Arc<ChangeSender>,
    timer: Option<(ComPtr<IRunLoop>, ComPtr<ITimerHandler>)>,
}

struct ChangeSender {
    link: Arc<HostLink>,
    /// Taken away at the end, as a task may still be queued then.
    handler: Lock<Option<ComPtr<IComponentHandler>>>,
}

struct Timer(Arc<ChangeSender>);

impl Notifier {
    pub fn new(
        link: &Arc<HostLink>,
        handler: ComPtr<IComponentHandler>,
        run_loop: Option<ComPtr<IRunLoop>>,
    ) -> Self {
        let sender =
            Arc::new(ChangeSender { link: link.clone(), handler: Lock::new(Some(handler)) });
        let timer = ComWrapper::new(Timer(sender.clone())).to_com_ptr::<ITimerHandler>();
        let timer = run_loop.zip(timer).filter(|(run_loop, timer)| {
            // SAFETY: The timer is kept until it has been unregistered.
            unsafe { run_loop.registerTimer(timer.as_ptr(), TIMER_MS) == kResultOk }
        });
        if timer.is_none() {
            let sender = sender.clone();
            link.set_wake(Some(Box::new(move || sender.wake())));
        }
        Self { sender, timer }
    }
}

impl Drop for Notifier {
    fn drop(&mut self) {
        self.sender.link.set_wake(None);
        *self.sender.handler.lock() = None;
        if let Some((run_loop, timer)) = &self.timer {
            // SAFETY: Both objects are alive.
            unsafe { run_loop.unregisterTimer(timer.as_ptr()) };
        }
    }
}

impl ChangeSender {
    /// Linux has no way to the main thread but the host's run loop. Without one, a call from the
    /// present thread is better than a lost edit, and is what the framework does for its own calls.
    fn wake(self: &Arc<Self>) {
        if cfg!(target_os = "linux") {
            return self.deliver();
        }
        let sender = self.clone();
        self.link.on_main_thread(Box::new(move || sender.deliver()));
    }

    fn deliver(&self) {
        let Some(handler) = self.handler.lock().clone() else { return };
        for change in self.link.take_changes() {
            // SAFETY: The handler is alive, and neither call takes a pointer.
            unsafe {
                match (change, handler.cast::<IComponentHandler2>()) {
                    (Change::Parameters, _) => handler.restartComponent(kParamValuesChanged),
                    (Change::State, Some(handler)) => handler.setDirty(1),
                    (Change::State, None) => continue,
                };
            }
        }
    }
}

impl Class for Timer {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Timer {
    unsafe fn onTimer(&self) {
        self.0.deliver();
    }
}
