//! The period to a fraction of a sample, from stretches centred on the frame's own instant.

use super::band::Band;
use super::correlation::crest;
use crate::base::history::History;
use crate::base::simd::vectorised;
use crate::base::slices::{WIDE, hann, sum_of};

/// Short periods are measured over as many repeats as fill this many samples, which divides the
/// error of the interpolation.
const SHORTEST_LAG: f32 = 64.0;
/// Steadies a rough voice, and rounds off a 6 Hz vibrato by 2%.
const SHORTEST_WINDOW_S: f32 = 0.028;
/// The most samples that a window has in either band.
const LONGEST_WINDOW: usize = 2048;
/// How far the peak is followed from the coarse period, as a share of it: about a semitone.
const REACH: f32 = 0.06;

/// The pitch near `1 / period_s` at `time_s`.
pub(super) fn pitch_hz<const STEP: usize>(band: &Band<STEP>, time_s: f64, period_s: f32) -> f32 {
    let rate_hz = Band::<STEP>::RATE_HZ as f32;
    let (centre, lag) = ((time_s * Band::<STEP>::RATE_HZ).round() as i64, period_s * rate_hz);
    let band = &band.samples;
    vectorised(
        #[inline(always)]
        || {
            let width = (2.0 * lag).max(SHORTEST_WINDOW_S * rate_hz).min(LONGEST_WINDOW as f32);
            let mut window = [0.0; LONGEST_WINDOW];
            let window = &mut window[..width as usize];
            hann(window, 0.5 * (window.len() - 1) as f32, window.len() as f32);
            let most = (SHORTEST_LAG / lag).ceil();
            let (mut period, mut repeats) = (lag, 1.0_f32);
            // Each round stays within half a period of where the one before points.
            loop {
                repeats = (4.0 * repeats).min(most);
                period = climb(band, centre, window, repeats * period, period) / repeats;
                if repeats >= most {
                    return rate_hz / period;
                }
            }
        },
    )
}

/// The correlation's peak nearest to `lag`, or `lag` if there is none within reach.
#[inline(always)]
fn climb(band: &History, centre: i64, window: &[f32], lag: f32, period: f32) -> f32 {
    let reach = ((REACH * lag).min(0.4 * period) as usize).max(1) + 1;
    let (start, len) = ((lag.round() as usize).max(reach), window.len());
    let span = band.stretch(centre - (len + start) as i64 / 2, len + start + reach);
    let mut weighted = [0.0; LONGEST_WINDOW];
    for ((weighted, w), x) in weighted.iter_mut().zip(window).zip(span) {
        *weighted = w * x;
    }
    let mut at = start;
    let mut around = [0.0; 3];
    for (value, lag) in around.iter_mut().zip(at - 1..) {
        *value = likeness(window, &weighted[..len], &span[lag..]);
    }
    while around[1] < around[0].max(around[2]) {
        if at.abs_diff(start) + 1 >= reach {
            return lag;
        }
        let upward = around[2] > around[0];
        at = if upward { at + 1 } else { at - 1 };
        let next =
            likeness(window, &weighted[..len], &span[if upward { at + 1 } else { at - 1 }..]);
        around = if upward { [around[1], around[2], next] } else { [next, around[0], around[1]] };
    }
    if around[1] > 0.0 { at as f32 + crest(around[0], around[1], around[2]).0 } else { lag }
}

/// The normalised correlation, but for a factor that all lags share.
#[inline(always)]
fn likeness(window: &[f32], weighted: &[f32], later: &[f32]) -> f32 {
    sum_of::<WIDE>(weighted, later, |a, b| a * b)
        / (sum_of::<WIDE>(window, later, |w, x| w * x * x).sqrt() + 1e-20)
}
