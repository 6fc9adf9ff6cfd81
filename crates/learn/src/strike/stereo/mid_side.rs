//! Two channels as their mean and half their difference, and the ratio between those.

use eigentone_dsp::modal::StereoImage;
use num_complex::Complex64;

use crate::fourier::{fast_size, spectrum};

/// The spectra are read this many half-widths to either side of a mode.
const REACH: f64 = 4.0;
/// The bins that are summed where no mode gives a width.
const NEIGHBOURS: usize = 8;

/// The mean of two channels, and half their difference.
pub struct MidSide {
    pub mid: Vec<f64>,
    pub side: Vec<f64>,
}

impl MidSide {
    pub fn of([left, right]: [&[f32]; 2]) -> Self {
        let mixed = |sign: f32| {
            left.iter().zip(right).map(|(l, r)| 0.5 * f64::from(l + sign * r)).collect()
        };
        Self { mid: mixed(1.0), side: mixed(-1.0) }
    }

    /// The mid and this many times the side: 1 gives the left channel, and −1 the right.
    pub fn channel(&self, side: f64) -> Vec<f64> {
        self.mid.iter().zip(&self.side).map(|(mid, x)| mid + side * x).collect()
    }

    pub fn less(&self, other: &Self) -> Self {
        let less = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect();
        Self { mid: less(&self.mid, &other.mid), side: less(&self.side, &other.side) }
    }
}

/// A ratio as a file holds it: within its limit, and to a thousandth.
pub fn rounded(ratio: Complex64) -> [f32; 2] {
    let ratio = ratio * (f64::from(StereoImage::MAX_RATIO) / ratio.norm()).min(1.0);
    [ratio.re, ratio.im].map(|part| (1e3 * part).round() as f32 / 1e3)
}

/// The spectra of a mid and a side signal.
pub struct Spectra {
    mid: Vec<Complex64>,
    side: Vec<Complex64>,
    bin_hz: f64,
}

impl Spectra {
    pub fn new(sound: &MidSide, rate_hz: f64) -> Self {
        let size = fast_size(sound.mid.len());
        let [mid, side] = [&sound.mid, &sound.side].map(|x| spectrum(x.iter().copied(), size));
        Self { mid, side, bin_hz: rate_hz / size as f64 }
    }

    /// The side over the mid, within a resonance at `hz`. Its real part keeps the balance of left
    /// and right, and its size keeps the side's power, also where the two are not coherent.
    pub fn ratio(&self, hz: f64, half_width_hz: f64) -> Complex64 {
        let (centre, width) = (hz / self.bin_hz, (half_width_hz / self.bin_hz).max(1.0));
        let bins = (centre - REACH * width) as usize
            ..self.mid.len().min((centre + REACH * width) as usize + 1);
        let (mut cross, mut mid, mut side) = (Complex64::ZERO, 1e-300, 0.0);
        for bin in bins {
            let weight = 1.0 / (1.0 + ((bin as f64 - centre) / width).powi(2));
            cross += weight * self.side[bin] * self.mid[bin].conj();
            mid += weight * self.mid[bin].norm_sqr();
            side += weight * self.side[bin].norm_sqr();
        }
        let balance = cross.re / mid;
        Complex64::new(balance, (side / mid - balance * balance).max(0.0).sqrt().copysign(cross.im))
    }

    /// The share of all power that lies where the side is over `ratio` times the mid. Each bin is
    /// taken with its neighbours, as a lone one can be near zero by chance.
    pub fn share_beyond(&self, ratio: f64) -> f64 {
        let power = |bins: &[Complex64]| bins.iter().map(Complex64::norm_sqr).sum::<f64>();
        let (mut beyond, mut all) = (0.0, 1e-300);
        for (mid, side) in self.mid.chunks(NEIGHBOURS).zip(self.side.chunks(NEIGHBOURS)) {
            let (mid, side) = (power(mid), power(side));
            all += mid + side;
            beyond += if side > ratio * ratio * mid { side } else { 0.0 };
        }
        beyond / all
    }
}
