//! Instruments of several zones: keyboards and kits.

use eigentone_dsp::modal::{ModalModel, Mode, StereoImage, Triad};
use eigentone_dsp::play::{Control, Event, Snapshot};
use eigentone_dsp::{Model, Preset, Zone};
use eigentone_signals::measure::*;
use eigentone_signals::tones::key_hz;

use crate::rig::Take;

/// A root and one overtone, neither of which decays much.
fn bar(root_hz: f32, ratio: f64, amplitude: f32) -> Zone {
    let mode = |ratio, amplitude| Mode {
        hz: ratio * f64::from(root_hz),
        amplitude,
        decay_per_s: 0.5,
        ..Mode::default()
    };
    let modes = vec![mode(1.0, amplitude), mode(ratio, 0.3 * amplitude)];
    Zone::new(root_hz, Model::Modal(ModalModel { modes, ..ModalModel::default() }))
}

fn pad(key: u8, root_hz: f32, choke: u8) -> Zone {
    let mut zone = bar(root_hz, 2.7, 0.2);
    (zone.key, zone.pad, zone.choke) = (key, true, choke);
    zone
}

fn late(take: &Take) -> Vec<f32> {
    during(&take.sound(0.5), 0.25..0.5).to_vec()
}

#[test]
fn keys_between_zones_are_in_tune_even_in_level_and_have_one_overtone() {
    let take = Take::of_preset(&Preset::new(vec![
        bar(key_hz(68.3), 4.4, 0.1),
        bar(key_hz(59.8), 4.0, 0.4),
    ]));
    let mut levels_db = Vec::new();
    for key in 60..=68 {
        let (sound, hz) = (late(&take.on(0.0, 0, key)), key_hz(key.into()));
        assert_pitch(&sound, hz);
        let overtone_hz = f64::from(hz) * 4.0 * 1.1f64.powf(f64::from(key - 60) / 8.0);
        let strays = |at: f64| (at - f64::from(hz)).abs().min((at - overtone_hz).abs()) > 16.0;
        assert!(share_db(&sound, strays) < -50.0, "key {key}");
        levels_db.push(rms_db(&sound));
    }
    assert!(
        levels_db.windows(2).all(|pair| (pair[0] - pair[1] - 1.5).abs() < 0.2),
        "{levels_db:?}"
    );
}

/// Spaced microphones hear one note in phase and the next one nearly in opposition.
#[test]
fn keys_between_a_narrow_and_a_wide_zone_are_even_in_stereo_and_in_mono() {
    let heard = |key: f32, side: f32| {
        let mut image = StereoImage::default();
        image.modes = vec![[0.0, side]; 2];
        let mut zone = bar(key_hz(key), 4.0, 0.2 / side.hypot(1.0));
        zone.stereo = Some(image);
        zone
    };
    let take = Take::of_preset(&Preset::new(vec![heard(60.0, 0.3), heard(68.0, 2.0)]));
    let levels_db = |key: u8| {
        let played = take.on(0.0, 0, key).play(0.3);
        [rms_db(&played.sides.concat()), rms_db(&played.sound)]
    };
    let levels_db: Vec<_> = (60..=68).map(levels_db).collect();
    for pair in levels_db.windows(2) {
        let [both_db, mono_db] = [0, 1].map(|k| pair[0][k] - pair[1][k]);
        assert!(both_db.abs() < 0.2 && (0.0..2.0).contains(&mono_db), "{levels_db:?}");
    }
}

/// The root feeds its octave. The zones differ only in a third partial, beside which a key between
/// them plays those two at other levels.
#[test]
fn a_swell_keeps_its_pace_between_the_zones() {
    let pan = |key: f32, third: f32| {
        let mut zone = bar(key_hz(key), 2.0, 0.1);
        let Model::Modal(model) = &mut zone.model else { unreachable!() };
        model.modes[1].amplitude = 0.003;
        model.modes.push(Mode { hz: 5.3 * model.modes[0].hz, amplitude: third, ..model.modes[0] });
        model.triads.push(Triad { a: 1, b: 0, c: 0, rate_per_s: 40.0, phases: [0.0; 3] });
        zone
    };
    let octave_db = |zones: Vec<Zone>| {
        let sound = late(&Take::of_preset(&Preset::new(zones)).on(0.0, 0, 62));
        partial_db(&sound, key_hz(74.0)) - partial_db(&sound, key_hz(62.0))
    };
    let alone_db = octave_db(vec![pan(60.0, 0.1)]);
    let between_db = octave_db(vec![pan(60.0, 0.1), pan(64.0, 1.0)]);
    assert!(alone_db > -15.0 && (between_db - alone_db).abs() < 1.0, "{alone_db} {between_db}");
}

