//! The variance of a stochastic period table, played as noise with the cluster's spectrum: grains of
//! random phase, overlapped by half.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use num_complex::Complex32;
use realfft::ComplexToReal;

use super::layout::{BANDS, TOP_HZ, band_of, hz_of};
use crate::base::fft;
use crate::base::math;
use crate::base::random::Random;
use crate::base::slices::{NARROW, sum_of};

/// Long enough to tell the bands below a low note, and short enough for a consonant.
const GRAIN_S: f32 = 0.022;
/// Levels are held within this, whatever a file says, so that their powers can be added.
const WIDEST_DB: f32 = 150.0;
/// The lowest bin that sounds, so that the window spreads next to nothing below 20 Hz.
const LOWEST_HZ: f32 = 60.0;
/// Between these multiples of the pitch, noise clings to the harmonics and moves with them. Below is
/// the room's rumble and above is hiss, and both stay put.
const FOLLOWS_PITCH: (f32, f32) = (0.25, 30.0);

/// Noise with a power of 1, less what lies above half the sample rate.
#[derive(Clone)]
pub(super) struct Noise {
    transform: Arc<dyn ComplexToReal<f32>>,
    /// Where each bin below [`TOP_HZ`] lies among the bands.
    places: Vec<f32>,
    first_bin: usize,
    bands_hz: [f32; BANDS],
    /// Turns a band's power into that of one bin, in dB.
    per_bin_db: [f32; BANDS],
    /// The rising half of a sine window.
    window: Vec<f32>,
    turns: Box<[Complex32; 256]>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
    grain: Vec<f32>,
    /// The last grain's second half.
    tail: Vec<f32>,
    ready: Vec<f32>,
    played: usize,
    /// After a reset, how far into its first grain the noise begins.
    head_start: Option<usize>,
    /// Each band's share of the power, in dB.
    shares_db: [f32; BANDS],
    random: Random,
}

impl Noise {
    pub fn new(rate_hz: f32) -> Self {
        let size = 1usize << (GRAIN_S * rate_hz).log2().round().max(4.0) as u32;
        let (transform, bin_hz) = (fft::inverse(size), rate_hz / size as f32);
        let width_hz = |band: usize| hz_of(band as f32 + 0.5) - hz_of(band as f32 - 0.5);
        let sounding = (size / 2).min((TOP_HZ / bin_hz) as usize);
        Self {
            places: (0..sounding).map(|bin| band_of(bin as f32 * bin_hz)).collect(),
            first_bin: (LOWEST_HZ / bin_hz).round().max(1.0) as usize,
            bands_hz: std::array::from_fn(|band| hz_of(band as f32)),
            // Each bin also stands for its mirror image.
            per_bin_db: std::array::from_fn(|band| 10.0 * (0.5 * bin_hz / width_hz(band)).log10()),
            window: (0..size / 2).map(|n| (PI * (n as f32 + 0.5) / size as f32).sin()).collect(),
            turns: Box::new(std::array::from_fn(|n| Complex32::cis(TAU * n as f32 / 256.0))),
            bins: transform.make_input_vec(),
            scratch: transform.make_scratch_vec(),
            grain: vec![0.0; size],
            tail: vec![0.0; size / 2],
            ready: vec![0.0; size / 2],
            played: size / 2,
            head_start: Some(0),
            shares_db: [0.0; _],
            random: Random::default(),
            transform,
        }
    }

    /// Starts afresh. Seeds also differ in when their grains fall due, which evens a chord's load.
    pub fn reset(&mut self, random: Random) {
        self.random = random;
        self.resume();
    }

    /// Drops the grains that were made before a silence.
    pub fn resume(&mut self) {
        self.head_start = Some(self.random.bits() as usize % self.ready.len());
    }

    /// Takes the spectrum for the grains to come, and returns the power that `levels_db` add up to.
    #[inline(always)]
    pub fn colour(&mut self, levels_db: &[f32]) -> f32 {
        for (share, level) in self.shares_db.iter_mut().zip(levels_db) {
            *share = level.clamp(-WIDEST_DB, WIDEST_DB);
        }
        let power = sum_of::<NARROW>(&self.shares_db, levels_db, |db, _| math::amplitude(2.0 * db));
        let total_db = math::log2(power) / (2.0 * math::OCTAVES_PER_DB);
        self.shares_db.iter_mut().for_each(|share| *share -= total_db);
        power
    }

