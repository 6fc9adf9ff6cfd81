//! Chooses among the candidate periods, and between pitch and none, by the cheapest path through
//! the recent steps (Viterbi's algorithm with a short look-ahead). Costs are in units of
//! aperiodicity for one step, and were set on singing, speech, single notes and fast runs, each
//! clean and with noise or reverberation.

use super::band::STEP_S;
use super::candidates::{CANDIDATES, Candidate, Candidates};
use super::correlation::window_s;
use super::room::Room;

/// The steps remembered, which cover the longest delay.
const MEMORY: usize = 32;
/// The index of the state that has no pitch.
const UNPITCHED: usize = CANDIDATES;
/// The cost of a step without a pitch, and so the aperiodicity at which a sound loses it.
const UNPITCHED_COST: f32 = 0.43;
/// Doubt about the octave is no reason to give no pitch, so this share of its cost is added to that.
const AMBIGUITY_SHARE: f32 = 0.6;
/// The cost of gaining or losing a pitch: three clear steps pay for it.
const SWITCH_COST: f32 = 1.0;
/// The cost of gliding, for each octave.
const GLIDE_COST: f32 = 1.7;
/// The cost of leaping instead: once, and for each octave.
const LEAP_COST: [f32; 2] = [0.5, 0.25];
/// The cost of each octave below 125 Hz, which favours a note over what it shares with an echo.
const DEPTH_COST: f32 = 0.0075;
/// A pitch is held while it moves by less than this many octaves a step.
const HELD_WITHIN: f32 = 0.05;
/// A loud pitch that has been held for this many steps is forgiven this share of its aperiodicity.
const TRUST: (f32, f32) = (40.0, 0.3);
/// A pitch that is held for this many steps leaves an echo.
const ECHOING_STEPS: f32 = 12.0;
/// A note is wholly known after this many steps.
const KNOWN_STEPS: f32 = 20.0;
/// Its odd harmonics may fade, but if they fall at once to this share of their recent strength, it
/// has been slurred to a higher one and only its echo is left.
const SLUR_SHARE: f32 = 0.4;
/// If they were this strong, the echo is allowed for as after any other note.
const STRONG_ODD: f32 = 0.4;
/// How much of that recent strength each step renews. A slur takes a few steps, and a fade in a
/// room's echoes many more.
const RENEWAL: f32 = 0.25;
/// Only sound this periodic counts as playing.
const CLEARLY_PITCHED: f32 = 0.2;
/// A rise in power by this factor within three steps is the entry of a new sound.
const ENTRY: f32 = 10.0;
/// A pitch this periodic is not the upper harmonic of a note that has yet to repeat.
const BEYOND_DOUBT: f32 = 0.05;

#[derive(Clone, Copy, Default)]
struct State {
    period_s: f32,
    /// Octaves below 125 Hz.
    depth: f32,
    /// The steps for which the path to here has held its pitch.
    held: f32,
    /// From 0 to 1: how well its note is known.
    known: f32,
    /// The recent mean of what shorter periods have left unexplained.
    rival: f32,
    /// How long the path to here has had any pitch.
    age_s: f32,
    /// The larger of its own aperiodicity and most of the doubt before it.
    doubt: f32,
    /// The state before, on the cheapest path to here.
    from: usize,
}

#[derive(Clone, Copy)]
struct Step {
    states: [State; CANDIDATES + 1],
    candidates: usize,
}

pub(super) struct Path {
    steps: [Step; MEMORY],
    taken: usize,
    costs: [f32; CANDIDATES + 1],
    room: Room,
    /// The sound's power in the last steps, newest last.
    powers: [f32; 3],
    /// The step at which the present sound broke a silence.
    began: usize,
}

impl Path {
    pub fn new() -> Self {
        let states = [State { from: UNPITCHED, ..State::default() }; CANDIDATES + 1];
        let mut costs = [f32::MAX; CANDIDATES + 1];
        costs[UNPITCHED] = 0.0;
        Self {
            steps: [Step { states, candidates: 0 }; MEMORY],
            taken: 0,
            costs,
            room: Room::new(),
            powers: [0.0; 3],
            began: 0,
        }
    }

