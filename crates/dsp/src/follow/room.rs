//! What a room adds to the playing: a faint tail, and the echo of one note under the next.

use super::band::STEP_S;

/// Sound further below the recent playing than this is likely the room's.
const FAINT_DB: f32 = 13.0;
/// The cost of each further decibel, and the most, which a clean tone can still pay.
const FAINT_COST: [f32; 2] = [0.02, 0.33];
/// The recent playing is forgotten at 10 dB a second.
const FORGETTING_DB: f32 = 10.0 * STEP_S;
/// The share of a note's power that may ring on when it ends.
const ECHO_SHARE: f32 = 0.09;
/// What each step leaves of that, as in a hall that rings for 1.5 s.
const ECHO_FALL: f32 = 0.955;

pub(super) struct Room {
    playing_db: f32,
    power: f32,
    /// The power of the note that is being held, or 0.
    note_power: f32,
    /// What is left of the power of the notes that have ended.
    echo_power: f32,
}

impl Room {
    pub fn new() -> Self {
        Self { playing_db: -300.0, power: 0.0, note_power: 0.0, echo_power: 0.0 }
    }

    /// Takes one step's mean square, and returns the cost of a pitch in sound so faint.
    pub fn hear(&mut self, power: f32, is_playing: bool) -> f32 {
        let level_db = 10.0 * (power + 1e-30).log10();
        self.power = power;
        self.playing_db -= FORGETTING_DB;
        if is_playing {
            // An overload is not playing, and must not deafen the follower for seconds.
            self.playing_db = if level_db < 6.0 { self.playing_db.max(level_db) } else { -300.0 };
        }
        (FAINT_COST[0] * (self.playing_db - level_db - FAINT_DB)).clamp(0.0, FAINT_COST[1])
    }

    /// Ends the step, in which one note was held or not.
    pub fn ring(&mut self, is_held: bool) {
        let fallen = |power: f32| if power > 1e-20 { ECHO_FALL * power } else { 0.0 };
        self.echo_power = fallen(self.echo_power);
        if is_held {
            self.note_power = fallen(self.note_power).max(self.power.min(1.0));
        } else {
            self.echo_power = self.echo_power.max(std::mem::take(&mut self.note_power));
        }
    }

    /// The share of the power that may be the echo of earlier notes.
    pub fn echo(&self) -> f32 {
        ECHO_SHARE * (self.echo_power / (self.power + 1e-30)).min(1.0)
    }
}
