//! A stretch of sound in memory.

/// Audio with one or more channels of equal length.
#[derive(Clone, Debug, PartialEq)]
pub struct Recording {
    /// Samples a second.
    pub rate_hz: f64,
    /// One vector of samples for each channel.
    pub channels: Vec<Vec<f32>>,
}

impl Recording {
    /// A recording of one channel.
    pub fn mono(rate_hz: f64, samples: Vec<f32>) -> Self {
        Self { rate_hz, channels: vec![samples] }
    }

    /// The number of samples in each channel.
    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    /// How long it lasts.
    pub fn seconds(&self) -> f64 {
        self.frames() as f64 / self.rate_hz
    }

    /// The mean of the channels. A sample that is NaN or infinite counts as silence.
    pub fn mixed(&self) -> Vec<f32> {
        let share = 1.0 / self.channels.len().max(1) as f32;
        let mut mix = vec![0.0; self.frames()];
        for channel in &self.channels {
            for (sum, sample) in mix.iter_mut().zip(channel).filter(|(_, x)| x.is_finite()) {
                *sum += share * sample;
            }
        }
        mix
    }
}
