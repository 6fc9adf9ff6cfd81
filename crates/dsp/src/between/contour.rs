//! A modal model's power in each band of hearing over each span of time, from its closed form.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::modal::{ModalModel, Mode, NoiseBand, NoiseLayer};

/// Bands lie one ERB apart (Glasberg and Moore 1990), and each reaches to its neighbours' centres.
pub const BANDS: usize = 43;
/// The ends of the spans, which lengthen as the sound slows down.
const EDGES_S: [f32; SPANS + 1] = [0.0, 0.025, 0.06, 0.12, 0.25, 0.5, 1.0, 2.0, 3.5];
pub const SPANS: usize = 8;
/// A mode that decays much faster than this belongs to the knock.
const BRIEF_PER_S: f32 = 25.0;

/// A value for each span of each band.
pub type Grid = [[f32; SPANS]; BANDS];

/// The middle of a span.
pub fn time_s(span: usize) -> f32 {
    0.5 * (EDGES_S[span] + EDGES_S[span + 1])
}

/// Where a time lies among the middles of the spans.
pub fn span_at(at_s: f32) -> f32 {
    let span = (0..SPANS - 1).rfind(|&span| time_s(span) <= at_s).unwrap_or(0);
    span as f32 + (at_s - time_s(span)) / (time_s(span + 1) - time_s(span))
}

/// Where a frequency lies among the bands.
pub fn band_at(hz: f32) -> f32 {
    (21.4 * (1.0 + 0.00437 * hz).log10()).min((BANDS - 1) as f32)
}

/// Near 1 for a mode of the knock, and near 0 for one that rings.
pub fn briefness(mode: &Mode) -> f32 {
    1.0 - 1.0 / (1.0 + (mode.decay_per_s / BRIEF_PER_S).powi(2))
}

/// The two bands around `hz`, each with its share of the power there.
fn around(hz: f32) -> [(usize, f32); 2] {
    let place = band_at(hz);
    let below = (place as usize).min(BANDS - 2);
    [(below, 1.0 - (place - below as f32)), (below + 1, place - below as f32)]
}

pub struct Contour {
    /// The modes' power, with their beats and cancellations.
    pub modes: Grid,
    pub noise: Grid,
    /// The share of the modes' power that the knock has.
    pub knock: Grid,
    /// The ringing modes' decay rates, each times its share of the modes' power.
    pub decay_per_s: Grid,
}

impl Contour {
    /// The contour of `model` played `transposition` times as high.
    pub fn new(model: &ModalModel, transposition: f32) -> Self {
        let empty = [[0.0; SPANS]; BANDS];
        let mut contour = Self { modes: empty, noise: empty, knock: empty, decay_per_s: empty };
        let mut bands: [Vec<Term>; BANDS] = std::array::from_fn(|_| Vec::new());
        for mode in model.modes.iter().filter(|mode| !mode.muted) {
            let term = Term::new(mode, transposition);
            for (band, share) in around(mode.hz as f32 * transposition) {
                let states = term.states.map(|state| state * f64::from(share.sqrt()));
                bands[band].push(Term { states, ..term });
            }
        }
        bands.iter().enumerate().for_each(|(band, terms)| contour.measure_band(band, terms));
        for band in &model.noise.bands {
            for span in 0..SPANS {
                let power = 10f32.powf(0.1 * level_db(&model.noise, band, time_s(span)));
                for (index, share) in around(band.hz * transposition) {
                    contour.noise[index][span] += share * power;
                }
            }
        }
        contour
    }

    fn measure_band(&mut self, band: usize, terms: &[Term]) {
        let mut apart = [1e-30; SPANS];
        for (index, term) in terms.iter().enumerate() {
            for (span, power) in term.power_with(term).into_iter().enumerate() {
                apart[span] += power;
                self.modes[band][span] += power;
                self.knock[band][span] += power * term.briefness;
                self.decay_per_s[band][span] -=
                    power * (1.0 - term.briefness) * term.pole.re as f32;
            }
            for other in &terms[..index] {
                let powers = self.modes[band].iter_mut().zip(term.power_with(other));
                powers.for_each(|(sum, power)| *sum += 2.0 * power);
            }
        }
        for (span, apart) in apart.into_iter().enumerate() {
            self.modes[band][span] = self.modes[band][span].max(0.0);
            self.knock[band][span] /= apart;
            self.decay_per_s[band][span] /= apart;
        }
    }

    /// The power of modes and noise together.
    pub fn total(&self) -> Grid {
        std::array::from_fn(|b| {
            std::array::from_fn(|span| self.modes[b][span] + self.noise[b][span])
        })
    }
}

/// A mode's pole, and its state at each edge of the spans.
#[derive(Clone, Copy)]
struct Term {
    pole: Complex64,
    states: [Complex64; SPANS + 1],
    briefness: f32,
}

impl Term {
    fn new(mode: &Mode, transposition: f32) -> Self {
        let hz = mode.hz * f64::from(transposition);
        let pole = Complex64::new(-f64::from(mode.decay_per_s.max(1e-3)), TAU * hz);
        let state = |at_s: f32| match pole * f64::from(at_s) {
            // What has fallen by 350 dB would only be slow to compute with.
            fallen if fallen.re < -40.0 => Complex64::ZERO,
            fallen => {
                f64::from(mode.amplitude) * (fallen + Complex64::new(0.0, mode.phase.into())).exp()
            }
        };
        Self { pole, states: EDGES_S.map(state), briefness: briefness(mode) }
    }

    /// The mean of the product of two modes over each span.
    fn power_with(&self, other: &Self) -> [f32; SPANS] {
        let scale = 0.5 * (self.pole + other.pole.conj()).inv();
        let integrals: [f64; SPANS + 1] =
            std::array::from_fn(|edge| (self.states[edge] * other.states[edge].conj() * scale).re);
        std::array::from_fn(|k| {
            (integrals[k + 1] - integrals[k]) as f32 / (EDGES_S[k + 1] - EDGES_S[k])
        })
    }
}

fn level_db(layer: &NoiseLayer, band: &NoiseBand, at_s: f32) -> f32 {
    let point = layer.times_s.iter().rposition(|&time_s| time_s <= at_s).unwrap_or(0);
    let (since_s, level_db) = (at_s - layer.times_s[point], band.levels_db[point]);
    let slope_db_per_s = match layer.times_s.get(point + 1) {
        Some(next_s) => (band.levels_db[point + 1] - level_db) / (next_s - layer.times_s[point]),
        None => -20.0 * std::f32::consts::LOG10_E * band.decay_per_s,
    };
    level_db + slope_db_per_s * since_s
}
