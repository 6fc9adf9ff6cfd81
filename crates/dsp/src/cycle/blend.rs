//! The cycle that a gesture calls for: the shared linear term, and each cluster's departure from it
//! weighted by `p(cluster | gesture)` (Métois 1996, chapters 6 and 7).
//!
//! The clusters have the heavy tails of Student's t, where the thesis has Gaussians. Among what was
//! heard, the nearest cluster decides; far from it, many share the say. Pitch has a factor of its
//! own, so that at a pitch never heard the other gestures still choose.

use super::layout::{AXES, BANDS, LEVELS, MAX_PITCHED, NOISE, Point};
use super::model::{Cluster, Mixture};
use super::space::Space;
use super::timbre::{Phases, Timbre};
use super::vowel::VowelCurve;
use crate::base::math::{self, filled, lerp, limit};
use crate::base::slices::{NARROW, add_scaled, largest, sum_of};
use crate::follow::Formants;

/// A cluster with less than this share of the largest weight is left out.
const NEGLIGIBLE: f32 = 0.02;
/// How far the linear term is followed past the outermost cluster, in that cluster's spreads.
const MARGIN: f32 = 1.5;
/// At this distance in pitch, in octaves, a note counts as half remote from a cluster.
const REMOTE_OCTAVES: f32 = 0.12;
/// Clusters within this many octaves of each other share one vote on the mean.
const SAME_NOTE_OCTAVES: f32 = 0.05;
/// A cluster's reach along the formant axes: the RMS gap between two vowels' curves.
const VOWEL_SPREAD_DB: f32 = 3.0;

/// How clusters are weighed for one part of the levels.
struct Kernel {
    /// The powers by which a weight falls with the squared distance in pitch, and in the rest.
    falls: (f32, f32),
    /// How much of a cluster's departure holds at a remote pitch. The rest belonged to its note.
    carried: f32,
}

const TONE: Kernel = Kernel { falls: (1.0, 2.0), carried: 0.2 };
/// Noise is measured less surely than harmonics, and so is averaged more widely.
const BREATH: Kernel = Kernel { falls: (0.5, 1.5), carried: 0.5 };

/// A [`Mixture`], laid out for blending.
#[derive(Clone, Debug)]
pub(super) struct Blender {
    centres: [Vec<f32>; AXES],
    /// The inverse of each spread.
    scales: [Vec<f32>; AXES],
    /// `log2` of each weight.
    priors: Vec<f32>,
    /// Their levels are departures from the linear term.
    timbres: Vec<Timbre>,
    phases: Vec<Phases>,
    /// Each cluster's vowel, if they are known, and the vowel of the mean.
    vowels: Vec<VowelCurve>,
    mean_vowel: [f32; BANDS],
    /// The linear term, from the middle of the range.
    mean: [f32; LEVELS],
    slopes: Vec<[f32; LEVELS]>,
    middle: Point,
    lowest: Point,
    highest: Point,
}

impl Blender {
    /// `None` if there are no clusters. `formants` has those of each cluster, or is empty.
    pub fn new(mixture: &Mixture, formants: &[Formants]) -> Option<Self> {
        let clusters = &mixture.clusters[..mixture.clusters.len().min(MAX_PITCHED)];
        let each = |value: &dyn Fn(&Cluster) -> f32| clusters.iter().map(value).collect::<Vec<_>>();
        let edge = |axis: usize, side: f32| {
            let reach = |c: &Cluster| side * c.centre[axis] + MARGIN * c.spread[axis];
            side * clusters.iter().map(reach).fold(f32::MIN, f32::max)
        };
        let mut blender = Self {
            centres: std::array::from_fn(|axis| each(&|c| c.centre[axis])),
            scales: std::array::from_fn(|axis| each(&|c| 1.0 / c.spread[axis])),
            priors: each(&|c| c.weight.log2()),
            timbres: clusters.iter().map(Timbre::of).collect(),
            phases: clusters.iter().map(Phases::of).collect(),
            vowels: formants.iter().map(|&formants| VowelCurve::new(formants)).collect(),
            mean_vowel: if formants.is_empty() {
                VowelCurve::new(VowelCurve::NEUTRAL).0
            } else {
                [0.0; _]
            },
            mean: [0.0; _],
            slopes: mixture.slopes.iter().map(|row| filled(row.iter().copied())).collect(),
            middle: std::array::from_fn(|axis| 0.5 * (edge(axis, -1.0) + edge(axis, 1.0))),
            lowest: std::array::from_fn(|axis| edge(axis, -1.0)),
            highest: std::array::from_fn(|axis| edge(axis, 1.0)),
        };
        blender.take_out_linear_term(clusters);
        (!clusters.is_empty()).then_some(blender)
    }

    fn take_out_linear_term(&mut self, clusters: &[Cluster]) {
        /// Keeps a note that was barely touched from counting as much as the others.
        const LEAST_CROWD: f32 = 0.03;
        let vote = |cluster: &Cluster| {
            let apart = |c: &Cluster| {
                (c.centre[Space::PITCH] - cluster.centre[Space::PITCH]) / SAME_NOTE_OCTAVES
            };
            let crowd: f32 = clusters.iter().map(|c| c.weight / (1.0 + apart(c).powi(4))).sum();
            cluster.weight / (LEAST_CROWD + crowd)
        };
        let votes: Vec<f32> = clusters.iter().map(vote).collect();
        let total: f32 = votes.iter().sum();
        for (vowel, vote) in self.vowels.iter().zip(&votes) {
            add_scaled(&mut self.mean_vowel, vote / total, &vowel.0);
        }
        for ((timbre, cluster), vote) in self.timbres.iter_mut().zip(clusters).zip(votes) {
            for ((x, middle), slopes) in cluster.centre.iter().zip(self.middle).zip(&self.slopes) {
                add_scaled(&mut timbre.levels, middle - x, slopes);
            }
            add_scaled(&mut self.mean, vote / total, &timbre.levels);
        }
        self.timbres.iter_mut().for_each(|timbre| add_scaled(&mut timbre.levels, -1.0, &self.mean));
    }

