//! The Analyzer in a host.

use eigentone_files::instrument;
use eigentone_hosts::signals::{key_hz, phrase, sine};
use eigentone_hosts::{Event, Instance, Kind, Output, Plugin, captures, signals, wait_for_capture};

use crate::studio::*;

/// The keys that went down, and those that are still down.
fn notes(output: &[&Output]) -> (Vec<u16>, Vec<u16>) {
    let (mut played, mut held) = (Vec::new(), Vec::new());
    for (_, event) in output.iter().flat_map(|output| &output.events) {
        match *event {
            Event::NoteOn { note: (_, key, _), .. } => {
                played.push(key);
                held.push(key);
            }
            Event::NoteOff { note: (_, key, _) } => held.retain(|&down| down != key),
            _ => {}
        }
    }
    (played, held)
}

#[test]
fn audio_passes_bit_for_bit_with_no_latency() {
    let studio = Studio::new();
    let mut sound = phrase(RATE_HZ, &[60]);
    sound[100..106].copy_from_slice(&[f32::NAN, f32::INFINITY, 100.0, -0.0, 1e-42, f32::MIN]);
    let bits = |sound: &[f32]| sound.iter().map(|sample| sample.to_bits()).collect::<Vec<_>>();
    for channels in [1, 2, 4, 8] {
        let mut main = Instance::new(Kind::Analyzer, studio.library());
        main.select_channels(channels);
        let mut analyzer = Plugin::from(main, RATE_HZ);
        analyzer.set("Capture", "On");
        analyzer.set("MIDI Out", "MPE");
        let input: Vec<_> = (0..channels).map(|n| &sound[n..][..20_000]).collect();
        let output = analyzer.player().run(20_000, &input, &[], 100);
        assert!(output.channels.iter().zip(input).all(|(out, input)| bits(out) == bits(input)));
        assert_eq!(analyzer.main.latency(), 0);
    }
}

#[test]
fn a_melody_goes_out_as_the_same_midi_at_any_block_size() {
    let studio = Studio::new();
    let sound = signals::framed(RATE_HZ, &phrase(RATE_HZ, &[55, 62, 59]));
    for mode in ["Mono", "MPE"] {
        let [small, large] = [33, 16_384].map(|block| {
            let mut analyzer = studio.analyzer();
            analyzer.set("MIDI Out", mode);
            analyzer.player().run(sound.len(), &[&sound[..]; 2], &[], block)
        });
        assert_eq!(notes(&[&small]), (vec![55, 62, 59], vec![]), "{mode}");
        assert_eq!(small.events, large.events, "{mode}");
    }
}

#[test]
fn no_note_hangs_after_a_bypass_a_reset_or_a_new_sample_rate() {
    let studio = Studio::new();
    let interruptions: [fn(&mut Plugin); 4] = [
        |analyzer| analyzer.set("Bypass", "On"),
        |analyzer| analyzer.set("MIDI Out", "Off"),
        |analyzer| analyzer.player().reset(),
        |analyzer| analyzer.restart(44_100.0, 512),
    ];
    for interrupt in interruptions {
        let mut analyzer = studio.analyzer();
        analyzer.set("MIDI Out", "Mono");
        let before = analyzer.feed(&sine(RATE_HZ, 0.4, key_hz(57), 0.3));
        assert_eq!(notes(&[&before]).1, [57]);
        interrupt(&mut analyzer);
        assert_eq!(notes(&[&before, &analyzer.play(1, &[])]).1, [0; 0]);
    }
}

#[test]
fn it_recovers_from_bad_input_within_a_tenth_of_a_second() {
    let studio = Studio::new();
    for bad in [f32::NAN, f32::INFINITY, 100.0] {
        let mut analyzer = studio.analyzer();
        analyzer.set("MIDI Out", "Mono");
        let before =
            analyzer.feed(&signals::sound(RATE_HZ, 0.2, |t| f64::from(bad) * (9e4 * t * t).sin()));
        let after = analyzer.feed(&sine(RATE_HZ, 0.1, 440.0, 0.3));
        assert_eq!(notes(&[&before, &after]).1, [69], "{bad}");
    }
}

#[test]
fn a_project_saved_with_capture_on_captures_nothing() {
    let studio = Studio::new();
    let mut analyzer = studio.analyzer();
    analyzer.set("Capture", "On");
    let project = analyzer.main.save();
    // Some hosts also send each saved value as a change, before the state or after it.
    for (before, after) in [(false, false), (true, false), (false, true)] {
        let mut reopened = studio.analyzer();
        before.then(|| reopened.set("Capture", "On"));
        assert!(reopened.main.load(&project));
        after.then(|| reopened.set("Capture", "On"));
        assert_eq!(reopened.main.shown("Capture"), "On");
        reopened.feed(&signals::framed(RATE_HZ, &signals::strike(RATE_HZ, 2.0)));
        // Captures are learned in order, so one from the reopening would come before this.
        let learned = studio.capture(&mut reopened, &signals::strike(RATE_HZ, 1.0));
        assert!((learned.root_hz - 330.0).abs() < 1.0);
    }
    assert_eq!(captures(studio.library()).len(), 3);
}

#[test]
fn a_recording_is_learned_when_the_host_stops_in_the_middle_of_it() {
    let studio = Studio::new();
    let mut analyzer = studio.analyzer();
    analyzer.set("Capture", "On");
    analyzer.restart(RATE_HZ, 512);
    analyzer.feed(&signals::strike(RATE_HZ, 1.0));
    analyzer.restart(44_100.0, 512);
    let learned = instrument::read(&wait_for_capture(studio.library(), 1)).unwrap();
    assert!((learned.root_hz - 330.0).abs() < 1.0);
}

#[test]
fn a_melody_with_one_channel_upside_down_is_followed() {
    let studio = Studio::new();
    let sound = signals::framed(RATE_HZ, &phrase(RATE_HZ, &[55, 62, 59]));
    let inverted: Vec<_> = sound.iter().map(|sample| -sample).collect();
    let mut analyzer = studio.analyzer();
    analyzer.set("MIDI Out", "Mono");
    let output = analyzer.player().run(sound.len(), &[&sound, &inverted], &[], 256);
    assert_eq!(notes(&[&output]), (vec![55, 62, 59], vec![]));
    assert!(output.channels == [sound, inverted], "the sound itself is left as it is");
}
