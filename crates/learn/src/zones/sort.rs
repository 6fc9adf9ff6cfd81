//! Sorts strikes into objects, by clustering with average linkage.

use super::fingerprint::Fingerprint;

/// The indices of each object's strikes. Objects and their strikes are in the order first heard.
pub fn sort(prints: &[Fingerprint], kit: bool) -> Vec<Vec<usize>> {
    let row = |a: &Fingerprint| prints.iter().map(|b| a.likeness(b, kit)).collect();
    // The mean likeness between the strikes of two objects.
    let mut likeness: Vec<Vec<f64>> = prints.iter().map(row).collect();
    let mut objects: Vec<Vec<usize>> = (0..prints.len()).map(|strike| vec![strike]).collect();
    let mut left: Vec<usize> = (0..prints.len()).collect();
    loop {
        let pairs =
            left.iter().enumerate().flat_map(|(n, &b)| left[..n].iter().map(move |&a| (a, b)));
        let closest = pairs.max_by(|&(a, b), &(c, d)| likeness[a][b].total_cmp(&likeness[c][d]));
        let Some((kept, gone)) = closest.filter(|&(a, b)| likeness[a][b] > 0.0) else { break };
        let share = objects[gone].len() as f64 / (objects[kept].len() + objects[gone].len()) as f64;
        left.retain(|&object| object != gone);
        for &other in &left {
            likeness[kept][other] += share * (likeness[gone][other] - likeness[kept][other]);
            likeness[other][kept] = likeness[kept][other];
        }
        let strikes = std::mem::take(&mut objects[gone]);
        objects[kept].extend(strikes);
    }
    objects.retain(|strikes| !strikes.is_empty());
    objects.iter_mut().for_each(|strikes| strikes.sort_unstable());
    objects
}
