//! The way from one modal instrument to another.
//!
//! A note sounds on both and fades from one to the other. Meanwhile each slides its partials onto
//! their matches in the other, in frequency, decay and phase. So the two copies of a partial are
//! always one, and halfway there is one object and not two.

use std::f32::consts::TAU;

use super::partials::{Partial, Slide};
use crate::modal::{ModalPatch, ModeShift, MorphTable};

/// A partial slides by at most this many octaves.
const MAX_SLIDE_OCTAVES: f32 = 2.0;
/// A match this many octaves apart is worth half of one in unison. So two sets of harmonics stay
/// harmonics, and partials that have no near match still find one.
const HALF_WORTH_OCTAVES: f32 = 0.1;

/// How each of two patches moves to become the other. Each comes with its partials.
pub fn morph_tables(
    first: (&ModalPatch, &[Partial]),
    second: (&ModalPatch, &[Partial]),
) -> [MorphTable; 2] {
    // Both must turn the same way round, or they would not meet halfway.
    let turns = |[a, b]: &[Partial; 2]| ((b.phase - a.phase) / TAU + 0.5).rem_euclid(1.0) - 0.5;
    let there = matches(first.1, second.1);
    let back: Vec<_> = there.iter().map(|&[a, b]| [b, a]).collect();
    [(first.0, &there, 1.0), (second.0, &back, -1.0)].map(|(patch, pairs, direction)| {
        let slide = Slide::of_pairs(pairs);
        MorphTable::new(patch, |octaves| {
            match pairs.iter().position(|[own, _]| own.holds(octaves)) {
                Some(index) => {
                    let [own, other] = pairs[index];
                    let decay_octaves =
                        (other.decay_per_s.max(0.01) / own.decay_per_s.max(0.01)).log2();
                    let turns = direction * turns(&there[index]);
                    ModeShift { octaves: other.octaves - own.octaves, decay_octaves, turns }
                }
                None => ModeShift { octaves: slide.at(octaves), decay_octaves: 0.0, turns: 0.0 },
            }
        })
    })
}

/// The pairs of the greatest total worth among those that never cross, the lowest first.
fn matches(first: &[Partial], second: &[Partial]) -> Vec<[Partial; 2]> {
    let worth = |a: &Partial, b: &Partial| match (a.octaves - b.octaves).abs() {
        apart if apart > MAX_SLIDE_OCTAVES => -1.0,
        apart => a.loudness.min(b.loudness) / (1.0 + apart / HALF_WORTH_OCTAVES),
    };
    // The best total among the partials from each pair of indices on.
    let mut best = vec![vec![0.0f32; second.len() + 1]; first.len() + 1];
    for (i, a) in first.iter().enumerate().rev() {
        for (j, b) in second.iter().enumerate().rev() {
            best[i][j] = (best[i + 1][j + 1] + worth(a, b)).max(best[i + 1][j]).max(best[i][j + 1]);
        }
    }
    let (mut i, mut j, mut pairs) = (0, 0, Vec::new());
    while i < first.len() && j < second.len() {
        if best[i][j] == best[i + 1][j] {
            i += 1;
        } else if best[i][j] == best[i][j + 1] {
            j += 1;
        } else {
            pairs.push([first[i], second[j]]);
            (i, j) = (i + 1, j + 1);
        }
    }
    pairs
}
