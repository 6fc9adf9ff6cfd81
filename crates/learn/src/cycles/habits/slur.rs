//! How the player went from one note to the next without a break.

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

/// One join: the time that its pitch took, the time of its dip, and each gesture's departure there.
struct Join {
    glide_s: f32,
    seconds: f32,
    departures: [f32; 4],
}

/// The usual join among `notes`, which are in order, and the time that its pitch takes.
pub fn slur(notes: &[Note]) -> Option<(Slur, f32)> {
    let mut joins: Vec<Join> =
        notes.array_windows().filter_map(|[from, to]| join(from, to)).collect();
    if joins.len() < FEWEST {
        return None;
    }
    // The deeper half were tongued, or had a consonant or a change of bow.
    joins.sort_by(|a, b| b.departures[Space::LOUDNESS].total_cmp(&a.departures[Space::LOUDNESS]));
    joins.truncate(joins.len().div_ceil(2));
    let usual = |value: &dyn Fn(&Join) -> f32| rounded(median(joins.iter().map(value)), 3);
    let mut slur = Slur::default();
    slur.seconds = usual(&|join| join.seconds);
    slur.loudness_db = usual(&|join| join.departures[Space::LOUDNESS]);
    // A follower takes a changing pitch for noise, so about half of this is not the player's.
    slur.noisiness_db = usual(&|join| 0.5 * join.departures[Space::NOISINESS]).clamp(0.0, 12.0);
    slur.brightness_octaves = usual(&|join| join.departures[Space::BRIGHTNESS]).clamp(-1.0, 1.0);
    Some((slur, usual(&|join| join.glide_s)))
}

fn join(from: &Note, to: &Note) -> Option<Join> {
    let interval = to.centre[Space::PITCH] - from.centre[Space::PITCH];
    let is_joined = std::ptr::eq(from.take, to.take) && to.rows.start <= from.rows.end + APART.0;
    if !is_joined || !INTERVALS.contains(&interval.abs()) {
        return None;
    }
    let points = from.path.get(from.rows.end.checked_sub(REACH)?..=to.rows.start + REACH)?;
    let departure = |row: usize, axis: usize| {
        let (first, last) = (points[0][axis], points[points.len() - 1][axis]);
        points[row][axis] - first - (last - first) * row as f32 / (points.len() - 1) as f32
    };
    let dip_db = |row: usize| departure(row, Space::LOUDNESS);
    let deepest = (0..points.len()).min_by(|&a, &b| dip_db(a).total_cmp(&dip_db(b)))?;
    let in_dip = (0..points.len()).filter(|&row| dip_db(row) <= 0.5 * dip_db(deepest)).count();
    let way =
        points.iter().map(|point| (point[Space::PITCH] - from.centre[Space::PITCH]) / interval);
    let gliding = way.filter(|share| (0.1..0.9).contains(share)).count();
    (dip_db(deepest) > -APART.1).then(|| Join {
        glide_s: gliding.max(1) as f32 * HOP_S as f32 / MIDDLE_OF_GLIDE,
        seconds: (2 * in_dip).min(points.len()) as f32 * HOP_S as f32,
        departures: std::array::from_fn(|axis| departure(deepest, axis)),
    })
}
