//! Matches the partials of two notes, and slides one's towards the other's.

use std::f32::consts::TAU;

use num_complex::Complex32;

use crate::base::sort;
use crate::modal::Mode;

/// Modes within this many octaves of a stronger one belong to its partial: a third of a semitone.
const SAME_PARTIAL_OCTAVES: f32 = 0.028;
/// Partials further apart than two semitones are not the same one.
const MAX_SLIDE_OCTAVES: f32 = 0.17;
/// A partial counts if it has this share of the strongest one's energy: −50 dB.
const LEAST_ENERGY: f32 = 1e-5;
/// A mode that dies within fewer cycles than this has no pitch to match.
const LEAST_CYCLES: f32 = 30.0;
const MAX_PARTIALS: usize = 32;
/// What a moment of a note counts for in a partial's phase fades at this rate.
const PHASE_FADE_PER_S: f32 = 5.0;

/// A cluster of close modes, described by the strongest of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Partial {
    /// Above the root.
    pub octaves: f32,
    /// About how loud it seems beside the strongest partial, from 0 to 1.
    pub loudness: f32,
    pub decay_per_s: f32,
    /// That of all its modes together.
    pub phase: f32,
}

impl Partial {
    /// Whether a mode this far above the root belongs to it.
    pub fn holds(&self, octaves: f32) -> bool {
        (self.octaves - octaves).abs() <= SAME_PARTIAL_OCTAVES
    }
}

/// The strongest partials, the lowest first.
pub fn partials(modes: &[Mode], root_hz: f32) -> Vec<Partial> {
    let energy = |mode: &Mode| mode.amplitude.powi(2) / (1.0 + mode.decay_per_s);
    let rings = |mode: &&Mode| mode.hz as f32 > LEAST_CYCLES * mode.decay_per_s;
    let mut ringing: Vec<&Mode> = modes.iter().filter(rings).collect();
    sort::falling(&mut ringing, |it| energy(it));
    let most = ringing.first().map_or(0.0, |mode| energy(mode));
    let mut found: Vec<Partial> = Vec::new();
    for mode in ringing.into_iter().take_while(|mode| energy(mode) > LEAST_ENERGY * most) {
        let octaves = (mode.hz as f32 / root_hz).log2();
        if found.len() < MAX_PARTIALS && !found.iter().any(|other| other.holds(octaves)) {
            let (loudness, decay_per_s) = ((energy(mode) / most).powf(0.25), mode.decay_per_s);
            let phase = joint_phase(modes, mode);
            found.push(Partial { octaves, loudness, decay_per_s, phase });
        }
    }
    sort::rising(&mut found, |it| it.octaves);
    found
}

/// The phase at which one mode like `strongest` is most like all of its partial. Close modes often
/// cancel, so the strongest one's own phase may be far from that.
fn joint_phase(modes: &[Mode], strongest: &Mode) -> f32 {
    let reach_hz = strongest.hz * f64::from(SAME_PARTIAL_OCTAVES.exp2() - 1.0);
    // The integral of the product of the two modes, with the start of the note counting most.
    let overlap = |mode: &Mode| {
        let decay_per_s = mode.decay_per_s + strongest.decay_per_s + PHASE_FADE_PER_S;
        let beat_per_s = TAU * (mode.hz - strongest.hz) as f32;
        Complex32::from_polar(mode.amplitude, mode.phase) / Complex32::new(decay_per_s, -beat_per_s)
    };
    let close = modes.iter().filter(|mode| (mode.hz - strongest.hz).abs() <= reach_hz);
    close.map(overlap).sum::<Complex32>().arg()
}

/// How far each frequency of one note lies from its place in another.
pub struct Slide {
    /// Rising pairs of a partial and its distance to its match, both in octaves.
    anchors: Vec<(f32, f32)>,
}

impl Slide {
    /// Pairs the partials that are each other's nearest. The root stays where it is.
    pub fn new(from: &[Partial], to: &[Partial]) -> Self {
        let nearest = |among: &[Partial], octaves: f32| {
            among
                .iter()
                .map(|partial| partial.octaves)
                .min_by(|a, b| (a - octaves).abs().total_cmp(&(b - octaves).abs()))
        };
        let pair = |&Partial { octaves: own, .. }: &Partial| {
            let other = nearest(to, own).filter(|&other| nearest(from, other) == Some(own))?;
            let is_root = own.abs().min(other.abs()) < SAME_PARTIAL_OCTAVES;
            (!is_root && (other - own).abs() < MAX_SLIDE_OCTAVES).then_some((own, other - own))
        };
        let mut anchors: Vec<_> = from.iter().filter_map(pair).chain([(0.0, 0.0)]).collect();
        sort::rising(&mut anchors, |it| it.0);
        Self { anchors }
    }

    /// The slide that takes the first of each rising pair to the second.
    pub fn of_pairs(pairs: &[[Partial; 2]]) -> Self {
        let anchors = pairs.iter().map(|[own, other]| (own.octaves, other.octaves - own.octaves));
        Self { anchors: if pairs.is_empty() { vec![(0.0, 0.0)] } else { anchors.collect() } }
    }

    /// The distance at `octaves` above the root. All modes of one partial move together, so that
    /// they keep their beats.
    pub fn at(&self, octaves: f32) -> f32 {
        let above = self.anchors.partition_point(|anchor| anchor.0 < octaves);
        let [low, high] =
            [above.saturating_sub(1), above.min(self.anchors.len() - 1)].map(|i| self.anchors[i]);
        let along = (octaves - low.0) / (high.0 - low.0).max(1e-6);
        low.1 + (high.1 - low.1) * (2.0 * along - 0.5).clamp(0.0, 1.0)
    }
}
