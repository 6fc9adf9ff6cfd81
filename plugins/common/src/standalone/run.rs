//! Asks the audio devices what they can do, and starts the framework's standalone program.

use std::process::ExitCode;

use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{Device, SupportedStreamConfigRange};
use nice_plug::prelude::{NonZeroU32, Plugin};

use super::flags::{self, Flag, Format};

const BACKEND: Flag = ("--backend", Some("-b"));
const JACK_INPUTS: Flag = ("--connect-jack-inputs", None);
const INPUT: Flag = ("--input-device", None);
const OUTPUT: Flag = ("--output-device", None);

/// Which input is opened when the user names none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Microphone {
    /// The system's default, for a plugin that never plays its input.
    Default,
    /// None, for a plugin that might feed back.
    None,
}

/// The whole of a standalone plugin's `main`.
pub fn run<P: Plugin>(microphone: Microphone) -> ExitCode {
    let mut args: Vec<_> = std::env::args().collect();
    args.extend(input_flags::<P>(&args, microphone).unwrap_or_default());
    let ran = nice_plug::prelude::nice_export_standalone_with_args::<P, _>(args);
    if ran { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// `None` leaves it to the framework, which says what is wrong with a device that was named.
fn input_flags<P: Plugin>(args: &[String], microphone: Microphone) -> Option<Vec<String>> {
    // JACK has ports and no devices, and gives a plugin as many as it asks for.
    let backend = flags::value(args, BACKEND);
    if matches!(backend, Some("jack" | "dummy")) || flags::value(args, JACK_INPUTS).is_some() {
        return None;
    }
    let (host, named) = (cpal::default_host(), flags::value(args, INPUT));
    // The framework finds a device by its name in the list, which the default device may not have.
    let usual = host.default_input_device().filter(|_| microphone == Microphone::Default);
    let input = host.input_devices().ok()?.find(|device| match named {
        Some(wanted) => name(device).is_some_and(|name| name == wanted),
        None => usual.as_ref().is_some_and(|usual| usual.id().ok() == device.id().ok()),
    })?;
    let output = match flags::value(args, OUTPUT) {
        Some(wanted) => {
            host.output_devices().ok()?.find(|it| name(it).is_some_and(|name| name == wanted))?
        }
        None => host.default_output_device()?,
    };
    let inputs: Vec<_> = input.supported_input_configs().ok()?.map(format).collect();
    let outputs: Vec<_> = output.supported_output_configs().ok()?.map(format).collect();
    let mut added = flags::fitting(args, &layouts::<P>(), &inputs, &outputs)?;
    if named.is_none() {
        added.push(format!("{}={}", INPUT.0, name(&input)?));
    }
    Some(added)
}

/// The number and the input channels of each layout that plays on both speakers.
fn layouts<P: Plugin>() -> Vec<(usize, u32)> {
    let count = |channels: Option<NonZeroU32>| channels.map_or(0, NonZeroU32::get);
    let numbered = (1..).zip(P::AUDIO_IO_LAYOUTS);
    let stereo = numbered.filter(|(_, layout)| count(layout.main_output_channels) >= 2);
    stereo.map(|(number, layout)| (number, count(layout.main_input_channels))).collect()
}

fn name(device: &Device) -> Option<String> {
    Some(device.description().ok()?.name().into())
}

fn format(range: SupportedStreamConfigRange) -> Format {
    let rates_hz = range.min_sample_rate()..=range.max_sample_rate();
    Format { channels: range.channels().into(), rates_hz }
}
