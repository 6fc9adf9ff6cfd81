//! The cycle that a gesture calls for: the clusters' tables, weighted by `p(cluster | gesture)`,
//! with the shared linear term (Métois 1996, chapters 6 and 7).
//!
//! The clusters have the heavy tails of Student's t, where the thesis has Gaussians. Among what was
//! heard, the nearest cluster decides; far from it, many share the say, and none is heard alone.

use super::fast::{self, add_scaled, sum_with};
use super::layout::*;
use super::space::filled;
use super::{Cluster, Mixture, Point};

/// A cluster with less than this share of the largest weight is left out.
const NEGLIGIBLE: f32 = 0.01;
/// How far the linear term is followed past the outermost cluster, in that cluster's spreads.
const MARGIN: f32 = 1.5;
/// The power by which a cluster's weight falls with the squared distance.
const FALL: f32 = 3.0;

/// What a cluster says of the sound, and so what a blend of them says.
#[derive(Clone, Debug)]
pub(super) struct Timbre {
    pub levels: [f32; LEVELS],
    /// The noise's amplitude around the cycle.
    pub deviation: [f32; VARIANCES],
    pub alpha: f32,
    pub haze_octaves: f32,
    centre: Point,
}

/// The phases of the lowest harmonics, as unit vectors.
#[derive(Clone, Debug)]
pub(super) struct Phases {
    pub cos: [f32; PHASES],
    pub sin: [f32; PHASES],
}

/// A [`Mixture`], laid out for blending.
#[derive(Clone, Debug)]
pub(super) struct Blender {
    centres: [Vec<f32>; AXES],
    /// The inverse of each spread.
    scales: [Vec<f32>; AXES],
    priors: Vec<f32>,
    timbres: Vec<Timbre>,
    phases: Vec<Phases>,
    slopes: Vec<[f32; LEVELS]>,
    lowest: Point,
    highest: Point,
    t: [f32; 3],
}

impl Timbre {
    pub const ZERO: Self = Self {
        levels: [0.0; _],
        deviation: [0.0; _],
        alpha: 0.0,
        haze_octaves: 0.0,
        centre: [0.0; _],
    };

    fn of(cluster: &Cluster) -> Self {
        let deviation: [f32; VARIANCES] = filled(cluster.variance.db().map(fast::amplitude));
        let rms = (deviation.iter().map(|x| x * x).sum::<f32>() / VARIANCES as f32).sqrt();
        Self {
            levels: filled(cluster.levels.db()),
            deviation: deviation.map(|x| x / rms.max(1e-9)),
            alpha: cluster.alpha,
            haze_octaves: cluster.haze_octaves,
            centre: cluster.centre,
        }
    }

    #[inline(always)]
    fn add(&mut self, weight: f32, other: &Self) {
        add_scaled(&mut self.levels, weight, &other.levels);
        add_scaled(&mut self.deviation, weight, &other.deviation);
        add_scaled(&mut self.centre, weight, &other.centre);
        self.alpha += weight * other.alpha;
        self.haze_octaves += weight * other.haze_octaves;
    }
}

impl Phases {
    /// Harmonics without a phase of their own get [`scattered`] ones.
    fn of(cluster: &Cluster) -> Self {
        let mut own = cluster.phases.radians();
        let angles: [f32; PHASES] = std::array::from_fn(|k| own.next().unwrap_or(scattered(k)));
        Self { cos: angles.map(f32::cos), sin: angles.map(f32::sin) }
    }
}

/// A fixed phase for harmonic `k + 1` that spreads its energy over the cycle (Schroeder 1970).
pub(super) fn scattered(k: usize) -> f32 {
    const SPREAD: usize = 97;
    std::f32::consts::PI * (k * k % (2 * SPREAD)) as f32 / SPREAD as f32
}

impl Blender {
    /// `None` if there are no clusters.
    pub fn new(mixture: &Mixture) -> Option<Self> {
        let clusters = &mixture.clusters[..mixture.clusters.len().min(MAX_PITCHED)];
        let along =
            |value: &dyn Fn(&Cluster) -> f32| clusters.iter().map(value).collect::<Vec<_>>();
        let edge = |axis: usize, side: f32| {
            let reach =
                |c: &Cluster| side * c.centre[axis] + fast::tune("MARGIN", MARGIN) * c.spread[axis];
            side * clusters.iter().map(reach).fold(f32::MIN, f32::max)
        };
        (!clusters.is_empty()).then(|| Self {
            centres: std::array::from_fn(|axis| along(&|c| c.centre[axis])),
            scales: std::array::from_fn(|axis| along(&|c| 1.0 / c.spread[axis])),
            priors: {
                let (a, b) = (fast::tune("PRIOR", 0.5), fast::tune("VOL", 0.5));
                along(&|c| a * c.weight.log2() - b * c.spread.iter().product::<f32>().log2())
            },
            t: [fast::tune("FALL", FALL), fast::tune("BLUR", 1.0), fast::tune("NEG", NEGLIGIBLE)],
            timbres: clusters.iter().map(Timbre::of).collect(),
            phases: clusters.iter().map(Phases::of).collect(),
            slopes: mixture.slopes.iter().map(|row| filled(row.iter().copied())).collect(),
            lowest: std::array::from_fn(|axis| edge(axis, -1.0)),
            highest: std::array::from_fn(|axis| edge(axis, 1.0)),
        })
    }

    /// The nearest point within the range of what was heard.
    pub fn inside(&self, point: &Point) -> Point {
        std::array::from_fn(|axis| {
            fast::bounded(point[axis], self.lowest[axis], self.highest[axis])
        })
    }

    /// Sets `timbre` to that at `point`, and returns the phases of the cluster with the most weight.
    /// `blur` is added to every squared distance, so that a larger one blends more widely.
    #[inline(always)]
    pub fn blend(&self, point: &Point, blur: f32, timbre: &mut Timbre) -> &Phases {
        let point = self.inside(point);
        let mut weights = [blur * self.t[1]; MAX_PITCHED];
        let weights = &mut weights[..self.priors.len()];
        for ((x, centres), scales) in point.iter().zip(&self.centres).zip(&self.scales) {
            for ((distance, centre), scale) in weights.iter_mut().zip(centres).zip(scales) {
                *distance += ((x - centre) * scale).powi(2);
            }
        }
        for (weight, prior) in weights.iter_mut().zip(&self.priors) {
            *weight = prior - self.t[0] * fast::log2(*weight);
        }
        let (mut nearest, mut largest) = (0, f32::MIN);
        for (cluster, &weight) in weights.iter().enumerate() {
            if weight > largest {
                (nearest, largest) = (cluster, weight);
            }
        }
        // Subtracting the threshold lets a cluster enter and leave without a step.
        weights.iter_mut().for_each(|w| *w = (fast::exp2(*w - largest) - self.t[2]).max(0.0));
        let scale = 1.0 / sum_with(weights, weights, |weight, _| weight);

        *timbre = Timbre::ZERO;
        for (weight, cluster) in weights.iter().zip(&self.timbres).filter(|(w, _)| **w > 0.0) {
            timbre.add(weight * scale, cluster);
        }
        for ((x, centre), slopes) in point.iter().zip(timbre.centre).zip(&self.slopes) {
            add_scaled(&mut timbre.levels, x - centre, slopes);
        }
        &self.phases[nearest]
    }
}
