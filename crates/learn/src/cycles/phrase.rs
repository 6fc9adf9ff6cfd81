//! Tells a phrase from a strike.
//!
//! A struck object gets all its energy at one instant and then only loses it. A
//! player keeps feeding a note, or moves on to other notes.

use std::ops::{Range, RangeInclusive};

use eigentone_dsp::Recording;
use eigentone_dsp::follow::{self, Gesture, HOP_S, PitchRange};

use super::stats::median;

/// So much sound is judged, from just before it first gets loud.
const JUDGED_S: f64 = 20.0;
const LEAD_IN_S: f64 = 0.5;
/// Frames further than this below the loud part are left out.
const JUDGED_DB: f32 = 30.0;
/// A frame that is noisier has no clear pitch.
const MOST_NOISINESS: f32 = 0.3;
/// A strike comes within this many rows to within [`NEAR_PEAK_DB`] of its peak.
const STRIKE_ROWS: usize = 4;
const NEAR_PEAK_DB: f32 = 2.0;
/// It rises at least this far in that time.
const STRIKE_DB: f32 = 9.0;
/// Its peak is sought for this many rows, in which it is too early to tell whether it rings.
const PEAK_ROWS: usize = 15;
/// A ringing object has lost this much after a second. The loss grows with the root of the time,
/// since the quickest modes go first.
const RINGING_DB: f32 = 3.0;
/// A phrase is fed for this many rows, and for this share of its sound.
const FED: (usize, f32) = (25, 0.4);
/// A melody has this many notes of different names, each this many rows long and within this of
/// the loud part.
const MELODY: (usize, usize, f32) = (3, 8, 12.0);
/// A short syllable lasts so many rows, until it has fallen by [`STOP_DB`].
const SYLLABLE_ROWS: RangeInclusive<usize> = 5..=50;
const STOP_DB: f32 = 10.0;
/// Halfway there it has lost less than this. An even decay has lost half of [`STOP_DB`].
const HELD_DB: f32 = 3.3;
/// Pitches nearer than this, in octaves, are one note.
const SAME_PITCH: f32 = 0.7 / 12.0;

/// Whether `recording` is someone playing or singing, and not an object that was struck or plucked.
pub fn is_phrase(recording: &Recording) -> bool {
    let (gestures, loud_db) = followed(recording);
    let states = states(&gestures, loud_db);
    let count = |wanted: State| states.iter().filter(|&&state| state == wanted).count();
    let (fed, ringing) = (count(State::Fed), count(State::Ringing));
    fed >= FED.0 && fed as f32 >= FED.1 * (fed + ringing) as f32
        || is_melody(&gestures, &states, loud_db)
        || has_syllables(&gestures, loud_db)
}

/// Whether it is a phrase of short notes, each of which could pass for a strike.
pub fn is_on_syllables(recording: &Recording) -> bool {
    let (gestures, loud_db) = followed(recording);
    has_syllables(&gestures, loud_db)
}

/// The gestures of the part that is judged, and the greatest loudness among them.
fn followed(recording: &Recording) -> (Vec<Gesture>, f32) {
    let samples = recording.mixdown();
    let peak = samples.iter().fold(0.0, |peak: f32, x| peak.max(x.abs()));
    let loud = samples.iter().position(|x| x.abs() >= 0.1 * peak).unwrap_or(0);
    let first = loud.saturating_sub((LEAD_IN_S * recording.rate_hz) as usize);
    let judged =
        &samples[first..samples.len().min(first + (JUDGED_S * recording.rate_hz) as usize)];
    let rows = follow::table(judged, recording.rate_hz, PitchRange::FULL);
    let gestures: Vec<Gesture> = rows.iter().map(|row| row.gesture).collect();
    let loud_db = gestures.iter().map(|g| g.loudness_db).fold(Gesture::SILENCE_DB, f32::max);
    (gestures, loud_db)
}

