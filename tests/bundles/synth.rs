//! The Synth in a host.

use clack_host::events::event_types::NoteExpressionType;
use eigentone_files::{audio, instrument};
use eigentone_hosts::signals::{cents_from, level_db, peak, sine};
use eigentone_hosts::{Event, Instance, Kind, Plugin};

use crate::studio::*;

#[test]
fn pitch_decay_and_level_hold_when_the_rate_or_the_block_size_changes() {
    let studio = Studio::new();
    let mut synth = studio.synth_with(&tuning_fork(3.0));
    let mut measure = |rate_hz: f64, block| {
        synth.restart(rate_hz, block);
        let sound = synth.player().run(rate_hz as usize, &[], &[(0, Event::on(69))], block).mono();
        let (early, late) = sound.split_at(sound.len() / 2);
        assert!(cents_from(440.0, &sound, rate_hz).abs() < 0.5, "{rate_hz}");
        let decay_per_s =
            (level_db(early) - level_db(late)) / 0.5 / (20.0 * std::f64::consts::LOG10_E);
        assert!((decay_per_s - 3.0).abs() < 0.05, "{rate_hz}: {decay_per_s}");
        level_db(&sound)
    };
    let first_db = measure(RATE_HZ, 256);
    for (rate_hz, block) in [(8000.0, 17), (44_100.0, 4096), (96_000.0, 64), (768_000.0, 16_384)] {
        assert!((measure(rate_hz, block) - first_db).abs() < 0.1, "{rate_hz}");
    }
}

#[test]
fn a_bounce_and_any_block_size_give_the_same_samples() {
    let studio = Studio::new();
    let hum = sine(RATE_HZ, 0.6, 233.0, 0.1);
    for instrument in both_engines() {
        let bounce = |block, offline| {
            let mut main = Instance::new(Kind::Synth, studio.library());
            main.load_instrument(&instrument);
            if offline {
                main.go_offline();
            }
            let events = [
                (0, Event::on(60)),
                (1001, Event::on(67)),
                (3333, main.typed("Brightness", "3")),
                (5000, Event::Midi([0xe0, 0, 90])),
                (9001, main.typed("Input", "Keys")),
                (17_000, main.typed("Level", "-6")),
                (20_001, Event::off(60)),
            ];
            Plugin::from(main, RATE_HZ).player().run(hum.len(), &[&hum], &events, block)
        };
        let live = bounce(256, false);
        assert!(peak(&live.mono()) > 0.01);
        for (block, offline) in [(256, true), (1, false), (16_384, false), (97, true)] {
            assert!(bounce(block, offline) == live, "{}: blocks of {block}", instrument.name);
        }
    }
}

#[test]
fn the_plugin_and_the_command_give_the_same_samples() {
    let studio = Studio::new();
    for mut instrument in both_engines() {
        instrument.settings.clear();
        instrument::write(&studio.library().join("x.eigentone"), &instrument).unwrap();
        let line = "render x.eigentone --note 62 --hold 0.25 --seconds 0.5 --rate 48000 -o x.wav";
        studio.run(&line.split(' ').collect::<Vec<_>>());
        let rendered = audio::read(&studio.library().join("x.wav")).unwrap();
        let events = [(0, Event::on(62)), (SECOND / 4, Event::off(62))];
        let played = studio.synth_with(&instrument).play(SECOND / 2, &events);
        assert!(played.channels == rendered.channels, "{}", instrument.name);
    }
}

#[test]
fn it_recovers_from_a_bad_sidechain_within_a_tenth_of_a_second() {
    let studio = Studio::new();
    let hum = sine(RATE_HZ, 1.0, 261.6, 0.05);
    for instrument in both_engines() {
        let hear = |bad: Option<f32>| {
            let mut synth = studio.synth_with(&instrument);
            synth.set("Input", "Free");
            // The resonance of a loud burst is no fault, so it is kept short.
            synth.set("Decay", "0.1");
            let mut input = hum.clone();
            bad.inspect(|&bad| input[SECOND / 2..][..64].fill(bad));
            synth.player().run(SECOND, &[&[], &[], &input, &input], &[], 256).mono()
        };
        let after = |sound: &[f32]| level_db(&sound[6 * SECOND / 10 + 64..][..SECOND / 10]);
        let clean_db = after(&hear(None));
        for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 100.0] {
            let (sound, name) = (hear(Some(bad)), &instrument.name);
            assert!(peak(&sound) <= 1.0, "{name}, {bad}");
            assert!(
                (after(&sound) - clean_db).abs() < 3.0,
                "{name}, {bad}: {} dB",
                after(&sound) - clean_db
            );
        }
    }
}

