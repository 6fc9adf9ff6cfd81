//! The takes of one object, chosen from every strike in the recordings.

use eigentone_dsp::Recording;

use super::takes::{self, Take};
use crate::Error;

/// The most takes that are used beside the hardest.
const MAX_SOFTER: usize = 3;
/// A take nearly as hard as another says nothing new: this is 1.4 dB.
const ALIKE: f64 = 0.85;

pub struct Object {
    /// The hardest first, then ever softer.
    takes: Vec<Take>,
    /// Each take's level against the hardest's.
    strengths: Vec<f64>,
    /// The hardest take's channels, if it has several.
    pub channels: Option<Recording>,
}

impl Object {
    /// Adds to `notes` what the user should know of the takes.
    pub fn new(
        found: Vec<Take>,
        recordings: &[Recording],
        notes: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let count = found.len();
        let takes = choose(found);
        let hardest = takes.first().ok_or(Error::Silent)?;
        if count > 1 {
            let (at_s, used) = (hardest.start as f64 / hardest.rate_hz, takes.len());
            let place = if recordings.len() > 1 {
                format!(" of recording {}", hardest.recording + 1)
            } else {
                String::new()
            };
            notes.push(match used {
                1 => format!("{count} strikes of about one strength were found; the one at {at_s:.2} s{place} was used."),
                _ => format!("{count} strikes were found, and {used} used as takes; the hardest is at {at_s:.2} s{place}."),
            });
        }
        if takes.iter().any(|take| take.clipped) {
            notes.push("The recording is clipped. The lost peaks were restored, but a take at a lower level would be truer.".into());
        }
        if takes.iter().any(|take| take.hummed) {
            notes.push("Mains hum was found and left out.".into());
        }
        let source = &recordings[hardest.recording];
        let cut = |channel: &Vec<f32>| {
            let samples = &channel[hardest.start..][..hardest.samples.len()];
            samples.iter().map(|&x| if x.is_finite() { x } else { 0.0 }).collect()
        };
        let channels = (source.channels.len() > 1).then(|| Recording {
            rate_hz: source.rate_hz,
            channels: source.channels.iter().map(cut).collect(),
        });
        let strengths = takes.iter().map(|take| take.level() / hardest.level()).collect();
        Ok(Self { takes, strengths, channels })
    }

    /// The object with each take's samples replaced by `alter` of that take and its strength.
    pub fn altered(&self, alter: impl Fn(&Take, f64) -> Vec<f64>) -> Self {
        let take = |(take, &strength): (&Take, _)| Take { samples: alter(take, strength), ..*take };
        let takes = self.takes.iter().zip(&self.strengths).map(take).collect();
        Self { takes, strengths: self.strengths.clone(), channels: None }
    }

    pub fn hardest(&self) -> &Take {
        &self.takes[0]
    }

    /// The other takes, ever softer, each with its strength.
    pub fn softer(&self) -> impl Iterator<Item = (&Take, f64)> {
        self.takes.iter().zip(self.strengths.iter().copied()).skip(1)
    }
}

/// Every strike in the recordings.
pub fn all_takes(recordings: &[Recording]) -> Result<Vec<Take>, Error> {
    let mut found = Vec::new();
    for (index, recording) in recordings.iter().enumerate() {
        found.extend(takes::split(recording, index).map_err(|cause| match recordings.len() {
            1 => cause,
            _ => Error::Unsuitable(format!("in take {}, {cause}", index + 1)),
        })?);
    }
    Ok(found)
}

/// One take for each clearly different strength, the longest of its kind. If there are too many,
/// they are thinned evenly from the hardest to the softest.
fn choose(mut takes: Vec<Take>) -> Vec<Take> {
    takes.sort_by(|a, b| b.level().total_cmp(&a.level()));
    let (mut kinds, mut bar): (Vec<Take>, f64) = (Vec::new(), f64::MAX);
    for take in takes {
        match kinds.last_mut() {
            Some(last) if take.level() > bar => {
                if take.seconds() > 1.5 * last.seconds() {
                    *last = take;
                }
            }
            _ => {
                bar = ALIKE * take.level();
                kinds.push(take);
            }
        }
    }
    let last = kinds.len().saturating_sub(1);
    let kept = |(k, _): &(usize, Take)| {
        (0..=MAX_SOFTER).any(|step| *k == (step * last).div_ceil(MAX_SOFTER))
    };
    kinds.into_iter().enumerate().filter(kept).map(|(_, take)| take).collect()
}
