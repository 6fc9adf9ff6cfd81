//! The slow complex envelopes of a few partials, as measured and as coupled modes would make them.
//!
//! Of a triad's products only the nearly resonant ones last. For measured envelopes `y`, they give
//! `y_a' = s_a·y_a + K·y_b·y_c` and `y_b' = s_b·y_b − ρ·K*·y_a·y_c*`, where `ρ` is the square of
//! `b`'s pickup over `a`'s. That is the demand that the exchange conserves energy.

use std::f64::consts::TAU;

use eigentone_dsp::modal::{ModalModel, Mode, Triad};
use num_complex::Complex64;

use crate::fourier::{BLACKMAN_HARRIS, cosine_window};

/// Envelopes are sampled and stepped at this interval.
pub const STEP_S: f64 = 0.01;
/// The most partials that are followed.
pub const MAX_PARTIALS: usize = 10;
/// The logarithm of `ρ` stays within this, so pickups differ by at most 8 times.
const MAX_LOG_RETURN: f64 = 4.16;

type State = [Complex64; MAX_PARTIALS];

/// The filter that separates the partials: a window `steps` long.
#[derive(Clone, Copy)]
pub struct Filter {
    pub steps: usize,
}

impl Filter {
    /// The envelope of the partial at `hz`. Value `m` filters the sound from `m` steps on.
    pub fn demodulate(
        self,
        samples: &[f64],
        rate_hz: f64,
        hz: f64,
        count: usize,
    ) -> Vec<Complex64> {
        let size = (self.steps as f64 * STEP_S * rate_hz).round() as usize;
        let (scale, turn) = (2.0 / (BLACKMAN_HARRIS[0] * size as f64), -TAU * hz / rate_hz);
        let window = cosine_window(&BLACKMAN_HARRIS, size).into_iter().enumerate();
        let kernel: Vec<_> =
            window.map(|(n, w)| Complex64::from_polar(scale * w, turn * n as f64)).collect();
        let value = |m: usize| {
            let start = (m as f64 * STEP_S * rate_hz).round() as usize;
            let stretch = samples.get(start..).unwrap_or_default();
            let sum: Complex64 = stretch.iter().zip(&kernel).map(|(x, k)| k * x).sum();
            sum * Complex64::cis(turn * start as f64)
        };
        (0..count).map(value).collect()
    }
}

/// A triad between partials, with `a` at about the sum of `b`'s and `c`'s frequencies.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub a: usize,
    /// The partial that gives up the energy.
    pub b: usize,
    pub c: usize,
    /// `K`.
    pub gain: Complex64,
    /// The logarithm of `ρ`.
    pub log_return: f64,
}

impl Link {
    fn back(&self) -> f64 {
        self.log_return.clamp(-MAX_LOG_RETURN, MAX_LOG_RETURN).exp()
    }
}

/// Coupled envelopes, in units of each partial's own `scale`. Each is the `a` of at most one link.
#[derive(Clone, Debug)]
pub struct System {
    /// The frequency that each envelope is measured against, in rising order.
    pub carriers_hz: Vec<f64>,
    pub scales: Vec<f64>,
    /// Each envelope's own pole, a second.
    pub poles: Vec<Complex64>,
    /// For each take, each envelope's value at the strike.
    pub starts: Vec<Vec<Complex64>>,
    pub links: Vec<Link>,
}

impl System {
    /// The partials that take part in a link.
    pub fn linked(&self) -> Vec<usize> {
        let takes_part =
            |k: &usize| self.links.iter().any(|link| [link.a, link.b, link.c].contains(k));
        (0..self.poles.len()).filter(takes_part).collect()
    }

    /// The free values of the `partials` and of every link.
    pub fn values(&mut self, partials: &[usize]) -> Vec<&mut f64> {
        let chosen = |(k, _): &(usize, &mut Complex64)| partials.contains(k);
        let lists = std::iter::once(&mut self.poles).chain(&mut self.starts);
        let own = lists.flat_map(|list| list.iter_mut().enumerate().filter(chosen));
        let links =
            self.links.iter_mut().flat_map(|l| [&mut l.gain.re, &mut l.gain.im, &mut l.log_return]);
        own.flat_map(|(_, z)| [&mut z.re, &mut z.im]).chain(links).collect()
    }

