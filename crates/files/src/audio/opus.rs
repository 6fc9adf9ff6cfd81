//! Decodes Opus packets, for which `symphonia` has containers but no codec. See RFC 7845.

use opus_rs::multistream::{ChannelMappingTable, MultistreamDecoder};

/// Opus is always decoded at this rate.
pub(super) const RATE_HZ: u32 = 48_000;
/// A packet holds at most 120 ms.
const MOST_FRAMES: usize = 5760;

pub(super) struct Opus {
    decoder: MultistreamDecoder,
    /// The last packet, interleaved.
    samples: Vec<f32>,
    gain: f32,
    /// The encoder's delay.
    pub delay_frames: usize,
}

impl Opus {
    /// `None` if the stream's header is damaged.
    pub fn new(header: &[u8]) -> Option<Self> {
        let (fixed, mapping) = header.strip_prefix(b"OpusHead")?.split_first_chunk::<11>()?;
        let [version, channels, delay_0, delay_1, _, _, _, _, gain_0, gain_1, family] = *fixed;
        // MP4 calls its header version 0, and turns the numbers round.
        let number = if version == 0 { i16::from_be_bytes } else { i16::from_le_bytes };
        let table = match (family, channels) {
            (0, 1 | 2) => {
                let mapping = (0..channels).collect();
                ChannelMappingTable {
                    channels,
                    stream_count: 1,
                    coupled_count: channels - 1,
                    mapping,
                }
            }
            (_, 1..) => ChannelMappingTable::parse(family, channels, mapping)?,
            _ => return None,
        };
        Some(Self {
            decoder: MultistreamDecoder::new(RATE_HZ as i32, table).ok()?,
            samples: vec![0.0; MOST_FRAMES * usize::from(channels)],
            gain: 10f32.powf(f32::from(number([gain_0, gain_1])) / (20.0 * 256.0)),
            delay_frames: usize::from(number([delay_0, delay_1]).cast_unsigned()),
        })
    }

    /// Fills one plane for each channel, without the last `padding` frames. `None` for a bad packet.
    pub fn decode(
        &mut self,
        packet: &[u8],
        padding: usize,
        planes: &mut Vec<Vec<f32>>,
    ) -> Option<()> {
        let channels = self.samples.len() / MOST_FRAMES;
        let frames = self.decoder.decode(packet, MOST_FRAMES, &mut self.samples).ok()?;
        let plane = |channel: usize| {
            let samples = self.samples[channel..].iter().step_by(channels);
            samples.take(frames.saturating_sub(padding)).map(|x| self.gain * x).collect()
        };
        *planes = (0..channels).map(plane).collect();
        Some(())
    }
}
