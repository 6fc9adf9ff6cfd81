//! Finds where a strike ends: in silence, in the room's noise, or because it was stopped.

use super::onsets::{ONSET_FRAMES, power};
use crate::fourier::quantile;

/// A sound has ended this far below its peak, if the room has not covered it before.
const ENDED: f64 = 1e-9;
/// The frames in a block, and the ratio by which a stop lowers the power across two blocks. A hand
/// shows in the short blocks, and a slow damper in the long ones.
const STOPS: [(usize, f64); 2] = [(ONSET_FRAMES, 16.0), (3 * ONSET_FRAMES, 100.0)];

/// How many samples pass before the sound is lost in the `room`'s power, or gone.
pub fn length(samples: &[f64], frame: usize, room: f64) -> usize {
    let powers: Vec<f64> = samples.chunks(frame).map(power).collect();
    let gone = ENDED * powers.iter().copied().fold(0.0, f64::max);
    let last = powers.iter().rposition(|&power| power > gone).unwrap_or(0);
    // A partial can be followed well below broadband noise, so the take goes on for a while in it.
    let above_room = powers.chunks(20).rposition(|x| quantile(x.to_vec(), 0.5) > 2.0 * room);
    let frames = (last + 1).min(above_room.map_or(40, |chunk| 2 * 20 * (chunk + 1)));
    let stop = STOPS.into_iter().find_map(|(frames, drop)| stopped(&powers, frames, drop));
    let end = samples.len().min(frames.min(stop.unwrap_or(frames)) * frame);
    samples[..end].iter().rposition(|x| x * x > gone).map_or(0, |n| n + 1)
}

/// The frame before which a sound that was ringing steadily is stopped, by a hand or an edit. What
/// follows is not the object's own decay.
///
/// The power must fall by `drop` from the two blocks just before, and for good. Measured from any
/// earlier, a hi-hat whose rattle ends would pass for a stop, and so would the trough of a beat.
fn stopped(powers: &[f64], block_frames: usize, drop: f64) -> Option<usize> {
    /// In the five blocks before, the power had fallen by less than this.
    const STEADY: f64 = 2.5;
    let blocks: Vec<f64> = powers.chunks_exact(block_frames).map(|x| x.iter().sum()).collect();
    let most = |blocks: &[f64]| blocks.iter().copied().fold(0.0, f64::max);
    let stops = |&k: &usize| {
        let was_steady = most(&blocks[k - 10..k - 5]) < STEADY * most(&blocks[k - 5..k]);
        let drops = |until: usize| most(&blocks[k - 2..k]) > drop * most(&blocks[k + 2..until]);
        was_steady && drops(k + 3) && drops(blocks.len())
    };
    (10..blocks.len().saturating_sub(3)).find(stops).map(|k| k * block_frames)
}

#[cfg(test)]
mod tests {
    use super::super::onsets::FRAME_S;
    use super::length;
    use crate::signals::*;

    /// How long the take of 2 s of noise lasts, whose level at each time is `level_db`.
    fn seconds(level_db: impl Fn(f64) -> f64) -> f64 {
        let sample = |(noise, time_s): (f64, f64)| noise * 10f64.powf(level_db(time_s) / 20.0);
        let samples: Vec<f64> = noise(3).zip(times_s(RATE_HZ, 2.0)).map(sample).collect();
        length(&samples, (FRAME_S * RATE_HZ) as usize, 0.0) as f64 / RATE_HZ
    }

    #[test]
    fn a_take_ends_where_a_hand_or_a_damper_stops_it() {
        for (stop_s, db_per_s) in [(0.3, 1000.0), (0.3, 250.0), (1.0, 250.0), (1.0, 110.0)] {
            let stop_db = |t: f64| (db_per_s * (t - stop_s)).clamp(0.0, 60.0);
            let found_s = seconds(|t| -8.0 * t - stop_db(t));
            assert!((found_s - stop_s).abs() < 0.1, "{found_s} s at {db_per_s} dB a second");
        }
    }

    #[test]
    fn a_decay_that_speeds_up_by_itself_is_no_stop() {
        let hi_hat = |t: f64| -15.0 * t - 100.0 * (t - 0.12).clamp(0.0, 0.25);
        assert_eq!(seconds(hi_hat), 2.0);
        for phase in [0.0, 0.9, 2.0, 4.0, 5.0] {
            let beat_db = |t: f64| 10.0 * (1.02 + (12.0 * t + phase).cos()).log10();
            assert_eq!(seconds(|t| -30.0 * t + beat_db(t)), 2.0, "{phase}");
        }
    }
}