#[test]
fn a_loud_sine_on_a_mode_is_loud_but_limited() {
    let studio = Studio::new();
    let mut synth = studio.synth_with(&tuning_fork(0.5));
    let struck_db = level_db(&synth.play(SECOND / 10, &[(0, Event::on(69))]).mono());
    synth.player().reset();
    synth.set("Input", "Free");
    synth.set("Input Gain", "24");
    let output = synth.feed(&sine(RATE_HZ, 3.0, 440.0, 1.0));
    assert!(output.channels.iter().all(|channel| peak(channel) <= 1.0));
    assert!(level_db(&output.mono()[2 * SECOND..]) > struck_db, "louder than the hardest take");
}

#[test]
fn note_expressions_reach_the_note_with_their_id() {
    let studio = Studio::new();
    let hear = |id, kind, value| {
        let note = Event::NoteOn { note: (0, 69, 7), velocity: 0.8 };
        let events = [(0, note), (0, Event::Expression { id, kind, value })];
        studio.synth_with(&tuning_fork(1.0)).play(SECOND / 2, &events)
    };
    let plain = hear(8, NoteExpressionType::Tuning, 12.0).mono();
    assert!(cents_from(440.0, &plain, RATE_HZ).abs() < 1.0);
    assert!(
        cents_from(880.0, &hear(7, NoteExpressionType::Tuning, 12.0).mono(), RATE_HZ).abs() < 1.0
    );
    let halved = hear(7, NoteExpressionType::Volume, 0.5).mono();
    assert!(
        (level_db(&plain[SECOND / 10..]) - level_db(&halved[SECOND / 10..]) - 6.02).abs() < 0.3
    );
    let left = hear(7, NoteExpressionType::Pan, 0.0).channels;
    assert!(level_db(&left[0]) > level_db(&left[1]) + 12.0);
}

#[test]
fn the_reported_tail_covers_the_ring() {
    let studio = Studio::new();
    let mut synth = studio.synth_with(&tuning_fork(4.0));
    let loud = peak(&synth.play(SECOND / 10, &[(0, Event::on(69)), (100, Event::off(69))]).mono());
    let tail = synth.player().tail().expect("it ends") as usize;
    assert!((SECOND..20 * SECOND).contains(&tail), "{tail}");
    assert!(peak(&synth.play(tail, &[]).mono()[tail - SECOND / 10..]) < 1e-3 * loud);
}

#[test]
fn a_mono_track_gets_the_mean_of_both_sides() {
    let studio = Studio::new();
    let mut mono = Instance::new(Kind::Synth, studio.library());
    mono.select_channels(1);
    let note = [(0, Event::on(60))];
    assert!(
        Plugin::from(mono, RATE_HZ).play(9000, &note).mono()
            == studio.synth().play(9000, &note).mono()
    );
}

#[test]
fn the_host_hears_once_of_each_notes_end_and_not_while_it_sounds() {
    let studio = Studio::new();
    for instrument in both_engines() {
        let mut synth = studio.synth_with(&instrument);
        synth.set("Release", "0.05");
        synth.set("Voices", "4");
        // Repeated, stolen and released notes, and then one that is held.
        let notes: Vec<_> = (0..12).map(|id| (2, 60 + id as u16 / 2, id)).collect();
        let on = |&note: &(u16, u16, u32)| {
            (100 * note.2 as usize, Event::NoteOn { note, velocity: 0.8 })
        };
        let offs = notes.iter().map(|&note| (2000, Event::NoteOff { note }));
        let repeated = [(3000, Event::on(50)), (3100, Event::off(50)), (3200, Event::on(50))];
        let events: Vec<_> = notes.iter().map(on).chain(offs).chain(repeated).collect();
        synth.play(SECOND / 2, &events);
        let mut ended: Vec<_> = synth.player().ended.drain(..).map(|(_, note)| note).collect();
        ended.sort();
        assert!(
            ended.iter().copied().eq(notes.iter().map(|it| (it.0, it.1, Some(it.2)))),
            "{ended:?}"
        );

        let sound = synth.play(SECOND / 2, &[(0, Event::off(50))]).mono();
        let [(frame, (0, 50, None))] = synth.player().ended[..] else { panic!("one end") };
        assert!(peak(&sound[..frame]) > 0.0 && peak(&sound[frame + 256..]) < 1e-4);
    }
}