#[test]
fn keys_beside_a_zone_whose_mid_cancels_stay_between_the_zones_levels() {
    let heard = |key: f32, phase: f32| {
        let mut zone = bar(key_hz(key), 1.0, 0.1);
        let Model::Modal(model) = &mut zone.model else { unreachable!() };
        model.modes[1] = Mode { phase, ..model.modes[0] };
        let mut image = StereoImage::default();
        image.modes = vec![[0.5, 0.0], [-0.5, 0.0]];
        zone.stereo = Some(image);
        zone
    };
    let zones = vec![heard(60.0, 1.0), heard(68.0, std::f32::consts::PI)];
    let take = Take::of_preset(&Preset::new(zones));
    let level_db = |key: u8| rms_db(&take.on(0.0, 0, key).play(0.3).sides.concat());
    let levels_db: Vec<_> = (60..=68).map(level_db).collect();
    let between_db = levels_db[8] - 1.0..levels_db[0] + 1.0;
    assert!(levels_db.iter().all(|db| between_db.contains(db)), "{levels_db:?}");
}

#[test]
fn the_recorded_tuning_keeps_each_zones_pitch_and_fills_in_between() {
    let zones = vec![bar(key_hz(59.6), 4.0, 0.2), bar(key_hz(64.4), 4.0, 0.2)];
    let take = Take::of_preset(&Preset::new(zones)).set(Control::RecordedPitch, 1.0);
    for (key, sounds) in [(60, 59.6), (62, 62.0), (64, 64.4), (70, 70.4)] {
        assert_pitch(&late(&take.on(0.0, 0, key)), key_hz(sounds));
    }
}

#[test]
fn a_pad_sounds_untransposed_on_its_own_key_and_chokes_its_group() {
    let pads = vec![pad(36, 300.0, 0), pad(37, 500.0, 1), pad(38, 700.0, 1), pad(36, 1100.0, 0)];
    let take = Take::of_preset(&Preset::new(pads));
    assert_eq!(peak(&take.on(0.0, 0, 39).sound(0.1)), 0.0);
    let sound = late(&take.on(0.0, 0, 36).on(0.0, 0, 37).on(0.1, 0, 38));
    let sounds = [300.0, 1100.0, 500.0, 700.0].map(|hz| partial_db(&sound, hz) > -60.0);
    assert_eq!(sounds, [true, true, false, true]);
}

#[test]
fn a_zones_tuning_level_and_pan_are_played() {
    let mut zone = bar(440.0, 4.0, 0.2);
    let plain_db = rms_db(&late(&Take::of_preset(&Preset::new(vec![zone.clone()])).on(0.0, 0, 69)));
    (zone.tune_cents, zone.level_db) = (50.0, -6.0);
    let sound = late(&Take::of_preset(&Preset::new(vec![zone.clone()])).on(0.0, 0, 69));
    assert_pitch(&sound, key_hz(69.5));
    assert!((plain_db - rms_db(&sound) - 6.0).abs() < 0.1);
    zone.pan = 1.0;
    assert_eq!(
        peak(&Take::of_preset(&Preset::new(vec![zone])).on(0.0, 0, 69).play(0.1).sides[0]),
        0.0
    );
}

#[test]
fn a_strike_finds_its_zone_and_the_snapshot_shows_the_one_watched() {
    let take =
        Take::of_preset(&Preset::new([900.0, 200.0, 500.0].map(|hz| bar(hz, 4.0, 0.2)).into()));
    assert_pitch(&late(&take.event(0.0, Event::Strike(1.0))), 500.0);
    let mut played = take.event(0.0, Event::StrikeZone { zone: 1, strength: 1.0 }).play(0.1);
    assert_pitch(&played.sound, 200.0);
    let mut snapshot = Snapshot::default();
    played.engine.snapshot(&mut snapshot);
    assert_eq!(
        (snapshot.sounding_zones, snapshot.watched_zone, snapshot.mode_levels[0]),
        (0b10, 2, 0.0)
    );
    played.engine.watch_zone(1);
    played.engine.snapshot(&mut snapshot);
    assert!((snapshot.mode_levels[0] - 0.19).abs() < 0.005);
}