    /// How fast a link's product turns against its `a`, in radians a second.
    pub fn detuning(&self, [a, b, c]: [usize; 3]) -> f64 {
        TAU * (self.carriers_hz[b] + self.carriers_hz[c] - self.carriers_hz[a])
    }

    /// `count` values of each of the `partials` in one take, as `filter` would measure them.
    pub fn simulate(
        &self,
        take: usize,
        partials: &[usize],
        filter: Filter,
        count: usize,
    ) -> Vec<Vec<Complex64>> {
        let mut state: State = [Complex64::ZERO; MAX_PARTIALS];
        partials.iter().for_each(|&k| state[k] = self.starts[take][k]);
        let half_turn =
            |link: &Link| Complex64::cis(0.5 * STEP_S * self.detuning([link.a, link.b, link.c]));
        // Each link with its gain turned to the present time, and its return in these units.
        let mut links: Vec<_> = (self.links.iter())
            .map(|l| (*l, half_turn(l), l.back() * (self.scales[l.a] / self.scales[l.b]).powi(2)))
            .collect();
        let mut path = Vec::with_capacity(count + filter.steps);
        for _ in 0..count + filter.steps {
            path.push(state);
            // The classical Runge-Kutta step.
            let (mut next, mut probe) = (state, state);
            for (stage, (weight, ahead)) in
                [(1.0, 0.5), (2.0, 0.5), (2.0, 1.0), (1.0, 0.0)].into_iter().enumerate()
            {
                let mut slope: State = [Complex64::ZERO; MAX_PARTIALS];
                for (Link { a, b, c, gain, .. }, half_turn, back) in &mut links {
                    if stage % 2 == 1 {
                        *gain *= *half_turn;
                    }
                    slope[*a] += *gain * probe[*b] * probe[*c];
                    slope[*b] -= *back * (*gain * probe[*c]).conj() * probe[*a];
                }
                for &k in partials {
                    slope[k] += self.pole(k) * probe[k];
                    next[k] += slope[k] * (weight * STEP_S / 6.0);
                    probe[k] = state[k] + slope[k] * (ahead * STEP_S);
                }
            }
            state = next;
        }
        let taps = cosine_window(&BLACKMAN_HARRIS, filter.steps);
        let scale = 1.0 / taps.iter().sum::<f64>();
        let filtered = |k: usize, m: usize| -> Complex64 {
            taps.iter().zip(&path[m..]).map(|(tap, state)| state[k] * (tap * scale)).sum()
        };
        partials.iter().map(|&k| (0..count).map(|m| filtered(k, m)).collect()).collect()
    }

    /// A partial's pole. It must decay, so the instrument falls silent.
    fn pole(&self, k: usize) -> Complex64 {
        const MIN_DECAY_PER_S: f64 = 0.1;
        Complex64::new(self.poles[k].re.min(-MIN_DECAY_PER_S), self.poles[k].im)
    }

    /// The linked partials as playable modes and triads, struck as in `take`.
    pub fn model(&self, take: usize) -> ModalModel {
        let (linked, mut pickups) = (self.linked(), vec![1.0; self.poles.len()]);
        for k in 0..pickups.len() {
            if let Some(link) = self.links.iter().find(|link| link.a == k) {
                pickups[k] = (pickups[link.b] / link.back().sqrt()).clamp(0.001, 1000.0);
            }
        }
        let mode = |&k: &usize| Mode {
            hz: self.carriers_hz[k] + self.poles[k].im / TAU,
            decay_per_s: -self.pole(k).re as f32,
            amplitude: (self.scales[k] * self.starts[take][k].norm()) as f32,
            phase: self.starts[take][k].arg() as f32,
            pickup: pickups[k] as f32,
            ..Mode::default()
        };
        let triad = |link: &Link| {
            let unit = |k: usize| self.scales[k] / pickups[k];
            let rate = 4.0 * link.gain.norm() * unit(link.a) / (unit(link.b) * unit(link.c));
            let [a, b, c] =
                [link.a, link.b, link.c].map(|k| linked.partition_point(|&other| other < k));
            Triad { a, b, c, rate_per_s: rate as f32, phases: [link.gain.arg() as f32, 0.0, 0.0] }
        };
        let (modes, triads) =
            (linked.iter().map(mode).collect(), self.links.iter().map(triad).collect());
        ModalModel { modes, triads, ..ModalModel::default() }
    }
}
