//! The best part of a file that is too long to learn from whole.

use std::ops::{ControlFlow, Range};
use std::path::Path;

use eigentone_dsp::Recording;

use super::reader::Reader;
use crate::Error;

/// The resolution of the search.
const STEP_S: f64 = 0.1;
/// How far an excerpt's start may move back to find a quiet moment, as a share of its length.
const LEAD_IN_SHARE: usize = 20;
/// The most samples in an excerpt, over all channels: 128 MB.
const MAX_SAMPLES: usize = 32_000_000;

/// A file, or a stretch of it.
#[derive(Clone, Debug)]
pub struct Excerpt {
    /// The sound.
    pub recording: Recording,
    /// Where it starts in the file.
    pub start_s: f64,
    /// The length of the whole file.
    pub file_s: f64,
}

impl Excerpt {
    /// A sentence that says which part this is, unless it is the whole file.
    pub fn note(&self) -> Option<String> {
        let clock = |s: f64| format!("{}:{:02}", s.round() as u64 / 60, s.round() as u64 % 60);
        let end_s = self.start_s + self.recording.seconds();
        (self.recording.seconds() < self.file_s).then(|| {
            let [from, to, whole] = [self.start_s, end_s, self.file_s].map(clock);
            format!("The file lasts {whole}; its loudest part was used, from {from} to {to}.")
        })
    }
}

/// Reads all of a short file, or the loudest `max_s` seconds of a long one, in bounded memory.
///
/// `watch` is told how much is done, from 0 to 1. If it breaks, the result is `None`.
pub fn read_excerpt(
    path: &Path,
    max_s: f64,
    mut watch: impl FnMut(f32) -> ControlFlow<()>,
) -> Result<Option<Excerpt>, Error> {
    let mut reader = Reader::open(path)?;
    let rate_hz = reader.rate_hz();
    let most = ((max_s * rate_hz) as usize).clamp(1, MAX_SAMPLES / reader.channels());
    let step = (STEP_S * rate_hz) as usize;
    let stated = reader.frames().unwrap_or(u64::MAX).max(1) as f32;
    let first_share = if stated > most as f32 { 0.5 } else { 1.0 };

    let (mut channels, mut energies) = (vec![Vec::new(); reader.channels()], Vec::new());
    let mut frames = 0;
    while let Some(block) = reader.next_block()? {
        keep(block, frames, 0..most, &mut channels);
        add_energy(block, frames, step, &mut energies);
        frames += block[0].len();
        if watch(first_share * (frames as f32 / stated).min(1.0)).is_break() {
            return Ok(None);
        }
    }

    let start = if frames > most { step * loudest(&energies, (most / step).max(1)) } else { 0 };
    if start > 0 {
        channels.iter_mut().for_each(Vec::clear);
        let (mut reader, mut at) = (Reader::open(path)?, 0);
        while at < start + most
            && let Some(block) = reader.next_block()?
        {
            keep(block, at, start..start + most, &mut channels);
            at += block[0].len();
            if watch(0.5 + 0.5 * (at as f32 / (start + most) as f32).min(1.0)).is_break() {
                return Ok(None);
            }
        }
    }
    let (start_s, file_s) = (start as f64 / rate_hz, frames as f64 / rate_hz);
    Ok(Some(Excerpt { recording: Recording { rate_hz, channels }, start_s, file_s }))
}

/// Appends the part of `block`, which begins at frame `at`, that lies in `wanted`.
fn keep(block: &[Vec<f32>], at: usize, wanted: Range<usize>, channels: &mut [Vec<f32>]) {
    for (all, more) in channels.iter_mut().zip(block) {
        let [from, to] = [wanted.start, wanted.end].map(|n| n.saturating_sub(at).min(more.len()));
        all.extend_from_slice(&more[from..to]);
    }
}

/// Adds the squared differences of `block` to their steps, so that DC and rumble count for little.
fn add_energy(block: &[Vec<f32>], at: usize, step: usize, energies: &mut Vec<f64>) {
    let frames = block[0].len();
    energies.resize((at + frames).div_ceil(step), 0.0);
    let mut from = 0;
    while from < frames {
        let index = (at + from) / step;
        let to = ((index + 1) * step - at).min(frames);
        let pairs = block.iter().flat_map(|channel| channel[from..to].windows(2));
        energies[index] += pairs.map(|x| (f64::from(x[1]) - f64::from(x[0])).powi(2)).sum::<f64>();
        from = to;
    }
}

/// The first step of the loudest `steps`, moved back to a quiet moment so that no attack is cut.
fn loudest(energies: &[f64], steps: usize) -> usize {
    // Amplitudes are summed and not energies, so that one bump does not outweigh a phrase.
    let mut totals = vec![0.0];
    totals.extend(energies.iter().scan(0.0, |total, energy| {
        *total += energy.sqrt();
        Some(*total)
    }));
    let level = |start: usize| totals[(start + steps).min(energies.len())] - totals[start];
    let starts = 0..=energies.len().saturating_sub(steps);
    let most = starts.clone().map(level).fold(0.0, f64::max);
    // Of stretches that hold the same sound, the last has it at its start and so keeps its tail.
    let best = starts.rev().find(|&start| level(start) >= 0.99 * most).unwrap_or(0);
    let lead_in = best.saturating_sub(steps / LEAD_IN_SHARE)..=best;
    lead_in.min_by(|&a, &b| energies[a].total_cmp(&energies[b])).unwrap_or(best)
}
