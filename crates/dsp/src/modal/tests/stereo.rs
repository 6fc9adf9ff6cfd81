//! A stereo image against its closed form.

use super::*;
use crate::modal::{Response, StereoImage};

fn imaged(model: &ModalModel, image: &StereoImage, width: f32) -> Player {
    let mut player = Player::new(model, Shape { width, ..Shape::default() });
    player.patch = ModalPatch::with_details(model, ROOT_HZ, &Response::default(), Some(image));
    player.struck(1.0)
}

#[test]
fn each_mode_has_its_own_level_and_phase_on_each_side() {
    let model = model_of([mode(200.0, 0.0, 0.1), mode(1300.0, 0.0, 0.1)]);
    let image = StereoImage { modes: vec![[0.5, 0.3], [-0.2, -2.0]], ..StereoImage::default() };
    let mid = Player::new(&model, Shape::default()).struck(1.0).play(0.3);
    for width in [0.0, 0.5, 1.0] {
        let sides = imaged(&model, &image, width).stereo(mid.len(), None);
        for (mode, [re, im]) in model.modes.iter().zip(&image.modes) {
            let turns = mode.hz / f64::from(RATE_HZ);
            let side = Complex64::new((*re).into(), (*im).into()) * f64::from(2.0 * width);
            for (sound, gain) in sides.iter().zip([1.0 + side, 1.0 - side]) {
                let found = phasor(&sound[4800..], turns) / phasor(&mid[4800..], turns);
                assert!((found - gain).norm() < 1e-3, "{found} against {gain}");
            }
        }
    }
}

#[test]
fn side_noise_leaves_the_mean_alone_and_has_its_stated_level() {
    let model = ModalModel { noise: hiss(3000.0, -40.0), ..model_of([mode(200.0, 0.0, 1e-3)]) };
    let noise = hiss(3000.0, -30.0);
    let image = StereoImage { modes: vec![[0.0; 2]], noise, ..StereoImage::default() };
    let sides = imaged(&model, &image, 0.5).stereo(24_000, None);
    let plain = Player::new(&model, Shape::default()).struck(1.0).play(0.5);
    assert!(difference_db(&plain, &mono(&sides)) < -80.0);
    let side: Vec<f32> = sides[0].iter().zip(&sides[1]).map(|(l, r)| 0.5 * (l - r)).collect();
    assert!((rms_db(&side) - rms_db(&plain) - 10.0).abs() < 1.0);
}

#[test]
fn an_inverted_pair_comes_back_inverted_and_narrows_to_its_model() {
    let model = plate(20, 1);
    let image = StereoImage { modes: vec![[0.0; 2]; 20], inverted: true, ..StereoImage::default() };
    let plain = Player::new(&model, Shape::default()).struck(1.0).play(0.1);
    let recorded = imaged(&model, &image, 0.5).stereo(plain.len(), None);
    assert!(rms(&mono(&recorded)) < 1e-6 * rms(&recorded[0]));
    assert!(difference_db(&plain, &imaged(&model, &image, 0.0).play(0.1)) < -80.0);
}

/// A new note does not clear the coefficients that it has no use for.
#[test]
fn a_voice_that_was_bowed_in_stereo_plays_its_next_note_as_a_new_voice_would() {
    let model = gong(40, 2);
    let image = StereoImage { modes: vec![[0.3, -0.6]; 40], ..StereoImage::default() };
    let next_notes: [&dyn Fn() -> Player; 2] =
        [&|| Player::new(&model, Shape::default()).struck(1.0), &|| imaged(&model, &image, 0.2)];
    for next in next_notes {
        let mut earlier = imaged(&model, &image, 0.5);
        (earlier.shape.bow, earlier.shape.width) = (1.0, 1.0);
        earlier.stereo(200, None);
        let reused = Player { voice: earlier.voice, ..next() }.struck(1.0);
        let [new, reused] = [next(), reused].map(|mut player| {
            player.shape.width = 0.9;
            player.stereo(2000, None)
        });
        assert!(rms(&new[0]) > 1e-3 && new == reused);
    }
}

#[test]
fn a_moving_image_is_the_same_in_blocks_of_any_size() {
    let model = gong(40, 2);
    let image = StereoImage { modes: vec![[0.3, -0.6]; 40], ..StereoImage::default() };
    let [whole, cut] = [SPAN, 7].map(|block| {
        let mut player = imaged(&model, &image, 0.5);
        (player.block, player.shape.width) = (block, 1.0);
        player.stereo(4800, None)
    });
    assert!(whole == cut);
}
