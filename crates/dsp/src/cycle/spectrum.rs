//! The amplitudes of a cycle's harmonics at one pitch, brought to the brightness that was asked.

use super::layout::{BANDS, BODY_PER_BAND, DETAIL, DETAILS, ENVELOPE, HARMONICS, TOP_HZ, band_of};
use super::timbre::Timbre;
use crate::base::math::{self, OCTAVES_PER_DB};
use crate::base::slices::{NARROW, add_scaled, sum_of};

/// The steepest tilt that may be added to meet a brightness, as a power of the harmonic number.
const STEEPEST: f32 = 3.0;
/// From no tilt, Newton's method is within 1% after this many steps.
const CLOSING_STEPS: usize = 4;
/// A brightness this near, in octaves, needs no further step.
const CLOSE_ENOUGH: f32 = 0.004;
/// Harmonics fade out over this share of the range below [`TOP_HZ`], so that none enters with a jump.
const TOP_FADE: f32 = 0.1;
/// At a pitch far from any recorded, the spectrum's peaks and dips lose this share of their depth.
const UNSURE_FLATTENING: f32 = 0.14;
/// The most that a held note's motion moves a harmonic.
const WIDEST_SWAY_DB: f32 = 18.0;

/// The levels that all of an instrument's cycles share: by frequency, and by harmonic number.
#[derive(Clone, Debug)]
pub(super) struct MeanSpectrum {
    pub body_db: [f32; BANDS * BODY_PER_BAND],
    pub series_db: [f32; DETAILS],
}

/// The harmonics below [`TOP_HZ`], whatever the sample rate.
#[derive(Clone, Debug)]
pub(super) struct Spectrum {
    count: usize,
    amplitudes: [f32; HARMONICS],
    numbers: [f32; HARMONICS],
    /// `log2` of each number.
    octaves: [f32; HARMONICS],
}

impl Default for Spectrum {
    fn default() -> Self {
        let numbers = std::array::from_fn(|k| (k + 1) as f32);
        Self { count: 1, amplitudes: [1.0; _], numbers, octaves: numbers.map(f32::log2) }
    }
}

impl Spectrum {
    /// Reads `timbre` at the harmonics of `pitch_hz`, with the resonances `formant` times as high.
    #[inline(always)]
    pub fn lay_out(&mut self, mean: &MeanSpectrum, timbre: &Timbre, pitch_hz: f32, formant: f32) {
        let (levels, contrast) = (&timbre.levels, 1.0 - UNSURE_FLATTENING * timbre.remoteness);
        self.count = ((TOP_HZ / pitch_hz) as usize).clamp(1, HARMONICS);
        let (values, numbers) = (&mut self.amplitudes[..self.count], &self.numbers);
        let spacing_hz = pitch_hz / formant;
        values.iter_mut().zip(numbers).for_each(|(band, k)| *band = band_of(k * spacing_hz));
        for value in values.iter_mut() {
            let body = math::read(&mean.body_db, *value * BODY_PER_BAND as f32);
            *value = body + math::read(&levels[ENVELOPE], *value);
        }
        add_scaled(values, 1.0, &mean.series_db);
        add_scaled(values, 1.0, &levels[DETAIL]);
        let share_of_top = (pitch_hz / TOP_HZ).max(1.0 / (HARMONICS + 1) as f32);
        for (value, k) in values.iter_mut().zip(numbers) {
            let fade = ((1.0 - k * share_of_top) / TOP_FADE).clamp(1e-3, 1.0);
            *value = fade * math::exp2((*value * contrast * OCTAVES_PER_DB).clamp(-24.0, 16.0));
        }
    }

    /// The amplitudes, from the fundamental up.
    pub fn amplitudes(&self) -> &[f32] {
        &self.amplitudes[..self.count]
    }

    /// The amplitude-weighted mean harmonic number.
    #[inline(always)]
    pub fn brightness(&self) -> f32 {
        let amplitudes = self.amplitudes();
        sum_of::<NARROW>(amplitudes, &self.numbers, |a, k| a * k)
            / sum_of::<NARROW>(amplitudes, amplitudes, |a, _| a)
    }

