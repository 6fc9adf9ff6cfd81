//! The dense linear algebra that the fits use, on top of `faer`.
//!
//! Small systems use `nalgebra` where they arise. On the large and complex matrices that come here,
//! `faer` was measured to be 2 to 7 times as fast.
//!
//! These functions are not generic, so `faer`'s solvers are compiled here once and not again with
//! every change to a fit. A solver that fails to converge, or meets a singular matrix, gives `None`.

use faer::Side;
use faer::linalg::solvers::{Solve, SolveLstsq};
pub use faer::{Mat, MatRef, c64};

/// Defines each operation for one scalar type. All but the products and `solve_positive` get the
/// attribute, if there is one.
macro_rules! operations {
    ($scalar:ty, $real_part:expr $(, #[$attribute:meta])?) => {
        use super::*;

        /// `a · b`.
        pub fn product(a: MatRef<'_, $scalar>, b: MatRef<'_, $scalar>) -> Mat<$scalar> {
            a * b
        }

        /// `aᴴ · b`.
        pub fn adjoint_product(a: MatRef<'_, $scalar>, b: MatRef<'_, $scalar>) -> Mat<$scalar> {
            a.adjoint() * b
        }

        /// The eigenvalues of a self-adjoint matrix, largest first, and its eigenvectors as columns.
        /// Only the lower triangle is read.
        $(#[$attribute])?
        pub fn self_adjoint_eigen(a: MatRef<'_, $scalar>) -> Option<(Vec<f64>, Mat<$scalar>)> {
            let eigen = a.self_adjoint_eigen(Side::Lower).ok()?;
            let values = eigen.S().column_vector().iter().rev().map($real_part).collect();
            Some((values, eigen.U().reverse_cols().to_owned()))
        }

        /// The eigenvalues of a square matrix, in no order.
        $(#[$attribute])?
        pub fn eigenvalues(a: MatRef<'_, $scalar>) -> Option<Vec<c64>> {
            if a.nrows() == 0 {
                return Some(Vec::new());
            }
            a.is_all_finite().then(|| a.eigenvalues().ok())?
        }

        /// The singular values, largest first, and the left singular vectors as columns.
        $(#[$attribute])?
        pub fn left_singular(a: MatRef<'_, $scalar>) -> Option<(Vec<f64>, Mat<$scalar>)> {
            let svd = a.thin_svd().ok()?;
            Some((svd.S().column_vector().iter().map($real_part).collect(), svd.U().to_owned()))
        }

        /// Solves `a · x = b` for a positive definite `a`. Only the lower triangle is read.
        pub fn solve_positive(
            a: MatRef<'_, $scalar>,
            b: MatRef<'_, $scalar>,
        ) -> Option<Mat<$scalar>> {
            Some(a.llt(Side::Lower).ok()?.solve(b)).filter(|x| x.is_all_finite())
        }

        /// The `x` that brings `a · x` nearest to `b`, for an `a` of full column rank.
        $(#[$attribute])?
        pub fn least_squares(
            a: MatRef<'_, $scalar>,
            b: MatRef<'_, $scalar>,
        ) -> Option<Mat<$scalar>> {
            (a.nrows() >= a.ncols()).then(|| a.qr().solve_lstsq(b)).filter(|x| x.is_all_finite())
        }
    };
}

/// Operations on real matrices.
pub mod real {
    // No fit uses those, and an inline function is compiled only where it is used.
    operations!(f64, |x: &f64| *x, #[inline]);
}

/// Operations on complex matrices.
pub mod complex {
    operations!(c64, |x: &c64| x.re);
}
