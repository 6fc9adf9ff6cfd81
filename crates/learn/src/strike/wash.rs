//! How much of a sound is a wash, and how much is clear lines.

use std::ops::Range;

use eigentone_dsp::base::sort;

use super::takes::Take;
use crate::fourier::{fast_size, hann, quantile, spectrum};

/// The stretches that are judged. Each is long enough to resolve a cymbal's lines.
pub const WINDOWS_S: [Range<f64>; 4] = [0.03..0.43, 0.15..1.15, 1.0..2.0, 2.0..4.0];
/// The median bin of a band of noise against its mean: `ln 2`, less a little for the band's slope.
const NOISE_MEDIAN: f64 = 0.65;

/// The spectra of a take in as many of the [`WINDOWS_S`] as it lasts for.
pub struct LongSpectra(Vec<Spectrum>);

struct Spectrum {
    bin_hz: f64,
    powers: Vec<f64>,
}

impl LongSpectra {
    pub fn new(take: &Take) -> Self {
        let spectrum_in = |window_s: &Range<f64>| {
            let [start, end] = [window_s.start, window_s.end].map(|s| (s * take.rate_hz) as usize);
            let samples = take.samples.get(start..end.min(take.samples.len()))?;
            (2 * samples.len() > end - start).then(|| {
                let size = fast_size(samples.len());
                let windowed = samples.iter().zip(hann(samples.len())).map(|(x, w)| x * w);
                let powers = spectrum(windowed, size).iter().map(|bin| bin.norm_sqr()).collect();
                Spectrum { bin_hz: take.rate_hz / size as f64, powers }
            })
        };
        Self(WINDOWS_S.iter().map_while(spectrum_in).collect())
    }

    /// For each window, the share of the power in `band_hz` that lies between the lines.
    pub fn wash_shares(&self, band_hz: Range<f64>) -> Vec<f64> {
        let share = |Spectrum { bin_hz, powers }: &Spectrum| {
            let bin = |hz: f64| ((hz / bin_hz) as usize).min(powers.len() - 1);
            let bins = &powers[bin(band_hz.start)..=bin(band_hz.end)];
            let mean = bins.iter().sum::<f64>() / bins.len() as f64;
            (quantile(bins.to_vec(), 0.5) / (NOISE_MEDIAN * mean + 1e-300)).clamp(1e-4, 1.0)
        };
        self.0.iter().map(share).collect()
    }

    /// How many hertz the strongest bins cover that hold nine tenths of the power, in that one of
    /// the [`WINDOWS_S`]. It is tens for a bell, a string or a tom, and thousands for a cymbal.
    pub fn occupied_hz(&self, window: usize) -> f64 {
        let Some(Spectrum { bin_hz, powers }) = self.0.get(window) else { return 0.0 };
        let mut sorted = powers.clone();
        sort::falling(&mut sorted, |&it| it);
        let mut left = 0.9 * sorted.iter().sum::<f64>();
        let strongest = sorted.iter().take_while(|&&power| {
            left -= power;
            left > 0.0
        });
        strongest.count() as f64 * bin_hz
    }
}

/// The wash's share at `time_s`, from its `shares` in the windows.
pub fn share_at(shares: &[f64], time_s: f64) -> f64 {
    let middles_s = WINDOWS_S.map(|window| 0.5 * (window.start + window.end));
    let later = middles_s[..shares.len()].partition_point(|&middle_s| middle_s < time_s);
    match (later.checked_sub(1), shares.get(later)) {
        (Some(k), Some(next)) => {
            let way = (time_s - middles_s[k]) / (middles_s[later] - middles_s[k]);
            shares[k] * (next / shares[k]).powf(way)
        }
        (Some(k), None) => shares[k],
        (None, first) => first.copied().unwrap_or(1.0),
    }
}
