//! Finds the strikes in a recording: where each starts, and where it has died away.

mod ending;
mod onsets;
mod ringing;

use std::borrow::Cow;

use eigentone_dsp::Recording;

use super::tidy;
use crate::Error;
use crate::mixdown::mixdown;
use ending::length;
use onsets::{FRAME_S, ONSET_FRAMES, onset_frames, power};
use ringing::Ringing;

/// Only this much of a strike is fitted. The decays carry it on.
const MAX_TAKE_S: f64 = 16.0;
/// How much of the room before a strike is kept, to learn its hum.
const MAX_LEAD_S: f64 = 3.0;
const MIN_TAKE_S: f64 = 0.02;
/// A take that lasts less than this share of its object's longest is left out.
pub const SHORTEST_SHARE: f64 = 0.1;
/// Below this peak there is nothing but rounding: −120 dBFS.
const SILENT_PEAK: f64 = 1e-6;

/// What is over by now is a knock.
const KNOCK_S: f64 = 0.15;

/// Ringing is measured over this long before a strike, and the strike over as long after it.
const OVERLAP_S: f64 = 0.1;
/// Ringing with less than this share of the strike's power is not heard: −55 dB.
const FAINTEST_OVERLAP: f64 = 3e-6;
/// What is left of louder ringing hides the first samples of a strike.
const LOUD_OVERLAP: f64 = 0.03;

/// One strike, from its first sample.
#[derive(Clone, Debug)]
pub struct Take {
    pub rate_hz: f64,
    /// The sound as one channel, free of DC, hum, clipping and other objects' ringing.
    pub samples: Vec<f64>,
    /// Where it starts in its recording, and which recording that is.
    pub start: usize,
    pub recording: usize,
    /// Whether clipped samples were restored, and whether hum was taken out.
    pub clipped: bool,
    pub hummed: bool,
    /// The power that was still ringing when it was struck, over the power just after.
    pub overlap: f64,
    /// Whether that ringing was other objects', and was taken out.
    pub separated: bool,
}

impl Take {
    pub fn seconds(&self) -> f64 {
        self.samples.len() as f64 / self.rate_hz
    }

    /// Its stretch of each channel of the one of `recordings` that it was cut from.
    pub fn channels(&self, recordings: &[Recording]) -> Recording {
        let cut = |channel: &Vec<f32>| {
            let samples = &channel[self.start..][..self.samples.len()];
            samples.iter().map(|&x| if x.is_finite() { x } else { 0.0 }).collect()
        };
        let channels = recordings[self.recording].channels.iter().map(cut).collect();
        Recording { rate_hz: self.rate_hz, channels }
    }

    /// How hard it was struck: the root of the energy in its first half second.
    pub fn level(&self) -> f64 {
        let start = self.samples.iter().take((0.5 * self.rate_hz) as usize);
        (start.map(|x| x * x).sum::<f64>() / self.rate_hz).sqrt()
    }

    /// The share of its energy that comes after the knock. It is a hundredth or two for a snare or a
    /// kick, and a quarter or more for a cymbal or a string.
    pub fn ringing_share(&self) -> f64 {
        let energy = |from: usize| self.samples.iter().skip(from).map(|x| x * x).sum::<f64>();
        energy((KNOCK_S * self.rate_hz) as usize) / (energy(0) + 1e-300)
    }
}

/// The strikes in recording number `index`, as takes of one object.
pub fn split(recording: &Recording, index: usize) -> Result<Vec<Take>, Error> {
    let mut takes = strikes(recording, index)?;
    let seconds = takes.iter().map(Take::seconds).fold(0.0, f64::max);
    takes.retain(|take| take.seconds() >= SHORTEST_SHARE * seconds);
    Ok(takes)
}

/// Every strike in recording number `index`, whatever was struck. There is at least one.
pub fn strikes(recording: &Recording, index: usize) -> Result<Vec<Take>, Error> {
    cut(recording, index, onset_frames)
}

/// A recording that is known to hold one strike.
pub fn only_strike(recording: &Recording) -> Result<Take, Error> {
    let before_the_peak = |samples: &[f64], frame: usize| {
        let peak = samples.iter().fold(0.0, |peak: f64, x| peak.max(x.abs()));
        let loud = samples.iter().position(|x| x.abs() >= 0.1 * peak).unwrap_or(0);
        vec![(loud / frame).saturating_sub(ONSET_FRAMES)]
    };
    cut(recording, 0, before_the_peak)?.pop().ok_or(Error::Silent)
}

