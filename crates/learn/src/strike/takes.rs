//! Finds the strikes in a recording: where each starts, and where it has died away.

use eigentone_dsp::Recording;

use super::tidy;
use crate::Error;
use crate::fourier::quantile;
use crate::mixdown::mixdown;

const FRAME_S: f64 = 0.005;
/// A strike's first 20 ms have this many times the power of any in the 150 ms before.
const ONSET_RISE: f64 = 8.0;
const ONSET_FRAMES: usize = 4;
const MEMORY_FRAMES: usize = 30;
/// Strikes closer than this are one: a flam, or a mallet's bounce.
const MIN_GAP_S: f64 = 0.25;
/// A strike this far below the loudest is a stray noise, as a ratio of powers.
const QUIETEST_TAKE: f64 = 3e-4;
/// A sound has ended this far below its peak, if the room has not covered it before.
const ENDED: f64 = 1e-9;
/// Only this much of a strike is fitted. The decays carry it on.
const MAX_TAKE_S: f64 = 16.0;
/// How much of the room before a strike is kept, to learn its hum.
const MAX_LEAD_S: f64 = 3.0;
const MIN_TAKE_S: f64 = 0.02;
/// Below this peak there is nothing but rounding: −120 dBFS.
const SILENT_PEAK: f64 = 1e-6;

/// One strike, from its first sample.
#[derive(Clone, Debug)]
pub struct Take {
    pub rate_hz: f64,
    /// The sound as one channel, free of DC, hum and clipping.
    pub samples: Vec<f64>,
    /// Where it starts in its recording, and which recording that is.
    pub start: usize,
    pub recording: usize,
    /// Whether clipped samples were restored, and whether hum was taken out.
    pub clipped: bool,
    pub hummed: bool,
}

impl Take {
    pub fn seconds(&self) -> f64 {
        self.samples.len() as f64 / self.rate_hz
    }

    /// How hard it was struck: the root of the energy in its first half second.
    pub fn level(&self) -> f64 {
        let start = self.samples.iter().take((0.5 * self.rate_hz) as usize);
        (start.map(|x| x * x).sum::<f64>() / self.rate_hz).sqrt()
    }
}

/// Every strike in recording number `index`.
pub fn split(recording: &Recording, index: usize) -> Result<Vec<Take>, Error> {
    let (mut samples, rate_hz) = (mixdown(recording), recording.rate_hz);
    let rails = tidy::rails(&samples);
    let offset = tidy::remove_dc(&mut samples);
    if samples.iter().all(|x| x.abs() < SILENT_PEAK) {
        return Err(Error::Silent);
    }
    let frame = ((FRAME_S * rate_hz) as usize).max(1);
    let mut onsets: Vec<usize> = onset_frames(&samples, frame).iter().map(|t| t * frame).collect();
    onsets.push(samples.len());

    let mut takes = Vec::new();
    for (number, pair) in onsets.windows(2).enumerate() {
        let lead = if number == 0 { pair[0].min((MAX_LEAD_S * rate_hz) as usize) } else { 0 };
        let mut stretch = samples[pair[0] - lead..pair[1]].to_vec();
        stretch.truncate(lead + (MAX_TAKE_S * rate_hz) as usize);
        let clipped = tidy::declip(&mut stretch, rails.map(|rail| rail - offset), rate_hz);
        let hummed = tidy::remove_hum(&mut stretch, rate_hz);
        let start = lead + first_sample(&stretch[lead..], rate_hz, number > 0);
        let room = power(&stretch[..lead]);
        let end = start + length(&stretch[start..], frame, room);
        let (samples, start) = (stretch[start..end].to_vec(), pair[0] - lead + start);
        takes.push(Take { rate_hz, samples, start, recording: index, clipped, hummed });
    }
    let seconds = takes.iter().map(Take::seconds).fold(0.0, f64::max);
    takes.retain(|take| take.seconds() >= MIN_TAKE_S.max(0.1 * seconds));
    if takes.is_empty() {
        Err(Error::TooShort { seconds, needed_s: MIN_TAKE_S })
    } else {
        Ok(takes)
    }
}

fn power(samples: &[f64]) -> f64 {
    samples.iter().map(|x| x * x).sum::<f64>() / samples.len().max(1) as f64
}

