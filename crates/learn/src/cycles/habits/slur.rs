//! How the player went from one note to the next without a break.

use eigentone_dsp::base::sort;
use eigentone_dsp::cycle::{Slur, Space};
use eigentone_dsp::follow::HOP_S;

use crate::cycles::notes::Note;
use crate::cycles::stats::{median, rounded};

/// A join reaches this many rows to either side.
const REACH: usize = 9;
/// Notes with more rows between them, or a deeper dip, were played apart.
const APART: (usize, f32) = (4, 15.0);
/// The intervals that are slurred, in octaves.
const INTERVALS: std::ops::Range<f32> = 0.75 / 12.0..0.95;
/// Fewer joins than this may be accidents.
const FEWEST: usize = 2;
/// A glide spends this share of its time between a tenth and nine tenths of its way.
const MIDDLE_OF_GLIDE: f32 = 0.61;

/// One join: the time that its pitch took, and the time and depth of its dip.
struct Join {
    glide_s: f32,
    seconds: f32,
    dip_db: f32,
}

/// The usual join among `notes`, which are in order, and the time that its pitch takes.
pub fn slur(notes: &[Note]) -> Option<(Slur, f32)> {
    let mut joins: Vec<Join> =
        notes.array_windows().filter_map(|[from, to]| join(from, to)).collect();
    if joins.len() < FEWEST {
        return None;
    }
    // The deeper half were tongued, or had a consonant or a change of bow.
    sort::falling(&mut joins, |it| it.dip_db);
    joins.truncate(joins.len().div_ceil(2));
    let usual = |value: fn(&Join) -> f32| rounded(median(joins.iter().map(value)), 3);
    let mut slur = Slur::default();
    (slur.seconds, slur.loudness_db) = (usual(|join| join.seconds), usual(|join| join.dip_db));
    Some((slur, usual(|join| join.glide_s)))
}

fn join(from: &Note, to: &Note) -> Option<Join> {
    let interval = to.centre[Space::PITCH] - from.centre[Space::PITCH];
    let is_joined = std::ptr::eq(from.take, to.take) && to.rows.start <= from.rows.end + APART.0;
    if !is_joined || !INTERVALS.contains(&interval.abs()) {
        return None;
    }
    let way = |row: usize| (from.path[row][Space::PITCH] - from.centre[Space::PITCH]) / interval;
    // An onset may cut the notes some rows away from where the pitch is halfway.
    let middle = (from.rows.start..to.rows.end)
        .filter(|&row| row > 0 && way(row - 1) < 0.5 && way(row) >= 0.5)
        .min_by_key(|row| row.abs_diff(from.rows.end))?;
    let rows = middle.checked_sub(REACH)?..=middle + REACH;
    let points = from.path.get(rows.clone())?;
    let (first_db, last_db) = (points[0][Space::LOUDNESS], points[2 * REACH][Space::LOUDNESS]);
    let dips_db = points.iter().enumerate().map(|(n, point)| {
        point[Space::LOUDNESS] - first_db - (last_db - first_db) * n as f32 / (2 * REACH) as f32
    });
    let dip_db = dips_db.clone().fold(0.0, f32::min);
    let in_dip = dips_db.filter(|&db| db <= 0.5 * dip_db).count();
    let gliding = rows.filter(|&row| (0.1..0.9).contains(&way(row))).count();
    (dip_db > -APART.1).then(|| Join {
        glide_s: gliding.max(1) as f32 * HOP_S as f32 / MIDDLE_OF_GLIDE,
        seconds: (2 * in_dip).min(points.len()) as f32 * HOP_S as f32,
        dip_db,
    })
}
