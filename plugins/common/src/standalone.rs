//! Runs a plugin without a DAW, on the audio devices that are there.
//!
//! The framework opens an input only with exactly the channels of the plugin's first layout, and
//! only at 48 kHz. So the devices are asked first, and the framework is given the flags that fit.
//! It also takes its devices only at its start, so a new choice starts the program again.

mod devices;
#[cfg(any(feature = "standalone", test))]
mod flags;
mod panel;
#[cfg(feature = "standalone")]
mod run;
mod watchdog;

use nice_plug::prelude::{AudioIOLayout, NonZeroU32};

pub use panel::{DevicePanel, is_standalone};
#[cfg(feature = "standalone")]
pub use run::run;

/// A layout for an input device with this many channels, which still plays on both speakers.
pub const fn layout(inputs: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(if inputs < 2 { 2 } else { inputs }),
        ..AudioIOLayout::const_default()
    }
}
