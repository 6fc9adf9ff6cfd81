//! What the envelopes of a noise layer give each of the ear's bands, and their fit to such levels.
//!
//! An envelope is held as the natural logarithm of its power at each point.

use std::f64::consts::{LN_10, TAU};
use std::ops::Range;

use eigentone_dsp::modal::NoiseLayer;

use crate::fourier::erb_hz;
use crate::levels::{Analysis, Levels};

/// Frames this near the strike see it through their windows.
const NEAR_FRAMES: usize = 8;

/// An instant: the point before it, the share of the way to the next, and its weight.
type Moment = (usize, f64, f64);

/// The bands and points of a noise layer, seen in runs of frames.
pub struct Envelopes {
    /// For each noise band, its share in each of the ear's bands.
    spreads: Levels,
    /// The instants that stand for each run.
    moments: Vec<Vec<Moment>>,
    bands: usize,
}

impl Envelopes {
    pub fn of_layer(layer: &NoiseLayer, analysis: &Analysis, runs: &[Range<usize>]) -> Self {
        let times: Vec<f64> = layer.times_s.iter().map(|&t| f64::from(t)).collect();
        let moments = |run: &Range<usize>| match times.len() {
            0 | 1 => Vec::new(),
            _ => moments(analysis, run.clone(), &times),
        };
        Self {
            spreads: layer.bands.iter().map(|band| spread(analysis, band.hz.into())).collect(),
            moments: runs.iter().map(moments).collect(),
            bands: analysis.bands,
        }
    }

    /// The power in each of the ear's bands, from that of each noise band.
    pub fn spread(&self, powers: &[f64]) -> Vec<f64> {
        let mut bands = vec![0.0; self.bands];
        for (power, spread) in powers.iter().zip(&self.spreads) {
            bands.iter_mut().zip(spread).for_each(|(band, part)| *band += power * part);
        }
        bands
    }

    /// The expected power in each run and each of the ear's bands.
    pub fn cells(&self, logs: &Levels) -> Levels {
        let run = |moments: &Vec<Moment>| {
            let power = |logs: &Vec<f64>| by_point(logs, moments).iter().sum();
            self.spread(&logs.iter().map(power).collect::<Vec<_>>())
        };
        self.moments.iter().map(run).collect()
    }

    /// Moves `logs` so that the noise and the `others` add up to what is `wanted` in each cell.
    /// No point falls below the power `least`.
    pub fn fit(
        &self,
        logs: &mut Levels,
        wanted: &Levels,
        others: &Levels,
        least: f64,
        steps: usize,
    ) {
        for _ in (0..steps).filter(|_| !self.spreads.is_empty()) {
            self.improve(logs, wanted, others, least.ln());
        }
    }

    /// One damped Gauss-Newton step for every level at once, each as if it were alone.
    fn improve(&self, logs: &mut Levels, wanted: &Levels, others: &Levels, least: f64) {
        let mut sums = vec![vec![(0.0, 1e-9); logs[0].len()]; logs.len()];
        for ((moments, wanted), others) in self.moments.iter().zip(wanted).zip(others) {
            let parts: Levels = logs.iter().map(|logs| by_point(logs, moments)).collect();
            let mut total = self.spread(&parts.iter().map(|x| x.iter().sum()).collect::<Vec<_>>());
            total.iter_mut().zip(others).for_each(|(total, other)| *total += other);
            let errors: Vec<f64> = wanted.iter().zip(&total).map(|(x, y)| (x / y).ln()).collect();
            for ((sums, parts), spread) in sums.iter_mut().zip(&parts).zip(&self.spreads) {
                let (mut pull, mut stiffness) = (0.0, 0.0);
                for (e, part) in spread.iter().enumerate() {
                    // Large errors count in proportion and not squared, so a few cannot rule.
                    let share = part / (total[e] * (0.3 + errors[e].abs()));
                    pull += share * errors[e];
                    stiffness += share * (1.05 - others[e] / total[e]);
                }
                for (sum, part) in sums.iter_mut().zip(parts) {
                    *sum = (sum.0 + part * pull, sum.1 + part * stiffness);
                }
            }
        }
        for (log, (pull, stiffness)) in logs.iter_mut().flatten().zip(sums.into_iter().flatten()) {
            *log = (*log + (pull / stiffness).clamp(-1.0, 1.0)).max(least);
        }
    }
}

