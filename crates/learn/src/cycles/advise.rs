//! Learns the control advisor: how the player began, held and ended each note.

use eigentone_dsp::base::sort;
use eigentone_dsp::cycle::{Advisor, Curves, Manner, Point, Space, Vibrato, Wander};
use eigentone_dsp::follow::HOP_S;

use super::listen::{Take, loud_db};
use super::notes::{Note, notes};
use super::stats::{dot, mean, median, quantile, read, rounded, smoothed};

const HOP: f32 = HOP_S as f32;
/// Softer notes than this, against the loud part, are echoes.
const SOFTEST_DB: f32 = 30.0;
/// The most styles of playing a note that are learned. An advisor has room for more, added by hand.
const MOST_MANNERS: usize = 16;
/// A note is attacked, or released, if it rises from or falls to this far below its loudness.
const EDGE_DB: f32 = 12.0;
/// A key starts its note from this far below, since the player's first 20 dB would feel like a delay.
const START_DB: f32 = 20.0;
/// The most rows that an attack is traced back.
const ATTACK_ROWS: usize = 30;
/// A scoop into a note is kept to this size, and is over by this time, so that the keyboard is in tune.
const SCOOP: (f32, f32) = (50.0, 0.2);
/// The most that an attack or a release departs in noisiness (dB) and in brightness (octaves).
const MOST_COLOUR: (f32, f32) = (25.0, 2.0);
/// A key's release falls at least this fast, even if the player let the note die slowly.
const SLOWEST_RELEASE_DB_PER_S: f32 = 40.0;
/// Where the player never began or ended a note: the time constant of the rise, and the fall.
const PLAIN_ATTACK_S: f32 = 0.018;
const PLAIN_RELEASE_DB_PER_S: f32 = 200.0;
/// The periods of a vibrato in rows: 8.3 to 3.8 Hz.
const VIBRATO_ROWS: std::ops::RangeInclusive<usize> = 12..=26;
/// The least correlation of the pitch with itself one vibrato later.
const LEAST_REGULARITY: f32 = 0.3;
/// What the mod wheel plays for a player who had no vibrato.
const NO_VIBRATO: Vibrato = Vibrato {
    rate_hz: 5.5,
    depth_cents: 0.0,
    onset_s: 0.4,
    loudness_db: 0.0,
    brightness_octaves: 0.0,
};

/// The notes of `takes` in order, without their echoes.
pub fn played_notes<'a>(takes: &'a [Take], paths: &'a [Vec<Point>]) -> Vec<Note<'a>> {
    let floor_db = loud_db(takes) - SOFTEST_DB;
    takes.iter().zip(paths).flat_map(|(take, path)| notes(take, path, floor_db)).collect()
}

/// `manner` with its curves and its vibrato short enough for a file.
pub fn rounded_manner(mut manner: Manner) -> Manner {
    let Vibrato { rate_hz, depth_cents, onset_s, loudness_db, brightness_octaves } =
        &mut manner.vibrato;
    let curves = manner.attack.all_mut().into_iter().chain(manner.release.all_mut()).flatten();
    for value in curves.chain([rate_hz, depth_cents, onset_s, loudness_db, brightness_octaves]) {
        *value = rounded(*value, 2);
    }
    manner
}

