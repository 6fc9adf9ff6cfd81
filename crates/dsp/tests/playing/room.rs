//! The room's response to a click, and sympathetic resonance.

use eigentone_dsp::modal::{ModalModel, Mode};
use eigentone_dsp::play::{Control, Event};
use eigentone_dsp::{Instrument, Model};
use eigentone_signals::measure::*;
use eigentone_signals::tones::{RATE, frames, resonated};

use crate::rig::{BELL, Take};

/// A click of a tenth of a millisecond, with the room alone heard.
fn click(time_s: f32) -> Take {
    let modes = vec![Mode { hz: 8000.0, amplitude: 0.1, decay_per_s: 20_000.0, ..Mode::default() }];
    let click =
        Instrument::new(8000.0, Model::Modal(ModalModel { modes, ..ModalModel::default() }));
    let take = Take::new(&click)
        .set(Control::Level, -36.0)
        .set(Control::Width, 0.0)
        .set(Control::Room, 1.0);
    take.set(Control::RoomTime, time_s).event(0.0, Event::Strike(1.0))
}

/// The time to fall by 60 dB, from the fall of Schroeder's backward integral from −5 to −35 dB.
fn decay_time_s(sound: &[f32]) -> f64 {
    let mut left: f64 = sound.iter().map(|&x| f64::from(x).powi(2)).sum();
    let total = left;
    let between = sound.iter().filter(|&&x| {
        left -= f64::from(x).powi(2);
        (-35.0..-5.0).contains(&(10.0 * (left / total).log10()))
    });
    2.0 * between.count() as f64 / RATE
}

#[test]
fn it_falls_in_its_stated_time_and_absorption_shortens_only_the_highs() {
    for time_s in [0.2, 0.5, 1.8, 6.0] {
        let band_s = |take: Take, hz| {
            decay_time_s(&resonated(
                &resonated(&take.sound(time_s + 0.2), hz, 0.5 * hz),
                hz,
                0.5 * hz,
            )) / f64::from(time_s)
        };
        let bare = decay_time_s(&click(time_s).set(Control::RoomDamping, 0.0).sound(time_s + 0.2));
        assert!((bare / f64::from(time_s) - 1.0).abs() < 0.08, "{bare} for {time_s}");
        let middle = band_s(click(time_s), 1000.0);
        assert!((middle - 1.0).abs() < 0.1, "{middle} at {time_s}");
        let curtained = click(time_s).set(Control::RoomDamping, 1.0).sound(time_s);
        let highs_db = |from: f32| {
            share_db(during(&curtained, from * time_s..(from + 0.1) * time_s), |hz| hz > 6000.0)
        };
        assert!(highs_db(0.6) < highs_db(0.0) - 20.0, "at {time_s}");
    }
}

#[test]
fn it_is_as_dense_as_noise_has_no_ringing_peak_and_differs_on_each_side() {
    let [left, right] = click(2.0).set(Control::RoomDamping, 0.0).play(1.6).sides;
    // Abel and Huang's echo density: the share of samples beyond one deviation, over a Gaussian's.
    for window in during(&left, 0.04..0.5).chunks_exact(frames(0.02)) {
        let deviation = rms(window);
        let beyond = window.iter().filter(|&&x| f64::from(x).abs() > deviation).count();
        assert!(beyond as f64 / window.len() as f64 / 0.3173 > 0.8);
    }
    // Among so many bins of noise, the highest lies about 10 dB above the mean.
    let level = |(n, x): (usize, &f32)| x * 1e3f32.powf(n as f32 / frames(2.0) as f32);
    let steady: Vec<f32> = during(&left, 0.6..1.6).iter().enumerate().map(level).collect();
    for band in spectrum(&steady, RATE as f32)[500..8500].chunks(500) {
        let (sum, most) =
            band.iter().fold((0.0, 0.0), |(sum, most), bin| (sum + bin.1, bin.1.max(most)));
        assert!(most / (sum / 500.0) < 20.0, "at {} Hz", band[0].0);
    }
    assert!((difference_db(&left, &right) - 3.0).abs() < 0.7);
}

#[test]
fn it_keeps_the_level_and_ends_in_true_silence_within_the_tail() {
    for time_s in [0.3, 3.0] {
        let dry_db = rms_db(&click(time_s).set(Control::Room, 0.0).play(3.0).sides[0]);
        let wet_db = rms_db(&click(time_s).set(Control::RoomDamping, 0.0).play(3.0).sides[0]);
        assert!((wet_db - dry_db).abs() < 2.0, "{wet_db} against {dry_db}");
        let take = Take::new(&BELL)
            .set(Control::Room, 0.5)
            .set(Control::RoomTime, time_s)
            .set(Control::Release, 0.02);
        let take = take.on(0.0, 0, 57).off(0.1, 0, 57);
        let played = take.play(0.11 + take.play(0.01).engine.tail_s());
        assert!(played.engine.is_silent() && played.sound.last() == Some(&0.0));
        assert!(!played.sound.iter().any(|x| x.is_subnormal()));
    }
}

#[test]
fn a_held_or_pedalled_note_rings_along_where_it_shares_a_partial() {
    let take = Take::new(&BELL).set(Control::Release, 0.02).midi(0.0, [0x90, 69, 1]);
    let left_db = |take: &Take, played: u8| {
        let sound = take.on(0.1, 1, played).off(0.6, 1, played).sound(1.0);
        partial_db(during(&sound, 0.7..1.0), 440.0)
    };
    let on = take.set(Control::Sympathy, 1.0);
    let pedalled = on.cc(0.0, 0, 64, 127).off(0.05, 0, 69);
    for held in [&on, &pedalled] {
        assert!(left_db(held, 57) > left_db(&take, 57) + 20.0, "{}", left_db(held, 57));
        assert!(left_db(held, 57) > left_db(held, 58) + 15.0 && left_db(held, 57) < -35.0);
    }
    assert!(left_db(&on.off(0.05, 0, 69), 57) < -100.0);
    let crowd = (0..12).fold(on.set(Control::Decay, 0.3), |take, channel| {
        take.on(0.01 * f32::from(channel), channel, 57)
    });
    assert!(crowd.play(9.0).engine.is_silent());
}
