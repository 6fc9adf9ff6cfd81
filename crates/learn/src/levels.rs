//! A sound as the ear's bands hear it, and how far apart two sounds are in those terms.

use std::ops::Range;

use crate::fourier::{erb_number, erb_number_hz, fast_size, hann, spectrum};
use crate::parallel;

/// The frame that resolves both the ear's lowest bands and a strike's course.
pub const FRAME_S: f64 = 0.043;
/// The centre of the lowest band, in ERB numbers: 55 Hz.
const FIRST_BAND: f64 = 2.0;
/// What lies further below the loudest cell counts as silence, as a ratio of powers.
const AUDIBLE_RANGE: f64 = 1e-5;
const COMPARED_TOP_HZ: f64 = 16_000.0;

/// Short-time spectra. Frame `t` is centred on `t` hops, and a frame is four hops long.
#[derive(Clone)]
pub struct Analysis {
    pub rate_hz: f64,
    pub window: Vec<f64>,
    size: usize,
    /// For each bin, the band below it and its share in the one above.
    places: Vec<Option<(usize, f64)>>,
    pub bands: usize,
}

/// The power in each band of each frame.
pub type Levels = Vec<Vec<f64>>;

impl Analysis {
    pub fn new(rate_hz: f64, frame_s: f64, top_hz: f64) -> Self {
        let window = hann(4 * ((frame_s * rate_hz / 4.0) as usize).max(1));
        let (size, top_hz) = (fast_size(window.len()), top_hz.min(0.5 * rate_hz));
        let place = |k: usize| {
            // Counted from one band below the first.
            let number = erb_number(k as f64 * rate_hz / size as f64) - FIRST_BAND + 1.0;
            (number > 0.0).then(|| (number as usize, number.fract()))
        };
        let places = (0..=(top_hz / rate_hz * size as f64) as usize).map(place).collect();
        let bands = (erb_number(top_hz) - FIRST_BAND).max(0.0) as usize + 1;
        Self { rate_hz, window, size, places, bands }
    }

    /// The analysis by which sounds are compared.
    pub fn for_comparing(rate_hz: f64) -> Self {
        Self::new(rate_hz, FRAME_S, COMPARED_TOP_HZ)
    }

    pub fn hop(&self) -> usize {
        self.window.len() / 4
    }

    pub fn bin_hz(&self) -> f64 {
        self.rate_hz / self.size as f64
    }

    pub fn bins(&self) -> usize {
        self.places.len()
    }

    pub fn band_hz(band: usize) -> f64 {
        erb_number_hz(FIRST_BAND + band as f64)
    }

    /// Where `hz` lies among the bands.
    pub fn band_at(hz: f64) -> f64 {
        erb_number(hz) - FIRST_BAND
    }

    /// The power in each bin around sample `centre`. A steady sound's bins add up to its power.
    pub fn powers(&self, samples: &[f64], centre: usize) -> Vec<f64> {
        let at = |n: usize| samples.get((centre + n).wrapping_sub(self.window.len() / 2));
        let windowed = self.window.iter().enumerate().map(|(n, w)| w * at(n).unwrap_or(&0.0));
        let scale = 2.0 / (0.375 * (self.window.len() * self.size) as f64);
        spectrum(windowed, self.size)[..self.bins()].iter().map(|x| scale * x.norm_sqr()).collect()
    }

    /// Gathers the powers of bins into overlapping triangles, one ERB apart.
    pub fn gather(&self, powers: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut bands = vec![0.0; self.bands + 3];
        for (power, place) in powers.into_iter().zip(&self.places) {
            if let Some((below, share)) = *place {
                bands[below] += (1.0 - share) * power;
                bands[below + 1] += share * power;
            }
        }
        bands[1..=self.bands].to_vec()
    }

    pub fn levels(&self, samples: &[f64]) -> Levels {
        let centres = (0..samples.len().max(1)).step_by(self.hop());
        parallel::map(centres, |centre| self.gather(self.powers(samples, centre)))
    }
}

/// Runs of frames that grow with the time since the strike.
pub fn stretches(frames: usize) -> Vec<Range<usize>> {
    let after = |start: usize| (start < frames).then(|| start..(start + 1 + start / 8).min(frames));
    std::iter::successors(after(0), |last| after(last.end)).collect()
}

/// The mean of some frames.
pub fn mean(frames: &[Vec<f64>]) -> Vec<f64> {
    let band = |b: usize| frames.iter().map(|frame| frame[b]).sum::<f64>() / frames.len() as f64;
    (0..frames[0].len()).map(band).collect()
}

/// The power below which a cell is not heard.
fn floor(levels: &Levels) -> f64 {
    AUDIBLE_RANGE * levels.iter().flatten().fold(1e-300, |peak, &x| x.max(peak))
}

/// How many bands are audible in each frame.
pub fn audible_cells(levels: &Levels) -> Vec<usize> {
    let floor = floor(levels);
    levels.iter().map(|frame| frame.iter().filter(|&&power| power > floor).count()).collect()
}

/// The mean gap in dB over the cells in which either sound is audible, at equal total energy.
pub fn gap_db(reference: &Levels, other: &Levels) -> f64 {
    let total = |levels: &Levels| levels.iter().flatten().sum::<f64>();
    let scale = total(reference) / total(other).max(1e-300);
    let others = other.iter().flatten().map(|x| x * scale);
    mean_gap_db(reference.iter().flatten().copied().zip(others), floor(reference))
}

/// The mean gap in dB between pairs of powers, over those in which either is above `floor`.
pub fn mean_gap_db(pairs: impl Iterator<Item = (f64, f64)>, floor: f64) -> f64 {
    let audible = pairs.filter(|(a, b)| a.max(*b) > floor);
    let gaps = audible.map(|(a, b)| 10.0 * (a.max(floor) / b.max(floor)).log10().abs());
    let (sum, count) = gaps.fold((0.0, 0), |(sum, count), gap| (sum + gap, count + 1));
    sum / f64::from(count.max(1))
}

/// The [`gap_db`] between two sounds that start together.
pub fn mismatch_db(reference: &[f64], other: &[f64], rate_hz: f64) -> f64 {
    let analysis = Analysis::for_comparing(rate_hz);
    gap_db(&analysis.levels(reference), &analysis.levels(other))
}
