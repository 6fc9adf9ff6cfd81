//! The lag and the embedding dimension, from entropies counted on a binary tree (Gershenfeld 1992,
//! as in Métois 1996, figure 4.2).
//!
//! Counted on its own data, every entropy stops growing once each word is unique, and noise too
//! would seem to have a dimension. So the dimension comes from how well the tree of one half of the
//! series predicts the other half.

use eigentone_dsp::base::sort;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use serde::Serialize;

use super::options::{MAX_DIMENSION, MAX_SAMPLES, Options};
use super::space::{Scaled, dot};
use crate::Error;

/// A series whose neighbouring values are less correlated than this is a map, with a lag of 1.
const FLOW_CORRELATION: f64 = 0.5;
/// The lags that are tried at most. Beyond that they are spaced out.
const MOST_LAGS: usize = 64;
/// The mutual information has passed a minimum once it has risen by this many bits.
const RISE_BITS: f64 = 0.03;
/// One more lag must add this share of the information that those before it give.
const WORTH_A_LAG: f64 = 0.08;
/// The past is also tried with this many more bits, or a further lag would seem to help only because
/// it mends the rounding.
const FINER_BITS: usize = 2;
/// Less information than this, in bits, is chance.
const CHANCE_BITS: f64 = 0.05;
/// A word that was never seen is predicted by its shorter end, which counts as this many sightings.
const BACK_OFF: f64 = 4.0;
/// The halves are dealt out in this many blocks, so that both hold early and late values.
const BLOCKS: usize = 8;

/// A lag space, and the entropies that led to it.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Embedding {
    /// The samples from one coordinate to the next.
    pub lag: usize,
    /// How many past values it takes to predict the next.
    pub dimension: usize,
    /// The bits that each value is rounded to.
    pub resolution_bits: usize,
    /// Each lag that was tried, with the mutual information in bits between values that far apart.
    pub mutual_information_bits: Vec<(usize, f64)>,
    /// The joint entropy of 1, 2, 3 and more values, one lag apart.
    pub joint_entropy_bits: Vec<f64>,
    /// What 1, 2, 3 and more past values tell of the next, on values that the tree has not seen.
    pub redundancy_bits: Vec<f64>,
}

/// The lag and the dimension of `series`, or of its first [`MAX_SAMPLES`].
///
/// The lag is the first minimum of the mutual information, or the first zero of the autocorrelation
/// if that comes sooner. The dimension is where the redundancy stops growing.
pub fn embedding(series: &[f64]) -> Result<Embedding, Error> {
    estimate(&Scaled::new(&series[..series.len().min(MAX_SAMPLES)])?.values, Options::default())
}

pub(super) fn estimate(values: &[f64], options: Options) -> Result<Embedding, Error> {
    let bits = match values.len() {
        ..1000 => 3,
        _ => 4,
    };
    let (lag, mutual_information_bits) = choose_lag(values, bits);
    let lag = options.lag.unwrap_or(lag).max(1);
    // Half the series is left for words to begin in.
    let deepest = (values.len() / 2 / lag).min(MAX_DIMENSION);
    if deepest < options.dimension.unwrap_or(1) {
        return Err(Error::Unsuitable(format!(
            "{} values are too few for that lag and dimension; give more, or lower either",
            values.len()
        )));
    }
    let symbols = quantise(values, bits, || 0.0);
    let starts = symbols.len() - deepest * lag;
    let whole = Tree::new(&symbols, bits, lag, deepest + 1, 0..starts);
    let [coarse, fine] = [bits, bits + FINER_BITS].map(|past_bits| {
        redundancies(&quantise(values, past_bits, || 0.0), past_bits, bits, lag, deepest)
    });
    let redundancy_bits: Vec<f64> = coarse.iter().zip(fine).map(|(a, b)| a.max(b)).collect();
    let adds = |more: usize, past: usize| {
        let (before, after) =
            (redundancy_bits[past - 1], redundancy_bits[(past + more).min(deepest) - 1]);
        after - before > more as f64 * CHANCE_BITS.max(WORTH_A_LAG * after)
    };
    // A lag that adds nothing may still be followed by one that does.
    let dimension = (1..deepest).find(|&past| !adds(1, past) && !adds(2, past)).unwrap_or(deepest);
    Ok(Embedding {
        lag,
        dimension: options.dimension.unwrap_or(dimension).max(1),
        resolution_bits: bits,
        mutual_information_bits,
        joint_entropy_bits: whole.entropies(),
        redundancy_bits,
    })
}

/// Each value as one of `2^bits` even steps, after `dither` steps are added. The outer 0.2% at
/// each end share the last step, so that one click does not squeeze the rest together.
fn quantise(values: &[f64], bits: usize, mut dither: impl FnMut() -> f64) -> Vec<u8> {
    let mut sorted = values.to_vec();
    sort::rising(&mut sorted, |&it| it);
    let (low, high) = (sorted[values.len() / 500], sorted[values.len() - 1 - values.len() / 500]);
    let steps = f64::from(1 << bits);
    let step = |x: &f64| {
        (steps * (x - low) / (high - low).max(1e-12) + dither()).clamp(0.0, steps - 1.0) as u8
    };
    values.iter().map(step).collect()
}

