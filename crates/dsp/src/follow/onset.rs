//! Onsets: a rise in level that is faster than any tremolo.

use crate::gesture::Gesture;

/// The frames over which a rise is measured.
const SPAN: usize = 3;
/// The rise in loudness that marks an attack. A tremolo of ±3 dB at 7 Hz rises by less than 4.
const LOUDNESS_RISE_DB: f32 = 6.0;
/// The rise in the level of the slope that marks a pluck on a string that still rings.
const EDGE_RISE_DB: f32 = 10.0;
/// The frames from one onset to the next, at the least.
const REST: u32 = 5;
/// A rise that ends this far below the recent playing is noise in a pause.
const DEPTH_DB: f32 = 40.0;
/// How fast the recent playing is forgotten, in dB a frame.
const FORGETTING_DB: f32 = 0.2;

pub(super) struct OnsetDetector {
    recent_db: [[f32; 2]; SPAN],
    peak_db: f32,
    rising: bool,
    frames_since: u32,
}

impl OnsetDetector {
    pub fn new() -> Self {
        let silence = Gesture::SILENCE_DB;
        Self {
            recent_db: [[silence; 2]; SPAN],
            peak_db: silence,
            rising: false,
            frames_since: REST,
        }
    }

    /// Whether the frame with these levels begins a new sound.
    pub fn step(&mut self, loudness_db: f32, edge_db: f32) -> bool {
        let lowest =
            |which: usize| self.recent_db.iter().map(|db| db[which]).fold(f32::MAX, f32::min);
        let steep = loudness_db - lowest(0) > LOUDNESS_RISE_DB
            || (edge_db - lowest(1) > EDGE_RISE_DB && loudness_db > lowest(0) + 1.0);
        let rising = steep && loudness_db > self.peak_db - DEPTH_DB;
        let onset = rising && !self.rising && self.frames_since >= REST;
        self.rising = rising;
        self.frames_since = if onset { 0 } else { self.frames_since.saturating_add(1) };
        self.peak_db = (self.peak_db - FORGETTING_DB).max(loudness_db.min(0.0));
        self.recent_db.rotate_left(1);
        self.recent_db[SPAN - 1] = [loudness_db, edge_db];
        onset
    }
}
