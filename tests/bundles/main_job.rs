//! Hit it, learn it, play it.

use eigentone_dsp::{Instrument, Model};
use eigentone_files::{factory, instrument};
use eigentone_hosts::signals::{BAR, cents_from, key_hz, level_db, phrase, strike};
use eigentone_hosts::{
    Event, Instance, Kind, Plugin, captures, signals, wait_for, wait_for_capture,
};

use crate::studio::*;

#[test]
fn a_strike_is_captured_played_saved_and_reopened_without_its_file() {
    let studio = Studio::new();
    let mut synth = studio.synth();
    synth.set("Follow Captures", "On");
    let learned = studio.capture(&mut studio.analyzer(), &strike(RATE_HZ, 1.0));
    let Model::Modal(model) = &learned.model else { panic!("a strike gives a modal instrument") };
    for (hz, decay_per_s, _) in BAR {
        let near = model.modes.iter().filter(|mode| (mode.hz - hz).abs() < 0.5);
        let mode = near.max_by(|a, b| a.amplitude.total_cmp(&b.amplitude)).expect("that mode");
        assert!((f64::from(mode.decay_per_s) / decay_per_s - 1.0).abs() < 0.05, "{mode:?}");
    }

    wait_until_playing(&mut synth, &learned);
    let note = [(100, Event::on(69))];
    let played = synth.play(SECOND / 2, &note);
    assert!(cents_from(440.0, &played.mono(), RATE_HZ).abs() < 2.0);
    assert_eq!(signals::peak(&played.mono()[..100]), 0.0, "the note starts on its sample");
    assert!(signals::peak(&played.mono()[100..150]) > 0.0);

    // An older capture must not take the place of the deleted one.
    let (project, older) = (synth.main.save(), studio.library().join("older.eigentone"));
    std::fs::remove_file(&captures(studio.library())[0]).unwrap();
    instrument::write(&older, &tuning_fork(3.0)).unwrap();
    let file = std::fs::File::options().write(true).open(older).unwrap();
    file.set_modified(std::time::UNIX_EPOCH + std::time::Duration::from_secs(1 << 30)).unwrap();
    let mut reopened = Instance::new(Kind::Synth, studio.library());
    assert!(reopened.load(&project));
    assert!(Plugin::from(reopened, RATE_HZ).play(SECOND / 2, &note) == played);
}

#[test]
fn a_phrase_is_captured_and_played_from_keys_and_from_the_sidechain() {
    let studio = Studio::new();
    let learned = studio.capture(&mut studio.analyzer(), &phrase(RATE_HZ, &[55, 59, 62, 57, 64]));
    assert!(matches!(learned.model, Model::Cycle(_)));
    let mut synth = studio.synth();
    synth.set("Follow Captures", "On");
    wait_until_playing(&mut synth, &learned);

    let held = synth.play(3 * SECOND, &[(0, Event::on(57))]).mono();
    assert!(cents_from(220.0, &held[SECOND / 2..], RATE_HZ).abs() < 10.0);
    assert!(level_db(&held[5 * SECOND / 2..]) > level_db(&held) - 6.0, "a held note lasts");

    synth.set("Input", "Free");
    let hum = signals::sine(RATE_HZ, 1.0, key_hz(60), 0.2);
    for (port, input) in [("main", vec![&hum[..]; 2]), ("side", vec![&[], &[], &hum[..], &hum])] {
        synth.player().reset();
        let sung = synth.player().run(SECOND, &input, &[], 256).mono();
        assert!(cents_from(key_hz(60), &sung[SECOND / 4..], RATE_HZ).abs() < 10.0, "{port}");
        let overtones = signals::roughness(&sung[SECOND / 4..]) / signals::peak(&sung);
        assert!(overtones > 3.0 * signals::roughness(&hum) / 0.2, "{port}: it has the reed's tone");
    }
    assert_eq!(synth.main.latency(), 0);
}

