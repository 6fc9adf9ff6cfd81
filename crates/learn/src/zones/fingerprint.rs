//! What stays the same when one object is struck softly and hard: where its partials lie.
//!
//! The weights in [`Fingerprint::likeness`] are a logistic regression on pairs of strikes from
//! pianos, mallet instruments, a steel pan and two drum kits.

use std::f64::consts::FRAC_PI_2;

use crate::fourier::{fast_size, quantile, spectrum};
use crate::strike::takes::Take;

const RANGE_HZ: (f64, f64) = (35.0, 12_000.0);
/// The body of a strike, and its tail: where each begins and how long it lasts.
const BODY_S: (f64, f64) = (0.0, 0.6);
const TAIL_S: (f64, f64) = (0.25, 1.2);
/// A window opens over this long, which takes the edge off the attack.
const FADE_IN_S: f64 = 0.03;
/// Steps of 1.5% forgive a drum's glide. Steps of 0.3% resolve a cymbal's modes.
const COARSE: Scale = Scale { knee_hz: 300.0, step: 0.015 };
const FINE: Scale = Scale { knee_hz: 1000.0, step: 0.003 };
/// Powers are raised to this, so that weak partials count too.
const COMPRESSION: f64 = 0.15;
/// Partials that stand out by this much make a sound of clear lines, with no wash.
const CLEAR_DB: f64 = 25.0;

/// A frequency axis that is logarithmic above its knee.
#[derive(Clone, Copy)]
struct Scale {
    knee_hz: f64,
    step: f64,
}

impl Scale {
    fn place(self, hz: f64) -> f64 {
        let from_zero = |hz: f64| (hz / self.knee_hz).ln_1p() / self.step;
        from_zero(hz) - from_zero(RANGE_HZ.0).floor()
    }

    fn hz(self, point: usize) -> f64 {
        self.knee_hz * ((point as f64 - self.place(0.0)) * self.step).exp_m1()
    }