/// The advisor for `takes`, whose points are `paths`.
pub fn advise(takes: &[Take], paths: &[Vec<Point>]) -> Advisor {
    let (floor_db, mut notes) = (loud_db(takes) - SOFTEST_DB, played_notes(takes, paths));
    sort::falling(&mut notes, |note| note.held.len() as f64);
    let pitched = takes.iter().zip(paths).flat_map(|(take, path)| take.gestures().zip(path));
    let pitched = pitched.filter(|(g, _)| g.pitch_hz > 0.0 && g.loudness_db > floor_db);
    let points: Vec<Point> = pitched.map(|(_, point)| *point).collect();

    let mut centres = spread_out(notes.iter().map(|note| note.centre).collect());
    if centres.is_empty() {
        centres.push(std::array::from_fn(|axis| median(points.iter().map(|point| point[axis]))));
    }
    let (attacks, releases, vibratos) =
        (found(&notes, attack), found(&notes, release), found(&notes, vibrato));
    let manner = |centre: &Point| Manner {
        pitch_hz: rounded(centre[Space::PITCH].exp2(), 2),
        loudness_db: rounded(centre[Space::LOUDNESS], 1),
        brightness_octaves: rounded(centre[Space::BRIGHTNESS], 2),
        noisiness_db: rounded(centre[Space::NOISINESS], 1),
        attack: nearest(&attacks, centre)
            .unwrap_or_else(|| plain(|t| -START_DB * (-t / PLAIN_ATTACK_S).exp())),
        release: nearest(&releases, centre)
            .unwrap_or_else(|| plain(|t| -PLAIN_RELEASE_DB_PER_S * t)),
        vibrato: nearest(&vibratos, centre).unwrap_or(NO_VIBRATO),
    };
    Advisor {
        loud_db: rounded(
            quantile(points.iter().map(|point| point[Space::LOUDNESS]), 0.8).unwrap_or(floor_db),
            1,
        ),
        brightness_octaves_per_db: rounded(
            per_db(&points, Space::BRIGHTNESS, 0.04).clamp(0.015, 0.1),
            3,
        ),
        noisiness_db_per_db: rounded(per_db(&points, Space::NOISINESS, -0.2).clamp(-0.4, 0.0), 2),
        wander: wander(&notes),
        manners: centres.iter().map(manner).collect(),
    }
}

/// The squared distance between two notes. A major third counts as much as 6 dB.
fn distance(a: &Point, b: &Point) -> f32 {
    (3.0 * (a[Space::PITCH] - b[Space::PITCH])).powi(2)
        + ((a[Space::LOUDNESS] - b[Space::LOUDNESS]) / 6.0).powi(2)
}

/// The first of `centres` that do not repeat an earlier one.
fn spread_out(centres: Vec<Point>) -> Vec<Point> {
    const SAME_NOTE: f32 = 0.2;
    let mut kept: Vec<Point> = Vec::new();
    for centre in centres {
        if kept.len() < MOST_MANNERS
            && kept.iter().all(|other| distance(other, &centre) > SAME_NOTE)
        {
            kept.push(centre);
        }
    }
    kept
}

fn found<T>(notes: &[Note], measure: fn(&Note) -> Option<T>) -> Vec<(Point, T)> {
    notes.iter().filter_map(|note| Some((note.centre, measure(note)?))).collect()
}

/// A slurred note has no attack of its own, and a short one no vibrato, so each takes the nearest.
fn nearest<T: Copy>(found: &[(Point, T)], centre: &Point) -> Option<T> {
    found
        .iter()
        .min_by(|a, b| distance(&a.0, centre).total_cmp(&distance(&b.0, centre)))
        .map(|f| f.1)
}

fn plain(loudness_db: impl Fn(f32) -> f32) -> Curves {
    Curves {
        loudness_db: Curves::TIMES_S.map(|t| rounded(loudness_db(t).max(-120.0), 1)),
        ..Curves::default()
    }
}

/// The slope of a coordinate against loudness, drawn toward `usual` where the loudness hardly moves.
fn per_db(points: &[Point], axis: usize, usual: f32) -> f32 {
    const TELLING_DB: f32 = 3.0;
    let centred = |axis: usize| {
        let values: Vec<f32> = points.iter().map(|point| point[axis]).collect();
        let mean = mean(&values);
        values.iter().map(|value| value - mean).collect::<Vec<_>>()
    };
    let (x, y) = (centred(Space::LOUDNESS), centred(axis));
    let prior = TELLING_DB * TELLING_DB * points.len().max(1) as f32;
    (dot(&x, &y) + prior * usual) / (dot(&x, &x) + prior)
}

