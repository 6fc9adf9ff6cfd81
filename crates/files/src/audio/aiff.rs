//! The headers of AIFF and AIFF-C files.

use std::io::{Read, Seek, SeekFrom};

use super::chunks::{MAX_CHUNKS, Order, bytes_at, chunk_head, is_id, search};
use super::fault::Fault;
use super::pcm::{Encoding, Layout};

const NEEDED: [&[u8]; 2] = [b"COMM", b"SSND"];

/// Finds the samples.
pub(super) fn layout(file: &mut (impl Read + Seek)) -> Result<Layout, Fault> {
    let mut form = [0; 12];
    file.read_exact(&mut form)?;
    let (mut common, mut data, mut at) = (None, None, 12);
    for _ in 0..MAX_CHUNKS {
        let mut header = [0; 8];
        file.seek(SeekFrom::Start(at))?;
        file.read_exact(&mut header)?;
        let size = Order::Big.number(&header[4..]);
        match &header[..4] {
            b"COMM" => common = Some(chunk_head(file, at + 8, size)),
            b"SSND" => {
                let mut offset = [0; 4];
                file.read_exact(&mut offset)?;
                let skipped = 8 + Order::Big.number(&offset);
                // A writer that could not seek back leaves the size at nought.
                data = Some((at + 8 + skipped, size.checked_sub(skipped).unwrap_or(u64::MAX)));
            }
            _ => {}
        }
        if let (Some(common), Some(data)) = (&common, data) {
            return parse_common(common, &form[8..] == b"AIFC", data);
        }
        let next = at + 8 + size.next_multiple_of(2);
        let id = bytes_at(file, next, 4);
        // A chunk of metadata may have the wrong size, or lack its padding.
        at = match id.len() == 4 && is_id(&id) && fits(file, next) || NEEDED.contains(&&id[..]) {
            true => next,
            false => search(file, at + 8, &NEEDED).unwrap_or(next),
        };
    }
    Err(Fault::damaged("it has no sound data"))
}

/// Whether the chunk at `at` ends within the file.
fn fits(file: &mut (impl Read + Seek), at: u64) -> bool {
    let size = Order::Big.number(&bytes_at(file, at + 4, 4));
    !bytes_at(file, at + 7 + size, 1).is_empty()
}

fn parse_common(common: &[u8], is_aifc: bool, (start, bytes): (u64, u64)) -> Result<Layout, Fault> {
    if common.len() < 18 {
        return Err(Fault::damaged("its common chunk is cut off"));
    }
    let field = |at: usize, bytes: usize| Order::Big.number(&common[at..at + bytes]);
    let signed = Encoding::Signed { bytes: field(6, 2).div_ceil(8) as usize };
    let kind = common.get(18..22).filter(|_| is_aifc).unwrap_or(b"NONE").to_ascii_lowercase();
    let (encoding, order) = match &kind[..] {
        b"none" | b"twos" => (signed, Order::Big),
        b"sowt" => (signed, Order::Little),
        b"in24" => (Encoding::Signed { bytes: 3 }, Order::Big),
        b"42ni" => (Encoding::Signed { bytes: 3 }, Order::Little),
        b"in32" => (Encoding::Signed { bytes: 4 }, Order::Big),
        b"23ni" => (Encoding::Signed { bytes: 4 }, Order::Little),
        b"raw " => (Encoding::Unsigned8, Order::Big),
        b"fl32" => (Encoding::Float32, Order::Big),
        b"fl64" => (Encoding::Float64, Order::Big),
        b"alaw" => (Encoding::ALaw, Order::Big),
        b"ulaw" => (Encoding::MuLaw, Order::Big),
        b"ima4" => (Encoding::Ima4, Order::Big),
        other => {
            let name = other.escape_ascii();
            return Err(Fault::Unsupported(format!("AIFF-C compressed as \"{name}\"")));
        }
    };
    // The rate is an 80-bit float: a sign and a biased exponent, then a 64-bit mantissa.
    let rate_hz = field(10, 8) as f64 * (field(8, 2) as f64 - 16_383.0 - 63.0).exp2();
    Ok(Layout { rate_hz, channels: field(0, 2) as usize, encoding, order, start, bytes })
}
