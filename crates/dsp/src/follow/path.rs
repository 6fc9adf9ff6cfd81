//! Chooses among the candidate periods, and between pitch and none, by the cheapest path through
//! the recent steps (Viterbi's algorithm with a short look-ahead).

use super::band::STEP_S;
use super::correlation::{CANDIDATES, Candidate, window_s};
use super::tune;

/// The steps remembered, which cover the longest delay.
const MEMORY: usize = 32;
/// The index of the state that has no pitch.
const UNPITCHED: usize = CANDIDATES;

#[derive(Clone, Copy, Default)]
struct Step {
    periods_s: [f32; CANDIDATES],
    octaves: [f32; CANDIDATES],
    /// The steps for which each candidate's path has held its pitch.
    held: [f32; CANDIDATES],
    count: usize,
    /// The state before each state, on the cheapest path to it.
    from: [usize; CANDIDATES + 1],
}

pub(super) struct Path {
    steps: [Step; MEMORY],
    taken: usize,
    costs: [f32; CANDIDATES + 1],
    /// The level of the recent playing, which sinks slowly.
    peak_db: f32,
}

impl Path {
    pub fn new() -> Self {
        let silence = Step { from: [UNPITCHED; CANDIDATES + 1], ..Step::default() };
        let mut costs = [f32::MAX; CANDIDATES + 1];
        costs[UNPITCHED] = 0.0;
        Self { steps: [silence; MEMORY], taken: 0, costs, peak_db: -300.0 }
    }

    /// Extends every path by one step, in which the band had a mean square of `power`.
    pub fn step(&mut self, candidates: &[Candidate], power: f32) {
        let faintness = self.faintness(power, candidates);
        let before = self.steps[self.taken % MEMORY];
        let mut step = Step { count: candidates.len(), ..Step::default() };
        let mut costs = [f32::MAX; CANDIDATES + 1];
        for (state, candidate) in candidates.iter().enumerate() {
            let octave = (candidate.period_s / 0.008).log2();
            let mut best = (self.costs[UNPITCHED] + tune(10, 0.6), UNPITCHED);
            for from in 0..before.count {
                let leap = (octave - before.octaves[from]).abs();
                let cost = self.costs[from]
                    + (tune(11, 3.0) * leap).min(tune(12, 0.6) + tune(19, 0.2) * leap);
                if cost < best.0 {
                    best = (cost, from);
                }
            }
            (step.periods_s[state], step.octaves[state]) = (candidate.period_s, octave);
            costs[state] = best.0 + candidate.cost() + faintness + tune(13, 0.005) * octave;
            step.from[state] = best.1;
            let same = best.1 != UNPITCHED && (octave - before.octaves[best.1]).abs() < 0.05;
            step.held[state] = if same { before.held[best.1] + 1.0 } else { 0.0 };
            let trust = (step.held[state] / tune(25, 40.0)).min(1.0);
            costs[state] -=
                tune(24, 0.3) * trust * (1.0 - faintness / 0.1).max(0.0) * candidate.aperiodicity;
        }
        let mut best = (self.costs[UNPITCHED], UNPITCHED);
        for from in 0..before.count {
            if self.costs[from] + tune(10, 0.6) < best.0 {
                best = (self.costs[from] + tune(10, 0.6), from);
            }
        }
        (costs[UNPITCHED], step.from[UNPITCHED]) = (best.0 + tune(14, 0.4), best.1);
        let least = costs.iter().copied().fold(f32::MAX, f32::min);
        self.costs = costs.map(|cost| cost - least);
        self.taken += 1;
        self.steps[self.taken % MEMORY] = step;
    }

    /// The cost of calling a sound pitched that lies far below the recent playing, as a room's echo does.
    fn faintness(&mut self, power: f32, candidates: &[Candidate]) -> f32 {
        let level_db = 10.0 * (power + 1e-30).log10();
        self.peak_db -= tune(15, 0.05);
        if candidates.iter().any(|candidate| candidate.aperiodicity < 0.2) {
            self.peak_db = self.peak_db.max(level_db.min(0.0));
        }
        (tune(16, 0.02) * (self.peak_db - level_db - tune(17, 15.0))).clamp(0.0, tune(20, 0.38))
    }

    /// The period on the cheapest path at the instant that lies `age_s` before the newest step's end.
    pub fn period_at(&self, age_s: f32) -> Option<f32> {
        let cheapest = (0..=UNPITCHED).min_by(|&a, &b| self.costs[a].total_cmp(&self.costs[b]));
        let mut state = cheapest.unwrap_or(UNPITCHED);
        let mut nearest = (f32::MAX, None);
        let mut centre_s = 0.5 * window_s(0.0);
        for back in 0..MEMORY.min(self.taken) {
            let step = &self.steps[(self.taken - back) % MEMORY];
            let period_s = step.periods_s.get(state).copied();
            // A step describes the middle of what it compared.
            centre_s = period_s.map_or(centre_s, |period_s| 0.5 * (window_s(period_s) + period_s));
            let distance = (back as f32 * STEP_S + centre_s + tune(18, 0.0) - age_s).abs();
            if distance < nearest.0 {
                nearest = (distance, period_s);
            }
            state = step.from[state];
        }
        nearest.1
    }
}
