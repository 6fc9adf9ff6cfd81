//! Plays a table of gestures.

use super::patch::CyclePatch;
use super::shape::Shape;
use super::voice::CycleVoice;
use crate::base::math::lerp;
use crate::expression::Expression;
use crate::gesture::Gesture;

/// The gesture `share` of the way from one row of a table to the next.
///
/// Loudness always moves smoothly. Where only one row has a pitch, the rest comes from the nearer.
pub fn between(from: Gesture, to: Gesture, share: f32) -> Gesture {
    let loudness_db = lerp(from.loudness_db, to.loudness_db, share);
    let nearer = if share < 0.5 { from } else { to };
    if (from.pitch_hz > 0.0) != (to.pitch_hz > 0.0) {
        return Gesture { loudness_db, ..nearer };
    }
    let slide = |from: f32, to: f32| if from > 0.0 { from * (to / from).powf(share) } else { to };
    Gesture {
        pitch_hz: slide(from.pitch_hz, to.pitch_hz),
        loudness_db,
        noisiness: lerp(from.noisiness, to.noisiness, share),
        brightness: lerp(from.brightness, to.brightness, share),
    }
}

/// `frames` samples of `patch` playing `rows`, which lie `hop_s` apart from time 0. This allocates.
pub fn perform(
    patch: &CyclePatch,
    rows: &[Gesture],
    hop_s: f64,
    rate_hz: f32,
    frames: usize,
) -> Vec<f32> {
    let (mut left, Some(&last)) = (vec![0.0; frames], rows.last()) else {
        return vec![0.0; frames];
    };
    let (mut voice, shape, plain) =
        (CycleVoice::new(rate_hz), Shape::default(), Expression::plain(0.0));
    let tick = voice.lag_frames();
    let mut right = vec![0.0; tick];
    for (n, left) in left.chunks_mut(tick).enumerate() {
        let at = ((n + 1) * tick) as f64 / f64::from(rate_hz) / hop_s;
        let row = |index: usize| rows.get(index).copied().unwrap_or(last);
        let gesture = between(row(at as usize), row(at as usize + 1), at.fract() as f32);
        let right = &mut right[..left.len()];
        voice.render_gesture(patch, &shape, &plain, gesture, left, right);
    }
    left
}
