//! MIDI means the same under CLAP and VST3: controllers, resets and program changes.

use eigentone_files::library::Library;
use eigentone_hosts::signals::{cents_from, level_db, peak};
use eigentone_hosts::vst3::{Keeps, Message, Vst3Host};
use eigentone_hosts::{Event, Instance, Kind, Plugin, wait_for};
use rand::prelude::*;

use crate::studio::*;

type Midi = Vec<(usize, [u8; 3])>;

fn for_clap(midi: &[(usize, [u8; 3])]) -> Vec<(usize, Event)> {
    midi.iter().map(|&(frame, bytes)| (frame, Event::Midi(bytes))).collect()
}

fn for_vst3(midi: &[(usize, [u8; 3])]) -> Vec<(usize, Message)> {
    midi.iter().map(|&(frame, bytes)| (frame, Message::Midi(bytes))).collect()
}

/// The left channel of a tuning fork that both formats must play alike.
fn play_in_both(midi: &[(usize, [u8; 3])], keeps: Keeps) -> Vec<f32> {
    let studio = Studio::new();
    let mut clap = studio.synth_with(&tuning_fork(1.0));
    clap.set("Release", "0.02");
    let mut vst3 = studio.as_vst3(&mut clap);
    vst3.keeps = keeps;
    let mut played = clap.play(SECOND / 2, &for_clap(midi)).channels;
    assert!(vst3.play(SECOND / 2, &for_vst3(midi)) == played, "{keeps:?}: {midi:?}");
    played.remove(0)
}

/// Sets a registered parameter and closes it, with `step` frames between the messages.
fn setting(frame: usize, step: usize, channel: u8, parameter: u8, value: u8) -> Midi {
    let messages = [(101, 0), (100, parameter), (6, value), (101, 127), (100, 127)];
    let timed = |(n, (number, byte))| (frame + n * step, [0xb0 | channel, number, byte]);
    messages.into_iter().enumerate().map(timed).collect()
}

#[test]
fn a_closed_bend_range_and_mpe_zone_get_through_every_kind_of_host() {
    for keeps in [Keeps::All, Keeps::LastOnFrame, Keeps::LastInBlock] {
        for step in [0, 1] {
            let bend = |channel: u8, wheel| {
                [(9, [0xe0 | channel, 0, wheel]), (9, [0x90 | channel, 69, 100])]
            };
            let range = [&setting(0, step, 3, 0, 12)[..], &bend(3, 0)].concat();
            assert!(cents_from(220.0, &play_in_both(&range, keeps), RATE_HZ).abs() < 1.0);
            let zone = [&setting(0, step, 0, 6, 15)[..], &bend(1, 80)].concat();
            assert!(cents_from(880.0, &play_in_both(&zone, keeps), RATE_HZ).abs() < 1.0);
        }
    }
}

#[test]
fn a_whole_set_up_on_one_frame_acts_in_order() {
    let reset = vec![(0, [0xb1, 121, 0])];
    let notes = vec![(0, [0xe1, 0, 0]), (0, [0x91, 69, 100])];
    let (zone, tuning, range) =
        (setting(0, 0, 0, 6, 3), setting(0, 0, 0, 2, 71), setting(0, 0, 1, 0, 19));
    let sound = play_in_both(&[reset, zone, tuning, range, notes].concat(), Keeps::All);
    assert!(cents_from(220.0, &sound, RATE_HZ).abs() < 1.0);
}

#[test]
fn random_playing_gives_the_same_samples() {
    for seed in 0..6 {
        let mut rng = SmallRng::seed_from_u64(seed);
        let message = |n: usize| {
            let (channel, key) = (rng.random_range(0..3), rng.random_range(60..66));
            let controller = *[1, 2, 7, 10, 11, 64, 66, 67, 74, 121, 123].choose(&mut rng).unwrap();
            let kinds = [
                (0x90, key),
                (0x90, key),
                (0x80, key),
                (0xa0, key),
                (0xb0, controller),
                (0xd0, key),
                (0xe0, key),
            ];
            let (status, first) = *kinds.choose(&mut rng).unwrap();
            (97 * n, [status | channel, first, rng.random_range(0..128)])
        };
        assert!(peak(&play_in_both(&(0..200).map(message).collect::<Midi>(), Keeps::All)) > 0.01);
    }
}

#[test]
fn the_soft_pedal_softens() {
    let note = (0, [0x90, 69, 100]);
    let [plain, soft] =
        [0, 127].map(|pedal| play_in_both(&[(0, [0xb0, 67, pedal]), note], Keeps::All));
    assert!(level_db(&soft) < level_db(&plain) - 1.0);
}