/// One band's power over the `moments`, split among the points that it comes from.
fn by_point(logs: &[f64], moments: &[Moment]) -> Vec<f64> {
    let mut parts = vec![0.0; logs.len()];
    for &(k, share, weight) in moments {
        let power = weight * (logs[k] + share * (logs[k + 1] - logs[k])).exp();
        parts[k] += (1.0 - share) * power;
        parts[k + 1] += share * power;
    }
    parts
}

/// The envelopes of a layer.
pub fn logs_of(layer: &NoiseLayer) -> Levels {
    let log = |&db: &f32| 0.1 * LN_10 * f64::from(db);
    layer.bands.iter().map(|band| band.levels_db.iter().map(log).collect()).collect()
}

/// Gives a layer these envelopes, each with a decay that carries it on past its last point.
pub fn set_levels(layer: &mut NoiseLayer, logs: &Levels) {
    let times: Vec<f64> = layer.times_s.iter().map(|&t| f64::from(t)).collect();
    for (band, logs) in layer.bands.iter_mut().zip(logs) {
        let last = times.len() - 1;
        let fall = |k: usize| 0.5 * (logs[k] - logs[last]) / (times[last] - times[k]);
        let loudest = (0..last).max_by(|&a, &b| logs[a].total_cmp(&logs[b])).unwrap_or(0);
        let db = |log: &f64| ((100.0 * log / LN_10).round() / 10.0).max(-300.0) as f32;
        band.levels_db = logs.iter().map(db).collect();
        band.decay_per_s = fall(last - 1).max(fall(loudest)).max(2.0 / times[last]) as f32;
    }
}

/// Samples the squared windows of `frames`, finely near the strike.
fn moments(analysis: &Analysis, frames: Range<usize>, times: &[f64]) -> Vec<Moment> {
    let hop_s = analysis.hop() as f64 / analysis.rate_hz;
    let moment = |hops: f64, weight: f64| {
        let time_s = hops * hop_s;
        let k = times.partition_point(|&t| t <= time_s).clamp(1, times.len() - 1) - 1;
        (k, ((time_s - times[k]) / (times[k + 1] - times[k])).min(1.0), weight)
    };
    if frames.len() > 1 && frames.start >= NEAR_FRAMES {
        let at = |share: f64| frames.start as f64 - 0.5 + share * frames.len() as f64;
        return [0.2, 0.8].map(|share| moment(at(share), 0.5)).to_vec();
    }
    let share = 1.0 / (6 * frames.len()) as f64;
    let window = |frame: usize| {
        let offsets = (0..16).map(|i| (f64::from(i) + 0.5) / 16.0);
        offsets.map(move |x| {
            (frame as f64 + 4.0 * x - 2.0, share * (0.5 - 0.5 * (TAU * x).cos()).powi(2))
        })
    };
    let after_strike = frames.flat_map(window).filter(|(hops, _)| *hops > 0.0);
    after_strike.map(|(hops, weight)| moment(hops, weight)).collect()
}

/// How a noise band's power falls into the ear's bands.
fn spread(analysis: &Analysis, centre_hz: f64) -> Vec<f64> {
    let width_hz = erb_hz(centre_hz);
    let density = |k: usize| {
        let pole = |hz: f64| num_complex::Complex64::new(width_hz, hz).inv();
        let hz = k as f64 * analysis.bin_hz();
        let response = width_hz * (pole(hz - centre_hz) + pole(hz + centre_hz));
        response.norm_sqr().powi(2) * 4.0 / (TAU * width_hz) * analysis.bin_hz()
    };
    analysis.gather((0..analysis.bins()).map(density))
}