/// The departures from `from` at each of the curves' times after `start`, a fractional row. Rows
/// from `end` on repeat the one before, and rows without a pitch give only their loudness.
fn trace(note: &Note, start: f32, end: usize, from: &Point) -> Curves {
    let mut curves = Curves::default();
    let limits = [SCOOP.0, 120.0, MOST_COLOUR.0, MOST_COLOUR.1];
    for (axis, curve) in curves.all_mut().into_iter().enumerate() {
        let (first, last) = if axis == Space::LOUDNESS {
            (start as usize, end)
        } else {
            (note.rows.start, note.rows.end.min(end))
        };
        let values = note.along(axis, first..last.max(first + 1));
        let scale = if axis == Space::PITCH { 1200.0 } else { 1.0 };
        for (value, time_s) in curve.iter_mut().zip(Curves::TIMES_S) {
            // Later points lie far apart, and stand for the stretch around them.
            let around = [0.8, 0.9, 1.0, 1.1, 1.2]
                .map(|share| read(&values, start + share * time_s / HOP - first as f32));
            *value = (scale * (mean(&around) - from[axis])).clamp(-limits[axis], limits[axis]);
        }
    }
    curves
}

fn attack(note: &Note) -> Option<Curves> {
    let held_db = note.centre[Space::LOUDNESS];
    let mut start = note.held.start;
    while start > note.held.start.saturating_sub(ATTACK_ROWS)
        && note.loudness_db(start) > held_db - START_DB
        && note.loudness_db(start - 1) < note.loudness_db(start) + 1.0
    {
        start -= 1;
    }
    let below_db = held_db - note.loudness_db(start);
    if below_db < EDGE_DB {
        return None;
    }
    let rise_db = note.loudness_db(start + 1) - note.loudness_db(start);
    let start = start as f32 + ((below_db - START_DB) / rise_db.max(1e-3)).clamp(0.0, 1.0);
    Some(attack_from(note, start))
}

/// The attack of a note that begins at `start`, a fractional row.
pub fn attack_from(note: &Note, start: f32) -> Curves {
    let mut curves = trace(note, start, note.held.end, &note.centre);
    // The second half of a note is on its way out, and tells nothing of the attack.
    let length_s = (note.held.end as f32 - start) * HOP;
    for (axis, curve) in curves.all_mut().into_iter().enumerate() {
        let over_s = if axis == Space::PITCH { SCOOP.1.min(length_s) } else { length_s };
        for (value, time_s) in curve.iter_mut().zip(Curves::TIMES_S) {
            *value = rounded(
                value.min(if axis == Space::LOUDNESS { 9.0 } else { f32::MAX })
                    * (2.0 - 2.5 * time_s / over_s).clamp(0.0, 1.0),
                2,
            );
        }
    }
    curves
}

/// How a note ends, if it falls silent.
pub fn release(note: &Note) -> Option<Curves> {
    let start = note.held.end - 1;
    let mut end = start + 1;
    let mut lowest_db = note.loudness_db(start);
    while end < note.path.len()
        && note.loudness_db(end) < lowest_db + 3.0
        && !note.take.rows[end].onset
    {
        (lowest_db, end) = (lowest_db.min(note.loudness_db(end)), end + 1);
    }
    let fall_db = note.loudness_db(start) - lowest_db;
    if fall_db < EDGE_DB {
        return None;
    }
    let mut curves = trace(note, start as f32, end, &note.path[start]);
    // Where the next note or the room's noise cut the release short, it goes on as it began.
    let fallen = (start..end)
        .position(|row| note.loudness_db(start) - note.loudness_db(row) >= 0.8 * fall_db.min(40.0));
    let fallen_s = fallen.unwrap_or(end - start).max(1) as f32 * HOP;
    let db_per_s = (0.8 * fall_db.min(40.0) / fallen_s).max(SLOWEST_RELEASE_DB_PER_S);
    let mut lowest_db = 0.0f32;
    for (db, time_s) in curves.loudness_db.iter_mut().zip(Curves::TIMES_S) {
        let at_least = if time_s > fallen_s { db_per_s } else { SLOWEST_RELEASE_DB_PER_S };
        lowest_db = lowest_db.min(*db).min(-at_least * time_s).max(-120.0);
        *db = lowest_db;
    }
    // The pitch at the end of a note is mostly on its way to the next.
    curves.pitch_cents = [0.0; _];
    curves.all_mut().into_iter().flatten().for_each(|value| *value = rounded(*value, 2));
    Some(curves)
}

