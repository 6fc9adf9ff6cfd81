//! What only VST3 asks of the plugins.

use eigentone_files::instrument;
use eigentone_hosts::signals::{cents_from, key_hz, level_db, peak, phrase, sine};
use eigentone_hosts::vst3::{Buffers, Keeps, Message, Vst3Host};
use eigentone_hosts::{Kind, wait_for};
use vst3::Steinberg::Vst::Event_::EventTypes_::{kLegacyMIDICCOutEvent, kNoteOnEvent};
use vst3::Steinberg::Vst::NoteExpressionTypeIDs_::{kTuningTypeID, kVolumeTypeID};

use crate::studio::*;

fn fork(studio: &Studio) -> Vst3Host {
    studio.as_vst3(&mut studio.synth_with(&tuning_fork(0.5)))
}

fn tuning(id: i32, semitones: f64) -> Message {
    Message::Expression { id, kind: kTuningTypeID, value: 0.5 + semitones / 240.0 }
}

#[test]
fn a_note_starts_at_its_own_tuning_and_an_expression_adds_to_that() {
    let studio = Studio::new();
    let cents = |messages: &[Message]| {
        let timed: Vec<_> = messages.iter().map(|&message| (0, message)).collect();
        cents_from(440.0, &fork(&studio).play(SECOND / 2, &timed)[0], RATE_HZ)
    };
    for id in [-1, 0, 7, -2000] {
        assert!((cents(&[Message::NoteOn { key: 69, id, cents: -37.0 }]) + 37.0).abs() < 0.5);
    }
    let note = Message::NoteOn { key: 69, id: 7, cents: 50.0 };
    assert!((cents(&[note, tuning(7, 2.0)]) - 250.0).abs() < 0.5);
    assert!((cents(&[note, tuning(8, 2.0), tuning(-1, 2.0)]) - 50.0).abs() < 0.5);
}

#[test]
fn a_held_note_takes_expressions_however_many_notes_have_followed() {
    let studio = Studio::new();
    let mut host = fork(&studio);
    let mut messages = vec![(0, Message::NoteOn { key: 69, id: 1, cents: 20.0 })];
    for id in 2..600 {
        let mute = Message::Expression { id, kind: kVolumeTypeID, value: 0.0 };
        let note =
            [Message::NoteOn { key: 40, id, cents: 5.0 }, mute, Message::NoteOff { key: 40, id }];
        messages.extend(note.map(|message| (10 * id as usize, message)));
    }
    messages.push((6000, tuning(1, 12.0)));
    let sound = host.play(SECOND, &messages).remove(0);
    assert!((cents_from(880.0, &sound[SECOND / 4..], RATE_HZ) - 20.0).abs() < 0.5);
}

#[test]
fn the_tail_is_right_before_the_first_block() {
    let studio = Studio::new();
    let mut clap = studio.synth_with(&tuning_fork(4.0));
    let mut host = Vst3Host::new(Kind::Synth, studio.library(), true);
    assert!(host.tail().unwrap() as usize > SECOND / 2);
    host.load_json(&clap.main.save_json());
    let inactive = host.tail();
    host.start(RATE_HZ, false);
    let active = host.tail();
    host.play(64, &[]);
    assert_eq!([inactive, active], [host.tail(); 2]);
    clap.restart(RATE_HZ, 64);
    assert_eq!(clap.player().tail(), active);
    assert!((SECOND..20 * SECOND).contains(&(active.unwrap() as usize)));
}

#[test]
fn the_analyzer_is_never_suspended_but_lets_a_bounce_end() {
    let studio = Studio::new();
    for is_offline in [false, true] {
        let mut host = Vst3Host::new(Kind::Analyzer, studio.library(), true);
        assert_eq!(host.tail(), None);
        host.start(RATE_HZ, is_offline);
        host.play(64, &[]);
        assert_eq!(host.tail(), is_offline.then_some(2 * SECOND as u32));
    }
}

#[test]
fn an_input_is_heard_the_same_whatever_memory_it_shares_with_the_output() {
    let studio = Studio::new();
    let mut clap = studio.synth_with(&tuning_fork(3.0));
    clap.set("Input", "Free");
    clap.set("Mix", "50");
    let hum = [440.0, 300.0].map(|hz| sine(RATE_HZ, 0.05, hz, 0.1));
    let mut hear = |inputs: [Option<[usize; 2]>; 2], loud: [usize; 2]| {
        let mut buffers = Buffers::new(hum[0].len());
        // What a host leaves in the output is no input.
        for place in (0..2).filter(|place| !inputs.iter().flatten().flatten().any(|it| it == place))
        {
            buffers.memory[place].fill(0.5);
        }
        loud.into_iter().zip(&hum).for_each(|(place, side)| buffers.memory[place].clone_from(side));
        buffers.inputs = inputs;
        studio.as_vst3(&mut clap).process(&mut buffers, &[]);
        buffers.memory[..2].to_vec()
    };
    let (shared, crossed, apart) = ([0, 1], [1, 0], [2, 3]);
    let expected = hear([None, Some(apart)], apart);
    assert!(level_db(&expected[0]) > -40.0);
    for (inputs, loud) in [
        ([None, Some(shared)], shared),
        ([None, Some(crossed)], crossed),
        ([Some(apart), Some(shared)], shared),
        ([Some(shared), None], shared),
        ([Some(crossed), Some(apart)], crossed),
    ] {
        assert!(hear(inputs, loud) == expected, "{inputs:?}");
    }
}

