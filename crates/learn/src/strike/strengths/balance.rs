//! Balances modes, wash and noise until one strike has its target's band levels, by rendering
//! and comparing. The nonlinear terms are in the rendering, so they are allowed for.

use std::f64::consts::LN_10;

use eigentone_dsp::modal::{CascadeActivity, CascadeBand, Layer, NoiseLayer, SPAN};

use super::gains::{Comparison, GainFit};
use super::target::Target;
use crate::fourier::quantile;
use crate::levels::Levels;
use crate::strike::contour::Contour;
use crate::strike::draft::Draft;
use crate::strike::envelopes::{self, Envelopes, logs_of};
use crate::strike::render;
use crate::{Error, Progress};

const STEPS: usize = 16;
/// Modes that were fitted to the waveform are close already, and take only the last, short steps.
const CORRECTING_STEPS: usize = 4;
/// The first step changes a gain by at most this many nepers, and each later one by this much less.
const FIRST_STEP: f64 = 1.2;
const STEP_SHRINK: f64 = 0.9;
/// Up to this step the noise keeps to its share. After it, it makes up what the modes lack.
const FREE_NOISE_STEP: usize = 7;
/// The noise's own steps within each of those.
const NOISE_STEPS: usize = 8;
/// Errors stop counting this far below the loudest cell, as a ratio of powers. It is well below
/// what is heard, since a harder strike brings those cells up.
const FLOOR: f64 = 3e-7;
/// The level of a noise band that is not needed, against that floor.
const ABSENT: f64 = 1e-3;
/// The wash may be too loud in this share of its cells. Noise can only add to it in the others.
const LOUD_WASH_SHARE: f64 = 0.3;
/// One step takes an error of at most this much as a reason to raise it.
const MAX_WASH_RISE_DB: f64 = 1.5;
/// The most that a layer raises a mode, in nepers: 40 dB.
const MAX_RAISE: f64 = 4.6;

/// One strike on its way to a target.
pub struct Balance<'a> {
    target: &'a Target,
    envelopes: Envelopes,
    floor: f64,
    /// The logarithm of each mode's gain.
    mode_logs: Vec<f64>,
    /// The logarithm of the power at each point of each noise band.
    noise_logs: Levels,
}

impl<'a> Balance<'a> {
    /// Sets the amplitudes, the noise and the wash's levels for the hardest take of a plate.
    pub fn plate(draft: &mut Draft, target: &'a Target, progress: &Progress) -> Result<(), Error> {
        if draft.model.noise.bands.is_empty() {
            return Ok(());
        }
        let (first, mut balance) = (draft.clone(), Self::new(draft, target));
        balance.start_noise_at_its_share(draft);
        let fit = GainFit::new(&first, 1.0, &target.contour);
        let mut best = (f64::MAX, first.clone());
        for step in 0..STEPS {
            progress.report(step as f32 / STEPS as f32)?;
            let (modes, wash) = balance.play(draft);
            balance.fit_noise(&modes, &wash, step >= FREE_NOISE_STEP);
            envelopes::set_levels(&mut draft.model.noise, &balance.noise_logs);
            let cost = balance.step_modes(&fit, &modes, &wash, step);
            if step >= FREE_NOISE_STEP && cost < best.0 {
                best = (cost, draft.clone());
            }
            if step < FREE_NOISE_STEP {
                balance.correct_wash(draft, &wash);
            }
            balance.set_amplitudes(draft, &first);
        }
        *draft = best.1;
        // In a roll each blow's noise dies at this rate under the next, so it must not outlast the
        // wash. A faint envelope says little of its own decay.
        let washes = draft.response.cascade.iter().flat_map(|cascade| &cascade.bands);
        for (bands, wash) in draft.model.noise.bands.chunks_mut(2).zip(washes) {
            bands
                .iter_mut()
                .for_each(|band| band.decay_per_s = band.decay_per_s.max(wash.decay_per_s));
        }
        Ok(())
    }

    /// Corrects the amplitudes for the hardest take of any other object. The waveform fit sees little
    /// of the first 15 ms, and it leaves a partial too soft if it cannot follow its phase.
    pub fn modes(draft: &mut Draft, target: &'a Target, progress: &Progress) -> Result<(), Error> {
        let (first, mut balance) = (draft.clone(), Self::new(draft, target));
        let fit = GainFit::new(&first, 1.0, &target.contour);
        let mut best = (f64::MAX, first.clone());
        for step in STEPS - CORRECTING_STEPS..STEPS {
            progress.report(step as f32 / STEPS as f32)?;
            let (modes, wash) = balance.play(draft);
            let cost = balance.step_modes(&fit, &modes, &wash, step);
            if cost < best.0 {
                best = (cost, draft.clone());
            }
            balance.set_amplitudes(draft, &first);
        }
        *draft = best.1;
        Ok(())
    }

