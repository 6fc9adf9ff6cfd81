//! Reads and completes the command line of a standalone plugin.

use std::ops::RangeInclusive;

use super::devices::{Choice, Present};

/// The sample rates to try, the best first.
const RATES_HZ: [u32; 9] = [48_000, 44_100, 96_000, 88_200, 32_000, 24_000, 22_050, 16_000, 8_000];

/// A flag of the framework's, in its long and its short form.
pub(super) type Flag = (&'static str, Option<&'static str>);
const LAYOUT: Flag = ("--audio-layout", Some("-l"));
const RATE: Flag = ("--sample-rate", Some("-r"));
pub(super) const BACKEND: Flag = ("--backend", Some("-b"));
/// In the order of [`Choice::each`].
pub(super) const DEVICES: [Flag; 3] =
    [("--input-device", None), ("--output-device", None), ("--midi-input", None)];
/// The framework's name for the system's own audio. Unless told, it tries JACK first.
const NATIVE_BACKEND: &str = if cfg!(windows) {
    "wasapi"
} else if cfg!(target_os = "macos") {
    "core-audio"
} else {
    "alsa"
};

/// One way in which a device can be opened.
#[derive(Clone, Debug)]
pub(super) struct Format {
    pub channels: u32,
    pub rates_hz: RangeInclusive<u32>,
}

/// The value that the user gave a flag.
pub(super) fn value(args: &[String], (long, short): Flag) -> Option<&str> {
    args.iter().enumerate().find_map(|(index, arg)| {
        let rest = arg.strip_prefix(long).or_else(|| arg.strip_prefix(short?))?;
        match rest {
            "" => args.get(index + 1).map(String::as_str),
            _ => Some(rest.strip_prefix('=').unwrap_or(rest)),
        }
    })
}

/// The flags that name the chosen devices, as far as they are there and `args` names no other.
pub(super) fn naming(args: &[String], choice: &Choice, present: &Present) -> Vec<String> {
    let mut names = choice.clone();
    for (name, present) in names.each_mut().into_iter().zip(present.each()) {
        name.take_if(|name| !present.contains(name));
    }
    let has_audio = names.input.is_some() || names.output.is_some();
    // Linux always lists a port that only loops back.
    let first_keyboard = present.midi.iter().find(|name| !name.contains("Midi Through"));
    names.midi = names.midi.or(first_keyboard.cloned());
    let devices = DEVICES.into_iter().zip(names.each().map(Option::as_deref));
    let all = devices.chain([(BACKEND, has_audio.then_some(NATIVE_BACKEND))]);
    all.filter(|&(flag, _)| value(args, flag).is_none())
        .filter_map(|((long, _), name)| Some(format!("{long}={}", name?)))
        .collect()
}

/// The flags to add to `args`, so that the input opens. `layouts` holds the input channels of each
/// layout, the best first. What the user chose stays. `None` if nothing fits.
pub(super) fn fitting(
    args: &[String],
    layouts: &[(usize, u32)],
    inputs: &[Format],
    outputs: &[Format],
) -> Option<Vec<String>> {
    let allows = |flag, choice: usize| value(args, flag).is_none_or(|it| it == choice.to_string());
    let own_rate = value(args, RATE).and_then(|text| text.parse::<f32>().ok()).map(|hz| hz as u32);
    let rates = own_rate.as_ref().map_or(&RATES_HZ[..], std::slice::from_ref);
    let plays = |hz: &&u32| outputs.iter().any(|format| format.rates_hz.contains(*hz));
    let (number, hz) = rates.iter().filter(plays).find_map(|hz| {
        let records = |channels| {
            inputs.iter().any(|format| format.channels == channels && format.rates_hz.contains(hz))
        };
        let fits = |&&(number, channels): &&_| allows(LAYOUT, number) && records(channels);
        Some((layouts.iter().find(fits)?.0, *hz as usize))
    })?;
    let missing = [(LAYOUT, number), (RATE, hz)].into_iter();
    let missing = missing.filter(|&(flag, _)| value(args, flag).is_none());
    Some(missing.map(|((long, _), choice)| format!("{long}={choice}")).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn added(line: &str, channels: u32, rates_hz: RangeInclusive<u32>) -> Option<String> {
        let args: Vec<_> = line.split(' ').map(String::from).collect();
        let speakers = [Format { channels: 2, rates_hz: 8000..=96_000 }];
        let layouts = [(1, 2), (5, 1), (3, 4)];
        Some(fitting(&args, &layouts, &[Format { channels, rates_hz }], &speakers)?.join(" "))
    }

    #[test]
    fn a_microphone_is_opened_as_it_can_be() {
        let flags = |layout, hz| Some(format!("--audio-layout={layout} --sample-rate={hz}"));
        assert_eq!(added("x", 2, 8000..=96_000), flags(1, 48_000));
        assert_eq!(added("x", 1, 48_000..=48_000), flags(5, 48_000));
        assert_eq!(added("x", 1, 16_000..=16_000), flags(5, 16_000));
        assert_eq!(added("x", 7, 48_000..=48_000), None);
    }

    #[test]
    fn a_remembered_device_is_used_if_it_is_there_and_no_flag_names_another() {
        let (input, output) = (Some("USB = 1".into()), Some("Unplugged".into()));
        let (choice, midi) = (Choice { input, output, midi: None }, ["Midi Through 0", "Keys"]);
        let present = Present {
            input: vec!["USB = 1".into()],
            output: vec![],
            midi: midi.map(From::from).into(),
        };
        let backend = format!("--backend={NATIVE_BACKEND}");
        assert_eq!(
            naming(&[], &choice, &present),
            ["--input-device=USB = 1", "--midi-input=Keys", &backend]
        );
        let own = ["--midi-input=Pads", "-bjack", "--input-device=Other"].map(String::from);
        assert!(naming(&own, &choice, &present).is_empty());
    }

    #[test]
    fn what_the_user_chose_stays() {
        for line in ["x -r 44100", "x -r44100", "x --sample-rate=44100", "x --sample-rate 44100"] {
            assert_eq!(added(line, 1, 8000..=96_000).unwrap(), "--audio-layout=5");
            assert_eq!(added(line, 1, 48_000..=48_000), None);
        }
        assert_eq!(added("x -l 1", 1, 48_000..=48_000), None);
    }
}
