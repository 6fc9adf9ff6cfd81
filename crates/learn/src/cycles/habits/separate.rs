//! Learns from notes that were played one at a time: each comes back on its key, with its own attack.

use eigentone_dsp::base::sort;
use eigentone_dsp::cycle::{Advisor, Curves, CycleModel, Habits, HeardNote, Manner, Space};
use eigentone_dsp::follow::HOP_S;

use super::lone::LoneNote;
use super::motion::Series;
use super::rehearse::Target;
use super::trace::Trace;
use super::typical::typical;
use crate::cycles::advise;
use crate::cycles::body::Body;
use crate::cycles::fit::path;
use crate::cycles::listen::Take;
use crate::cycles::notes::Note;
use crate::cycles::stats::{decibels, dot, rounded};
use crate::parallel;
use crate::{Error, Progress};

/// An instrument may be this much softer for each octave that a note is away from a loud one, and
/// still be played as loudly as it can.
const UNEVEN_DB_PER_OCTAVE: f32 = 18.0;
/// Notes that are nearer than this in octaves, and in dB, are the same.
const SAME_NOTE: (f32, f32) = (0.5 / 12.0, 3.0);
/// The most rows of a note that are learned from, and the rows that its attack and the start of its
/// ending take.
const MOST_ROWS: usize = 400;
const ATTACK_ROWS: usize = 30;
const ENDING_ROWS: usize = 12;
/// An attack begins this far down. Its next few points are quicker than the follower.
const ONSET_DB: f32 = -20.0;
const QUICK_POINTS: usize = 3;

/// The `lone` notes as `model` plays them. Its advisor is given their manners.
pub fn learn(
    lone: &[LoneNote],
    model: &mut CycleModel,
    body: &Body,
    progress: &Progress,
) -> Result<Vec<HeardNote>, Error> {
    let space = Space::new(&model.body, &model.series);
    let paths: Vec<_> = lone.iter().map(|note| path(&note.take, &space)).collect();
    let notes =
        lone.iter().zip(&paths).filter_map(|(it, path)| Note::new(&it.take, path, 0..it.rows));
    let notes = distinct(notes.collect());
    if notes.is_empty() {
        return Ok(Vec::new());
    }
    let every = notes.len().div_ceil(Advisor::MAX_MANNERS);
    let manners = notes.iter().step_by(every).map(|it| manner(&it.0, it.1, &model.advisor));
    model.advisor.manners = manners.collect();

    let fit = |(note, softer_db): &(Note, f32)| {
        progress.report(0.0)?;
        let pitch_hz = note.centre[Space::PITCH].exp2();
        let rows = (note.held.end - ENDING_ROWS.min(note.held.end / 4)).min(MOST_ROWS);
        let settled = ATTACK_ROWS.min(rows / 2);
        let trace = Trace::new(note.take, 0..rows, settled, pitch_hz).without_rumble();
        let series = Series::new(&trace, body);
        let target = Target {
            pitch_hz,
            softer_db: *softer_db,
            rate_hz: note.take.rate_hz,
            rows,
            settled,
            sounds: trace.sounds(body),
            unevenness: trace.unevenness,
            series: vec![(&series, 1.0)],
        };
        Ok(target.fit(model, body))
    };
    let notes = parallel::try_map(&notes, fit)?;
    let complete = |note: &HeardNote| {
        let mut note = note.clone();
        note.typical = typical(&note, &notes, body);
        note
    };
    Ok(parallel::map(&notes, complete))
}

/// The longest of each pitch and loudness, from the lowest up, and how far below a loud note it is.
fn distinct(mut notes: Vec<Note>) -> Vec<(Note, f32)> {
    let centres: Vec<_> = notes.iter().map(|note| note.centre).collect();
    let apart = |a: &[f32], b: &[f32]| (a[Space::PITCH] - b[Space::PITCH]).abs();
    sort::falling(&mut notes, |note| note.held.len() as f64);
    let mut kept: Vec<(Note, f32)> = Vec::new();
    for note in notes {
        let loud = centres.iter().map(|other| {
            other[Space::LOUDNESS] - UNEVEN_DB_PER_OCTAVE * apart(other, &note.centre)
        });
        let softer_db = (loud.fold(f32::MIN, f32::max) - note.centre[Space::LOUDNESS]).min(60.0);
        let is_same = |(other, other_db): &(Note, f32)| {
            apart(&other.centre, &note.centre) < SAME_NOTE.0
                && (softer_db - other_db).abs() < SAME_NOTE.1
        };
        if kept.len() < Habits::MAX_NOTES && !kept.iter().any(is_same) {
            kept.push((note, softer_db));
        }
    }
    sort::rising(&mut kept, |it| it.0.centre[Space::PITCH]);
    kept
}

/// The level around `time_s`, over whole periods that last about a row.
fn level_db(note: &Note, time_s: f32, pitch_hz: f32) -> f32 {
    let reach_s = 0.5 * (HOP_S as f32 * pitch_hz).ceil() / pitch_hz;
    let Take { samples, rate_hz, .. } = note.take;
    let sample = |time_s: f32| ((time_s * *rate_hz as f32) as usize).min(samples.len());
    let near = &samples[sample(time_s - reach_s)..sample(time_s + reach_s)];
    decibels(dot(near, near) / near.len().max(1) as f32)
}

/// What the note itself does not show is taken from `advisor`.
fn manner(note: &Note, softer_db: f32, advisor: &Advisor) -> Manner {
    let pitch_hz = rounded(note.centre[Space::PITCH].exp2(), 2);
    let near = advise::rounded_manner(advisor.manner(pitch_hz, note.centre[Space::LOUDNESS]));
    let Curves { pitch_cents, mut loudness_db, .. } = advise::attack_from(note, 0.0);
    loudness_db[0] = ONSET_DB;
    for (db, time_s) in loudness_db.iter_mut().zip(Curves::TIMES_S).skip(1).take(QUICK_POINTS) {
        let above_db = level_db(note, time_s, pitch_hz) - note.centre[Space::LOUDNESS];
        *db = rounded(above_db.clamp(ONSET_DB, 9.0), 1);
    }
    Manner {
        pitch_hz,
        loudness_db: rounded(advisor.loud_db - softer_db, 1),
        brightness_octaves: rounded(note.centre[Space::BRIGHTNESS], 2),
        noisiness_db: rounded(note.centre[Space::NOISINESS], 1),
        // The stages hold the attack's colour, and its curves would add to that.
        attack: Curves { pitch_cents, loudness_db, ..Curves::default() },
        release: advise::release(note).unwrap_or(near.release),
        vibrato: advise::vibrato(note).unwrap_or(near.vibrato),
    }
}
