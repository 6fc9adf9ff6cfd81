//! The signal subspace of a Hankel matrix, and ESPRIT on it (Badeau, part II).

use eigentone_linalg::{Mat, MatRef, complex};
use num_complex::Complex64;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::fourier::{fast_size, forward, inverse};

/// Extra directions that make the subspace iteration converge on the wanted ones.
const SPARE_DIRECTIONS: usize = 4;

/// The leading eigenvectors of a signal's covariance.
pub struct Subspace {
    /// The power along each, largest first. White noise of variance `v` gives about `v`.
    pub powers: Vec<f64>,
    pub basis: Mat<Complex64>,
}

impl Subspace {
    /// At most `most` directions of the Hankel matrix with `rows` rows, by subspace iteration.
    /// Products with that matrix are correlations, so the FFT does them.
    pub fn leading(signal: &[Complex64], rows: usize, most: usize) -> Self {
        let columns = signal.len() + 1 - rows;
        let count = (most + SPARE_DIRECTIONS).min(rows).min(columns);
        let hankel = Hankel::new(signal);
        let mut random = SmallRng::seed_from_u64(1);
        let start = Mat::from_fn(columns, count, |_, _| {
            Complex64::new(random.random::<f64>() - 0.5, random.random::<f64>() - 0.5)
        });
        let left = orthonormal(hankel.times(start.as_ref(), false)).basis;
        let right = orthonormal(hankel.times(left.as_ref(), true)).basis;
        let mut subspace = orthonormal(hankel.times(right.as_ref(), false));
        subspace.powers.truncate(most);
        subspace.powers.iter_mut().for_each(|power| *power /= columns as f64);
        subspace
    }

    /// All `rows` directions, from the covariance itself.
    pub fn whole(signal: &[Complex64], rows: usize) -> Option<Self> {
        let columns = signal.len() + 1 - rows;
        let transposed = Mat::from_fn(columns, rows, |t, lag| signal[t + lag].conj());
        let covariance = complex::adjoint_product(transposed.as_ref(), transposed.as_ref());
        let (values, basis) = complex::self_adjoint_eigen(covariance.as_ref())?;
        Some(Self { powers: values.iter().map(|value| value / columns as f64).collect(), basis })
    }

    /// How many directions have more than `power`.
    pub fn order_above(&self, power: f64) -> usize {
        self.powers.iter().take_while(|&&p| p > power).count()
    }

    /// The poles of the first `order` directions: the eigenvalues of the shift within their span.
    pub fn esprit(&self, order: usize) -> Vec<Complex64> {
        let rows = self.basis.nrows() - 1;
        let basis = self.basis.subcols(0, order.min(self.basis.ncols()).min(rows));
        let (down, up) = (basis.subrows(0, rows), basis.subrows(1, rows));
        let (gram, cross) =
            (complex::adjoint_product(down, down), complex::adjoint_product(down, up));
        complex::solve_positive(gram.as_ref(), cross.as_ref())
            .and_then(|shift| complex::eigenvalues(shift.as_ref()))
            .unwrap_or_default()
    }
}

/// An orthonormal basis of the columns' span, with the squared singular values.
fn orthonormal(columns: Mat<Complex64>) -> Subspace {
    let gram = complex::adjoint_product(columns.as_ref(), columns.as_ref());
    let found = (columns.ncols() > 0).then(|| complex::self_adjoint_eigen(gram.as_ref()));
    let (mut powers, vectors) = found.flatten().unwrap_or((Vec::new(), gram));
    let least = 1e-14 * powers.first().unwrap_or(&0.0) + 1e-200;
    powers.retain(|&power| power > least);
    let mix =
        Mat::from_fn(vectors.nrows(), powers.len(), |i, j| vectors[(i, j)] / powers[j].sqrt());
    Subspace { basis: complex::product(columns.as_ref(), mix.as_ref()), powers }
}

struct Hankel {
    frames: usize,
    spectrum: Vec<Complex64>,
}

impl Hankel {
    fn new(signal: &[Complex64]) -> Self {
        let size = fast_size(signal.len());
        let mut spectrum: Vec<_> = signal.iter().map(|x| x / size as f64).collect();
        spectrum.resize(size, Complex64::ZERO);
        forward(&mut spectrum, size);
        Self { frames: signal.len(), spectrum }
    }

    /// `H · x`, or `Hᴴ · x` if `adjoint`. The shape of `H` follows from that of `x`.
    fn times(&self, x: MatRef<'_, Complex64>, adjoint: bool) -> Mat<Complex64> {
        let (size, rows) = (self.spectrum.len(), x.nrows());
        let conjugated = |z: Complex64| if adjoint { z.conj() } else { z };
        let mut buffer = vec![Complex64::ZERO; size * x.ncols().max(1)];
        for (slots, column) in buffer.chunks_mut(size).zip(x.col_iter()) {
            slots.iter_mut().zip(column.iter().rev()).for_each(|(slot, &x)| *slot = conjugated(x));
        }
        forward(&mut buffer, size);
        for column in buffer.chunks_mut(size) {
            column.iter_mut().zip(&self.spectrum).for_each(|(bin, h)| *bin *= h);
        }
        inverse(&mut buffer, size);
        let at = |i: usize, j: usize| conjugated(buffer[j * size + rows - 1 + i]);
        Mat::from_fn(self.frames + 1 - rows, x.ncols(), at)
    }
}
