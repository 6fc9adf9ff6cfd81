//! The nonlinear terms: what they conserve, and what they sound like.

use proptest::prelude::*;

use super::*;

fn lossless(mut model: ModalModel) -> ModalModel {
    model.modes.iter_mut().for_each(|mode| mode.decay_per_s = 0.0);
    model
}

proptest! {
    #![proptest_config(seeded!(20))]

    #[test]
    fn without_damping_energy_is_conserved(
        (count, seed) in (4..200usize, 0..1000u64),
        (coupling, bloom, growl) in (0.0f32..8.0, -0.5f32..1.0, -0.5f32..1.0),
        (glide_cents, octaves, strength) in (-1200.0f32..1200.0, -3.0f32..3.0, 0.1f32..3.0),
        rate_hz in prop::sample::select(vec![44_100.0f32, 96_000.0]),
    ) {
        let shape = Shape { coupling, bloom, growl, glide_cents, ..Shape::default() };
        let player = Player::on(Kernel::chosen(), rate_hz, &lossless(gong(count, seed)), shape);
        let mut player = player.transposed(octaves.exp2()).struck(strength);
        let before = player.voice.energy();
        player.play(10.0);
        let drift_db = 10.0 * (player.voice.energy() / before).log10();
        prop_assert!(drift_db.abs() < 0.1, "{drift_db} dB");
    }
}

#[test]
fn glide_follows_its_closed_form() {
    let (hz, decay, glide, strength) = (150.0, 3.0, 0.1, 0.7);
    let model = ModalModel { glide: glide as f32, ..model_of([mode(hz, decay as f32, 0.5)]) };
    for (rate_hz, coupling) in [(44_100.0, 1.0), (96_000.0, 2.0)] {
        let shape = Shape { coupling, ..Shape::default() };
        let played =
            Player::on(Kernel::chosen(), rate_hz, &model, shape).struck(strength as f32).play(1.0);
        let value = |n: usize| {
            let t = n as f64 / f64::from(rate_hz);
            // The mode's own time τ obeys τ' = 1 + rise · exp(−2 · decay · τ).
            let rise = f64::from(coupling) * glide * strength * strength;
            let own_s = ((1.0 + rise) * (2.0 * decay * t).exp() - rise).ln() / (2.0 * decay);
            0.5 * strength * (-decay * own_s).exp() * (TAU * hz * own_s).sin()
        };
        let truth: Vec<f64> = (0..played.len()).map(value).collect();
        assert!(difference_db(&truth, &played) < -30.0, "{}", difference_db(&truth, &played));
    }
}

/// Two modes an octave apart: the lower one's amplitude falls as `sech`, and the upper rises as `tanh`.
#[test]
fn a_resonant_triad_follows_its_closed_form_at_any_rate_and_pitch() {
    let mut model = model_of([mode(200.0, 0.0, 0.5), mode(400.0, 0.0, 0.0)]);
    model.triads = vec![Triad { a: 1, rate_per_s: 24.0, ..Triad::default() }];
    for (rate_hz, ratio) in [(44_100.0, 1.0), (96_000.0, 1.0), (48_000.0, 0.5), (48_000.0, 4.0)] {
        let mut player = Player::on(Kernel::chosen(), rate_hz, &model, Shape::default())
            .transposed(ratio)
            .struck(1.0);
        player.play(0.4 / ratio);
        let (states, x) = (player.voice.states(&player.patch), 24.0 * 0.5 / 4.0 * 0.4f64);
        assert!((states[0].norm() - 0.5 / x.cosh()).abs() < 0.005, "{rate_hz} {ratio}");
        assert!((states[1].norm() - 0.5 * x.tanh()).abs() < 0.005, "{rate_hz} {ratio}");
    }
}

