//! Control from outside, and routes in a project.

use eigentone_dsp::{Preset, Route};
use eigentone_hosts::signals::{cents_from, peak};
use eigentone_hosts::{Event, wait_for};

use crate::studio::*;

#[test]
fn a_host_modulates_one_note_alone() {
    let studio = Studio::new();
    let mut synth = studio.synth_with(&tuning_fork(1.0));
    let id = synth.main.params().into_iter().find(|param| param.name == "Tune").unwrap().id;
    for (note_id, cents) in [(7, 50.0), (8, 0.0)] {
        let on = Event::NoteOn { note: (0, 69, 7), velocity: 0.8 };
        synth.player().reset();
        let sound = synth
            .play(SECOND / 2, &[(0, on), (0, Event::NoteModulation { id, note_id, amount: 0.25 })])
            .mono();
        assert!((cents_from(440.0, &sound[SECOND / 10..], RATE_HZ) - cents).abs() < 1.0);
    }
    assert_eq!(synth.main.shown("Tune"), "0 ct");
}

#[test]
fn a_learned_controller_turns_its_knob_and_is_saved() {
    let studio = Studio::new();
    let mut synth = studio.synth_with(&tuning_fork(1.0));
    let mut state = synth.main.save_json();
    state["fields"]["midi_learn"] = "7=tune 300=tune 21=colour".into();
    assert!(synth.main.load_json(&state));
    synth.main.idle();
    synth.main.take_rescan();
    // As the volume, this controller would silence the note.
    let sound =
        synth.play(SECOND / 2, &[(0, Event::Midi([0xb0, 7, 0])), (0, Event::on(69))]).mono();
    assert!((cents_from(440.0, &sound, RATE_HZ) + 100.0).abs() < 1.0 && peak(&sound) > 0.01);
    assert_eq!(synth.main.shown("Tune"), "-100 ct");
    wait_for("the host to be told", || {
        synth.main.idle();
        synth.main.take_rescan().then_some(())
    });
    assert_eq!(synth.main.save_json()["fields"]["midi_learn"], "7=tune");
}

#[test]
fn routes_and_the_second_instrument_come_back_from_a_project_in_both_formats() {
    let (studio, mut preset) = (Studio::new(), Preset::from(tuning_fork(1.0)));
    preset.morph_to(both_engines()[1].clone().into());
    preset.routes = vec![Route::new("aura", "tune", 5.0), Route::new("velocity", "tune", 127.0)];
    let mut first = studio.synth();
    first.main.load_preset(&preset);
    let mut synth = studio.synth();
    assert!(synth.main.load(&first.main.save()));
    assert_eq!(synth.main.preset(), preset);
    let mut vst3 = studio.as_vst3(&mut synth);
    let in_vst3 =
        vst3.play(SECOND / 2, &[(0, eigentone_hosts::vst3::Message::Midi([0x90, 69, 100]))]);
    for sound in [&synth.play(SECOND / 2, &[(0, Event::on(69))]).mono(), &in_vst3[0]] {
        assert!((cents_from(440.0, sound, RATE_HZ) - 100.0).abs() < 1.0);
    }
}
