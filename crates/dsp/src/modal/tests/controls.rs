//! What each control does to the sound.

use proptest::prelude::*;

use super::*;

/// Three harmonics of one level and decay.
fn harmonics() -> ModalModel {
    model_of(
        [1.0, 2.0, 4.0].map(|k| Mode { softening: k as f32 / 4.0, ..mode(200.0 * k, 2.0, 0.2) }),
    )
}

/// Each harmonic's level under `shape` against that without, around `at_s`.
fn changes_db(shape: Shape, strength: f32, at_s: f32) -> [f64; 3] {
    let [with, without] = [(shape, strength), (Shape::default(), 1.0)].map(|(shape, strength)| {
        let mut player = Player::new(&harmonics(), shape).struck(strength);
        player.play(at_s - 0.025);
        player.play(0.05)
    });
    [200.0, 400.0, 800.0].map(|hz| db(amplitude_at(&with, hz) / amplitude_at(&without, hz)))
}

#[track_caller]
fn assert_near(found: [f64; 3], wanted: [f64; 3]) {
    assert!(
        found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 0.1),
        "{found:?} is not {wanted:?}"
    );
}

#[test]
fn decay_and_damping_scale_the_rates() {
    let neper = db(1f64.exp());
    assert_near(changes_db(Shape { decay: 2.0, ..Shape::default() }, 1.0, 1.0), [neper; 3]);
    assert_near(
        changes_db(Shape { damping: 1.0, ..Shape::default() }, 1.0, 0.5),
        [0.0, -neper, -3.0 * neper],
    );
}

#[test]
fn brightness_tilts_about_the_centre() {
    assert_near(
        changes_db(Shape { brightness_db_per_octave: 4.0, ..Shape::default() }, 1.0, 0.1),
        [-4.0, 0.0, 4.0],
    );
}

#[test]
fn a_softer_strike_is_duller_unless_softening_is_off() {
    let half = db(0.5);
    assert_near(changes_db(Shape::default(), 0.5, 0.1), [1.25 * half, 1.5 * half, 2.0 * half]);
    assert_near(changes_db(Shape { softening: 0.0, ..Shape::default() }, 0.5, 0.1), [half; 3]);
}

#[test]
fn hardness_acts_on_the_highs() {
    let [soft, hard] =
        [-1.0, 1.0].map(|hardness| changes_db(Shape { hardness, ..Shape::default() }, 1.0, 0.1));
    assert!(soft[0].abs() < 0.1 && soft[2] < -10.0 && hard[0].abs() < 0.1 && hard[2] > 6.0);
}

#[test]
fn a_strike_in_the_middle_leaves_even_harmonics_still() {
    let changes = changes_db(Shape { position: 1.0, ..Shape::default() }, 1.0, 0.1);
    assert!(changes[0].abs() < 0.1 && changes[1] < -60.0 && changes[2] < -60.0, "{changes:?}");
}

#[test]
fn inharmonicity_stretches_about_the_root() {
    let sound = Player::new(&harmonics(), Shape { inharmonicity: 0.25, ..Shape::default() })
        .struck(1.0)
        .play(0.5);
    let stretched = [1f64, 2.0, 4.0].map(|k| 200.0 * k.powf(1.25));
    assert!(share_db(&sound, |hz| stretched.iter().all(|line| (hz - line).abs() > 15.0)) < -60.0);
}

#[test]
fn fewer_modes_keeps_the_most_audible() {
    let model = model_of([mode(200.0, 1.0, 0.1), mode(330.0, 1.0, 0.3), mode(570.0, 1.0, 0.2)]);
    let sound = Player::new(&model, Shape { modes: 2.0, ..Shape::default() }).struck(1.0).play(0.2);
    assert!(amplitude_at(&sound, 200.0) < 1e-5 && amplitude_at(&sound, 570.0) > 0.15);
}

#[test]
fn width_spreads_the_sides_and_keeps_their_mean() {
    let play = |width: f32| {
        Player::new(&gong(80, 1), Shape { width, ..Shape::default() })
            .struck(1.0)
            .stereo(4800, None)
    };
    let (narrow, wide) = (play(0.0), play(1.0));
    assert_eq!(narrow[0], narrow[1]);
    assert!(difference_db(&mono(&narrow), &mono(&wide)) < -100.0);
    let [left, right] = wide.map(|side| side.into_iter().map(f64::from).collect::<Vec<_>>());
    assert!(difference_db(&left, &right) > -6.0);
}

#[test]
fn a_bow_sustains_in_step_with_its_force() {
    for bow in [0.3, 1.0] {
        let mut player = Player::new(&harmonics(), Shape { bow, ..Shape::default() }).struck(0.0);
        player.play(3.0);
        let level = amplitude_at(&player.play(0.1), 200.0) / f64::from(0.2 * bow);
        assert!(db(level).abs() < 1.5, "{level}");
    }
}

#[test]
fn a_bow_leaves_out_the_knock_of_a_string_but_holds_a_wood_block() {
    let bowed_db = |modes: &[Mode], hz: f64| {
        let shape = Shape { bow: 1.0, ..Shape::default() };
        let mut player = Player::new(&model_of(modes.to_vec()), shape).struck(0.0);
        player.play(2.0);
        db(amplitude_at(&player.play(0.5), hz) / 0.2)
    };
    let (string, knock) = (mode(200.0, 1.0, 0.2), mode(310.0, 70.0, 0.2));
    let levels_db = [bowed_db(&[string, knock], 310.0), bowed_db(&[knock], 310.0)];
    assert!(levels_db[0] < -20.0 && levels_db[1] > -7.0, "{levels_db:?}");
}

#[test]
fn a_jump_in_gain_makes_no_zipper() {
    let mut player = Player::new(&model_of([mode(200.0, 0.0, 0.5)]), Shape::default()).struck(1.0);
    let mut sound = Vec::new();
    for step in 0..40 {
        (player.note.gain, player.note.pan) = [(1.0, -1.0), (0.0, 1.0)][step % 2];
        sound.extend(player.play(0.0131));
    }
    assert!(share_db(&sound, |hz| hz > 3000.0) < -60.0);
}

proptest! {
    #![proptest_config(seeded!(40))]

    #[test]
    fn any_controls_leave_it_finite_and_bounded(
        values in prop::collection::vec(prop::sample::select(vec![-1e9f32, -1.0, 0.0, 0.3, 1.0, 1e9, f32::NAN]), 19),
        rate_hz in prop::sample::select(vec![8000.0f32, 48_000.0, 768_000.0]),
    ) {
        let mut player = Player::on(Kernel::chosen(), rate_hz, &gong(70, 7), Shape::default()).struck(1.0);
        let mut values = values.into_iter().cycle();
        for _ in 0..4 {
            let mut next = || values.next().unwrap();
            player.shape = Shape {
                decay: next(), damping: next(), brightness_db_per_octave: next(), inharmonicity: next(),
                decay_tracking: next(), width: next(), modes: next(), noise: next(), softening: next(),
                hardness: next(), position: next(), variation: next(), coupling: next(), bloom: next(),
                glide_cents: next(), growl: next(), bow: next(),
            };
            (player.note.pitch_hz, player.note.damping_per_s, player.note.pan) = (440.0 * next(), next(), next());
            player.strike_again(1.0);
            // All 70 modes in phase at twice the ceiling's energy, under the most tilt, width and pan.
let most = (70.0 * 16.0 * 0.014f64).sqrt() * 8.0 * 2.83;
let loudest = peak(&mono(&player.stereo(4000, None)));
prop_assert!(loudest < most, "{}", loudest);
        }
    }
}
