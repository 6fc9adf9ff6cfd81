//! The two low-frequency oscillators.

use std::f32::consts::TAU;

use crate::base::random::random;
use crate::play::controls::{Control, Controls, LFO_SYNC_BEATS};

/// A whole cycle, as a phase. The bits above it count the cycles. Whole numbers add up exactly, so
/// the phase does not depend on how many ticks are taken at once.
const CYCLE: f64 = (1u64 << 32) as f64;
/// The rate, shape, sync and start of each.
const CONTROLS: [[Control; 4]; 2] = [
    [Control::Lfo1Rate, Control::Lfo1Shape, Control::Lfo1Sync, Control::Lfo1Start],
    [Control::Lfo2Rate, Control::Lfo2Shape, Control::Lfo2Sync, Control::Lfo2Start],
];

/// The phase of each LFO. The engine has a pair, and so does each voice.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lfos([u64; 2]);

fn beats_in_cycle(lfo: usize, controls: &Controls) -> Option<f64> {
    LFO_SYNC_BEATS.get((controls[CONTROLS[lfo][2]] as usize).checked_sub(1)?).copied()
}

fn is_started_by_note(lfo: usize, controls: &Controls) -> bool {
    controls[CONTROLS[lfo][3]] == 1.0
}

impl Lfos {
    /// The phases with which a note begins while the engine's are these.
    pub fn for_note(&self, controls: &Controls, seed: u32) -> Self {
        // The count of cycles chooses the random shape's values, so each note gets its own.
        let own = u64::from(seed) << 48;
        Self([0, 1].map(|lfo| if is_started_by_note(lfo, controls) { own } else { self.0[lfo] }))
    }

    pub fn advance(&mut self, controls: &Controls, beats_per_s: f64, tick_s: f32, ticks: u64) {
        for (lfo, phase) in self.0.iter_mut().enumerate() {
            let synced_hz = beats_in_cycle(lfo, controls).map(|beats| beats_per_s / beats);
            let hz = synced_hz.unwrap_or(controls[CONTROLS[lfo][0]].into());
            *phase =
                phase.wrapping_add(ticks.wrapping_mul((hz * f64::from(tick_s) * CYCLE) as u64));
        }
    }

    /// Puts those that are synced and free where they belong at this place in the song.
    pub fn locate(&mut self, controls: &Controls, beat: f64) {
        for (lfo, phase) in self.0.iter_mut().enumerate() {
            if let Some(beats) =
                beats_in_cycle(lfo, controls).filter(|_| !is_started_by_note(lfo, controls))
            {
                *phase = (beat / beats * CYCLE) as i64 as u64;
            }
        }
    }

    /// From −1 to 1. The sine and the triangle rise from 0, and the saw falls from 1.
    pub fn value(&self, lfo: usize, controls: &Controls) -> f32 {
        let (cycle, turn) =
            ((self.0[lfo] >> 32) as u32, (f64::from(self.0[lfo] as u32) / CYCLE) as f32);
        match controls[CONTROLS[lfo][1]] as u8 {
            0 => (TAU * turn).sin(),
            1 => 1.0 - 4.0 * ((turn + 0.25).fract() - 0.5).abs(),
            2 => 1.0 - 2.0 * turn,
            3 => 1f32.copysign(0.5 - turn),
            _ => random(cycle << 1 | lfo as u32),
        }
    }
}