#[test]
fn the_synth_follows_only_while_asked_and_passes_over_a_damaged_file() {
    let studio = Studio::new();
    let (mut follower, mut other) = (studio.synth(), studio.synth());
    follower.set("Follow Captures", "On");
    std::fs::create_dir(studio.library().join("deep")).unwrap();
    for (name, decay_per_s) in [("a.eigentone", 2.0), ("deep/b.EIGENTONE", 4.0)] {
        instrument::write(&studio.library().join(name), &tuning_fork(decay_per_s)).unwrap();
        std::fs::write(studio.library().join("damaged.eigentone"), name).unwrap();
        wait_until_playing(&mut follower, &tuning_fork(decay_per_s));
    }
    assert_eq!(other.main.instrument(), factory::default_instrument());
}

#[test]
fn a_further_capture_joins_the_last_as_a_take() {
    let studio = Studio::new();
    let (mut analyzer, hard) = (studio.analyzer(), strike(RATE_HZ, 1.0));
    let soft: Vec<_> = hard.iter().map(|sample| 0.2 * sample).collect();
    let loudest = |instrument: &Instrument| match &instrument.model {
        Model::Modal(model) => model.modes.iter().map(|mode| mode.amplitude).fold(0.0, f32::max),
        Model::Cycle(_) => panic!("a strike gives a modal instrument"),
    };
    let first = studio.capture(&mut analyzer, &soft);
    analyzer.set("Add Take", "On");
    record(&mut analyzer, &hard);
    let path = wait_for_capture(studio.library(), 1);
    let both = wait_for("the take", || instrument::read(&path).ok().filter(|now| *now != first));
    assert!(
        (loudest(&both) / loudest(&first) - 5.0).abs() < 0.5,
        "the hardest take sets the level"
    );
    assert_eq!((captures(studio.library()).len(), both.name), (1, first.name));
}

#[test]
fn the_user_can_overrule_the_choice_of_engine() {
    let studio = Studio::new();
    let mut analyzer = studio.analyzer();
    analyzer.set("Capture As", "Strike");
    let learned = studio.capture(&mut analyzer, &phrase(RATE_HZ, &[57]));
    assert!(matches!(learned.model, Model::Modal(_)));
}

#[test]
fn every_layout_captures_from_any_of_its_channels() {
    for channels in [1, 4, 8] {
        let studio = Studio::new();
        let mut instance = Instance::new(Kind::Analyzer, studio.library());
        instance.select_channels(channels);
        let mut analyzer = Plugin::from(instance, 22_050.0);
        analyzer.set("Capture", "On");
        let sound = signals::framed(22_050.0, &strike(22_050.0, 1.0));
        let mut input = vec![&[][..]; channels];
        input[channels - 1] = &sound;
        analyzer.player().run(sound.len(), &input, &[], 512);
        let learned = instrument::read(&wait_for_capture(studio.library(), 1)).unwrap();
        assert!((learned.root_hz - 330.0).abs() < 1.0, "{channels} channels: {}", learned.root_hz);
    }
}

#[test]
fn the_synth_captures_its_own_input_or_sidechain_and_plays_the_result() {
    let sound = signals::framed(RATE_HZ, &strike(RATE_HZ, 1.0));
    for input in [vec![&sound[..]; 2], vec![&[], &[], &sound[..], &sound]] {
        let studio = Studio::new();
        let mut synth = studio.synth();
        synth.set("Capture", "On");
        synth.player().run(sound.len(), &input, &[], 256);
        let learned = instrument::read(&wait_for_capture(studio.library(), 1)).unwrap();
        assert!((learned.root_hz - 330.0).abs() < 1.0);
        wait_until_playing(&mut synth, &learned);
        let played = synth.play(SECOND / 2, &[(0, Event::on(69))]).mono();
        assert!(cents_from(440.0, &played, RATE_HZ).abs() < 2.0);

        // Had this project's `Capture` armed anything, removal would rescue the recording.
        let elsewhere = Studio::new();
        let mut reopened = elsewhere.synth();
        assert!(reopened.main.load(&synth.main.save()) && reopened.main.shown("Capture") == "On");
        reopened.player().run(sound.len(), &input, &[], 256);
        drop(reopened);
        assert_eq!(elsewhere.library().read_dir().unwrap().count(), 0);
    }
}
