//! Each source's depth and timing, heard as the pitch of a sine.

use std::f64::consts::TAU;

use eigentone_dsp::modal::{ModalModel, Mode};
use eigentone_dsp::play::{Control, Event, ModSource, Notes, Routes};
use eigentone_dsp::{Instrument, Model, Route};
use eigentone_signals::measure::*;
use eigentone_signals::seeded;
use eigentone_signals::tones::{RATE, frames, noise, tone};
use proptest::prelude::*;

use crate::rig::{BELL, Cue, GONG, REED, Take};

const KEY: u8 = 81;
const HZ: f64 = 880.0;
/// How long a voice's pitch trails its source.
const LAG_S: f64 = 0.003;

/// A sine whose pitch `source` moves by 100 cents.
fn sine(source: &str) -> Take {
    let modes = vec![Mode { hz: HZ, amplitude: 0.3, decay_per_s: 0.01, ..Mode::default() }];
    let sine =
        Instrument::new(HZ as f32, Model::Modal(ModalModel { modes, ..ModalModel::default() }));
    Take::new(&sine).routed(&[(source, "tune", 100.0)])
}

/// The value that the source has at a time.
fn value_at(sound: &[f32], at_s: f64) -> f64 {
    let middle = (at_s + LAG_S) as f32;
    12.0 * (pitch_near(during(sound, middle - 0.005..middle + 0.005), HZ) / HZ).log2()
}

#[track_caller]
fn assert_follows(
    take: &Take,
    times_s: impl IntoIterator<Item = f64>,
    wanted: impl Fn(f64) -> f64,
) {
    let sound = take.sound(1.1);
    for at_s in times_s {
        let (found, wanted) = (value_at(&sound, at_s), wanted(at_s));
        assert!((found - wanted).abs() < 0.03, "{found} for {wanted} at {at_s} s");
    }
}

fn tenths() -> impl Iterator<Item = f64> {
    (2..10).map(|tenth| 0.1 * f64::from(tenth) + 0.03)
}

#[test]
fn each_steady_source_moves_a_control_by_its_amount() {
    let steady = |take: Take, value: f64| assert_follows(&take, [0.5], |_| value);
    let on = |source| sine(source).on(0.0, 0, KEY);
    steady(on("key"), 21.0 / 60.0);
    steady(on("velocity"), 100.0 / 127.0);
    steady(on("bend").set(Control::BendRange, 0.0).bend(0.1, 0, -0.5), -0.5);
    steady(on("pressure").midi(0.1, [0xd0, 127, 0]), 1.0);
    steady(on("timbre").cc(0.1, 0, 74, 32), 32.0 / 127.0);
    steady(on("mod_wheel").cc(0.1, 0, 1, 64), 64.0 / 127.0);
    for id in ["macro1", "macro2", "macro3", "macro4"] {
        steady(on(id).set(Control::from_id(id).unwrap(), 0.7), 0.7);
    }
    let hum = tone(RATE, 1.1, 1000.0, &[0.1 * 2f64.sqrt()]);
    steady(on("input_loudness").fed(hum.clone()), 40.0 / 60.0);
    steady(on("input_brightness").fed(hum.clone()), 0.5);
    steady(on("input_noisiness").fed(hum), 0.0);
    assert!(value_at(&on("input_noisiness").fed(noise(frames(0.6), 0.1, 1)).sound(0.6), 0.5) > 0.7);
}

#[test]
fn an_lfo_runs_freely_or_from_its_note_or_with_the_song() {
    for (source, rate, sync, start) in [
        ("lfo1", Control::Lfo1Rate, Control::Lfo1Sync, Control::Lfo1Start),
        ("lfo2", Control::Lfo2Rate, Control::Lfo2Sync, Control::Lfo2Start),
    ] {
        let take = sine(source).set(rate, 1.3).on(0.16, 0, KEY);
        assert_follows(&take, tenths(), |t| (TAU * 1.3 * t).sin());
        assert_follows(&take.set(start, 1.0), tenths(), |t| (TAU * 1.3 * (t - 0.16)).sin());
        let half_notes = take.set(sync, sync.info().parse_name("1/2").unwrap());
        let playing = half_notes.cue(0.0, Cue::Transport(90.0, Some(8.5)));
        assert_follows(&playing, tenths(), |t| (TAU * (8.5 + 1.5 * t) / 2.0).sin());
    }
    let shaped = |shape| {
        sine("lfo1").set(Control::Lfo1Rate, 1.0).set(Control::Lfo1Shape, shape).on(0.0, 0, KEY)
    };
    assert_follows(&shaped(1.0), [0.1, 0.6], |t| if t < 0.25 { 4.0 * t } else { 2.0 - 4.0 * t });
    assert_follows(&shaped(2.0), tenths(), |t| 1.0 - 2.0 * t);
    assert_follows(&shaped(3.0), tenths(), |t| 1f64.copysign(0.5 - t));
}

