//! Decides from a series of levels where a sound begins and ends. All levels are powers.

/// The time from one level to the next.
pub(crate) const STEP_S: f32 = 0.05;
/// A sound has ended after 1.5 s at the noise floor.
const END_STEPS: usize = 30;
/// The floor is the quietest level of the last 3 s.
const HISTORY_STEPS: usize = 60;

/// Nothing begins below −80 dBFS.
const GATE: f32 = 1e-8;
/// An onset is 9 dB above all that came just before it.
const JUMP: f32 = 8.0;
/// A slow swell counts once it is 15 dB above the floor.
const SWELL: f32 = 32.0;
/// Noise stays within 9 dB of its quietest level.
const NOISE_SPREAD: f32 = 8.0;
/// A steady sound below −40 dBFS is the room.
const LOUDEST_ROOM: f32 = 1e-4;
/// What lies 20 dB below the peak may be the floor.
const BELOW_PEAK: f32 = 1e-2;
/// What lies 80 dB below the peak is as good as silence.
const DEAD: f32 = 1e-8;
/// A tail that falls by 2 dB from one half of the last 1.5 s to the other is not yet noise.
const FALLING: f32 = 1.6;
/// With no floor to go by, a tail has settled if it lies 30 dB down and falls by less than 0.3 dB.
const SETTLED: (f32, f32) = (1e-3, 1.07);

/// What a level says of the sound that is being recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    GoesOn,
    Ended,
    /// It was only the noise of the room, when the input was first opened.
    FalseStart,
}

pub(crate) struct Trigger {
    /// The newest last.
    levels: [f32; HISTORY_STEPS],
    /// How many of them were measured, and not just assumed to be silence.
    known: usize,
    has_been_quiet: bool,
    floor: f32,
    peak: f32,
    quietest: f32,
    steps: usize,
}

impl Trigger {
    pub fn new() -> Self {
        let levels = [0.0; HISTORY_STEPS];
        Self {
            levels,
            known: 0,
            has_been_quiet: false,
            floor: 0.0,
            peak: 0.0,
            quietest: 0.0,
            steps: 0,
        }
    }

    pub fn push(&mut self, level: f32) {
        self.levels.rotate_left(1);
        self.levels[HISTORY_STEPS - 1] = level;
        self.known = HISTORY_STEPS.min(self.known + 1);
    }

    /// Begins to wait for an onset.
    pub fn arm(&mut self) {
        self.has_been_quiet = false;
    }

    /// Whether the newest level is an onset.
    pub fn starts(&mut self) -> bool {
        // The level before the newest may hold the first part of the attack.
        let [ref earlier @ .., _, level] = self.levels;
        let measured = &earlier[(HISTORY_STEPS - self.known).min(earlier.len())..];
        let floor = measured.iter().copied().reduce(f32::min).unwrap_or(0.0);
        let jumps = level > JUMP * loudest(&earlier[earlier.len() - 3..]);
        let swells = self.has_been_quiet && level > SWELL * floor;
        self.has_been_quiet |= level <= (NOISE_SPREAD * floor).max(GATE);
        (self.floor, self.peak, self.quietest, self.steps) = (floor, level, f32::MAX, 0);
        level > GATE && (jumps || swells)
    }

    /// Judges the newest level of a sound that has started.
    pub fn judge(&mut self) -> Verdict {
        let level = self.levels[HISTORY_STEPS - 1];
        if level > self.peak && self.quietest < BELOW_PEAK * level && self.steps > 1 {
            self.floor = self.floor.max(self.quietest);
        }
        (self.peak, self.quietest) = (self.peak.max(level), self.quietest.min(level));
        self.steps += 1;
        if self.steps < END_STEPS {
            return Verdict::GoesOn;
        }
        if self.is_only_room() {
            self.has_been_quiet = false;
            // The digital silence before the input was opened is no floor to measure a swell from.
            self.known = END_STEPS;
            return Verdict::FalseStart;
        }
        let recent = &self.levels[HISTORY_STEPS - END_STEPS..];
        let (older, newer) = recent.split_at(END_STEPS / 2);
        let fall = older.iter().sum::<f32>() / newer.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        let top = loudest(recent);
        let at_floor = top < NOISE_SPREAD * self.floor && fall < FALLING;
        let settled =
            top < (SETTLED.0 * self.peak).min(NOISE_SPREAD * self.quietest) && fall < SETTLED.1;
        if top <= DEAD * self.peak || at_floor || settled {
            Verdict::Ended
        } else {
            Verdict::GoesOn
        }
    }

    fn is_only_room(&self) -> bool {
        self.peak < LOUDEST_ROOM.min(NOISE_SPREAD * self.quietest) && self.floor < GATE * DEAD
    }
}

fn loudest(levels: &[f32]) -> f32 {
    levels.iter().copied().fold(0.0, f32::max)
}
