//! How the harmonics of a held note move: how far, how fast, and which of them together.

use eigentone_dsp::cycle::layout::DETAILS;
use eigentone_dsp::cycle::{Motion, Packed};
use nalgebra::DMatrix;

use super::trace::Trace;
use crate::cycles::body::Body;
use crate::cycles::stats::{add_scaled, dot, mean, median, rounded, smoothed};

/// The rows to either side of two moving averages, which pass the slow motion, and all but the
/// quickest.
const SLOW: [usize; 2] = [25, 15];
const NOT_QUICK: [usize; 2] = [5, 3];
/// A harmonic may all but vanish, but it never rises as far. Both are cut off here.
const FURTHEST_DB: f32 = 9.0;
/// A pitch that swings by less than this tells little of what swings with it.
const TELLING_CENTS: f32 = 4.0;
/// The most that the pitch flutters at each speed. It has no slow drift, so that it stays in tune.
const MOST_CENTS: [f32; 3] = [0.0, 4.0, 6.0];
/// The pitch comes after the harmonics.
const PITCH: usize = DETAILS;

/// The settled part of a note: each harmonic's level against the body, its loudness and its pitch.
pub struct Series {
    harmonics_db: Vec<Vec<f32>>,
    /// These two are without their slow movement, which is the player's phrasing.
    loudness_db: Vec<f32>,
    cents: Vec<f32>,
}

/// For each speed, the covariance of the harmonics and the pitch.
pub type Covariances = [DMatrix<f32>; 3];

impl Series {
    pub fn new(trace: &Trace, body: &Body) -> Self {
        let frames = &trace.frames[trace.settled..];
        let rests: Vec<_> = frames.iter().map(|(hz, levels)| body.rest(levels, *hz)).collect();
        let harmonic = |k: usize| {
            let Some(levels) = rests.iter().map(|rest| rest.get(k)).collect::<Option<Vec<_>>>()
            else {
                return vec![0.0; rests.len()];
            };
            let usual = median(levels.iter().map(|&&db| db));
            levels.iter().map(|&db| (db - usual).clamp(-FURTHEST_DB, FURTHEST_DB)).collect()
        };
        Self {
            harmonics_db: (0..DETAILS).map(harmonic).collect(),
            loudness_db: without_slow(frames.iter().map(|frame| frame.1.total_db).collect()),
            cents: without_slow(frames.iter().map(|frame| 1200.0 * frame.0.log2()).collect()),
        }
    }

    /// The covariances of what is left when `swing` is taken out.
    fn covariances(&self, swing: &Packed) -> Covariances {
        // The advisor's vibrato has a loudness of its own.
        let louder = slope(&[(self, 1.0)], |series| &series.loudness_db);
        let rest = |(levels, per_semitone): (&Vec<f32>, f32)| {
            let mut rest = levels.clone();
            add_scaled(&mut rest, 1.0, &self.loudness_db);
            add_scaled(&mut rest, -louder - per_semitone / 100.0, &self.cents);
            rest
        };
        let mut all: Vec<_> = self.harmonics_db.iter().zip(swing.db()).map(rest).collect();
        all.push(self.cents.clone());
        let [slow, not_quick, whole] = [SLOW, NOT_QUICK, [0, 0]].map(|reaches| {
            let centred = |values: &Vec<f32>| {
                let passed = low_passed(values, reaches);
                let mean = mean(&passed);
                passed.into_iter().map(move |x| x - mean)
            };
            let rows = self.cents.len();
            let values: Vec<f32> = all.iter().flat_map(centred).collect();
            let matrix = DMatrix::from_vec(rows, all.len(), values);
            matrix.tr_mul(&matrix) / rows as f32
        });
        [slow.clone(), &not_quick - slow, whole - not_quick]
    }
}

fn low_passed(values: &[f32], reaches: [usize; 2]) -> Vec<f32> {
    smoothed(&smoothed(values, reaches[0]), reaches[1])
}

fn without_slow(mut values: Vec<f32>) -> Vec<f32> {
    let slow = low_passed(&values, SLOW);
    add_scaled(&mut values, -1.0, &slow);
    values
}

/// The change in `values` for each cent, over weighted `notes`.
fn slope(notes: &[(&Series, f32)], values: impl Fn(&Series) -> &Vec<f32>) -> f32 {
    let (mut moment, mut spread) = (0.0, TELLING_CENTS * TELLING_CENTS);
    for &(series, weight) in notes {
        let weight = weight / series.cents.len() as f32;
        moment += weight * dot(values(series), &series.cents);
        spread += weight * dot(&series.cents, &series.cents);
    }
    moment / spread
}

/// How each harmonic follows the pitch in `notes`, whose weights add up to 1.
pub fn swing(notes: &[(&Series, f32)]) -> Packed {
    let per_semitone = |k: usize| 100.0 * slope(notes, |series| &series.harmonics_db[k]);
    Packed::from_db(&std::array::from_fn::<_, DETAILS, _>(|k| per_semitone(k).clamp(-30.0, 30.0)))
}

/// The random motion that `played`, a note without any, needs in order to move like `notes`. Its
/// noise and its vibrato already move it a little.
pub fn motion(notes: &[(&Series, f32)], played: &Series, swing: &Packed) -> Vec<Motion> {
    let mut missing = played.covariances(swing).map(|covariance| -covariance);
    // The slow motion takes over when the stages, which gave that of `played`, have ended.
    missing[0].fill(0.0);
    for &(series, weight) in notes {
        for (sum, covariance) in missing.iter_mut().zip(series.covariances(swing)) {
            *sum += covariance * weight;
        }
    }
    missing.iter().zip(MOST_CENTS).map(|(covariance, cents)| factors(covariance, cents)).collect()
}

/// Splits a covariance into its strongest shared ways of moving and what each harmonic has left.
fn factors(covariance: &DMatrix<f32>, most_cents: f32) -> Motion {
    let variance = |k: usize| covariance[(k, k)].clamp(0.0, FURTHEST_DB * FURTHEST_DB);
    // Each harmonic counts by its rank, or the faint high ones, which move most, would decide.
    let weight = |k: usize| 1.0 / ((k + 1) as f32 * (0.1 + covariance[(k, k)].abs())).sqrt();
    let weighted =
        DMatrix::from_fn(DETAILS, DETAILS, |j, k| weight(j) * covariance[(j, k)] * weight(k));
    let mut motion = Motion::default();
    if let Some(mut eigen) = weighted.try_symmetric_eigen(1e-6, 10_000) {
        for way in &mut motion.shared_db {
            let (index, value) = eigen.eigenvalues.argmax();
            let vector = eigen.eigenvectors.column(index);
            // The ways of neighbouring notes are added, so they should point alike.
            let size = value.max(0.0).sqrt().copysign(vector.sum());
            *way = std::array::from_fn(|k| size * vector[k] / weight(k));
            eigen.eigenvalues[index] = f32::MIN;
        }
    }
    for (k, own_db) in motion.own_db.iter_mut().enumerate() {
        let shared: f32 = motion.shared_db.iter().map(|way| way[k] * way[k]).sum();
        let scale = (variance(k) / shared.max(1e-9)).sqrt().min(1.0);
        motion.shared_db.iter_mut().for_each(|way| way[k] = rounded(scale * way[k], 2));
        *own_db = rounded((variance(k) - shared).max(0.0).sqrt(), 2);
    }
    motion.pitch_cents = rounded(covariance[(PITCH, PITCH)].max(0.0).sqrt().min(most_cents), 2);
    motion
}
