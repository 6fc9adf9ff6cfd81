//! The frequencies of a sound's partials from a single transform (Métois 1996, chapter 3,
//! "Instantaneous frequency approximation", from equation 3.1).
//!
//! Three neighbouring bins of the unwindowed transform give the Hann-windowed one, both now and one
//! sample earlier. The angle between the two is the bin's instantaneous frequency. Its mean over a
//! peak's bins, by power, cancels much of what other partials leak into them.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use num_complex::Complex32;
use realfft::RealToComplex;

use crate::base::fft;
/// A maximum whose frequency lies further than this from its own bin is a side lobe.
const FURTHEST_BINS: f32 = 0.75;
/// A bin beside the peak belongs to the same partial if its frequency is this close.
const AGREEMENT_BINS: f32 = 0.25;

/// One partial.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Peak {
    pub hz: f32,
    pub amplitude: f32,
}

pub(super) struct PeakFinder {
    transform: Arc<dyn RealToComplex<f32>>,
    frame: Vec<f32>,
    plain: Vec<Complex32>,
    scratch: Vec<Complex32>,
    amplitudes: Vec<f32>,
    bin_hz: f32,
}

impl PeakFinder {
    pub fn new(rate_hz: f64, len: usize) -> Self {
        let transform = fft::forward(len);
        Self {
            frame: transform.make_input_vec(),
            plain: transform.make_output_vec(),
            scratch: transform.make_scratch_vec(),
            amplitudes: vec![0.0; len / 2],
            bin_hz: (rate_hz / len as f64) as f32,
            transform,
        }
    }

    /// Takes the transform of one frame, and returns each bin's Hann-windowed amplitude.
    pub fn transform(&mut self, samples: &[f32]) -> &[f32] {
        self.frame.iter_mut().zip(samples).for_each(|(to, &x)| *to = x);
        // The lengths match, so this cannot fail.
        let _ = self.transform.process_with_scratch(
            &mut self.frame,
            &mut self.plain,
            &mut self.scratch,
        );
        let scale = 2.0 / self.frame.len() as f32;
        for (amplitude, y) in self.amplitudes[1..].iter_mut().zip(self.plain.windows(3)) {
            *amplitude = scale * (y[1] - 0.5 * (y[0] + y[2])).norm_sqr().sqrt();
        }
        &self.amplitudes
    }

    /// The partials of the last frame that rise above `floor` of their bin, lowest first.
    pub fn peaks(&self, floor: impl Fn(usize) -> f32) -> impl Iterator<Item = Peak> {
        (2..).zip(self.amplitudes[1..].windows(3)).filter_map(move |(bin, level)| {
            if !(level[1] > level[0] && level[1] >= level[2] && level[1] > floor(bin)) {
                return None;
            }
            let places = [bin - 1, bin, bin + 1].map(|bin| self.instantaneous_bin(bin));
            let agreeing =
                places.iter().zip(level).filter(|(at, _)| (*at - places[1]).abs() < AGREEMENT_BINS);
            let (moment, power) =
                agreeing.fold((0.0, 0.0), |(m, p), (at, a)| (m + a * a * at, p + a * a));
            let offset = moment / power - bin as f32;
            (offset.abs() < FURTHEST_BINS).then(|| Peak {
                hz: (bin as f32 + offset) * self.bin_hz,
                amplitude: level[1] / hann_response(offset),
            })
        })
    }

    /// The instantaneous frequency of `bin`, in bins.
    fn instantaneous_bin(&self, bin: usize) -> f32 {
        let (radians, y) = (TAU / self.frame.len() as f32, &self.plain[bin - 1..]);
        let turn = Complex32::cis(radians);
        let now = y[1] - 0.5 * (y[0] + y[2]);
        let before = y[1] - 0.5 * (turn * y[0] + turn.conj() * y[2]);
        bin as f32 + (now * before.conj()).arg() / radians
    }
}

/// The Hann window's gain for a sinusoid `offset` bins away.
fn hann_response(offset: f32) -> f32 {
    let angle = PI * offset.abs().max(1e-4);
    angle.sin() / (angle * (1.0 - offset * offset))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn six_tones_come_back_from_one_transform_of_39_hz_bins() {
        let tones = [310.0, 550.0, 800.0, 1000.0, 2425.0, 3210.0];
        let at = |n: usize| tones.iter().map(|hz| (TAU * hz * n as f32 / 1e4).sin()).sum();
        let mut finder = PeakFinder::new(1e4, 256);
        finder.transform(&(0..256).map(at).collect::<Vec<f32>>());
        let found: Vec<_> = finder.peaks(|_| 0.1).collect();
        assert_eq!(found.len(), tones.len());
        for (peak, hz) in found.iter().zip(tones) {
            assert!((peak.hz - hz).abs() < 0.2 && (peak.amplitude - 1.0).abs() < 0.01, "{peak:?}");
        }
    }
}
