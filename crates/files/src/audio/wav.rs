//! The headers of WAV files: RIFF, RIFX, RF64 and BW64 (EBU Tech 3306), and Sony Wave64.

use std::io::{Read, Seek, SeekFrom};

use super::chunks::{MAX_CHUNKS, Order, chunk_head, is_id, search};
use super::fault::Fault;
use super::pcm::{Encoding, Layout};
use super::spliced::Piece;

const PCM: u64 = 1;
const MS_ADPCM: u64 = 2;
const FLOAT: u64 = 3;
const A_LAW: u64 = 6;
const MU_LAW: u64 = 7;
const IMA_ADPCM: u64 = 0x11;
const MP2: u64 = 0x50;
const MP3: u64 = 0x55;
const EXTENSIBLE: u64 = 0xfffe;

const NEEDED: [&[u8]; 2] = [b"fmt ", b"data"];

/// How a file's samples are stored.
pub(super) enum Sound {
    Pcm(Layout),
    /// Compressed, as the plainest file that holds them.
    Coded(Vec<Piece>),
}

/// How a dialect frames its chunks.
#[derive(Clone, Copy)]
struct Framing {
    order: Order,
    id_bytes: usize,
    size_bytes: usize,
    alignment: u64,
    /// What a chunk's stated size counts beside its body.
    counted_header: u64,
}

impl Framing {
    fn of(magic: &[u8; 4]) -> Self {
        let order = if magic == b"RIFX" { Order::Big } else { Order::Little };
        match magic {
            b"riff" => {
                Self { order, id_bytes: 16, size_bytes: 8, alignment: 8, counted_header: 24 }
            }
            _ => Self { order, id_bytes: 4, size_bytes: 4, alignment: 2, counted_header: 0 },
        }
    }

    /// The id and body size of the chunk at `at`, which leaves `file` at its body.
    fn chunk(self, file: &mut (impl Read + Seek), at: u64) -> Result<([u8; 4], u64), Fault> {
        let mut header = [0; 24];
        let header = &mut header[..self.id_bytes + self.size_bytes];
        file.seek(SeekFrom::Start(at))?;
        file.read_exact(header)?;
        let size = self.order.number(&header[self.id_bytes..]).saturating_sub(self.counted_header);
        Ok(([header[0], header[1], header[2], header[3]], size))
    }

    fn is_chunk(self, file: &mut (impl Read + Seek), at: u64, length: u64) -> bool {
        self.chunk(file, at)
            .is_ok_and(|(id, size)| is_id(&id) && size <= length - at || NEEDED.contains(&&id[..]))
    }
}

/// Finds the samples.
pub(super) fn sound(file: &mut (impl Read + Seek)) -> Result<Sound, Fault> {
    let mut magic = [0; 4];
    file.read_exact(&mut magic)?;
    let (framing, length) = (Framing::of(&magic), file.seek(SeekFrom::End(0))?);
    let header_bytes = (framing.id_bytes + framing.size_bytes) as u64;
    let (mut format, mut data, mut long_size) = (None, None, None);
    let mut at = header_bytes + framing.id_bytes as u64;
    for _ in 0..MAX_CHUNKS {
        let (id, mut size) = framing.chunk(file, at)?;
        let body = at + header_bytes;
        match &id {
            b"fmt " => format = Some(chunk_head(file, body, size)),
            b"ds64" => {
                long_size = chunk_head(file, body, size).get(8..16).map(|b| Order::Little.number(b))
            }
            b"data" => {
                if size == u64::from(u32::MAX) {
                    size = long_size.unwrap_or(u64::MAX);
                }
                // A recorder that was stopped short leaves the size at nought.
                if size == 0 && !framing.is_chunk(file, body, length) {
                    size = u64::MAX;
                }
                data = Some((body, size.min(length - body)));
            }
            _ => {}
        }
        if let (Some(format), Some(data)) = (&format, data) {
            return parse_format(format, framing.order, data);
        }
        let end = body.saturating_add(size).min(length);
        at = end.next_multiple_of(framing.alignment);
        if !framing.is_chunk(file, at, length) {
            // Some writers leave out the byte that pads a chunk, or give metadata the wrong size.
            at = match framing.is_chunk(file, end, length) {
                true => end,
                false => search(file, body, &NEEDED).unwrap_or(at),
            };
        }
    }
    Err(Fault::damaged("it has no sound data"))
}

fn parse_format(format: &[u8], order: Order, (start, bytes): (u64, u64)) -> Result<Sound, Fault> {
    let field = |at: usize, bytes: usize| {
        let field = format.get(at..at + bytes).map(|field| order.number(field));
        field.ok_or_else(|| Fault::damaged("its format chunk is cut off"))
    };
    let tag = match field(0, 2)? {
        EXTENSIBLE => field(24, 4)? & 0xffff,
        tag => tag,
    };
    let (channels, frame_bytes) = (field(2, 2)? as usize, field(12, 2)? as usize);
    // Samples may be padded to a wider container, and only the frame's size tells.
    let least_bytes = field(14, 2)?.div_ceil(8) as usize;
    let padded_bytes = frame_bytes / channels.max(1);
    let sample_bytes = if padded_bytes <= 8 { padded_bytes.max(least_bytes) } else { least_bytes };
    let encoding = match (tag, sample_bytes) {
        (PCM, 1) => Encoding::Unsigned8,
        (PCM, bytes) => Encoding::Signed { bytes },
        (FLOAT, 4) => Encoding::Float32,
        (FLOAT, 8) => Encoding::Float64,
        (A_LAW, _) => Encoding::ALaw,
        (MU_LAW, _) => Encoding::MuLaw,
        (MP2 | MP3, _) => return Ok(Sound::Coded(vec![Piece::File(start..start + bytes)])),
        (MS_ADPCM | IMA_ADPCM, _) if channels > 2 => {
            return Err(Fault::Unsupported(format!("ADPCM with {channels} channels")));
        }
        (MS_ADPCM | IMA_ADPCM, _) => {
            let header = adpcm_header(tag, &format[2..16], bytes);
            return Ok(Sound::Coded(vec![Piece::Bytes(header), Piece::File(start..start + bytes)]));
        }
        _ => return Err(Fault::Unsupported(format!("WAV compressed with codec {tag:#06x}"))),
    };
    Ok(Sound::Pcm(Layout { rate_hz: field(4, 4)? as f64, channels, encoding, order, start, bytes }))
}

/// The only header under which `symphonia` reads ADPCM. Writers use the extensible one above 48 kHz.
///
/// `fields` are those from the channels to the bits a sample.
fn adpcm_header(tag: u64, fields: &[u8], data_bytes: u64) -> Vec<u8> {
    // The extension must have its usual size, but the decoder does not look into it.
    let extension = vec![0; if tag == MS_ADPCM { 32 } else { 2 }];
    let short = |number: usize| (number as u16).to_le_bytes();
    let long = |number: u64| u32::try_from(number).unwrap_or(u32::MAX).to_le_bytes();
    let format = [&short(tag as usize), fields, &short(extension.len()), &extension].concat();
    let format_bytes = long(format.len() as u64);
    [&b"RIFF\xff\xff\xff\xffWAVEfmt "[..], &format_bytes, &format, b"data", &long(data_bytes)]
        .concat()
}
