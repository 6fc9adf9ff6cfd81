//! Fits the softening exponents to the softer takes, by rendering and comparing band levels.
//!
//! Modes that beat or cancel do not add in power, so each Gauss-Newton step uses a mode's coherent
//! share of a cell, which may be negative.

use std::f64::consts::TAU;

use eigentone_dsp::modal::{ModalModel, Mode, NoiseLayer, Shape, Strike};
use eigentone_linalg::{Mat, real};
use num_complex::Complex64;

use super::object::Object;
use super::takes::Take;
use super::{noise, render};
use crate::levels::{Analysis, FRAME_S, Levels, stretches};
use crate::modes::sinusoid::Sinusoid;
use crate::{Error, Progress};

const EXPONENTS: [f32; 2] = [-3.0, 6.0];
/// A take this close to the hardest in level, in nepers, says half as much about the exponents.
const TOO_CLOSE: f64 = 0.12;
const STEPS: usize = 10;
/// The noise is fitted again after these steps.
const NOISE_STEPS: [usize; 3] = [1, 5, STEPS - 1];
/// One step changes a mode's gain by at most this many nepers.
const MAX_STEP: f64 = 0.5;
/// Each step is damped by this share of its own curvature, and by this many frames' worth.
const CAUTION: f64 = 0.1;
const INERTIA: f64 = 8.0;
/// Takes are compared over this much, and down to this share of the loudest cell's power.
const COMPARED_S: f64 = 5.0;
const FLOOR: f64 = 5e-6;

/// Moves the exponents of `model` until it plays each softer take at that take's strength.
pub fn correct(model: &mut ModalModel, object: &Object, progress: &Progress) -> Result<(), Error> {
    let softer: Vec<_> =
        object.softer().map(|(take, strength)| Softer::new(take, strength)).collect();
    for step in (0..STEPS).filter(|_| !softer.is_empty()) {
        progress.report(step as f32 / STEPS as f32)?;
        correct_modes(model, &softer);
        if NOISE_STEPS.contains(&step) && !model.noise.bands.is_empty() {
            correct_noise(model, &softer);
        }
    }
    Ok(())
}

/// A take other than the hardest.
struct Softer<'a> {
    samples: &'a [f64],
    strength: f64,
    analysis: Analysis,
    cells: Levels,
}

impl<'a> Softer<'a> {
    fn new(take: &'a Take, strength: f64) -> Self {
        let samples = &take.samples[..take.samples.len().min((COMPARED_S * take.rate_hz) as usize)];
        let analysis = Analysis::new(take.rate_hz, FRAME_S, noise::TOP_HZ);
        Self { samples, strength, cells: analysis.cells(samples), analysis }
    }

    fn render(&self, model: &ModalModel, noise: f32) -> Vec<f64> {
        let shape = Shape { noise, ..Shape::default() };
        render::shaped(model, &shape, self.strength, self.analysis.rate_hz, self.samples.len())
    }

    /// Adds this take's part of the normal equations for a change in each mode's exponent.
    fn accumulate(&self, model: &ModalModel, gram: &mut Mat<f64>, slope: &mut Mat<f64>) {
        let rendered = self.analysis.cells(&self.render(model, 1.0));
        let floor = FLOOR * self.cells.iter().flatten().fold(1e-200, |peak, &x| x.max(peak));
        let runs = stretches(self.samples.len().div_ceil(self.analysis.hop()));
        let energies = self
            .cells
            .iter()
            .zip(&runs)
            .map(|(cell, run)| cell.iter().sum::<f64>() * run.len() as f64);
        let energy: f64 = energies.sum();
        let audible = self
            .cells
            .iter()
            .zip(&runs)
            .map(|(cell, run)| cell.iter().filter(|&&x| x > floor).count() * run.len());
        let audible = audible.sum::<usize>() as f64;
        let places: Vec<f64> = model.modes.iter().map(|mode| Analysis::band_at(mode.hz)).collect();

        for ((run, recorded), rendered) in runs.iter().zip(&self.cells).zip(&rendered) {
            let shares = self.powers(model, run.start, run.len());
            for (b, (recorded, rendered)) in recorded.iter().zip(rendered).enumerate() {
                let error = ((recorded + floor) / (rendered + floor)).ln();
                // Each frame counts once, and the loud ones more, since they set the level.
                let loudness = audible * recorded.max(*rendered) / energy;
                let weight = run.len() as f64 * (1.0 + loudness) / (0.3 + error.abs());
                let slope_of = |(k, place): (usize, &f64)| {
                    let part = 1.0 - (place - b as f64).abs();
                    (part > 0.0).then(|| {
                        (
                            k,
                            2.0 * self.strength.ln()
                                * (part * shares[k] / (rendered + floor)).clamp(-8.0, 8.0),
                        )
                    })
                };
                let row: Vec<(usize, f64)> =
                    places.iter().enumerate().filter_map(slope_of).collect();
                for &(k, along) in &row {
                    slope[(k, 0)] += weight * along * error;
                    row.iter().for_each(|&(j, other)| gram[(j, k)] += weight * along * other);
                }
            }
        }
    }

