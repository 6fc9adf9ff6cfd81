//! The voice's own dynamics (Métois 1996, chapter 7, "Synthesis Engine"): it reads its phase from
//! its last outputs, and is drawn back onto its cycle by α.
//!
//! With `U` the lag vector and `V(φ)` the cycle at the same lags, the phase takes a clamped
//! Gauss-Newton step toward `argmin ‖U − V(φ)‖`, and the cycle is scaled by
//! `α + (1 − α) · UᵀV / ‖V‖²`. The thesis's consecutive lags do not hold a pitch, so these are spread
//! over a period, and the phase is tied to a clock.

use super::habits::Jitter;
use super::table::Table;
use crate::base::math::lerp;
use crate::base::random::Random;

const LAGS: usize = 8;
/// Steps remembered: a period at 24 Hz.
const MEMORY: usize = 256;
/// A whole cycle, as a phase.
pub const CYCLE: f32 = 4_294_967_296.0;

/// How a setting of the feedback control bends the dynamics. Rates are per period.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Feedback {
    /// How much of the way to the phase that was read the voice goes.
    phase_gain: f32,
    /// How much of the way back to the clock it goes.
    clock_pull: f32,
    /// `1 − α`. Far below zero the pull overshoots, and the period doubles.
    persistence: f32,
    /// The size of random pushes, without which a perfect cycle would stay one.
    jitter: f32,
    /// The most that the cycle's size departs from 1.
    widest: f32,
    /// The pushes that were learned from the player, which act at any setting.
    learned: Jitter,
}

impl Feedback {
    /// From `feedback` 0, which is steady and has the learned `alpha` and pushes, to 1, which is
    /// unruly.
    pub fn new(feedback: f32, alpha: f32, learned: Jitter) -> Self {
        let wild = (2.0 * feedback - 0.6).max(0.0) / 1.4;
        Self {
            phase_gain: lerp(0.1, 1.0, feedback) + 12.0 * wild * wild,
            clock_pull: lerp(0.25, 0.01, feedback.sqrt()),
            persistence: lerp(1.0 - alpha, 0.97, (feedback / 0.3).min(1.0)) - 14.0 * wild,
            jitter: 0.2 * feedback,
            widest: lerp(0.25, 0.9, feedback),
            learned,
        }
    }
}

/// The state of one voice against its cycle.
#[derive(Clone, Debug)]
pub(super) struct LagState {
    /// The clock's phase and the output, once a step.
    past: Box<[(u32, f32); MEMORY]>,
    steps: usize,
    ignored: usize,
    /// What [`read`](Self::read) last gave, and the step at which it is due again.
    reading: (f32, f32),
    next_reading: usize,
    /// How far the phase is ahead of the clock, in cycles.
    lead: f32,
    /// The cycle's size, around 1.
    pub size: f32,
    random: Random,
}

impl Default for LagState {
    fn default() -> Self {
        let past = Box::new([(0, 0.0); _]);
        Self {
            past,
            steps: 0,
            reading: (0.0, 0.0),
            next_reading: 0,
            ignored: 0,
            lead: 0.0,
            size: 1.0,
            random: Random::default(),
        }
    }
}

impl LagState {
    /// The largest step of the phase, in radians of the cycle's mean harmonic: within it, the
    /// cycle is near enough to a straight line.
    const LONGEST_STEP: f32 = 0.7;
    /// The most that feedback bends the pitch at any instant, so that aliases stay above hearing.
    const MOST_BEND: f32 = 0.1;

    /// Starts afresh.
    pub fn reset(&mut self, random: Random) {
        self.random = random;
        self.forget();
    }

    /// Forgets the past, as after a silence.
    pub fn forget(&mut self) {
        (self.lead, self.size) = (0.0, 1.0);
        self.skip(0);
    }

    /// Forgets the outputs, ignores those of the next `steps`, and carries on from where it is.
    pub fn skip(&mut self, steps: usize) {
        (self.steps, self.next_reading, self.ignored) = (0, 0, steps);
    }

    /// Takes the latest `output`, at unit RMS, and its `phase`. Returns the cycles by which to
    /// advance the phase beyond the clock's `cycles` over the next step.
    #[inline(always)]
    pub fn step(
        &mut self,
        table: &Table,
        feedback: &Feedback,
        phase: u32,
        output: f32,
        cycles: f32,
    ) -> f32 {
        if self.ignored > 0 {
            self.ignored -= 1;
            return 0.0;
        }
        let lead = (self.lead * CYCLE) as i64 as u32;
        self.past[self.steps % MEMORY] = (phase.wrapping_sub(lead), output);
        self.steps += 1;
        let stride = ((1.0 / (LAGS as f32 * cycles) + 0.5) as usize).clamp(2, MEMORY / LAGS);
        if self.steps <= LAGS * stride {
            return 0.0;
        }
        // The lags move on only once a stride, so there is nothing new to read in between.
        if self.steps >= self.next_reading {
            (self.reading, self.next_reading) =
                (self.read(table, lead, stride), self.steps + stride);
        }
        let ((read, excess), longest) = (self.reading, Self::LONGEST_STEP / table.steepness.sqrt());
        let read = read.max(-longest).min(longest);
        let periods = 1.0 / (LAGS * stride) as f32;
        let push = feedback.jitter * periods.sqrt();
        let (learned, root) = (feedback.learned, cycles.sqrt());
        let pushes = (push * longest + root * learned.timing, push + root * learned.size);

        let drift = periods * (feedback.phase_gain * read - feedback.clock_pull * self.lead);
        let most = Self::MOST_BEND * cycles;
        let advance = (drift + pushes.0 * self.random.unit()).max(-most).min(most);
        self.lead += advance;
        let wanted = (feedback.persistence * excess).max(-feedback.widest).min(feedback.widest);
        let size = lerp(self.size, 1.0 + wanted, 2.0 * periods) + pushes.1 * self.random.unit();
        self.size = size.max(1.0 - feedback.widest).min(1.0 + feedback.widest);
        advance
    }

    /// The Gauss-Newton step toward the likeliest phase, in cycles, and `UᵀV / ‖V‖² − 1`.
    #[inline(always)]
    fn read(&self, table: &Table, lead: u32, stride: usize) -> (f32, f32) {
        let (mut along, mut across) = (0.0, 0.0);
        for lag in 0..LAGS {
            let (clock, output) = self.past[(self.steps - 1 - lag * stride) % MEMORY];
            let phase = clock.wrapping_add(lead);
            let value = table.value(phase);
            across += (output - value) * value;
            along += (output - value) * table.slope(phase);
        }
        // The sums of squares are taken at their means, which eight lags can miss by far.
        (along / (LAGS as f32 * table.steepness), across / LAGS as f32)
    }
}