/// Whether most notes are short, and held until they stop. A struck note is never like that: in
/// decibels it falls in a straight line, or fastest at first.
fn has_syllables(gestures: &[Gesture], loud_db: f32) -> bool {
    let is_one_note = |a: &Gesture, b: &Gesture| {
        is_clear(a) && is_clear(b) && (a.pitch_hz / b.pitch_hz).log2().abs() < SAME_PITCH
    };
    let (mut notes, mut syllables, mut sung_rows, mut end) = (0, 0, 0, 0);
    for note in gestures.chunk_by(is_one_note) {
        let start = end;
        end += note.len();
        let loudness =
            |row: usize| gestures.get(row).map_or(Gesture::SILENCE_DB, |g| g.loudness_db);
        let peak =
            (start..end).max_by(|&a, &b| loudness(a).total_cmp(&loudness(b))).unwrap_or(start);
        if note.len() < *SYLLABLE_ROWS.start() || loudness(peak) < loud_db - JUDGED_DB {
            continue;
        }
        notes += 1;
        // The pitch is lost a little before the sound is.
        let stop = (peak..end + STRIKE_ROWS).find(|&row| loudness(row) < loudness(peak) - STOP_DB);
        let is_held = |stop: usize| {
            let halfway_db = 0.5 * (loudness((peak + stop) / 2) + loudness((peak + stop - 1) / 2));
            SYLLABLE_ROWS.contains(&(stop - start)) && halfway_db > loudness(peak) - HELD_DB
        };
        if stop.is_some_and(is_held) {
            (syllables, sung_rows) = (syllables + 1, sung_rows + note.len());
        }
    }
    syllables >= MELODY.0 && 2 * syllables > notes && sung_rows >= 2 * FED.0
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// A strike begins here.
    Struck,
    /// Too soon after a strike, or too quiet, to tell.
    Unsure,
    /// It has a pitch, and is louder than the last strike could have left it.
    Fed,
    /// Any other sound.
    Ringing,
}

fn is_clear(gesture: &Gesture) -> bool {
    gesture.pitch_hz > 0.0 && gesture.noisiness < MOST_NOISINESS
}

fn states(gestures: &[Gesture], loud_db: f32) -> Vec<State> {
    let loudness = |row: usize| gestures.get(row).map_or(Gesture::SILENCE_DB, |g| g.loudness_db);
    let peak_db = |rows: Range<usize>| rows.map(loudness).fold(Gesture::SILENCE_DB, f32::max);
    let mut strike = None;
    let state = |(row, gesture): (usize, &Gesture)| {
        let (soon_db, top_db) = (peak_db(row..row + STRIKE_ROWS), peak_db(row..row + PEAK_ROWS));
        let before_db = peak_db(row.saturating_sub(PEAK_ROWS)..row);
        if soon_db > (before_db + STRIKE_DB).max(top_db - NEAR_PEAK_DB) {
            strike = Some((row, top_db));
            return State::Struck;
        }
        let since = strike.map_or(usize::MAX, |(struck, _)| row - struck);
        let lost_db = RINGING_DB * (since as f32 * HOP_S as f32).sqrt();
        if since < PEAK_ROWS || gesture.loudness_db < loud_db - JUDGED_DB {
            State::Unsure
        } else if is_clear(gesture) && strike.is_none_or(|s| gesture.loudness_db > s.1 - lost_db) {
            State::Fed
        } else {
            State::Ringing
        }
    };
    gestures.iter().enumerate().map(state).collect()
}

/// Whether several different notes are loud. A follower may change its mind about one ringing bell,
/// so a strike gives at most one note, and octaves count as the same.
fn is_melody(gestures: &[Gesture], states: &[State], loud_db: f32) -> bool {
    let (mut names, mut named) = (Vec::<f32>::new(), false);
    for (stretch, &state) in gestures.windows(MELODY.1).zip(states) {
        named &= !matches!(state, State::Struck | State::Fed);
        let pitch = median(stretch.iter().map(|g| g.pitch_hz.max(1.0).log2()));
        let belongs = |g: &Gesture| {
            is_clear(g)
                && g.loudness_db > loud_db - MELODY.2
                && (g.pitch_hz.log2() - pitch).abs() < SAME_PITCH
        };
        if !named && stretch.iter().all(belongs) {
            named = true;
            let differs = |name: &f32| (pitch - name - (pitch - name).round()).abs() > SAME_PITCH;
            if names.iter().all(differs) {
                names.push(pitch);
            }
        }
    }
    names.len() >= MELODY.0
}
