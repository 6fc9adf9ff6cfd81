//! The delays of an embedding (Cerbu and Cella 2024, equation 1).

/// The rate at which delays are counted. All sound is brought to it, so it draws alike at any rate.
pub(super) const RATE_HZ: f64 = 48_000.0;

/// From 2 to [`Delays::MOST`] rising delays, the first of them 0, in samples at 48 kHz.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delays {
    samples: [u16; Self::MOST],
    len: usize,
}

/// Why a list of delays is no embedding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "an embedding needs from 2 to {} different delays, in whole samples at 48 kHz up to {}",
    Delays::MOST,
    Delays::LONGEST
)]
pub struct InvalidDelays;

impl Delays {
    /// The most delays in one embedding.
    pub const MOST: usize = 96;
    /// The longest delay, which is 100 ms.
    pub const LONGEST: u16 = 4800;
    /// The sizes of the paper's five sets.
    pub const PRESETS: [usize; 5] = [2, 3, 5, 24, 96];

    /// The paper's set of `size` delays, if it has one.
    pub fn preset(size: usize) -> Option<Self> {
        match size {
            2 => Self::new([800]),
            3 => Self::new([491, 797]),
            5 => Self::new([191, 307, 491, 797]),
            24 => Self::new((1..24).map(|n| n * (n + 1) / 2)),
            96 => Self::new(1..96),
            _ => Err(InvalidDelays),
        }
        .ok()
    }

    /// 0 and the given delays, in any order.
    pub fn new(delays: impl IntoIterator<Item = u16>) -> Result<Self, InvalidDelays> {
        let mut set = Self { samples: [0; Self::MOST], len: 1 };
        for delay in delays {
            let Err(place) = set.samples().binary_search(&delay) else { continue };
            if delay > Self::LONGEST || set.len == Self::MOST {
                return Err(InvalidDelays);
            }
            set.samples.copy_within(place..set.len, place + 1);
            set.samples[place] = delay;
            set.len += 1;
        }
        if set.len < 2 { Err(InvalidDelays) } else { Ok(set) }
    }

    /// `size` delays that lie `lag_s` apart, or the nearest to that which is allowed.
    pub fn evenly(lag_s: f64, size: usize) -> Self {
        let len = size.clamp(2, Self::MOST);
        let lag = ((lag_s * RATE_HZ).round() as u16).clamp(1, Self::LONGEST / (len as u16 - 1));
        Self { samples: std::array::from_fn(|n| if n < len { n as u16 * lag } else { 0 }), len }
    }

    /// The delays, in samples at 48 kHz.
    pub fn samples(&self) -> &[u16] {
        &self.samples[..self.len]
    }
}

/// Reads whole numbers, parted by commas, semicolons or spaces.
impl std::str::FromStr for Delays {
    type Err = InvalidDelays;

    fn from_str(text: &str) -> Result<Self, InvalidDelays> {
        let words = text.split(|c: char| c == ',' || c == ';' || c.is_whitespace());
        Self::new(
            words.filter(|word| !word.is_empty()).map(|word| word.parse().unwrap_or(u16::MAX)),
        )
    }
}

impl Default for Delays {
    /// The set of 24, whose figure shows timbre while its dots show pitch.
    fn default() -> Self {
        Self::preset(24).unwrap_or(Self::evenly(0.0, 24))
    }
}
