//! Learns from the notes of a phrase. Each is short, and has its own accent and the echo of the last,
//! so a key is given the mean of the notes around it.

use eigentone_dsp::cycle::layout::LEVELS;
use eigentone_dsp::cycle::{Advisor, Curves, CycleModel, HeardNote, Manner, Space};

use super::motion::Series;
use super::rehearse::Target;
use super::trace::{Sound, Trace};
use crate::cycles::advise::rounded_manner;
use crate::cycles::body::Body;
use crate::cycles::notes::Note;
use crate::cycles::stats::{add_scaled, quantile};
use crate::parallel;
use crate::{Error, Progress};

/// The standard deviations of the mean around a key, in octaves and in dB.
const REACH: (f32, f32) = (4.0 / 12.0, 5.0);
/// A mean is taken about every half octave, and at no more pitches than this.
const PER_OCTAVE: f32 = 2.0;
const MOST_PITCHES: usize = 6;
/// Soft notes get means of their own if a fifth of the notes are this much softer than a loud one.
const SOFT_DB: f32 = 8.0;
/// The rows at each end of a note that belong to the transitions.
const EDGE_ROWS: usize = 4;
/// The echo of the last note beats against a new one for so many rows, or a third of it at most.
const ECHO_ROWS: usize = 20;
/// A note shows its motion over this many rows or more, and counts no more past this many.
const ROWS: (usize, usize) = (8, 100);
/// A mean is played for so many rows, and has settled after so many.
const PLAYED_ROWS: (usize, usize) = (190, 90);

/// The middle of one note of a phrase.
struct Measured<'a> {
    note: &'a Note<'a>,
    trace: Trace,
    sound: Sound,
    series: Series,
}

/// The means of `notes` as `model` plays them. Its advisor's manners are evened out alike.
pub fn learn(
    notes: &[Note],
    model: &mut CycleModel,
    body: &Body,
    progress: &Progress,
) -> Result<Vec<HeardNote>, Error> {
    let notes: Vec<_> =
        parallel::map(notes, |note| Measured::new(note, body)).into_iter().flatten().collect();
    let along = |axis, share| quantile(notes.iter().map(|it| it.note.centre[axis]), share);
    let (Some(lowest), Some(highest), Some(soft_db)) =
        (along(Space::PITCH, 0.05), along(Space::PITCH, 0.95), along(Space::LOUDNESS, 0.2))
    else {
        return Ok(Vec::new());
    };
    model.advisor.manners = evened(&model.advisor);

    let (loud_db, range) = (model.advisor.loud_db, highest - lowest);
    let pitches = (1 + (PER_OCTAVE * range) as usize).min(MOST_PITCHES);
    let pitch = |step: usize| lowest + range * (step as f32 + 0.5) / pitches as f32;
    let layers = [Some(loud_db), (soft_db < loud_db - SOFT_DB).then_some(soft_db)];
    let places: Vec<_> = (0..pitches)
        .flat_map(|step| layers.into_iter().flatten().map(move |db| (pitch(step), db)))
        .collect();
    let fit = |&(octaves, loudness_db): &(f32, f32)| {
        progress.report(0.0)?;
        Ok(mean(&notes, octaves, loudness_db, loud_db).fit(model, body))
    };
    parallel::try_map(&places, fit)
}

impl<'a> Measured<'a> {
    fn new(note: &'a Note, body: &Body) -> Option<Self> {
        let echo = (note.held.len() / 3).clamp(EDGE_ROWS, ECHO_ROWS);
        let rows = note.held.start + echo..note.held.end.saturating_sub(EDGE_ROWS);
        let pitch_hz = note.centre[Space::PITCH].exp2();
        let trace = (rows.len() >= ROWS.0).then(|| Trace::new(note.take, rows, 0, pitch_hz))?;
        let trace = trace.without_rumble();
        Some(Self { note, sound: trace.held(body), series: Series::new(&trace, body), trace })
    }
}

/// Shares that add up to 1, and fall as a bell curve of each squared distance.
fn shares(weights_and_distances: &[(f32, f32)]) -> Vec<f32> {
    let nearest = weights_and_distances.iter().map(|it| it.1).fold(f32::MAX, f32::min);
    let weight = |&(weight, distance): &(f32, f32)| weight * (0.5 * (nearest - distance)).exp();
    let total: f32 = weights_and_distances.iter().map(weight).sum();
    weights_and_distances.iter().map(|it| weight(it) / total).collect()
}

fn mean<'a>(notes: &'a [Measured], octaves: f32, loudness_db: f32, loud_db: f32) -> Target<'a> {
    let place = |it: &Measured| {
        let (pitch, loudness) = (it.note.centre[Space::PITCH], it.note.centre[Space::LOUDNESS]);
        let distance =
            ((pitch - octaves) / REACH.0).powi(2) + ((loudness - loudness_db) / REACH.1).powi(2);
        (it.trace.frames.len().min(ROWS.1) as f32, distance)
    };
    let places: Vec<_> = notes.iter().map(place).collect();
    let (mut levels, mut softer_db, mut log_unevenness) = ([0.0; LEVELS], 0.0, [0.0; 2]);
    for (it, share) in notes.iter().zip(shares(&places)) {
        add_scaled(&mut levels, share, &it.sound.levels);
        add_scaled(&mut log_unevenness, share, &it.trace.unevenness.map(|x| x.max(1e-12).ln()));
        softer_db += share * (loud_db - it.note.centre[Space::LOUDNESS]);
    }
    // A short note is mostly on its way in or out, so the long ones say how a held note moves.
    let by_length: Vec<_> =
        places.iter().map(|&(rows, distance)| (rows * rows, distance)).collect();
    let series = notes.iter().map(|it| &it.series).zip(shares(&by_length));
    Target {
        pitch_hz: octaves.exp2(),
        softer_db: softer_db.clamp(0.0, 60.0),
        rate_hz: notes[0].note.take.rate_hz,
        rows: PLAYED_ROWS.0,
        settled: PLAYED_ROWS.1,
        sounds: vec![Sound { loudness_db: 0.0, levels }],
        unevenness: log_unevenness.map(f32::exp),
        series: series.filter(|it| it.1 > 1e-3).collect(),
    }
}

/// Each manner with the mean attack, release and depth of vibrato of those around its pitch.
fn evened(advisor: &Advisor) -> Vec<Manner> {
    let even = |manner: &Manner| {
        let place = |it: &Manner| (1.0, ((it.pitch_hz / manner.pitch_hz).log2() / REACH.0).powi(2));
        let shares = shares(&advisor.manners.iter().map(place).collect::<Vec<_>>());
        let mut even = Manner { attack: Curves::default(), release: Curves::default(), ..*manner };
        even.vibrato.depth_cents = 0.0;
        for (other, share) in advisor.manners.iter().zip(shares) {
            let sums = even.attack.all_mut().into_iter().chain(even.release.all_mut());
            for (sum, curve) in sums.zip(other.attack.all().into_iter().chain(other.release.all()))
            {
                add_scaled(sum, share, curve);
            }
            even.vibrato.depth_cents += share * other.vibrato.depth_cents;
        }
        rounded_manner(even)
    };
    advisor.manners.iter().map(even).collect()
}
