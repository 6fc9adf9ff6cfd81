//! The input at a fixed rate, safe and without DC, handed on in hops of a fixed length.

use std::f64::consts::TAU;

use super::guard::{Guard, Overload};
use super::history::History;
use super::math::usable_rate;
use super::resample::Resampler;

/// The corner of the DC filter, which takes 0.15 dB from the lowest note.
const DC_CORNER_HZ: f64 = 5.0;
/// The low-pass corner as a share of the fixed rate.
const CUTOFF_SHARE: f64 = 0.47;
/// How many of the slower side's samples the filter looks to either side.
const FILTER_REACH: f64 = 24.0;
/// What remains of DC after rounding lies below this share of it.
const DC_RESIDUE: f64 = 1e-5;

pub(crate) struct Stream {
    guard: Guard,
    input: History,
    resampler: Resampler,
    overload: Overload,
    dc: f64,
    dc_step: f64,
    hop: Vec<f32>,
    output: History,
}

impl Stream {
    /// Turns `from_hz` into `to_hz`, `hop` samples at a time, and keeps the last `kept` of them.
    pub fn new(from_hz: f64, to_hz: f64, hop: usize, kept: usize) -> Self {
        super::simd::arch();
        let from_hz = usable_rate(from_hz);
        let resampler = if from_hz == to_hz {
            Resampler::identity()
        } else {
            Resampler::new(from_hz, to_hz, CUTOFF_SHARE * to_hz, FILTER_REACH / to_hz.min(from_hz))
        };
        Self {
            guard: Guard::default(),
            input: History::new(2 * resampler.inputs_for(hop as i64 + 1) as usize),
            resampler,
            overload: Overload::default(),
            dc: 0.0,
            dc_step: TAU * DC_CORNER_HZ / to_hz,
            hop: vec![0.0; hop],
            output: History::new(kept),
        }
    }

    pub fn reset(&mut self) {
        self.guard = Guard::default();
        self.overload = Overload::default();
        self.input.reset(0.0);
        self.output.reset(0.0);
    }

    pub fn output(&self) -> &History {
        &self.output
    }

    /// Calls `on_hop` with the index of the sample that completed each hop, and the output so far.
    pub fn process(&mut self, samples: &[f32], mut on_hop: impl FnMut(usize, &History)) {
        let mut safe = [0.0; 256];
        let mut done = 0;
        while done < samples.len() {
            let len = (self.missing().max(1) as usize).min(samples.len() - done).min(safe.len());
            self.guard.copy(&samples[done..][..len], &mut safe);
            if self.input.end() == 0 {
                self.input.reset(safe[0]);
                self.dc = f64::from(safe[0]);
            }
            self.input.push(&safe[..len]);
            done += len;
            while self.missing() <= 0 {
                self.take_hop();
                on_hop(done - 1, &self.output);
            }
        }
    }

    fn missing(&self) -> i64 {
        self.resampler.inputs_for(self.output.end() + self.hop.len() as i64) - self.input.end()
    }

    fn take_hop(&mut self) {
        self.resampler.read(&self.input, self.output.end(), &mut self.hop);
        if self.overload.ends_with(&self.hop) {
            self.dc = 0.0;
        }
        let floor = (DC_RESIDUE * self.dc.abs()).max(1e-12);
        let mut dc = self.dc;
        for x in &mut self.hop {
            let ac = f64::from(*x) - dc;
            dc += self.dc_step * ac;
            *x = if ac.abs() < floor { 0.0 } else { ac as f32 };
        }
        self.dc = if dc.abs() < 1e-20 { 0.0 } else { dc };
        self.output.push(&self.hop);
    }
}