#[test]
fn the_envelope_rises_decays_and_releases_in_its_times() {
    let take = sine("envelope").set(Control::EnvelopeAttack, 0.3).set(Control::EnvelopeDecay, 0.5);
    let take = take
        .set(Control::EnvelopeSustain, 0.4)
        .set(Control::EnvelopeRelease, 1.0)
        .on(0.0, 0, KEY)
        .off(0.8, 0, KEY);
    assert_follows(&take, tenths(), |t| match t {
        ..0.3 => t / 0.3,
        ..0.8 => 0.4 + 0.6 * 1e-3f64.powf((t - 0.3) / 0.5),
        _ => 0.4 * 1e-3f64.powf(t - 0.8),
    });
}

#[test]
fn each_note_draws_its_own_random_value() {
    let notes = (0..40).fold(sine("random"), |take, n| {
        take.cc(0.05 * n as f32, 0, 120, 0).on(0.05 * n as f32, 0, KEY)
    });
    let sound = notes.sound(2.0);
    let values: Vec<_> = (0..40).map(|n| value_at(&sound, 0.05 * f64::from(n) + 0.035)).collect();
    assert!(
        peak(&values) < 1.01 && (rms(&values) - 3f64.sqrt().recip()).abs() < 0.15,
        "{values:?}"
    );
}

#[test]
fn a_host_modulates_one_note_and_level_is_in_decibels() {
    let take = Take::new(&BELL).on(0.0, 0, 57).on(0.0, 0, 62);
    let quieter = take.event(
        0.0,
        Event::Modulate { notes: Notes::key(0, 57), control: Control::Level, amount: -9.0 },
    );
    let [plain, quieter] = [take, quieter].map(|take| take.sound(0.5));
    let fall_db =
        |hz| partial_db(during(&plain, 0.2..0.5), hz) - partial_db(during(&quieter, 0.2..0.5), hz);
    assert!((fall_db(220.0) - 9.0).abs() < 0.05 && fall_db(293.66).abs() < 0.05);
}

#[test]
fn what_is_unknown_is_passed_over_with_a_message() {
    let odd = [("lfo9", "decay"), ("lfo1", "colour"), ("lfo1", "voices")].into_iter();
    let routes: Vec<_> =
        odd.chain([("key", "decay"); 17]).map(|(from, to)| Route::new(from, to, 1.0)).collect();
    let (routes, messages) = Routes::new(&routes);
    assert_eq!((routes.iter().count(), messages.len()), (Routes::MAX, 4));
    assert!(messages[0].contains("lfo9") && messages[1].contains("no such control"));
}

proptest! {
    #![proptest_config(seeded!(24))]

    #[test]
    fn any_routes_stay_bounded_and_the_same_in_any_block(
        routes in prop::collection::vec((prop::sample::select(ModSource::ALL), prop::sample::select(Control::ALL), -3.0f32..3.0), 24),
        block in 1..200usize,
    ) {
        let routes = routes.into_iter().filter(|route| route.1.is_routable()).take(Routes::MAX);
        let routes: Vec<_> = routes.map(|(from, to, size)| (from.id(), to.info().id, size * (to.info().max - to.info().min))).collect();
        for take in [Take::between(&GONG, &BELL), Take::between(&GONG, &REED), Take::between(&REED, &REED)] {
            let mut take = take.routed(&routes).set(Control::Lfo1Rate, 20.0).set(Control::Morph, 0.4).set(Control::Room, 0.3)
                .set(Control::Sympathy, 1.0).on(0.021, 0, 45).on(0.05, 0, 57).cc(0.06, 0, 1, 127).off(0.1, 0, 57).fed(noise(frames(0.1), 0.3, 1));
            // The rig asserts that every sample is finite and within full scale.
            let whole = take.play(0.2).sides;
            take.block = block;
            prop_assert!(take.play(0.2).sides == whole);
        }
    }
}
