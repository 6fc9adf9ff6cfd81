//! Streams an audio file as a stereo sidechain, at the rate of the render.

use eigentone_dsp::base::resample::windowed_sinc;
use eigentone_files::Error;
use eigentone_files::audio::Reader;

/// The zero crossings on each side of the resampler's Blackman-windowed sinc.
const CROSSINGS: f64 = 32.0;
/// Its cutoff, as a share of the lower Nyquist frequency. The window's skirt fits above it.
const CUTOFF: f64 = 0.91;
/// The points of its table from one crossing to the next.
const POINTS_PER_CROSSING: f64 = 512.0;

pub struct Input {
    reader: Reader,
    has_ended: bool,
    /// The frames of the file that are still needed, and the index of the first.
    frames: Vec<[f32; 2]>,
    first: usize,
    /// Frames of the file for each frame of the render.
    step: f64,
    given: u64,
    sinc: Vec<f32>,
}

impl Input {
    pub fn new(mut reader: Reader, rate_hz: f64) -> Self {
        reader.correct_polarity();
        let point = |n: usize| windowed_sinc(n as f64 / POINTS_PER_CROSSING, 0.5, CROSSINGS) as f32;
        let sinc = (0..=(CROSSINGS * POINTS_PER_CROSSING) as usize).map(point).collect();
        let step = reader.rate_hz() / rate_hz;
        Self { reader, has_ended: false, frames: Vec::new(), first: 0, step, given: 0, sinc }
    }

    /// Its length by the header, or 0.
    pub fn seconds(&self) -> f64 {
        self.reader.frames().unwrap_or(0) as f64 / self.reader.rate_hz()
    }

    pub fn frames_given(&self) -> u64 {
        self.given
    }

    /// Writes the next frames, as far as the file goes. Gives whether it filled both slices.
    pub fn fill(&mut self, [left, right]: [&mut [f32]; 2]) -> Result<bool, Error> {
        let cutoff = CUTOFF / self.step.max(1.0);
        let (from, reach) = (self.given as f64 * self.step, CROSSINGS / cutoff);
        self.load(from - reach, from + left.len() as f64 * self.step + reach)?;
        for (left, right) in left.iter_mut().zip(right) {
            let at = self.given as f64 * self.step - self.first as f64;
            let Some(&frame) = self.frames.get(at as usize) else { return Ok(false) };
            [*left, *right] = if self.step == 1.0 { frame } else { self.between(at, cutoff) };
            self.given += 1;
        }
        Ok(true)
    }

    fn load(&mut self, from: f64, to: f64) -> Result<(), Error> {
        while !self.has_ended && ((self.first + self.frames.len()) as f64) < to {
            let stale = (from as usize).saturating_sub(self.first).min(self.frames.len());
            self.frames.drain(..stale);
            self.first += stale;
            match self.reader.next_block()? {
                Some([left, right]) => {
                    self.frames.extend(left.iter().zip(right).map(|(l, r)| [*l, *r]))
                }
                Some(all) => {
                    let mean =
                        |n: usize| all.iter().map(|one| one[n]).sum::<f32>() / all.len() as f32;
                    self.frames.extend((0..all[0].len()).map(|n| [mean(n); 2]));
                }
                None => self.has_ended = true,
            }
        }
        Ok(())
    }

    /// The band-limited value at a place among the frames.
    fn between(&self, at: f64, cutoff: f64) -> [f32; 2] {
        let (reach, mut sum) = (CROSSINGS / cutoff, [0.0; 2]);
        for n in (at - reach) as usize..self.frames.len().min((at + reach) as usize + 1) {
            let place = (n as f64 - at).abs() * cutoff * POINTS_PER_CROSSING;
            if let Some(&[near, far]) = self.sinc.get(place as usize..place as usize + 2) {
                let weight = cutoff as f32 * (near + place.fract() as f32 * (far - near));
                sum = [0, 1].map(|side| sum[side] + weight * self.frames[n][side]);
            }
        }
        sum
    }
}
