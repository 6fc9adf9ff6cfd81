//! The linear term that all clusters share: how each level changes along each axis of the gesture.
//!
//! A few notes say little about any one band, so the regression is drawn toward no change, and its
//! slopes are smoothed across frequency.

use std::ops::Range;

use eigentone_dsp::cycle::Point;
use eigentone_dsp::cycle::layout::{AXES, DETAIL, ENVELOPE, LEVELS, NOISE};
use nalgebra::DMatrix;

use super::body::independent_weights;
use super::cluster::Group;
use super::frame::Frame;
use super::stats::{add_scaled, smoothed};

/// The prior counts as one note that moved this far along each axis and did not change. That for
/// brightness is wide, since the voice meets the brightness by a tilt in any case.
const PRIOR_MOVE: Point = [1.0, 8.0, 8.0, 1.5, 0.5, 3.0];
/// Each part of the levels, how much wider its prior is, and the bands over which it is smoothed.
const PARTS: [(Range<usize>, f32, usize); 3] =
    [(ENVELOPE, 1.0, 6), (DETAIL, 3.0, 0), (NOISE, 1.0, 2)];

/// A cluster's levels, or a frame's.
pub type Row = [f32; LEVELS];

/// Each frame with its place and its levels.
pub struct Observations<'a> {
    pub frames: &'a [Frame],
    pub points: Vec<Point>,
    pub rows: Vec<Row>,
}

/// The slopes for the `chosen` frames, one row for each axis, or none if there are no frames.
pub fn slopes(observed: &Observations, chosen: &[usize]) -> Vec<Row> {
    if chosen.is_empty() {
        return Vec::new();
    }
    let frames: Vec<_> =
        chosen.iter().map(|&i| (&observed.frames[i], observed.frames[i].weight)).collect();
    let members = chosen.iter().copied().zip(independent_weights(&frames)).collect();
    let all = Group { centre: [0.0; AXES], spread: [0.0; AXES], members };
    let (centre, mean) = (all.mean(|i| observed.points[i]), all.mean(|i| observed.rows[i]));
    let (mut normal, mut moments) = ([[0.0; AXES]; AXES], [[0.0; LEVELS]; AXES]);
    for &(i, weight) in &all.members {
        let x: Point = std::array::from_fn(|axis| observed.points[i][axis] - centre[axis]);
        let y: Row = std::array::from_fn(|level| observed.rows[i][level] - mean[level]);
        for axis in 0..AXES {
            add_scaled(&mut normal[axis], weight * x[axis], &x);
            add_scaled(&mut moments[axis], weight * x[axis], &y);
        }
    }
    let mut slopes = vec![[0.0; LEVELS]; AXES];
    for (levels, width, reach) in PARTS {
        let prior = |a: usize, b: usize| if a == b { (width * PRIOR_MOVE[a]).powi(2) } else { 0.0 };
        let normal = DMatrix::from_fn(AXES, AXES, |a, b| f64::from(normal[a][b] + prior(a, b)));
        let moments =
            DMatrix::from_fn(AXES, levels.len(), |a, n| f64::from(moments[a][levels.start + n]));
        let Some(solved) = normal.cholesky().map(|factors| factors.solve(&moments)) else {
            continue;
        };
        for (axis, row) in slopes.iter_mut().enumerate() {
            let rough: Vec<f32> = (0..levels.len()).map(|n| solved[(axis, n)] as f32).collect();
            row[levels.clone()].copy_from_slice(&smoothed(&smoothed(&rough, reach), reach));
        }
    }
    slopes
}
