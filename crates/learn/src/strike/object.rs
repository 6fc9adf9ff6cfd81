//! The takes of one object, chosen from every strike in the recordings.

use eigentone_dsp::Recording;
use eigentone_dsp::base::sort;
use eigentone_dsp::modal::{Layer, MAX_LAYERS};

use super::takes::{self, Take};
use super::wash::LongSpectra;
use crate::Error;
use crate::fourier::quantile;
use crate::levels::{Analysis, gap_db, mean};

/// A take nearly as hard as another is of like strength: this is 1.4 dB.
const ALIKE: f64 = 0.85;
/// Takes of like strength are compared by the spectrum of this much of each.
const COMPARED_S: f64 = 0.3;
/// About the gap between two such spectra with `variation` at 1.
const FULL_VARIATION_DB: f64 = 3.0;
/// A dense spectrum occupies at least this much.
const DENSE_HZ: f64 = 200.0;

pub struct Object {
    /// The hardest first, then ever softer.
    takes: Vec<Take>,
    /// Each take's level against the hardest's.
    strengths: Vec<f64>,
    /// The hardest take's channels, if it has several.
    pub channels: Option<Recording>,
    /// Whether its spectrum is as dense as a cymbal's. Only such an object can be turbulent.
    pub is_dense: bool,
    /// Whether it is as dense just after the blow, as a snare's is while its wires rattle.
    pub starts_dense: bool,
    /// The value for the `variation` control, if there were takes of like strength that differed.
    pub variation: Option<f32>,
}

impl Object {
    /// Adds to `notes` what the user should know of the takes.
    pub fn new(
        found: Vec<Take>,
        recordings: &[Recording],
        notes: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let count = found.len();
        let groups = grouped(found);
        let (variation, takes) = (variation(&groups), choose(groups));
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
        let has_channels = recordings[hardest.recording].channels.len() > 1;
        let channels = has_channels.then(|| hardest.channels(recordings));
        let strengths = takes.iter().map(|take| take.level() / hardest.level()).collect();
        let spectra = LongSpectra::new(hardest);
        let [starts_dense, is_dense] = [0, 1].map(|window| spectra.occupied_hz(window) >= DENSE_HZ);
        Ok(Self { takes, strengths, channels, is_dense, starts_dense, variation })
    }

    /// The object with each take's samples replaced by `alter` of that take and its strength.
    pub fn altered(&self, alter: impl Fn(&Take, f64) -> Vec<f64>) -> Self {
        let take = |(take, &strength): (&Take, _)| Take { samples: alter(take, strength), ..*take };
        let takes = self.takes.iter().zip(&self.strengths).map(take).collect();
        Self { takes, strengths: self.strengths.clone(), channels: None, ..*self }
    }

    /// The object without its softest take, which is held out to be predicted, and that take with
    /// its strength. A single take stays.
    pub fn hold_out(&self) -> (Self, Option<(&Take, f64)>) {
        let kept = (self.takes.len() - 1).max(1);
        let (takes, strengths) = (self.takes[..kept].to_vec(), self.strengths[..kept].to_vec());
        (Self { takes, strengths, channels: self.channels.clone(), ..*self }, self.softer().last())
    }

    pub fn hardest(&self) -> &Take {
        &self.takes[0]
    }

    /// Every take with its strength, the hardest first.
    pub fn all(&self) -> impl Iterator<Item = (&Take, f64)> {
        self.takes.iter().zip(self.strengths.iter().copied())
    }

    /// The other takes, ever softer, each with its strength.
    pub fn softer(&self) -> impl Iterator<Item = (&Take, f64)> {
        self.all().skip(1)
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

/// The takes by strength, the hardest first, with those of like strength together. The first of
/// each group stands for it: the hardest, unless another is much longer.
fn grouped(mut takes: Vec<Take>) -> Vec<Vec<Take>> {
    sort::falling(&mut takes, |it| it.level());
    let least = 2.0 * f64::from(Layer::MIN_STRENGTH) * takes.first().map_or(0.0, Take::level);
    let mut groups: Vec<Vec<Take>> = Vec::new();
    for take in takes.into_iter().filter(|take| take.level() >= least) {
        match groups.last_mut() {
            Some(group) if take.level() > ALIKE * group[0].level() => {
                let place = if take.seconds() > 1.5 * group[0].seconds() { 0 } else { group.len() };
                group.insert(place, take);
            }
            _ => groups.push(vec![take]),
        }
    }
    groups
}

/// One take of each group. If there are too many, they are thinned evenly.
fn choose(groups: Vec<Vec<Take>>) -> Vec<Take> {
    let last = groups.len().saturating_sub(1);
    let kept = |(k, _): &(usize, Vec<Take>)| {
        (0..=MAX_LAYERS).any(|step| *k == (step * last).div_ceil(MAX_LAYERS))
    };
    groups.into_iter().enumerate().filter(kept).map(|(_, mut group)| group.swap_remove(0)).collect()
}

/// The `variation` control that makes two strikes differ as much as takes of like strength did.
fn variation(groups: &[Vec<Take>]) -> Option<f32> {
    let spectrum = |take: &Take| {
        let start = &take.samples[..take.samples.len().min((COMPARED_S * take.rate_hz) as usize)];
        vec![mean(&Analysis::for_comparing(take.rate_hz).levels(start))]
    };
    let pairs = groups.iter().flat_map(|group| group.windows(2));
    let gaps_db = pairs.map(|pair| gap_db(&spectrum(&pair[0]), &spectrum(&pair[1])));
    let variation = (100.0 * quantile(gaps_db, 0.5) / FULL_VARIATION_DB).round() / 100.0;
    (variation > 0.0).then_some(variation.min(1.0) as f32)
}