#[test]
fn no_term_puts_dc_on_the_output() {
    let shapes = [(8.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0), (4.0, 1.0, 1.0)];
    for (coupling, bloom, growl) in shapes {
        let sound = Player::new(&gong(90, 1), Shape { coupling, bloom, growl, ..Shape::default() })
            .struck(1.0)
            .play(1.0);
        let offset_db = db(0.5 * amplitude_at(&sound, 0.0) / rms(&sound));
        assert!(offset_db < -60.0, "{offset_db} dB at {coupling}, {bloom}, {growl}");
    }
}

/// How many octaves the centroid has risen over the first second, averaged over a few plates.
fn swell(count: usize, bloom: f32, strength: f32, rate_hz: f32, ratio: f32) -> f64 {
    let one = |seed: u64| {
        let centroid = |bloom: f32| {
            let player = Player::on(
                Kernel::chosen(),
                rate_hz,
                &plate(count, seed),
                Shape { bloom, ..Shape::default() },
            );
            centroid_hz(&player.transposed(ratio).struck(strength).play(1.0), rate_hz)
        };
        (centroid(bloom) / centroid(0.0)).log2()
    };
    (0..3).map(one).sum::<f64>() / 3.0
}

#[test]
fn bloom_grows_over_its_whole_range_on_any_instrument() {
    for count in [1, 12, 256] {
        let swells = [0.25, 0.5, 0.75, 1.0].map(|bloom| swell(count, bloom, 1.0, RATE_HZ, 1.0));

        assert!(swells[0] > 0.03 && swells[3] > 1.5, "{count} modes: {swells:?}");
        assert!(swells.windows(2).all(|pair| pair[1] > pair[0] + 0.1), "{count} modes: {swells:?}");
    }
}

#[test]
fn bloom_answers_to_strength_and_not_to_rate_or_key() {
    let usual = swell(256, 0.6, 1.0, RATE_HZ, 1.0);
    assert!(swell(256, 0.6, 0.2, RATE_HZ, 1.0) < 0.3 * usual);
    for (rate_hz, ratio) in [(44_100.0, 1.0), (96_000.0, 1.0), (RATE_HZ, 0.5), (RATE_HZ, 2.0)] {
        let other = swell(256, 0.6, 1.0, rate_hz, ratio);
        assert!((other / usual - 1.0).abs() < 0.3, "{other} against {usual} at {rate_hz}, {ratio}");
    }
}

#[test]
fn growl_adds_harmonics_in_tune_and_without_aliases() {
    let model = model_of([mode(200.0, 0.0, 0.5)]);
    let mut last_db = -40.0;
    for growl in [0.1, 0.4, 0.7, 1.0] {
        let play = |ratio: f32| {
            Player::new(&model, Shape { growl, ..Shape::default() })
                .transposed(ratio)
                .struck(1.0)
                .play(0.5)
        };
        let added_db = share_db(&play(1.0), |hz| hz > 300.0);
        assert!(added_db > last_db + 0.5, "{added_db} dB at {growl}");
        last_db = added_db;
        for ratio in [1.0, 4.3, 17.7] {
            let pitch_hz = 200.0 * f64::from(ratio);
            let off = |hz: f64| {
                (hz / pitch_hz - (hz / pitch_hz).round()).abs() * pitch_hz > 10.0 + 0.003 * hz
            };
            assert!(
                share_db(&play(ratio), off) < -50.0,
                "{} dB at {growl}, {ratio}",
                share_db(&play(ratio), off)
            );
        }
    }
}

#[test]
fn added_glide_starts_as_sharp_as_asked() {
    let model = model_of([mode(200.0, 0.0, 0.5), mode(700.0, 0.0, 0.1)]);
    for glide_cents in [-700.0, 50.0, 1200.0] {
        let sound =
            Player::new(&model, Shape { glide_cents, ..Shape::default() }).struck(1.0).play(0.5);
        assert!(amplitude_at(&sound, 200.0 * f64::from(glide_cents / 1200.0).exp2()) > 0.499);
    }
}
