//! Asks the audio devices what they can do, and starts the framework's standalone program.

use std::io::{self, Write};
use std::process::{Command, ExitCode, Stdio};
use std::time::Duration;

use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{Device, SupportedStreamConfigRange};
use eigentone_files::library::Library;
use nice_plug::prelude::{NonZeroU32, Plugin, PluginState};

use super::devices::{Choice, Present};
use super::flags::{self, BACKEND, DEVICES, Flag, Format};
use super::panel::{PROGRAM, Program};
use crate::lock::Lock;

const JACK_INPUTS: Flag = ("--connect-jack-inputs", None);
const INPUT: Flag = DEVICES[0];
const OUTPUT: Flag = DEVICES[1];
/// Set for a program that was started again. Its state then comes on standard input.
const RESTARTED: &str = "EIGENTONE_RESTARTED";
/// The devices get at least this long to close before the program starts again.
const CLOSING: Duration = Duration::from_secs(2);

/// The whole of a standalone plugin's `main`.
pub fn run<P: Plugin>() -> ExitCode {
    let carried =
        std::env::var_os(RESTARTED).and_then(|_| serde_json::from_reader(io::stdin()).ok());
    let program = PROGRAM.get_or_init(|| Program {
        file: Library::default().folder().join(".devices.json"),
        list,
        carried_in: Lock::new(carried),
        carried_out: Lock::default(),
    });
    let mut args: Vec<_> = std::env::args().collect();
    // JACK has ports and no devices, and gives a plugin as many as it asks for.
    let has_ports = matches!(flags::value(&args, BACKEND), Some("jack" | "dummy"));
    if !has_ports && flags::value(&args, JACK_INPUTS).is_none() {
        args.extend(flags::naming(&args, &Choice::read(&program.file), &list()));
        args.extend(input_flags::<P>(&args).unwrap_or_default());
    }
    std::thread::spawn(|| restart_if_stuck(program));
    let ran = nice_plug::prelude::nice_export_standalone_with_args::<P, _>(args);
    if restart_if_asked(program).unwrap_or(ran) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Closing a device that has failed can hang, and the framework then never returns.
fn restart_if_stuck(program: &Program) -> ! {
    loop {
        let was_asked = program.carried_out.lock().is_some();
        std::thread::sleep(CLOSING);
        if was_asked && let Some(ran) = restart_if_asked(program) {
            std::process::exit((!ran).into());
        }
    }
}

/// Gives whether the new program ran. A second caller waits for that, and gets `None`.
fn restart_if_asked(program: &Program) -> Option<bool> {
    let mut state = program.carried_out.lock();
    Some(restart(&state.take()?).unwrap_or_else(|cause| {
        eprintln!("error: it could not start again ({cause}); start it yourself");
        false
    }))
}

/// Runs the program again without its flags, which would overrule the new choice.
fn restart(state: &PluginState) -> io::Result<bool> {
    let mut again = Command::new(std::env::current_exe()?);
    let mut child = again.env(RESTARTED, "1").stdin(Stdio::piped()).spawn()?;
    let state = serde_json::to_vec(state)?;
    let sent = child.stdin.take().map_or(Ok(()), |mut input| input.write_all(&state));
    let status = child.wait()?;
    sent.map(|()| status.success())
}

fn list() -> Present {
    fn names(devices: Option<impl Iterator<Item = Device>>) -> Vec<String> {
        let mut names: Vec<_> = devices.into_iter().flatten().filter_map(|it| name(&it)).collect();
        names.dedup();
        names
    }
    let (host, midi) = (cpal::default_host(), midir::MidiInput::new("Eigentone"));
    let ports = |midi: &midir::MidiInput| {
        midi.ports().iter().flat_map(|port| midi.port_name(port)).collect()
    };
    Present {
        input: names(host.input_devices().ok()),
        output: names(host.output_devices().ok()),
        midi: midi.as_ref().map(ports).unwrap_or_default(),
    }
}

/// `None` leaves it to the framework, which says what is wrong with a device that was named.
fn input_flags<P: Plugin>(args: &[String]) -> Option<Vec<String>> {
    let (host, named) = (cpal::default_host(), flags::value(args, INPUT));
    // The framework finds a device by its name in the list, which the default device may not have.
    let usual = host.default_input_device();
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
