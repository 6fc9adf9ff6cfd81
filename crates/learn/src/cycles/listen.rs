//! Follows the recordings, and keeps the part of each that is worth learning from.

use eigentone_dsp::Recording;
use eigentone_dsp::base::sort;
use eigentone_dsp::cycle::{Patch, perform};
use eigentone_dsp::follow::{self, Follower, Gesture, HOP_S, PitchRange};

use super::stats::quantile;
use crate::parallel;
use crate::{Error, Progress};

/// The most sound that is learned from, over all takes. More would only refine the same clusters.
const MOST_S: f64 = 60.0;
/// Sound this far below the loud part is taken for the room.
pub const RANGE_DB: f32 = 55.0;
/// A recording whose loud part lies below this is silent.
const SILENT_DB: f32 = -100.0;
/// Samples are clamped to +40 dBFS, the most that the follower measures.
const LARGEST_SAMPLE: f32 = 100.0;
/// A take is called clipped if this share of its samples lie in flat runs at its peak.
const CLIPPED_SHARE: f64 = 1e-3;

/// One channel of sound and its gestures.
pub struct Take {
    pub samples: Vec<f32>,
    pub rate_hz: f64,
    /// One for every [`HOP_S`].
    pub rows: Vec<follow::Frame>,
}

impl Take {
    /// Follows `samples`, a second at a time so that it can be cancelled.
    pub fn follow(mut samples: Vec<f32>, rate_hz: f64, progress: &Progress) -> Result<Self, Error> {
        samples.iter_mut().for_each(|x| *x = x.clamp(-LARGEST_SAMPLE, LARGEST_SAMPLE));
        let (mut follower, mut rows) = (Follower::new(rate_hz, PitchRange::FULL), Vec::new());
        let second = (rate_hz as usize).max(1);
        for (done, chunk) in samples.chunks(second).enumerate() {
            progress.report((done * second) as f32 / samples.len() as f32)?;
            follower.process(chunk, |_, row| rows.push(row));
        }
        follower.finish(|row| rows.push(row));
        Ok(Self { samples, rate_hz, rows })
    }

    /// Its gestures.
    pub fn gestures(&self) -> impl Iterator<Item = Gesture> + Clone + '_ {
        self.rows.iter().map(|row| row.gesture)
    }

    /// `patch` playing its gestures.
    pub fn played_by(&self, patch: &Patch) -> Vec<f32> {
        let gestures: Vec<_> = self.gestures().collect();
        perform(patch, &gestures, HOP_S, self.rate_hz as f32, self.samples.len())
    }

    /// Keeps the `rows` in a row that have the most pitched sound, and returns the first.
    fn shorten(&mut self, rows: usize) -> usize {
        let floor_db = loud_db(std::slice::from_ref(self)) - 0.5 * RANGE_DB;
        let worth =
            |g: Gesture| if g.loudness_db > floor_db { f64::from(1.0 - g.noisiness) } else { 0.0 };
        let mut sums = vec![0.0];
        self.gestures().for_each(|gesture| sums.push(sums[sums.len() - 1] + worth(gesture)));
        let within = |first: &usize| sums[first + rows] - sums[*first];
        let firsts = (0..=self.rows.len() - rows).rev();
        let first = firsts.max_by(|a, b| within(a).total_cmp(&within(b))).unwrap_or(0);
        let sample = |row: usize| {
            ((row as f64 * HOP_S * self.rate_hz).round() as usize).min(self.samples.len())
        };
        self.samples = self.samples[sample(first)..sample(first + rows)].to_vec();
        self.rows = self.rows[first..first + rows].to_vec();
        first
    }

    fn is_clipped(&self) -> bool {
        let peak = self.samples.iter().fold(0.0, |peak: f32, x| peak.max(x.abs()));
        let flat =
            self.samples.array_windows().filter(|[a, b, c]| a.abs() >= peak && a == b && b == c);
        peak > 0.0 && flat.count() as f64 > CLIPPED_SHARE * self.samples.len() as f64
    }
}

/// The loudness that the loudest 50 ms reach, which a single click does not set.
pub fn loud_db(takes: &[Take]) -> f32 {
    let levels = || takes.iter().flat_map(Take::gestures).map(|gesture| gesture.loudness_db);
    let share = 1.0 - 5.0 / levels().count().max(10) as f32;
    quantile(levels(), share).unwrap_or(Gesture::SILENCE_DB)
}

/// The takes, and sentences on what was left out of them or is wrong with them.
pub fn listen(
    recordings: &[Recording],
    progress: &Progress,
) -> Result<(Vec<Take>, Vec<String>), Error> {
    let most_rows = rows_for_each(recordings);
    let followed = parallel::try_map(recordings.iter().enumerate(), |(index, recording)| {
        let name = match recordings.len() {
            1 => "the recording".to_owned(),
            _ => format!("recording {}", index + 1),
        };
        let (mut take, mut notes) =
            (Take::follow(recording.mixdown(), recording.rate_hz, progress)?, Vec::new());
        if take.rows.len() > most_rows {
            let from_s = take.shorten(most_rows) as f64 * HOP_S;
            let to_s = from_s + most_rows as f64 * HOP_S;
            notes.push(format!(
                "Of {name}, {from_s:.1} s to {to_s:.1} s was used: the part with the most pitched sound."
            ));
        }
        if take.is_clipped() {
            notes.push(format!(
                "There is clipping in {name}, and it was learned too; record at a lower level."
            ));
        }
        Ok::<_, Error>((take, notes))
    })?;
    let (takes, notes): (Vec<_>, Vec<_>) = followed.into_iter().unzip();
    if takes.iter().flat_map(Take::gestures).all(|gesture| gesture.loudness_db < SILENT_DB) {
        return Err(Error::Silent);
    }
    Ok((takes, notes.concat()))
}

/// The most rows that one take may keep: the long ones share what the short ones leave.
fn rows_for_each(recordings: &[Recording]) -> usize {
    let mut lengths_s: Vec<f64> = recordings.iter().map(Recording::seconds).collect();
    sort::rising(&mut lengths_s, |&it| it);
    let mut left_s = MOST_S;
    for (done, length_s) in lengths_s.iter().enumerate() {
        let share_s = left_s / (lengths_s.len() - done) as f64;
        if *length_s > share_s {
            return (share_s / HOP_S).ceil() as usize;
        }
        left_s -= length_s;
    }
    usize::MAX
}
