//! What an editor needs of a host, for tests and benchmarks that have none.

use std::sync::Arc;
use std::time::{Duration, Instant};

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};

use crate::lock::Lock;

/// Asks `poll` until the worker has done its part, and panics if that takes minutes.
#[track_caller]
pub fn wait_for<T>(mut poll: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(180);
    loop {
        match poll() {
            Some(found) => return found,
            None => assert!(Instant::now() < deadline, "the worker never did it"),
        }
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// One step of an automation gesture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GestureStep {
    /// The user takes hold of a parameter.
    Begin,
    /// Its value changes.
    Set,
    /// The user lets go.
    End,
}

/// Sets parameters at once, and notes the gestures that it was told of.
#[derive(Debug, Default)]
pub struct BareHost {
    steps: Lock<Vec<(String, GestureStep)>>,
}

impl BareHost {
    /// The host as an editor sees it.
    pub fn context(self: &Arc<Self>) -> GuiContext {
        GuiContext::new(self.clone())
    }

    /// Each step since the last call, with its parameter's name.
    pub fn take_steps(&self) -> Vec<(String, GestureStep)> {
        std::mem::take(&mut self.steps.lock())
    }
}

#[allow(unsafe_code, reason = "the framework names parameters by raw pointers")]
impl GuiContextInner for BareHost {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        // SAFETY: The caller promises that the parameter is alive.
        self.steps.lock().push((unsafe { param.name() }.into(), GestureStep::Begin));
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        // SAFETY: The caller promises that the parameter is alive, and setting it is a host's job.
        unsafe {
            self.steps.lock().push((param.name().into(), GestureStep::Set));
            param._internal_set_normalized_value(normalized);
        }
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        // SAFETY: The caller promises that the parameter is alive.
        self.steps.lock().push((unsafe { param.name() }.into(), GestureStep::End));
    }

    /// The editors never go through the host for state, so this host keeps none.
    fn get_state(&self) -> PluginState {
        PluginState { version: String::new(), params: [].into(), fields: [].into() }
    }

    fn set_state(&self, _: PluginState) {}

    fn request_restart(&self) {}
}
