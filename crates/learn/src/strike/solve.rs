//! Levenberg-Marquardt for small problems, with the Jacobian from finite differences.

use eigentone_linalg::{Mat, real};

/// How a search proceeds.
#[derive(Clone, Copy)]
pub struct Search {
    pub steps: usize,
    /// How many steps in a row may gain next to nothing before it ends.
    pub patience: usize,
    /// The change in a value from which the slopes are taken.
    pub difference: f64,
    /// A value is damped as if the cost curved at least this much along it.
    pub least_curvature: f64,
    /// The most that one step changes a value.
    pub longest: f64,
}

/// Moves `values`, each of order 1, to lower the sum of the squared `errors`. Returns that sum.
pub fn minimise(values: &mut [f64], search: Search, errors: impl Fn(&[f64]) -> Vec<f64>) -> f64 {
    let cost_of = |errors: &[f64]| errors.iter().map(|e| e * e).sum::<f64>();
    let (mut now, mut damping) = (errors(values), 1e-3);
    let Search { steps, patience, difference, least_curvature, longest } = search;
    let mut stalls = 0;
    for _ in 0..steps {
        let mut jacobian = Mat::<f64>::zeros(now.len(), values.len());
        for k in 0..values.len() {
            values[k] += difference;
            let moved = errors(values).into_iter().zip(&now).map(|(a, b)| (a - b) / difference);
            jacobian.col_as_slice_mut(k).iter_mut().zip(moved).for_each(|(slot, x)| *slot = x);
            values[k] -= difference;
        }
        let gram = real::adjoint_product(jacobian.as_ref(), jacobian.as_ref());
        let slope = real::adjoint_product(
            jacobian.as_ref(),
            Mat::from_fn(now.len(), 1, |i, _| now[i]).as_ref(),
        );
        let cost = cost_of(&now);
        let mut attempt = || {
            let mut damped = gram.clone();
            (0..values.len())
                .for_each(|k| damped[(k, k)] += damping * (gram[(k, k)] + least_curvature));
            damping *= 8.0;
            let step = real::solve_positive(damped.as_ref(), slope.as_ref())?;
            let tried: Vec<f64> = values
                .iter()
                .zip(step.col_as_slice(0))
                .map(|(x, s)| x - s.clamp(-longest, longest))
                .collect();
            let errors = errors(&tried);
            (cost_of(&errors) < cost).then_some((tried, errors))
        };
        let Some((better, errors)) = (0..8).find_map(|_| attempt()) else { break };
        values.copy_from_slice(&better);
        (now, damping) = (errors, damping / 40.0);
        stalls = if cost_of(&now) > 0.998 * cost { stalls + 1 } else { 0 };
        if stalls > patience {
            break;
        }
    }
    cost_of(&now)
}

/// A compass search for the `point` of least `cost`, from steps of `step` down to `finest`.
pub fn descend(point: &mut [f64], mut step: f64, finest: f64, cost: impl Fn(&[f64]) -> f64) -> f64 {
    const MAX_SWEEPS: usize = 80;
    let mut least = cost(point);
    for _ in 0..MAX_SWEEPS {
        let before = least;
        for (k, way) in (0..point.len()).flat_map(|k| [(k, step), (k, -step)]) {
            point[k] += way;
            match cost(point) {
                lower if lower < least => least = lower,
                _ => point[k] -= way,
            }
        }
        if least == before {
            step /= 2.0;
        }
        if step < finest {
            break;
        }
    }
    least
}
