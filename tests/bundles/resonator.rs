//! The Resonator: a track's audio plays the instrument.

use eigentone_dsp::Instrument;
use eigentone_hosts::signals::{cents_from, peak, sound};
use eigentone_hosts::{Event, Kind, Plugin};

use crate::studio::*;

fn resonator(studio: &Studio, instrument: &Instrument) -> Plugin {
    let mut plugin = Plugin::new(Kind::Resonator, studio.library(), RATE_HZ);
    plugin.main.load_instrument(instrument);
    plugin
}

/// Half a second that begins with a click.
fn click() -> Vec<f32> {
    sound(RATE_HZ, 0.5, |time_s| if time_s < 2e-4 { 0.5 } else { 0.0 })
}

/// Asserts that a click on a silent plugin rings at `hz`.
#[track_caller]
fn assert_rings_at(plugin: &mut Plugin, hz: f64) {
    assert!(peak(&plugin.feed(&[0.0; SECOND / 10]).mono()) < 1e-6, "it sounds with no input");
    let rung = plugin.feed(&click()).mono();
    assert!(peak(&rung[..SECOND / 200]) > 1e-5, "it does not answer at once");
    assert!(cents_from(hz, &rung[SECOND / 10..], RATE_HZ).abs() < 2.0);
}

#[test]
fn it_sounds_with_its_defaults_and_without_latency() {
    let studio = Studio::new();
    let mut plugin = Plugin::new(Kind::Resonator, studio.library(), RATE_HZ);
    assert_eq!(plugin.main.latency(), 0);
    assert!(peak(&plugin.feed(&click()).mono()[SECOND / 10..]) > 1e-4);
    assert_rings_at(&mut resonator(&studio, &tuning_fork(1.0)), 440.0);
}

#[test]
fn a_cycle_instrument_follows_the_track() {
    let (studio, [_, cycle]) = (Studio::new(), both_engines());
    let sung = sound(RATE_HZ, 1.0, |time_s| 0.4 * ((220.0 * time_s).fract() - 0.5));
    let played = resonator(&studio, &cycle).feed(&sung).mono();
    assert!(peak(&played) > 0.01 && cents_from(220.0, &played[SECOND / 2..], RATE_HZ).abs() < 20.0);
}

#[test]
fn the_track_passes_through_with_mix_down_or_input_off() {
    let studio = Studio::new();
    for (name, text) in [("Mix", "0%"), ("Input", "Off")] {
        let mut plugin = resonator(&studio, &tuning_fork(1.0));
        plugin.set(name, text);
        plugin.feed(&[0.0; SECOND]);
        let passed = plugin.feed(&click()).mono();
        assert!(passed.iter().zip(click()).all(|(out, x)| (out - x).abs() < 1e-4), "{name}");
    }
}

#[test]
fn a_key_sets_the_pitch_and_strikes_nothing() {
    let mut plugin = resonator(&Studio::new(), &tuning_fork(1.0));
    plugin.play(64, &[(0, Event::on(81))]);
    assert_rings_at(&mut plugin, 880.0);
}

#[test]
fn a_held_chord_outlasts_its_keys_and_comes_back_with_the_project() {
    let studio = Studio::new();
    let mut plugin = resonator(&studio, &tuning_fork(1.0));
    plugin.set("Hold Chord", "On");
    for key in [60, 57, 60] {
        plugin.play(64, &[(0, Event::on(key)), (32, Event::Midi([0x80, key as _, 0]))]);
    }
    assert_eq!(plugin.main.save_json()["fields"]["chord"], "57");
    let mut reopened = Plugin::new(Kind::Resonator, studio.library(), RATE_HZ);
    assert!(reopened.main.load(&plugin.main.save()));
    assert_rings_at(&mut reopened, 220.0);
    reopened.set("Hold Chord", "Off");
    reopened.player().reset();
    assert_rings_at(&mut reopened, 440.0);
}
