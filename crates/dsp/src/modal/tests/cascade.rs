//! The cascade: what it conserves, what it does not depend on, and what is heard of it.

use proptest::prelude::*;

use super::*;
use crate::modal::{Cascade, CascadeActivity, CascadeBand, Exchange};

const BANDS: usize = 8;

/// A plate under a soft beater, with eight lines in each band and silent noise envelopes.
fn cymbal() -> (ModalModel, Response) {
    let mut model = plate(8 * BANDS, 1);
    let hz = |band: usize| ROOT_HZ * 40f32.powf((band as f32 + 0.5) / (2 * BANDS) as f32);
    let bands = (0..2 * BANDS).flat_map(|band| hiss(hz(band), -200.0).bands).collect();
    model.noise = NoiseLayer { bands, ..hiss(1000.0, 0.0) };
    let band = |b: usize| CascadeBand {
        modes: 8,
        scatter_per_s: 8.0,
        climb_per_s: 40.0,
        settle_per_s: 4.0,
        decay_per_s: 0.5 * (hz(2 * b) / ROOT_HZ).sqrt(),
        wash_db: [-6.0; 2],
    };
    let cascade = Some(Cascade::new((0..BANDS).map(band).collect(), 0.5));
    (model, Response { cascade, ..Response::default() })
}

fn player(shape: Shape) -> Player {
    let (model, response) = cymbal();
    Player::new(&model, shape).responding(&model, &response)
}

fn coupled(coupling: f32) -> Shape {
    Shape { coupling, ..Shape::default() }
}

fn activity(player: &Player) -> CascadeActivity {
    let mut activity = CascadeActivity::default();
    player.voice.cascade_activity(&player.patch, &mut activity);
    activity
}

/// The centroid of the next 0.4 s.
fn brightness_hz(player: &mut Player) -> f64 {
    centroid_hz(&player.play(0.4), player.rate_hz)
}

proptest! {
    #![proptest_config(seeded!(200))]

    #[test]
    fn a_step_of_any_length_keeps_the_energy(
        rates in prop::array::uniform3(prop::array::uniform16(0f32..1e4)),
        mut lines in prop::array::uniform16(prop_oneof![Just(0f32), 0f32..1.0]),
        mut wash in prop::array::uniform16(0f32..1.0),
        drive in 0f32..100.0,
        octaves in -20f32..0.0,
    ) {
        let [scatter_per_s, climb_per_s, settle_per_s] = rates;
        let before: f32 = lines.iter().chain(&wash).sum();
        Exchange { scatter_per_s, climb_per_s, settle_per_s }.step(drive, octaves.exp2(), &mut lines, &mut wash);
        prop_assert!(lines.iter().chain(&wash).all(|&energy| energy >= 0.0));
        prop_assert!((lines.iter().chain(&wash).sum::<f32>() / before - 1.0).abs() < 1e-5);
    }
}

#[test]
fn without_losses_the_energy_stays_and_with_them_it_only_falls() {
    let (mut model, mut response) = cymbal();
    model.modes.iter_mut().for_each(|mode| mode.decay_per_s = 0.0);
    response.cascade.iter_mut().flat_map(|c| &mut c.bands).for_each(|b| b.decay_per_s = 0.01);
    for coupling in [1.0, 8.0] {
        let shape = Shape { decay: 100.0, ..coupled(coupling) };
        let mut lossless = Player::new(&model, shape).responding(&model, &response).struck(1.0);
        let before = lossless.voice.energy();
        lossless.play(5.0);
        assert!(db(f64::from(lossless.voice.energy() / before).sqrt()).abs() < 0.02);

        let mut lossy = player(coupled(coupling)).struck(2.0);
        for _ in 0..300 {
            let before = lossy.voice.energy();
            lossy.play(0.004);
            assert!(lossy.voice.energy() < before);
        }
    }
}

/// With one band and no settling the total energy stays, so the line falls exponentially.
#[test]
fn lines_scatter_at_the_stated_rate_times_a_power_of_the_energy() {
    let model = ModalModel { noise: hiss(200.0, -200.0), ..model_of([mode(200.0, 0.0, 0.1)]) };
    let band =
        CascadeBand { modes: 1, scatter_per_s: 4.0, decay_per_s: 0.01, ..Default::default() };
    for (strength, coupling, exponent) in [(1.0, 1.0, 0.5), (0.25, 2.0, 0.5), (0.5, 1.0, 1.0)] {
        let cascade = Some(Cascade::new(vec![band], exponent));
        let response = Response { cascade, ..Response::default() };
        let player = Player::new(&model, coupled(coupling)).responding(&model, &response);
        let mut player = player.struck(strength);
        player.play(0.5);
        let kept = player.voice.states(&player.patch)[0].norm() / f64::from(0.1 * strength);
        let wanted = f64::from(-strength.powf(2.0 * exponent) * coupling).exp();
        assert!((kept / wanted - 1.0).abs() < 0.01, "{kept} is not {wanted}");
    }
}

