//! The spectrum on a logarithmic frequency axis (Freeman 2003, on windows, amplitudes and aliasing).
//!
//! A Blackman-Harris window keeps leakage 92 dB down. Each band shows the highest point of a
//! parabola through the nearest bins, so a sinusoid reads its true amplitude wherever it lies.

use std::sync::Arc;

use num_complex::Complex32;
use realfft::RealToComplex;

use crate::base::fft;
use crate::base::stream::Stream;
use crate::gesture::Gesture;

const RATE_HZ: f64 = 48_000.0;
const FRAME: usize = 8192;
const HOP: usize = 960;

/// The peak amplitude in each band in dBFS, so that a full-scale sine reads 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spectrum(pub [f32; Spectrum::BANDS]);

impl Spectrum {
    /// The number of bands, each about a quarter of a semitone wide.
    pub const BANDS: usize = 480;
    /// Where the first band begins.
    pub const LOWEST_HZ: f32 = 20.0;
    /// Where the last band ends.
    pub const HIGHEST_HZ: f32 = 20_000.0;
    /// The time from one spectrum to the next.
    pub const HOP_S: f64 = HOP as f64 / RATE_HZ;

    /// The frequency at `share` of the way along the bands.
    pub fn hz_at(share: f32) -> f32 {
        Self::LOWEST_HZ * (Self::HIGHEST_HZ / Self::LOWEST_HZ).powf(share)
    }

    /// How far along the bands `hz` lies, from 0 to 1.
    pub fn share_of(hz: f32) -> f32 {
        (hz / Self::LOWEST_HZ).ln() / (Self::HIGHEST_HZ / Self::LOWEST_HZ).ln()
    }
}

impl Default for Spectrum {
    fn default() -> Self {
        Self([Gesture::SILENCE_DB; Self::BANDS])
    }
}

/// Turns samples into spectra. Only [`SpectrumFollower::new`] allocates.
pub struct SpectrumFollower {
    stream: Stream,
    transform: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    frame: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
    /// The borders of the bands, in bins.
    edges: Vec<f32>,
}

impl SpectrumFollower {
    /// A follower for sound at `rate_hz`.
    pub fn new(rate_hz: f64) -> Self {
        let transform = fft::forward(FRAME);
        let window = fft::cosine_window(&fft::BLACKMAN_HARRIS, FRAME);
        let gain = 2.0 / (fft::BLACKMAN_HARRIS[0] * FRAME as f64);
        let edge = |band| Spectrum::hz_at(band as f32 / Spectrum::BANDS as f32);
        Self {
            stream: Stream::new(rate_hz, RATE_HZ, HOP, FRAME),
            window: window.iter().map(|weight| (gain * weight) as f32).collect(),
            frame: transform.make_input_vec(),
            bins: transform.make_output_vec(),
            scratch: transform.make_scratch_vec(),
            edges: (0..=Spectrum::BANDS)
                .map(|band| edge(band) * FRAME as f32 / RATE_HZ as f32)
                .collect(),
            transform,
        }
    }

    /// Forgets all that was heard, and starts again at time 0.
    pub fn reset(&mut self) {
        self.stream.reset();
    }

    /// Listens to `samples`, and calls `emit` with each spectrum and its instant in seconds.
    pub fn process(&mut self, samples: &[f32], mut emit: impl FnMut(f64, &Spectrum)) {
        self.stream.process(samples, |_, sound| {
            for ((to, w), x) in self.frame.iter_mut().zip(&self.window).zip(sound.latest(FRAME)) {
                *to = w * x;
            }
            // The lengths match, so this cannot fail.
            let _ = self.transform.process_with_scratch(
                &mut self.frame,
                &mut self.bins,
                &mut self.scratch,
            );
            for (power, bin) in self.frame.iter_mut().zip(&self.bins) {
                *power = bin.norm_sqr() + 1e-20;
            }
            let level =
                |band: usize| highest_db(&self.frame, self.edges[band], self.edges[band + 1]);
            emit(
                (sound.end() - FRAME as i64 / 2) as f64 / RATE_HZ,
                &Spectrum(std::array::from_fn(level)),
            );
        });
    }
}

/// The highest level between two fractional bins.
fn highest_db(power: &[f32], from: f32, to: f32) -> f32 {
    /// The main lobe's crest lies at most 0.83 dB above its highest bin.
    const MOST_GAIN_DB: f32 = 0.85;
    let (first, last) = ((from + 0.5) as usize, (to + 0.5) as usize);
    // The highest power goes along with its bin, so that no step waits to look it up.
    let higher = |best: (usize, f32), (bin, &here)| if here > best.1 { (bin, here) } else { best };
    let (bin, _) = (first..last + 1).zip(&power[first..]).fold((first, power[first]), higher);
    let [before, here, after] =
        [bin - 1, bin, bin + 1].map(|bin| 10.0 / std::f32::consts::LN_10 * power[bin].ln());
    let (slope, bend) = (0.5 * (after - before), before + after - 2.0 * here);
    let crest = if bend < 0.0 { -slope / bend } else { slope.signum() };
    let offset = crest.clamp(from - bin as f32, to - bin as f32).clamp(-0.5, 0.5);
    let level = here + offset * (slope + 0.5 * bend * offset);
    level.min(before.max(here).max(after) + MOST_GAIN_DB).max(Gesture::SILENCE_DB)
}
