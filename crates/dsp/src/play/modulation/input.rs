//! The sidechain's loudness, brightness and noisiness as sources. They work whether or not the
//! sidechain also plays the instrument.

use crate::base::TICK;
use crate::base::math::limit;
use crate::follow::{Follower, PitchRange};

/// The loudness that reads 0. Below it there is no brightness or noisiness either.
const QUIET_DB: f32 = -60.0;
/// The centroids that read 0 and 1.
const CENTROID_HZ: (f32, f32) = (100.0, 10_000.0);

pub struct InputFeatures {
    follower: Follower,
    /// The latest loudness, brightness and noisiness, each from 0 to 1.
    pub values: [f32; 3],
}

impl InputFeatures {
    pub fn new(rate_hz: f32) -> Self {
        Self { follower: Follower::new(rate_hz.into(), PitchRange::FULL), values: [0.0; 3] }
    }

    pub fn reset(&mut self) {
        self.follower.reset();
        self.values = [0.0; 3];
    }

    /// Follows `frames` frames, at most a tick's. Input that is too short is followed by silence.
    pub fn listen(&mut self, input: [&[f32]; 2], frames: usize) {
        let mut mono = [0.0; TICK];
        for side in input {
            mono.iter_mut().zip(side).for_each(|(sum, x)| *sum += 0.5 * x);
        }
        let mut latest = None;
        self.follower.process(&mono[..frames.min(TICK)], |_, frame| latest = Some(frame.gesture));
        let Some(gesture) = latest else { return };
        let centroid_hz = gesture.brightness * self.follower.last_pitch_hz();
        let brightness = (centroid_hz / CENTROID_HZ.0).ln() / (CENTROID_HZ.1 / CENTROID_HZ.0).ln();
        let loudness = 1.0 - gesture.loudness_db / QUIET_DB;
        let values =
            if loudness > 0.0 { [loudness, brightness, gesture.noisiness] } else { [0.0; 3] };
        self.values = values.map(|value| limit(value, 0.0, 1.0));
    }
}
