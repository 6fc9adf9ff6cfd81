//! The reference: Mariglio's dense form `x ← R · exp(Σ M_c x_c) · x` (2018, eq. 2.28), in `f64`.
//! States `2m` and `2m + 1` are the real and imaginary part of mode `m`.

use proptest::prelude::*;

use super::*;
use crate::base::lanes::LANES;
use crate::modal::bloom::BANDS;

struct Dense {
    poles: Vec<Complex64>,
    /// `M_c` for each `c`, row by row.
    sheets: Vec<Vec<f64>>,
    state: Vec<f64>,
}

impl Dense {
    fn linear(model: &ModalModel) -> Self {
        let pole = |m: &Mode| {
            (Complex64::new(-f64::from(m.decay_per_s), TAU * m.hz) / f64::from(RATE_HZ)).exp()
        };
        let start =
            |m: &Mode| Complex64::from_polar((m.amplitude / m.pickup).into(), m.phase.into());
        let state: Vec<f64> = model.modes.iter().map(start).flat_map(|z| [z.re, z.im]).collect();
        let sheets = vec![vec![0.0; state.len().pow(2)]; state.len()];
        Self { poles: model.modes.iter().map(pole).collect(), sheets, state }
    }

    fn direction(&self, mode: usize, phase: f64) -> Vec<f64> {
        let mut direction = vec![0.0; self.state.len()];
        (direction[2 * mode + 1], direction[2 * mode]) = phase.sin_cos();
        direction
    }

    /// Lets the state along `c` turn `b` towards `a`.
    fn couple(&mut self, [a, b, c]: [&[f64]; 3], rate_per_s: f64) {
        let count = self.state.len();
        for (sheet, c) in self.sheets.iter_mut().zip(c) {
            for (k, entry) in sheet.iter_mut().enumerate() {
                let (i, j) = (k / count, k % count);
                *entry += rate_per_s / f64::from(RATE_HZ) * c * (a[i] * b[j] - b[i] * a[j]);
            }
        }
    }

    fn with_triads(model: &ModalModel) -> Self {
        let mut dense = Self::linear(model);
        for triad in &model.triads {
            let mut phases = triad.phases.map(f64::from);
            if triad.a == triad.b {
                phases[0] = phases[1] + TAU / 4.0;
            }
            let [a, b, c] =
                [0, 1, 2].map(|k| dense.direction([triad.a, triad.b, triad.c][k], phases[k]));
            dense.couple([&a, &b, &c], triad.rate_per_s.into());
        }
        dense
    }

    fn step(&mut self) {
        let mut generator = vec![0.0; self.state.len().pow(2)];
        for (sheet, x) in self.sheets.iter().zip(&self.state) {
            generator.iter_mut().zip(sheet).for_each(|(sum, entry)| *sum += entry * x);
        }
        let mut term = self.state.clone();
        for order in 1..10 {
            let row = |row: &[f64]| {
                row.iter().zip(&term).map(|(m, x)| m * x).sum::<f64>() / f64::from(order)
            };
            term = generator.chunks(term.len()).map(row).collect();
            self.state.iter_mut().zip(&term).for_each(|(x, term)| *x += term);
        }
        for (x, pole) in self.state.chunks_mut(2).zip(&self.poles) {
            let z = pole * Complex64::new(x[0], x[1]);
            x.copy_from_slice(&[z.re, z.im]);
        }
    }

    fn after(mut self, frames: usize) -> Vec<f64> {
        (0..frames).for_each(|_| self.step());
        self.state
    }

    /// The first mode's state at each sample.
    fn trace(mut self, frames: usize) -> Vec<Complex64> {
        let mut next = || {
            self.step();
            Complex64::new(self.state[0], self.state[1])
        };
        (0..frames).map(|_| next()).collect()
    }
}

/// Checks that the voice ends far nearer to `dense` than a linear model does.
#[track_caller]
fn assert_follows(dense: Dense, model: &ModalModel, mut player: Player, frames: usize) {
    player.stereo(frames, None);
    let state: Vec<f64> =
        player.voice.states(&player.patch).iter().flat_map(|z| [z.re, z.im]).collect();
    let truth = dense.after(frames);
    let (sparse_db, linear_db) =
        (difference_db(&truth, &state), difference_db(&truth, &Dense::linear(model).after(frames)));
    assert!(
        linear_db > -40.0 && sparse_db < linear_db - 30.0,
        "{sparse_db} dB against {linear_db} dB"
    );
}