    /// Extends every path by one step, in which the sound had a mean square of `power`.
    pub fn step(&mut self, offered: &Candidates, power: f32) {
        let candidates = offered.as_slice();
        if power > ENTRY * self.powers[0] {
            self.began = self.taken;
        }
        self.powers = [self.powers[1], self.powers[2], power];
        let is_playing =
            candidates.iter().any(|candidate| candidate.aperiodicity < CLEARLY_PITCHED);
        let faint_cost = self.room.hear(power, is_playing);
        let before = self.steps[self.taken % MEMORY];
        let mut step = Step { candidates: candidates.len(), ..before };
        let mut costs = [f32::MAX; CANDIDATES + 1];
        for ((state, cost), candidate) in step.states.iter_mut().zip(&mut costs).zip(candidates) {
            let depth = (125.0 * candidate.period_s).log2();
            let (arrival, from) = self.cheapest_way(&before, SWITCH_COST, |from| {
                let octaves = (depth - from.depth).abs();
                let leap = LEAP_COST[0] + LEAP_COST[1] * octaves;
                (GLIDE_COST * octaves).min(if from.heralds(candidate.period_s) {
                    0.25 * leap
                } else {
                    leap
                })
            });
            let last = before.states[from];
            let holds = from != UNPITCHED && (depth - last.depth).abs() < HELD_WITHIN;
            let held = if holds { (last.held + 1.0).min(TRUST.0) } else { 0.0 };
            let age_s = if from == UNPITCHED { 0.0 } else { last.age_s + STEP_S };
            let doubt = candidate.aperiodicity.max(if holds { 0.6 * last.doubt } else { 0.0 });
            let trust = TRUST.1 * held / TRUST.0 * (1.0 - 10.0 * faint_cost).max(0.0);
            let (known, rival) =
                if holds { last.knowing(candidate) } else { (0.0, candidate.rival) };
            *state = State {
                period_s: candidate.period_s,
                depth,
                held,
                known,
                rival,
                age_s,
                doubt,
                from,
            };
            *cost = arrival + candidate.cost(known) - trust * candidate.aperiodicity
                + faint_cost
                + DEPTH_COST * depth;
        }
        let (arrival, from) = self.cheapest_way(&before, 0.0, |_| SWITCH_COST);
        costs[UNPITCHED] = arrival + UNPITCHED_COST + AMBIGUITY_SHARE * offered.ambiguity();
        step.states[UNPITCHED].from = from;
        let least = costs.iter().copied().fold(f32::MAX, f32::min);
        self.costs = costs.map(|cost| cost - least);
        self.taken += 1;
        self.steps[self.taken % MEMORY] = step;
        let State { held, known, rival, .. } = step.states[self.cheapest()];
        let is_slurred = known == 0.0 && rival > STRONG_ODD;
        self.room.ring(held >= ECHOING_STEPS && !is_slurred);
    }

    /// The share of the power that may be the echo of earlier notes.
    pub fn echo(&self) -> f32 {
        self.room.echo()
    }

    /// The least cost of arriving from the step `before`, and the state to come from.
    fn cheapest_way(
        &self,
        before: &Step,
        from_none: f32,
        from_pitch: impl Fn(&State) -> f32,
    ) -> (f32, usize) {
        let ways = (0..before.candidates)
            .map(|from| (self.costs[from] + from_pitch(&before.states[from]), from));
        let none = (self.costs[UNPITCHED] + from_none, UNPITCHED);
        ways.fold(none, |best, way| if way.0 < best.0 { way } else { best })
    }

    fn cheapest(&self) -> usize {
        (0..=UNPITCHED)
            .min_by(|&a, &b| self.costs[a].total_cmp(&self.costs[b]))
            .unwrap_or(UNPITCHED)
    }

    /// The longest period that a sound which has just begun may yet turn out to have, unless its
    /// pitch is already clear.
    pub fn suspected_period_s(&self, longest_s: f32) -> Option<f32> {
        let index = self.cheapest();
        let state = &self.steps[self.taken % MEMORY].states[index];
        let period_s =
            if index == UNPITCHED { longest_s } else { longest_s.min(3.0 * state.period_s) };
        let young = (self.taken - self.began) as f32 * STEP_S
            < window_s(period_s) + period_s + 6.0 * STEP_S;
        (young && self.clear_period_s().is_none()).then_some(period_s)
    }

    /// The newest step's period, if it is beyond doubt.
    pub fn clear_period_s(&self) -> Option<f32> {
        let index = self.cheapest();
        let state = &self.steps[self.taken % MEMORY].states[index];
        (index != UNPITCHED && state.doubt < BEYOND_DOUBT).then_some(state.period_s)
    }

    /// The period on the cheapest path at the instant that lies `age_s` before the newest step's end.
    pub fn period_at(&self, age_s: f32) -> Option<f32> {
        let mut index = self.cheapest();
        let mut nearest = (f32::MAX, None);
        let (mut centre_s, mut later_s) = (0.5 * window_s(0.0), 0.0);
        for back in 0..MEMORY.min(self.taken) {
            let state = &self.steps[(self.taken - back) % MEMORY].states[index];
            let period_s = (index != UNPITCHED)
                .then(|| if state.heralds(later_s) { later_s } else { state.period_s });
            // A step describes the middle of what it compared.
            centre_s = period_s.map_or(centre_s, |period_s| 0.5 * (window_s(period_s) + period_s));
            let distance_s = (back as f32 * STEP_S + centre_s - age_s).abs();
            if distance_s < nearest.0 {
                nearest = (distance_s, period_s);
            }
            (index, later_s) = (state.from, period_s.unwrap_or(0.0));
        }
        nearest.1
    }
}

impl State {
    /// `known` and `rival` once `next` has held the pitch for another step.
    fn knowing(&self, next: &Candidate) -> (f32, f32) {
        let rival = self.rival + RENEWAL * (next.rival - self.rival);
        let is_slurred = next.rival < SLUR_SHARE * rival;
        (if is_slurred { 0.0 } else { (self.known + 1.0 / KNOWN_STEPS).min(1.0) }, rival)
    }

    /// Whether this may have been an upper harmonic of `period_s`, heard at the start of a note
    /// before the whole of it had repeated.
    fn heralds(&self, period_s: f32) -> bool {
        let multiple = period_s / self.period_s;
        multiple > 1.5
            && self.age_s < 2.5 * period_s + window_s(0.0)
            && (multiple / multiple.round() - 1.0).abs() < 0.12
    }
}
