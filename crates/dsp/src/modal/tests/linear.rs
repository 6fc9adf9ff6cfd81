//! The linear bank, the kernels and the noise layer.

use proptest::prelude::*;

use super::*;
use crate::modal::MAX_MODES;

/// The sum that the model stands for.
fn closed_form(model: &ModalModel, ratio: f64, rate_hz: f32, frames: usize) -> Vec<f64> {
    let value = |mode: &Mode, t: f64| {
        let envelope = f64::from(mode.amplitude) * (-f64::from(mode.decay_per_s) * t).exp();
        envelope * (TAU * ratio * mode.hz * t + f64::from(mode.phase)).cos()
    };
    (0..frames)
        .map(|n| model.modes.iter().map(|m| value(m, n as f64 / f64::from(rate_hz))).sum())
        .collect()
}

proptest! {
    #![proptest_config(seeded!(12))]

    #[test]
    fn it_is_the_sum_of_its_modes(
        count in 1..=MAX_MODES,
        ratio in 0.25f32..2.0,
        rate_hz in prop::sample::select(vec![44_100.0f32, 96_000.0, 192_000.0]),
    ) {
        let model = plate(count, 1);
        let played = Player::on(Kernel::chosen(), rate_hz, &model, Shape::default()).transposed(ratio).struck(1.0).play(0.06);
        // The first milliseconds are eased in.
        let from = played.len() / 3;
        let truth = closed_form(&model, ratio.into(), rate_hz, played.len());
        prop_assert!(difference_db(&truth[from..], &played[from..]) < -80.0);
    }

    #[test]
    fn the_block_size_changes_nothing(block in 1..SPAN, bow in 0u8..2, bloom in 0u8..2) {
        let shape = Shape { growl: 0.3, bow: bow.into(), coupling: bloom.into(), ..Shape::default() };
        let drive: Vec<f32> = (0..2000).map(|n| (0.03 * n as f32).sin() * 0.1).collect();
        let play = |block: usize| {
            let mut player = Player { block, ..Player::new(&gong(100, 2), shape) }.struck(1.0);
            let first = player.stereo(1501, None);
            (player.shape.decay, player.note.gain, player.note.held) = (0.3, 0.5, false);
            player.strike_again(0.5);
            (first, player.stereo(drive.len(), Some(&drive)))
        };
        prop_assert!(play(block) == play(SPAN));
    }
}

#[test]
fn every_kernel_agrees_with_the_scalar_one() {
    let kernels = Kernel::available();
    assert_eq!(kernels[0].name(), "scalar");
    let drive: Vec<f32> = (0..1000).map(|n| (0.05 * n as f32).sin() * 0.1).collect();
    for (count, coupling, growl) in
        [(5, 0.0, 0.0), (40, 0.0, 0.5), (117, 1.0, 0.0), (512, 1.0, 0.5)]
    {
        let play = |kernel: &Kernel| {
            let shape = Shape { coupling, growl, ..Shape::default() };
            let mut player = Player::on(*kernel, RATE_HZ, &gong(count, 3), shape).struck(1.0);
            let struck = player.stereo(1000, None);
            player.note.pan = 0.5;
            let driven = player.stereo(drive.len(), Some(&drive));
            [struck, driven].concat().concat().into_iter().map(f64::from).collect::<Vec<_>>()
        };
        for kernel in &kernels[1..] {
            let gap_db = difference_db(&play(&kernels[0]), &play(kernel));
            assert!(gap_db < -80.0, "{} with {count} modes: {gap_db} dB", kernel.name());
        }
    }
}

#[test]
fn a_low_mode_keeps_its_pitch_and_decay_at_any_rate() {
    for rate_hz in [8000.0, 48_000.0, 768_000.0] {
        let model = model_of([mode(27.5, 0.2, 0.5)]);
        let played =
            Player::on(Kernel::chosen(), rate_hz, &model, Shape::default()).struck(1.0).play(2.0);
        assert!(
            difference_db(&closed_form(&model, 1.0, rate_hz, played.len()), &played) < -50.0,
            "{rate_hz}"
        );
    }
}

