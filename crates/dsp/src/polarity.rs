//! Turns back a channel that was recorded upside down, so that it does not cancel the others.

use crate::Recording;

/// A channel is turned over once its correlation with an earlier one falls below the first, and
/// is turned back above the second. Spaced microphones stay above the first.
const INVERTED: (f64, f64) = (-0.8, -0.4);
/// A change of sign is spread over this many samples.
const RAMP: usize = 64;

/// Corrects the polarity of channels that come block by block. The first is never changed.
#[derive(Clone, Debug)]
pub struct Polarity {
    channels: Vec<Channel>,
    has_begun: bool,
}

#[derive(Clone, Copy, Debug)]
struct Channel {
    energy: f64,
    /// The sum of its products with the loudest channel before it.
    product: f64,
    sign: f32,
}

impl Polarity {
    /// For this many channels.
    pub fn new(channels: usize) -> Self {
        let channel = Channel { energy: 0.0, product: 0.0, sign: 1.0 };
        Self { channels: vec![channel; channels], has_begun: false }
    }

    /// Corrects `block` in place, judging by it and all blocks before. It does not allocate.
    pub fn correct(&mut self, block: &mut [impl AsMut<[f32]>]) {
        if block.len() < 2 {
            return;
        }
        let mut loudest: Option<(&[f32], f64)> = None;
        for (channel, samples) in self.channels.iter_mut().zip(block) {
            let samples = samples.as_mut();
            channel.energy += covariance(samples, samples);
            if let Some((reference, energy)) = loudest {
                channel.product += covariance(reference, samples);
                let bar = if channel.sign > 0.0 { INVERTED.0 } else { INVERTED.1 };
                let is_inverted = channel.product < bar * (channel.energy * energy).sqrt();
                let sign = if is_inverted { -1.0 } else { 1.0 };
                let from = if self.has_begun { channel.sign } else { sign };
                for (n, sample) in samples.iter_mut().enumerate() {
                    *sample *= from + (sign - from) * n.min(RAMP) as f32 / RAMP as f32;
                }
                channel.sign = sign;
            }
            if loudest.is_none_or(|(_, energy)| channel.energy > energy) {
                loudest = Some((samples, channel.energy));
            }
        }
        self.has_begun = true;
    }
}

/// The sum of products, with DC and samples that are not finite left out.
fn covariance(a: &[f32], b: &[f32]) -> f64 {
    let (mut count, mut sum_a, mut sum_b, mut products) = (0.0, 0.0, 0.0, 0.0);
    for (&a, &b) in a.iter().zip(b).filter(|(a, b)| a.is_finite() && b.is_finite()) {
        let (a, b) = (f64::from(a), f64::from(b));
        (count, sum_a, sum_b, products) = (count + 1.0, sum_a + a, sum_b + b, products + a * b);
    }
    products - sum_a * sum_b / f64::max(count, 1.0)
}

impl Recording {
    /// The channels heard as one: their mean, with any that is inverted turned back.
    pub fn mixdown(&self) -> Vec<f32> {
        let mut corrected = self.clone();
        Polarity::new(self.channels.len()).correct(&mut corrected.channels);
        corrected.mixed()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tone(gain: f32, phase: f32, offset: f32) -> Vec<f32> {
        (0..4000).map(|n| offset + gain * (0.1 * n as f32 + phase).sin()).collect()
    }

    #[test]
    fn an_inverted_channel_mixes_as_if_it_were_not() {
        for gains in [&[1.0, -1.0][..], &[0.3, -1.0], &[0.0, 1.0, -1.0, 0.5], &[1.0, -1.0, -1.0]] {
            let of = |gain: fn(f32) -> f32| Recording {
                rate_hz: 8000.0,
                channels: gains.iter().map(|&g| tone(gain(g), 0.0, 0.0)).collect(),
            };
            assert_eq!(of(|gain| gain).mixdown(), of(f32::abs).mixed(), "{gains:?}");
        }
    }

    #[test]
    fn spaced_microphones_and_opposite_offsets_are_left_alone() {
        for (phase, offset) in [(2.0, 0.0), (0.0, 9.0)] {
            let channels = vec![tone(1.0, 0.0, offset), tone(1.0, phase, -offset)];
            let recording = Recording { rate_hz: 8000.0, channels };
            assert_eq!(recording.mixdown(), recording.mixed());
        }
    }

    #[test]
    fn a_stream_is_corrected_in_the_block_in_which_its_sound_begins() {
        let mut polarity = Polarity::new(2);
        polarity.correct(&mut [tone(1e-3, 0.0, 0.0), tone(1e-3, 0.0, 0.0)]);
        let mut block = [tone(0.5, 0.0, 0.0), tone(-0.5, 0.0, 0.0)];
        polarity.correct(&mut block);
        assert_eq!(block[0][RAMP..], block[1][RAMP..]);
    }
}