/// A take from each of the frames that `find` gives for the samples and the length of a frame.
fn cut(
    recording: &Recording,
    index: usize,
    find: fn(&[f64], usize) -> Vec<usize>,
) -> Result<Vec<Take>, Error> {
    let (mut samples, rate_hz) = (mixdown(recording), recording.rate_hz);
    let rails = tidy::rails(&samples);
    let offset = tidy::remove_dc(&mut samples);
    if samples.iter().all(|x| x.abs() < SILENT_PEAK) {
        return Err(Error::Silent);
    }
    let frame = ((FRAME_S * rate_hz) as usize).max(1);
    let mut onsets: Vec<usize> = find(&samples, frame).iter().map(|t| t * frame).collect();
    onsets.push(samples.len());
    let span = ((OVERLAP_S * rate_hz) as usize).max(1);
    let quietest = samples.chunks_exact(span).map(power).fold(f64::MAX, f64::min);
    // A recording that begins with its first strike tells nothing of the room.
    let background = if onsets[0] >= span { quietest } else { 0.0 };

    let mut takes = Vec::new();
    for (number, pair) in onsets.windows(2).enumerate() {
        let (onset, end) = (pair[0], pair[1].min(pair[0] + (MAX_TAKE_S * rate_hz) as usize));
        let lead = if number == 0 { onset.min((MAX_LEAD_S * rate_hz) as usize) } else { 0 };
        let mut stretch = samples[onset - lead..end].to_vec();
        let clipped = tidy::declip(&mut stretch, rails.map(|rail| rail - offset), rate_hz);

        let before = power(&samples[onset.saturating_sub(span)..onset]);
        let is_ringing = number > 0 && before > 4.0 * background;
        let after = power(&samples[onset..end.min(onset + span)]).max(f64::MIN_POSITIVE);
        let overlap = if is_ringing { before / after } else { 0.0 };
        let ringing =
            (overlap > FAINTEST_OVERLAP).then(|| Ringing::before(&samples, onset, rate_hz));
        let ringing = ringing.flatten().map(|it| it.within(&samples, &samples, onset..end));
        stretch.iter_mut().zip(ringing.iter().flatten()).for_each(|(x, old)| *x -= old);

        let hummed = tidy::remove_hum(&mut stretch, rate_hz);
        let first = match ringing.is_some() && overlap > LOUD_OVERLAP {
            true => sharpest_rise(&stretch, rate_hz),
            false => lead + first_sample(&stretch[lead..], rate_hz, number > 0),
        };
        let length = length(&stretch[first..], frame, power(&stretch[..lead]));
        takes.push(Take {
            rate_hz,
            samples: stretch[first..][..length].to_vec(),
            start: onset - lead + first,
            recording: index,
            clipped,
            hummed,
            overlap,
            separated: ringing.is_some(),
        });
    }
    let seconds = takes.iter().map(Take::seconds).fold(0.0, f64::max);
    takes.retain(|take| take.seconds() >= MIN_TAKE_S);
    if takes.is_empty() {
        Err(Error::TooShort { seconds, needed_s: MIN_TAKE_S })
    } else {
        Ok(takes)
    }
}

/// `recording` with the ringing that its `takes` were freed of gone from each channel too.
pub fn separated_channels<'a>(recording: &'a Recording, takes: &[&Take]) -> Cow<'a, Recording> {
    if recording.channels.len() == 1 || !takes.iter().any(|take| take.separated) {
        return Cow::Borrowed(recording);
    }
    let (mix, mut separated) = (mixdown(recording), recording.clone());
    for channel in &mut separated.channels {
        let original = mixdown(&Recording::mono(recording.rate_hz, channel.clone()));
        for take in takes.iter().filter(|take| take.separated) {
            let stretch = take.start..take.start + take.samples.len();
            let ringing = Ringing::before(&mix, take.start, take.rate_hz);
            let ringing = ringing.map(|it| it.within(&mix, &original, stretch.clone()));
            let pairs = channel[stretch].iter_mut().zip(ringing.iter().flatten());
            pairs.for_each(|(x, old)| *x -= *old as f32);
        }
    }
    Cow::Owned(separated)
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

/// The sample near the start of `samples` at which the treble jumps most.
fn sharpest_rise(samples: &[f64], rate_hz: f64) -> usize {
    let (span, searched) = ((0.003 * rate_hz) as usize, (0.06 * rate_hz) as usize);
    let slopes: Vec<f64> = samples.array_windows().take(searched).map(|[a, b]| b - a).collect();
    let floor = 0.01 * power(&slopes);
    let rise = |n: usize| {
        power(&slopes[n..n + span]) / (power(&slopes[n.saturating_sub(2 * span)..n]) + floor)
    };
    (span..slopes.len().saturating_sub(span))
        .max_by(|&a, &b| rise(a).total_cmp(&rise(b)))
        .unwrap_or(0)
}
