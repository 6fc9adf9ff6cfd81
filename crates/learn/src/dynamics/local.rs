//! Local linear models against the size of their neighbourhood: Casdagli's plot of determinism
//! against chance (Métois 1996, figure 4.5).

use super::miss::{Miss, Neighbourhood};
use super::regression::Moments;
use super::space::{Pairs, squared_distance};
use crate::parallel;

/// How many unseen values are predicted at each size.
const TRIALS: usize = 250;
const RIDGE: f64 = 1e-6;

/// The error for sizes that double, from twice a plane's unknowns to all of `training`.
pub fn errors(training: &Pairs, unseen: &Pairs) -> Vec<Neighbourhood> {
    let doubling = std::iter::successors(Some(2 * (training.dimension + 1)), |size| Some(2 * size));
    let sizes: Vec<usize> =
        doubling.take_while(|&size| size < training.len()).chain([training.len()]).collect();
    let trials = TRIALS.min(unseen.len());
    let trial = |n: usize| {
        let (u, z) = unseen.get(n * unseen.len() / trials);
        predictions(training, u, &sizes).into_iter().map(|guess| guess - z).collect()
    };
    let errors: Vec<Vec<f64>> = parallel::map(0..trials, trial);
    let at = |(n, &neighbours): (usize, &usize)| Neighbourhood {
        neighbours,
        miss: Miss::of(errors.iter().map(|e| e[n])),
    };
    sizes.iter().enumerate().map(at).collect()
}

fn predictions(training: &Pairs, u: &[f64], sizes: &[usize]) -> Vec<f64> {
    let mut nearest: Vec<(f64, usize)> =
        training.iter().map(|(other, _)| squared_distance(u, other)).zip(0..).collect();
    for [smaller, larger] in sizes.array_windows().rev() {
        nearest[..*larger].select_nth_unstable_by(*smaller, |a, b| a.0.total_cmp(&b.0));
    }
    let (mut moments, mut added) = (Moments::new(u.len()), 0);
    let predict = |&size: &usize| {
        for (other, z) in nearest[added..size].iter().map(|near| training.get(near.1)) {
            moments.add(other, z, 1.0);
        }
        added = size;
        moments.plane(RIDGE).0.at(u)
    };
    sizes.iter().map(predict).collect()
}
