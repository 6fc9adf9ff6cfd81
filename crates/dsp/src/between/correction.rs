//! The changes of level and decay, band by band, that bring a model to a wanted contour.
//!
//! They are smooth in frequency, because close modes often cancel each other and must change alike.

use std::f32::consts::LOG10_E;

use super::contour::{BANDS, Contour, Grid, SPANS, band_at, briefness, span_at, time_s};
use crate::base::math::{gain_of_db, lerp, read};
use crate::modal::{ModalModel, NoiseLayer};

/// What lies more than 55 dB below a note's peak is not matched.
const FLOOR: f32 = 3e-6;
/// No level changes by more than this, so that no stray mode or hiss stands in for a partial.
const MAX_CHANGE_DB: f32 = 15.0;
/// The same for a decay rate, as its natural logarithm.
const MAX_DECAY_CHANGE: f32 = 1.0;
/// A change that acts on less than about this much of a band's spans is held back.
const DAMPING: f32 = 0.1;
/// A change of decay by a factor of e is held back as much as a level's of this many dB.
const DECAY_AS_DB: f32 = 15.0;

pub fn floor(powers: &Grid) -> f32 {
    FLOOR * powers.as_flattened().iter().fold(1e-24, |peak, power| power.max(peak))
}

#[derive(Clone)]
pub struct Correction {
    ring_db: [f32; BANDS],
    knock_db: [f32; BANDS],
    /// The natural logarithm of the factor on the ringing modes' decay rates.
    decay: [f32; BANDS],
    noise_db: Grid,
}

impl Correction {
    pub const NONE: Self = Self {
        ring_db: [0.0; BANDS],
        knock_db: [0.0; BANDS],
        decay: [0.0; BANDS],
        noise_db: [[0.0; SPANS]; BANDS],
    };

    /// One least-squares step from the contour that it gives `now` towards the `wanted` powers.
    pub fn improve(&mut self, now: &Contour, wanted: &Grid) {
        let (total, floor) = (now.total(), floor(wanted));
        for band in 0..BANDS {
            let mut misses_db = [0.0; SPANS];
            // What one unit of each of the three changes adds to each span, in dB.
            let mut effects = [[0.0; SPANS]; 3];
            for span in 0..SPANS {
                let (power, wanted) = (total[band][span], wanted[band][span]);
                if power.max(wanted) <= floor {
                    continue;
                }
                let miss_db = 10.0 * (wanted.max(floor) / power.max(floor)).log10();
                let (modes, knock) =
                    (now.modes[band][span] / (power + 1e-30), now.knock[band][span]);
                let fall_db = 20.0 * LOG10_E * now.decay_per_s[band][span] * time_s(span);
                nudge(&mut self.noise_db[band][span], miss_db, MAX_CHANGE_DB);
                misses_db[span] = modes * miss_db;
                for (effect, size) in
                    effects.iter_mut().zip([1.0 - knock, knock, -fall_db / DECAY_AS_DB])
                {
                    effect[span] = modes * size;
                }
            }
            let [ring_db, knock_db, decay_db] = solve(&effects, misses_db);
            nudge(&mut self.ring_db[band], ring_db, MAX_CHANGE_DB);
            nudge(&mut self.knock_db[band], knock_db, MAX_CHANGE_DB);
            nudge(&mut self.decay[band], decay_db / DECAY_AS_DB, MAX_DECAY_CHANGE);
        }
    }

    /// Only the straight line through each change, over the bands that are audible in `powers`.
    pub fn trend(&self, powers: &Grid) -> Self {
        let floor = floor(powers);
        let weights =
            powers.map(|spans| spans.iter().filter(|&&power| power > floor).count() as f32);
        let line = |values: [f32; BANDS]| {
            let mean = |term: &dyn Fn(usize) -> f32| {
                (0..BANDS).map(|b| weights[b] * term(b)).sum::<f32>()
                    / weights.iter().sum::<f32>().max(1.0)
            };
            let (middle, level) = (mean(&|b| b as f32), mean(&|b| values[b]));
            let variance = mean(&|b| (b as f32 - middle).powi(2)) + 1.0;
            let slope = mean(&|b| (b as f32 - middle) * values[b]) / variance;
            let reach = 2.0 * variance.sqrt();
            std::array::from_fn(|b| level + slope * (b as f32 - middle).clamp(-reach, reach))
        };
        let knock_db = line(self.knock_db);
        let noise_db = knock_db.map(|db| [db; SPANS]);
        Self { ring_db: line(self.ring_db), knock_db, decay: line(self.decay), noise_db }
    }

    /// Applies `amount` of it to the modes of a model that is heard `transposition` times as high.
    pub fn apply(&self, model: &mut ModalModel, transposition: f32, amount: f32) {
        let coupled = model.coupled_modes();
        for (index, mode) in model.modes.iter_mut().enumerate() {
            let (band, brief) = (band_at(mode.hz as f32 * transposition), briefness(mode));
            let db = lerp(read(&self.ring_db, band), read(&self.knock_db, band), brief);
            let gain = gain_of_db(amount * db);
            mode.amplitude *= gain;
            // A triad's pace goes by its modes' energies, so only what is heard of them changes.
            if coupled.contains(&index) {
                mode.pickup *= gain;
            }
            mode.decay_per_s *= (amount * (1.0 - brief) * read(&self.decay, band)).exp();
        }
        self.apply_to_noise(&mut model.noise, transposition, amount);
    }

    /// The same for a noise layer alone.
    pub fn apply_to_noise(&self, layer: &mut NoiseLayer, transposition: f32, amount: f32) {
        for (point, &time_s) in layer.times_s.iter().enumerate() {
            let span = span_at(time_s);
            let changes_db = self.noise_db.map(|spans| read(&spans, span));
            for band in &mut layer.bands {
                band.levels_db[point] +=
                    amount * read(&changes_db, band_at(band.hz * transposition));
            }
        }
    }
}

fn nudge(value: &mut f32, step: f32, most: f32) {
    *value = (*value + step).clamp(-most, most);
}

/// The amounts of the three `effects` that best cancel `misses`, by coordinate descent.
fn solve(effects: &[[f32; SPANS]; 3], mut misses: [f32; SPANS]) -> [f32; 3] {
    const SWEEPS: usize = 12;
    let dot = |a: &[f32; SPANS], b: &[f32; SPANS]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let mut amounts = [0.0; 3];
    for _ in 0..SWEEPS {
        for (amount, effect) in amounts.iter_mut().zip(effects) {
            let step = (dot(effect, &misses) - DAMPING * *amount) / (dot(effect, effect) + DAMPING);
            *amount += step;
            misses.iter_mut().zip(effect).for_each(|(miss, effect)| *miss -= step * effect);
        }
    }
    amounts
}