proptest! {
    #![proptest_config(seeded!(16))]

    #[test]
    fn triads_and_self_terms_follow_the_dense_form(
        phases in prop::array::uniform3(prop::array::uniform3(-3.0f32..3.0)),
        pickup in 0.5f32..2.0,
    ) {
        let mut model = model_of([200.0, 401.0, 530.0, 729.0].map(|hz| mode(hz, 2.0, 0.3)));
        model.modes[1].pickup = pickup;
        let triad = |(&[a, b, c], phases): (&[usize; 3], _)| Triad { a, b, c, rate_per_s: 150.0, phases };
        model.triads = [[1, 0, 0], [3, 2, 0], [2, 2, 2]].iter().zip(phases).map(triad).collect();
        assert_follows(Dense::with_triads(&model), &model, Player::new(&model, Shape::default()).struck(1.0), 4800);
    }
}

#[test]
fn bloom_follows_the_dense_form() {
    // Enough modes in each band that the patch adds none of its own.
    let hz = |k: u32| match k.checked_sub(16) {
        None => 200.0 + f64::from(k),
        Some(k) => 330.0 * 2.2f64.powi(k as i32 / 32) * (1.0 + 0.02 * f64::from(k % 32)),
    };
    let model = model_of((0..144).map(|k| mode(hz(k), 1.0, if k < 16 { 0.1 } else { 0.02 })));
    let shape = Shape { bloom: 0.3, ..Shape::default() };
    let player = Player::new(&model, shape).struck(1.0);
    let patch = &player.patch;
    assert_eq!(patch.groups.len(), patch.struck_groups);

    let band = |band: usize| {
        let weight = |slot: &usize| {
            let (g, i) = (slot / LANES, slot % LANES);
            let member = if g == 0 {
                patch.bloom.core[band][i]
            } else {
                (patch.bloom.groups[band] >> g & 1) as f32
            };
            [f64::from(member * patch.groups[g].bloom[i]), 0.0]
        };
        let weights: Vec<f64> = patch.slots.iter().flat_map(weight).collect();
        let norm = weights.iter().map(|w| w * w).sum::<f64>().sqrt();
        weights.iter().map(|w| w / norm).collect::<Vec<_>>()
    };
    let mut dense = Dense::linear(&model);
    for low in 0..BANDS - 1 {
        let rate_per_s = crate::modal::bloom::depth(shape.bloom) * patch.bloom.rates_per_s[low]
            / patch.reference.level;
        dense.couple([&band(low + 1), &band(low), &band(low)], rate_per_s.into());
    }
    assert_follows(dense, &model, player, 40);
}

/// A mode with the self term of eq. 2.33, `θ' = ω + β·ω·cos θ`, turns at `ω·√(1 − β²)`, and its
/// sidebands fall by `(1 − √(1 − β²)) / β` each. The complex one-pole form has them on one side
/// (figure 2.2), and its real part, the two-pole form, on both (figure 2.7).
#[test]
fn the_self_term_has_the_sidebands_of_the_one_and_two_pole_forms() {
    let (hz, depth, amplitude) = (300.0, 0.4, 0.5);
    let mut model = model_of([mode(hz, 0.0, amplitude)]);
    let rate_per_s = (depth * TAU * hz) as f32 / amplitude;
    model.triads = vec![Triad { rate_per_s, ..Triad::default() }];
    let slowing = f64::sqrt(1.0 - depth * depth);
    let (turns, ratio) = (hz * slowing / f64::from(RATE_HZ), (1.0 - slowing) / depth);

    let one_pole = Dense::with_triads(&model).trace(9600);
    let [re, im] = [|z: &Complex64| z.re, |z: &Complex64| z.im]
        .map(|part| one_pole.iter().map(part).collect::<Vec<_>>());
    let line =
        |k: f64| 0.5 * (phasor(&re, k * turns) + Complex64::I * phasor(&im, k * turns)).norm();
    let two_pole = Player::new(&model, Shape::default()).struck(1.0).play(0.2);
    let output = |k: f64| phasor(&two_pole, k * turns).norm();
    for k in [2.0, 3.0, 4.0] {
        assert!(db(line(k) / line(k - 1.0) / ratio).abs() < 0.3);
        assert!(db(line(-k) / line(k)) < -30.0);
        // The engine hears the nonlinear step as a velocity, which has no DC and tilts by `k`.
        assert!(
            db(output(k) / output(1.0) / (k * ratio.powf(k - 1.0))).abs() < 0.5,
            "sideband {k}"
        );
    }
}
