//! Finds each note's root with outside help: from its neighbours, or from the key that it is said
//! to be.

use crate::strike::root::Pitches;

/// Partials whose ratios to their roots differ by this share count as the same.
const SAME_RATIO: f64 = 0.02;
/// What a pattern like no neighbour's still scores, where a perfect match adds 1.
const UNLIKE: f64 = 0.1;
/// The neighbours overrule a note's own best pitch only by this margin.
const MARGIN: f64 = 1.35;
/// They choose among the pitches of at least this salience.
const LEAST_SALIENCE: f64 = 0.25;
/// A pitch within half a semitone of another note's root counts this much.
const TAKEN: f64 = 0.7;
/// A note may lie so many semitones from its key: a piano's treble is stretched.
const REACH: f64 = 0.7;

/// The root of each note. An instrument's notes have like patterns of partials above their roots, so
/// of a note's possible pitches, the one that gives it its neighbours' pattern is favoured.
pub fn among_neighbours(notes: &[&Pitches]) -> Vec<f64> {
    let root = |(index, note): (usize, &&Pitches)| {
        let score = |rank: usize| {
            let (hz, salience) = note.candidates[rank];
            let (mut sum, mut weights, mut favour) = (0.0, 0.0, 1.0);
            for (_, other) in notes.iter().enumerate().filter(|other| other.0 != index) {
                let octaves = (hz / other.root_hz()).log2();
                let weight = 1.0 / (1.0 + octaves * octaves);
                sum += weight * likeness(note, hz, other);
                weights += weight;
                if octaves.abs() < 0.5 / 12.0 {
                    favour = TAKEN;
                }
            }
            salience.sqrt()
                * (UNLIKE + sum / weights)
                * favour
                * if rank == 0 { MARGIN } else { 1.0 }
        };
        let ranks = (0..note.candidates.len()).filter(|&n| note.candidates[n].1 >= LEAST_SALIENCE);
        // Two notes cannot outvote each other.
        let best = ranks.filter(|_| notes.len() > 2).max_by(|&a, &b| score(a).total_cmp(&score(b)));
        note.candidates[best.unwrap_or(0)].0
    };
    notes.iter().enumerate().map(root).collect()
}

/// How alike the partials of `note` over `root_hz` are to those of `other` over its root, up to 1.
fn likeness(note: &Pitches, root_hz: f64, other: &Pitches) -> f64 {
    let size = |it: &Pitches| it.tones.iter().map(|t| t.loudness.powi(2)).sum::<f64>().sqrt();
    let pairs = note.tones.iter().flat_map(|a| other.tones.iter().map(move |b| (a, b)));
    let matches = pairs.map(|(a, b)| {
        let miss = (a.hz / root_hz * other.root_hz() / b.hz).ln() / SAME_RATIO;
        a.loudness * b.loudness * (-miss * miss).exp()
    });
    matches.sum::<f64>() / (size(note) * size(other)).max(f64::MIN_POSITIVE)
}

/// The note's exact pitch near `expected_hz`, if it has a possible root or a partial there.
pub fn near(note: &Pitches, expected_hz: f64) -> Option<f64> {
    let roots = note.candidates.iter().map(|candidate| candidate.0);
    let mut pitches = roots.chain(note.tones.iter().map(|tone| tone.hz));
    pitches.find(|hz| 12.0 * (hz / expected_hz).log2().abs() < REACH)
}

/// By how many octaves `note` sounds above `expected_hz`, if it is that note in some octave.
pub fn octaves_above(note: &Pitches, expected_hz: f64) -> Option<i32> {
    let octaves = (note.root_hz() / expected_hz).log2();
    (12.0 * (octaves - octaves.round()).abs() < REACH).then_some(octaves.round() as i32)
}