    /// The layer with which `draft`, which has no softening yet, plays the target. The search
    /// begins at `start`, but for the noise of a plate's take, which may be nothing like it.
    pub fn layer(
        draft: &Draft,
        target: &'a Target,
        start: &Layer,
        is_plate: bool,
        progress: &Progress,
    ) -> Result<Layer, Error> {
        let (mut balance, mut trial) = (Self::new(draft, target), draft.clone());
        let fit = GainFit::new(draft, target.strength, &target.contour);
        balance.mode_logs = start.modes_db.db().map(|db| f64::from(db) * LN_10 / 20.0).collect();
        for (log, db) in balance.noise_logs.iter_mut().flatten().zip(start.noise_db.db()) {
            *log += 2.0 * target.strength.ln() + f64::from(db) * LN_10 / 10.0;
        }
        if is_plate {
            balance.start_noise_at_its_share(draft);
        }
        let mut best = (f64::MAX, start.clone());
        for step in 0..STEPS {
            progress.report(step as f32 / STEPS as f32)?;
            trial.response.layers = vec![balance.as_layer(draft)];
            let (modes, wash) = balance.play(&trial);
            balance.fit_noise(&modes, &wash, step >= FREE_NOISE_STEP);
            let layer = balance.as_layer(draft);
            let cost = balance.step_modes(&fit, &modes, &wash, step);
            if step >= FREE_NOISE_STEP && cost < best.0 {
                best = (cost, layer);
            }
        }
        Ok(best.1)
    }

    fn set_amplitudes(&self, draft: &mut Draft, first: &Draft) {
        let modes = draft.model.modes.iter_mut().zip(&first.model.modes);
        for ((mode, first), log) in modes.zip(&self.mode_logs) {
            mode.amplitude = first.amplitude * log.exp() as f32;
        }
    }

    fn new(draft: &Draft, target: &'a Target) -> Self {
        let (contour, noise) = (&target.contour, &draft.model.noise);
        Self {
            target,
            envelopes: Envelopes::of_layer(noise, &contour.analysis, &contour.runs),
            floor: FLOOR * contour.peak(),
            mode_logs: vec![0.0; draft.model.modes.len()],
            noise_logs: logs_of(noise),
        }
    }

    /// An envelope that is silent has no slope to climb, so this gives it a start.
    fn start_noise_at_its_share(&mut self, draft: &Draft) {
        let target = self.target;
        let power =
            |span: usize, b: usize| 0.3 * target.power(span, b) * target.noise_shares[span][b];
        let logs =
            |powers: Vec<f64>| powers.iter().map(|x| (x + ABSENT * self.floor).ln()).collect();
        self.noise_logs = at_points(&draft.model.noise, &target.contour, power).map(logs).collect();
    }

    /// The cells of the modes, and those of the wash.
    fn play(&self, draft: &Draft) -> (Levels, Levels) {
        let Target { strength, contour, .. } = self.target;
        let rate_hz = contour.analysis.rate_hz;
        let (modes, track) = render::modes_and_wash(draft, *strength, rate_hz, contour.samples);
        let wash = |span: usize| {
            let tick =
                |time_s: f64| ((time_s * rate_hz / SPAN as f64).round() as usize).min(track.len());
            let (span_s, mut powers) = (contour.span_s(span), vec![0.0; self.noise_logs.len()]);
            let share = SPAN as f64 / rate_hz / contour.weight_s(span);
            for CascadeActivity { wash, .. } in &track[tick(span_s.start)..tick(span_s.end)] {
                powers
                    .iter_mut()
                    .zip(wash)
                    .for_each(|(sum, &rms)| *sum += share * f64::from(rms).powi(2));
            }
            self.envelopes.spread(&powers)
        };
        (contour.cells_of(&modes), (0..contour.runs.len()).map(wash).collect())
    }

    fn cells(&self, value: impl Fn(usize, usize) -> f64) -> Levels {
        let contour = &self.target.contour;
        let span = |span: usize| (0..contour.analysis.bands).map(|b| value(span, b)).collect();
        (0..contour.runs.len()).map(span).collect()
    }

    /// Moves the envelopes so that they and the wash have the noise's share of each cell, or if
    /// they are `free`, what the modes lack of it.
    fn fit_noise(&mut self, modes: &Levels, wash: &Levels, free: bool) {
        let (target, floor) = (self.target, self.floor);
        let rest =
            |k: usize, b: usize| target.contour.room[b] + floor + f64::from(free) * modes[k][b];
        let noise = |k: usize, b: usize| {
            let (power, share) = (target.power(k, b), target.noise_shares[k][b]);
            let lacking = (power - modes[k][b]).min(target.most_noise[k][b] * power);
            if free { lacking.max(0.5 * share * power) } else { share * power }
        };
        let wanted = self.cells(|k, b| rest(k, b) + noise(k, b));
        let others = self.cells(|k, b| rest(k, b) + wash[k][b]);
        self.envelopes.fit(&mut self.noise_logs, &wanted, &others, ABSENT * floor, NOISE_STEPS);
    }

