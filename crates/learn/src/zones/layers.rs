//! The samples of one key of a library: which to use, and how hard each was struck.

use std::ops::RangeInclusive;

use eigentone_dsp::base::sort;

/// The most samples of one key that are loaded.
const MOST_SAMPLES: usize = 8;
/// Layers were normalised if their files span less than this share of the levels at which they are
/// played, a span that counts only within these bounds.
const NORMALISED: (f32, RangeInclusive<f32>) = (0.4, 12.0..=30.0);

/// What a library says of one recorded note or hit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LibrarySample {
    /// What to call it in a message.
    pub name: String,
    /// The key that plays it untransposed, if that is known.
    pub key: Option<u8>,
    /// Whether the library never transposes it.
    pub is_fixed: bool,
    /// The velocities that play it.
    pub velocities: RangeInclusive<u8>,
    /// The gain that the library gives it at the highest of them.
    pub gain_db: f32,
    /// How far the library retunes it.
    pub tune_cents: f32,
    /// Drums with the same number stop each other. 0 is none.
    pub choke: u8,
}

impl LibrarySample {
    /// A sample of which nothing else is known.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            key: None,
            is_fixed: false,
            velocities: 1..=127,
            gain_db: 0.0,
            tune_cents: 0.0,
            choke: 0,
        }
    }
}

/// At most `most` of `items`, evenly spaced, with the first and the last among them.
pub fn spread<T: Copy>(items: &[T], most: usize) -> Vec<T> {
    let count = items.len().min(most);
    (0..count).map(|n| items[n * (items.len() - 1) / (count - 1).max(1)]).collect()
}

/// The samples of one key to load, the hardest first: one of each layer, and then round robins of the
/// hardest, which show how much one blow differs from the next.
pub fn choose(samples: &[LibrarySample], key: &[usize]) -> Vec<usize> {
    let mut key = key.to_vec();
    sort::falling(&mut key, |&index| *samples[index].velocities.end());
    let is_one_layer =
        |&a: &usize, &b: &usize| samples[a].velocities.end() == samples[b].velocities.end();
    let layers: Vec<&[usize]> = key.chunk_by(is_one_layer).collect();
    if let [only] = layers[..] {
        return spread(only, MOST_SAMPLES);
    }
    let firsts = spread(&layers, MOST_SAMPLES - 2).into_iter().map(|layer| layer[0]);
    firsts.chain(layers[0].iter().copied().skip(1).take(2)).collect()
}

/// The gain for each sample of one key, given its file's level, that gives it its true level against
/// the first, which is the hardest.
///
/// If the files grow softer with the velocity, they are left alone. If they were normalised, they are
/// put where the library plays them, or else where a sampler's usual square law would.
pub fn true_gains_db(layers: &[(&LibrarySample, f32)]) -> Vec<f32> {
    let top = |sample: &LibrarySample| f32::from(*sample.velocities.end()).max(1.0);
    let softest = layers.iter().min_by(|a, b| top(a.0).total_cmp(&top(b.0)));
    let (Some(&(hardest, hardest_db)), Some(&(softest, softest_db))) = (layers.first(), softest)
    else {
        return Vec::new();
    };
    let range_db = hardest_db - softest_db;
    let played_db = range_db + hardest.gain_db - softest.gain_db;
    let least_db = NORMALISED.0 * played_db.clamp(*NORMALISED.1.start(), *NORMALISED.1.end());
    let gain_db = |&(sample, _): &(&LibrarySample, f32)| {
        if range_db >= least_db {
            0.0
        } else if played_db >= least_db {
            sample.gain_db - hardest.gain_db
        } else {
            40.0 * (top(sample) / top(hardest)).log10()
        }
    };
    layers.iter().map(gain_db).collect()
}
