//! The formant follower (Métois 1996, chapter 3): the poles of a linear predictor, fitted by the
//! autocorrelation method.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::base::simd::vectorised;
use crate::base::slices::{WIDE, hann, sum_of};
use crate::base::stream::Stream;

/// Five formants lie below half of this.
const RATE_HZ: f64 = 11_000.0;
/// 32 ms: two periods of a bass voice, and part of one syllable.
const FRAME: usize = 352;
const HOP: usize = 110;
/// Two poles a formant, and two for the slope of the source.
const ORDER: usize = 12;
/// Lifts the spectrum by 6 dB an octave, against the fall of the voice's source.
const PRE_EMPHASIS: f32 = 0.97;
/// The spectrum is blurred by this much, so that a pole does not settle on one harmonic.
const BLUR_HZ: f64 = 40.0;
/// Broader poles only shape the slope.
const WIDEST_HZ: f64 = 600.0;
/// Lower poles belong to the source, and higher ones to the anti-alias filter.
const FORMANT_HZ: std::ops::Range<f64> = 180.0..5000.0;
/// −100 dBFS.
const QUIETEST_POWER: f64 = 1e-10;

/// The lowest resonances of a voice or an instrument in Hz, rising. One that is not found is 0.
pub type Formants = [f32; 3];

/// Turns samples into [`Formants`] every 10 ms. Only [`FormantFollower::new`] allocates.
pub struct FormantFollower {
    stream: Stream,
    window: [f32; FRAME],
    blur: [f64; ORDER + 1],
}

impl FormantFollower {
    /// A follower for sound at `rate_hz`.
    pub fn new(rate_hz: f64) -> Self {
        let mut window = [0.0; FRAME];
        hann(&mut window, 0.5 * FRAME as f32, FRAME as f32);
        let blur = std::array::from_fn(|lag| {
            (-0.5 * (TAU * BLUR_HZ * lag as f64 / RATE_HZ).powi(2)).exp()
        });
        Self { stream: Stream::new(rate_hz, RATE_HZ, HOP, FRAME + 1), window, blur }
    }

    /// Forgets all that was heard, and starts again at time 0.
    pub fn reset(&mut self) {
        self.stream.reset();
    }

    /// Listens to `samples`, and calls `emit` with each frame's instant in seconds and its formants.
    pub fn process(&mut self, samples: &[f32], mut emit: impl FnMut(f64, Formants)) {
        self.stream.process(samples, |_, sound| {
            let mut frame = self.window;
            for (w, x) in frame.iter_mut().zip(sound.latest(FRAME + 1).windows(2)) {
                *w *= x[1] - PRE_EMPHASIS * x[0];
            }
            let mut correlation = self.blur;
            vectorised(
                #[inline(always)]
                || {
                    for (lag, r) in correlation.iter_mut().enumerate() {
                        *r *= f64::from(sum_of::<WIDE>(&frame, &frame[lag..], |a, b| a * b));
                    }
                },
            );
            let audible = correlation[0] > QUIETEST_POWER;
            let formants =
                if audible { resonances(roots(predictor(correlation))) } else { [0.0; 3] };
            emit((sound.end() - FRAME as i64 / 2) as f64 / RATE_HZ, formants);
        });
    }
}

/// The prediction error filter, by Levinson's recursion.
fn predictor(correlation: [f64; ORDER + 1]) -> [f64; ORDER + 1] {
    let mut filter = [0.0; ORDER + 1];
    filter[0] = 1.0;
    // Noise at −50 dB keeps the recursion stable on a pure tone.
    let mut error = correlation[0] * (1.0 + 1e-5);
    for order in 1..=ORDER {
        let reflection =
            -(0..order).map(|k| filter[k] * correlation[order - k]).sum::<f64>() / error;
        let before = filter;
        (1..=order).for_each(|k| filter[k] += reflection * before[order - k]);
        error *= 1.0 - reflection * reflection;
    }
    filter
}

/// All roots of a monic polynomial at once, by Aberth's iteration.
fn roots(polynomial: [f64; ORDER + 1]) -> [Complex64; ORDER] {
    const MOST_ROUNDS: usize = 24;
    let mut roots: [_; ORDER] =
        std::array::from_fn(|k| Complex64::from_polar(0.92, TAU * (k as f64 + 0.4) / ORDER as f64));
    for _ in 0..MOST_ROUNDS {
        let mut largest_step: f64 = 0.0;
        for k in 0..ORDER {
            let z = roots[k];
            let horner = |(value, slope), &c| (value * z + c, slope * z + value);
            let (value, slope) = polynomial.iter().fold((Complex64::ZERO, Complex64::ZERO), horner);
            let others: Complex64 =
                (0..ORDER).filter(|&j| j != k).map(|j| (z - roots[j]).inv()).sum();
            let step: Complex64 = value / (slope - value * others);
            roots[k] -= step;
            largest_step = largest_step.max(step.norm_sqr());
        }
        if largest_step < 1e-7 {
            break;
        }
    }
    roots
}

fn resonances(poles: [Complex64; ORDER]) -> Formants {
    let mut found = poles.map(|pole| {
        let (hz, width_hz) =
            (pole.arg() * RATE_HZ / TAU, -0.5 * pole.norm_sqr().ln() * RATE_HZ / PI);
        if FORMANT_HZ.contains(&hz) && width_hz < WIDEST_HZ { hz as f32 } else { f32::MAX }
    });
    found.sort_unstable_by(f32::total_cmp);
    std::array::from_fn(|k| if found[k] < f32::MAX { found[k] } else { 0.0 })
}
