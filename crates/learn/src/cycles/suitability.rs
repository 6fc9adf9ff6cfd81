//! Refuses what is not one player's melody, and says what it is.

use eigentone_dsp::follow::HOP_S;

use super::frame::Frame;
use super::listen::{Take, loud_db};
use crate::Error;

/// The least pitched sound that makes an instrument.
const NEEDED_S: f64 = 0.5;
/// Only frames within this of the loud part are judged, so that rests and echoes do not count.
const JUDGED_DB: f32 = 30.0;
/// One note is more periodic than this. Two that are equally loud are not.
const MOST_NOISINESS: f32 = 0.3;
/// The least share of the judged frames that must be single notes. Speech has about twice this.
const LEAST_SHARE: f64 = 0.25;
/// A chord's notes are low harmonics of a pitch that nobody plays. These harmonics of that pitch are
/// multiples of no such note, and so are missing.
const UNSHARED: [usize; 7] = [1, 7, 11, 13, 17, 19, 23];
/// How weak they are then, against their neighbours: −22 dB.
const MISSING: f32 = 0.006;
/// Other chords fit their common pitch less well, and leave gaps among its harmonics up to
/// [`HIGHEST`]: at the fundamental, and 15 dB deep beside an audible neighbour.
const TEMPERED_NOISINESS: f32 = 0.04;
const FEWEST_GAPS: usize = 3;
const HIGHEST: usize = 24;
const GAP: f32 = 0.03;
const AUDIBLE: f32 = 1e-3;

/// Passes frames that hold enough single pitched notes.
pub fn check(takes: &[Take], frames: &[Frame]) -> Result<(), Error> {
    let floor_db = loud_db(takes) - JUDGED_DB;
    let (mut sounding, mut single, mut chordal) = (0, 0, 0);
    for frame in frames {
        let gesture = frame.gesture;
        if gesture.loudness_db > floor_db {
            sounding += 1;
            match gesture.pitch_hz > 0.0 {
                true if gesture.noisiness < MOST_NOISINESS && !is_chord(frame) => single += 1,
                true => chordal += 1,
                false => {}
            }
        }
    }
    let [sounding_s, single_s, chordal_s] =
        [sounding, single, chordal].map(|n| f64::from(n) * HOP_S);
    let recorded_s: f64 = takes.iter().map(|take| take.samples.len() as f64 / take.rate_hz).sum();
    if sounding_s.min(recorded_s) < NEEDED_S {
        return Err(Error::TooShort { seconds: sounding_s.min(recorded_s), needed_s: NEEDED_S });
    }
    if single_s >= NEEDED_S && single_s >= LEAST_SHARE * sounding_s && single_s >= chordal_s {
        return Ok(());
    }
    let rest = if chordal_s > 0.5 * (sounding_s - single_s) {
        "several notes at once, like a chord"
    } else {
        "noise, a chord or another sound with no clear pitch"
    };
    Err(Error::Unsuitable(format!(
        "only {single_s:.1} s of {sounding_s:.1} s of sound is a single pitched note, and the rest is \
         {rest}; record one voice or instrument playing one note at a time for a few seconds, or \
         learn a struck sound with the modal engine"
    )))
}

fn is_chord(frame: &Frame) -> bool {
    let power =
        |k: usize| frame.levels.harmonics_db.get(k - 1).map_or(0.0, |db| 10f32.powf(0.1 * db));
    let strongest = (1..=HIGHEST).map(power).fold(0.0, f32::max);
    let beside = |k: usize| if k == 1 { strongest } else { power(k - 1).max(power(k + 1)) };
    let is_gap = |&k: &usize| beside(k) > AUDIBLE * strongest && power(k) < GAP * beside(k);
    let unshared =
        UNSHARED.map(power).iter().sum::<f32>() / UNSHARED.map(beside).iter().sum::<f32>();
    let tempered = frame.gesture.noisiness > TEMPERED_NOISINESS && is_gap(&1);
    unshared < MISSING || tempered && (1..=HIGHEST).filter(is_gap).count() >= FEWEST_GAPS
}
