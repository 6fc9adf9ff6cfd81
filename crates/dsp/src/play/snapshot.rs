//! What an editor draws.

use super::controls::Controls;
use crate::gesture::Gesture;
use crate::modal::{CascadeActivity, MAX_MODES};

const CYCLE_POINTS: usize = 256;

/// The engine at one instant. It holds no allocation, so it may be copied on the audio thread.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Snapshot {
    /// How many voices are heard.
    pub voices: usize,
    /// Bit `n` is set while note `n` is down.
    pub keys_down: u128,
    /// The output's recent peak, left and right. It falls back as a meter does.
    pub output_peaks: [f32; 2],
    /// The same for the sidechain, whether or not it is switched on.
    pub input_peak: f32,
    /// Whether the limiter is turning the output down.
    pub is_limiting: bool,
    /// The controls as the latest note has them, with all modulation.
    pub modulated: Controls,
    /// Bit `n` is set while the zone with index `n`, or a blend of it, is heard.
    pub sounding_zones: u128,
    /// The index of the zone that the fields below describe.
    pub watched_zone: usize,
    /// Each mode's highest amplitude in any voice, in the order of the model's modes and on the
    /// scale of their amplitudes.
    pub mode_levels: [f32; MAX_MODES],
    /// The most that any voice's cascade is doing.
    pub cascade: CascadeActivity,
    /// Where the latest voice of a cycle instrument is in gesture space.
    pub gesture: Option<Gesture>,
    /// One period of that voice, at an RMS of 1.
    pub cycle: [f32; CYCLE_POINTS],
}

impl Default for Snapshot {
    fn default() -> Self {
        Self {
            voices: 0,
            keys_down: 0,
            output_peaks: [0.0; 2],
            input_peak: 0.0,
            is_limiting: false,
            modulated: Controls::default(),
            sounding_zones: 0,
            watched_zone: 0,
            mode_levels: [0.0; MAX_MODES],
            cascade: CascadeActivity::default(),
            gesture: None,
            cycle: [0.0; CYCLE_POINTS],
        }
    }
}
