//! Brings the input to a fixed low rate with a windowed-sinc filter, so that an analysis costs and
//! behaves the same at every sample rate.

use std::f64::consts::{PI, TAU};

use pulp::{Simd, WithSimd};

use super::history::History;
use super::simd::arch;
use super::slices::{Slide, dot};

/// Between the usual rates, every phase that occurs is tabulated. Between others the table is this
/// fine, which keeps timing errors 70 dB down at 5 kHz.
const PHASES_PER_S: f64 = 3e7;
/// The most samples that are filtered at once.
const RUN: usize = 4 * Slide::GROUP;

/// A polyphase filter. Output sample `m` describes the instant `m / to_hz`.
pub(crate) struct Resampler {
    kernels: Vec<f32>,
    taps: usize,
    phases: usize,
    ratio: f64,
}

impl Resampler {
    /// The response is 6 dB down at `cutoff_hz`, and the filter looks `reach_s` to either side.
    pub fn new(from_hz: f64, to_hz: f64, cutoff_hz: f64, reach_s: f64) -> Self {
        let ratio = from_hz / to_hz;
        let reach = (reach_s * from_hz).max(8.0);
        let taps = (2.0 * reach / 16.0).ceil() as usize * 16;
        let repeats = |phases: &usize| (*phases as f64 * from_hz) % to_hz == 0.0;
        let most = (PHASES_PER_S / from_hz).ceil() as usize;
        let phases = (1..most).find(repeats).unwrap_or(most);
        let cutoff = (cutoff_hz / from_hz).min(0.5 - 1.0 / reach);
        let mut kernels = Vec::with_capacity(taps * phases);
        for phase in 0..phases {
            let centre = (taps / 2 - 1) as f64 + phase as f64 / phases as f64;
            let kernel = (0..taps).map(|tap| windowed_sinc(tap as f64 - centre, cutoff, reach));
            let gain: f64 = kernel.clone().sum();
            kernels.extend(kernel.map(|tap| (tap / gain) as f32));
        }
        Self { kernels, taps, phases, ratio }
    }

    /// Passes samples on as they are.
    pub fn identity() -> Self {
        Self { kernels: Vec::new(), taps: 0, phases: 1, ratio: 1.0 }
    }

    /// How many input samples must have arrived before the first `outputs` samples can be made.
    pub fn inputs_for(&self, outputs: i64) -> i64 {
        ((outputs - 1) as f64 * self.ratio) as i64 + self.taps as i64 / 2 + 1
    }

    /// Fills `output` with the samples from index `first` on.
    pub fn read(&self, input: &History, first: i64, output: &mut [f32]) {
        if self.taps == 0 {
            let input = input.stretch(first, output.len());
            return output.iter_mut().zip(input).for_each(|(to, &x)| *to = x);
        }
        if self.ratio == 1.0 && output.len() + self.taps <= RUN {
            return self.filter(input, first, output);
        }
        arch().dispatch(Read { resampler: self, input, first, output });
    }

    /// At an unchanged rate, many outputs are made at once.
    fn filter(&self, input: &History, first: i64, output: &mut [f32]) {
        let (mut signal, mut filtered) = ([0.0; 2 * RUN], [0.0; RUN]);
        let needed = input.stretch(first + 1 - self.taps as i64 / 2, output.len() + self.taps - 1);
        signal[..needed.len()].copy_from_slice(needed);
        arch().dispatch(Slide { taps: &self.kernels, signal: &signal, output: &mut filtered });
        output.copy_from_slice(&filtered[..output.len()]);
    }
}

struct Read<'a> {
    resampler: &'a Resampler,
    input: &'a History,
    first: i64,
    output: &'a mut [f32],
}

impl WithSimd for Read<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let &Resampler { ref kernels, taps, phases, ratio } = self.resampler;
        let origin = (self.first as f64 * ratio) as i64;
        let span = (self.output.len() as f64 * ratio) as usize + taps + 2;
        let start = origin + 1 - taps as i64 / 2;
        let input = self.input.stretch(start, span.min((self.input.end() - start).max(0) as usize));
        for (index, output) in (self.first..).zip(self.output) {
            // The nudge keeps rounding from choosing the phase before.
            let position = index as f64 * ratio - origin as f64 + 1e-4 / phases as f64;
            let whole = position as i32;
            let phase =
                (((position - f64::from(whole)) * phases as f64) as i32 as usize).min(phases - 1);
            let signal = input.get(whole as usize..).unwrap_or_default();
            *output = dot(simd, &kernels[phase * taps..][..taps], signal);
        }
    }
}

/// A low-pass kernel at `x` samples from its centre: a sinc with its corner at `cutoff` cycles a
/// sample, under a Blackman window that reaches `reach` samples to either side. Its peak is 1.
pub fn windowed_sinc(x: f64, cutoff: f64, reach: f64) -> f64 {
    let angle = PI * (x / reach).clamp(-1.0, 1.0);
    let blackman = 0.42 + 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos();
    blackman * if x == 0.0 { 1.0 } else { (TAU * cutoff * x).sin() / (TAU * cutoff * x) }
}
