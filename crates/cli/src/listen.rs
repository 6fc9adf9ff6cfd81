//! What the commands that stream a recording share.

use std::ops::Range;
use std::path::Path;

use eigentone_files::Error;
use eigentone_files::audio::Reader;

use crate::progress;

/// The whole of a recording, in seconds.
pub const ALL: Range<f64> = 0.0..f64::INFINITY;
/// Every follower has passed an instant this long after it.
pub const TAIL_S: f64 = 0.2;

/// Calls `take` with each block of the mixed channels within `times_s`, under a progress bar, and
/// returns the time at which it stopped.
pub fn listen(
    reader: &mut Reader,
    label: &'static str,
    times_s: Range<f64>,
    mut take: impl FnMut(&[f32]) -> anyhow::Result<()>,
) -> anyhow::Result<f64> {
    let mut mix = Vec::new();
    reader.correct_polarity();
    listen_apart(reader, label, times_s, |channels| {
        mix.clear();
        let share = 1.0 / channels.len() as f32;
        mix.extend(
            (0..channels[0].len())
                .map(|n| channels.iter().map(|channel| share * channel[n]).sum::<f32>()),
        );
        take(&mix)
    })
}

/// The same, with the channels kept apart.
pub fn listen_apart(
    reader: &mut Reader,
    label: &'static str,
    times_s: Range<f64>,
    mut take: impl FnMut(&[&[f32]]) -> anyhow::Result<()>,
) -> anyhow::Result<f64> {
    let rate_hz = reader.rate_hz();
    let [first, end] = [times_s.start, times_s.end].map(|time_s| (time_s * rate_hz) as u64);
    let bar = progress::bar(label, reader.frames().unwrap_or(0).min(end).saturating_sub(first));
    let mut done = 0;
    while done < end
        && let Some(channels) = reader.next_block()?
    {
        let len = channels[0].len() as u64;
        let [from, to] = [first, end].map(|edge| edge.saturating_sub(done).min(len) as usize);
        if from < to {
            take(&channels.iter().map(|channel| &channel[from..to]).collect::<Vec<_>>())?;
            bar.inc((to - from) as u64);
        }
        done += len;
    }
    Ok(done.min(end) as f64 / rate_hz)
}

/// Refuses a stretch that holds no sound.
pub fn check_within(input: &Path, start_s: f64, end_s: f64) -> Result<(), Error> {
    if end_s > start_s {
        return Ok(());
    }
    Err(Error::new(
        input,
        format!(
            "there is nothing to draw from {start_s} s to {end_s:.2} s; choose a time within the recording"
        ),
    ))
}
