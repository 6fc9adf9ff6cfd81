//! Takes the ringing of earlier notes out of a strike.
//!
//! The spectrum just before the strike says where they ring and how fast they fade. From then on,
//! whatever is no louder than that forecast is theirs, and is removed.

use std::ops::Range;

use crate::fourier::{fast_size, hann, spectrum, waveform};

/// A frame this long tells partials 12 Hz apart.
const FRAME_S: f64 = 0.17;
/// The earlier notes' decay is measured over this many hops, and each level over [`LEVEL_HOPS`].
const DECAY_HOPS: usize = 8;
const LEVEL_HOPS: usize = 3;
/// A bin is removed up to the first multiple of the forecast power, and kept from the second.
const KEPT: (f64, f64) = (2.0, 6.0);
/// A bin with this many times the forecast power holds a new partial.
const NEW: f64 = 20.0;
/// A new object brings at least these shares of the added power, and of all, in new partials.
const LEAST_NEW: (f64, f64) = (0.25, 0.005);

/// What rings on from before a strike.
pub struct Ringing {
    window: Vec<f64>,
    /// Each bin's power one frame before the strike, and the factor by which it falls in a hop.
    powers: Vec<f64>,
    falls: Vec<f64>,
}

impl Ringing {
    /// Measures the sound before sample `start`. There is nothing to remove if the same object is
    /// struck again, since its partials are then the new strike's too.
    pub fn before(samples: &[f64], start: usize, rate_hz: f64) -> Option<Self> {
        let window = hann(4 * fast_size((0.25 * FRAME_S * rate_hz) as usize));
        let (size, hop) = (window.len() as isize, window.len() as isize / 4);
        let powers_from = |first: isize| -> Vec<f64> {
            spectrum(windowed(samples, first, &window), window.len())
                .iter()
                .map(|bin| bin.norm_sqr())
                .collect()
        };
        // The greatest of a few frames and of neighbouring bins is safe from beats.
        let level = |hops_back: usize| {
            let frames: Vec<_> = (hops_back..hops_back + LEVEL_HOPS)
                .map(|back| powers_from(start as isize - size - back as isize * hop))
                .collect();
            let bins = frames[0].len();
            let around = |bin: usize| {
                let near = frames.iter().flat_map(|f| &f[bin.saturating_sub(1)..bins.min(bin + 2)]);
                near.copied().fold(f64::MIN_POSITIVE, f64::max)
            };
            (0..bins).map(around).collect::<Vec<_>>()
        };
        let (powers, earlier) = (level(0), level(DECAY_HOPS));
        // Decays slow down, so only half of the measured rate is counted on.
        let fall = |(now, then): (&f64, &f64)| (now / then).min(1.0).powf(0.5 / DECAY_HOPS as f64);
        let falls = powers.iter().zip(&earlier).map(fall).collect();

        let (before, after) = (powers_from(start as isize - size), powers_from(start as isize));
        let pairs = after.iter().zip(&powers);
        let new: f64 = pairs.filter(|(after, old)| **after > NEW * **old).map(|pair| pair.0).sum();
        let [before, after] = [before, after].map(|powers| powers.iter().sum::<f64>());
        (new > (LEAST_NEW.0 * (after - before)).max(LEAST_NEW.1 * after)).then_some(Self {
            window,
            powers,
            falls,
        })
    }

    /// Its part of `channel` over `stretch`, which begins at the strike. `mix` is what was measured.
    pub fn within(&self, mix: &[f64], channel: &[f64], stretch: Range<usize>) -> Vec<f64> {
        let (size, hop) = (self.window.len(), self.window.len() / 4);
        let (mut forecast, mut ringing) =
            (self.powers.clone(), vec![0.0; stretch.len() + 2 * size]);
        // What follows the stretch is another strike, which must not reach back into it.
        let (mix, channel) = (&mix[..stretch.end], &channel[..stretch.end]);
        for offset in (hop..stretch.len() + size).step_by(hop) {
            let first = (stretch.start + offset) as isize - size as isize;
            let [guide, mut bins] = [mix, channel]
                .map(|samples| spectrum(windowed(samples, first, &self.window), size));
            for (((bin, guide), old), fall) in
                bins.iter_mut().zip(&guide).zip(&mut forecast).zip(&self.falls)
            {
                *old = (*old * fall).max(f64::MIN_POSITIVE);
                *bin *= ((KEPT.1 - guide.norm_sqr() / *old) / (KEPT.1 - KEPT.0)).clamp(0.0, 1.0);
            }
            // The squares of four overlapping Hann windows add up to 1.5.
            for ((sum, x), w) in ringing[offset..].iter_mut().zip(waveform(bins)).zip(&self.window)
            {
                *sum += x * w / 1.5;
            }
        }
        ringing[size..][..stretch.len()].to_vec()
    }
}

/// The frame that begins at `first`, with silence outside `samples`.
fn windowed(samples: &[f64], first: isize, window: &[f64]) -> impl Iterator<Item = f64> {
    let sample = move |n: isize| samples.get(n as usize).unwrap_or(&0.0);
    window.iter().zip(first..).map(move |(w, n)| w * sample(n))
}
