//! Fits one object.

use eigentone_dsp::{Model, Recording, Zone};

use super::fingerprint::Fingerprint;
use super::report::{Strike, ZoneReport};
use crate::strike::root::Pitches;
use crate::strike::takes::Take;
use crate::strike::{self, LearnedZone};
use crate::{Error, Progress};

/// Partials that stand out by this much are clear lines.
const CLEAR_DB: f64 = 14.0;
/// A bass drum rings for fewer cycles than the first, and a tom for fewer than the second.
const CYCLES: (f64, f64) = (15.0, 42.0);
/// Timpani lie below this on average, and cymbals above.
const WASH_HZ: f64 = 700.0;
/// No partial of a cymbal has this share of the energy.
const DOMINANT_SHARE: f64 = 0.33;

/// An object's zone, before it has its place among the others.
#[derive(Clone, Debug)]
pub struct Fit {
    pub zone: Zone,
    pub report: ZoneReport,
    /// What to tell if it is the only zone.
    pub notes: Vec<String>,
    /// Whether any of its takes was clipped.
    pub is_clipped: bool,
    /// How much its takes of like strength differed, as a value of the `variation` control.
    pub variation: Option<f32>,
    pub pitches: Pitches,
    pub is_pitched: bool,
    /// Whether the hardest take was still loud when it ended.
    pub is_cut_short: bool,
}

impl Fit {
    /// `takes` were cut from `recordings`.
    pub fn new(
        takes: Vec<Take>,
        recordings: &[Recording],
        linear: bool,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let strikes = takes.iter().map(Strike::of).collect();
        let hardest = takes.iter().max_by(|a, b| a.level().total_cmp(&b.level()));
        let prominence_db = Fingerprint::of(hardest.ok_or(Error::Silent)?).prominence_db;
        let LearnedZone { mut zone, notes, recorded, rendered, variation } =
            strike::learn_zone(takes.clone(), recordings, linear, progress)?;
        let is_recorded = |take: &&Take| {
            take.samples.iter().map(|&x| x as f32).eq(recorded.channels[0].iter().copied())
        };
        if let Some(take) = takes.iter().find(is_recorded) {
            strike::stereo::fit(&mut zone, &take.channels(recordings), &progress.part(1.0, 1.0))?;
        }
        let pitches = Pitches::of(match &zone.model {
            Model::Modal(model) => &model.modes,
            Model::Cycle(_) => &[],
        });
        let is_pitched = is_pitched(&pitches, prominence_db, zone.response.cascade.is_some());
        let is_cut_short = is_cut_short(&recorded.channels[0]);
        let report = ZoneReport { strikes, recorded, rendered };
        let is_clipped = takes.iter().any(|take| take.clipped);
        Ok(Self { zone, report, notes, is_clipped, variation, pitches, is_pitched, is_cut_short })
    }
}

/// A sound has a pitch if it has clear lines, or else rings long and is no cymbal's wash.
fn is_pitched(pitches: &Pitches, prominence_db: f64, has_cascade: bool) -> bool {
    let is_wash =
        has_cascade || pitches.mean_hz > WASH_HZ && pitches.strongest_share < DOMINANT_SHARE;
    match prominence_db >= CLEAR_DB {
        true => pitches.mean_cycles >= CYCLES.0,
        false => pitches.mean_cycles >= CYCLES.1 && !is_wash,
    }
}

/// Whether the last tenth is within 10 dB of the first.
fn is_cut_short(samples: &[f32]) -> bool {
    let energy = |samples: &[f32]| samples.iter().map(|x| x * x).sum::<f32>();
    let tenth = samples.len() / 10;
    energy(&samples[samples.len() - tenth..]) > 0.1 * energy(&samples[..tenth])
}
