//! The rates, channel counts and lengths that are read.

use std::ops::RangeInclusive;

/// The sample rates that a file may have.
pub const RATE_HZ: RangeInclusive<f64> = 1_000.0..=768_000.0;
/// The most channels that a file may have.
pub const MAX_CHANNELS: usize = 64;
/// The longest file that is read.
const MAX_HOURS: f64 = 24.0;

/// What a header says of the sound.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spec {
    pub rate_hz: f64,
    pub channels: usize,
    pub frames: Option<u64>,
}

pub(super) fn check_spec(Spec { rate_hz, channels, frames }: Spec) -> Result<(), String> {
    if !RATE_HZ.contains(&rate_hz) {
        let (low, high) = RATE_HZ.into_inner();
        return Err(format!(
            "its sample rate is {rate_hz:.0} Hz, outside {low} to {high} Hz; resample it"
        ));
    }
    if !(1..=MAX_CHANNELS).contains(&channels) {
        return Err(format!(
            "it has {channels} channels, and 1 to {MAX_CHANNELS} can be read; mix it down"
        ));
    }
    if frames.is_some_and(|frames| frames as f64 > MAX_HOURS * 3600.0 * rate_hz) {
        return Err(format!("it lasts more than {MAX_HOURS} hours; cut out the part you need"));
    }
    Ok(())
}