    /// Each mode's part in the power of `count` frames from `first`, its beats with others counted.
    fn powers(&self, model: &ModalModel, first: usize, count: usize) -> Vec<f64> {
        let hop_s = self.analysis.hop() as f64 / self.analysis.rate_hz;
        // In hops: the middle and the spread of the squared windows, and how much follows the strike.
        let (middle, spread, mass) = match first {
            0 => (0.45, 0.33, 0.5),
            _ => (
                first as f64 + 0.5 * (count - 1) as f64,
                (0.32 + (count * count - 1) as f64 / 12.0).sqrt(),
                1.0,
            ),
        };
        let max_raise = f64::from(Strike::MAX_RAISE_OCTAVES).exp2();
        let value = |mode: &Mode| {
            let Sinusoid { pole, amplitude } = Sinusoid::from(mode);
            let gain = self.strength * self.strength.powf(mode.softening.into()).min(max_raise);
            (mode.hz, amplitude * gain * (pole * middle * hop_s).exp())
        };
        let values: Vec<(f64, Complex64)> = model.modes.iter().map(value).collect();
        let power = |(hz, value): &(f64, Complex64)| {
            let apart = values
                .iter()
                .map(|(other_hz, other)| (TAU * spread * hop_s * (hz - other_hz), other));
            let near = apart.filter(|(turns, _)| turns.abs() < 3.5);
            let sum: Complex64 =
                near.map(|(turns, other)| other * (-0.5 * turns * turns).exp()).sum();
            0.5 * mass * (value.conj() * sum).re
        };
        values.iter().map(power).collect()
    }
}

fn correct_modes(model: &mut ModalModel, softer: &[Softer]) {
    let count = model.modes.len();
    let (mut gram, mut slope) = (Mat::zeros(count, count), Mat::zeros(count, 1));
    softer.iter().for_each(|take| take.accumulate(model, &mut gram, &mut slope));
    let reach = softer.iter().map(|take| -take.strength.ln()).fold(TOO_CLOSE, f64::max);
    for k in 0..count {
        gram[(k, k)] =
            (1.0 + CAUTION) * gram[(k, k)] + INERTIA * (reach.powi(2) + TOO_CLOSE.powi(2));
    }
    let Some(step) = real::solve_positive(gram.as_ref(), slope.as_ref()) else { return };
    for (mode, step) in model.modes.iter_mut().zip(step.col_as_slice(0)) {
        let step = step.clamp(-MAX_STEP / reach, MAX_STEP / reach);
        mode.softening = (mode.softening + step as f32).clamp(EXPONENTS[0], EXPONENTS[1]);
    }
}

/// Fits each take a noise layer of its own, and aims the exponents at those by least squares.
fn correct_noise(model: &mut ModalModel, softer: &[Softer]) {
    let own = |take: &Softer| {
        noise::fit(
            take.samples,
            &take.render(model, 0.0),
            take.analysis.rate_hz,
            &model.noise.times_s,
        )
    };
    let layers: Vec<NoiseLayer> = softer.iter().map(own).collect();
    let stiffness: f64 = softer.iter().map(|take| take.strength.ln().powi(2)).sum();
    for (b, band) in model.noise.bands.iter_mut().enumerate() {
        for (k, softening) in band.softening.iter_mut().enumerate() {
            let pull = |(take, layer): (&Softer, &NoiseLayer)| {
                let wanted_db = layer.bands.get(b).map_or(-200.0, |own| own.levels_db[k]);
                let log = take.strength.ln();
                log * (f64::from(wanted_db - band.levels_db[k]) / 8.686
                    - (1.0 + f64::from(*softening)) * log)
            };
            let step =
                softer.iter().zip(&layers).map(pull).sum::<f64>() / (stiffness + TOO_CLOSE.powi(2));
            *softening = (*softening + step as f32).clamp(EXPONENTS[0], EXPONENTS[1]);
        }
    }
}