    /// Tilts the harmonics until they have `brightness`, and returns the tilt as a power of their
    /// number.
    #[inline(always)]
    pub fn close_on(&mut self, brightness: f32) -> f32 {
        // Against log2(brightness − 1) the tilt is nearly a straight line, even close to a sine.
        let wanted = math::log2((brightness - 1.0).max(0.01));
        let mut total = 0.0;
        for _ in 0..CLOSING_STEPS {
            let (mut sums, count) = ([[0.0; NARROW]; 4], self.count);
            let padded = count.next_multiple_of(NARROW);
            self.amplitudes[count..padded].fill(0.0);
            let chunks = self.amplitudes[..padded].as_chunks::<NARROW>().0.iter();
            let numbers = self.numbers.as_chunks::<NARROW>().0;
            let octaves = self.octaves.as_chunks::<NARROW>().0;
            for ((a, k), octaves) in chunks.zip(numbers).zip(octaves) {
                for lane in 0..NARROW {
                    let above = a[lane] * (k[lane] - 1.0);
                    sums[0][lane] += a[lane];
                    sums[1][lane] += above;
                    sums[2][lane] += a[lane] * octaves[lane];
                    sums[3][lane] += above * octaves[lane];
                }
            }
            let [all, above, all_octaves, above_octaves] =
                sums.map(|s| s.iter().sum::<f32>() + 1e-30);
            let miss = wanted - math::log2(above / all);
            if miss.abs() < CLOSE_ENOUGH {
                break;
            }
            let slope = (above_octaves / above - all_octaves / all).max(0.1);
            let step = (total + (miss / slope).clamp(-1.0, 1.0)).clamp(-STEEPEST, STEEPEST) - total;
            self.tilt(step);
            total += step;
        }
        total
    }

    /// Multiplies each harmonic by its number to the `power`.
    #[inline(always)]
    pub fn tilt(&mut self, power: f32) {
        for (amplitude, octaves) in self.amplitudes[..self.count].iter_mut().zip(&self.octaves) {
            *amplitude *= math::exp2(power * octaves);
        }
    }

    /// Changes each harmonic of a normalised spectrum by its entry in `gains_db`. Higher harmonics
    /// take the upper half of the entries again and again. Returns the RMS that this leaves.
    #[inline(always)]
    pub fn sway(&mut self, gains_db: &[f32; DETAILS]) -> f32 {
        let gains = gains_db.map(|db| math::amplitude(db.clamp(-WIDEST_SWAY_DB, WIDEST_SWAY_DB)));
        let amplitudes = &mut self.amplitudes[..self.count];
        for (n, chunk) in amplitudes.chunks_mut(DETAILS / 2).enumerate() {
            let gains = &gains[n.min(1) * DETAILS / 2..];
            chunk.iter_mut().zip(gains).for_each(|(amplitude, gain)| *amplitude *= gain);
        }
        (0.5 * sum_of::<NARROW>(amplitudes, amplitudes, |a, _| a * a)).sqrt()
    }

    /// Moves each harmonic `share` of the way to that of `other`, which has the same pitch. Their
    /// roots are blended, which is about how loud they seem, so that a gap in one is no hole in both.
    #[inline(always)]
    pub fn blend(&mut self, other: &Self, share: f32) {
        for (own, other) in self.amplitudes.iter_mut().zip(other.amplitudes()) {
            *own = math::lerp(own.sqrt(), other.sqrt(), share).powi(2);
        }
        self.normalise();
    }

    /// Scales the harmonics so that their sum has an RMS of 1.
    #[inline(always)]
    pub fn normalise(&mut self) {
        let amplitudes = &mut self.amplitudes[..self.count];
        let scale = (2.0 / (sum_of::<NARROW>(amplitudes, amplitudes, |a, _| a * a) + 1e-30)).sqrt();
        amplitudes.iter_mut().for_each(|amplitude| *amplitude *= scale);
    }
}
