//! Strikes at, between and beyond the strengths of the takes.

use super::*;
use crate::modal::{Layer, StereoImage};

const HZ: [f64; 2] = [ROOT_HZ as f64, 1000.0];

/// Two steady modes. The upper one is 10 dB down at half strength and 30 dB down at an eighth.
fn taught() -> (ModalModel, Response) {
    let mut model = model_of(HZ.map(|hz| mode(hz, 0.0, 0.1)));
    model.modes[1].softening = 0.5;
    let layers = vec![Layer::new(0.5, &[0.0, -10.0], &[]), Layer::new(0.125, &[5.0, -30.0], &[])];
    (model, Response { layers, ..Response::default() })
}

/// Each mode's level against the hardest blow scaled by `strength`.
fn gains_db(strength: f32, softening: f32) -> [f64; 2] {
    let (model, response) = taught();
    let player = Player::new(&model, Shape { softening, ..Shape::default() });
    let sound = player.responding(&model, &response).struck(strength).play(0.3);
    HZ.map(|hz| db(amplitude_at(&sound[4800..], hz) / (0.1 * f64::from(strength))))
}

#[track_caller]
fn assert_near(found: [f64; 2], wanted: [f64; 2]) {
    assert!(found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 0.05), "{found:?} {wanted:?}");
}

#[test]
fn each_take_comes_back_and_the_rest_is_interpolated_in_decibels() {
    assert_near(gains_db(1.0, 1.0), [0.0, 0.0]);
    assert_near(gains_db(0.5f32.sqrt(), 1.0), [0.0, -5.0]);
    assert_near(gains_db(0.5, 1.0), [0.0, -10.0]);
    assert_near(gains_db(0.25, 1.0), [2.5, -20.0]);
    assert_near(gains_db(0.125, 1.0), [5.0, -30.0]);
}

#[test]
fn the_exponents_carry_on_from_both_ends_without_a_step() {
    assert_near(gains_db(2.0, 1.0), [0.0, 3.01]);
    assert_near(gains_db(0.0625, 1.0), [5.0, -33.01]);
    for strength in [1.0, 0.5, 0.125] {
        assert_near(gains_db(0.999 * strength, 1.0), gains_db(1.001 * strength, 1.0));
    }
}

#[test]
fn the_softening_control_scales_what_the_takes_taught() {
    assert_near(gains_db(0.25, 0.0), [0.0, 0.0]);
    assert_near(gains_db(0.5, 2.0), [0.0, -20.0]);
}

#[test]
fn a_take_changes_the_noise_of_the_mid_and_of_the_side_alike() {
    let model = ModalModel { noise: hiss(3000.0, -20.0), ..model_of([mode(200.0, 1.0, 1e-6)]) };
    let image =
        StereoImage { modes: vec![[0.0; 2]], noise: hiss(3100.0, -25.0), ..Default::default() };
    let response =
        Response { layers: vec![Layer::new(0.5, &[0.0], &[-10.0; 2])], ..Response::default() };
    let levels_db = |strength: f32| {
        let mut player = Player::new(&model, Shape::default());
        player.patch = ModalPatch::with_details(&model, ROOT_HZ, &response, Some(&image));
        let [left, right] = player.struck(strength).stereo(24_000, None);
        [1.0, -1.0].map(|sign: f32| {
            rms_db(&left.iter().zip(&right).map(|(l, r)| l + sign * r).collect::<Vec<_>>())
        })
    };
    assert_near(levels_db(0.5), levels_db(1.0).map(|level| level - 16.02));
}

#[test]
fn layers_that_do_not_fit_their_model_are_refused() {
    let (model, response) = taught();
    let spoilers: [fn(&mut Vec<Layer>); 5] = [
        |layers| layers.reverse(),
        |layers| layers[0].strength = 1.0,
        |layers| layers[1].strength = f32::NAN,
        |layers| layers[0] = Layer::new(0.5, &[0.0], &[]),
        |layers| layers[0] = Layer::new(0.5, &[0.0; 2], &[0.0]),
    ];
    for spoil in spoilers {
        let mut spoilt = response.clone();
        spoil(&mut spoilt.layers);
        assert!(spoilt.validate(&model).is_err(), "{spoilt:?}");
    }
}