fn choose_lag(values: &[f64], bits: usize) -> (usize, Vec<(usize, f64)>) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let centred: Vec<f64> = values.iter().map(|x| x - mean).collect();
    let power = dot(&centred, &centred);
    let correlation = |lag: usize| dot(&centred, &centred[lag..]) / power;
    let longest = values.len() / (4 * MAX_DIMENSION);
    let zero = (1..longest).find(|&lag| correlation(lag) <= 0.0).unwrap_or(longest);

    // Without dither, a clean cycle's information jumps about as it crosses the steps.
    let mut random = SmallRng::seed_from_u64(0);
    let symbols = quantise(values, bits, || random.random::<f64>() + random.random::<f64>() - 1.0);
    let information = |lag: usize| {
        let entropies = Tree::new(&symbols, bits, lag, 2, 0..symbols.len() - lag).entropies();
        (lag, 2.0 * entropies[0] - entropies[1])
    };
    let last = (2 * zero).max(12);
    let curve: Vec<_> = (1..=last).step_by(last.div_ceil(MOST_LAGS)).map(information).collect();
    if correlation(1) < FLOW_CORRELATION {
        return (1, curve);
    }
    let mut least = curve[0];
    for &(lag, bits) in curve.iter().take_while(|point| point.0 <= zero) {
        if bits > least.1 + RISE_BITS {
            return (least.0, curve);
        }
        if bits < least.1 {
            least = (lag, bits);
        }
    }
    (zero, curve)
}

/// What each number of past values, from 1 to `deepest`, tells of the next one's `told_bits`.
fn redundancies(
    symbols: &[u8],
    bits: usize,
    told_bits: usize,
    lag: usize,
    deepest: usize,
) -> Vec<f64> {
    let starts = symbols.len() - deepest * lag;
    let half_of = |start: usize| start * BLOCKS / starts % 2;
    let (mut surprise, mut count) = (vec![0.0; deepest + 1], 0.0);
    for half in 0..2 {
        let tree =
            Tree::new(symbols, bits, lag, deepest + 1, (0..starts).filter(|&s| half_of(s) == half));
        for first in (0..starts).filter(|&start| half_of(start) != half) {
            let mut probability = 1.0 / f64::from(1 << told_bits);
            for (past, surprise) in surprise.iter_mut().enumerate() {
                let (context, word) = tree.visits(first + (deepest - past) * lag, past, told_bits);
                probability = (word + BACK_OFF * probability) / (context + BACK_OFF);
                *surprise -= probability.log2();
            }
            count += 1.0;
        }
    }
    surprise[1..].iter().map(|given| (surprise[0] - given) / count).collect()
}

/// Words of `length` symbols one lag apart, sorted bit by bit. Each node counts its visits.
struct Tree<'a> {
    symbols: &'a [u8],
    bits: usize,
    lag: usize,
    length: usize,
    nodes: Vec<Node>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    /// 0, the root's index, where there is none.
    children: [u32; 2],
    visits: u32,
    depth: u32,
}

impl<'a> Tree<'a> {
    fn new(
        symbols: &'a [u8],
        bits: usize,
        lag: usize,
        length: usize,
        starts: impl Iterator<Item = usize>,
    ) -> Self {
        let mut tree = Self { symbols, bits, lag, length, nodes: vec![Node::default()] };
        for start in starts {
            let mut at = 0;
            tree.nodes[0].visits += 1;
            for (depth, bit) in (1..).zip(tree.word(start, length)) {
                if tree.nodes[at].children[bit] == 0 {
                    tree.nodes[at].children[bit] = tree.nodes.len() as u32;
                    tree.nodes.push(Node { depth, ..Node::default() });
                }
                at = tree.nodes[at].children[bit] as usize;
                tree.nodes[at].visits += 1;
            }
        }
        tree
    }

    fn word(&self, start: usize, length: usize) -> impl Iterator<Item = usize> + use<'a> {
        let bits = self.bits;
        let symbols = self.symbols[start..].iter().step_by(self.lag).take(length);
        symbols
            .flat_map(move |symbol| (0..bits).rev().map(move |bit| usize::from(symbol >> bit & 1)))
    }

    /// How often the `past` symbols from `start` were seen, and how often with the first `told_bits`
    /// of the next.
    fn visits(&self, start: usize, past: usize, told_bits: usize) -> (f64, f64) {
        let (mut at, mut context) = (0, 0.0);
        for (depth, bit) in
            self.word(start, past + 1).take(past * self.bits + told_bits).enumerate()
        {
            if depth == past * self.bits {
                context = f64::from(self.nodes[at].visits);
            }
            at = self.nodes[at].children[bit] as usize;
            if at == 0 {
                return (context, 0.0);
            }
        }
        (context, f64::from(self.nodes[at].visits))
    }

    /// The entropy of the first 1, 2, 3 and more symbols of a word.
    fn entropies(&self) -> Vec<f64> {
        let mut entropies = vec![0.0; self.length];
        for node in
            self.nodes[1..].iter().filter(|node| (node.depth as usize).is_multiple_of(self.bits))
        {
            let probability = f64::from(node.visits) / f64::from(self.nodes[0].visits);
            entropies[node.depth as usize / self.bits - 1] -= probability * probability.log2();
        }
        entropies
    }
}
