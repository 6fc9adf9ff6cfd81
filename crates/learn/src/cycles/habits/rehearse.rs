//! Plays a note from its key, measures it as the recording was measured, and corrects it by the gap.

use eigentone_dsp::Expression;
use eigentone_dsp::cycle::layout::NOISE;
use eigentone_dsp::cycle::{
    CycleModel, CyclePatch, CycleVoice, Habits, HeardNote, Jitter, Packed, Shape, Stage,
};
use eigentone_dsp::follow::{self, HOP_S};

use super::lone::{faded_in, onset};
use super::motion::{self, Series};
use super::trace::{Sound, Trace};
use crate::cycles::body::Body;
use crate::cycles::listen::Take;
use crate::cycles::stats::rounded;

/// How often a note is played. Each time but the last, it moves by this share of its miss.
const ROUNDS: usize = 4;
const CORRECTION_SHARE: f32 = 0.8;
/// A larger miss is something that the voice cannot play.
const LARGEST_MISS_DB: f32 = 6.0;
/// A key must sound at once, so a later onset than this counts as a miss.
const LATEST_ONSET_ROWS: usize = 1;
/// The noise has no bins in the bands below this one, so raising them would not help.
const LOWEST_NOISE_BAND: usize = 3;
/// This share of a random walk's variance is left between the means of two cycles.
const WALK_BETWEEN_CYCLES: f32 = 2.0 / 3.0;

/// What a note should sound like.
pub struct Target<'a> {
    pub pitch_hz: f32,
    pub softer_db: f32,
    pub rate_hz: f64,
    /// The rows that are compared, and the first in which it has settled.
    pub rows: usize,
    pub settled: usize,
    /// As [`Trace::sounds`], or the held sound alone.
    pub sounds: Vec<Sound>,
    pub unevenness: [f32; 2],
    /// The notes whose motion it should have, with weights that add up to 1.
    pub series: Vec<(&'a Series, f32)>,
}

impl Target<'_> {
    /// The note with which `model` comes nearest.
    pub fn fit(&self, model: &CycleModel, body: &Body) -> HeardNote {
        let mut note = HeardNote::default();
        (note.pitch_hz, note.softer_db) = (rounded(self.pitch_hz, 2), rounded(self.softer_db, 1));
        note.swing = motion::swing(&self.series);
        let mut sounds = self.sounds.clone();
        sounds.iter_mut().for_each(|sound| sound.loudness_db = 0.0);
        set_sounds(&mut note, &sounds);
        for _ in 1..ROUNDS {
            let played = self.play(model, &note);
            self.correct(&mut sounds, &played, body);
            set_sounds(&mut note, &sounds);
            self.correct_jitter(&mut note.jitter, &played);
        }
        let played = Series::new(&self.play(model, &note), body);
        note.motion = motion::motion(&self.series, &played, &note.swing);
        note
    }

    fn play(&self, model: &CycleModel, note: &HeardNote) -> Trace {
        /// The last frames reach this far past their rows.
        const SPARE_ROWS: usize = 20;
        let mut habits = Habits::default();
        habits.notes.push(note.clone());
        let patch = CyclePatch::with_habits(model, model.pitch_hz, &habits);
        let (mut voice, key) =
            (CycleVoice::new(self.rate_hz as f32), Expression::plain(note.pitch_hz));
        voice.start(&patch, &key, model.advisor.velocity(note.softer_db), 0);
        let sample = |row: usize| (row as f64 * HOP_S * self.rate_hz) as usize;
        let mut samples = vec![0.0; sample(self.rows + SPARE_ROWS)];
        let (mut right, mut rows, mut done) = (samples.clone(), Vec::new(), 0);
        for row in 0..self.rows + SPARE_ROWS {
            // The voice is half a tick ahead of its sound, on average.
            let end = sample(row).saturating_sub(voice.lag_frames() / 2).max(done + 1);
            voice.render(&patch, &Shape::default(), &key, &mut samples[done..end], &mut right);
            let (time_s, gesture) = (row as f64 * HOP_S, voice.gesture());
            rows.push(follow::Frame { time_s, gesture, onset: false });
            done = end;
        }
        // The recording was cut at its onset too.
        let start = onset(&samples).min(sample(LATEST_ONSET_ROWS));
        let samples = faded_in(&samples[start..], self.rate_hz);
        let take = Take { samples, rate_hz: self.rate_hz, rows };
        Trace::new(&take, 0..self.rows, self.settled, self.pitch_hz)
    }

    fn correct(&self, sounds: &mut [Sound], played: &Trace, body: &Body) {
        let played = if sounds.len() > 1 { played.sounds(body) } else { vec![played.held(body)] };
        let step =
            |miss_db: f32| CORRECTION_SHARE * miss_db.clamp(-LARGEST_MISS_DB, LARGEST_MISS_DB);
        // Every key is brought to the same loudness, so only the course of it is compared.
        let held_db = |sounds: &[Sound]| sounds[sounds.len() - 1].loudness_db;
        let louder_db = held_db(&self.sounds) - held_db(&played);
        let unplayed = NOISE.start..NOISE.start + LOWEST_NOISE_BAND;
        for ((sound, wanted), played) in sounds.iter_mut().zip(&self.sounds).zip(&played) {
            sound.loudness_db += step(wanted.loudness_db - played.loudness_db - louder_db);
            for (level, db) in sound.levels.iter_mut().enumerate() {
                let step_db = step(wanted.levels[level] - played.levels[level]);
                *db += if unplayed.contains(&level) { step_db.min(0.0) } else { step_db };
            }
        }
    }

    fn correct_jitter(&self, jitter: &mut Jitter, played: &Trace) {
        let pushes =
            [(&mut jitter.timing, Jitter::MOST.timing), (&mut jitter.size, Jitter::MOST.size)];
        for (kind, (push, most)) in pushes.into_iter().enumerate() {
            let missing = (self.unevenness[kind] - played.unevenness[kind]) / WALK_BETWEEN_CYCLES;
            *push = rounded((*push * *push + missing).max(0.0).sqrt(), 5).min(most);
        }
    }
}

/// Makes the last of `sounds` the note's held sound, and the others its stages.
fn set_sounds(note: &mut HeardNote, sounds: &[Sound]) {
    let Some((held, stages)) = sounds.split_last() else { return };
    note.levels = Packed::from_db(&held.levels);
    let stage = |sound: &Sound| {
        let mut stage = Stage::default();
        let departures = sound.levels.iter().zip(note.levels.db()).map(|(db, held)| db - held);
        stage.levels = Packed::from_db(&departures.collect::<Vec<_>>());
        stage.loudness_db = rounded(sound.loudness_db, 1);
        stage
    };
    note.stages = stages.iter().map(stage).collect();
}
