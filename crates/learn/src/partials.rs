//! Frequencies without a Fourier transform, from a tracked subspace (Cerbu and Cella 2024,
//! appendix B).

#[cfg(test)]
mod tests;
mod tracker;

use std::f64::consts::{PI, TAU};

use eigentone_dsp::base::sort;
use eigentone_dsp::subspace::Delays;
use eigentone_linalg::c64;

use tracker::{Tracker, cloud, shift_eigenvalues};

/// The paper's number of delays, which is the most that a fit of a whole signal uses.
const MOST_DELAYS: usize = 480;
/// The delay vectors of one step in such a fit.
const MOST_COLUMNS: usize = 1024;
/// The steps of such a fit.
const PASSES: usize = 6;

/// The live tracker's delays: 21 ms at 12 kHz.
const DELAYS: usize = 256;
/// Two axes for each of 16 partials.
const AXES: usize = 32;
/// The delay vectors of one step.
const COLUMNS: usize = 160;
/// The samples from which they are drawn.
const WINDOW: usize = 1024;
/// Noise alone puts up to five times its mean power along one axis.
const CLEARANCE: f64 = 8.0;
/// Partials more than about 55 dB below the whole are left out.
const WEAKEST_SHARE: f64 = 1e-6;
/// An eigenvalue further from the unit circle than this is no steady partial.
const OFF_CIRCLE: f64 = 0.004;

/// One sinusoid in a sound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Partial {
    /// Its frequency.
    pub hz: f32,
    /// Its peak amplitude.
    pub amplitude: f32,
}

/// Follows up to 16 partials of a running sound. It allocates, so it is not for the audio thread.
pub struct PartialTracker {
    rate_hz: f64,
    tracker: Tracker,
}

impl PartialTracker {
    /// A tracker for sound at `rate_hz`. It parts partials best at rates near 12 kHz.
    pub fn new(rate_hz: f64) -> Self {
        Self { rate_hz, tracker: Tracker::new(DELAYS, AXES) }
    }

    /// Takes one step toward the last 1024 samples of `sound`, and returns their partials, lowest
    /// first. A new sound is found in two or three steps.
    pub fn hear(&mut self, sound: &[f32]) -> Vec<Partial> {
        let Some(sound) = sound.last_chunk::<WINDOW>() else { return Vec::new() };
        let finite = |x: &f32| c64::from(if x.is_finite() { f64::from(*x) } else { 0.0 });
        let signal: Vec<c64> = sound.iter().map(finite).collect();
        let mut poles = self.poles(&signal).unwrap_or_default();
        // A partial has at least half a cycle within the delays.
        poles.retain(|z| z.arg() > PI / DELAYS as f64 && z.norm().ln().abs() < OFF_CIRCLE);
        sort::rising(&mut poles, |it| it.arg());
        let partial = |z: &c64| Partial {
            hz: (z.arg() * self.rate_hz / TAU) as f32,
            amplitude: amplitude(&signal, z.arg()) as f32,
        };
        poles.iter().map(partial).collect()
    }

    fn poles(&mut self, signal: &[c64]) -> Option<Vec<c64>> {
        let cloud = cloud(signal, DELAYS, &scattered(COLUMNS, WINDOW - DELAYS + 1));
        self.tracker.learn(cloud.as_ref(), 1.0)?;
        let axes = self.tracker.strong_axes(cloud.as_ref(), CLEARANCE, WEAKEST_SHARE)?;
        if axes.ncols() == 0 { None } else { shift_eigenvalues(axes.as_ref()) }
    }
}

/// Delays for the scope that unfold about a quarter of a second of `sound`: its estimated lag, and one
/// more than its embedding dimension. There are none for silence, or for too few samples.
pub fn suited_delays(sound: &[f32], rate_hz: f64) -> Option<Delays> {
    let sound: Vec<f64> = sound.iter().map(|&x| x.into()).collect();
    let found = crate::dynamics::embedding(&sound).ok()?;
    Some(Delays::evenly(found.lag as f64 / rate_hz, (found.dimension + 1).max(3)))
}

/// The `order` poles of a whole signal, from a frame that has settled on it.
pub(crate) fn poles(signal: &[c64], order: usize) -> Option<Vec<c64>> {
    let delays = (signal.len() / 2).min(MOST_DELAYS.max(2 * order));
    let places = signal.len() + 1 - delays;
    let cloud = cloud(signal, delays, &scattered(MOST_COLUMNS, places));
    let mut tracker = Tracker::new(delays, order.min(delays.checked_sub(1)?));
    for _ in 0..PASSES {
        tracker.learn(cloud.as_ref(), 1.0)?;
    }
    shift_eigenvalues(tracker.frame())
}

/// At most `count` of `places`, at uneven steps, so that no two frequencies look alike on them.
fn scattered(count: usize, places: usize) -> Vec<usize> {
    if places <= count {
        return (0..places).collect();
    }
    let jitter = |n: usize| ((n * n) as f64 * std::f64::consts::SQRT_2).fract();
    (0..count).map(|n| ((n as f64 + jitter(n)) * places as f64 / count as f64) as usize).collect()
}

/// The amplitude of a real sinusoid of `radians` a sample, under a Hann window.
fn amplitude(signal: &[c64], radians: f64) -> f64 {
    let (turn, bump) = (c64::cis(-radians), c64::cis(TAU / signal.len() as f64));
    let (mut phasor, mut window, mut sum) = (c64::ONE, c64::ONE, c64::ZERO);
    for x in signal {
        sum += x * phasor * (1.0 - window.re);
        (phasor, window) = (phasor * turn, window * bump);
    }
    2.0 * sum.norm() / signal.len() as f64
}