#[test]
fn modes_out_of_range_fade_and_never_alias() {
    let model = model_of([mode(200.0, 1.0, 0.3), mode(3100.0, 1.0, 0.3), mode(4000.0, 1.0, 0.3)]);
    let high = Player::new(&model, Shape::default()).transposed(10.0).struck(1.0).play(0.5);
    assert!(share_db(&high, |hz| (hz - 2000.0).abs() > 100.0) < -100.0);
    let low = Player::new(&model, Shape::default()).transposed(0.04).struck(1.0).play(2.0);
    assert!(share_db(&low, |hz| hz < 20.0) < -100.0);
}

#[test]
fn a_strike_never_jumps() {
    let model = model_of([Mode { phase: 0.0, ..mode(200.0, 1.0, 0.5) }]);
    let mut player = Player::new(&model, Shape::default()).struck(1.0);
    let mut sound = [vec![0.0], player.play(0.0313)].concat();
    player.strike_again(1.0);
    sound.extend(player.play(0.03));
    let steps: Vec<f64> = sound.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let steepest_sine = TAU * 200.0 / f64::from(RATE_HZ);
    assert!(peak(&steps) < 1.5 * steepest_sine, "{}", peak(&steps));
}

#[test]
fn a_second_strike_adds_to_the_first() {
    let model = plate(30, 4);
    let mut twice = Player::new(&model, Shape::default()).struck(1.0);
    let lead = twice.play(0.0517).len();
    twice.strike_again(1.0);
    let once = Player::new(&model, Shape::default()).struck(1.0).play(0.3);
    let sum: Vec<f64> = once[lead..].iter().zip(&once).map(|(a, b)| a + b).collect();
    assert!(difference_db(&sum, &twice.play(0.3)) < -80.0);
}

#[test]
fn a_tail_reaches_true_silence_when_the_patch_says() {
    let shape = Shape { decay: 0.1, growl: 0.5, bloom: 0.5, ..Shape::default() };
    let mut player = Player::new(&gong(60, 5), shape).struck(1.0);
    let seconds = player.patch.ring_seconds(&shape);
    player.play(0.5 * seconds);
    assert!(!player.voice.is_silent());
    player.play(0.55 * seconds);
    assert!(player.voice.is_silent());
    assert_eq!(peak(&player.play(0.01)), 0.0);
}

#[test]
fn noise_has_its_level_and_place_at_any_rate_and_pitch() {
    let model = ModalModel {
        noise: hiss(2000.0, -20.0),
        ..model_of([Mode { muted: true, ..mode(200.0, 1.0, 0.1) }])
    };
    for (rate_hz, ratio) in [(22_050.0, 1.0), (48_000.0, 0.5), (48_000.0, 3.0), (192_000.0, 1.0)] {
        let mut player = Player::on(Kernel::chosen(), rate_hz, &model, Shape::default())
            .transposed(ratio)
            .struck(1.0);
        let sound = player.play(2.0);
        let undone =
            sound.iter().enumerate().map(|(n, x)| x * 10f64.powf(n as f64 / f64::from(rate_hz)));
        let undone: Vec<f64> = undone.collect();
        assert!((db(rms(&undone)) + 20.0).abs() < 0.7, "{} dB at {rate_hz} Hz", db(rms(&undone)));
        assert!((centroid_hz(&undone, rate_hz) / f64::from(2000.0 * ratio) - 1.0).abs() < 0.03);
    }
}

#[test]
fn the_sidechain_is_filtered_by_the_strike() {
    let model = plate(20, 6);
    let mut click = vec![0.0; 9600];
    click[0] = 1.0;
    let answer =
        mono(&Player::new(&model, Shape::default()).struck(0.0).stereo(click.len(), Some(&click)));
    let truth = closed_form(&model, 1.0, RATE_HZ, click.len());
    let scaled: Vec<f64> =
        answer[1..].iter().map(|x| x * rms(&truth[1..]) / rms(&answer[1..])).collect();
    assert!(difference_db(&truth[1..], &scaled) < -70.0);
}

#[test]
fn nothing_at_the_sidechain_makes_it_run_away() {
    let model = model_of([mode(200.0, 0.0, 0.1)]);
    let mut drive: Vec<f32> =
        (0..96_000).map(|n| 100.0 * (TAU * 200.0 * f64::from(n) / 48e3).sin() as f32).collect();
    drive[100..103].copy_from_slice(&[f32::NAN, f32::INFINITY, f32::MIN]);
    let sound =
        mono(&Player::new(&model, Shape::default()).struck(0.0).stereo(drive.len(), Some(&drive)));
    assert!((0.2..0.5).contains(&peak(&sound)), "{}", peak(&sound));
}