    /// Moves the modes' gains by a step. Returns the cost before it.
    fn step_modes(&mut self, fit: &GainFit, modes: &Levels, wash: &Levels, step: usize) -> f64 {
        let (contour, noise) = (&self.target.contour, self.envelopes.cells(&self.noise_logs));
        let played = self
            .cells(|k, b| modes[k][b] + wash[k][b] + noise[k][b] + contour.room[b] + self.floor);
        let wanted = self.cells(|k, b| contour.cells[k][b] + self.floor);
        let now = Comparison { modes, wash, played: &played, wanted: &wanted };
        let cost = fit.step(&mut self.mode_logs, &now, FIRST_STEP * STEP_SHRINK.powi(step as i32));
        self.mode_logs.iter_mut().for_each(|log| *log = log.min(MAX_RAISE));
        cost
    }

    /// Moves each noise band's wash halfway to where it is seldom louder than the take's.
    fn correct_wash(&self, draft: &mut Draft, wash: &Levels) {
        let (target, audible) = (self.target, 30.0 * self.floor);
        let bands = draft.response.cascade.iter_mut().flat_map(|cascade| &mut cascade.bands);
        for (db, band) in bands.flat_map(|band| &mut band.wash_db).zip(&draft.model.noise.bands) {
            let b = target.contour.nearest_band(band.hz.into());
            let error_db = |span: usize| {
                let wanted = target.noise_shares[span][b] * target.power(span, b);
                (wanted.max(wash[span][b]) > audible)
                    .then(|| 10.0 * ((wanted + self.floor) / (wash[span][b] + self.floor)).log10())
            };
            let error_db = quantile((1..wash.len()).filter_map(error_db), LOUD_WASH_SHARE);
            let [least, most] = CascadeBand::WASH_DB;
            let moved = *db + 0.5 * error_db.clamp(-6.0, MAX_WASH_RISE_DB) as f32;
            *db = ((10.0 * moved).round() / 10.0).clamp(least, most);
        }
    }

    fn as_layer(&self, draft: &Draft) -> Layer {
        let Target { strength, contour, .. } = self.target;
        let modes_db: Vec<f32> =
            self.mode_logs.iter().map(|log| (20.0 / LN_10 * log) as f32).collect();
        // Points that lie past the take's end keep the gain of the last one before it.
        let end_s = contour.span_s(contour.runs.len() - 1).end;
        let last = draft.model.noise.times_s.partition_point(|&time_s| f64::from(time_s) < end_s);
        let mut noise_db = Vec::new();
        for (logs, hardest) in self.noise_logs.iter().zip(logs_of(&draft.model.noise)) {
            let gain = |k: usize| logs[k] - hardest[k] - 2.0 * strength.ln();
            noise_db.extend((0..logs.len()).map(|k| (10.0 / LN_10 * gain(k.min(last))) as f32));
        }
        Layer::new(*strength as f32, &modes_db, &noise_db)
    }
}

/// Raises the hardest take's noise where it is far under the sound, though not so far as to be
/// heard. A layer's gains are counted from it, and have only so much range.
pub fn lift_silent_noise(draft: &mut Draft, hardest: &Target, is_plate: bool) {
    const OF_SOUND: f64 = 1e-4;
    const OF_WASH: f64 = 0.03;
    let power = |span: usize, b: usize| {
        let share = if is_plate { OF_WASH * hardest.noise_shares[span][b] } else { 0.0 };
        hardest.power(span, b) * share.max(OF_SOUND)
    };
    let floors: Levels = at_points(&draft.model.noise, &hardest.contour, power).collect();
    for (band, floors) in draft.model.noise.bands.iter_mut().zip(floors) {
        for (db, floor) in band.levels_db.iter_mut().zip(floors) {
            *db = db.max((10.0 * floor.log10()).round() as f32);
        }
    }
}

/// For each point of each noise band, the `value` of the span and the band that it lies in.
/// Points past the last span get a hundredth of its value.
fn at_points(
    noise: &NoiseLayer,
    contour: &Contour,
    value: impl Fn(usize, usize) -> f64,
) -> impl Iterator<Item = Vec<f64>> {
    noise.bands.iter().map(move |band| {
        let point = |&time_s: &f32| {
            let span = (0..contour.runs.len()).position(|k| contour.span_s(k).end > time_s.into());
            let b = contour.nearest_band(band.hz.into());
            span.map_or_else(|| 0.01 * value(contour.runs.len() - 1, b), |span| value(span, b))
        };
        noise.times_s.iter().map(point).collect()
    })
}
