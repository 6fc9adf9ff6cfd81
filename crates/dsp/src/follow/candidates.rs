//! The periods that one step offers, each judged against the shorter ones.
//!
//! Whatever repeats after one period also repeats after two, so a longer period is believed only
//! for what it explains beyond the shorter ones.

use std::ops::RangeInclusive;

use super::correlation::Peak;

/// The most candidates that one step keeps.
pub(super) const CANDIDATES: usize = 6;
/// Peaks that are more aperiodic than this are not worth keeping.
const WORST_APERIODICITY: f32 = 0.75;
/// The cost of a period that a shorter one explains as well.
const REDUNDANCY_COST: f32 = 0.45;
/// A longer period is not redundant if it leaves this many times less unexplained.
const CLEAR_GAIN: f32 = 2.1;
/// A subharmonic this weak does not lower the pitch that is heard.
const UNHEARD_APERIODICITY: f32 = 0.012;
/// The same two for a note that is already known, whose odd harmonics may fade without its ending.
const KNOWN_GAIN: f32 = 1.7;
const KNOWN_UNHEARD: f32 = 0.002;

/// A period that the sound may have.
#[derive(Clone, Copy, Default)]
pub(super) struct Candidate {
    pub period_s: f32,
    /// 0 for an exact repeat, and about 1 for noise.
    pub aperiodicity: f32,
    /// The least aperiodicity of any shorter period, and at most 1.
    pub rival: f32,
    /// From 0 to 1: how well a shorter period explains the same sound.
    redundancy: f32,
    /// The share of that which still counts against a known note.
    known_share: f32,
}

impl Candidate {
    /// Its cost as a note that is `known` to a degree from 0 to 1.
    pub fn cost(&self, known: f32) -> f32 {
        let share = 1.0 + known * (self.known_share - 1.0);
        self.aperiodicity + REDUNDANCY_COST * self.redundancy * share
    }
}

/// The cheapest candidates of one step, which must be offered from the shortest period up.
pub(super) struct Candidates {
    kept: [Candidate; CANDIDATES],
    count: usize,
    /// The least aperiodicity so far, and the least above the range.
    rival: f32,
    above: f32,
    periods_s: RangeInclusive<f32>,
    /// The share of the power that may be left from an earlier note, and is no sign of a longer period.
    echo: f32,
}

impl Candidates {
    pub fn new(periods_s: RangeInclusive<f32>, echo: f32) -> Self {
        Self {
            echo,
            kept: Default::default(),
            count: 0,
            rival: f32::MAX,
            above: f32::MAX,
            periods_s,
        }
    }

    pub fn as_slice(&self) -> &[Candidate] {
        &self.kept[..self.count]
    }

    /// How much dearer doubt about the octave makes the cheapest candidate. There is no such doubt
    /// in a sound whose pitch lies above the range.
    pub fn ambiguity(&self) -> f32 {
        let least = |of: fn(&Candidate) -> f32| self.as_slice().iter().map(of).fold(1.0, f32::min);
        let aperiodicity = least(|candidate| candidate.aperiodicity);
        let is_above = self.above < CLEAR_GAIN * aperiodicity;
        if is_above { 0.0 } else { least(|candidate| candidate.cost(0.0)) - aperiodicity }
    }

    /// Longer periods must improve on `peak`, even if it is not kept. It will cost `aperiodicity`.
    pub fn offer(&mut self, peak: Peak, aperiodicity: f32) {
        let redundancy = |clear_gain: f32, unheard: f32| {
            let gain = (self.rival + unheard) / (peak.aperiodicity + unheard);
            ((clear_gain - gain) / (clear_gain - 1.0)).clamp(0.0, 1.0)
        };
        let new = Candidate {
            period_s: peak.period_s,
            aperiodicity,
            rival: self.rival.min(1.0),
            redundancy: redundancy(CLEAR_GAIN, UNHEARD_APERIODICITY + self.echo),
            known_share: redundancy(KNOWN_GAIN, KNOWN_UNHEARD),
        };
        self.rival = self.rival.min(peak.aperiodicity);
        if peak.period_s < *self.periods_s.start() {
            self.above = self.rival;
        }
        if !peak.is_sought
            || aperiodicity > WORST_APERIODICITY
            || !self.periods_s.contains(&peak.period_s)
        {
            return;
        }
        if self.count < CANDIDATES {
            self.kept[self.count] = new;
            self.count += 1;
        } else if let Some(dearest) =
            self.kept.iter_mut().max_by(|a, b| a.cost(0.0).total_cmp(&b.cost(0.0)))
            && new.cost(0.0) < dearest.cost(0.0)
        {
            *dearest = new;
        }
    }
}