#[test]
fn the_analyzers_mpe_plays_the_synth_in_tune_through_every_kind_of_host() {
    let studio = Studio::new();
    let mut settings = studio.analyzer();
    settings.set("MIDI Out", "MPE");
    let mut analyzer = Vst3Host::new(Kind::Analyzer, studio.library(), true);
    analyzer.load_json(&settings.main.save_json());
    analyzer.start(RATE_HZ, false);
    // Played faster, the note lies between two keys and needs the bend.
    let (sound, mut messages) = (phrase(RATE_HZ / 1.02, &[62]), Vec::new());
    for (index, block) in sound[..SECOND * 2 / 5].chunks(480).enumerate() {
        let mut buffers = Buffers::new(block.len());
        (buffers.memory[2], buffers.inputs[0]) = (block.to_vec(), Some([2, 2]));
        let timed = |event: vst3::Steinberg::Vst::Event| {
            Some((480 * index + event.sampleOffset as usize, Message::Midi(midi(event)?)))
        };
        messages.extend(analyzer.process(&mut buffers, &[]).into_iter().filter_map(timed));
    }
    for keeps in [Keeps::All, Keeps::LastOnFrame, Keeps::LastInBlock] {
        let mut synth = fork(&studio);
        synth.keeps = keeps;
        let played = synth.play(SECOND * 2 / 5, &messages).remove(0);
        let cents = cents_from(1.02 * key_hz(62), &played, RATE_HZ);
        assert!(cents.abs() < 10.0, "{keeps:?}: {cents}");
    }
}

/// The note-ons and controllers among the Analyzer's events.
#[allow(unsafe_code, reason = "a VST3 event is a union")]
fn midi(event: vst3::Steinberg::Vst::Event) -> Option<[u8; 3]> {
    // SAFETY: The type says which field is set.
    unsafe {
        if event.r#type == kNoteOnEvent as u16 {
            let note = event.__field0.noteOn;
            return Some([0x90 | note.channel as u8, note.pitch as u8, 100]);
        }
        let change =
            (event.r#type == kLegacyMIDICCOutEvent as u16).then_some(event.__field0.midiCCOut)?;
        let [channel, first, second] =
            [change.channel, change.value, change.value2].map(|it| it as u8);
        match change.controlNumber {
            number @ 0..=127 => Some([0xb0 | channel, number, first]),
            128 => Some([0xd0 | channel, first, 0]),
            129 => Some([0xe0 | channel, first, second]),
            _ => None,
        }
    }
}

#[test]
fn a_host_that_sends_every_parameter_its_value_or_its_default_changes_nothing() {
    let studio = Studio::new();
    let note = (100, Message::NoteOn { key: 69, id: 1, cents: 0.0 });
    let plain = fork(&studio).play(9000, &[note]);
    for sends_defaults in [false, true] {
        let mut host = fork(&studio);
        host.start(RATE_HZ, true);
        let echo = |param: vst3::Steinberg::Vst::ParameterInfo| {
            let value =
                if sends_defaults { param.defaultNormalizedValue } else { host.value(param.id) };
            (0, Message::Param { id: param.id, value })
        };
        let messages: Vec<_> = host.params().into_iter().map(echo).chain([note]).collect();
        assert!(host.play(9000, &messages) == plain && peak(&plain[0]) > 0.01);
    }
}

#[test]
fn the_host_hears_of_a_followed_capture_on_its_own_thread_if_it_lends_one() {
    for has_run_loop in [true, false] {
        let studio = Studio::new();
        let mut follower = studio.synth();
        follower.set("Follow Captures", "On");
        let mut host = Vst3Host::new(Kind::Synth, studio.library(), has_run_loop);
        host.load_json(&follower.main.save_json());
        instrument::write(&studio.library().join("new.eigentone"), &tuning_fork(2.0)).unwrap();
        if has_run_loop || cfg!(target_os = "linux") {
            let thread = wait_for("setDirty", || host.take_dirty().pop());
            assert_eq!(thread == std::thread::current().id(), has_run_loop);
            assert!(host.save_json()["fields"]["instrument"].as_str().unwrap().contains("Fork"));
        }
    }
}
