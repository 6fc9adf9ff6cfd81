//! The samples of a WAV or AIFF file.
//!
//! These two containers are parsed here and not by `symphonia`, which refuses RF64, several AIFC
//! types and the unfinished headers that recorders leave behind.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use audio_codec_algorithms::{AdpcmImaState, decode_adpcm_ima_ima4, decode_alaw, decode_ulaw};

use super::chunks::Order;
use super::fault::Fault;
use super::limits::{MAX_CHANNELS, Spec};

/// Frames in each block that is handed on.
const BLOCK_FRAMES: usize = 4096;
/// Apple's IMA ADPCM packs 64 samples of one channel into 34 bytes.
const IMA4_FRAMES: usize = 64;
const IMA4_BYTES: usize = 34;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Encoding {
    Signed { bytes: usize },
    Unsigned8,
    Float32,
    Float64,
    ALaw,
    MuLaw,
    Ima4,
}

impl Encoding {
    /// The frames and the bytes in the smallest whole piece of one channel.
    fn unit(self) -> (usize, usize) {
        match self {
            Self::Signed { bytes } => (1, bytes),
            Self::Unsigned8 | Self::ALaw | Self::MuLaw => (1, 1),
            Self::Float32 => (1, 4),
            Self::Float64 => (1, 8),
            Self::Ima4 => (IMA4_FRAMES, IMA4_BYTES),
        }
    }
}

/// Where a file's samples lie, and how they are stored.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub rate_hz: f64,
    pub channels: usize,
    pub encoding: Encoding,
    pub order: Order,
    pub start: u64,
    /// As the header has it, which may be more than the file holds.
    pub bytes: u64,
}

pub(super) struct Stream {
    data: std::io::Take<BufReader<File>>,
    layout: Layout,
    raw: Vec<u8>,
    ima: Vec<AdpcmImaState>,
}

impl Stream {
    pub(super) fn open(mut file: BufReader<File>, layout: Layout) -> Result<(Self, Spec), Fault> {
        let Layout { rate_hz, channels, encoding, start, .. } = layout;
        let (unit_frames, unit_bytes) = encoding.unit();
        if channels == 0 || !(1..=8).contains(&unit_bytes) && encoding != Encoding::Ima4 {
            return Err(Fault::damaged("its header gives no channels or no usable sample size"));
        }
        let length = file.seek(SeekFrom::End(0))?;
        let bytes = layout.bytes.min(length.saturating_sub(start));
        file.seek(SeekFrom::Start(start.min(length)))?;
        let frames = bytes / (unit_bytes * channels) as u64 * unit_frames as u64;
        let ima = (0..channels.min(MAX_CHANNELS)).map(|_| AdpcmImaState::new()).collect();
        let stream = Self { data: file.take(bytes), layout, raw: Vec::new(), ima };
        Ok((stream, Spec { rate_hz, channels, frames: Some(frames) }))
    }

    /// Appends to each of `block`, or to none at the end.
    pub(super) fn read(&mut self, block: &mut [Vec<f32>]) -> Result<(), Fault> {
        let Layout { encoding, order, channels, .. } = self.layout;
        let (unit_frames, unit_bytes) = encoding.unit();
        let stride = unit_bytes * channels;
        self.raw.clear();
        let wanted = BLOCK_FRAMES / unit_frames * stride;
        (&mut self.data).take(wanted as u64).read_to_end(&mut self.raw)?;
        for (channel, (out, ima)) in block.iter_mut().zip(&mut self.ima).enumerate() {
            let units = self.raw.chunks_exact(stride);
            let units = units.map(|frame| &frame[channel * unit_bytes..][..unit_bytes]);
            decode(encoding, order, units, ima, out);
        }
        Ok(())
    }
}

fn decode<'a>(
    encoding: Encoding,
    order: Order,
    units: impl Iterator<Item = &'a [u8]>,
    ima: &mut AdpcmImaState,
    out: &mut Vec<f32>,
) {
    let from_16_bits = |sample: i16| f32::from(sample) / 32_768.0;
    match encoding {
        Encoding::Signed { bytes } => out.extend(units.map(|unit| {
            (order.number(unit) << (64 - 8 * bytes)) as i64 as f32 / -(i64::MIN as f32)
        })),
        Encoding::Unsigned8 => out.extend(units.map(|unit| f32::from(unit[0]) / 128.0 - 1.0)),
        Encoding::Float32 => out.extend(units.map(|u| f32::from_bits(order.number(u) as u32))),
        Encoding::Float64 => out.extend(units.map(|u| f64::from_bits(order.number(u)) as f32)),
        Encoding::ALaw => out.extend(units.map(|unit| from_16_bits(decode_alaw(unit[0])))),
        Encoding::MuLaw => out.extend(units.map(|unit| from_16_bits(decode_ulaw(unit[0])))),
        Encoding::Ima4 => {
            for packet in units.filter_map(|unit| unit.try_into().ok()) {
                let mut samples = [0; IMA4_FRAMES];
                decode_adpcm_ima_ima4(packet, ima, &mut samples);
                out.extend(samples.map(from_16_bits));
            }
        }
    }
}
