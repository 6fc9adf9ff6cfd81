//! Prony, Pisarenko and MUSIC (Badeau, part II). Each gives the `order` poles of a complex signal.

use std::f64::consts::TAU;

use eigentone_dsp::base::sort;
use eigentone_linalg::{Mat, complex};
use num_complex::Complex64;

use super::esprit::Subspace;
use super::sinusoid::powers;
use crate::fourier::inverse;

/// Finds a given number of poles in a complex signal.
pub type PoleFinder = fn(&[Complex64], usize) -> Option<Vec<Complex64>>;

/// MUSIC's covariance has this many rows if the order allows; its polynomial has twice the degree.
const MUSIC_ROWS: usize = 48;

/// The roots of the best linear predictor.
pub fn prony(signal: &[Complex64], order: usize) -> Option<Vec<Complex64>> {
    let rows = signal.len() - order;
    let past = Mat::from_fn(rows, order, |t, lag| signal[t + lag]);
    let next = Mat::from_fn(rows, 1, |t, _| -signal[t + order]);
    let predictor = complex::least_squares(past.as_ref(), next.as_ref())?;
    roots(&predictor.col(0).iter().copied().chain([Complex64::ONE]).collect::<Vec<_>>())
}

/// The roots of the filter of unit norm that leaves the least.
pub fn pisarenko(signal: &[Complex64], order: usize) -> Option<Vec<Complex64>> {
    // The covariance would square the condition number, so this takes the SVD of the data.
    let hankel = Mat::from_fn(order + 1, signal.len() - order, |lag, t| signal[t + lag]);
    let (_, vectors) = complex::left_singular(hankel.as_ref())?;
    roots(&vectors.col(vectors.ncols() - 1).iter().map(|x| x.conj()).collect::<Vec<_>>())
}

/// The roots of `‖W⊥ᴴ v(z)‖²` that come nearest to making it zero.
pub fn root_music(signal: &[Complex64], order: usize) -> Option<Vec<Complex64>> {
    let noise = NoiseSpace::new(signal, order)?;
    let inside = |z: Complex64| if z.norm() > 1.0 { z.conj().inv() } else { z };
    let mut found: Vec<_> =
        roots(&noise.polynomial())?.into_iter().map(inside).map(|z| (noise.leak(z), z)).collect();
    sort::falling(&mut found, |it| it.0);
    let mut poles = Vec::new();
    while let Some((_, pole)) = found.pop().filter(|_| poles.len() < order) {
        poles.push(pole);
        // Each root has a twin, mirrored in the unit circle.
        let gap = |i: &usize| (found[*i].1 - pole).norm();
        if let Some(twin) = (0..found.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))) {
            found.remove(twin);
        }
    }
    Some(poles)
}

/// The highest peaks of `1 / ‖W⊥ᴴ v(z)‖²`, found on the unit circle and followed inwards.
pub fn spectral_music(signal: &[Complex64], order: usize) -> Option<Vec<Complex64>> {
    const GRID: usize = 1 << 14;
    let noise = NoiseSpace::new(signal, order)?;
    let mut grid = noise.polynomial();
    grid.resize(GRID, Complex64::ZERO);
    inverse(&mut grid, GRID);
    let leak = |k: usize| grid[k % GRID].norm();
    let mut dips: Vec<_> =
        (1..=GRID).filter(|&k| leak(k) < leak(k - 1) && leak(k) <= leak(k + 1)).collect();
    sort::rising(&mut dips, |&it| leak(it));
    let step = TAU / GRID as f64;
    Some(dips.iter().take(order).map(|&k| noise.descend(k as f64 * step, step)).collect())
}

/// The directions of the covariance that hold no signal.
struct NoiseSpace(Mat<Complex64>);

impl NoiseSpace {
    fn new(signal: &[Complex64], order: usize) -> Option<Self> {
        let rows = MUSIC_ROWS.max(2 * order).min(signal.len() / 2).max(order + 1);
        Some(Self(Subspace::whole(signal, rows)?.basis.subcols(order, rows - order).to_owned()))
    }

    /// The share of `v(z)` that lies in these directions.
    fn leak(&self, z: Complex64) -> f64 {
        let v: Vec<_> = powers(z).take(self.0.nrows()).collect();
        let along = self.0.col_iter().map(|w| w.iter().zip(&v).map(|(w, v)| w.conj() * v).sum());
        along.map(|x: Complex64| x.norm_sqr()).sum::<f64>()
            / v.iter().map(Complex64::norm_sqr).sum::<f64>()
    }

    /// The sums along the diagonals of the projector, lowest power first.
    fn polynomial(&self) -> Vec<Complex64> {
        let rows = self.0.nrows();
        let mut terms = vec![Complex64::ZERO; 2 * rows - 1];
        for w in self.0.col_iter() {
            for (i, j) in (0..rows).flat_map(|i| (0..rows).map(move |j| (i, j))) {
                terms[rows - 1 + j - i] += w[i] * w[j].conj();
            }
        }
        terms
    }

    /// A compass search for the least leak, from `angle` on the unit circle.
    fn descend(&self, angle: f64, mut step: f64) -> Complex64 {
        let mut best = Complex64::new(0.0, angle);
        let mut least = self.leak(best.exp());
        for _ in 0..120 {
            let moves = powers(Complex64::I).take(4).map(|way| best + way * step);
            match moves.map(|u| (self.leak(u.exp()), u)).find(|(leak, _)| *leak < least) {
                Some(better) => ((least, best), step) = (better, 1.5 * step),
                None => step *= 0.5,
            }
        }
        best.exp()
    }
}

/// The roots of a polynomial given from the lowest power up: its companion matrix's eigenvalues.
fn roots(terms: &[Complex64]) -> Option<Vec<Complex64>> {
    let largest = terms.iter().map(|term| term.norm()).fold(0.0, f64::max);
    let degree = terms.iter().rposition(|term| term.norm() > 1e-14 * largest)?;
    let companion = Mat::from_fn(degree, degree, |i, j| match i {
        0 => -terms[degree - 1 - j] / terms[degree],
        _ => Complex64::from(f64::from(i == j + 1)),
    });
    complex::eigenvalues(companion.as_ref())
}