    pub fn has_vowels(&self) -> bool {
        !self.vowels.is_empty()
    }

    /// The nearest point within the range of what was heard.
    pub fn inside(&self, point: &Point) -> Point {
        std::array::from_fn(|axis| limit(point[axis], self.lowest[axis], self.highest[axis]))
    }

    /// The timbre at `point`, and the phases of the cluster with the most weight. `blur` is added to
    /// the squared distances, so that a larger one blends more widely. With a `vowel`, the clusters
    /// that sang one like it count more.
    #[inline(always)]
    pub fn blend(
        &self,
        point: &Point,
        blur: f32,
        vowel: Option<&(VowelCurve, f32)>,
    ) -> (Timbre, &Phases) {
        let (pitch, point, count) = (point[Space::PITCH], self.inside(point), self.priors.len());
        let (mut in_pitch, mut in_rest) = ([1.0; MAX_PITCHED], [blur; MAX_PITCHED]);
        for (axis, x) in point.iter().enumerate() {
            let distances = if axis == Space::PITCH { &mut in_pitch } else { &mut in_rest };
            for ((sum, centre), scale) in
                distances.iter_mut().zip(&self.centres[axis]).zip(&self.scales[axis])
            {
                *sum += ((x - centre) * scale).powi(2);
            }
        }
        let mut priors = [0.0; MAX_PITCHED];
        priors[..count].copy_from_slice(&self.priors);
        if let Some((asked, share)) = vowel {
            for (prior, own) in priors.iter_mut().zip(&self.vowels) {
                let apart = share * asked.distance(own) / VOWEL_SPREAD_DB.powi(2);
                *prior -= TONE.falls.1 * math::log2(1.0 + apart);
            }
        }
        let mut remote = [0.0; MAX_PITCHED];
        for (m, centre) in self.centres[Space::PITCH][..count].iter().enumerate() {
            (in_pitch[m], in_rest[m]) = (math::log2(in_pitch[m]), math::log2(in_rest[m]));
            remote[m] = 1.0 - 1.0 / (1.0 + ((pitch - centre) * (1.0 / REMOTE_OCTAVES)).powi(2));
        }

        let (mut timbre, mut nearest) =
            (Timbre { levels: self.mean, vowel: self.mean_vowel, ..Timbre::ZERO }, (0, 0.0));
        let weights = Self::weights(&TONE, &priors[..count], &in_pitch, &in_rest);
        for (m, cluster) in self.timbres.iter().enumerate().filter(|(m, _)| weights[*m] > 0.0) {
            let (weight, carried) = (weights[m], lerp(1.0, TONE.carried, remote[m]));
            add_scaled(
                &mut timbre.levels[..NOISE.start],
                weight * carried,
                &cluster.levels[..NOISE.start],
            );
            if let Some(own) = self.vowels.get(m) {
                add_scaled(&mut timbre.vowel, weight * carried, &own.0);
                add_scaled(&mut timbre.vowel, -weight * carried, &self.mean_vowel);
            }
            add_scaled(&mut timbre.deviation, weight, &cluster.deviation);
            timbre.alpha += weight * cluster.alpha;
            timbre.haze_octaves += weight * cluster.haze_octaves;
            timbre.remoteness += weight * remote[m];
            if weight > nearest.1 {
                nearest = (m, weight);
            }
        }
        let weights = Self::weights(&BREATH, &priors[..count], &in_pitch, &in_rest);
        for (m, cluster) in self.timbres.iter().enumerate().filter(|(m, _)| weights[*m] > 0.0) {
            let carried = lerp(1.0, BREATH.carried, remote[m]);
            add_scaled(&mut timbre.levels[NOISE], weights[m] * carried, &cluster.levels[NOISE]);
            timbre.noise_pitch += weights[m] * cluster.noise_pitch;
        }
        for ((x, middle), slopes) in point.iter().zip(self.middle).zip(&self.slopes) {
            add_scaled(&mut timbre.levels, x - middle, slopes);
        }
        (timbre, &self.phases[nearest.0])
    }

    /// Weights that add up to 1, from `log2` of the squared distances.
    #[inline(always)]
    fn weights(
        kernel: &Kernel,
        priors: &[f32],
        in_pitch: &[f32],
        in_rest: &[f32],
    ) -> [f32; MAX_PITCHED] {
        let mut all = [f32::MIN; MAX_PITCHED];
        for (((weight, prior), pitch), rest) in
            all.iter_mut().zip(priors).zip(in_pitch).zip(in_rest)
        {
            *weight = prior - kernel.falls.0 * pitch - kernel.falls.1 * rest;
        }
        let weights = &mut all[..priors.len().next_multiple_of(NARROW)];
        let largest = largest(weights);
        // Subtracting the threshold lets a cluster enter and leave without a step.
        weights.iter_mut().for_each(|w| *w = (math::exp2(*w - largest) - NEGLIGIBLE).max(0.0));
        let scale = 1.0 / sum_of::<NARROW>(weights, weights, |weight, _| weight);
        weights.iter_mut().for_each(|weight| *weight *= scale);
        all
    }
}
