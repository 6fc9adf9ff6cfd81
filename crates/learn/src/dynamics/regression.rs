//! Weighted least squares for one hyperplane, from running sums.

use nalgebra::{DMatrix, DVector};

use super::options::MAX_DIMENSION;

/// A lag vector, with zeros past its dimension.
pub type Vector = [f64; MAX_DIMENSION];

/// `z = value + slopes · (U − centre)`.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    pub centre: Vector,
    pub value: f64,
    pub slopes: Vector,
}

impl Plane {
    pub fn at(&self, u: &[f64]) -> f64 {
        self.value
            + u.iter().zip(self.centre).zip(self.slopes).map(|((u, c), s)| s * (u - c)).sum::<f64>()
    }
}

/// The first and second moments of `(U, z)`, with `z` last.
#[derive(Clone)]
pub struct Moments {
    dimension: usize,
    pub weight: f64,
    sums: [f64; MAX_DIMENSION + 1],
    /// The lower triangle.
    products: [[f64; MAX_DIMENSION + 1]; MAX_DIMENSION + 1],
}

impl Moments {
    pub fn new(dimension: usize) -> Self {
        Self { dimension, weight: 0.0, sums: [0.0; _], products: [[0.0; _]; _] }
    }

    pub fn add(&mut self, u: &[f64], z: f64, weight: f64) {
        let mut row = [z; MAX_DIMENSION + 1];
        row[..u.len()].copy_from_slice(u);
        self.weight += weight;
        for i in 0..=self.dimension {
            self.sums[i] += weight * row[i];
            (0..=i).for_each(|j| self.products[i][j] += weight * row[i] * row[j]);
        }
    }

    /// Of two coordinates. The one past the last of `U` is `z`.
    pub fn covariance(&self, i: usize, j: usize) -> f64 {
        (self.products[i.max(j)][i.min(j)] - self.sums[i] * self.sums[j] / self.weight)
            / self.weight
    }

    /// The level plane through the mean, and the variance that it leaves.
    pub fn level(&self) -> (Plane, f64) {
        let centre =
            std::array::from_fn(
                |i| if i < self.dimension { self.sums[i] / self.weight } else { 0.0 },
            );
        let plane =
            Plane { centre, value: self.sums[self.dimension] / self.weight, slopes: [0.0; _] };
        (plane, self.covariance(self.dimension, self.dimension))
    }

    /// The best plane, and the variance that it leaves. It stays level in directions whose variance
    /// is far below `ridge` of the total, as points on a curve say nothing of the slope across it.
    pub fn plane(&self, ridge: f64) -> (Plane, f64) {
        let (size, (mut plane, variance)) = (self.dimension, self.level());
        let ridge = ridge * (0..size).map(|i| self.covariance(i, i)).sum::<f64>() + 1e-14;
        let normal = DMatrix::from_fn(size, size, |i, j| {
            self.covariance(i, j) + if i == j { ridge } else { 0.0 }
        });
        let with_z = DVector::from_fn(size, |i, _| self.covariance(i, size));
        let Some(slopes) = normal.cholesky().map(|factors| factors.solve(&with_z)) else {
            return (plane, variance);
        };
        plane.slopes[..size].copy_from_slice(slopes.as_slice());
        (plane, variance - slopes.dot(&with_z))
    }
}
