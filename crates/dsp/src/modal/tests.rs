//! Acoustic properties of the modal voice, against closed forms and the dense model.

mod cascade;
mod controls;
mod couplings;
mod dense;
mod layers;
mod linear;
mod stereo;

use std::f64::consts::TAU;

use eigentone_signals::measure::*;
use eigentone_signals::seeded;
use num_complex::Complex64;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::{
    Bus, ModalModel, ModalPatch, ModalVoice, Mode, NoiseBand, NoiseLayer, Response, SPAN, Shape,
    Strike, Triad,
};
use crate::{Expression, Kernel};

const RATE_HZ: f32 = 48_000.0;
const ROOT_HZ: f32 = 200.0;

fn mode(hz: f64, decay_per_s: f32, amplitude: f32) -> Mode {
    Mode { hz, decay_per_s, amplitude, phase: -std::f32::consts::FRAC_PI_2, ..Mode::default() }
}

fn model_of(modes: impl IntoIterator<Item = Mode>) -> ModalModel {
    ModalModel { modes: modes.into_iter().collect(), ..ModalModel::default() }
}

/// Modes from the root up to 8 kHz, ever weaker and briefer.
fn plate(count: usize, seed: u64) -> ModalModel {
    let mut random = SmallRng::seed_from_u64(seed);
    model_of((0..count).map(|k| {
        let multiple =
            40f32.powf((k as f32 + random.random::<f32>() * k.min(1) as f32) / count as f32);
        let phase = random.random_range(-3.0..3.0);
        Mode {
            phase,
            ..mode((ROOT_HZ * multiple).into(), 0.5 * multiple.sqrt(), 0.05 / multiple.powi(2))
        }
    }))
}

/// The plate with every kind of term.
fn gong(count: usize, seed: u64) -> ModalModel {
    let triad = |a, b, c, rate_per_s| Triad { a, b, c, rate_per_s, phases: [0.4, 1.0, -2.0] };
    let triads = vec![triad(2, 0, 0, 900.0), triad(3, 1, 2, -700.0), triad(1, 1, 0, 500.0)];
    ModalModel { triads, glide: 0.03, bloom: 0.2, noise: hiss(3000.0, -50.0), ..plate(count, seed) }
}

/// One band of noise that falls by 20 dB a second.
fn hiss(hz: f32, level_db: f32) -> NoiseLayer {
    let (levels_db, softening) = (vec![level_db, level_db - 20.0], vec![0.0; 2]);
    let band = NoiseBand { hz, width_hz: 0.12 * hz, levels_db, softening, decay_per_s: 2.3 };
    NoiseLayer { times_s: vec![0.0, 1.0], bands: vec![band] }
}

/// A voice with all that it is played with.
struct Player {
    patch: ModalPatch,
    voice: ModalVoice,
    shape: Shape,
    note: Expression,
    rate_hz: f32,
    block: usize,
}

impl Player {
    fn new(model: &ModalModel, shape: Shape) -> Self {
        Self::on(Kernel::chosen(), RATE_HZ, model, shape)
    }

    fn on(kernel: Kernel, rate_hz: f32, model: &ModalModel, shape: Shape) -> Self {
        model.validate().unwrap();
        let (patch, voice) =
            (ModalPatch::new(model, ROOT_HZ), ModalVoice::with_kernel(rate_hz, kernel));
        Self { patch, voice, shape, note: Expression::plain(ROOT_HZ), rate_hz, block: SPAN }
    }

    /// The same model, with what was learned of other strengths.
    fn responding(mut self, model: &ModalModel, response: &Response) -> Self {
        response.validate(model).unwrap();
        self.patch = ModalPatch::with_details(model, ROOT_HZ, response, None);
        self
    }

    fn transposed(mut self, ratio: f32) -> Self {
        self.note.pitch_hz *= ratio;
        self
    }

    fn struck(mut self, strength: f32) -> Self {
        self.voice.start(&self.patch, &self.shape, &self.note, Strike { strength, seed: 0 });
        self
    }

    fn strike_again(&mut self, strength: f32) {
        self.voice.restrike(&self.patch, &self.shape, &self.note, Strike { strength, seed: 1 });
    }

    fn stereo(&mut self, frames: usize, drive: Option<&[f32]>) -> [Vec<f32>; 2] {
        let (mut left, mut right, mut bus) = (vec![0.0; frames], vec![0.0; frames], Bus::new());
        for (k, (left, right)) in
            left.chunks_mut(self.block).zip(right.chunks_mut(self.block)).enumerate()
        {
            let drive = drive.map(|drive| &drive[k * self.block..][..left.len()]);
            self.voice.render(&self.patch, &self.shape, &self.note, drive, &mut bus, left.len());
            bus.drain_into(left, right);
        }
        [left, right]
    }

    fn play(&mut self, seconds: f32) -> Vec<f64> {
        mono(&self.stereo((seconds * self.rate_hz) as usize, None))
    }
}

fn mono([left, right]: &[Vec<f32>; 2]) -> Vec<f64> {
    left.iter().zip(right).map(|(l, r)| 0.5 * f64::from(l + r)).collect()
}