    /// Gathers bins onto this axis, with the greatest point at 1.
    fn gather(self, (powers, bin_hz): &(Vec<f64>, f64)) -> Vec<f64> {
        let mut points = vec![0.0; self.place(RANGE_HZ.1) as usize + 2];
        let bins = powers.iter().enumerate().map(|(bin, power)| (bin as f64 * bin_hz, power));
        for (hz, power) in bins.filter(|(hz, _)| (RANGE_HZ.0..RANGE_HZ.1).contains(hz)) {
            let place = self.place(hz);
            points[place as usize] += (1.0 - place.fract()) * power;
            points[place as usize + 1] += place.fract() * power;
        }
        let most = points.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        points.iter().map(|point| point / most + 1e-14).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Fingerprint {
    /// The body's peaks and troughs against their surroundings, and how audible each point is.
    pattern: Vec<f64>,
    audibility: Vec<f64>,
    /// The tail's fine structure, as a unit vector.
    tail: Vec<f64>,
    /// The broad shape of the spectrum without its tilt, which the mallet sets.
    colour_db: Vec<f64>,
    /// How far the power stands above its surroundings, on average.
    pub prominence_db: f64,
    level_db: f64,
}

impl Fingerprint {
    pub fn of(take: &Take) -> Self {
        let body = powers(take, BODY_S);
        let coarse = COARSE.gather(&body);
        let compressed: Vec<f64> = coarse.iter().map(|power| power.powf(COMPRESSION)).collect();
        let around = blurred(&compressed, 16.0);
        let colour = blurred(&coarse, 10.0).into_iter().step_by(12);
        Self {
            pattern: compressed.iter().zip(&around).map(|(x, around)| x / around - 1.0).collect(),
            audibility: to_peak(around).iter().map(|share| share * share).collect(),
            tail: fine_structure(&FINE.gather(&powers(take, TAIL_S))),
            colour_db: without_tilt(colour.map(|power| 10.0 * (power + 1e-5).log10()).collect()),
            prominence_db: prominence_db(&FINE.gather(&body)),
            level_db: 20.0 * take.level().max(1e-10).log10(),
        }
    }

    /// The log odds that both strikes are of one object.
    ///
    /// Clear lines must agree closely. A wash changes with the blow, so there the tail and the colour
    /// decide, and a difference in level excuses some difference in sound. The drums of a `kit` are
    /// far apart, so there more is forgiven. Elsewhere it takes soft and hard strikes to forgive as
    /// much, or the notes of timpani would be one.
    pub fn likeness(&self, other: &Self, kit: bool) -> f64 {
        let (mut product, mut own, mut others) = (0.0, f64::MIN_POSITIVE, f64::MIN_POSITIVE);
        for (point, (a, b)) in self.pattern.iter().zip(&other.pattern).enumerate() {
            let weight = self.audibility[point].min(other.audibility[point]);
            product += weight * a * b;
            own += weight * a * a;
            others += weight * b * b;
        }
        let pattern = product / (own.sqrt() * others.sqrt());
        let tail: f64 = self.tail.iter().zip(&other.tail).map(|(a, b)| a * b).sum();
        let squares = self.colour_db.iter().zip(&other.colour_db).map(|(a, b)| (a - b).powi(2));
        let colour_db = (squares.sum::<f64>() / self.colour_db.len() as f64).sqrt();
        let level_db = (self.level_db - other.level_db).abs().min(25.0);
        let prominence_db = self.prominence_db.min(other.prominence_db);
        let wash = (1.0 - prominence_db / CLEAR_DB).clamp(0.0, 1.0);
        let excuse = if kit { 2.5 + 0.22 * level_db } else { 0.5 * level_db };
        let of_wash = 13.9 * tail - 1.1 * colour_db + excuse;
        // Two takes of a note at one level are nearly identical, unlike a note and its octave.
        let of_lines = -4.0 * (1.0 - level_db / 12.0).max(0.0);
        25.8 * pattern - 0.14 * prominence_db - 14.2
            + wash * of_wash
            + (1.0 - wash).powi(2) * of_lines
    }
}

/// The power spectrum of a stretch of `take`, and the width of a bin. A short take gives what it has.
fn powers(take: &Take, (from_s, seconds): (f64, f64)) -> (Vec<f64>, f64) {
    let rest = &take.samples[((from_s * take.rate_hz) as usize).min(take.samples.len() / 2)..];
    let stretch = &rest[..rest.len().min((seconds * take.rate_hz) as usize)];
    let windowed = stretch.iter().enumerate().map(|(n, x)| {
        let opening = (FRAC_PI_2 * (n as f64 / (FADE_IN_S * take.rate_hz)).min(1.0)).sin();
        x * (opening * (FRAC_PI_2 * n as f64 / stretch.len() as f64).cos()).powi(2)
    });
    let size = fast_size((1.5 * take.rate_hz) as usize);
    (
        spectrum(windowed, size).iter().map(|bin| bin.norm_sqr()).collect(),
        take.rate_hz / size as f64,
    )
}

/// `values` under a Gaussian of `width` points.
fn blurred(values: &[f64], width: f64) -> Vec<f64> {
    let reach = (4.0 * width) as usize;
    let weights: Vec<f64> =
        (0..=reach).map(|n| (-0.5 * (n as f64 / width).powi(2)).exp()).collect();
    let at = |centre: usize| {
        let near = centre.saturating_sub(reach)..values.len().min(centre + reach + 1);
        let weight = |point: usize| weights[point.abs_diff(centre)];
        near.clone().map(|point| weight(point) * values[point]).sum::<f64>()
            / near.map(weight).sum::<f64>()
    };
    (0..values.len()).map(at).collect()
}

fn to_peak(values: Vec<f64>) -> Vec<f64> {
    let most = values.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    values.into_iter().map(|value| value / most).collect()
}

fn fine_structure(powers: &[f64]) -> Vec<f64> {
    const WIDTH: f64 = 12.0;
    let levels: Vec<f64> = powers.iter().map(|power| power.ln()).collect();
    let (around, audible) = (blurred(&levels, WIDTH), to_peak(blurred(powers, WIDTH)));
    let point = |n: usize| (levels[n] - around[n]).clamp(-4.0, 4.0) * audible[n].powf(COMPRESSION);
    let structure: Vec<f64> = (0..powers.len()).map(point).collect();
    let size = structure.iter().map(|x| x * x).sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
    structure.iter().map(|x| x / size).collect()
}

/// `values` less the straight line that fits them best.
fn without_tilt(values: Vec<f64>) -> Vec<f64> {
    let place = |n: usize| n as f64 - 0.5 * (values.len() - 1) as f64;
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let slope = values.iter().enumerate().map(|(n, value)| place(n) * value).sum::<f64>()
        / (0..values.len()).map(|n| place(n).powi(2)).sum::<f64>();
    values.iter().enumerate().map(|(n, value)| value - mean - slope * place(n)).collect()
}

fn prominence_db(powers: &[f64]) -> f64 {
    const REACH: usize = 30;
    let audible = |(point, power): (usize, &f64)| {
        let hz = FINE.hz(point);
        power / ((1.0 + (150.0 / hz).powi(2)) * (1.0 + (hz / 5000.0).powi(2)))
    };
    let powers: Vec<f64> = powers.iter().enumerate().map(audible).collect();
    let weighted = powers.iter().enumerate().map(|(point, power)| {
        let near = &powers[point.saturating_sub(REACH)..powers.len().min(point + REACH + 1)];
        power * 10.0 * (power / quantile(near.iter().copied(), 0.5)).log10()
    });
    weighted.sum::<f64>() / powers.iter().sum::<f64>()
}