/// A frame shortly before each strike.
fn onset_frames(samples: &[f64], frame: usize) -> Vec<usize> {
    let ahead = |powers: Vec<f64>| -> Vec<f64> {
        (0..powers.len()).map(|t| powers[t..].iter().take(ONSET_FRAMES).sum()).collect()
    };
    let level = ahead(samples.chunks(frame).map(power).collect());
    // The slope shows a new strike on an object that is still ringing.
    let slope_power = |x: &[f64]| x.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
    let slope = ahead(samples.chunks(frame).map(slope_power).collect());
    let before = |x: &[f64], t: usize| {
        let past = &x[t.saturating_sub(MEMORY_FRAMES)..(t + 1).saturating_sub(ONSET_FRAMES)];
        past.iter().copied().fold(0.0, f64::max)
    };
    let loudest = level.iter().copied().fold(0.0, f64::max);
    let rises = |t: usize| {
        let (was, now) = (before(&level, t), level[t]);
        now > ONSET_RISE * was || (slope[t] > ONSET_RISE * before(&slope, t) && now > 1.3 * was)
    };
    let gap = (MIN_GAP_S / FRAME_S) as usize;
    let mut onsets: Vec<usize> = Vec::new();
    for t in (0..level.len()).filter(|&t| level[t] > QUIETEST_TAKE * loudest && rises(t)) {
        match onsets.last() {
            Some(&last) if t < last + gap => {
                // What came just before was only the mallet's approach.
                if level[t] > 100.0 * level[last] && t > last + MEMORY_FRAMES {
                    onsets.pop();
                    onsets.push(t);
                }
            }
            _ => onsets.push(t),
        }
    }
    // A recording's first sample always looks like a rise. It is a strike only if it dies away.
    if let [0, next, ..] = onsets[..] {
        let third = |k: usize| quantile(level[k * next / 3..(k + 1) * next / 3].to_vec(), 0.5);
        if third(0) < 2.0 * third(2) && third(0) < 0.1 * loudest {
            onsets.remove(0);
        }
    }
    if onsets.is_empty() {
        onsets.extend(level.iter().position(|&power| power > 0.01 * loudest));
    }
    onsets
}

/// The sample at which the sound starts: shortly before it first reaches a tenth of its peak, or
/// twice what was `ringing` before.
fn first_sample(samples: &[f64], rate_hz: f64, ringing: bool) -> usize {
    let peak = |samples: &[f64]| samples.iter().fold(0.0, |peak: f64, x| peak.max(x.abs()));
    let old =
        if ringing { peak(&samples[..samples.len().min((0.004 * rate_hz) as usize)]) } else { 0.0 };
    let bar = (0.1 * peak(samples)).max((2.0 * old).min(0.7 * peak(samples)));
    let crossing = samples.iter().position(|x| x.abs() >= bar).unwrap_or(0);
    let earliest = crossing.saturating_sub((0.002 * rate_hz) as usize);
    let last_zero = (earliest..crossing).rfind(|&n| samples[n] * samples[crossing] <= 0.0);
    last_zero.map_or(earliest, |n| n + 1)
}

/// How many samples pass before the sound is lost in the `room`'s power, or gone.
fn length(samples: &[f64], frame: usize, room: f64) -> usize {
    let powers: Vec<f64> = samples.chunks(frame).map(power).collect();
    let gone = ENDED * powers.iter().copied().fold(0.0, f64::max);
    let last = powers.iter().rposition(|&power| power > gone).unwrap_or(0);
    // A partial can be followed well below broadband noise, so the take goes on for a while in it.
    let above_room = powers.chunks(20).rposition(|x| quantile(x.to_vec(), 0.5) > 2.0 * room);
    let frames = (last + 1).min(above_room.map_or(40, |chunk| 2 * 20 * (chunk + 1)));
    let end = samples.len().min(frames.min(stopped(&powers)) * frame);
    samples[..end].iter().rposition(|x| x * x > gone).map_or(0, |n| n + 1)
}

/// The frame before which a sound that was ringing steadily is stopped, by a hand or an edit.
/// What follows is not the object's own decay.
fn stopped(powers: &[f64]) -> usize {
    /// The power falls by this much within two blocks, and for good.
    const DROP: f64 = 16.0;
    /// In the five blocks before, it had fallen by less than this.
    const STEADY: f64 = 2.5;
    let blocks: Vec<f64> = powers.chunks_exact(ONSET_FRAMES).map(|x| x.iter().sum()).collect();
    let most = |blocks: &[f64]| blocks.iter().copied().fold(0.0, f64::max);
    let stops = |&k: &usize| {
        let (earlier, before) = (most(&blocks[k - 10..k - 5]), most(&blocks[k - 5..k]));
        let drops = |until: usize| before > DROP * most(&blocks[k + 2..until]);
        earlier < STEADY * before && drops(k + 3) && drops(blocks.len())
    };
    (10..blocks.len().saturating_sub(3)).find(stops).map_or(powers.len(), |k| k * ONSET_FRAMES)
}
