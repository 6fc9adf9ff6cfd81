//! What the commands that stream a recording share.

use std::fmt::Display;
use std::ops::{Range, RangeInclusive};
use std::path::Path;
use std::str::FromStr;

use eigentone_files::audio::Reader;

use crate::{progress, usage_error};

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

/// A file's extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Refuses an output that would replace the input.
pub fn spare(input: &Path, output: &Path) -> anyhow::Result<()> {
    if output
        .canonicalize()
        .is_ok_and(|output| input.canonicalize().is_ok_and(|input| input == output))
    {
        return Err(usage_error(format!(
            "{} is the recording itself; write to another file",
            output.display()
        )));
    }
    Ok(())
}

/// Parses an argument that must lie within `range`.
pub fn number<T: FromStr + PartialOrd + Display>(
    text: &str,
    range: RangeInclusive<T>,
) -> Result<T, String> {
    let number = text.trim().parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| format!("give a number from {} to {}", range.start(), range.end()))
}