#[test]
fn resets_and_mode_messages_end_the_notes() {
    let (on, off, pedal) = ((0, [0x90, 69, 100]), (50, [0x80, 69, 0]), (0, [0xb0, 64, 127]));
    let late_db = |midi: &[_]| level_db(&play_in_both(midi, Keeps::All)[SECOND / 4..]);
    assert!(late_db(&[pedal, on, off]) > -40.0);
    assert!(late_db(&[pedal, on, off, (900, [0xb0, 121, 0])]) < -100.0);
    for number in [120, 123, 124, 125, 126, 127] {
        assert!(late_db(&[on, (900, [0xb0, number, 0])]) < -100.0, "CC {number}");
    }
    assert!(late_db(&[(0, [0xb0, 123, 0]), on]) > -40.0, "a note on the frame of a reset sounds");

    let studio = Studio::new();
    let mut clap = studio.synth_with(&tuning_fork(1.0));
    clap.set("Release", "0.02");
    let (mut vst3, held) = (studio.as_vst3(&mut clap), for_vst3(&[pedal, on]));
    let general_midi = Message::SystemExclusive(&[0xf0, 0x7e, 0x7f, 0x09, 0x01, 0xf7]);
    let sound = vst3.play(SECOND / 2, &[&held[..], &[(900, general_midi)]].concat());
    assert_eq!(peak(&sound[0][SECOND / 4..]), 0.0);
    let sound = clap.play(SECOND / 2, &for_clap(&[pedal, on, (900, [0xff, 0, 0])])).mono();
    assert_eq!(peak(&sound[SECOND / 4..]), 0.0);
}

#[test]
fn a_note_off_in_a_call_of_no_samples_ends_its_note() {
    let studio = Studio::new();
    let mut clap = studio.synth_with(&tuning_fork(1.0));
    clap.set("Release", "0.02");
    let mut vst3 = studio.as_vst3(&mut clap);
    let held: Midi = vec![(0, [0xb0, 64, 127]), (0, [0x90, 69, 100])];
    let lifted: Midi = vec![(0, [0x80, 69, 0]), (0, [0xb0, 64, 0])];
    for (frames, midi, sounds) in
        [(999, held, true), (0, lifted, false), (9999, vec![], true), (99, vec![], false)]
    {
        assert_eq!(peak(&clap.play(frames, &for_clap(&midi)).mono()) > 0.0, sounds);
        assert_eq!(peak(&vst3.play(frames, &for_vst3(&midi))[0]) > 0.0, sounds);
    }
}

/// A library whose one instrument, program 0, has a short release.
fn with_fork() -> Studio {
    let (studio, mut fork) = (Studio::new(), tuning_fork(1.0));
    fork.settings.insert("release".into(), 0.5);
    Library::at(studio.library()).add(&mut fork).unwrap();
    studio
}

#[test]
fn a_program_change_loads_the_browsers_instrument_with_its_settings() {
    let studio = with_fork();
    let mut synth = studio.synth();
    let first_built_in = eigentone_files::factory::all()[0].name.as_str();
    for (program, name) in [(1, first_built_in), (0, "Fork")] {
        synth.play(64, &[(0, Event::Midi([0xc5, program, 0]))]);
        wait_for("the program", || (synth.main.instrument().name == name).then_some(()));
        wait_for("the host to hear", || synth.main.take_rescan().then_some(()));
    }
    assert!(synth.main.shown("Release").starts_with("500"), "{}", synth.main.shown("Release"));
}

#[test]
fn a_bounce_changes_program_on_the_very_frame() {
    let studio = with_fork();
    let midi = [(700, [0xc0, 0, 0]), (700, [0x90, 69, 100]), (5000, [0x80, 69, 0])];
    let mut main = Instance::new(Kind::Synth, studio.library());
    main.go_offline();
    let bounced = Plugin::from(main, RATE_HZ).play(SECOND / 2, &for_clap(&midi)).channels;
    let mut chosen = studio.synth_with(&tuning_fork(1.0));
    chosen.set("Release", "0.5");
    let expected = chosen.play(SECOND / 2, &for_clap(&midi[1..])).channels;
    let difference: Vec<_> = bounced[0].iter().zip(&expected[0]).map(|(a, b)| a - b).collect();
    assert!(level_db(&difference) < level_db(&expected[0]) - 60.0);

    // Some VST3 hosts map the program change like a controller, and others look for a list.
    for uses_list in [false, true] {
        let (mut host, mut messages) =
            (Vst3Host::new(Kind::Synth, studio.library(), true), for_vst3(&midi));
        let list = host.params().into_iter().find(|param| param.flags & (1 << 15) != 0).unwrap();
        if uses_list {
            messages[0].1 = Message::Param { id: list.id, value: 0.0 };
        }
        host.start(RATE_HZ, true);
        assert!(host.play(SECOND / 2, &messages) == bounced);
    }
}

#[test]
fn a_program_change_never_costs_an_edit_or_changes_an_old_project() {
    let studio = with_fork();
    let after_program_0 = |state: &serde_json::Value| {
        let mut main = Instance::new(Kind::Synth, studio.library());
        main.load_json(state);
        main.go_offline();
        let mut synth = Plugin::from(main, RATE_HZ);
        synth.play(64, &[(0, Event::Midi([0xc0, 0, 0]))]);
        synth.main.instrument()
    };
    let edited = tuning_fork(7.0);
    assert_eq!(after_program_0(&studio.synth_with(&edited).main.save_json()), edited);
    let mut state = studio.synth().main.save_json();
    assert_eq!(after_program_0(&state).name, "Fork");
    state["params"].as_object_mut().unwrap().remove("program_change").unwrap();
    assert_eq!(after_program_0(&state).name, eigentone_files::factory::DEFAULT);
}
