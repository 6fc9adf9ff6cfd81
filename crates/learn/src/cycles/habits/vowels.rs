//! Gives each cluster the formants with which it was heard.

use eigentone_dsp::cycle::{VowelCurve, Vowels};
use eigentone_dsp::follow::{FormantFollower, Formants, HOP_S};

use crate::cycles::cluster::Group;
use crate::cycles::frame::Frame;
use crate::cycles::listen::Take;
use crate::parallel;

/// The most members of a cluster that are tried as its typical one.
const CANDIDATES: usize = 24;

/// The vowels of `groups` of `frames`. A follower may miss a formant and number the others wrongly,
/// so they are not averaged: each group takes those of its most typical member.
pub fn vowels(takes: &[Take], frames: &[Frame], groups: &[Group]) -> Vowels {
    let followed = parallel::map(takes, formants);
    let typical = |group: &Group| {
        let member = |&(index, weight): &(usize, f32)| {
            let formants = followed[frames[index].take][frames[index].row];
            (formants, VowelCurve::new(formants), weight)
        };
        let members: Vec<_> = group.members.iter().map(member).collect();
        let candidates = members.iter().step_by(members.len().div_ceil(CANDIDATES).max(1));
        let misses = candidates.map(|(formants, curve, _)| {
            (formants, members.iter().map(|other| other.2 * curve.distance(&other.1)).sum::<f32>())
        });
        misses.min_by(|a, b| a.1.total_cmp(&b.1)).map_or([0.0; 3], |best| best.0.map(f32::round))
    };
    let mut vowels = Vowels::default();
    vowels.clusters = parallel::map(groups, typical);
    vowels
}

/// Those of each row.
fn formants(take: &Take) -> Vec<Formants> {
    let mut rows = vec![[0.0; 3]; take.rows.len()];
    FormantFollower::new(take.rate_hz).process(&take.samples, |time_s, formants| {
        rows.get_mut((time_s / HOP_S).round() as usize).into_iter().for_each(|row| *row = formants);
    });
    rows
}
