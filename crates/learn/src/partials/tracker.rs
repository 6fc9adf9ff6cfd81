//! A frame of many axes on the Stiefel manifold (Cerbu and Cella 2024, appendix A), and the
//! frequencies that its span holds (appendix B).

use eigentone_linalg::{Mat, MatRef, c64, complex};

/// An axis that holds less than this share of the power hardly moves.
const REGULARISER: f64 = 1e-13;

/// An orthonormal frame `A` that follows the delay vectors which it is shown.
pub(super) struct Tracker {
    frame: Mat<c64>,
}

impl Tracker {
    /// A frame of `axes` columns among `delays` consecutive delays. It starts from chirps, which hold
    /// some of every frequency.
    pub fn new(delays: usize, axes: usize) -> Self {
        let entry = |row: usize, axis: usize| {
            let turns = (row * (row + 2 * axis) % (2 * delays)) as f64 / (2 * delays) as f64;
            c64::from_polar((delays as f64).sqrt().recip(), std::f64::consts::TAU * turns)
        };
        Self { frame: Mat::from_fn(delays, axes, entry) }
    }

    pub fn frame(&self) -> MatRef<'_, c64> {
        self.frame.as_ref()
    }

    /// One step of equation 14 on the columns of `cloud`, and the return to the manifold. The
    /// gradient is divided by the power along each axis, so that weak partials are found as fast as
    /// strong ones at any level. A `rate` of 1 forgets all earlier clouds.
    pub fn learn(&mut self, cloud: MatRef<'_, c64>, rate: f64) -> Option<()> {
        let projected = complex::adjoint_product(cloud, self.frame());
        let mut spread = complex::adjoint_product(projected.as_ref(), projected.as_ref());
        let gradient = complex::product(cloud, projected.as_ref())
            - complex::product(self.frame(), spread.as_ref());
        let floor = REGULARISER * cloud.squared_norm_l2();
        (0..spread.nrows()).for_each(|axis| spread[(axis, axis)] += floor);
        let step =
            complex::solve_positive(spread.as_ref(), gradient.adjoint().to_owned().as_ref())?;
        let moved = Mat::from_fn(self.frame.nrows(), self.frame.ncols(), |row, axis| {
            self.frame[(row, axis)] + rate * step[(axis, row)].conj()
        });
        self.frame = complex::left_singular(moved.as_ref())?.1;
        Some(())
    }

    /// The directions within the frame that hold `clearance` times the power of one outside it, and
    /// at least `share` of all the power.
    pub fn strong_axes(
        &self,
        cloud: MatRef<'_, c64>,
        clearance: f64,
        share: f64,
    ) -> Option<Mat<c64>> {
        let projected = complex::adjoint_product(cloud, self.frame());
        let spread = complex::adjoint_product(projected.as_ref(), projected.as_ref());
        let (powers, directions) = complex::self_adjoint_eigen(spread.as_ref())?;
        let total = cloud.squared_norm_l2();
        let outside = (total - powers.iter().sum::<f64>()) / (cloud.nrows() - powers.len()) as f64;
        let strong =
            powers.iter().take_while(|&&power| power > (clearance * outside).max(share * total));
        Some(complex::product(self.frame(), directions.subcols(0, strong.count())))
    }
}

/// The delay vectors of `signal` (equation 1) that begin at `starts`, as columns.
pub(super) fn cloud(signal: &[c64], delays: usize, starts: &[usize]) -> Mat<c64> {
    Mat::from_fn(delays, starts.len(), |delay, column| signal[starts[column] + delays - 1 - delay])
}

/// The eigenvalues of the time shift within the span of `frame` (equation 23): `e^(iω)` for each
/// steady partial.
pub(super) fn shift_eigenvalues(frame: MatRef<'_, c64>) -> Option<Vec<c64>> {
    let rows = frame.nrows() - 1;
    let (newer, older) = (frame.subrows(0, rows), frame.subrows(1, rows));
    let (gram, cross) =
        (complex::adjoint_product(older, older), complex::adjoint_product(older, newer));
    complex::eigenvalues(complex::solve_positive(gram.as_ref(), cross.as_ref())?.as_ref())
}