    /// As [`colour`](Self::colour), for a note `octaves` above the one with which `levels_db` were
    /// heard. Above the fundamental the noise is tilted by the `tilt` power of the frequency, and below
    /// `rumble` times the pitch it falls by 12 dB an octave.
    #[inline(always)]
    pub fn colour_for_note(
        &mut self,
        levels_db: &[f32],
        pitch_hz: f32,
        octaves: f32,
        tilt: f32,
        rumble: f32,
    ) -> f32 {
        let (mut places, mut moved) = ([0.0; BANDS], [0.0; BANDS]);
        for ((place, db), hz) in places.iter_mut().zip(&mut moved).zip(self.bands_hz) {
            let number = hz / pitch_hz;
            let (low, high) =
                ((number / FOLLOWS_PITCH.0).powi(4), (number / FOLLOWS_PITCH.1).powi(2));
            *place = band_of(hz * math::exp2(-octaves * low / ((1.0 + low) * (1.0 + high))));
            let cut = math::log2((rumble / (number + 0.01)).max(1.0));
            *db = (tilt * math::log2(number.max(1.0)) - 2.0 * cut) / math::OCTAVES_PER_DB;
        }
        moved.iter_mut().zip(places).for_each(|(db, place)| *db += math::read(levels_db, place));
        self.colour(&moved)
    }

    /// The share of the power above `hz`.
    #[inline(always)]
    pub fn share_above(&self, hz: f32) -> f32 {
        let edge = band_of(hz);
        let above = |db: f32, band: f32| math::amplitude(2.0 * db) * (band - edge).clamp(0.0, 1.0);
        sum_of::<NARROW>(
            &self.shares_db,
            &std::array::from_fn::<_, BANDS, _>(|band| band as f32),
            above,
        )
    }

    /// The next samples.
    #[inline(always)]
    pub fn fill(&mut self, mut out: &mut [f32]) {
        while !out.is_empty() {
            if self.head_start.is_some() || self.played == self.ready.len() {
                self.advance();
            }
            let count = out.len().min(self.ready.len() - self.played);
            let (now, later) = out.split_at_mut(count);
            now.copy_from_slice(&self.ready[self.played..][..count]);
            (out, self.played) = (later, self.played + count);
        }
    }

    #[inline(always)]
    fn advance(&mut self) {
        let head_start = self.head_start.take();
        for _ in 0..1 + usize::from(head_start.is_some()) {
            self.add_grain();
        }
        self.played = head_start.unwrap_or(0);
    }

    #[inline(always)]
    fn add_grain(&mut self) {
        let amplitudes: [f32; BANDS] = std::array::from_fn(|band| {
            math::amplitude(self.shares_db[band] + self.per_bin_db[band])
        });
        self.bins.fill(Complex32::ZERO);
        let (bins, places) = (&mut self.bins[self.first_bin..], &self.places[self.first_bin..]);
        for (bins, places) in bins.chunks_mut(8).zip(places.chunks(8)) {
            let turns = self.random.bits().to_le_bytes();
            for ((bin, &place), turn) in bins.iter_mut().zip(places).zip(turns) {
                *bin = self.turns[usize::from(turn)] * math::read(&amplitudes, place);
            }
        }
        // It fails only on wrong lengths, or on a first or last bin that is not real.
        let _ =
            self.transform.process_with_scratch(&mut self.bins, &mut self.grain, &mut self.scratch);
        let (rising, falling) = self.grain.split_at(self.ready.len());
        for (((ready, tail), x), window) in
            self.ready.iter_mut().zip(&self.tail).zip(rising).zip(&self.window)
        {
            *ready = tail + x * window;
        }
        for ((tail, x), window) in self.tail.iter_mut().zip(falling).zip(self.window.iter().rev()) {
            *tail = x * window;
        }
    }
}
