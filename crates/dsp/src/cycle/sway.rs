//! The random motion of a held note. It is filtered noise, so it never repeats.

use super::habits::Motion;
use super::layout::DETAILS;
use crate::base::random::{Random, random};
use crate::base::slices::NARROW;
use crate::base::smoothing::settled_share;

const SPEEDS: usize = Motion::SPEEDS_HZ.len();
/// One source for each harmonic, then the shared ones, then the pitch's, in whole vectors.
const SOURCES: usize = (DETAILS + Motion::SHARED + 1).next_multiple_of(NARROW);
/// The band-pass filter below peaks where its time constant is this share of a period.
const TIME_PER_PERIOD: f32 = 0.088;
/// Its high-pass is this many times as slow as its two low-passes, and leaves this share of the
/// amplitude.
const HIGH_PASS: (f32, f32) = (3.0, 0.75);

/// For each speed, sources with a variance of about 1.
#[derive(Clone)]
pub(super) struct Sway {
    /// The outputs of three one-pole filters in a row.
    states: [[[f32; SOURCES]; 3]; SPEEDS],
    random: Random,
}

impl Sway {
    /// One at rest.
    pub fn new(random: Random) -> Self {
        Self { states: [[[0.0; _]; _]; _], random }
    }

    #[inline(always)]
    pub fn advance(&mut self, elapsed_s: f32) {
        for ([first, second, mean], hz) in self.states.iter_mut().zip(Motion::SPEEDS_HZ) {
            let time_s = TIME_PER_PERIOD / hz;
            let (share, slower) =
                (settled_share(elapsed_s, time_s), settled_share(elapsed_s, HIGH_PASS.0 * time_s));
            // An even draw has a variance of a third.
            let kept = (1.0 - share).powi(2);
            let drive = (3.0 * (1.0 - kept).powi(3) / (1.0 + kept)).sqrt() / (share * HIGH_PASS.1);
            let seed = self.random.bits() as u32;
            for n in 0..SOURCES {
                first[n] += drive * random(seed.wrapping_add(n as u32)) - share * first[n];
                second[n] += share * (first[n] - second[n]);
                mean[n] += slower * (second[n] - mean[n]);
            }
        }
    }

    /// Adds `depth` times `motion` at the speed with this index to `harmonics_db`, and returns what
    /// it does to the pitch, in cents.
    #[inline(always)]
    pub fn add(
        &self,
        speed: usize,
        motion: &Motion,
        depth: f32,
        harmonics_db: &mut [f32; DETAILS],
    ) -> f32 {
        let [_, second, mean] = &self.states[speed];
        let source = |n: usize| depth * (second[n] - mean[n]);
        let shared: [f32; Motion::SHARED] = std::array::from_fn(|way| source(DETAILS + way));
        for (k, db) in harmonics_db.iter_mut().enumerate() {
            *db += motion.own_db[k] * source(k);
            for (way, shared) in motion.shared_db.iter().zip(shared) {
                *db += way[k] * shared;
            }
        }
        motion.pitch_cents * source(DETAILS + Motion::SHARED)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_speed_has_the_depth_and_the_pace_that_it_states() {
        const TICK_S: f32 = 0.005;
        let motion = Motion { pitch_cents: 1.0, ..Motion::default() };
        for (speed, hz) in Motion::SPEEDS_HZ.into_iter().enumerate() {
            let (mut sway, ticks) = (Sway::new(Random(1)), (400.0 / hz / TICK_S) as usize);
            let next = |_| {
                sway.advance(TICK_S);
                sway.add(speed, &motion, 1.0, &mut [0.0; _])
            };
            let cents: Vec<f32> = (0..ticks).map(next).collect();
            let rms = (cents.iter().map(|x| x * x).sum::<f32>() / ticks as f32).sqrt();
            let rises = cents.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
            assert!((0.8..1.15).contains(&rms), "{hz} Hz: {rms}");
            assert!((400..1200).contains(&rises), "{hz} Hz: {rises}");
        }
    }
}