/// What is left of the held part of a coordinate when its slow movement is taken out, and that
/// movement.
fn quick_and_slow(note: &Note, axis: usize) -> (Vec<f32>, Vec<f32>) {
    /// The rows at each end that belong to the transitions.
    const EDGE_ROWS: usize = 5;
    let start = note.held.start + EDGE_ROWS;
    let values = note.along(
        axis,
        start.min(note.held.end)
            ..note.held.end.saturating_sub(EDGE_ROWS).max(start).min(note.held.end),
    );
    let slow = smoothed(&smoothed(&values, 9), 7);
    (values.iter().zip(&slow).map(|(value, slow)| value - slow).collect(), slow)
}

/// The vibrato of a note, if it is long enough to tell.
pub fn vibrato(note: &Note) -> Option<Vibrato> {
    let (swing, _) = quick_and_slow(note, Space::PITCH);
    if swing.len() < 3 * VIBRATO_ROWS.start() {
        return None;
    }
    let likeness = |lag: usize| {
        let (early, late) = (&swing[..swing.len() - lag], &swing[lag..]);
        dot(early, late) / (dot(early, early) * dot(late, late)).sqrt().max(1e-20)
    };
    let lags = VIBRATO_ROWS.filter(|lag| 2 * lag < swing.len());
    let lag = lags.max_by(|&a, &b| likeness(a).total_cmp(&likeness(b)))?;
    let [before, at, after] = [lag - 1, lag, lag + 1].map(likeness);
    if at < LEAST_REGULARITY.max(before).max(after) || likeness(lag / 2) > 0.0 {
        return Some(NO_VIBRATO);
    }
    let squares: Vec<f32> = swing.iter().map(|x| 2.0 * x * x).collect();
    let depths: Vec<f32> = smoothed(&squares, lag / 2).into_iter().map(f32::sqrt).collect();
    let depth = quantile(depths.iter().copied(), 0.6)?;
    let grown = depths.iter().position(|&now| now >= 0.8 * depth).unwrap_or(0);
    let along =
        |axis: usize| depth * dot(&quick_and_slow(note, axis).0, &swing) / dot(&swing, &swing);
    Some(Vibrato {
        rate_hz: rounded(
            1.0 / (HOP
                * (lag as f32 + 0.5 * (after - before) / (2.0 * at - before - after).max(1e-9))),
            2,
        ),
        depth_cents: rounded((1200.0 * depth).min(100.0), 1),
        onset_s: rounded((0.2 + grown as f32 * HOP).min(1.2), 2),
        loudness_db: rounded(along(Space::LOUDNESS).clamp(-4.0, 4.0), 2),
        brightness_octaves: rounded(along(Space::BRIGHTNESS).clamp(-0.5, 0.5), 2),
    })
}

/// The drift of the player's long notes, halved because about half of it is deliberate phrasing.
fn wander(notes: &[Note]) -> Wander {
    let drift = |axis: usize| {
        let of_note = |note: &Note| {
            let slow = quick_and_slow(note, axis).1;
            let centre = mean(&slow);
            (slow.len() >= 30).then(|| {
                mean(&slow.iter().map(|x| (x - centre).powi(2)).collect::<Vec<_>>()).sqrt()
            })
        };
        0.5 * median(notes.iter().filter_map(of_note))
    };
    Wander {
        pitch_cents: rounded((1200.0 * drift(Space::PITCH)).clamp(0.3, 2.0), 2),
        loudness_db: rounded(drift(Space::LOUDNESS).clamp(0.2, 0.8), 2),
        brightness_octaves: rounded(drift(Space::BRIGHTNESS).clamp(0.02, 0.1), 3),
    }
}