#[test]
fn a_tap_stays_in_its_lines_and_a_hard_hit_blooms_and_settles() {
    let wash_share = |player: &Player| player.voice.wash_energy() / player.voice.energy();
    let (mut tap, mut hit) = (player(coupled(1.0)).struck(0.02), player(coupled(1.0)).struck(1.0));
    assert!(brightness_hz(&mut hit) > 3.0 * brightness_hz(&mut tap));
    assert!(wash_share(&tap) < 0.05 && wash_share(&hit) > 0.5, "{}", wash_share(&hit));
    assert!(activity(&hit).flow[3] > 100.0 * activity(&tap).flow[3]);
    hit.play(3.0);
    assert!(wash_share(&hit) < 0.1, "{}", wash_share(&hit));
}

#[test]
fn with_no_coupling_it_is_the_linear_model() {
    let linear = Player::new(&cymbal().0, Shape::default()).struck(1.0).play(0.3);
    assert!(difference_db(&linear, &player(coupled(0.0)).struck(1.0).play(0.3)) < -100.0);
}

#[test]
fn a_roll_swells() {
    let mut roll = player(coupled(1.0)).struck(0.2);
    for blow in 1..12 {
        roll.play(0.06 + 0.004 * (blow as f32).sin());
        roll.strike_again(0.2);
    }
    let single_hz = brightness_hz(&mut player(coupled(1.0)).struck(0.2));
    assert!(brightness_hz(&mut roll) > 2.0 * single_hz);
}

#[test]
fn rate_block_size_note_and_kernel_change_nothing() {
    let (model, response) = cymbal();
    let wash = |mut player: Player| {
        player.play(0.3);
        activity(&player).wash
    };
    let on = |kernel, rate_hz| {
        Player::on(kernel, rate_hz, &model, Shape::default()).responding(&model, &response)
    };
    let usual = wash(player(coupled(1.0)).struck(1.0));
    let rates = [22_050.0, 96_000.0, 192_000.0].map(|rate_hz| on(Kernel::chosen(), rate_hz));
    let kernels = Kernel::available().into_iter().map(|kernel| on(kernel, RATE_HZ));
    for other in rates.into_iter().chain(kernels).chain([player(coupled(1.0)).transposed(0.5)]) {
        for (a, b) in usual.iter().zip(wash(other.struck(1.0))).take(2 * BANDS) {
            assert!(db(f64::from(a / b)).abs() < 0.2, "{a} is not {b}");
        }
    }
    let in_blocks = |block| Player { block, ..player(coupled(1.0)) }.struck(1.0).play(0.2);
    assert!(difference_db(&in_blocks(SPAN), &in_blocks(7)) < -120.0);
}

#[test]
fn the_bow_and_the_sidechain_raise_a_wash_that_stays_bounded_and_ends() {
    let input = eigentone_signals::tones::noise(48_000, 0.5, 1);
    for (bow, drive) in [(1.0, None), (0.0, Some(&input[..]))] {
        let [mut with, mut without] =
            [1.0, 0.0].map(|coupling| player(Shape { bow, ..coupled(coupling) }).struck(0.0));
        // The plate takes a second to fill with energy.
        let second = |p: &mut Player| [(); 2].map(|()| mono(&p.stereo(48_000, drive)));
        let [[_, bright], [_, dull]] = [&mut with, &mut without].map(second);
        let [bright_db, dull_db] = [bright, dull].map(|sound| share_db(&sound, |hz| hz > 1e3));
        assert!(bright_db > dull_db + 6.0, "{bright_db} and {dull_db} dB");

        with.shape.decay = 100.0;
        for _ in 0..4 {
            with.stereo(48_000, drive);
        }
        assert!(with.voice.energy() < 30.0, "{}", with.voice.energy());
        (with.shape.bow, with.note.damping_per_s) = (0.0, 50.0);
        with.play(1.0);
        assert!(with.voice.is_silent());
    }
}

#[test]
fn the_stated_loudness_counts_the_wash() {
    let (model, mut response) = cymbal();
    response.cascade.iter_mut().flat_map(|c| &mut c.bands).for_each(|b| b.wash_db = [6.0; 2]);
    let mut player =
        Player::new(&model, Shape::default()).responding(&model, &response).struck(1.0);
    let stated = f64::from(player.patch.loudness_rms());
    assert!(db(rms(&player.play(0.3)) / stated).abs() < 1.0);
}

#[test]
fn a_cascade_that_does_not_fit_its_model_is_refused() {
    let (model, response) = cymbal();
    let spoilers: [fn(&mut Vec<CascadeBand>); 6] = [
        |bands| bands.clear(),
        |bands| bands.push(CascadeBand { modes: 0, ..bands[0] }),
        |bands| bands[0].modes = usize::MAX,
        |bands| bands[0].modes += 1,
        |bands| bands[1].climb_per_s = -1.0,
        |bands| bands[1].wash_db[0] = f32::NAN,
    ];
    for spoil in spoilers {
        let mut spoilt = response.clone();
        spoil(&mut spoilt.cascade.as_mut().unwrap().bands);
        assert!(spoilt.validate(&model).is_err(), "{spoilt:?}");
    }
}
