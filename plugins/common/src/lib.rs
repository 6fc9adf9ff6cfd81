//! What every Eigentone plugin needs to live in a host: the CLAP and VST3 adapters, a worker
//! thread, hand-overs to the audio thread, checks on a saved state, and a window.
//!
//! This crate serves the plugins alone, and promises nothing to other callers.

mod bare_host;
#[doc(hidden)]
pub mod clap;
mod fit;
mod framework;
mod frontend;
mod host;
mod lock;
mod mailbox;
mod mts;
mod names;
mod notice;
pub mod realtime;
pub mod standalone;
pub mod state;
#[doc(hidden)]
pub mod vst3;
mod window;
mod worker;

use nice_plug::context::gui::GuiContext;
use nice_plug::params::Param;

pub use bare_host::{BareHost, GestureStep, wait_for};
pub use fit::{Fit, FitError, on_threads};
pub use framework::{Barrier, TaskQueue};
pub use frontend::{Frontend, OpenEditor};
pub use host::events::Input;
pub use host::link::{Change, HostLink};
pub use lock::Lock;
pub use mailbox::{Collector, Poster, mailbox};
pub use mts::MtsClient;
pub use names::{key_name, zone_name};
pub use notice::{Notice, Notices};
pub use window::{App, Window, WindowMemory, WindowSpec};
pub use worker::{Job, Worker};

/// The maker's name that hosts show.
pub const VENDOR: &str = "Eigentone";

/// Sets a parameter from an editor, in one closed automation gesture.
pub fn set_parameter<P: Param>(host: &GuiContext, param: &P, value: P::Plain) {
    let setter = host.param_setter();
    setter.begin_set_parameter(param);
    setter.set_parameter(param, value);
    setter.end_set_parameter(param);
}
