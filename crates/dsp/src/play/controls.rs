//! The Synth's controls. Plugin parameters, `--set`, tooltips and the docs all come from one table.

mod info;
mod shapes;
mod table;
mod text;
mod values;

pub use info::{ControlInfo, Group, Scope, Taper, Unit};
pub use table::Control;
pub(super) use table::LFO_SYNC_BEATS;
pub use values::Controls;
pub(super) use values::{InputMode, PressureMode};
